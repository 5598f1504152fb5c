"""Rating cores on the air that was measured at their faces, in place of a duct's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Resolved
from hxfoam.model.case import Case
from hxfoam.model.stream import Stream
from hxfoam.physics.points import stack, take
from hxfoam.rating.rated import CoreRating, Rating
from hxfoam.rating.stack import Model, analytic, elements, rate_core
from hxfoam.rating.system import unevenness

MOST_TURNS = 100  # of cores that feed one another
TOLERANCE = 1e-6


def rate_on(case: Case, exchangers: Sequence[Exchanger], inflows: Sequence[Inflow]) -> Rating:
    """Both models of every core on its own air. The rating has no air path."""
    point = stack([case.operating_point])
    batched = [stack([inflow]) for inflow in inflows]

    def solved(own: Sequence[Exchanger], model: Model) -> list[Resolved]:
        results: dict[int, Resolved] = {}
        for _ in range(MOST_TURNS if any(core.fed_by for core in case.cores) else 1):
            before = [result.performance.duty for result in results.values()]
            for index, exchanger in enumerate(own):
                results[index] = rate_core(case, point, exchanger, model, batched[index], results)
            if before and np.allclose(before, [one.performance.duty for one in results.values()], TOLERANCE):
                break
        return list(results.values())

    resolved = solved(exchangers, elements)
    refitted = [exchanger.refitted(result) for exchanger, result in zip(exchangers, resolved, strict=True)]
    if any(exchanger.characteristic.sides for exchanger in exchangers):
        resolved = solved(refitted, elements)
    lumped = solved(refitted, analytic)
    cores = tuple(
        CoreRating(exchanger, coarse.performance, fine, unevenness(exchanger, point.air, fine, coolant))
        for exchanger, coarse, fine, coolant in zip(refitted, lumped, resolved, point.coolants, strict=True)
    )
    return take(Rating(case, point, cores, {}), 0)


def elements_on(case: Case, exchanger: Exchanger, known: Mapping[int, Resolved], inflow: Inflow) -> Resolved:
    """One core's elements model on this air. `known` are results by index: its feeder's, and its own as a guess."""
    point, batch, results = stack([(case.operating_point, inflow, dict(known))])
    return take(rate_core(case, point, exchanger, elements, batch, results), 0)


def unheated_drop(rated: CoreRating, air: Stream) -> float:
    """The core's law in air that keeps the temperature of `air`, as the mean by mass flow over its face, in Pa."""
    inflow = rated.elements.face.inflow
    drops = rated.characteristic.air_drop(air.fluid, inflow.mass_flux, air.temperature, air.temperature)
    return float(np.average(drops, weights=np.abs(inflow.flows)))


def heating_factor(rated: CoreRating, air: Stream) -> float:
    """The core's Δp in the air as it is heated, over that in unheated `air` at the same mass flow."""
    return float(rated.elements.performance.air_drop) / unheated_drop(rated, air)


def with_flow_scaled(inflow: Inflow, factor: float) -> Inflow:
    return replace(inflow, mass_flux=inflow.mass_flux * factor)
