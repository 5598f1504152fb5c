"""Reads a `fluid` key: a CoolProp name, constant properties, or a table of properties."""

import numpy as np

from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import ConstantFluidKeys
from hxfoam.keys import TableKeys, Toml, VolumeFlow
from hxfoam.model.stream import check_state
from hxfoam.model.table import Table, group_means
from hxfoam.physics.fluids import AIR_MOLAR_MASS, Fluid, constant_fluid
from hxfoam.physics.library import library_fluid
from hxfoam.physics.numerics import Array, Values, floats

# A property table may be extrapolated by this many kelvin, with a warning.
TABLE_MARGIN = 15.0


def read_fluid(reader: CaseReader, raw: object, place: str, pressure: float) -> Fluid:
    """Return the fluid that the key at `place` defines. A CoolProp fluid is evaluated at `pressure` (Pa, absolute)."""
    if isinstance(raw, str):
        with reader.errors_at(place):
            return library_fluid(raw, pressure)
    if not isinstance(raw, dict):
        raise reader.error(place, f"{quoted(raw)} is not a fluid", "Give a CoolProp name, constants or a table")
    if place not in reader.fluids:
        reader.fluids[place] = _user_defined_fluid(reader, raw, place)
    return reader.fluids[place]


def read_air_fluid(reader: CaseReader, keys: AirKeys, pressure: float) -> Fluid:
    """Return the case's air at this pressure (Pa), which may be that of a test."""
    fluid = read_fluid(reader, keys.fluid, "air.fluid", pressure)
    if np.isnan(fluid.viscosities).any():
        raise reader.error("air.fluid", "the pressure drop needs the air's viscosity", "Add viscosity")
    return fluid


def has_transport_properties(fluid: Fluid) -> bool:
    """Return whether viscosity and conductivity are known, which the correlations need."""
    return not (np.isnan(fluid.viscosities).any() or np.isnan(fluid.conductivities).any())


def _user_defined_fluid(reader: CaseReader, raw: Toml, place: str) -> Fluid:
    """Return a fluid that the user defines by a property table or by constants."""
    if "table" in raw:
        table = reader.table(reader.section(TableKeys, raw, place), place, "properties")
        needed = "temperature", "density", "specific_heat"
        table = table.using(*needed, table.first_of("viscosity", "kinematic_viscosity"), "conductivity")
        return _tabulated(reader.record_table(table.requiring(*needed)))
    keys = reader.section(ConstantFluidKeys, raw, place)
    return constant_fluid(keys.density, keys.specific_heat, keys.viscosity or np.nan, keys.conductivity or np.nan)


def _tabulated(table: Table) -> Fluid:
    """Build a fluid from a property table. Rows at one temperature are averaged; a missing property is NaN."""
    temperatures, group = np.unique(table.positive("temperature"), return_inverse=True)
    if len(temperatures) < 2:
        raise table.error("", "a property table needs two temperatures or more", "Add rows, or give constants")
    unknown = np.full(len(table), np.nan)
    density = table.positive("density")
    viscosity = table.positive("viscosity") if "viscosity" in table else unknown
    if "kinematic_viscosity" in table:
        viscosity = table.positive("kinematic_viscosity") * density
    conductivity = table.positive("conductivity") if "conductivity" in table else unknown
    return Fluid(
        table.file,
        temperatures,
        group_means(group, density),
        group_means(group, table.positive("specific_heat")),
        group_means(group, viscosity),
        group_means(group, conductivity),
        lowest=temperatures[0] - TABLE_MARGIN,
        highest=temperatures[-1] + TABLE_MARGIN,
    )


def checked_temperature(reader: CaseReader, fluid: Fluid, temperature: float, place: str) -> float:
    """Return the temperature (K), or raise an error at `place` if the fluid changes phase or has no data there."""
    with reader.errors_at(place):
        check_state(fluid, temperature)
    return temperature


def volume_to_mass(
    volume: Values, molar_density: float | None, fluid: Fluid, temperature: Values, is_air: bool
) -> Array:
    """Convert a volume flow (m³/s) to a mass flow (kg/s).

    An actual volume flow is taken at the inlet `temperature` (K). A standard one, such as SCFM or Nm³/h, is taken at
    the `molar_density` (mol/m³) of its unit.
    """
    if molar_density is None:
        return volume * fluid.density(temperature)
    molar_mass = fluid.molar_mass or (AIR_MOLAR_MASS if is_air else None)
    if molar_mass is None:
        raise BadValue(f"a standard volume needs a named gas, which {fluid.name} is not", "Give the mass flow")
    return floats(volume * molar_density * molar_mass)


def volume_flow_to_mass(reader: CaseReader, volume: VolumeFlow, fluid: Fluid, temperature: Values, place: str) -> Array:
    """Return the mass flow (kg/s) at each of these temperatures, for the volume flow of the key at `place`."""
    volumes = np.full(np.shape(temperature), volume.value)
    with reader.errors_at(place):
        return volume_to_mass(volumes, volume.molar_density, fluid, temperature, is_air=place.startswith("air."))
