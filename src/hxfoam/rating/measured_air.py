"""Rating of cores on the inflow that was measured at their faces in a CFD solution, instead of on an estimated one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.model.stream import Stream
from hxfoam.physics.points import stack, take
from hxfoam.rating.core_rater import CoreRater, Model
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.rating.stack import analytic, elements
from hxfoam.rating.system import maldistribution_effect_of


def rate_on(case: Case, exchangers: Sequence[Exchanger], inflows: Sequence[Inflow]) -> Rating:
    """Rate every core on its own inflow, with the analytic and the elements model. The result has no `AirPath`."""
    point = stack([case.operating_point])
    batched = {index: stack([inflow]) for index, inflow in enumerate(inflows)}

    def rate_all(to_rate: Sequence[Exchanger], model: Model) -> list[ResolvedPerformance]:
        rater = CoreRater(case, point, to_rate, model)
        rater.settle(batched)
        return [rater.results[index] for index in batched]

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


def settled_on(
    rating: Rating, known: Mapping[int, ResolvedPerformance], inflows: Mapping[int, Inflow]
) -> dict[int, ResolvedPerformance]:
    """Rate some cores of one point on these inflows with the elements model, with their circuits in balance.

    All mappings are by core index. The other cores of those circuits respond as in their `known` results.
    """
    point, exchangers, results, batched = stack([(rating.point, rating.exchangers, dict(known), dict(inflows))])
    rater = CoreRater(rating.case, point, exchangers, elements, results)
    rater.settle(batched)
    return {index: take(rater.results[index], 0) for index in inflows}


def elements_alone(
    case: Case, exchanger: Exchanger, coolant: Stream, duty: float | None, inflow: Inflow
) -> ResolvedPerformance:
    """Rate one core on this inflow with the elements model, apart from the case's other cores.

    With a `duty` in W, the coolant's inlet temperature is found that gives it.
    """
    core = replace(exchanger.core, coolant=coolant, fixed_duty=duty, fed_by=None)
    alone = replace(case, cores=(core,), circuits=())
    rater = CoreRater(alone, stack([alone.operating_point]), [exchanger], elements)
    rater.settle({0: stack([inflow])})
    return take(rater.results[0], 0)


def elements_of(
    rating: Rating, index: int, result: ResolvedPerformance | None = None
) -> Callable[[Inflow], ResolvedPerformance]:
    """Return one core's elements model as a function of its inflow.

    It meets the core's own fixed duty. Otherwise its coolant enters as in the `rating`, or as in a later `result`.
    """
    core = rating.case.cores[index]
    rated = rating.cores[index]
    coolant = core.coolant
    if rating.case.circuit_of(index):
        coolant = (result or rated.elements).performance.coolant_stream(coolant)
    return partial(elements_alone, rating.case, rated.exchanger, coolant, core.fixed_duty)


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
