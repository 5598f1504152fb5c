"""Monitors: the averages that OpenFOAM's function objects write at every iteration, and their convergence."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.physics.numerics import Array

with warnings.catch_warnings():  # importing fluidfoam would turn on all deprecation warnings of the process
    from fluidfoam import readforce

# A monitor has converged when its last value is close to its means over each of these numbers of iterations. A single
# mean would not do, since an oscillating value crosses it now and then.
CONVERGENCE_WINDOWS = (2, 5, 10)
# The pressure drop's tolerance is this many times the duty's, since it is an order less accurate on any practical mesh.
DP_TOLERANCE_FACTOR = 5


@dataclass(frozen=True)
class Monitor:
    """A function object that averages one field over a patch or a cell zone."""

    name: str
    region: str
    place: str  # a patch, or a cell zone if the average is by volume
    field: str
    tolerance: float  # absolute, in the unit of the monitored value
    operation: str = ""  # the function object's operation, if it is not the usual one for the field

    @property
    def average(self) -> str:
        """The name of the function object's operation."""
        return self.operation or ("volAverage" if self.field == "p" else "weightedAverage")


@dataclass(frozen=True, eq=False)
class MonitorHistory:
    """The values of all monitors at each iteration."""

    iterations: Array
    values: dict[str, Array]  # by the monitor's name

    def unconverged(self, monitors: list[Monitor]) -> list[str]:
        """Return the names of the monitors that do not meet the solver's stopping criterion."""
        if len(self.iterations) <= max(CONVERGENCE_WINDOWS):
            return [monitor.name for monitor in monitors]
        return [monitor.name for monitor in monitors if not self._has_converged(monitor)]

    def _has_converged(self, monitor: Monitor) -> bool:
        values = self.values[monitor.name]
        tolerance = 1.01 * monitor.tolerance  # the solver's own tolerance is rounded to three digits
        return all(abs(values[-1] - values[-window:].mean()) <= tolerance for window in CONVERGENCE_WINDOWS)


def read_history(case: Path, monitors: list[Monitor], until: int) -> MonitorHistory:
    """Read the monitors' files up to iteration `until`, joined over restarts.

    A later start overrules an earlier one.
    """
    series: dict[str, dict[int, float]] = {}
    for monitor in monitors:
        rows = series[monitor.name] = {}
        files = (case / "postProcessing" / monitor.region / monitor.name).glob("*/*.dat")
        for file in sorted(files, key=lambda f: (float(f.parent.name), f.name)):
            start = float(file.parent.name)  # the row for the start time only repeats the fields that were read
            rows.update((int(step), value) for step, value in _read_monitor(file) if start < step <= until)
    steps = sorted(set.intersection(*(set(rows) for rows in series.values())))
    return MonitorHistory(
        np.array(steps, float), {name: np.array([rows[s] for s in steps]) for name, rows in series.items()}
    )


def _read_monitor(file: Path) -> list[tuple[float, float]]:
    """Return each iteration's number and value. fluidfoam only splits such a file into numbers, so any file is safe."""
    try:
        return [(step, value) for step, value in readforce(str(file.parents[1]), ".", file.parent.name, file.stem)]
    except ValueError:
        raise ValueError(f"{file} is damaged") from None
