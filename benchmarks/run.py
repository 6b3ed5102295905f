#!/usr/bin/python3
"""Builds once, then runs every benchmark, or those that are named. Usage: run.py [NAME ...]

Each runs rto and its peer in turns, fails if their answers differ, and prints medians with their range.
On Debian the peers come with: python3-scipy python3-pandas gcc libsundials-dev coinor-libipopt-dev.
"""
import os
import subprocess
import sys

from timing import MEASURE, ROOT, build

SCRIPTS = ["start_up", "whole_run", "monte_carlo", "cycle", "integration", "optimization", "journal", "scale", "two_nodes", "read_csv"]
COMMANDS = {name: [sys.executable, str(ROOT / "benchmarks" / f"{name}.py")] for name in SCRIPTS}
COMMANDS["kernels"] = [*MEASURE, "--filter", "*", "--artifacts", str(ROOT / "artifacts/kernels")]

names = sys.argv[1:] or list(COMMANDS)
if not set(names) <= set(COMMANDS):
    raise SystemExit(f"{__doc__}\nThe benchmarks are: {', '.join(COMMANDS)}.")
build()
failed = []
for name in names:
    print(f"\n== {name}", flush=True)
    if subprocess.run(COMMANDS[name], env=os.environ | {"RTO_BUILT": "1"}, check=False).returncode:
        failed.append(name)
if failed:
    raise SystemExit(f"\nFailed: {', '.join(failed)}")
