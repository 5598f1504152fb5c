"""Inverse rating: finding the input that gives a stated duty.

A *fixed duty* (`coolant.duty`) is met by varying that core's coolant inlet temperature. A *target* (`[target]`) is met
by varying the air flow, the coolant flow or the air temperature.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import BadValue, InputError
from hxfoam.exchangers.performance import Performance, ResolvedPerformance
from hxfoam.model.case import Case, Target
from hxfoam.model.inlet import warmed
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Mask
from hxfoam.physics.points import ConditionalMessage, PerPoint
from hxfoam.physics.search import Crossings
from hxfoam.units import celsius

# The search stays between these temperatures, in K, even for a fluid without limits of its own.
COLDEST = 173.15
HOTTEST = 773.15
FASTEST_AIR = 60.0  # in m/s; the upper limit of the search for an air flow
# The search for a coolant temperature has converged when a step is below this, in K.
TEMPERATURE_TOLERANCE = 1e-5
MOST_SECANT_STEPS = 60
# The spacing of the trial values for a target, in their logarithm: flows double, and temperatures rise by about 25 K.
FLOW_STEP = math.log(2)
TEMPERATURE_STEP = 0.08
# The relative tolerance on a target's duty. It allows for the small jump where the number of elements changes.
DUTY_TOLERANCE = 5e-4


def temperature_limits(fluid: Fluid) -> tuple[float, float]:
    """Return the lowest and highest temperature that the search may try for this fluid, in K."""
    return max(fluid.lowest, COLDEST), min(fluid.highest, HOTTEST)


def next_inlet_temperature(fluid: Fluid, result: Performance, duty: PerPoint, slope: PerPoint = 0.0) -> PerPoint:
    """Return an improved estimate of the coolant inlet temperature, in K, that gives `duty` in W."""
    return np.clip(result.coolant_inlet + inlet_temperature_step(result, duty, slope), *temperature_limits(fluid))


def inlet_temperature_step(result: Performance, duty: PerPoint, slope: PerPoint = 0.0) -> PerPoint:
    """Estimate the change in the coolant inlet temperature, in K, that gives `duty` in W.

    The duty is nearly linear in that temperature. `slope` is the derivative in W/K, and ε·C_min replaces it where it is
    not positive. That ε is taken as at least NTU/(1 + NTU), because the result's own ε is a poor measure of the slope
    where part of the air is warmer than the coolant and part is colder.
    """
    effectiveness = np.maximum(result.effectiveness, result.ntu / (1 + result.ntu))
    slope = np.where(slope > 0, slope, effectiveness * result.min_capacity)
    return (duty - result.duty) / np.maximum(slope, 1e-9 * result.min_capacity)


def meet_duty(rate: Callable[[Stream], ResolvedPerformance], coolant: Stream, duty: PerPoint) -> ResolvedPerformance:
    """Return the rating at the coolant inlet temperature that gives `duty` in W, found by the secant method.

    Where the duty is out of reach, the search stops at the temperature limit. `missed_duty` reports that.
    """
    result = rate(coolant)
    slope = np.zeros(np.shape(duty))
    for _ in range(MOST_SECANT_STEPS):
        last = result.performance
        temperature = next_inlet_temperature(coolant.fluid, last, duty, slope)
        step = temperature - coolant.temperature
        if not np.any(np.abs(step) > TEMPERATURE_TOLERANCE):
            break
        coolant = coolant.at(temperature)
        result = rate(coolant)
        np.divide(
            result.performance.duty - last.duty, step, out=slope, where=np.abs(step) > 100 * TEMPERATURE_TOLERANCE
        )
    return result


def missed_duty(fluid: Fluid, result: Performance, duty: PerPoint, is_excused: Mask) -> ConditionalMessage[BadValue]:
    """Return an error for the points at which `meet_duty` could not reach the fixed duty, unless that `is_excused`."""

    def make_error(wanted: float, limit: float, inlet: float) -> BadValue:
        is_too_high = wanted > limit
        is_fluid_limit = fluid.highest <= HOTTEST if is_too_high else fluid.lowest >= COLDEST
        why = f"beyond which {fluid.name} {fluid.above if is_too_high else fluid.below}"
        cause = f"{wanted / 1e3:.5g} kW is out of reach: the limit is {limit / 1e3:.5g} kW"
        where = f"with the coolant entering at {celsius(inlet)}, {why if is_fluid_limit else 'where the search ends'}"
        or_limit = ". With coolant.limit, `rate` and `run` report it as a failed limit" if is_too_high else ""
        return BadValue(f"{cause}, {where}", f"Ask for less, or raise the flows{or_limit}")

    is_met = np.abs(result.duty - duty) <= 1e-4 * np.maximum(np.abs(duty), result.duty_scale)
    return ConditionalMessage(~is_met & ~is_excused, make_error, duty, result.duty, result.coolant_inlet)


def with_value(case: Case, target: Target, value: float) -> Case:
    """Return the case with the quantity that the target varies set to `value`, in SI units."""
    if target.vary == "air_flow":
        return replace(case, air=replace(case.air, mass_flow=value))
    if target.vary == "coolant_flow":
        cores = list(case.cores)
        cores[target.core] = replace(cores[target.core], coolant=replace(cores[target.core].coolant, mass_flow=value))
        return replace(case, cores=tuple(cores))
    air, inlet = warmed(case.air, case.inlet, case.duct.outline, value - float(case.air.temperature))
    return replace(case, air=air, inlet=inlet)


@dataclass(frozen=True)
class _SearchRange:
    """The range over which a target's variable is searched, in SI units."""

    stated: float  # the value that the case states
    low: float
    high: float
    step: float  # between trials, in the logarithm of the value
    at_low: str  # describes the lower end in an error message
    at_high: str  # describes the upper end


def _search_range(case: Case, target: Target) -> _SearchRange:
    if target.vary == "air_temperature":
        low, high = temperature_limits(case.air.fluid)
        return _SearchRange(
            float(case.air.temperature),
            low,
            high,
            TEMPERATURE_STEP,
            _describe_value(target, low),
            _describe_value(target, high),
        )
    if target.vary == "air_flow":
        high = FASTEST_AIR * case.duct.area * float(case.air.fluid.density(case.air.temperature))
        ends = "with next to no air", f"with air at {FASTEST_AIR:g} m/s"
        return _SearchRange(float(case.air.mass_flow), 1e-7 * high, high, FLOW_STEP, *ends)
    ends = "with next to no coolant", "however much coolant flows"
    stated = float(case.cores[target.core].coolant.mass_flow)
    return _SearchRange(stated, 1e-6 * case.duct.area, 1e6 * case.duct.area, FLOW_STEP, *ends)


def _describe_value(target: Target, value: float) -> str:
    """Describe a value of the target's variable, for an error message."""
    if target.vary == "air_temperature":
        return f"with the air at {celsius(value)}"
    return f"with {value:.4g} kg/s of {target.vary.removesuffix('_flow')}"


def seek(case: Case, target: Target, rate: Callable[[Case], Performance]) -> Iterator[float]:
    """Yield each air flow, coolant flow or air temperature that gives the target duty, starting from the case's value.

    `rate` returns the performance of the target's core for a trial case. When there is no further solution, a BadValue
    is raised that names the nearest achievable duty.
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
        scales[logarithm] = float(result.duty_scale)
        return float(result.duty)

    search_range = _search_range(case, target)
    crossings = Crossings(duty_at, target.duty)
    for root in crossings.outwards(
        math.log(search_range.stated), math.log(search_range.low), math.log(search_range.high), search_range.step
    ):
        if abs(crossings.tried[root] - target.duty) <= DUTY_TOLERANCE * scales[root]:
            yield math.exp(root)
    duties = {logarithm: duty for logarithm, duty in crossings.tried.items() if math.isfinite(duty)}
    if failures and not duties:
        raise failures[0]
    raise BadValue(_out_of_reach(target, search_range, duties), "Ask for another duty, or vary something else")


def _out_of_reach(target: Target, search_range: _SearchRange, duties: dict[float, float]) -> str:
    """Describe why the target cannot be met. `duties` maps the logarithm of each trial value to its duty in W."""
    start = f"{target.duty / 1e3:.5g} kW is out of reach"
    if not duties:
        return f"{start}: no {target.vary.replace('_', ' ')} can be rated"
    nearest = min(duties, key=lambda logarithm: abs(duties[logarithm] - target.duty))
    where = _describe_value(target, math.exp(nearest))
    for end, words in ((search_range.low, search_range.at_low), (search_range.high, search_range.at_high)):
        if math.isclose(duties.get(math.log(end), math.nan), duties[nearest], rel_tol=1e-5):
            where = words
    return f"{start}: the limit is {duties[nearest] / 1e3:.5g} kW, {where}"
