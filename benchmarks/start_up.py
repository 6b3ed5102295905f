#!/usr/bin/python3
"""A whole `rto optimize column-reactor` process against a Python process that only imports scipy.optimize, in turns."""
import os
import sys
import tempfile

from timing import RTO, build, show, timed

PAIRS, OPTIMUM = 41, 66.629419
OURS = [*RTO, "optimize", "column-reactor"]
THEIRS = [sys.executable, "-c", "import scipy.optimize"]

build()
cores = sorted(os.sched_getaffinity(0))
with tempfile.TemporaryDirectory() as folder:
    for name, allowed in [(f"{len(cores)} cores", cores), ("one core", cores[:1])]:
        os.sched_setaffinity(0, allowed)
        # The first pair fills the file cache.
        pairs = [(timed(OURS, folder, read=lambda text: float(text.split()[-1])), timed(THEIRS, folder, read=str)) for _ in range(PAIRS + 1)][1:]
        if any(abs(ours.result - OPTIMUM) > 1e-6 for ours, _ in pairs):
            raise SystemExit("rto misses the optimum that SciPy finds")
        show(f"{name}, rto, seconds", [ours.seconds for ours, _ in pairs])
        show(f"{name}, the import, seconds", [theirs.seconds for _, theirs in pairs])
        show(f"{name}, rto / the import", [ours.seconds / theirs.seconds for ours, theirs in pairs])
