#!/usr/bin/env bash
# Writes the Python stubs of the protos into the package, where they are committed so that users need no protoc.
#   python/generate-stubs.sh            renews every contract that the package already has
#   python/generate-stubs.sh emulator   also adds protos/qswitch/emulator/v1
# With OUT set, it writes to that folder instead. It needs Debian's protobuf-compiler and protobuf-compiler-grpc.
set -euo pipefail
cd "$(dirname "$0")/.."
out=${OUT:-python}

for contract in $(cd python/qswitch && find . -mindepth 2 -maxdepth 2 -name v1 | cut -d/ -f2) "$@"; do
  folder=qswitch/$contract/v1
  mkdir -p "$out/$folder"
  rm -f "$out/$folder"/*_pb2*
  protoc -I protos --python_out="$out" --pyi_out="$out" "protos/$folder"/*.proto
  protoc -I protos --plugin=protoc-gen-grpc="$(command -v grpc_python_plugin)" --grpc_out="$out" $(grep -l '^service ' "protos/$folder"/*.proto)
  sed -i '1i # flake8: noqa' "$out/$folder"/*_pb2*
  touch "$out/qswitch/$contract/__init__.py" "$out/$folder/__init__.py"
done
