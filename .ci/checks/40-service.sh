# Outside clients get pairs from `qswitch serve`, a request outlives a killed emulator, and SIGTERM ends the service within two seconds.
need_npm
need_debian curl mypy python3-grpcio python3-protobuf

work=$(mktemp -d)
trap 'kill -KILL $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT

field() { /usr/bin/python3 -c 'import json, sys; print(json.load(sys.stdin)[sys.argv[1]])' "$1"; }

# Starts a server, and sets pid, grpc and http.
start() {
  local addresses
  rm -f "$work/out"
  mkfifo "$work/out"
  "$QSWITCH" "$@" --json >"$work/out" &
  pid=$!
  read -r -t 60 addresses <"$work/out"
  grpc=$(field grpc <<<"$addresses")
  http=$(field http <<<"$addresses")
}

await() {
  local deadline=$((SECONDS + 60))
  until "$@"; do
    [ $SECONDS -lt $deadline ] || { echo "Gave up waiting for: $*"; return 1; }
    sleep 0.05
  done
}

web() { curl -sS --noproxy '*' -m 60 "$http$1" "${@:2}"; }
health_is() { [ "$(web /healthz -o "$work/health" -w '%{http_code}')" = "$1" ]; }
has_lines() { [ "$(wc -l <"$1")" -ge "$2" ]; }
call() { buf curl --timeout 60s --protocol grpc --http2-prior-knowledge --data "$2" "$grpc/$1"; }

three_pairs() {
  local pairs
  pairs=$(grep -c BELL_STATE_P || true)
  echo "$1: $pairs of 3 pairs"
  [ "$pairs" = 3 ]
}

# Sends SIGTERM to a service with a stream open.
terminate() {
  local reader started took
  rm -f "$work/headers"
  web /v1/deliveries -N -D "$work/headers" >"$work/stream" &
  reader=$!
  await test -s "$work/headers"
  started=$(date +%s%3N)
  kill -TERM "$1"
  timeout 60 tail -s 0.02 --pid "$1" -f /dev/null
  wait "$1"
  took=$(($(date +%s%3N) - started))
  wait $reader
  echo "SIGTERM, $2: $took ms"
  [ $took -lt 2000 ]
  grep -q "shutting down" "$work/stream"
}

start serve --listen 127.0.0.1:0 --http 127.0.0.1:0
call grpc.health.v1.Health/Check '{}' | grep '"SERVING"'
call qswitch.control.v1.ControlService/CreateRequest '{"request_id": "buf", "node_a": "1", "node_b": "2", "count": 3}' >/dev/null
call qswitch.control.v1.ControlService/WatchDeliveries '{"request_id": "buf"}' | three_pairs "buf curl"
web /v1/requests -f --json '{"requestId": "curl", "nodeA": "1", "nodeB": "2", "count": 3}' >/dev/null
web /v1/requests/curl/deliveries -f | three_pairs curl
MYPYPATH=python /usr/bin/python3 -m mypy --config-file python/pyproject.toml --allow-untyped-calls --cache-dir artifacts/mypy-client examples/request_pairs.py
PYTHONPATH=python timeout 60 /usr/bin/python3 examples/request_pairs.py 1 2 --count 3 --server "$grpc" | three_pairs Python
terminate $pid "with its own emulator"

switch=(--set switch.slot=1ms --set switch.frame=5 --set switch.lead=10 --set memory.t2=1s --set workload.rate=0)
start emulate "${switch[@]}" --listen 127.0.0.1:0
emulator=$pid devices=$grpc
start serve "${switch[@]}" --listen 127.0.0.1:0 --http 127.0.0.1:0 --hardware "$devices" --record "$work/outage.qrec"
service=$pid service_http=$http
web /v1/requests -f --json '{"requestId": "long", "nodeA": "1", "nodeB": "2", "count": 3000}' >/dev/null
: >"$work/pairs"
web /v1/requests/long/deliveries -fN >>"$work/pairs" &
client=$!
await has_lines "$work/pairs" 300
kill -KILL $emulator
wait $emulator 2>/dev/null || true
await health_is 503
grep "at $devices is down" "$work/health"
[ "$(web /v1/requests/long | field state)" = REQUEST_STATE_WAITING ]

start emulate "${switch[@]}" --listen "${devices#http://}"
emulator=$pid http=$service_http
wait $client
await health_is 200
/usr/bin/python3 - "$work/pairs" <<'END'
import json, sys
pairs = [json.loads(line) for line in open(sys.argv[1])]
qubits = {json.dumps(pair[end]) for pair in pairs for end in ("qubitA", "qubitB")}
print(f"After SIGKILL: {len(pairs)} pairs of {len(qubits)} qubits")
assert [pair["number"] for pair in pairs] == list(range(1, 3001))
assert len({pair["pairId"] for pair in pairs}) == 3000 and len(qubits) == 6000
END
[ "$(web /v1/status | field writeOffs)" = 1 ]

kill -STOP $emulator
terminate $service "recording, with the emulator frozen"
kill -KILL $emulator
wait $emulator 2>/dev/null || true
"$QSWITCH" replay "$work/outage.qrec" 2>/dev/null | grep "3,000 delivered"
