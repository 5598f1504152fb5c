"""The input that gives a stated duty."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import BadValue, InputError
from hxfoam.exchangers.performance import Performance, Resolved
from hxfoam.model.case import Case, Target
from hxfoam.model.inlet import warmed
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.points import Note, PerPoint
from hxfoam.physics.search import Crossings
from hxfoam.units import celsius

# The search stays within these temperatures, also for a fluid without limits of its own.
COLDEST = 173.15
HOTTEST = 773.15
FASTEST_AIR = 60.0
# The search for a coolant temperature ends with a step below this, in K.
SETTLED = 1e-5
MOST_SECANTS = 60
# A target's trials lie this far apart in the logarithm: flows double, and temperatures rise by about 25 K.
FLOW_STEP = math.log(2)
TEMPERATURE_STEP = 0.08
# A found duty misses the target by less than this share. It allows for a change in the number of elements.
LARGEST_MISS = 5e-4


def temperature_limits(fluid: Fluid) -> tuple[float, float]:
    return max(fluid.lowest, COLDEST), min(fluid.highest, HOTTEST)


def next_inlet(fluid: Fluid, result: Performance, duty: PerPoint, slope: PerPoint = 0.0) -> PerPoint:
    """The coolant inlet temperature that should give `duty`, which is nearly linear in it.

    `slope` is in W/K; where it is not above zero, ε·C_min stands in. That ε is at least NTU/(1 + NTU), since the
    result's own says little of the slope where some air is warmer than the coolant and some colder.
    """
    effectiveness = np.maximum(result.effectiveness, result.ntu / (1 + result.ntu))
    slope = np.where(slope > 0, slope, effectiveness * result.weaker_capacity)
    step = (duty - result.duty) / np.maximum(slope, 1e-9 * result.weaker_capacity)
    return np.clip(result.coolant_inlet + step, *temperature_limits(fluid))


def meet_duty(rate: Callable[[Stream], Resolved], coolant: Stream, duty: PerPoint) -> Resolved:
    """Seek each point's coolant inlet temperature by secants. Where the duty is out of reach, stop at the limit."""
    result = rate(coolant)
    slope = np.zeros(np.shape(duty))
    for _ in range(MOST_SECANTS):
        last = result.performance
        temperature = next_inlet(coolant.fluid, last, duty, slope)
        step = temperature - coolant.temperature
        if not np.any(np.abs(step) > SETTLED):
            break
        coolant = coolant.at(temperature)
        result = rate(coolant)
        np.divide(result.performance.duty - last.duty, step, out=slope, where=np.abs(step) > 100 * SETTLED)
    return result


def missed_duty(fluid: Fluid, result: Performance, duty: PerPoint) -> Note[BadValue]:
    """The refusal of a fixed duty that `meet_duty` could not reach."""

    def fault(wanted: float, limit: float, inlet: float) -> BadValue:
        short = wanted > limit
        own_limit = fluid.highest <= HOTTEST if short else fluid.lowest >= COLDEST
        why = f"beyond which {fluid.name} {fluid.above if short else fluid.below}"
        cause = f"{wanted / 1e3:.5g} kW is out of reach: the limit is {limit / 1e3:.5g} kW"
        where = f"with the coolant entering at {celsius(inlet)}, {why if own_limit else 'where the search ends'}"
        return BadValue(f"{cause}, {where}", "Ask for less, or raise the flows")

    is_met = np.abs(result.duty - duty) <= 1e-4 * np.maximum(np.abs(duty), result.duty_scale)
    return Note(~is_met, fault, duty, result.duty, result.coolant_inlet)


def with_value(case: Case, target: Target, value: float) -> Case:
    """The case with the quantity that the target varies set to `value`."""
    if target.vary == "air_flow":
        return replace(case, air=replace(case.air, mass_flow=value))
    if target.vary == "coolant_flow":
        cores = list(case.cores)
        cores[target.core] = replace(cores[target.core], coolant=replace(cores[target.core].coolant, mass_flow=value))
        return replace(case, cores=tuple(cores))
    air, inlet = warmed(case.air, case.inlet, case.duct.outline, value - case.air.temperature)
    return replace(case, air=air, inlet=inlet)


@dataclass(frozen=True)
class _Range:
    """Of the quantity that a target varies, in SI, with words for its two ends."""

    own: float  # as the case gives it
    low: float
    high: float
    step: float  # in the logarithm
    at_low: str
    at_high: str


def _range_of(case: Case, target: Target) -> _Range:
    if target.vary == "air_temperature":
        low, high = temperature_limits(case.air.fluid)
        return _Range(case.air.temperature, low, high, TEMPERATURE_STEP, _at(target, low), _at(target, high))
    if target.vary == "air_flow":
        high = FASTEST_AIR * case.duct.area * float(case.air.fluid.density(case.air.temperature))
        ends = "with next to no air", f"with air at {FASTEST_AIR:g} m/s"
        return _Range(case.air.mass_flow, 1e-7 * high, high, FLOW_STEP, *ends)
    ends = "with next to no coolant", "however much coolant flows"
    own = case.cores[target.core].coolant.mass_flow
    return _Range(own, 1e-6 * case.duct.area, 1e6 * case.duct.area, FLOW_STEP, *ends)


def _at(target: Target, value: float) -> str:
    if target.vary == "air_temperature":
        return f"with the air at {celsius(value)}"
    return f"with {value:.4g} kg/s of {target.vary.removesuffix('_flow')}"


def seek(case: Case, target: Target, rate: Callable[[Case], Performance]) -> Iterator[float]:
    """Each air flow, coolant flow or air temperature that gives the target's duty, outwards from the case's own.

    `rate` gives the performance of the target's core. When there is no further value, BadValue names the limit.
    """
    failures: list[InputError] = []
    scales: dict[float, float] = {}

    def duty_at(logarithm: float) -> float:
        try:
            with np.errstate(all="ignore"):
                result = rate(with_value(case, target, math.exp(logarithm)))
        except InputError as error:  # far from the answer, a trial may well be impossible
            failures.append(error)
            return math.nan
        except (ArithmeticError, ValueError):
            return math.nan
        scales[logarithm] = result.duty_scale
        return result.duty

    span = _range_of(case, target)
    crossings = Crossings(duty_at, target.duty)
    for root in crossings.outwards(math.log(span.own), math.log(span.low), math.log(span.high), span.step):
        if abs(crossings.tried[root] - target.duty) <= LARGEST_MISS * scales[root]:
            yield math.exp(root)
    duties = {logarithm: duty for logarithm, duty in crossings.tried.items() if math.isfinite(duty)}
    if failures and not duties:
        raise failures[0]
    raise BadValue(_out_of_reach(target, span, duties), "Ask for another duty, or vary something else")


def _out_of_reach(target: Target, span: _Range, duties: dict[float, float]) -> str:
    """`duties` are those of all trials, by the logarithm of the value tried."""
    start = f"{target.duty / 1e3:.5g} kW is out of reach"
    if not duties:
        return f"{start}: no {target.vary.replace('_', ' ')} can be rated"
    nearest = min(duties, key=lambda logarithm: abs(duties[logarithm] - target.duty))
    where = _at(target, math.exp(nearest))
    for end, words in ((span.low, span.at_low), (span.high, span.at_high)):
        if math.isclose(duties.get(math.log(end), math.nan), duties[nearest], rel_tol=1e-5):
            where = words
    return f"{start}: the limit is {duties[nearest] / 1e3:.5g} kW, {where}"
