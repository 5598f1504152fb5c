"""Calibration of the air side's j and f against a tested reference core with similar fins (Pavlů, chapter 4)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.exchangers.characteristic.heat_points import implied_points
from hxfoam.model.core import Box, Core
from hxfoam.model.data import AirDpData, CondenserData, HeatData, ReferenceCore
from hxfoam.physics.numerics import Array, floats, solve_increasing
from hxfoam.surfaces.core_geometry import CorrelationChoice
from hxfoam.surfaces.core_side import CoreSide, CoreSides

# A point does not determine the air side if wall and coolant make up more than this fraction of its resistance.
MOST_INNER_FRACTION = 0.9


@dataclass(frozen=True, eq=False)
class AirSideTest:
    """The air side of a reference core, as reduced from each of its measured points."""

    resistance: Array  # 1/(η·h·A), in K/W; NaN where the duty does not determine it
    temperature: Array  # the air's mean temperature, in K


# Reduces a test. The arguments are the reference data, the tested core, and its sides by the correlations.
ReduceTest = Callable[[ReferenceCore, Core, CoreSides], AirSideTest]


def mean_air_temperature(data: HeatData | CondenserData, duty: Array) -> Array:
    """Return the mean of the air's inlet and outlet temperatures at each point, in K, for these duties in W."""
    return (data.air_inlet + data.air.heated(data.air_inlet, duty / data.air_flow)) / 2


def tested_with_one_phase(reference: ReferenceCore, tested: Core, sides: CoreSides) -> AirSideTest:
    """Return the air-side resistance as the measured 1/UA less the predicted resistances of wall and coolant."""
    data = reference.heat
    assert isinstance(data, HeatData)
    points = implied_points(data, tested)
    duty = points.duty_per_kelvin * (data.coolant_inlet - data.air_inlet)
    coolant = (data.coolant_inlet + data.coolant.heated(data.coolant_inlet, -duty / data.coolant_flow)) / 2
    wall = sides.coolant.wall_viscosity(data.coolant_flow, data.coolant, coolant, duty, data.air_inlet)
    inside = sides.wall_resistance + 1 / sides.coolant.conductance(data.coolant_flow, data.coolant, coolant, wall)
    resistance = np.where(inside * points.ua < MOST_INNER_FRACTION, 1 / points.ua - inside, np.nan)
    return AirSideTest(resistance, mean_air_temperature(data, duty))


def corrected(sides: CoreSides, core: Core, reference: ReferenceCore, reduce_test: ReduceTest) -> CoreSides:
    """Return `sides` with the air's j and f multiplied by the reference core's ratios of measured to predicted.

    The reference core is predicted with the same correlations as the case's core.
    """
    heat = reference.heat
    tested = replace(core, box=Box(core.box.low, floats([reference.construction.size.depth, heat.width, heat.height])))
    names = sides.air.heat.name, sides.air.friction.name
    tested_sides = reference.construction.with_choice(CorrelationChoice(*names)).sides(core.arrangement.pass_fractions)
    if (tested_sides.air.heat.name, tested_sides.air.friction.name) != names:
        cause = "the tested core has another kind of air side"
        raise heat.table.error("", cause, "Use a sibling with the same kind of fin")
    j_ratios = _film_ratios(heat, tested_sides.air, reduce_test(reference, tested, tested_sides))
    f_ratios = _friction_ratios(reference.dp, tested_sides.air, tested.area)
    j_law = sides.air.heat.corrected(*j_ratios, heat.table.file, reference.accuracy)
    f_law = sides.air.friction.corrected(*f_ratios, heat.table.file, reference.accuracy)
    return replace(sides, air=replace(sides.air, heat=j_law, friction=f_law))


def _film_ratios(data: HeatData | CondenserData, side: CoreSide, test: AirSideTest) -> tuple[Array, Array]:
    """Return each point's Reynolds number per metre, and its ratio of measured to predicted film coefficient."""
    for point in np.flatnonzero(np.isnan(test.resistance))[:1]:
        cause = "this duty is about all that the coolant side would allow, so the air side cannot be determined"
        raise data.table.error(data.table.place(int(point)), cause, "Check the point and the tested core's geometry")
    air = data.air.at(test.temperature)
    mass_velocity = data.air_flow / side.free_flow_area
    predicted = side.film(mass_velocity, air)
    measured = solve_increasing(
        lambda h: side.efficiency(h) * h * side.area, 1 / test.resistance, 1e-3 * predicted, 1e3 * predicted
    )
    return mass_velocity / air.viscosity, measured / predicted


def _friction_ratios(data: AirDpData, side: CoreSide, face_area: float) -> tuple[Array, Array]:
    """Return each point's Reynolds number per metre, and its ratio of measured to predicted friction factor."""
    flows = data.mass_flux * face_area
    conditions = flows, data.air, data.air_inlet, data.air_outlet
    measured = side.friction_from_dp(data.dp, *conditions)
    predicted = side.friction_from_dp(side.pressure_drop(*conditions), *conditions)
    for point in np.flatnonzero(measured <= 0)[:1]:
        cause = "this Δp is less than entrance and exit alone would cost"
        raise data.table.error(data.table.place(int(point)), cause, "Check its unit")
    return flows / side.free_flow_area / data.air.viscosity(
        (data.air_inlet + data.air_outlet) / 2
    ), measured / predicted
