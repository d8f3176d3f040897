# The Python adapter kit against the real controller and the conformance check.
need_debian mypy openssl python3-grpcio python3-protobuf python3-pytest
MYPYPATH=python /usr/bin/python3 -m mypy --config-file python/pyproject.toml --cache-dir artifacts/mypy python/tests/rig.py python/tests/test_adapter_kit.py
/usr/bin/python3 -m pytest -q -p no:cacheprovider python/tests/test_adapter_kit.py
