#!/usr/bin/python3
"""How a run grows with the plant, and what each part of it costs. Usage: scale.py [PART ...], where a part is size, costs or messages.

With RTO_JOURNAL, the journal is that PostgreSQL database.
"""
import os
import statistics
import sys
import tempfile
from pathlib import Path

from journal import LOOP, MEMORY, WALL, compare, site
from timing import MEASURE, RTO, build, show, timed


def size() -> None:
    print("site under ropa, N = 500 and N = 50")
    large, small = zip(*[[site(trains, "--strategy", "ropa", replays=0)[0] for trains in (500, 50)] for _ in range(2)])
    for figure, of in [("loop seconds", LOOP), ("seconds", WALL), ("peak MB", MEMORY)]:
        compare(figure, of, ("large", "small"), large, small)


def costs() -> None:
    print("site under ropa, N = 5,000, on one thread: for one section and sample")
    with tempfile.TemporaryDirectory() as folder:
        run = timed([*MEASURE, "SiteCosts", "5000"], folder)
    for name, cost in run.result.items():
        show(name, [cost])
    show("peak MB of the process", [run.megabytes])


def messages() -> None:
    """All nodes have the same share of the workers, so what the first spends beyond the others goes on the coordinator's messages."""
    trains, samples, nodes = 30, 600, 3
    print(f"site under hold with a checkpoint at each sample, N = {trains}, on {nodes} nodes")
    pids, readings = [], []

    def watch(line: str) -> None:
        if line.startswith("node "):
            pids.append(line.split()[-1])
        elif line.startswith("hold ") and 30 <= (percent := int(line.split()[1].rstrip("%,"))) < 100:
            ticks = [sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13])) for pid in pids]
            # A request and a reply to advance, and the same to commit.
            readings.append((4 * trains * samples * percent / 100, (ticks[0] - statistics.mean(ticks[1:])) / os.sysconf("SC_CLK_TCK")))

    changes = [f"N={trains}", f"plant.duration={samples}", f"plant.score_every={samples}", "strategies.hold.checkpoint=1"]
    with tempfile.TemporaryDirectory() as folder:
        timed([*RTO, "run", "site", "--strategy", "hold", "--json", "--nodes", str(nodes), *(word for change in changes for word in ("--set", change))], folder, watch)
    if len(readings) < 2:
        raise SystemExit("The run was too short to be measured.")
    # Of M messages, the first node sends or takes M (n - 1) / n over the network and each other M / n.
    show("a remote message, microseconds", [1e6 * statistics.linear_regression(*zip(*readings)).slope * nodes / (nodes - 2)])


build()
PARTS = {part.__name__: part for part in (size, costs, messages)}
for chosen in sys.argv[1:] or PARTS:
    PARTS[chosen]()
