"""Measures the time and memory that a command takes."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CPUS = sorted(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Cost:
    seconds: float  # the wall-clock time
    cpu_seconds: float  # the CPU time of the command and its child processes
    memory: float  # the peak resident memory of the largest process, in MB


def timed(*command: object, cpus: int = 1) -> Cost:
    """Run a command on this number of CPUs and return its cost. End the benchmark if the command fails."""
    os.sched_setaffinity(0, CPUS[-cpus:])
    quiet = subprocess.DEVNULL
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet, env=environment())
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    os.sched_setaffinity(0, CPUS)
    if status:
        sys.exit(f"This command failed: {command}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def timed_hxfoam(*arguments: object, cpus: int = 1) -> Cost:
    """Run the hxfoam command of this checkout and return its cost."""
    return timed(sys.executable, "-m", "hxfoam", *arguments, cpus=cpus)


def environment() -> dict[str, str]:
    """Return the environment of a timed command. Python may write bytecode, as an installed package has it too."""
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return inherited | {"PYTHONPATH": str(ROOT / "src"), "OPENBLAS_NUM_THREADS": "1"}
