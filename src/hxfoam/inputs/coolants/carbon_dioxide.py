"""Decides whether a core with CO₂, under any of its names, is a condenser or a gas cooler."""

import re

from hxfoam.errors import BadValue
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.core import CoolantKeys
from hxfoam.keys import Toml, need
from hxfoam.physics.refrigerant_library import MAX_SUPERHEAT, library_refrigerant
from hxfoam.units import ZERO_CELSIUS, to_si

CARBON_DIOXIDE = "R744"
# CO₂ can condense in air only between these pressures, in Pa. Below them its dew point is under −40 °C, and above them
# it is supercritical.
LOWEST_PRESSURE = 10e5
CRITICAL_PRESSURE = 73.773e5


def is_carbon_dioxide(name: object) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(r"co[2₂]|r[- ]?744|carbon ?dioxide", name.strip().lower()))


def may_condense(reader: CaseReader, keys: CoolantKeys, place: str) -> bool:
    """Return whether CO₂, given by its pressure and temperature, has a dew point above the air's temperature.

    Return False if the core has data that only a single-phase model can use. It is then rated as a gas cooler, and
    refused later if the gas would condense.
    """
    pressure = need(keys.pressure)
    if not (keys.mass_flow and LOWEST_PRESSURE < pressure < CRITICAL_PRESSURE):
        return False
    if reader.is_format_1:  # in format 1, only the name R744 made it a refrigerant
        return keys.fluid.strip().lower().startswith("r")
    if not reader.document:  # a point of a sweep; this error makes the caller load it as a whole case
        raise reader.error(place, "whether CO2 condenses depends on the air", "Give the whole case")
    refrigerant = library_refrigerant(CARBON_DIOXIDE)
    dew_point = float(refrigerant.at(pressure).dew_point)
    is_tabulated = pressure <= refrigerant.pressures[-1] and need(keys.temperature) <= dew_point + MAX_SUPERHEAT
    name = place.removeprefix("cores.").removesuffix(".coolant")
    return (
        is_tabulated and dew_point > _air_temperature(reader.document) and not _needs_one_phase(reader.document, name)
    )


def _air_temperature(document: Toml) -> float:
    """Return the air temperature of the case in K, or 0 °C if it is a profile or cannot be read."""
    try:
        return to_si(document["air"]["temperature"], "temperature")
    except (BadValue, KeyError, TypeError):
        return ZERO_CELSIUS


def _needs_one_phase(document: Toml, name: str) -> bool:
    """Return whether this core needs a single-phase coolant: it has a table or an effectiveness, or feeds another."""
    cores = [core for core in document["cores"].values() if isinstance(core, dict)]
    feeds = any(isinstance(core.get("coolant"), dict) and core["coolant"].get("fed_by") == name for core in cores)
    this_core = document["cores"][name]
    return (
        feeds
        or "coolant_pressure_drop" in this_core
        or (isinstance(this_core.get("heat"), dict) and "ua" not in this_core["heat"])
    )
