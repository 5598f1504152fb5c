"""Checks for a test condition that a table and the keys beside it both state, but with different values."""

import re
from collections.abc import Iterator

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.tables.cells import rough_value
from hxfoam.inputs.tables.header_units import table_unit
from hxfoam.inputs.tables.headers import split_of
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.unused_temperatures import SAME_KELVIN
from hxfoam.keys import TableKeys, VolumeFlow
from hxfoam.model.table import Table, in_words
from hxfoam.physics.numerics import Array, Values
from hxfoam.units import ATMOSPHERE

# Two values agree if they are within this fraction of each other. Temperatures use SAME_KELVIN instead.
SAME_FRACTION = 0.03
# The range of barometric pressures, in Pa, and the altitude in m up to which the pressure agrees with 1 atm.
_LOWEST_BAROMETER = 55e3
_HIGHEST_BAROMETER = 110e3
_NEGLIGIBLE_ALTITUDE = 250.0
# The key that states each role.
_KEYS = {
    "air_inlet_temperature": "air_temperature",
    "coolant_inlet_temperature": "coolant_temperature",
    "coolant_mass_flow": "coolant_mass_flow",
    "coolant_volume_flow": "coolant_volume_flow",
    "barometric_pressure": "air_pressure",
    "speed": "table_speed",
    "density": "table_density",
}
# These have one value for the whole table, so a column cannot replace the key.
_ONE_VALUE = ("barometric_pressure", "speed", "density")


def differ(role: str, values: Values, stated: Values) -> bool:
    """Return whether the values differ from the stated ones, on average, by more than rounding explains."""
    distance = np.abs(np.asarray(values) - stated)
    is_temperature = role.endswith(("temperature", "difference"))
    allowed = SAME_KELVIN if is_temperature else SAME_FRACTION * np.mean(stated)
    return bool(np.isfinite(distance).any() and np.nanmean(distance) > allowed)


def check_keys(table: Table, keys: TableKeys, options: TableOptions) -> Iterator[str]:
    """Yield a warning for each contradiction, saying which value is used.

    A column overrides a key, and a key overrides a note in the table's title. Raise an error if a column contradicts a
    key that it cannot replace.
    """
    for role, key in _KEYS.items():
        stated = getattr(keys, key, None)
        stated = stated.value if isinstance(stated, VolumeFlow) else stated
        name = f"--{key.replace('_', '-')}" if options.by_flags else key
        if stated is None:
            continue
        if key == "air_pressure":
            _check_barometer(table, stated, name)
        if role in table and differ(role, table.values(role), stated):
            description = _describe_column(table, role)
            if role in _ONE_VALUE:
                raise table.error("", f"{description}, but {name} does not", f"Give that value as {name}")
            if key in keys.model_fields_set:
                yield f"{table.file}: {description}, and is used instead of {name}."
        elif role not in table and role in table.notes and differ(role, table.notes[role].value, stated):
            note = quoted(table.notes[role].text)
            yield f"{table.file}: the note {note} gives another {in_words(role)} than {name}, which is used."
    for own, other in (("mass", "volume"), ("volume", "mass")):
        role = f"coolant_{own}_flow"
        if role in table and getattr(keys, f"coolant_{other}_flow", None):
            yield f"{table.file}: {_describe_column(table, role)}, and is used instead of coolant_{other}_flow."


def _describe_column(table: Table, role: str) -> str:
    """Describe a column's range of values, for a message."""
    column = table.columns[role]
    low = np.nanmin(column.written)
    high = np.nanmax(column.written)
    values = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    return f"the column {quoted(column.header)} says {values} {column.unit_text}"


def check_density(table: Table, density: Array) -> None:
    """Refuse a column of air density that disagrees with the test's pressure and temperature."""
    if "density" in table and differ("density", float(np.nanmean(table.values("density"))), density.mean()):
        cause = f"{_describe_column(table, 'density')}, but the test's air has {density.mean():.3f} kg/m³"
        raise table.error("", cause, "Give the air's temperature and pressure in the test")


def check_face(table: Table, width: float, height: float) -> None:
    """Refuse a column that gives the tested core another width or height than the case does."""
    for side, stated in (("width", width), ("height", height)):
        for header, sizes in _constants(table, rf"((core|face|test)[ _])?{side}", "length"):
            if all(differ(side, size, stated) for size in sizes):
                says = f"the column {quoted(header)} says {table.labels[header]}"
                cause = f"{says}, but the tested core is taken as {1e3 * stated:g} mm"
                raise table.error("", cause, f"Give the tested core's {side}; in a case file that is test_{side}")


def _check_barometer(table: Table, stated: float, name: str) -> None:
    """Refuse a constant column of ambient pressure, or of altitude, that contradicts the stated pressure.

    Any constant pressure in the barometric range is taken for the ambient one, whatever its header.
    """
    for header, pressures in _constants(table, r"((air|test|inlet|static)[ _])*(pressure|p)", "pressure"):
        likely = [pressure for pressure in pressures if _LOWEST_BAROMETER < pressure < _HIGHEST_BAROMETER]
        if likely and differ("pressure", likely[0], stated):
            cause = f"the column {quoted(header)} says {table.labels[header]}, but {name} does not"
            raise table.error("", cause, f"Give that value as {name}")
    for header, heights in _constants(table, "altitude|elevation", "length"):
        if stated == ATMOSPHERE and max(heights) > _NEGLIGIBLE_ALTITUDE:
            cause = f"the column {quoted(header)} says {table.labels[header]}, but the test is taken as at sea level"
            raise table.error("", cause, f"Give the test's {name}")


def _constants(table: Table, name: str, kind: str) -> Iterator[tuple[str, list[float]]]:
    """Yield the header of each constant column that matches `name` and has a unit of this kind, and its SI values.

    There is one value for each reading of the decimal mark.
    """
    for header, text in table.labels.items():
        split = split_of(header, kind)
        unit = table_unit(split.unit, kind) if split and re.fullmatch(name, split.name, re.IGNORECASE) else None
        numbers = [number for grouped in (False, True) if (number := rough_value(text, grouped))]
        if unit and numbers:
            yield header, [unit.to_si(number) for number in numbers]
