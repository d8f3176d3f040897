need_debian prometheus python3-yaml
need_npm
problems=$(dockerfile-utils lint Dockerfile)
[ -z "$problems" ] || { echo "$problems"; exit 1; }

# The image's one build step is the publish step that .ci/run has just run.
[ "$(grep '^RUN' Dockerfile)" = "RUN dotnet publish src/QSwitch.Cli -c Release -o /app" ]
/usr/bin/python3 .ci/container.py "$QSWITCH"
