need_npm
buf lint protos
buf format --diff --exit-code protos --exclude-path protos/google
buf breaking protos --against protos/released.binpb
