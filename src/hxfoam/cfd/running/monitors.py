"""The figures that the solver prints every iteration, and whether they have settled."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

import numpy as np

from hxfoam.physics.numerics import Array

# A figure has settled when it is close to its means over all these numbers of iterations. One mean would
# not do: an oscillating figure crosses it now and then.
WINDOWS = (2, 5, 10)
# Δp is an order less accurate than duty on any practical mesh, and need not settle as far.
DROP_SLACK = 5


@dataclass(frozen=True)
class Monitor:
    name: str
    region: str
    place: str  # a patch, or a cell zone if the average is by volume
    field: str
    tolerance: float
    operation: str = ""

    @property
    def average(self) -> str:
        return self.operation or ("volAverage" if self.field == "p" else "weightedAverage")


@dataclass(frozen=True, eq=False)
class History:
    iterations: Array
    values: dict[str, Array]

    def unsettled(self, watched: list[Monitor]) -> list[str]:
        """Monitors that fail the solver's stopping rule, whose tolerances are written with three digits."""
        if len(self.iterations) <= max(WINDOWS):
            return [monitor.name for monitor in watched]
        return [
            monitor.name
            for monitor, values in ((m, self.values[m.name]) for m in watched)
            if not all(abs(values[-1] - values[-n:].mean()) <= 1.01 * monitor.tolerance for n in WINDOWS)
        ]


def read_history(case: Path, watched: list[Monitor], until: int) -> History:
    """The monitors' files joined over restarts; a later start overrules an earlier one."""
    series: dict[str, dict[int, float]] = {}
    for monitor in watched:
        rows = series[monitor.name] = {}
        files = (case / "postProcessing" / monitor.region / monitor.name).glob("*/*.dat")
        for file in sorted(files, key=lambda f: (float(f.parent.name), f.name)):
            start = float(file.parent.name)  # a row for it repeats the fields that were read
            rows.update((int(step), value) for step, value in _read_monitor(file) if start < step <= until)
    steps = sorted(set.intersection(*(set(rows) for rows in series.values())))
    return History(np.array(steps, float), {name: np.array([rows[s] for s in steps]) for name, rows in series.items()})


@cache
def _fluidfoams_reader() -> Callable[..., Array]:
    """Its module alone. The whole package brings in scipy and pyplot, which take as long as a small case's solution."""
    package = find_spec("fluidfoam")
    spec = PathFinder.find_spec("fluidfoam.readpostpro", package.submodule_search_locations) if package else None
    if not (spec and spec.loader):
        raise ModuleNotFoundError("No module named 'fluidfoam.readpostpro'", name="fluidfoam")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.readforce


def _read_monitor(file: Path) -> list[tuple[float, float]]:
    """Each iteration's number and value. fluidfoam only splits such a file into numbers, so any is safe."""
    readforce = _fluidfoams_reader()
    try:
        return [(step, value) for step, value in readforce(str(file.parents[1]), ".", file.parent.name, file.stem)]
    except ValueError:
        raise ValueError(f"{file} is damaged") from None
