# One core, all cores, a German locale, and a sweep that is killed and resumed give the same results.csv.
work=$(mktemp -d)
victim=
trap '[ -z "$victim" ] || kill -KILL "$victim" 2>/dev/null; rm -rf "$work"' EXIT
sweep=("$QSWITCH" sweep examples/paper-light.yaml --set run.slots=20000 --vary bsm.q=0.5,0.9 --vary scheduler.protocol=on-demand,stationary --runs 40)
finished() { find "$work/killed" -name 'run-*.json' 2>/dev/null | wc -l || true; }

"${sweep[@]}" --out "$work/one" --jobs 1 >/dev/null
LC_ALL=de_DE.UTF-8 "${sweep[@]}" --out "$work/all" >/dev/null

"${sweep[@]}" --out "$work/killed" >/dev/null &
victim=$!
while [ "$(finished)" -lt 10 ] && kill -0 "$victim"; do sleep 0.02; done
kill -KILL "$victim"
wait "$victim" 2>/dev/null || true
victim=
echo "Killed with $(finished) of 160 runs done."
test ! -e "$work/killed/results.csv"
"${sweep[@]}" --out "$work/killed" >/dev/null

cmp "$work/one/results.csv" "$work/all/results.csv"
cmp "$work/one/results.csv" "$work/killed/results.csv"
