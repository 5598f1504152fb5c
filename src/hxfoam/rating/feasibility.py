"""Feasibility checks: errors for operating points that are physically impossible or outside what is modelled.

Each error is a `ConditionalMessage`, which applies to those operating points of a batch where its condition holds.
"""

from collections.abc import Iterator

import numpy as np

from hxfoam.errors import BadValue, InputError, bad_input
from hxfoam.exchangers.characteristic.ranges import CHOKED
from hxfoam.exchangers.face import FACE
from hxfoam.model.case import Case
from hxfoam.model.stream import state_error
from hxfoam.physics.fluids import Fluid, dew_point
from hxfoam.physics.points import ConditionalMessage, PerPoint
from hxfoam.rating.circuit_results import has_no_flow, missed_heat
from hxfoam.rating.limits import Limit, elements_results
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.units import celsius


def feasibility_errors(batch: Rating) -> Iterator[ConditionalMessage[InputError]]:
    """Yield all errors for a batch of operating points, the most fundamental first."""
    yield from (ConditionalMessage(True, lambda error=error: error) for error in air_path_errors(batch.case))
    yield from core_errors(batch)


def air_path_errors(case: Case) -> Iterator[InputError]:
    """Yield the errors that prevent the case's air flow from being estimated, at any operating point."""
    file = case.source.file
    if case.user_mesh:
        yield from case.user_mesh.errors
    if case.is_open and case.is_driven:
        cause = "the mesh is an open domain, and all of its air would be driven, not only that through the cores"
        yield bad_input(file, "fan" if case.fan else "air.ram_pressure", cause, "Give air.velocity, or use [flow]")
    if case.flow and not case.flow.states_air_flow:
        remedy = "Use `hxfoam run`, or `hxfoam post CASE --zone Z --case FILE`; or give air.velocity at the cores' face"
        yield bad_input(file, "flow", "the air's flow is known only once the case is solved", remedy)


def core_errors(batch: Rating) -> Iterator[ConditionalMessage[InputError]]:
    """Yield the errors in the cores' own results, whether their inflow was estimated or taken from a CFD solution."""
    file = batch.case.source.file
    for index in range(len(batch.cores)):
        for place, note in _core_errors(batch, index):
            yield note.mapped(lambda error, place=place: error.at(file, place))  # type: ignore[misc]


def _core_errors(batch: Rating, index: int) -> Iterator[tuple[str, ConditionalMessage[BadValue]]]:
    """Yield one core's errors, each with the case-file key that it concerns."""
    rated = batch.cores[index]
    air = batch.point.air
    coolant = batch.point.coolants[index]
    limit = Limit(batch.case, batch.point, index)
    is_in_named_circuit = limit.circuit_name is not None
    place = f"circuits.{limit.circuit_name}" if is_in_named_circuit else f"cores.{rated.core.name}.coolant"
    outlets = rated.elements.face.air_outlet
    yield "air", _choking_error(rated, air.pressure)
    has_flow = ~has_no_flow(batch, index)
    for note in rated.exchanger.errors(rated.elements, coolant):
        yield f"cores.{rated.core.name}.coolant", note.only_where(has_flow)
    if (dew := dew_point(air.temperature, batch.case.relative_humidity)) is not None:
        yield "air.relative_humidity", _condensation_error(rated.core.name, outlets.min(axis=FACE), dew)
    is_stopped = limit.is_stopped(elements_results(batch))  # a failed limit says so
    if limit.circuit and limit.heat is not None and index == limit.circuit.first:
        conditions = batch.point.conditions_of(batch.case, limit.circuit)
        missed = missed_heat(limit.circuit, conditions, elements_results(batch), is_stopped)
        yield f"{place}.{'heat' if is_in_named_circuit else 'duty'}", missed
    coldest, hottest = rated.elements.coolant_range
    yield place, _fluid_range_error(coolant.fluid, coldest, np.where(is_stopped, coolant.fluid.highest, hottest))
    yield "air", _fluid_range_error(air.fluid, outlets.min(axis=FACE), outlets.max(axis=FACE))


def _choking_error(rated: CoreRating, pressure: PerPoint) -> ConditionalMessage[BadValue]:
    """Return an error for the points at which the air loses too much of its absolute `pressure` in the core."""

    def make_error(relative_dp: float) -> BadValue:
        cause = f"this flow would lose {relative_dp:.0%} of the air's pressure in {rated.core.name}"
        return BadValue(cause, "Check the flow, the core's size and their units")

    relative_dp = rated.analytic.air_dp / pressure
    return ConditionalMessage((relative_dp > CHOKED) | np.isnan(relative_dp), make_error, relative_dp)


def _condensation_error(name: str, coldest: PerPoint, dew: PerPoint) -> ConditionalMessage[BadValue]:
    """Return an error for the points at which the core cools the air below its dew point."""

    def make_error(coldest: float, dew: float) -> BadValue:
        cause = f"{name} would cool the air to {celsius(coldest)}, below its dew point of {celsius(dew)}"
        return BadValue(f"{cause}; wet cores are not modelled", "Use a warmer coolant")

    return ConditionalMessage(coldest < dew - 1e-6, make_error, coldest, dew)


def _fluid_range_error(fluid: Fluid, coldest: PerPoint, hottest: PerPoint) -> ConditionalMessage[BadValue]:
    """Return an error for the points at which a fluid boils, condenses, freezes or leaves its property table."""

    def make_error(coldest: float, hottest: float) -> BadValue | None:
        error = state_error(fluid, coldest, hottest)
        return error and BadValue(f"inside the core, {error.cause}", error.remedy)

    return ConditionalMessage((coldest < fluid.lowest) | (hottest > fluid.highest), make_error, coldest, hottest)
