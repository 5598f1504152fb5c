"""The search for the smallest size that meets a duty and the limits on both pressure drops."""

import math
from dataclasses import dataclass, field

from hxfoam.errors import InputError
from hxfoam.exchangers.performance import Performance
from hxfoam.inputs.document import with_overrides
from hxfoam.inputs.loader import rebuild_case
from hxfoam.physics.search import descend
from hxfoam.rating.result import Rating
from hxfoam.rating.system import rate_case
from hxfoam.workflows.size.dimension import SizedDimension

# The search covers the case's own size divided and multiplied by this factor. It goes lower if that size is enough.
SEARCH_RANGE = 10
# Neither duty nor Δp changes faster than this power of the size, so a size that misses by far rules out its neighbours.
MAX_SIZE_EXPONENT = 3.0
# The smallest and the largest step from one trial to the next, in the logarithm of the size.
MIN_LOG_STEP = 0.02
MAX_LOG_STEP = 0.25
UNBUILDABLE = "a core that can be built"


@dataclass(frozen=True)
class Requirements:
    """The required duty in W, and the limit on each stream's pressure drop in Pa."""

    duty: float
    air_drop: float = math.inf
    coolant_drop: float = math.inf

    def shortfalls(self, result: Performance | None) -> dict[str, float]:
        """Return the logarithm of the factor by which each requirement is missed.

        It is not positive if that one is met.
        """
        if result is None:
            return {UNBUILDABLE: math.inf}
        return {
            "duty": -_logarithm(float(result.duty / self.duty)),
            "air Δp": _logarithm(float(result.air_dp / self.air_drop)),
            "coolant Δp": _logarithm(float((result.coolant_dp or 0) / self.coolant_drop)),
        }


@dataclass(frozen=True)
class SizeSearch:
    """A search over one dimension. Sizes are counts of its steps, and each is rated once with the elements model."""

    dimension: SizedDimension
    requirements: Requirements
    tried: dict[int, Performance | None] = field(default_factory=dict)

    def rating(self, count: int) -> Rating:
        """Read and rate the whole case again, with the core at this size."""
        case = self.dimension.case
        document = with_overrides(case.source.document, self.dimension.overrides(count), case.source.file)
        return rate_case(rebuild_case(case, document))

    def performance(self, count: int) -> Performance | None:
        """Return the core's performance at this size, or None if it is too small to build or to pass the flow."""
        if count not in self.tried:
            try:
                self.tried[count] = self.rating(count).cores[self.dimension.index].elements.performance
            except InputError:
                self.tried[count] = None
        return self.tried[count]

    def misses(self, count: int) -> list[str]:
        """Return the names of the requirements that this size does not meet."""
        return [
            name for name, shortfall in self.requirements.shortfalls(self.performance(count)).items() if shortfall > 0
        ]

    def shortfall(self, count: float) -> float:
        """Return the largest of this size's shortfalls."""
        return max(self.requirements.shortfalls(self.performance(int(count))).values())

    @property
    def largest(self) -> int:
        """The largest size to try."""
        return max(round(self.dimension.own_size * SEARCH_RANGE / self.dimension.steps.pitch), 1)

    def smallest(self) -> int | None:
        """Return the smallest size that meets all requirements, or None if there is none.

        Duty need not rise with size: it dips where the coolant slows into laminar flow, and where a fan sets the air
        flow. So the search moves upwards, in steps that shorten near the requirements, and examines every local
        optimum.
        """
        before = previous = count = self._too_small()
        while self.shortfall(count) > 0:
            has_passed_a_peak = self.shortfall(before) >= self.shortfall(previous) < self.shortfall(count)
            if has_passed_a_peak:
                peak = int(descend(self.shortfall, (before, previous, count), _halfway))
                if self.shortfall(peak) <= 0:
                    return self._first_after(before, peak)
            if count >= self.largest:
                return None
            before, previous = previous, count
            count = self._next_trial(count)
        return self._first_after(previous, count)

    def _too_small(self) -> int:
        """Return a size to start from: one that fails the requirements, or else a single step."""
        count = max(self.largest // SEARCH_RANGE**2, 1)
        while count > 1 and self.shortfall(count) <= 0:
            count = max(count // SEARCH_RANGE, 1)
        return count

    def _next_trial(self, count: int) -> int:
        log_step = min(max(self.shortfall(count) / MAX_SIZE_EXPONENT, MIN_LOG_STEP), MAX_LOG_STEP)
        return min(max(round(count * math.exp(log_step)), count + 1), self.largest)

    def _first_after(self, failing: int, passing: int) -> int:
        """Return the smallest passing size between a failing and a passing one, by bisection."""
        while (middle := _halfway(failing, passing)) is not None:
            if self.shortfall(middle) > 0:
                failing = middle
            else:
                passing = middle
        return passing


def _logarithm(ratio: float) -> float:
    return math.log(ratio) if ratio > 0 else -math.inf


def _halfway(first: float, second: float) -> int | None:
    """Return the integer midway between two counts, or None if they are adjacent."""
    return int(first + second) // 2 if abs(second - first) > 1 else None
