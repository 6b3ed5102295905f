#!/usr/bin/python3
"""1,000 seeds of ropa on column-reactor through rto compare, per seed and per core, against the SciPy script's loop.

All of rto's process counts: start-up, the true optimum, scoring, journal and report. Of the script only the loop does.
Usage: monte_carlo.py [PAIRS]. Needs SciPy.
"""
import os
import statistics
import sys
import tempfile

from timing import ROOT, RTO, build, show, timed

PAIRS, SEEDS, CORES = int(sys.argv[1]) if len(sys.argv) > 1 else 3, 1000, len(os.sched_getaffinity(0))

build()
with tempfile.TemporaryDirectory() as folder:
    pairs = []
    for pair in range(1, PAIRS + 1):
        ours = timed([*RTO, "compare", "column-reactor", "--strategy", "ropa", "--seeds", str(SEEDS), "--json"], folder)
        pairs.append((ours, timed([sys.executable, str(ROOT / "benchmarks/peers/column_reactor.py"), "ropa", str(pair)], folder).result))
show(f"rto, seconds for {SEEDS} seeds on {CORES} cores", [ours.seconds for ours, _ in pairs])
show("rto, milliseconds a seed and core", [1e3 * ours.seconds * CORES / SEEDS for ours, _ in pairs])
show("script, milliseconds a seed", [1e3 * theirs["loop_seconds"] for _, theirs in pairs])
show("script / rto", [theirs["loop_seconds"] / (ours.seconds * CORES / SEEDS) for ours, theirs in pairs])
show("rto, peak MB", [ours.megabytes for ours, _ in pairs])

# The script draws its own noise, so its losses must look like a sample of ours.
ropa = ours.result["strategies"][0]
loss, theirs_lost = ropa["profit_loss"], statistics.fmean(theirs["profit_loss"] for _, theirs in pairs)
print(f"ropa loses {loss['mean']:.1f} with a standard deviation of {loss['sd']:.1f}; in the script, {theirs_lost:.1f} over {PAIRS} seeds")
if (ropa["runs"], ropa["failed"]) != (SEEDS, 0) or any(theirs["optimizations"] != ropa["optimizations"]["mean"] for _, theirs in pairs):
    raise SystemExit("The two did not do the same work.")
if not abs(theirs_lost - loss["mean"]) <= 3 * loss["sd"] / PAIRS**0.5:
    raise SystemExit("The losses differ by more than three standard errors.")
