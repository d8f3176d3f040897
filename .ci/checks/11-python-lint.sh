need_debian flake8 mypy
git ls-files -z '*.py' | xargs -0 /usr/bin/python3 -m flake8 --max-line-length 120
/usr/bin/python3 -m mypy --strict --cache-dir artifacts/mypy .ci/*.py
