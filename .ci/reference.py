"""Holds `qswitch run` against the figures of an independent implementation of the model."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


def measure(qswitch: str, settings: dict[str, Any]) -> dict[str, float]:
    overrides = [word for key, value in settings.items() for word in ("--set", f"{key}={json.dumps(value)}")]
    result = json.loads(subprocess.run([qswitch, "run", "--json", *overrides], capture_output=True, check=True).stdout)
    return {
        "fidelity": result["fidelity"]["mean"],
        "latency": result["latency_us"]["mean"],
        "throughput": result["requests"]["delivered"] / result["slots"],
        "generated": result["link_pairs"]["generated"] / result["slots"],
        "swaps": result["swaps"]["attempted"] / result["slots"],
    }


def main(qswitch: str, reference: str) -> int:
    cases = json.loads(Path(reference).read_text())["cases"]
    failed = 0
    for case in cases:
        figures = measure(qswitch, case["set"])
        worst, name = max((abs(figures[name] - mean) / width, name) for name, (mean, width) in case["expect"].items())
        failed += worst > 1
        print(f"{'FAIL' if worst > 1 else 'ok'}  {case['name']}: at most {worst:.2f} of the tolerance ({name})")
    print(f"reference: {len(cases) - failed} passed, {failed} failed")
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
