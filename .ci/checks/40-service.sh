# Outside clients get pairs from `qswitch serve`: buf curl by reflection, curl, and the Python example.
need_npm
need_debian curl mypy protobuf-compiler protobuf-compiler-grpc python3-grpcio python3-protobuf

work=$(mktemp -d)
mkfifo "$work/out"
"$QSWITCH" serve --listen 127.0.0.1:0 --http 127.0.0.1:0 --json >"$work/out" &
server=$!
trap 'kill $server 2>/dev/null || true; rm -rf "$work"' EXIT
read -r -t 60 addresses <"$work/out"
address() { /usr/bin/python3 -c 'import json, sys; print(json.loads(sys.argv[1])[sys.argv[2]])' "$addresses" "$1"; }
grpc=$(address grpc)
http=$(address http)

three_pairs() {
  local pairs
  pairs=$(grep -c BELL_STATE_P || true)
  echo "$1: $pairs of 3 pairs"
  [ "$pairs" = 3 ]
}

call() { buf curl --timeout 60s --protocol grpc --http2-prior-knowledge --data "$2" "$grpc/$1"; }
call grpc.health.v1.Health/Check '{}' | grep '"SERVING"'
call qswitch.control.v1.ControlService/CreateRequest '{"request_id": "buf", "node_a": "1", "node_b": "2", "count": 3}' >/dev/null
call qswitch.control.v1.ControlService/WatchDeliveries '{"request_id": "buf"}' | three_pairs "buf curl"

curl -fsS --noproxy '*' -m 60 "$http/v1/requests" --json '{"requestId": "curl", "nodeA": "1", "nodeB": "2", "count": 3}' >/dev/null
curl -fsS --noproxy '*' -m 60 "$http/v1/requests/curl/deliveries" | three_pairs curl

protos/python-stubs.sh "$work/stubs"
MYPYPATH="$work/stubs" /usr/bin/python3 -m mypy --strict --allow-untyped-calls --ignore-missing-imports --follow-imports silent \
  --cache-dir artifacts/mypy-client examples/request_pairs.py
PYTHONPATH="$work/stubs" timeout 60 /usr/bin/python3 examples/request_pairs.py 1 2 --count 3 --server "$grpc" | three_pairs Python

kill -TERM $server
wait $server
