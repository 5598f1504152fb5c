"""The coupling iterations, which update what OpenFOAM's built-in models cannot compute by themselves.

Those *settings* are a core's heat for the air that reaches it, its resistance, a fan's operating point, and coolant
inlet temperatures that follow from a fixed duty or from another core.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from hxfoam.solving.solution import Solution

MOST_COUPLING_ITERATIONS = 40

S = TypeVar("S", bound=Solution)


@dataclass(frozen=True)
class Progress:
    """The state of a running solution, for display. Duty and pressure drop are sums over all cores."""

    iteration: int
    duty: float  # W; NaN until heat has been solved
    drop: float  # the air's pressure drop, in Pa


class FlowSource(ABC, Generic[S]):
    """A source of the air flow: a case that hxfoam generated, the user's solver, or the user's finished solution."""

    @abstractmethod
    def advance(self, is_last: bool) -> S:
        """Continue the solution with the present settings, and measure it.

        `is_last` marks the final coupling iteration.
        """

    @abstractmethod
    def is_done(self, solution: S) -> bool:
        """Return whether a solution agrees with its settings, or the limit on iterations has been reached."""

    @abstractmethod
    def adjust(self, solution: S) -> None:
        """Update the settings from a solution."""


def converge(source: FlowSource[S]) -> S:
    """Solve, measure and update the settings in turn. The returned solution itself says whether it has converged."""
    for _ in range(MOST_COUPLING_ITERATIONS):
        solution = source.advance(is_last=False)
        if source.is_done(solution):
            return solution
        source.adjust(solution)
    return source.advance(is_last=True)
