need_npm
buf lint protos
buf format --diff --exit-code protos --exclude-path protos/google
