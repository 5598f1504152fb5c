"""Inverse rating: finding the input that gives a stated duty.

A *target* (`[target]`) is met by varying the air flow, the coolant flow or the air temperature.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import BadValue, InputError
from hxfoam.exchangers.performance import Performance
from hxfoam.model.case import Case, Target
from hxfoam.model.inlet import warmed
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.search import Crossings
from hxfoam.units import celsius

# The search stays between these temperatures, in K, even for a fluid without limits of its own.
COLDEST = 173.15
HOTTEST = 773.15
FASTEST_AIR = 60.0  # in m/s; the upper limit of the search for an air flow
# The spacing of the trial values for a target, in their logarithm: flows double, and temperatures rise by about 25 K.
FLOW_STEP = math.log(2)
TEMPERATURE_STEP = 0.08
# The relative tolerance on a target's duty. It allows for the small jump where the number of elements changes.
DUTY_TOLERANCE = 5e-4


def temperature_limits(fluid: Fluid) -> tuple[float, float]:
    """Return the lowest and highest temperature that the search may try for this fluid, in K."""
    return max(fluid.lowest, COLDEST), min(fluid.highest, HOTTEST)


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
