if [ -f "$SHARED/reference.json" ]; then
  /usr/bin/python3 .ci/reference.py "$QSWITCH" "$SHARED/reference.json"
else
  echo "Skipped: reference.json is not at hand."
fi
