"""A core's heat capacity: as stated, or that of the solids and the coolant in its geometry."""

from dataclasses import dataclass

from hxfoam.model.core import Core
from hxfoam.model.data import Geometry


@dataclass(frozen=True)
class Material:
    """A material of tubes and fins. A geometry names none, so it is recognised by its thermal conductivity."""

    name: str
    least_conductivity: float  # in W/(m·K)
    density: float  # in kg/m³
    specific_heat: float  # in J/(kg·K)


# From the best conductor to the worst, with round values near room temperature.
MATERIALS = (
    Material("copper", 250.0, 8930.0, 385.0),
    Material("aluminium", 130.0, 2700.0, 900.0),
    Material("brass", 80.0, 8530.0, 380.0),
    Material("steel", 5.0, 7900.0, 480.0),
    Material("polymer", 0.0, 1100.0, 1700.0),
)


@dataclass(frozen=True)
class HeatCapacity:
    """A heat capacity in J/K, and where it comes from."""

    value: float
    origin: str


def heat_capacity_of(core: Core) -> HeatCapacity:
    """Return the stated heat capacity, or else Σ ρ·c·V over the tubes, the fins and the coolant in the tubes.

    Tanks, headers, bends and side plates are not part of a geometry. A core without a geometry has no capacity.
    """
    if core.heat_capacity is not None:
        return HeatCapacity(core.heat_capacity, "stated")
    if not isinstance(core.heat, Geometry):
        return HeatCapacity(0.0, "none")
    geometry = core.heat.construction.geometry
    solids = [(_material(solid.conductivity), solid.volume) for solid in geometry.solids() if solid.volume]
    inside = geometry.sides(core.arrangement.pass_fractions).coolant
    coolant = core.coolant.fluid.at(core.coolant.temperature)
    contents = inside.free_flow_area * inside.length * float(coolant.density * coolant.specific_heat)
    metal = sum(material.density * material.specific_heat * volume for material, volume in solids)
    names = dict.fromkeys(material.name for material, _ in solids)
    return HeatCapacity(metal + contents, f"geometry ({', '.join([*names, 'coolant'])})")


def _material(conductivity: float) -> Material:
    return next(material for material in MATERIALS if conductivity >= material.least_conductivity)
