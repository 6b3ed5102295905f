#!/usr/bin/python3
"""Times the ROPA cycles of column_reactor.py on given readings: the reactor's filter steps and the optimization after them.

Usage: column_reactor_cycle.py FILE     FILE is the JSON that the measurement RopaCycle prints.
Prints one JSON object, with each cycle's median times over three passes.
"""
import json
import sys
import time

import numpy as np

import column_reactor as script


def cycles(given):
    ekf = script.ReactorFilter(script.steady(script.U_START, script.P_START)[4:])
    for cycle in given:
        readings, u = np.array(cycle["readings"]), np.array(cycle["inputs"])
        began = time.perf_counter()
        for y in readings:
            ekf.update(y[1:], u, y[0])
        filtered = time.perf_counter()
        best, objective = script.optimum(np.r_[cycle["alpha"], ekf.z[4:]], u)
        yield {
            "filter_seconds": filtered - began, "optimize_seconds": time.perf_counter() - filtered,
            "estimates": list(ekf.z[4:]), "optimum": list(best), "objective": objective,
        }


with open(sys.argv[1]) as file:
    recorded = json.load(file)["cycles"]
passes = [list(cycles(recorded)) for _ in range(3)]
print(json.dumps({"cycles": [
    same[0] | {key: np.median([cycle[key] for cycle in same]) for key in ("filter_seconds", "optimize_seconds")}
    for same in zip(*passes)
]}))
