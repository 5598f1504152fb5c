"""The update of the round fans' settings, which moves each fan towards the operating point on its curve."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.fans import FanSettings
from hxfoam.exchangers.core_cells import Mismatch
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.duct_flow import inlet_mass_flow, inlet_total_pressure
from hxfoam.measure.round_fans import MeasuredFan, measure_fans
from hxfoam.measure.shroud_heat import ShroudHeat, inlet_warming, shroud_heat
from hxfoam.mesh.region import Region
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.air_path import AirPath, FanPoint, Recirculation
from hxfoam.rating.result import Rating
from hxfoam.solving.generated_case.settings import FLOW_TOLERANCE

# A fan's discharge temperature may differ from its intake temperature by this fraction of the air's temperature rise.
TEMPERATURE_TOLERANCE = 0.005
# Slopes are finite differences over this fraction of the flow.
DIFFERENCE_STEP = 0.01
# No coupling iteration changes a fan's flow by more than this fraction.
MAX_FLOW_STEP = 0.3


@dataclass(frozen=True, eq=False)
class ShroudEvaluation:
    """The outcome of one coupling iteration in a duct with round fans."""

    path: AirPath  # its pressure drop is the one that the fans and the ram pressure overcome
    updated_settings: FanSettings
    mismatches: list[Mismatch]  # the errors in the settings that the solution was computed with


def evaluate_shroud(rating: Rating, air: Region, fields: AirFields) -> ShroudEvaluation:
    """Measure the air path through a case with round fans, and update the fans' settings."""
    case = rating.case
    assert case.shroud is not None
    centres = air.mesh.rough_centres(air.mesh.face_geometry(np.arange(len(air.mesh.owner)))[0])
    fans = measure_fans(case, case.shroud, air, fields, centres, rating.drive.swirl)
    mass_flow = inlet_mass_flow(air)
    inlet_pressure = inlet_total_pressure(case, air)
    heat = shroud_heat(case, case.shroud, fields, centres, mass_flow)
    fan_points = [(fan.volume_flow, fan.pressure_rise, fan.density, fan.intake_temperature) for fan in fans]
    point = FanPoint(*np.mean(fan_points, axis=0))
    curve = rating.paths["elements"].dp_at
    recirculation = Recirculation(heat.recirculated, heat.recirculated_rise)
    path = AirPath(mass_flow, point.rise + inlet_pressure, heat.outlet, curve, point, recirculation)
    return ShroudEvaluation(path, *_update_fan_settings(rating, air, fans, path, heat, inlet_pressure))


def _update_fan_settings(
    rating: Rating, air: Region, fans: list[MeasuredFan], path: AirPath, heat: ShroudHeat, inlet_pressure: float
) -> tuple[FanSettings, list[Mismatch]]:
    """Return the settings for the next coupling iteration, and the errors in those of this one."""
    case = rating.case
    assert case.shroud is not None and path.fan is not None
    target_pressure = float(rating.drive.pressure_without_fan(path.mass_flow))
    flows = floats([fan.volume_flow for fan in fans])
    steps = _flow_steps(rating, fans, target_pressure - inlet_pressure)
    warming, target_warming = inlet_warming(case, air)
    missing_warming = target_warming - warming
    temperatures = floats([fan.intake_temperature for fan in fans]) + (0.0 if case.shroud.pulls else missing_warming)
    settings = FanSettings(flows + steps, temperatures, target_pressure, heat.behind, target_warming)

    temperature_rise = max(abs(float(heat.behind - case.air.temperature)), 1.0)
    flow_error = float(np.abs(steps / flows).max())
    temperature_error = max(abs(fan.intake_temperature - fan.discharge_temperature) for fan in fans) / temperature_rise
    pressure_error = (inlet_pressure - target_pressure) / max(abs(float(path.dp)), abs(float(path.fan.rise)), 1.0)
    recirculation_error = heat.excess / temperature_rise
    warming_error = missing_warming / temperature_rise
    mismatches = [
        Mismatch("a fan's flow differs from its operating point", flow_error, FLOW_TOLERANCE),
        Mismatch("a fan's discharge temperature differs from its intake's", temperature_error, TEMPERATURE_TOLERANCE),
        Mismatch(
            "the inlet pressure differs from the ram pressure less the duct's loss", pressure_error, 2 * FLOW_TOLERANCE
        ),
        Mismatch(
            "the recirculating air's temperature differs from the leaving air's", recirculation_error, FLOW_TOLERANCE
        ),
        Mismatch(
            "the heat that blows out of the inlet differs from that returned there", warming_error, FLOW_TOLERANCE
        ),
    ]
    return settings, mismatches


def _flow_steps(rating: Rating, fans: list[MeasuredFan], inlet_pressure_change: float) -> Array:
    """Return the Newton step in each fan's volume flow, in m³/s, given the coming change in inlet pressure in Pa.

    The residual is the pressure rise on the fan's curve less the measured one. It falls with the fan's flow for three
    reasons: the slope of the curve, the dynamic pressure at this disc relative to the others, and the pressure drop of
    the cores. Each fan is assumed to draw through its own part of the cores, as in a shallow shroud, where a common
    plenum would make the steps overshoot. The cores' slope is the rated one, and affects only the rate of convergence.
    """
    drive = rating.drive
    shroud = rating.case.shroud
    assert shroud is not None
    flows = floats([fan.volume_flow for fan in fans])
    densities = floats([fan.density for fan in fans])
    rises = floats([fan.pressure_rise for fan in fans])
    on_curve = drive.rise(flows, densities)
    curve_slopes = np.maximum(on_curve - drive.rise(flows * (1 + DIFFERENCE_STEP), densities), 0) / (
        DIFFERENCE_STEP * flows
    )
    disc_slopes = shroud.dynamic_pressure(flows, densities) / flows
    system_slope = _system_slope(rating)
    jacobian = np.diag(curve_slopes + disc_slopes + len(fans) * system_slope) - disc_slopes.mean() / len(fans)
    steps = np.linalg.solve(jacobian, on_curve + inlet_pressure_change - rises)
    return np.clip(steps, -MAX_FLOW_STEP * flows, MAX_FLOW_STEP * flows)


def _system_slope(rating: Rating) -> float:
    """Return the slope of the system curve at the rated operating point, in Pa per m³/s of all fans together."""
    path = rating.paths["elements"]
    drive = rating.drive
    point = drive.point_on(path)
    volume_flows = drive.fan_count * point.volume_flow * floats([1, 1 + DIFFERENCE_STEP])
    required_rises = path.dp_at(volume_flows * point.density) - drive.pressure_without_fan(volume_flows * point.density)
    return max(float(np.diff(required_rises)[0] / np.diff(volume_flows)[0]), 0.0)
