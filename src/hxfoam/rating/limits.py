"""A coolant's limit (`coolant.limit`): the margin to it, and whether the figures stop at the boiling point.

    margin = limit − the coolant's inlet temperature

A fixed duty is met by raising the coolant's inlet temperature, which cannot go past the boiling point or the end of the
fluid's data. With a limit, a core that would need more is rated at that temperature, and fails.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.performance import LimitCheck, Performance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Mask
from hxfoam.physics.points import ConditionalMessage, PerPoint, at_every_point
from hxfoam.rating.inverse import HOTTEST, inlet_temperature_step, temperature_limits
from hxfoam.rating.result import Rating
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning, Severity

# A coolant that enters within this of its highest temperature, in K, has been stopped there.
STOP_TOLERANCE = 1e-3
# A margin is rounded to this many decimals, so that the conversion of units cannot fail a coolant at its limit.
MARGIN_DECIMALS = 6
# Without a limit, a liquid is warned of if it comes this close to its boiling point, in K.
NEAR_BOILING = 10.0

Performances = Sequence[Performance] | Mapping[int, Performance]  # by the core's index


def coolant_chain(case: Case, index: int) -> list[int]:
    """Return the indices of the cores that a core's coolant passes, from the first one to that core itself."""
    feeder = case.feeder_of(case.cores[index])
    return [index] if feeder is None else [*coolant_chain(case, feeder), index]


def shares_a_limit(case: Case, index: int) -> bool:
    """Return whether a core has a limit, or has its coolant in common with a core that has one."""
    first = coolant_chain(case, index)[0]
    return any(
        core.coolant_limit is not None and (other == first or (core.fed_by and coolant_chain(case, other)[0] == first))
        for other, core in enumerate(case.cores)
    )


@dataclass(frozen=True, eq=False)
class Limit:
    """The limit of one core's coolant. Its methods take the results of the cores that the coolant passes."""

    case: Case
    point: OperatingPoint
    index: int

    @cached_property
    def chain(self) -> list[int]:
        return coolant_chain(self.case, self.index)

    @property
    def fluid(self) -> Fluid:
        return self.point.coolants[self.index].fluid

    @property
    def fixed_duty(self) -> PerPoint | None:
        """The duty that sets the coolant's temperature, in W. It is that of the first core of the chain."""
        return self.point.fixed_duties[self.chain[0]]

    @property
    def follows_ambient(self) -> bool:
        """Whether the coolant's inlet temperature depends on the air's, and is not stated."""
        return self.fixed_duty is not None or len(self.chain) > 1

    @property
    def highest(self) -> float:
        """The highest temperature at which the coolant can be rated, in K."""
        return self.fluid.highest if self.fixed_duty is None else temperature_limits(self.fluid)[1]

    @property
    def temperature(self) -> float:
        """The limit that applies, in K: the stated one, or the coolant's highest temperature if that is lower."""
        return min(need(self.case.cores[self.index].coolant_limit), self.highest)

    def is_stopped(self, results: Performances) -> Mask:
        """Return where the fixed duty has taken the coolant to its highest temperature, and a limit allows for that."""
        is_at_highest = np.asarray(results[self.chain[0]].coolant_inlet >= self.highest - STOP_TOLERANCE)
        return is_at_highest & bool(
            self.fixed_duty is not None and is_at_highest.any() and shares_a_limit(self.case, self.index)
        )

    def check(self, results: Performances, limiting_ambient: PerPoint = np.nan) -> LimitCheck:
        """Return the margin and the verdict."""
        margin = np.round(self.temperature - results[self.index].coolant_inlet, MARGIN_DECIMALS)
        return LimitCheck(self.temperature, margin, limiting_ambient, self.is_stopped(results))

    def excess(self, results: Performances) -> PerPoint:
        """Return how far the coolant is above its limit, in K, as a function that keeps rising past the boiling point.

        There it is extrapolated from the duty that is missing. It is zero where the limit begins to fail, which is
        also where the coolant begins to boil in a core that feeds this one.
        """
        excess = results[self.index].coolant_inlet - self.temperature
        if self.fixed_duty is None:
            return excess
        first = results[self.chain[0]]
        return np.maximum(excess, first.coolant_inlet - self.highest) + np.where(
            self.is_stopped(results), np.maximum(inlet_temperature_step(first, self.fixed_duty), 0), 0
        )

    def describe_highest(self) -> str:
        """Describe the coolant's highest temperature, for a message."""
        if self.highest < self.fluid.highest:
            return f"{celsius(HOTTEST)}, where the search for a coolant temperature ends"
        return f"{celsius(self.highest)}, beyond which {self.fluid.name} {self.fluid.above}"


def limits_of(case: Case, point: OperatingPoint) -> list[Limit]:
    """Return the limits of the cores that have one."""
    return [Limit(case, point, index) for index, core in enumerate(case.cores) if core.coolant_limit is not None]


def without_limits(case: Case) -> Case:
    """Return the case without its limits, for a command that does not report them and so must refuse overheating."""
    return replace(case, cores=tuple(replace(core, coolant_limit=None) for core in case.cores))


def elements_results(batch: Rating) -> list[Performance]:
    """Return each core's result by the elements model."""
    return [rated.elements.performance for rated in batch.cores]


def limit_warnings(batch: Rating, index: int) -> Iterator[ConditionalMessage[str]]:
    """Yield the warnings about a core's limit, or about a liquid near boiling that has none, without its name."""
    limit = Limit(batch.case, batch.point, index)
    stated = batch.case.cores[index].coolant_limit
    if stated is None:
        yield _near_boiling_warning(limit, batch.cores[index].elements.coolant_range[1])
        return
    results = elements_results(batch)
    check = limit.check(results)
    if limit.fixed_duty is not None:
        yield _stopped_warning(limit, check, results)
    yield _failed_warning(limit, check)
    if stated > limit.highest:
        remedy = (
            "raise coolant.pressure" if limit.fluid.boiling <= limit.highest else "give the fluid's properties up to it"
        )
        yield at_every_point(
            LabelledWarning(
                f"its limit of {celsius(stated)} is above {limit.describe_highest()}. The margin is measured to that "
                "temperature instead.",
                f"Lower coolant.limit, or {remedy}.",
            )
        )


def _remedy(limit: Limit) -> str:
    if limit.fixed_duty is not None:
        return "Give it more or cooler air, a larger core, or less duty."
    if limit.follows_ambient:
        return f"Cool the coolant further in {limit.case.cores[limit.index].fed_by}."
    return "Lower coolant.temperature, or give coolant.duty to find the temperature."


def _failed_warning(limit: Limit, check: LimitCheck) -> ConditionalMessage[str]:
    def message(margin: float) -> str:
        excess = f"{-margin:.1f}" if margin <= -0.1 else "less than 0.1"
        finding = (
            f"its coolant fails the limit of {celsius(limit.temperature)} by {excess} K: it enters at "
            f"{celsius(limit.temperature - margin)}."
        )
        return LabelledWarning(finding, _remedy(limit), cause="limit failed", severity=Severity.SERIOUS, size=margin)

    return ConditionalMessage(~check.passed & ~check.stopped, message, check.margin)


def _stopped_warning(limit: Limit, check: LimitCheck, results: Performances) -> ConditionalMessage[str]:
    def message(margin: float, excess: float, reached: float, wanted: float) -> str:
        amount = f" by at least {-margin:.1f} K" if margin <= -0.1 else ""
        subject = "it" if len(limit.chain) == 1 else limit.case.cores[limit.chain[0]].name
        others = " The air that it passes on to other cores is too cool." if len(limit.case.cores) > 1 else ""
        finding = (
            f"its coolant fails the limit of {celsius(limit.temperature)}{amount}. The figures stop at "
            f"{limit.describe_highest()}; there {subject} rejects only {reached / 1e3:.4g} of its {wanted / 1e3:.4g} "
            f"kW.{others}"
        )
        return LabelledWarning(finding, _remedy(limit), cause="overheated", severity=Severity.SERIOUS, size=excess)

    reached = results[limit.chain[0]].duty
    return ConditionalMessage(check.stopped, message, check.margin, limit.excess(results), reached, limit.fixed_duty)


def _near_boiling_warning(limit: Limit, hottest: PerPoint) -> ConditionalMessage[str]:
    fluid = limit.fluid

    def message(hottest: float) -> str | None:
        if shares_a_limit(limit.case, limit.index):
            return None
        return LabelledWarning(
            f"its coolant is near boiling: it reaches {celsius(hottest)}, and at its pressure {fluid.name} boils at "
            f"{celsius(fluid.boiling)}.",
            "Raise coolant.pressure, or give coolant.limit to have the margin checked.",
            cause="near boiling",
            size=NEAR_BOILING + hottest - fluid.boiling,
        )

    return ConditionalMessage(hottest > fluid.boiling - NEAR_BOILING, message, hottest)
