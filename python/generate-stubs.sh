#!/usr/bin/env bash
# Writes the Python stubs of the protos into the package, where they are committed so that users need no protoc.
# With OUT set, it writes to that folder instead. It needs Debian's protobuf-compiler, protobuf-compiler-grpc and libprotobuf-dev.
set -euo pipefail
cd "$(dirname "$0")/.."
out=${OUT:-python}
protos=$(mktemp -d)
trap 'rm -rf "$protos"' EXIT

# The HTTP routes mean nothing to a gRPC client, and their import would cost users a further package.
cp -r protos/qswitch "$protos"
perl -0pi -e 's|import "google/api/annotations.proto";||; s|option \(google\.api\.http\) = \{.*?\};||gs' "$protos"/qswitch/*/v1/*.proto

for folder in $(cd "$protos" && echo qswitch/*/v1); do
  mkdir -p "$out/$folder"
  rm -f "$out/$folder"/*_pb2*
  protoc -I "$protos" --python_out="$out" --pyi_out="$out" "$protos/$folder"/*.proto
  protoc -I "$protos" --plugin=protoc-gen-grpc="$(command -v grpc_python_plugin)" --grpc_out="$out" $(grep -l '^service ' "$protos/$folder"/*.proto)
  sed -i '1i # flake8: noqa' "$out/$folder"/*_pb2*
  touch "$out/$folder/../__init__.py" "$out/$folder/__init__.py"
done
