"""The convergence criterion on the solver's residuals.

Steady monitors alone do not show convergence. A solver that does nothing leaves them steady too, and initial fields
from the elements model are already close to the solution.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from hxfoam.cfd.running.solver_log import Equation, SolverLog

# A residual must fall to this fraction of its highest value, unless it is below the negligible residual.
REQUIRED_REDUCTION = 0.1
NEGLIGIBLE_RESIDUAL = 1e-6
# OpenFOAM normalises residuals so that a start from uniform fields has this one.
UNIFORM_START_RESIDUAL = 1.0


@dataclass(frozen=True)
class ResidualReduction:
    """The initial residual of an equation, at its highest and in the last iteration."""

    equation: Equation
    highest: float
    last: float | None  # None if the equation was never solved

    @property
    def is_sufficient(self) -> bool:
        return self.last is not None and self.last <= max(REQUIRED_REDUCTION * self.highest, NEGLIGIBLE_RESIDUAL)

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.equation} was not solved"
        return f"the residual of {self.equation} went only from {self.highest:.2g} to {self.last:.2g}"


def stalled_residuals(log: SolverLog, equations: Iterable[Equation]) -> list[ResidualReduction]:
    """Return the residuals of these equations that have not fallen far enough.

    A log that does not reach back to the first iteration is assumed to follow a start from uniform fields.
    """
    has_first_iteration = any(iteration.time == 1 for iteration in log.iterations)
    before_log = 0.0 if has_first_iteration else UNIFORM_START_RESIDUAL
    reductions = []
    for equation in equations:
        values = [value for iteration in log.iterations for value in iteration.residuals.get(equation, ())]
        reductions.append(ResidualReduction(equation, max([before_log, *values]), values[-1] if values else None))
    return [reduction for reduction in reductions if not reduction.is_sufficient]
