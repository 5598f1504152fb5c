"""Checks columns of temperatures whose headers are not recognised. One may be an inlet's, on which the duty depends."""

import re

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.cells import first_filled, number_in, rough_value
from hxfoam.inputs.tables.header_units import table_unit
from hxfoam.inputs.tables.headers import recognise
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import words_of
from hxfoam.inputs.tables.unused_columns import unit_of_header
from hxfoam.model.table import Table, in_words
from hxfoam.physics.numerics import Array
from hxfoam.units import ATMOSPHERE, celsius

# Two values of a temperature agree within this many kelvin, and two of a density within this fraction.
SAME_KELVIN = 1.0
_SAME_DENSITY = 0.03
_AIR_GAS_CONSTANT = 287.05  # J/(kg·K)
_AIR_INLET = "air_inlet_temperature"
_COOLANT_INLET = "coolant_inlet_temperature"
_AIR_OUTLET = "air_outlet_temperature"
# The temperatures on which a table's result depends, by its purpose.
_RELEVANT_TEMPERATURES = {
    "heat": (_COOLANT_INLET, _AIR_INLET),
    "pressure drop": (_AIR_INLET, _AIR_OUTLET),
    "coolant pressure drop": (_COOLANT_INLET,),
    "condenser test": (_AIR_INLET,),
}
# Headers that certainly name something else: a solid, the humidity, one stream's change, or an uncertainty.
_OTHER_THING = re.compile(
    r"\b(wall|fins?|surface|motor(?! in| out)|bearing|dew ?point|wet ?bulb|wb|drop|rise|subcool\w*|superheat\w*"
    r"|uncertainty|tolerance|error|deviation|ci95|sd|stdev)\b"
)
_TEMPERATURE_NAME = re.compile(r"(?i:temp)|^T(?:$|[\d_ ])")
_DIFFERENCE = re.compile(r"\b(diff\w*|delta|dt|[ie]td)\b")
_SCALES = "degC", "degF", "K"


def ask_about_temperatures(table: Table, block: Block, options: TableOptions) -> None:
    """Raise an error for an unused column of temperatures that agrees with no condition of the test."""
    for column in block.columns:
        if column.role is None and (units := _possible_units(column, block)) and len(numbers := _numbers(column)):
            if options.purpose == "fan":
                _compare_with_density(column, [_in_si(numbers, unit) for unit in units], table, block, options)
            else:
                _compare_with_inlets(column, units, table, block, options)


def _name(column: TextColumn) -> str:
    return " ".join(words_of(column.header))


def _possible_units(column: TextColumn, block: Block) -> tuple[str, ...]:
    """Return the temperature units that a column may have: every scale if it states none, () if it is no inlet's."""
    name = _name(column)
    is_at_a_temperature = re.search(r"(@|\bat)\s*-?\d", column.header) is not None  # "Q at 80 °C"
    if _OTHER_THING.search(name) or is_at_a_temperature:
        return ()
    unit = unit_of_header(column.header) or _unit_in_cells(column)
    if not unit:
        return _SCALES if _TEMPERATURE_NAME.search(column.header) else ()
    is_lettered = unit == "C" and any(other.header.endswith(" B") for other in block.columns)  # "Core B", "Core C"
    return (unit,) if table_unit(unit, "temperature") and not is_lettered else ()


def _unit_in_cells(column: TextColumn) -> str:
    """Return the unit of cells such as "100 °C" or "100 C", but not the letter of a model such as "10F"."""
    cell = first_filled(column.cells)
    cell_number = number_in(cell)
    return cell_number.unit if cell_number and not re.fullmatch(r"\d+[A-Z]", cell) else ""


def _numbers(column: TextColumn) -> Array:
    """Return a column's numbers, with NaN for other cells. The array is empty if no cell has a number."""
    numbers = np.array([rough_value(cell) for cell in column.cells], float)
    return numbers[:0] if np.isnan(numbers).all() else numbers


def _in_si(numbers: Array, unit: str, kind: str = "temperature") -> Array:
    parsed = table_unit(unit, kind)
    return parsed.to_si(numbers) if parsed else np.full(len(numbers), np.nan)


def _agree(values: Array, condition: Array | float) -> bool:
    distances = np.abs(values - condition)
    return bool(np.isfinite(distances).any() and np.nanmean(distances) <= SAME_KELVIN)


def _compare_with_inlets(
    column: TextColumn, units: tuple[str, ...], table: Table, block: Block, options: TableOptions
) -> None:
    lacking = [role for role in _RELEVANT_TEMPERATURES.get(options.purpose, ()) if role not in table]
    if _AIR_OUTLET in lacking and "duty" in table:
        lacking.remove(_AIR_OUTLET)
    known_as = recognise(column.header, "rig log")  # such as the air's inlet, in a table of the coolant's Δp
    if not lacking or (known_as and known_as.role not in lacking):
        return
    conditions: dict[str, Array | float] = dict(options.subject.temperatures)
    conditions |= {role: table.values(role) for role in table.columns if role.endswith("temperature")}
    numbers = _numbers(column)
    if any(_agree(_in_si(numbers, unit), condition) for unit in units for condition in conditions.values()):
        return
    if _DIFFERENCE.search(_name(column)) and {_AIR_INLET, _COOLANT_INLET} <= conditions.keys():
        between_inlets = np.abs(conditions[_COOLANT_INLET] - conditions[_AIR_INLET])
        if any(_agree(_in_si(numbers, unit, "temperature difference"), between_inlets) for unit in units):
            return
    if _DIFFERENCE.search(_name(column)) and "inlet_difference" in options.wanted.roles:
        lacking = ["inlet_difference"]
    stated = [f"{in_words(role)} {celsius(float(np.nanmean(values)))}" for role, values in conditions.items()]
    known = ", ".join(stated) or "none is stated"
    cause = f"{_describe_column(column)}, which agrees with no condition of the test ({known})"
    choices = " or ".join(options.example("columns", {role: column.name}) for role in lacking)
    raise UnreadableTable(block.header_place, cause, f"Say what it is, with {choices}. {_or_ignore(column, options)}")


def _compare_with_density(
    column: TextColumn, readings: list[Array], table: Table, block: Block, options: TableOptions
) -> None:
    """Raise an error if a temperature in a fan's table contradicts the air density that is assumed for its test."""
    assumed = options.subject.assumed_density
    if assumed is None or "density" in table:
        return
    densities = [ATMOSPHERE / (_AIR_GAS_CONSTANT * max(float(np.nanmean(kelvin)), 1.0)) for kelvin in readings]
    if all(abs(density / assumed - 1) > _SAME_DENSITY for density in densities):
        cause = f"{_describe_column(column)}, but the curve is taken as measured in air of {assumed:g} kg/m³"
        remedy = f"Give the test's table_density, which at this temperature and 1 atm is {densities[0]:.3f} kg/m3"
        raise UnreadableTable(block.header_place, cause, f"{remedy}. {_or_ignore(column, options)}")


def _describe_column(column: TextColumn) -> str:
    low = np.nanmin(_numbers(column))
    high = np.nanmax(_numbers(column))
    return f"the column {quoted(column.name)} says {low:g}" + (f" to {high:g}" if high > low else "")


def _or_ignore(column: TextColumn, options: TableOptions) -> str:
    return f"If it is something else, leave it out with {options.example('ignore', column.name)}"
