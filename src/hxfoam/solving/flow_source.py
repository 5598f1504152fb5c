"""The coupling iterations, for what OpenFOAM's stock models cannot follow by themselves.

Those are a core's heat in the air that reaches it, its resistance, a fan's operating point, and coolant temperatures
that are sought or handed on.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from hxfoam.solving.solution import Solution

MOST_COUPLING_ITERATIONS = 40

S = TypeVar("S", bound=Solution)


@dataclass(frozen=True)
class Progress:
    """Duty and Δp are the sums over all cores. Duty is NaN until heat has been solved."""

    iteration: int
    duty: float
    drop: float


class FlowSource(ABC, Generic[S]):
    """Where the air comes from: a case that hxfoam wrote, the user's own solver, or their finished flow."""

    @abstractmethod
    def advance(self, is_last: bool) -> S:
        """Solve on with the present settings, and measure. No coupling iteration follows one that `is_last`."""

    @abstractmethod
    def is_done(self, solution: S) -> bool:
        """Whether a solution fits its settings, or no further iterations are to be had."""

    @abstractmethod
    def adjust(self, solution: S) -> None:
        """Take up the settings that a solution calls for."""


def converge(source: FlowSource[S]) -> S:
    """Solve, measure and adjust in turn. The last solution itself tells whether it has converged."""
    for _ in range(MOST_COUPLING_ITERATIONS):
        solution = source.advance(is_last=False)
        if source.is_done(solution):
            return solution
        source.adjust(solution)
    return source.advance(is_last=True)
