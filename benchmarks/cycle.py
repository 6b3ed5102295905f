#!/usr/bin/python3
"""One warm ROPA cycle on column-reactor, 30 filter steps and an optimization, against the SciPy script's on the same readings.

Each side's time is the mean over a run's cycles but the first. Usage: cycle.py [PAIRS]. Needs SciPy.
"""
import json
import statistics
import sys
import tempfile
from pathlib import Path

from timing import MEASURE, ROOT, build, show, timed

PAIRS, SECONDS = int(sys.argv[1]) if len(sys.argv) > 1 else 5, "4"

# The script's filter takes F from the slopes at the start of a sample, and ignores the noise of the measured feed.
# So the estimates may differ by about as much as they err.
ALLOWED = {"estimates": 0.01, "optimum": 0.005, "objective": 0.002}


def mean(run, *parts):
    return statistics.fmean(sum(cycle[f"{part}_seconds"] for part in parts) for cycle in run["cycles"][1:])


def difference(ours, theirs, key):
    def values(run):
        return [value for cycle in run["cycles"] for value in (cycle[key] if key != "objective" else [cycle[key]])]

    return max(abs(a / b - 1) for a, b in zip(values(ours), values(theirs), strict=True))


build()
with tempfile.TemporaryDirectory() as folder:
    pairs = []
    for _ in range(PAIRS):
        ours = timed([*MEASURE, "RopaCycle", SECONDS], folder).result
        (Path(folder) / "given.json").write_text(json.dumps(ours))
        pairs.append((ours, timed([sys.executable, str(ROOT / "benchmarks/peers/column_reactor_cycle.py"), "given.json"], folder).result))
for name, parts in [("30 filter steps", ["filter"]), ("optimization", ["optimize"]), ("cycle", ["filter", "optimize"])]:
    show(f"{name}: rto, microseconds", [1e6 * mean(ours, *parts) for ours, _ in pairs])
    show(f"{name}: script, milliseconds", [1e3 * mean(theirs, *parts) for _, theirs in pairs])
    show(f"{name}: script / rto", [mean(theirs, *parts) / mean(ours, *parts) for ours, theirs in pairs])
for key, allowed in ALLOWED.items():
    largest = max(difference(*pair, key) for pair in pairs)
    print(f"largest relative difference in the {key}: {largest:.2g}")
    if not largest <= allowed:
        raise SystemExit(f"The answers differ by more than {allowed}.")
