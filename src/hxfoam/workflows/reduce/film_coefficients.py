"""The film coefficient and friction factor of one side, from the measured UA and the core's geometry."""

import numpy as np
from scipy.optimize.elementwise import find_root

from hxfoam.inputs.rig.log import Rig
from hxfoam.model.data import Geometry
from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.core_side import CoreSide, CoreSides
from hxfoam.workflows.reduce.balance import Quantities

MIN_SURFACE_EFFICIENCY = 1e-3  # the lowest surface efficiency considered; it only brackets the search for h


def sides_of(rig: Rig) -> CoreSides | None:
    """Return the tested core's two sides with their uncorrected correlations, or None if it has no geometry."""
    if rig.core is None or not isinstance(geometry := rig.core.heat, Geometry):
        return None
    return geometry.construction.sides(rig.arrangement.pass_fractions)


def films(points: Quantities, rig: Rig, sides: CoreSides, side: str) -> Quantities:
    """Return h, Re, Nu, j = Nu/(Re·Pr^⅓) and, if its Δp was measured, f for the side "air" or "coolant".

    Properties are at the mean of the stream's inlet and outlet, and Re and Nu are on the hydraulic diameter.
    """
    surface = _surface(sides, side)
    fluid = rig.fluid(side)
    flow = points[f"{side}_mass_flow"]
    properties = fluid.at(np.mean(_inlet_and_outlet(points, side), axis=0))
    resistance = _side_resistance(points, rig, sides, side)
    film = _film_coefficient(surface, resistance)
    reynolds = flow / surface.pass_flow_area * surface.hydraulic_diameter / properties.viscosity
    nusselt = film * surface.hydraulic_diameter / properties.conductivity
    quantities = {
        "resistance_share": resistance * points["ua"],
        "h": film,
        "reynolds": reynolds,
        "nusselt": nusselt,
        "j": nusselt / (reynolds * np.cbrt(properties.prandtl)),
    }
    if (pressure_drop := points.get(f"{side}_pressure_drop")) is not None:
        quantities["f"] = surface.friction_from_dp(pressure_drop, flow, fluid, *_inlet_and_outlet(points, side))
    return quantities


def _surface(sides: CoreSides, side: str) -> CoreSide:
    return sides.air if side == "air" else sides.coolant


def _inlet_and_outlet(points: Quantities, side: str) -> tuple[Array, Array]:
    """Return a stream's inlet and outlet temperatures, in K."""
    return points[f"{side}_inlet_temperature"], points[f"{side}_outlet_temperature"]


def _side_resistance(points: Quantities, rig: Rig, sides: CoreSides, side: str) -> Array:
    """Return this side's thermal resistance in K/W.

    It is 1/(η·h·A) = 1/UA − R_wall − R_other, where the other side's resistance comes from its correlation.
    """
    other = "coolant" if side == "air" else "air"
    temperature = np.mean(_inlet_and_outlet(points, other), axis=0)
    flow = points[f"{other}_mass_flow"]
    wall_viscosity: Values = 1.0
    if other == "coolant":
        coolant_duty = flow * np.subtract(*map(rig.fluid(other).enthalpy, _inlet_and_outlet(points, other)))
        wall_viscosity = sides.coolant.wall_viscosity(
            flow, rig.fluid(other), temperature, coolant_duty, _inlet_and_outlet(points, side)[0]
        )
    predicted = _surface(sides, other).conductance(flow, rig.fluid(other), temperature, wall_viscosity)
    return 1 / points["ua"] - sides.wall_resistance - 1 / predicted


def _film_coefficient(surface: CoreSide, resistance: Array) -> Array:
    """Return the h in W/(m²·K) for which η(h)·h·A = 1/resistance. It is NaN where the resistance is not positive."""
    is_positive = resistance > 0
    effective = 1 / (resistance[is_positive] * surface.area)  # η·h
    bracket = effective / 2, effective / MIN_SURFACE_EFFICIENCY
    film = np.full(resistance.shape, np.nan)
    film[is_positive] = find_root(lambda h, goal: h * surface.efficiency(h) - goal, bracket, args=(effective,)).x
    return film
