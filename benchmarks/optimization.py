#!/usr/bin/python3
"""Our optimizer against Ipopt on the site study, and how the whole command grows with the plant. Usage: optimization.py [ROUNDS]

Needs coinor-libipopt-dev. Both solvers get the same exact sparse derivatives, the same start and a tolerance of 1e-8. A cold solve
includes the ordering. A warm one starts from the optimum and its multipliers, after each parameter has moved by 1%, up or down.
Ipopt is credited with the faster of two settings.
"""
import statistics
import sys
import tempfile

from timing import MEASURE, RTO, build, show, timed

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 3

# The optimal profit and the price of steam, from SciPy.
REFERENCE = {100: (7150.2488, 0.05853), 1000: (71527.975, 0.05835), 12500: (894044.34, 0.05837)}
PEERS = ["ipopt", "ipopt,mumps_permuting_scaling=0,mumps_scaling=0,fast_step_computation=yes,min_refinement_steps=0,nlp_scaling_method=none"]


def require(what: str, value: float, expected: float, allowed: float) -> None:
    if not abs(value - expected) <= allowed:
        raise SystemExit(f"{what} is {value}, not {expected}.")


def ratios(above: list, below: list) -> list:
    return [a / b for a, b in zip(above, below)]


def race(trains: int, peers: list, folder: str) -> list:
    """The solvers alone, in one process. Returns the settings with which Ipopt was fastest."""
    rounds = timed([*MEASURE, "SolverRace", f"site,N={trains}", str(ROUNDS), "builtin", *peers], folder).result
    profit = REFERENCE[trains][0]
    for solver, results in rounds.items():
        for result in results:
            if not (result["cold"]["optimal"] and result["warm"]["optimal"]):
                raise SystemExit(f"{solver} found no optimum at N = {trains}.")
            require(f"The profit of {solver}", -result["cold"]["objective"], profit, 1e-8 * profit)
            require(f"The warm objective of {solver}", result["warm"]["objective"], rounds["builtin"][0]["warm"]["objective"], 1e-8 * profit)

    def seconds(solver: str, start: str) -> list:
        return [result[start]["seconds"] for result in rounds[solver]]

    best = {start: min(peers, key=lambda peer: statistics.median(seconds(peer, start))) for start in ("cold", "warm")}
    for start, peer in best.items():
        show(f"N = {trains}, {start}, our seconds", seconds("builtin", start))
        show(f"N = {trains}, {start}, Ipopt / ours", ratios(seconds(peer, start), seconds("builtin", start)))
    show(f"N = {trains}, Ipopt cold / ours warm", ratios(seconds(best["cold"], "cold"), seconds("builtin", "warm")))
    show(f"N = {trains}, ours cold / ours warm", ratios(seconds("builtin", "cold"), seconds("builtin", "warm")))
    return sorted(set(best.values()))


def command(trains: int, solver: str, folder: str) -> tuple:
    """Seconds and megabytes of the whole process: starting, reading, compiling, solving and printing."""
    run = timed([*RTO, "optimize", "site", "--set", f"N={trains}", "--solver", solver, "--json"], folder)
    if trains in REFERENCE:
        profit, price = REFERENCE[trains]
        require(f"The profit of {solver}", run.result["objective"], profit, 1e-8 * profit)
        require(f"The steam price of {solver}", run.result["constraints"]["steam"]["shadow_price"], price, 5e-6)
    return run.seconds, run.megabytes


build()
with tempfile.TemporaryDirectory() as scratch:
    runs = [(100, "builtin"), (100, "ipopt"), (1000, "builtin"), (1000, "ipopt"), (1250, "builtin"), (12500, "builtin"), (12500, "ipopt")]
    taken = [{run: command(*run, scratch) for run in runs} for _ in range(ROUNDS)]
    whole = {run: [one[run][0] for one in taken] for run in runs}
    for size in REFERENCE:
        show(f"N = {size}, command, our seconds", whole[size, "builtin"])
        show(f"N = {size}, command, our peak MB", [one[size, "builtin"][1] for one in taken])
        show(f"N = {size}, command, Ipopt / ours", ratios(whole[size, "ipopt"], whole[size, "builtin"]))
    for small, large in [(100, 1000), (1250, 12500)]:
        show(f"command, N = {large} / N = {small}", ratios(whole[large, "builtin"], whole[small, "builtin"]))

    race(100, PEERS, scratch)
    race(12500, race(1000, PEERS, scratch), scratch)
