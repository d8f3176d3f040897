# Headless Chromium uses the dashboard as an operator would.
need_npm
need_debian chromium

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
node .ci/dashboard/browser.mjs "$work"
