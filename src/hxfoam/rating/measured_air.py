"""Rating of cores on the inflow that was measured at their faces in a CFD solution, instead of on an estimated one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, floats
from hxfoam.physics.points import stack, take
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.rating.stack import Model, analytic, elements, rate_core
from hxfoam.rating.system import maldistribution_effect_of

# The most iterations over cores that are in series on the coolant side.
MOST_ITERATIONS = 100
TOLERANCE = 1e-6  # relative, on their duties


def rate_on(case: Case, exchangers: Sequence[Exchanger], inflows: Sequence[Inflow]) -> Rating:
    """Rate every core on its own inflow, with the analytic and the elements model. The result has no `AirPath`."""
    point = stack([case.operating_point])
    batched = [stack([inflow]) for inflow in inflows]

    def rate_all(to_rate: Sequence[Exchanger], model: Model) -> list[ResolvedPerformance]:
        results: dict[int, ResolvedPerformance] = {}
        for _ in range(MOST_ITERATIONS if any(core.fed_by for core in case.cores) else 1):
            previous = _duties(results)
            for index, exchanger in enumerate(to_rate):
                results[index] = rate_core(case, point, exchanger, model, batched[index], results)
            if previous.size and np.allclose(previous, _duties(results), TOLERANCE):
                break
        return list(results.values())

    resolved = rate_all(exchangers, elements)
    refitted = [exchanger.refitted(result) for exchanger, result in zip(exchangers, resolved, strict=True)]
    if any(exchanger.characteristic.sides for exchanger in exchangers):
        resolved = rate_all(refitted, elements)
    lumped = rate_all(refitted, analytic)
    cores = tuple(
        CoreRating(
            exchanger,
            lumped_result.performance,
            resolved_result,
            maldistribution_effect_of(exchanger, point.air, resolved_result, coolant),
        )
        for exchanger, lumped_result, resolved_result, coolant in zip(
            refitted, lumped, resolved, point.coolants, strict=True
        )
    )
    return take(Rating(case, point, cores, {}), 0)


def _duties(results: Mapping[int, ResolvedPerformance]) -> Array:
    return floats([result.performance.duty for result in results.values()])


def elements_on(
    case: Case, exchanger: Exchanger, known: Mapping[int, ResolvedPerformance], inflow: Inflow
) -> ResolvedPerformance:
    """Rate one core on this inflow with the elements model.

    `known` holds earlier results by core index. That of the core upstream in the coolant circuit gives the coolant's
    inlet state, and the core's own serves as a first guess.
    """
    point, batch, results = stack([(case.operating_point, inflow, dict(known))])
    return take(rate_core(case, point, exchanger, elements, batch, results), 0)


def isothermal_dp(rated: CoreRating, air: Stream) -> float:
    """Return the core's air pressure drop in Pa for isothermal flow at the temperature of `air`.

    It is the mass-flow-weighted mean over the face.
    """
    inflow = rated.elements.face.inflow
    dp = rated.characteristic.air_dp(air.fluid, inflow.mass_flux, air.temperature, air.temperature)
    return float(np.average(dp, weights=np.abs(inflow.flows)))


def heating_factor(rated: CoreRating, air: Stream) -> float:
    """Return the ratio of the core's air pressure drop with heat transfer to that in isothermal flow of `air`."""
    return float(rated.elements.performance.air_dp) / isothermal_dp(rated, air)


def with_flow_scaled(inflow: Inflow, factor: float) -> Inflow:
    """Return the inflow with every mass flux multiplied by `factor`."""
    return replace(inflow, mass_flux=inflow.mass_flux * factor)
