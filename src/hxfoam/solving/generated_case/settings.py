"""The update of a generated case's settings: its air flow, coolant inlets and heat sources."""

from collections.abc import Iterator

from hxfoam.cfd.coolants import CouplingSettings
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.stream import Stream
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.inverse import next_inlet_temperature
from hxfoam.rating.limits import Limit
from hxfoam.rating.result import Rating

# A solution has not converged while a relative error in its settings is above these.
DENSITY_TOLERANCE = 0.005
FLOW_TOLERANCE = 0.002
DUTY_TOLERANCE = 0.001


def update_settings(
    rating: Rating, cores: list[MeasuredCore], path: AirPath
) -> tuple[CouplingSettings, list[Mismatch]]:
    """Return the settings for the next coupling iteration, and the errors in those of this one."""
    case = rating.case
    flow = case.air.mass_flow
    mismatches = []
    if case.shroud:
        flow = path.mass_flow
    elif case.is_driven:
        flow = rating.drive.flow(path.dp_at, case.air.temperature, path.outlet_temperature, path.mass_flow)
        mismatches.append(
            Mismatch("the air flow differs from its operating point", float(path.mass_flow / flow - 1), FLOW_TOLERANCE)
        )
    for index, measured in enumerate(cores):
        mismatches += [*measured.mismatches, *_coolant_mismatches(case, cores, index)]
    coolants = tuple(_updated_coolant(case, cores, index) for index in range(len(cores)))
    return CouplingSettings(
        float(flow), coolants, tuple(need(measured.required_fields) for measured in cores)
    ), mismatches


def _coolant_mismatches(case: Case, cores: list[MeasuredCore], index: int) -> Iterator[Mismatch]:
    """Yield the error in an inlet temperature set by a fixed duty or an upstream core, as a fraction of the duty."""
    core, result = case.cores[index], cores[index].cfd.performance
    if core.fixed_duty is not None:
        error = float((result.duty - core.fixed_duty) / result.duty_scale)
        is_overheated = error < 0 and Limit(case, case.operating_point, index).is_stopped({index: result})
        yield Mismatch(f"{core.name} misses its duty", 0.0 if is_overheated else error, DUTY_TOLERANCE)
    if (feeder := case.feeder_of(core)) is not None:
        temperature_error = result.coolant_inlet - cores[feeder].cfd.performance.coolant_outlet
        size = temperature_error * result.effectiveness * result.min_capacity / result.duty_scale
        yield Mismatch(
            f"the coolant entering {core.name} differs from that leaving {core.fed_by}", float(size), DUTY_TOLERANCE
        )


def _updated_coolant(case: Case, cores: list[MeasuredCore], index: int) -> Stream:
    """Return a core's coolant inlet for the next coupling iteration.

    The outlet of an upstream core is corrected for the coming change in that core's own inlet, by dT_out/dT_in = 1 −
    ε·C_min/C_coolant.
    """
    core, measured = case.cores[index], cores[index]
    if core.fixed_duty is not None:
        return measured.coolant.at(
            next_inlet_temperature(core.coolant.fluid, measured.cfd.performance, core.fixed_duty)
        )
    if (feeder := case.feeder_of(core)) is None:
        return core.coolant
    result, source = cores[feeder].cfd.performance, _updated_coolant(case, cores, feeder)
    outlet_sensitivity = 1 - result.effectiveness * result.min_capacity / result.coolant_capacity
    outlet = result.coolant_outlet + outlet_sensitivity * (source.temperature - result.coolant_inlet)
    return core.coolant.fed(outlet, source.mass_flow)
