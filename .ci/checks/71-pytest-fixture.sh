# The Python test switch: its own tests, and the example that users copy.
need_debian mypy python3-grpcio python3-protobuf python3-pytest
MYPYPATH=python /usr/bin/python3 -m mypy --config-file python/pyproject.toml --cache-dir artifacts/mypy \
  python/tests/test_testing.py examples/testing/python/test_my_switch.py
for tests in python/tests/test_testing.py examples/testing/python; do
  PYTHONPATH=python /usr/bin/python3 -m pytest -q -p no:cacheprovider "$tests"
done
