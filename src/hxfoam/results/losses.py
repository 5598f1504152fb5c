"""What its installation costs a core, found by rating the core with one adverse effect added at a time."""

from dataclasses import dataclass

import numpy as np

from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.model.data import HeatData
from hxfoam.model.stream import Stream
from hxfoam.physics.points import at_one_point
from hxfoam.rating.measured_air import elements_alone, with_flow_scaled
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.results.case_results import CaseResults
from hxfoam.results.free_point import free_flows_in_duct, free_flows_in_user_case
from hxfoam.units import ZERO_CELSIUS

# A table whose air flows differ by less than this fraction is a datasheet's one rated flow.
SAME_FLOW = 0.01
# A core in uniform inflow has losses only if its air flow differs from the reference by more than this fraction.
NOTABLE_FLOW = 0.002


@dataclass(frozen=True)
class ReferenceFlow:
    """The air flow that a core would have without its installation."""

    mass_flow: float  # in kg/s
    source: str  # "datasheet" or "fan"


@dataclass(frozen=True)
class DutyLosses:
    """The five changes that lead, in this order, from a core's `ideal` figure to its `installed` one.

    That figure is the elements model's duty in W, at the actual coolant inlet. With a fixed duty, it is the coolant's
    inlet temperature in °C, and the changes are in K.
    """

    is_temperature: bool
    reference: ReferenceFlow | None  # None if none is known; `ideal` is then at the actual air flow
    actual_flow: float  # in kg/s
    ideal: float  # with uniform coolant flow, in uniform inflow at the case's air temperature and the reference flow
    air_flow: float
    preheating: float
    recirculation: float
    air_maldistribution: float
    coolant_maldistribution: float
    installed: float


def installation_losses(results: CaseResults) -> dict[str, DutyLosses]:
    """Return the losses by core. A core with uniform flows, whose air flow is not reduced, has none."""
    rating = results.rating
    if results.saved_air:
        free_flows = results.saved_air.free_flows()
    else:
        free_flows = free_flows_in_user_case(results.flow) if results.flow else free_flows_in_duct(rating)
    losses = {}
    for core in results.cores:
        free_flow = free_flows.get(core.name)
        reference = _reference_flow(rating.case, core.rated.core, free_flow)
        actual = float(core.rated.elements.performance.air_flow)
        has_other_flow = reference is not None and abs(actual / reference.mass_flow - 1) > NOTABLE_FLOW
        if has_other_flow or core.rated.core.split or not core.has_uniform_inflow:
            losses[core.name] = duty_losses(rating, core.rated, results.recirculated_warming(core), free_flow)
    return losses


def _reference_flow(case: Case, core: Core, free_flow: float | None) -> ReferenceFlow | None:
    """Return the datasheet's air flow, or else `free_flow`. A flow that the case states is no installation's doing."""
    heat = core.heat
    is_found = case.flow is not None or case.is_driven or case.is_open
    is_found |= case.saved_air is not None and not case.saved_air.points[0].is_flow_given
    if is_found and isinstance(heat, HeatData) and np.ptp(heat.air_flow) < SAME_FLOW * heat.air_flow.max():
        return ReferenceFlow(float(heat.air_flow.mean()) * core.area / (heat.width * heat.height), "datasheet")
    return None if free_flow is None else ReferenceFlow(free_flow, "fan")


def duty_losses(
    rating: Rating, rated: CoreRating, recirculated_warming: float, free_flow: float | None = None
) -> DutyLosses:
    """Return a core's losses.

    `recirculated_warming` is the rise in its air inlet temperature by recirculation, in K, and `free_flow` its air flow
    at its fan's free point, in kg/s.
    """
    actual = rated.elements.performance
    inflow = rated.elements.face.inflow
    is_temperature = rating.case.has_given_heat(rating.case.index_of(rated.core.name, "cores"))
    coolant = actual.coolant_stream(rated.core.coolant)
    exchanger = rated.exchanger.with_uniform_coolant()

    def figure_in(air: Inflow) -> float:
        mean = air.mean(rating.point.air)
        if is_temperature:
            return _inlet_for_duty(rating.case, exchanger, air, coolant, float(actual.duty)) - ZERO_CELSIUS
        return float(at_one_point(exchanger.resolved, mean, air, coolant).performance.duty)

    intake = inflow.mean(rating.point.air).temperature
    in_fresh_air = inflow.made_uniform(rating.point.air.temperature)
    ideal = fresh = figure_in(in_fresh_air)
    if reference := _reference_flow(rating.case, rated.core, free_flow):
        ideal = figure_in(with_flow_scaled(in_fresh_air, reference.mass_flow / float(inflow.net_flow)))
    preheated = figure_in(inflow.made_uniform(intake - recirculated_warming))
    warmed = figure_in(inflow.made_uniform(intake))
    installed = float(actual.coolant_inlet - ZERO_CELSIUS if is_temperature else actual.duty)
    in_actual_inflow = figure_in(inflow) if rated.core.split else installed
    return DutyLosses(
        is_temperature=is_temperature,
        reference=reference,
        actual_flow=float(inflow.net_flow),
        ideal=ideal,
        air_flow=fresh - ideal,
        preheating=preheated - fresh,
        recirculation=warmed - preheated,
        air_maldistribution=in_actual_inflow - warmed,
        coolant_maldistribution=installed - in_actual_inflow,
        installed=installed,
    )


def _inlet_for_duty(case: Case, exchanger: Exchanger, inflow: Inflow, coolant: Stream, duty: float) -> float:
    """Return the coolant's inlet temperature in K that gives `duty` in W.

    Beyond the coolant's boiling or freezing point, the duty is taken to keep its slope ε·C_min.
    """
    result = elements_alone(case, exchanger, coolant, duty, inflow).performance
    slope = result.effectiveness * result.min_capacity
    return float(result.coolant_inlet + ((duty - result.duty) / slope if slope > 0 else 0.0))
