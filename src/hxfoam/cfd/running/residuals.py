"""Whether the solver's residuals have fallen.

Steady monitors alone do not show convergence: a solver that does nothing leaves them steady too, and a start from
the elements model is already close to the answer.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.dialects.dialect import LogLines

# A residual must fall to this share of its highest value, unless it is as good as zero.
FALL = 0.1
NEGLIGIBLE = 1e-6
# OpenFOAM scales residuals so that a start from uniform fields has this one.
UNIFORM_START = 1.0


@dataclass(frozen=True)
class Equation:
    region: str  # empty in a single-region case
    field: str


@dataclass(frozen=True)
class Residual:
    """The initial residual of an equation: at its highest, and in the last iteration."""

    equation: Equation
    highest: float
    last: float | None  # None if it was never solved

    @property
    def has_fallen(self) -> bool:
        return self.last is not None and self.last <= max(FALL * self.highest, NEGLIGIBLE)

    def __str__(self) -> str:
        name = " in ".join(filter(None, (self.equation.field, self.equation.region)))
        if self.last is None:
            return f"{name} was not solved"
        return f"the residual of {name} went only from {self.highest:.2g} to {self.last:.2g}"


def read_residuals(log: Path, equations: Iterable[Equation], lines: LogLines) -> list[Residual]:
    """From a solver's log. One that does not reach back to the first iteration is taken to follow a uniform start."""
    series: dict[Equation, list[float]] = {equation: [] for equation in equations}
    region = ""
    from_start = False
    with log.open(encoding="utf-8", errors="replace") as file:
        for line in file:
            if found := lines.iteration.search(line):
                from_start = from_start or found[1] == "1"
            if found := lines.region.search(line):
                region = found[1]
            if (found := lines.residual.search(line)) and (equation := Equation(region, found[1])) in series:
                series[equation].append(float(found[2]))
    least = 0.0 if from_start else UNIFORM_START
    return [
        Residual(equation, max([least, *values]), values[-1] if values else None) for equation, values in series.items()
    ]
