"""The curves that a report draws: a core's laws beside their data, the fan against the duct, and convergence."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.monitoring import drop_of, duty_of
from hxfoam.cfd.running.monitors import MonitorHistory
from hxfoam.exchangers.characteristic.heat_table import MeasuredConductance
from hxfoam.exchangers.performance import Performance
from hxfoam.model.data import DropData
from hxfoam.model.duct import Fan
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.porous import PorousFit, drop_terms
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.drive import Drive
from hxfoam.rating.rated import CoreRating
from hxfoam.solving.solution import DuctSolution

SAMPLES = 150  # along a curve
MARGIN = 1.05  # by which a curve runs on beyond its data
# Scattered points are grouped into at most so many bands of coolant flow, none narrower than this in its logarithm.
MOST_BANDS, NARROWEST_BAND = 6, 0.05


@dataclass(frozen=True, eq=False)
class Line:
    """Points in a chart, or a single one."""

    x: Array
    y: Array

    @classmethod
    def of(cls, x: Values, y: Values) -> "Line":
        return cls(np.atleast_1d(floats(x)), np.atleast_1d(floats(y)))


@dataclass(frozen=True, eq=False)
class DropCurve:
    """Δp in Pa against the face velocity at the test's air density, in m/s."""

    law: Line  # with the air not heated
    table: Line
    errors: Line  # the law less the table, as fractions
    was_heated: bool  # whether the core was hot in the test
    operating_point: Line | None


def drop_curve(data: DropData, fit: PorousFit, depth: float, point: Line | None = None) -> DropCurve:
    """The fitted law and its table. `point` is the operating Δp against the mass flux."""
    temperature = float(data.air_inlet.mean())
    density = float(data.air.density(temperature))
    greatest = max(data.mass_flux.max(), point.x.max() if point else 0)
    flux = np.linspace(0, MARGIN * greatest, SAMPLES)
    drops = drop_terms(data.air, flux, depth, temperature, temperature).total(fit.viscous, fit.inertial)
    return DropCurve(
        law=Line(flux / density, drops),
        table=Line(data.mass_flux / density, data.drop),
        errors=Line(data.mass_flux / density, fit.errors),
        was_heated=bool(np.any(data.air_outlet != data.air_inlet)),
        operating_point=Line(point.x / density, point.y) if point else None,
    )


@dataclass(frozen=True, eq=False)
class HeatBand:
    """What is known at about one coolant flow, in W/K against the air's flow in kg/s."""

    coolant_flow: float
    duty_per_kelvin: Line
    ua: Line
    law: Line | None = None  # the UA that the models use


@dataclass(frozen=True, eq=False)
class HeatCurves:
    bands: list[HeatBand]  # of the table, by rising coolant flow
    is_grid: bool  # whether each band's points have the very same coolant flow
    operating_point: HeatBand


def heat_curves(law: MeasuredConductance, result: Performance) -> HeatCurves:
    """A heat table by coolant flow: a grid's own flows, or else bands of them."""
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
        result.coolant_flow,
        duty_per_kelvin=Line.of(result.air_flow, result.effectiveness * result.weaker_capacity),
        ua=Line.of(result.air_flow, result.ua),
    )
    shown = levels[:: 1 + (len(levels) - 1) // MOST_BANDS]
    return HeatCurves([band(level) for level in shown], law.grid is not None, operating_point)


@dataclass(frozen=True, eq=False)
class FanCurves:
    """Static pressure in Pa against the volume flow at the fan, in m³/s."""

    density: float  # at the fan
    fan: Line
    table: Line
    system: Line  # what the duct and the cores need, by the elements model
    has_ram: bool  # whether ram pressure has been taken off that
    operating_points: dict[str, Line]  # by model


def fan_curves(drive: Drive, fan: Fan, paths: dict[str, AirPath]) -> FanCurves:
    """The fan and the system that it works against, where `paths` has each model's air."""
    rated = paths["elements"]
    density = drive.point_on(rated).density
    flows = np.linspace(0, max(fan.curve.flows[-1], MARGIN * drive.point_on(rated).volume_flow), SAMPLES)
    mass_flows = flows * drive.fan_count * density
    points = {model: drive.point_on(path) for model, path in paths.items()}
    return FanCurves(
        density=density,
        fan=Line(flows, drive.rise(flows, density)),
        table=Line(fan.curve.flows, drive.rise(fan.curve.flows, density)),
        system=Line(flows, rated.drop_at(mass_flows) - drive.without_fan(mass_flows)),
        has_ram=bool(drive.case.ram_pressure),
        operating_points={model: Line.of(point.volume_flow, point.rise) for model, point in points.items()},
    )


@dataclass(frozen=True, eq=False)
class Settling:
    """How far one core's figures were from their last values at each iteration, as fractions."""

    core: str
    duty: Line
    drop: Line


def settling(rated: CoreRating, solution: DuctSolution) -> Settling:
    """From the monitors of the solver that carried the heat, and of the one that found the flow."""

    def distance(history: MonitorHistory, figures: Values, scale: float) -> Line:
        values = floats(figures)
        return Line(history.iterations[:-1], np.abs(values[:-1] - values[-1:]) / scale)

    heat = solution.heat_history
    flow = solution.flow_history
    return Settling(
        rated.core.name,
        duty=distance(heat, duty_of(rated, solution.layout, heat.values), rated.analytic.duty_scale),
        drop=distance(flow, drop_of(rated, flow.values), abs(rated.analytic.air_drop)),
    )
