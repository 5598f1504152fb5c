"""Columns of temperatures whose headers are not understood. One may be an inlet's, and then decides the duty."""

import re

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, Strip, Unreadable
from hxfoam.inputs.tables.cells import figure_in, first_filled, rough_value
from hxfoam.inputs.tables.header_units import table_unit
from hxfoam.inputs.tables.headers import recognise
from hxfoam.inputs.tables.leftovers import unit_of_header
from hxfoam.inputs.tables.options import Options
from hxfoam.inputs.tables.roles import words_of
from hxfoam.model.table import Table, spoken
from hxfoam.physics.numerics import Array
from hxfoam.units import ATMOSPHERE, celsius

# Two statements of a temperature agree within so many kelvin, and those of a density within this fraction.
SAME_KELVIN = 1.0
_SAME_DENSITY = 0.03
_AIR_GAS_CONSTANT = 287.05  # J/(kg·K)
_AIR_INLET = "air_inlet_temperature"
_COOLANT_INLET = "coolant_inlet_temperature"
_AIR_OUTLET = "air_outlet_temperature"
# By the table's purpose: the temperatures that shape its result.
_DECIDING = {
    "heat": (_COOLANT_INLET, _AIR_INLET),
    "pressure drop": (_AIR_INLET, _AIR_OUTLET),
    "coolant pressure drop": (_COOLANT_INLET,),
    "condenser test": (_AIR_INLET,),
}
# Headers that name something else for certain: a solid, the humidity, one stream's change, or an uncertainty.
_OTHER_THING = re.compile(
    r"\b(wall|fins?|surface|motor(?! in| out)|bearing|dew ?point|wet ?bulb|wb|drop|rise|subcool\w*|superheat\w*"
    r"|uncertainty|tolerance|error|deviation|ci95|sd|stdev)\b"
)
_TEMPERATURE_NAME = re.compile(r"(?i:temp)|^T(?:$|[\d_ ])")
_DIFFERENCE = re.compile(r"\b(diff\w*|delta|dt|[ie]td)\b")
_SCALES = "degC", "degF", "K"


def ask_about_temperatures(table: Table, block: Block, options: Options) -> None:
    """Raise a question for a column of temperatures that was left out, and agrees with no condition of the test."""
    for strip in block.strips:
        if strip.role is None and (units := _possible_units(strip, block)) and len(numbers := _numbers(strip)):
            if options.purpose == "fan":
                _compare_with_density(strip, [_in_si(numbers, unit) for unit in units], table, block, options)
            else:
                _compare_with_inlets(strip, units, table, block, options)


def _name(strip: Strip) -> str:
    return " ".join(words_of(strip.header))


def _possible_units(strip: Strip, block: Block) -> tuple[str, ...]:
    """No unit unless the column may hold an inlet's temperature; every scale if its header states none."""
    name = _name(strip)
    is_at_a_temperature = re.search(r"(@|\bat)\s*-?\d", strip.header) is not None  # "Q at 80 °C"
    if _OTHER_THING.search(name) or is_at_a_temperature:
        return ()
    unit = unit_of_header(strip.header) or _unit_in_cells(strip)
    if not unit:
        return _SCALES if _TEMPERATURE_NAME.search(strip.header) else ()
    is_lettered = unit == "C" and any(other.header.endswith(" B") for other in block.strips)  # "Core B", "Core C"
    return (unit,) if table_unit(unit, "temperature") and not is_lettered else ()


def _unit_in_cells(strip: Strip) -> str:
    """That of "100 °C" or "100 C", but not the letter of a model such as "10F"."""
    cell = first_filled(strip.cells)
    figure = figure_in(cell)
    return figure.unit if figure and not re.fullmatch(r"\d+[A-Z]", cell) else ""


def _numbers(strip: Strip) -> Array:
    """NaN for a cell without a number; empty if no cell has one."""
    numbers = np.array([rough_value(cell) for cell in strip.cells], float)
    return numbers[:0] if np.isnan(numbers).all() else numbers


def _in_si(numbers: Array, unit: str, kind: str = "temperature") -> Array:
    found = table_unit(unit, kind)
    return found.to_si(numbers) if found else np.full(len(numbers), np.nan)


def _agree(values: Array, condition: Array | float) -> bool:
    distances = np.abs(values - condition)
    return bool(np.isfinite(distances).any() and np.nanmean(distances) <= SAME_KELVIN)


def _compare_with_inlets(strip: Strip, units: tuple[str, ...], table: Table, block: Block, options: Options) -> None:
    lacking = [role for role in _DECIDING.get(options.purpose, ()) if role not in table]
    if _AIR_OUTLET in lacking and "duty" in table:
        lacking.remove(_AIR_OUTLET)
    known_as = recognise(strip.header, "rig log")  # such as the air's inlet, in a table of the coolant's Δp
    if not lacking or (known_as and known_as.role not in lacking):
        return
    conditions: dict[str, Array | float] = dict(options.subject.temperatures)
    conditions |= {role: table.values(role) for role in table.columns if role.endswith("temperature")}
    numbers = _numbers(strip)
    if any(_agree(_in_si(numbers, unit), condition) for unit in units for condition in conditions.values()):
        return
    if _DIFFERENCE.search(_name(strip)) and {_AIR_INLET, _COOLANT_INLET} <= conditions.keys():
        between_inlets = np.abs(conditions[_COOLANT_INLET] - conditions[_AIR_INLET])
        if any(_agree(_in_si(numbers, unit, "temperature difference"), between_inlets) for unit in units):
            return
    if _DIFFERENCE.search(_name(strip)) and "inlet_difference" in options.wanted.roles:
        lacking = ["inlet_difference"]
    stated = [f"{spoken(role)} {celsius(float(np.nanmean(values)))}" for role, values in conditions.items()]
    cause = f"{_says(strip)}, which agrees with no condition of the test ({', '.join(stated) or 'none is stated'})"
    choices = " or ".join(options.example("columns", {role: strip.name}) for role in lacking)
    raise Unreadable(block.header_place, cause, f"Say what it is, with {choices}. {_or_ignore(strip, options)}")


def _compare_with_density(strip: Strip, readings: list[Array], table: Table, block: Block, options: Options) -> None:
    """A fan's case states no temperature of its test, but takes a density that implies one."""
    assumed = options.subject.assumed_density
    if assumed is None or "density" in table:
        return
    densities = [ATMOSPHERE / (_AIR_GAS_CONSTANT * max(float(np.nanmean(kelvin)), 1.0)) for kelvin in readings]
    if all(abs(density / assumed - 1) > _SAME_DENSITY for density in densities):
        cause = f"{_says(strip)}, but the curve is taken as measured in air of {assumed:g} kg/m³"
        remedy = f"Give the test's table_density, which at this temperature and 1 atm is {densities[0]:.3f} kg/m3"
        raise Unreadable(block.header_place, cause, f"{remedy}. {_or_ignore(strip, options)}")


def _says(strip: Strip) -> str:
    low = np.nanmin(_numbers(strip))
    high = np.nanmax(_numbers(strip))
    return f"the column {quoted(strip.name)} says {low:g}" + (f" to {high:g}" if high > low else "")


def _or_ignore(strip: Strip, options: Options) -> str:
    return f"If it is something else, leave it out with {options.example('ignore', strip.name)}"
