#!/usr/bin/env bash
# Writes Python stubs of the control API into a folder, to be put on PYTHONPATH.
# It needs protoc and grpc_python_plugin (Debian: protobuf-compiler, protobuf-compiler-grpc), and one earlier
# "dotnet build", which puts the two imports from Google into protos/google.
set -euo pipefail
out=${1:?Name the folder to write to.}
protos=$(dirname "$0")
mkdir -p "$out/qswitch"
touch "$out/qswitch/__init__.py"
protoc -I "$protos" --python_out="$out" --pyi_out="$out" "$protos"/qswitch/control/v1/*.proto "$protos"/google/api/*.proto
protoc -I "$protos" --plugin=protoc-gen-grpc="$(command -v grpc_python_plugin)" --grpc_out="$out" "$protos"/qswitch/control/v1/*.proto
