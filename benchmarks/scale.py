#!/usr/bin/python3
"""How time and memory grow from 100 sections to 1,000."""
import tempfile

from timing import RTO, build, show, timed

SITE, PAIRS = [*RTO, "run", "site", "--strategy", "ropa", "--json"], 3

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
