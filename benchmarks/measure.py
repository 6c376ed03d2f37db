"""Running a command for its time and memory, and printing a figure beside its goal."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pypdfium2

SHEETGEN = (sys.executable, "-m", "sheetgen")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float  # of the largest single process, and never less than the benchmark's own when it started


def cost_of(*command: object, statuses: tuple[int, ...] = (0,)) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in statuses:
        raise RuntimeError(f"{command} ended with status {process.returncode}")
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mb)


def pages_in(pack: Path) -> int:
    return sum(len(pypdfium2.PdfDocument(path)) for path in pack.glob("*.pdf"))


def report(what: str, figure: str, goal: str = "", met: bool = True) -> None:
    print(f"{what:<66}{figure:>26}   {goal and f'goal {goal}'}{'' if met else '   MISSED'}".rstrip())
