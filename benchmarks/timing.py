"""Runs whole processes and takes their time and memory from the system. Linux only."""
import json
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

ROOT = Path(__file__).resolve().parent.parent
RTO = ["dotnet", str(ROOT / "artifacts/bin/Rto.Cli/release/rto.dll")]
MEASURE = ["dotnet", str(ROOT / "artifacts/bin/Rto.Benchmarks/release/Rto.Benchmarks.dll")]


@dataclass
class Timed:
    seconds: float
    megabytes: float
    result: Any


def build() -> None:
    """Builds the command and the measurements, unless RTO_BUILT says that this is done."""
    for project in [] if os.environ.get("RTO_BUILT") else ["src/Rto.Cli", "benchmarks/Rto.Benchmarks"]:
        subprocess.run(["dotnet", "build", str(ROOT / project), "-c", "Release", "-v", "q"], check=True, stdout=subprocess.DEVNULL)


def timed(command: Sequence[str], folder: str, on_line: Optional[Callable[[str], None]] = None, read: Callable[[str], Any] = json.loads,
          **environment: str) -> Timed:
    """Runs a command whose output `read` understands. Each line of its standard error goes to on_line."""
    with open(Path(folder) / "result.json", "w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.PIPE, text=True, env=os.environ | environment)
        assert process.stderr
        line = ""
        for line in process.stderr:
            if on_line:
                on_line(line)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            raise SystemExit(f"{' '.join(command)} failed: {line}")
        output.seek(0)
        return Timed(seconds, usage.ru_maxrss / 1024, read(output.read()))


def show(name: str, values: Sequence[float]) -> None:
    print(f"{name:<44} {statistics.median(values):9.3g}   ({min(values):.3g} to {max(values):.3g})", flush=True)
