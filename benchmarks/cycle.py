"""Times `hxfoam cycle` on a noisy trace of 30 minutes at 1 Hz.

Usage: cycle.py [MAP]. MAP is the front end's saved air, as the top of cases/front-end/lap.toml says how to make it.
Without it, only the cycle on estimated air is timed.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import ROOT, timed_hxfoam

DURATION = 1800  # in s
NOISE = 0.03  # of each value


def logged(source: Path, target: Path) -> Path:
    """Write a trace as a logger would have it: repeated to `DURATION`, at 1 Hz, with noise and a drifting ambient."""
    header = source.read_text().partition("\n")[0]
    rows, *columns = np.loadtxt(source, delimiter=",", skiprows=1).T
    times = np.arange(DURATION + 1.0)
    noise = np.random.default_rng(0).normal(1, NOISE, (len(columns), len(times)))
    signals = [
        np.clip(np.interp(times % rows[-1], rows, column) * factors, column.min(), column.max())
        for column, factors in zip(columns, noise, strict=True)
    ]
    table = np.column_stack([times, *signals, 33 + 2 * np.sin(times / 300)])
    np.savetxt(target, table, fmt="%.5g", delimiter=",", header=f"{header},air.temperature [degC]", comments="")
    return target


def time_cycle(label: str, case: Path, trace: Path, folder: Path, *options: str) -> None:
    out = folder / case.stem
    cost = timed_hxfoam("cycle", case, "--trace", logged(trace, folder / trace.name), "--out", out, *options)
    result = json.loads((out / "result.json").read_text())
    check = result["interpolation"]
    print(
        f"{label:16}{cost.cpu_seconds:6.1f} s of CPU time; {check['ratings']} ratings, "
        f"error {check['rms_error']:.3%}, energy {result['energy']['imbalance']:+.4%}"
    )


def drive_cycles(folder: Path, saved_air: Path | None = None) -> None:
    """Print the cost of a cycle on estimated air, and on the front end's saved air if that is given."""
    cases = ROOT / "cases"
    time_cycle("estimated air", cases / "drive-cycle.toml", cases / "drive-cycle-trace.csv", folder)
    if saved_air:
        lap = cases / "front-end/lap.toml"
        time_cycle("saved air", lap, lap.with_suffix(".csv"), folder, f"--set=flow.results={saved_air.resolve()}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        drive_cycles(Path(temporary), *map(Path, sys.argv[1:]))
