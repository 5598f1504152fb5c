"""One side's film coefficient and friction, from the conductance and the core's geometry."""

import numpy as np

from hxfoam.inputs.rig.log import Rig
from hxfoam.model.data import Geometry
from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.core_side import Side, Sides
from hxfoam.workflows.reduce.balance import Figures

LEAST_EFFICIENCY = 1e-3  # of a surface; it only brackets the search for h


def sides_of(rig: Rig) -> Sides | None:
    """The tested core's sides by its correlations, without a reference's correction. None if it has no geometry."""
    if rig.core is None or not isinstance(geometry := rig.core.heat, Geometry):
        return None
    return geometry.construction.sides(rig.arrangement.shares)


def films(points: Figures, rig: Rig, sides: Sides, side: str) -> Figures:
    """h, Re, Nu, j = Nu/(Re·Pr^⅓) and, where its Δp was measured, f of the side "air" or "coolant".

    Properties are at the mean of the stream's inlet and outlet, and Re and Nu are on the hydraulic diameter.
    """
    surface = _surface(sides, side)
    fluid = rig.fluid(side)
    flow = points[f"{side}_mass_flow"]
    properties = fluid.at(np.mean(_ends(points, side), axis=0))
    resistance = _own_resistance(points, rig, sides, side)
    film = _film(surface, resistance)
    reynolds = flow / surface.flow_area * surface.hydraulic_diameter / properties.viscosity
    nusselt = film * surface.hydraulic_diameter / properties.conductivity
    figures = {
        "resistance_share": resistance * points["ua"],
        "h": film,
        "reynolds": reynolds,
        "nusselt": nusselt,
        "j": nusselt / (reynolds * np.cbrt(properties.prandtl)),
    }
    if (drop := points.get(f"{side}_pressure_drop")) is not None:
        figures["f"] = surface.friction_from_drop(drop, flow, fluid, *_ends(points, side))
    return figures


def _surface(sides: Sides, side: str) -> Side:
    return sides.air if side == "air" else sides.coolant


def _ends(points: Figures, side: str) -> tuple[Array, Array]:
    return points[f"{side}_inlet_temperature"], points[f"{side}_outlet_temperature"]


def _own_resistance(points: Figures, rig: Rig, sides: Sides, side: str) -> Array:
    """1/(η·h·A) = 1/UA − the wall's resistance − that which the correlation predicts for the other side, in K/W."""
    other = "coolant" if side == "air" else "air"
    temperature = np.mean(_ends(points, other), axis=0)
    flow = points[f"{other}_mass_flow"]
    wall: Values = 1.0
    if other == "coolant":
        given_up = flow * np.subtract(*map(rig.fluid(other).enthalpy, _ends(points, other)))
        wall = sides.coolant.wall_viscosity(flow, rig.fluid(other), temperature, given_up, _ends(points, side)[0])
    predicted = _surface(sides, other).conductance(flow, rig.fluid(other), temperature, wall)
    return 1 / points["ua"] - sides.wall_resistance - 1 / predicted


def _film(surface: Side, resistance: Array) -> Array:
    """The h for which η(h)·h·A = 1/resistance; NaN where the resistance is not above zero."""
    from scipy.optimize.elementwise import find_root

    is_left = resistance > 0
    effective = 1 / (resistance[is_left] * surface.area)  # η·h
    bracket = effective / 2, effective / LEAST_EFFICIENCY
    film = np.full(resistance.shape, np.nan)
    film[is_left] = find_root(lambda h, goal: h * surface.efficiency(h) - goal, bracket, args=(effective,)).x
    return film
