# promtool passes the files in deploy/, and a real Prometheus scrapes the service with them.
need_npm
need_debian prometheus

promtool check config deploy/prometheus.yml
promtool test rules deploy/alerts.test.yml

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
node .ci/dashboard/prometheus.mjs "$work"
