#!/usr/bin/env python3
"""Times `rto data` against pandas.read_csv on the same generated file, in alternating pairs.

Usage: read_csv.py [--rows N] [--tags N] [--pairs N]
Needs NumPy and pandas (Debian: python3-pandas). Both sides are whole processes that parse the times and
sum up each tag, and their answers are compared. Linux only, for the memory figure.
"""
import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

from timing import RTO, build

PANDAS = """
import json, sys, time, pandas
start = time.perf_counter()
frame = pandas.read_csv(sys.argv[1], parse_dates=["timestamp"], index_col="timestamp")
call = time.perf_counter() - start
tags = [dict(count=int(c.count()), min=c.min(), max=c.max(), mean=c.mean()) for _, c in frame.items()]
print(json.dumps(dict(rows=len(frame), tags=tags, call=call)))
"""

GENERATOR = """
import sys, numpy
path, rows, tags = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
random = numpy.random.default_rng(1)
levels = 10 ** random.uniform(-1, 4, tags)
line = "%s" + ",%.7g" * tags + "\\n"
with open(path, "w") as file:
    file.write(",".join(["timestamp"] + [f"TAG{k:03}.PV" for k in range(tags)]) + "\\n")
    for first in range(0, rows, 10_000):
        seconds = numpy.arange(first, min(first + 10_000, rows))
        stamps = numpy.datetime_as_string(numpy.datetime64("2026-01-05T00:00:00") + seconds)
        values = levels * (1 + 0.01 * random.standard_normal((len(seconds), tags)))
        values[random.random(values.shape) < 0.001] = numpy.nan
        file.write("".join(line % (stamp, *row) for stamp, row in zip(stamps, values.tolist())).replace("nan", ""))
"""


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    answer: dict


def measure(command):
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, json.loads(output))


def require_same(ours, theirs):
    same = ours["rows"] == theirs["rows"] and all(
        abs(a[key] - b[key]) <= 1e-9 * abs(b[key]) for a, b in zip(ours["tags"], theirs["tags"], strict=True) for key in b)
    if not same:
        sys.exit("rto and pandas read different values")


def compare(path, pairs):
    runs = [(measure([*RTO, "data", path, "--json"]), measure([sys.executable, "-c", PANDAS, path])) for _ in range(pairs)]
    require_same(runs[0][0].answer, runs[0][1].answer)
    for field in ("wall", "cpu", "megabytes"):
        ours, theirs = ([getattr(pair[side], field) for pair in runs] for side in (0, 1))
        ratio = statistics.median(a / b for a, b in zip(ours, theirs))
        print(f"  {field:10} rto {statistics.median(ours):8.2f}   pandas {statistics.median(theirs):8.2f}   rto/pandas {ratio:.2f}")
    print(f"  all of rto / the read_csv call alone, wall: {statistics.median(a.wall / b.answer['call'] for a, b in runs):.2f}")
    return [pair[0] for pair in runs]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--tags", type=int, default=50)
    parser.add_argument("--pairs", type=int, default=3)
    args = parser.parse_args()
    build()
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "record.csv")
        for rows in (args.rows // 10, args.rows):
            # In a process of its own, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-c", GENERATOR, path, str(rows), str(args.tags)], check=True)
            print(f"{rows} rows of {args.tags} tags, {os.path.getsize(path) / 1e6:.0f} MB, load {os.getloadavg()[0]:.1f}")
            results.append(compare(path, args.pairs))
    for field in ("wall", "cpu"):
        few, many = (statistics.median(getattr(run, field) for run in runs) for runs in results)
        print(f"ten times the rows, {field}: {many / few:.1f} times")


if __name__ == "__main__":
    main()
