# The example uses only the public API. Its protocol wastes no link pair, so it must carry the 1.2 requests a slot that on-demand does.
output=$(dotnet run --project examples/CustomProtocol -- examples/paper-light.yaml run.slots=200000)
echo "$output"
[ "$(grep -cE '^(on-demand|longest-queue-first) .* throughput 1\.(19|20)' <<<"$output")" = 2 ]
