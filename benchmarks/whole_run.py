#!/usr/bin/python3
"""The column-reactor study under ropa, mpa and hold: one rto process against three of the SciPy script, in turns.

Start-up, journal and report count. Needs SciPy.
"""
import sys
import tempfile

from timing import ROOT, RTO, build, show, timed

STRATEGIES, PAIRS = ["ropa", "mpa", "hold"], 5

build()
with tempfile.TemporaryDirectory() as folder:
    pairs = []
    for _ in range(PAIRS):
        ours = timed([*RTO, "run", "column-reactor", "--json", *(word for name in STRATEGIES for word in ("--strategy", name))], folder)
        theirs = [timed([sys.executable, str(ROOT / "benchmarks/peers/column_reactor.py"), name], folder) for name in STRATEGIES]
        pairs.append((ours, sum(run.seconds for run in theirs)))
    for run, peer in zip(ours.result["runs"], theirs):
        print(f"{run['strategy']} loses {run['profit_loss']:.1f}; in the script, with its own noise, {peer.result['profit_loss']:.1f}")
    show("rto, seconds", [ours.seconds for ours, _ in pairs])
    show("script, seconds", [peer for _, peer in pairs])
    show("rto / script", [ours.seconds / peer for ours, peer in pairs])
    show("rto, peak MB", [ours.megabytes for ours, _ in pairs])
