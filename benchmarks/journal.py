#!/usr/bin/python3
"""What the journal costs, how fast it replays, and how memory grows with a run's length.

Usage: journal.py [PART ...], where a part is journal or length.
"""
import sys
import tempfile
from pathlib import Path
from typing import Callable, Sequence

from timing import RTO, Timed, build, show, timed

Figure = Callable[[Timed], float]
WALL: Figure = lambda run: run.seconds
LOOP: Figure = lambda run: run.result["seconds"]["loop"]
MEMORY: Figure = lambda run: run.megabytes


def site(trains: int, *flags: str, replays: int = 1) -> tuple[Timed, list[Timed], float]:
    """Runs the site and replays it. Also gives the journal's size in MB."""
    with tempfile.TemporaryDirectory() as folder:
        run = timed([*RTO, "run", "site", "--json", "--out", "run", "--set", f"N={trains}", *flags], folder)
        again = [timed([*RTO, "replay", "run", "--json"], folder) for _ in range(replays)]
        if any(replay.result["runs"] != run.result["runs"] for replay in again):
            raise SystemExit("A replay differs from its run.")
        return run, again, sum(file.stat().st_size for file in Path(folder, "run").glob("journal.db*")) / 2**20


def compare(figure: str, of: Figure, names: tuple[str, str], above: Sequence[Timed], below: Sequence[Timed]) -> None:
    show(f"{figure}, {names[0]}", [of(run) for run in above])
    show(f"{figure}, {names[1]}", [of(run) for run in below])
    show(f"{figure}, {names[0]} / {names[1]}", [of(a) / of(b) for a, b in zip(above, below)])


def journal(rounds: int = 5) -> None:
    print("site, N = 100, all strategies")
    stored, unstored, replays, sizes = [], [], [], []
    for _ in range(rounds):
        run, (replay,), size = site(100)
        bare = site(100, "--journal", "none", replays=0)[0]
        if run.result["runs"] != bare.result["runs"]:
            raise SystemExit("The results with and without a journal differ.")
        stored.append(run), unstored.append(bare), replays.append(replay), sizes.append(size)
    compare("seconds", WALL, ("journal", "none"), stored, unstored)
    compare("loop seconds", LOOP, ("journal", "none"), stored, unstored)
    compare("seconds", WALL, ("run", "replay"), stored, replays)
    show("journal, MB", sizes)


def length(rounds: int = 2) -> None:
    print("site, N = 100, all strategies, 6,000 samples and 600")
    long, short = zip(*[[site(100, "--set", f"plant.duration={samples}") for samples in (6000, 600)] for _ in range(rounds)])
    compare("peak MB of the run", MEMORY, ("long", "short"), [each[0] for each in long], [each[0] for each in short])
    compare("peak MB of the replay", MEMORY, ("long", "short"), [each[1][0] for each in long], [each[1][0] for each in short])


if __name__ == "__main__":
    build()
    PARTS = {part.__name__: part for part in (journal, length)}
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
