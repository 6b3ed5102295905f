#!/usr/bin/python3
"""One node against two, each pinned to a core, on 30 moving-horizon estimators with long horizons. Usage: two_nodes.py [SAMPLES [PAIRS]]"""
import os
import sys
import tempfile

from timing import RTO, Timed, build, show, timed

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 1500
PAIRS = int(sys.argv[2]) if len(sys.argv) > 2 else 3
CHANGES = ["N=30", "strategies.ropa.estimators={reactor: {method: mhe, horizon: 30}}", f"plant.duration={SAMPLES}", "plant.score_every=30"]
SITE = [*RTO, "run", "site", "--strategy", "ropa", "--json", *(word for change in CHANGES for word in ("--set", change))]


def on_pinned_nodes(count: int, folder: str) -> Timed:
    cores = iter(sorted(os.sched_getaffinity(0)))

    def pin(line: str) -> None:
        if line.startswith("node "):
            core = next(cores)
            for thread in os.listdir(f"/proc/{line.split()[-1]}/task"):
                os.sched_setaffinity(int(thread), {core})

    return timed([*SITE, "--nodes", str(count)], folder, pin, DOTNET_PROCESSOR_COUNT="1")


build()
with tempfile.TemporaryDirectory() as folder:
    nodes = [[on_pinned_nodes(count, folder) for count in (1, 2)] for _ in range(PAIRS)]
    if len({run.result["runs"][0]["digest"] for pair in nodes for run in pair}) != 1:
        raise SystemExit("one node and two give different digests")
    loops = [[run.result["seconds"]["loop"] for run in pair] for pair in nodes]
    show("one node, loop seconds", [one for one, _ in loops])
    show("two nodes, loop seconds", [two for _, two in loops])
    show("one node / two nodes", [one / two for one, two in loops])
