#!/usr/bin/python3
"""How a run grows with the plant, and how it shrinks with a second node. Needs two cores."""
import os
import tempfile

from timing import RTO, Timed, build, show, timed

SITE, PAIRS = [*RTO, "run", "site", "--strategy", "ropa", "--json"], 3
HEAVY = ["--set", "N=30", "--set", "strategies.ropa.estimators={reactor: {method: mhe}}"]


def on_pinned_nodes(count: int, folder: str) -> Timed:
    cores = iter(sorted(os.sched_getaffinity(0)))

    def pin(line: str) -> None:
        if line.startswith("node "):
            core = next(cores)
            for thread in os.listdir(f"/proc/{line.split()[-1]}/task"):
                os.sched_setaffinity(int(thread), {core})

    return timed([*SITE, *HEAVY, "--nodes", str(count)], folder, pin, DOTNET_PROCESSOR_COUNT="1")


build()
with tempfile.TemporaryDirectory() as folder:
    sizes = [[timed([*SITE, "--set", f"N={n}"], folder) for n in (50, 500)] for _ in range(PAIRS)]
    for name, figure in [
        ("loop seconds", lambda run: run.result["seconds"]["loop"]),
        ("scoring seconds", lambda run: run.result["seconds"]["scoring"]),
        ("whole seconds", lambda run: run.seconds),
        ("peak MB", lambda run: run.megabytes),
    ]:
        show(f"N = 50, {name}", [figure(small) for small, _ in sizes])
        show(f"N = 500, {name}", [figure(large) for _, large in sizes])
        show(f"N = 500 / N = 50, {name}", [figure(large) / figure(small) for small, large in sizes])

    nodes = [[on_pinned_nodes(count, folder) for count in (1, 2)] for _ in range(PAIRS)]
    if len({run.result["runs"][0]["digest"] for pair in nodes for run in pair}) != 1:
        raise SystemExit("one node and two give different digests")
    loops = [[run.result["seconds"]["loop"] for run in pair] for pair in nodes]
    show("one node, loop seconds", [one for one, _ in loops])
    show("two nodes, loop seconds", [two for _, two in loops])
    show("one node / two nodes", [one / two for one, two in loops])
