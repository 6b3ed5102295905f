#!/usr/bin/python3
"""Our integrator against SUNDIALS CVODES at equal achieved error. Usage: integration.py [ROUNDS] [PLANT] [--sweep]

Needs gcc, NumPy and libsundials-dev. Each side runs a sweep of tolerances, and its time at a level of error is read off the line through
its points. CVODES gets, for each case and level, the fastest of several settings. --sweep prints the points.

Debian 12 compiles SUNDIALS without optimization. To race a faster build, such as conda-forge's, set SUNDIALS to the folder of its include and lib.
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from timing import MEASURE, ROOT, build, show, timed

WORDS = [word for word in sys.argv[1:] if word != "--sweep"]
ROUNDS = int(WORDS[0]) if WORDS else 3
LEVELS = [1e-3, 1e-5, 1e-7]
OUR_TOLERANCES = [10.0**-k for k in range(1, 9)]
THEIR_TOLERANCES = [10.0**-k for k in range(2, 11)]


class Case(NamedTuple):
    name: str
    mode: str
    samples: int
    every: int
    columns: str
    settings: list


class Plant(NamedTuple):
    name: str
    study: str
    states: int
    parameters: str
    cases: list


PLANTS = [
    Plant("column-reactor", "column-reactor", 8, "column.alpha,reactor.k1,reactor.k2", [
        Case("free", "free", 1200, 120, "none", ["dense", "band", "band+fused"]),
        Case("free, sensitivities", "free", 1200, 120, "parameters", ["band+fused", "band+fused+staggered", "band+fused+uncontrolled", "band+staggered"]),
        Case("read at each sample", "free", 1200, 1, "none", ["band", "band+fused"]),
        Case("restarted", "restarted", 1200, 1, "none", ["band+fused", "band+fused+hinted"]),
        Case("restarted, sensitivities", "restarted", 120, 1, "all", ["band+fused", "band+fused+staggered"]),
    ]),
    Plant("tall-column", str(ROOT / "benchmarks/studies/tall-column.yaml"), 200, "column.alpha,column.xfeed,column.Qv", [
        Case("free", "free", 60, 12, "none", ["band", "band+fused"]),
        Case("free, sensitivities", "free", 60, 12, "parameters", ["band+fused", "band+fused+staggered", "band+fused+uncontrolled"]),
        Case("read at each sample", "free", 60, 1, "none", ["band", "band+fused"]),
        Case("restarted", "restarted", 60, 1, "none", ["band+fused", "band+fused+hinted"]),
        Case("restarted, sensitivities", "restarted", 2, 1, "all", ["band+fused", "band+fused+staggered"]),
    ]),
]


def outputs(plant: Plant, case: Case, path: Path, by_rows: bool) -> np.ndarray:
    """Indexed by output, column and state. Column 0 is the states themselves."""
    flat = np.fromfile(path).reshape(case.samples // case.every, -1)
    if by_rows:
        slopes = flat[:, plant.states:].reshape(len(flat), plant.states, -1).transpose(0, 2, 1)
        flat = np.hstack([flat[:, :plant.states], slopes.reshape(len(flat), -1)])
    return flat.reshape(len(flat), -1, plant.states)


def error(found: np.ndarray, exact: np.ndarray) -> float:
    """The worst of any output: a state's relative to |x| + 0.01, a sensitivity's to the largest in its column, the identity at the start included."""
    sizes = np.abs(exact[:, 1:]).max(axis=(0, 2), keepdims=True)
    sizes[:, :-3] = np.maximum(sizes[:, :-3], 1)
    miss = np.abs(found - exact)
    return max((miss[:, 0] / (np.abs(exact[:, 0]) + 0.01)).max(), (miss[:, 1:] / sizes).max(initial=0))


def seconds_at(level: float, points: list) -> float:
    """Interpolates in logarithms between the points that no other beats in both error and time. Infinite if none is so accurate."""
    front = sorted(point for point in points if not any(e < point[0] and s <= point[1] for e, s in points))
    return float(np.exp(np.interp(np.log(level), *np.log(front).T, left=np.inf)))


def theirs(plant: Plant, case: Case, settings: str, tolerance: float, folder: Path) -> tuple:
    command = [str(folder / "cvodes"), str(folder), plant.name, case.mode, str(case.samples), str(case.every), case.columns, settings, str(tolerance)]
    seconds = timed(command, str(folder)).result["seconds"][0]
    return outputs(plant, case, folder / "0.bin", False), seconds


def their_sweep(plant: Plant, case: Case, settings: str, exact: np.ndarray, folder: Path) -> list:
    """Tightens the tolerance until the last level is passed."""
    sweep = []
    for tolerance in THEIR_TOLERANCES:
        sweep.append(theirs(plant, case, settings, tolerance, folder))
        if error(sweep[-1][0], exact) < min(LEVELS):
            break
    return sweep


def ours(plant: Plant, tolerances: list, folder: Path) -> list:
    for c in range(len(plant.cases)):
        (folder / str(c)).mkdir(exist_ok=True)
    cases = [" ".join(map(str, [c, case.mode, case.samples, case.every, case.columns, *tolerances])) for c, case in enumerate(plant.cases)]
    seconds = timed([*MEASURE, "Integration", plant.study, plant.parameters, *cases], str(folder)).result["seconds"]
    return [[(outputs(plant, case, folder / f"{c}/{k}.bin", True), s) for k, s in enumerate(seconds[c])] for c, case in enumerate(plant.cases)]


def compare(plant: Plant, folder: Path) -> None:
    exact = [theirs(plant, case, "band+fused", 1e-12, folder)[0] for case in plant.cases]
    settings = [case.settings for case in plant.cases]
    times = {}
    for turn in range(ROUNDS):
        for c, (case, runs) in enumerate(zip(plant.cases, ours(plant, OUR_TOLERANCES, folder))):
            sweeps = {"rto": runs} | {name: their_sweep(plant, case, name, exact[c], folder) for name in settings[c]}
            points = {name: [(error(found, exact[c]), s) for found, s in sweep] for name, sweep in sweeps.items()}
            if points["rto"][-1][0] > min(LEVELS):
                raise SystemExit(f"{plant.name}, {case.name}: rto and CVODES differ by {points['rto'][-1][0]:.2g}")
            for name in points if turn == 0 and "--sweep" in sys.argv else []:
                print(f"{case.name}, {name}:", "  ".join(f"{e:.0e} {1e3 * s:.3g}" for e, s in points[name]))
            best = {level: min(settings[c], key=lambda name: seconds_at(level, points[name])) for level in LEVELS}
            settings[c] = sorted(set(best.values()))
            for level, name in best.items():
                times.setdefault((case.name, level), []).append((seconds_at(level, points["rto"]), seconds_at(level, points[name])))
    print(f"{plant.name:<30} {'rto, ms':>8} {'CVODES':>8} {'rto / CVODES':>12}")
    for (name, level), pairs in times.items():
        us, them = 1e3 * np.median(pairs, axis=0)
        show(f"{name:<24} {level:.0e} {us:8.3g} {them:8.3g}", [a / b for a, b in pairs])


def compile_peer(program: Path) -> None:
    libraries = ["-lsundials_cvodes", "-lm"]
    if prefix := os.environ.get("SUNDIALS"):
        libraries += [f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", *map(str, Path(prefix).glob("lib/libsundials_core.so"))]
    subprocess.run(["gcc", "-O2", str(ROOT / "benchmarks/peers/cvodes.c"), "-o", str(program), *libraries], check=True)


build()
with tempfile.TemporaryDirectory() as scratch:
    compile_peer(Path(scratch) / "cvodes")
    print("CVODES is from", os.environ.get("SUNDIALS", "the system. If that is Debian 12, it is not optimized: see the head of this script."))
    for each in PLANTS:
        if WORDS[1:] in ([], [each.name]):
            compare(each, Path(scratch))
