"""Inverse rating: finding the value of an input at which a core meets the case's `[target]`.

The same search serves an estimate, saved air and a CFD run. Each gives it its own way to rate the core.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from hxfoam.errors import BadValue, InputError
from hxfoam.exchangers.performance import Performance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.target import Bound, Setting, Target
from hxfoam.physics.search import Crossings
from hxfoam.rating.varied_input import SearchRange, described, search_range, with_value
from hxfoam.units import ZERO_CELSIUS

# The tolerance on a target, relative to the duty. It allows for the small jump where the number of elements changes.
DUTY_TOLERANCE = 5e-4


def achieved(target: Target, result: Performance) -> float:
    """Return the duty in W, or the air's outlet temperature in K, that a target is about."""
    return float(result.duty if target.quantity == "duty" else result.air_outlet)


def relative_miss(target: Target, result: Performance) -> float:
    """Return by how much a result exceeds the target, as a fraction of its duty."""
    excess = achieved(target, result) - target.wanted
    return float(excess * (1.0 if target.quantity == "duty" else result.air_capacity) / result.duty_scale)


def shown(target: Target, value: float) -> str:
    """Return a duty in W or an outlet temperature in K as text, whichever the target is about."""
    return f"{value / 1e3:.5g} kW" if target.quantity == "duty" else f"{value - ZERO_CELSIUS:.2f} °C"


def seek(case: Case, rate: Callable[[Case], Performance]) -> Iterator[Setting]:
    """Yield each setting of the varied input that meets the case's target, starting from the case's own value.

    `rate` returns the performance of the target's core for a trial case. When there is no further solution, the last
    setting is the one that comes nearest: at a stated bound, or else with an error.
    """
    search = _Search(case, need(case.target), search_range(case), rate)
    yield from search.solutions()
    yield search.nearest()


@dataclass(eq=False)
class _Search:
    """The search for a target's setting. It goes by the logarithm of the varied input."""

    case: Case
    target: Target
    span: SearchRange
    rate: Callable[[Case], Performance]
    results: dict[float, Performance] = field(default_factory=dict)  # by the logarithm, of the trials that succeeded
    failures: list[InputError] = field(default_factory=list)

    def solutions(self) -> Iterator[Setting]:
        span = self.span
        crossings = Crossings(self._achieved_at, self.target.wanted)
        for root in crossings.outwards(math.log(span.stated), math.log(span.low), math.log(span.high), span.step):
            if abs(relative_miss(self.target, self.results[root])) <= DUTY_TOLERANCE:
                yield Setting(self._value(root))

    def nearest(self) -> Setting:
        """Return the setting that comes nearest to the target. An end of the range counts if it comes as near."""
        target, span = self.target, self.span
        if not self.results:
            if self.failures:
                raise self.failures[0]
            return Setting(span.stated, error=self._out_of_reach(f"no {target.vary.replace('_', ' ')} can be rated"))
        best = min(self.results, key=lambda trial: abs(achieved(target, self.results[trial]) - target.wanted))
        limit = achieved(target, self.results[best])
        where = described(target, self._value(best))
        ends: list[tuple[Bound, float | None, float, str]] = [
            ("max", target.high, math.log(span.high), span.at_high),
            ("min", target.low, math.log(span.low), span.at_low),
        ]
        for name, bound, end, words in ends:
            result = self.results.get(end)
            if result and abs(relative_miss(replace(target, wanted=limit), result)) <= DUTY_TOLERANCE:
                if bound is not None:
                    return Setting(self._value(end), name)
                best, where = end, words or described(target, self._value(end))
        return Setting(self._value(best), error=self._out_of_reach(f"the limit is {shown(target, limit)}, {where}"))

    def _out_of_reach(self, reason: str) -> BadValue:
        target = self.target
        other = "duty" if target.quantity == "duty" else "temperature"
        remedy = f"Ask for another {other}, or vary something else. With target.min and max, a bound is a result"
        return BadValue(f"{shown(target, target.wanted)} is out of reach: {reason}", remedy)

    def _value(self, logarithm: float) -> float:
        """Return the input's value, which is exact at the ends. A fan at a lower bound of zero is stopped."""
        span = self.span
        is_stopped = self.target.vary == "fan_speed" and self.target.low == 0
        ends = {math.log(span.low): 0.0 if is_stopped else span.low, math.log(span.high): span.high}
        return ends.get(logarithm, math.exp(logarithm))

    def _achieved_at(self, logarithm: float) -> float:
        try:
            with np.errstate(all="ignore"):
                result = self.rate(with_value(self.case, self._value(logarithm)))
        except InputError as error:  # far from the answer, a trial may well be impossible
            self.failures.append(error)
            return math.nan
        except (ArithmeticError, ValueError):
            return math.nan
        if math.isfinite(value := achieved(self.target, result)):
            self.results[logarithm] = result
        return value
