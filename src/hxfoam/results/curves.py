"""The curves that a report draws: a core's fits with their data, the fan and system curves, and convergence."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.monitoring import monitored_duty, monitored_pressure_drop
from hxfoam.cfd.running.monitors import MonitorHistory
from hxfoam.exchangers.characteristic.heat_table import MeasuredConductance
from hxfoam.exchangers.performance import Performance
from hxfoam.model.data import AirDpData
from hxfoam.model.duct import Fan
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.porous import PorousFit, pressure_drop_terms
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.fan_and_ram import AirDrive
from hxfoam.rating.result import CoreRating
from hxfoam.solving.solution import DuctSolution

SAMPLES = 150  # points along a curve
MARGIN = 1.05  # the factor by which a curve extends beyond its data
# Scattered points are grouped into at most this many bands of coolant flow, each at least this wide in ln(flow).
MOST_BANDS, NARROWEST_BAND = 6, 0.05


@dataclass(frozen=True, eq=False)
class Line:
    """The points of one curve in a chart, or a single point."""

    x: Array
    y: Array

    @classmethod
    def of(cls, x: Values, y: Values) -> "Line":
        return cls(np.atleast_1d(floats(x)), np.atleast_1d(floats(y)))


@dataclass(frozen=True, eq=False)
class PressureDropCurve:
    """The air's pressure drop in Pa against the face velocity at the test's air density, in m/s."""

    law: Line  # the fitted pressure-drop law, for unheated air
    table: Line
    errors: Line  # (law − table) / table
    was_heated: bool  # whether the core was hot in the test
    operating_point: Line | None


def pressure_drop_curve(data: AirDpData, fit: PorousFit, depth: float, point: Line | None = None) -> PressureDropCurve:
    """Return the fitted law and its table. `point` is the operating point, as pressure drop against mass flux."""
    temperature = float(data.air_inlet.mean())
    density = float(data.air.density(temperature))
    highest_flux = max(data.mass_flux.max(), point.x.max() if point else 0)
    flux = np.linspace(0, MARGIN * highest_flux, SAMPLES)
    pressure_drops = pressure_drop_terms(data.air, flux, depth, temperature, temperature).total(
        fit.viscous, fit.inertial
    )
    return PressureDropCurve(
        law=Line(flux / density, pressure_drops),
        table=Line(data.mass_flux / density, data.dp),
        errors=Line(data.mass_flux / density, fit.errors),
        was_heated=bool(np.any(data.air_outlet != data.air_inlet)),
        operating_point=Line(point.x / density, point.y) if point else None,
    )


@dataclass(frozen=True, eq=False)
class HeatBand:
    """The heat transfer in a narrow band of coolant flow, in W/K against the air's mass flow in kg/s."""

    coolant_flow: float
    duty_per_kelvin: Line
    ua: Line
    law: Line | None = None  # the UA curve that the models use


@dataclass(frozen=True, eq=False)
class HeatCurves:
    """A heat-rejection table as a family of curves, with the operating point."""

    bands: list[HeatBand]  # of the table, by rising coolant flow
    is_grid: bool  # whether each band's points have the very same coolant flow
    operating_point: HeatBand


def heat_curves(law: MeasuredConductance, result: Performance) -> HeatCurves:
    """Group a heat-rejection table by coolant flow: by its own flows if it is a grid, and otherwise into bands."""
    points = law.points
    flows = np.linspace(0, MARGIN * max(points.air_flow.max(), result.air_flow), SAMPLES)
    labels = np.log(points.coolant_flow)
    if law.grid is None:
        labels = np.round((labels - labels.min()) / max(np.ptp(labels) / (MOST_BANDS - 1), NARROWEST_BAND))
    levels = np.unique(labels)

    def band(level: float) -> HeatBand:
        members = np.flatnonzero(labels == level)
        members = members[np.argsort(points.air_flow[members])]
        air_flow = points.air_flow[members]
        coolant_flow = float(np.median(points.coolant_flow[members]))
        return HeatBand(
            coolant_flow,
            duty_per_kelvin=Line(air_flow, points.duty_per_kelvin[members]),
            ua=Line(air_flow, points.ua[members]),
            law=Line(flows, law.at(flows, coolant_flow)),
        )

    operating_point = HeatBand(
        float(result.coolant_flow),
        duty_per_kelvin=Line.of(result.air_flow, result.effectiveness * result.min_capacity),
        ua=Line.of(result.air_flow, result.ua),
    )
    shown = levels[:: 1 + (len(levels) - 1) // MOST_BANDS]
    return HeatCurves([band(level) for level in shown], law.grid is not None, operating_point)


@dataclass(frozen=True, eq=False)
class FanCurves:
    """The fan and system curves, as static pressure in Pa against the volume flow at the fan in m³/s."""

    density: float  # kg/m³, at the fan
    fan: Line
    table: Line
    system: Line  # the system curve of the duct and the cores, by the elements model
    has_ram: bool  # whether ram pressure has been subtracted from the system curve
    operating_points: dict[str, Line]  # by model


def fan_curves(drive: AirDrive, fan: Fan, paths: dict[str, AirPath]) -> FanCurves:
    """Return the fan and system curves, with the operating point of each model in `paths`."""
    rated = paths["elements"]
    density = drive.point_on(rated).density
    flows = np.linspace(0, max(fan.curve.flows[-1], MARGIN * drive.point_on(rated).volume_flow), SAMPLES)
    mass_flows = flows * drive.fan_count * density
    points = {model: drive.point_on(path) for model, path in paths.items()}
    return FanCurves(
        density=float(density),
        fan=Line(flows, drive.rise(flows, density)),
        table=Line(fan.curve.flows, drive.rise(fan.curve.flows, density)),
        system=Line(flows, floats(rated.dp_at(mass_flows) - drive.pressure_without_fan(mass_flows))),
        has_ram=bool(drive.case.ram_pressure),
        operating_points={model: Line.of(point.volume_flow, point.rise) for model, point in points.items()},
    )


@dataclass(frozen=True, eq=False)
class MonitorConvergence:
    """The relative difference of a core's duty and pressure drop from their final values, at each iteration."""

    core: str
    duty: Line
    pressure_drop: Line


def monitor_convergence(rated: CoreRating, solution: DuctSolution) -> MonitorConvergence:
    """Return a core's convergence history, from the monitors of the heat solver and of the flow solver."""

    def distance(history: MonitorHistory, figures: Values, scale: float) -> Line:
        values = floats(figures)
        return Line(history.iterations[:-1], np.abs(values[:-1] - values[-1:]) / scale)

    heat = solution.heat_history
    flow = solution.flow_history
    return MonitorConvergence(
        rated.core.name,
        duty=distance(heat, monitored_duty(rated, solution.layout, heat.values), float(rated.analytic.duty_scale)),
        pressure_drop=distance(flow, monitored_pressure_drop(rated, flow.values), abs(float(rated.analytic.air_dp))),
    )
