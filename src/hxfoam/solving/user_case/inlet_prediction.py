"""Predict the air temperatures that the cores will meet once their coolant temperatures have converged.

A core with a stated coolant needs no prediction, since its source is exact for any temperature of its air. But a
coolant in a circuit, with a fixed duty or from another core follows the air, and recirculated air follows the coolant.
Fixed-point iteration of that loop converges as slowly as the air is renewed. So the temperatures on the cores' faces
are found by a secant method (Anderson acceleration).
"""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.cfd.couplings.cell_source import PlannedSource
from hxfoam.physics.anderson import Anderson
from hxfoam.physics.numerics import Array
from hxfoam.solving.user_case.installed_cores import InstalledSolution, RatedAir

# A prediction lies at most this many times as far from the air that was found as the one before it did.
LONGEST_STEP = 20.0


@dataclass
class InletPrediction:
    """The secant method's history, and its present prediction."""

    steps: Anderson = field(default_factory=Anderson)
    expected: Array | None = None  # as `RatedAir.entering`: what the present sources were made for

    def first_sources(self, air: RatedAir) -> list[PlannedSource]:
        """Return the sources for a new flow, on which no heat has been solved yet."""
        self.steps.change_problem()
        if self.expected is None or not _coolants_follow(air):
            self.expected = air.entering
            return air.sources()
        return air.sources(expected=self.expected)

    def next_sources(self, solution: InstalledSolution) -> list[PlannedSource]:
        """Return the sources for the next coupling iteration."""
        air = solution.air
        if self.expected is None or not _coolants_follow(air):
            self.expected = air.entering
            return air.sources(solution.sources)
        self.expected = self._predicted(self.expected, solution)
        return air.sources(solution.sources, self.expected)

    def _predicted(self, expected: Array, solution: InstalledSolution) -> Array:
        """Return the next prediction, given the `solution` to which the sources for the `expected` air have led."""
        air = solution.air
        found = air.entering
        weights = np.sqrt(np.concatenate([np.abs(one.flows).ravel() / one.net_flow for one in air.inflows]))
        step = self.steps.next(expected, found, weights) - found
        if not self.steps.secants:
            step = _first_step(solution)
        longest = LONGEST_STEP * np.linalg.norm(weights * (found - expected))
        length = np.linalg.norm(weights * step)
        return found + (step if length <= longest else step * longest / length)


def _first_step(solution: InstalledSolution) -> Array:
    """Estimate the step before a secant exists: the air's rise above the ambient grows with the cores' duty."""
    given = sum(core.coolant_duty for core in solution.cores)
    wanted = sum(rated.elements.performance.duty for rated in solution.rating.cores)
    growth = wanted / given - 1 if wanted * given > 0 else 0.0
    return growth * (solution.air.entering - solution.rating.case.air.temperature)


def _coolants_follow(air: RatedAir) -> bool:
    case = air.rating.case
    has_target_duty = case.target is not None and case.target.varies_coolant and case.target.quantity == "duty"
    return has_target_duty or bool(case.all_circuits)
