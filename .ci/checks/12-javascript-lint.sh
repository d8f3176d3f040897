need_npm
eslint --config .ci/dashboard/eslint.config.mjs src/QSwitch.Server/Dashboard/Page .ci/dashboard
tsc --project .ci/dashboard
