"""The columns of a trace, whose roles are the dotted keys of a case, such as `air.temperature`."""

from dataclasses import replace

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn
from hxfoam.inputs.tables.cells import number_in
from hxfoam.inputs.tables.header_units import ANY_KIND
from hxfoam.inputs.tables.headers import Certainty
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import quantity_of
from hxfoam.units import KINDS

_SAMPLE = 50


def with_bare_numbers_in_si(block: Block, options: TableOptions) -> Block:
    """Give the SI unit to the time or a key that has no unit, as in a case file, and warn of it.

    A temperature still needs its unit. So does a logger's column that the user has mapped to a key.
    """
    if not options.wanted.has_keys:
        return block
    for column in block.columns:
        if column.meaning is None or _has_unit(column, options):
            continue
        kind = quantity_of(column.meaning.role).kind
        is_mapped = column.meaning.certainty == Certainty.STATED
        if kind in (ANY_KIND, "fraction"):
            unit = "-"
        elif kind == "temperature" or is_mapped:
            continue
        else:
            unit = KINDS[kind][0]
            block = block.warning(f"{quoted(column.header)} has no unit, and is taken to be in {unit}")
        block = block.replacing(column, replace(column, meaning=replace(column.meaning, unit=unit)))
    return block


def _has_unit(column: TextColumn, options: TableOptions) -> bool:
    """Return whether a column has a unit in its header, in the options or in its cells."""
    in_cells = any(number.unit for number in map(number_in, column.cells[:_SAMPLE]) if number)
    return bool(column.meaning and column.meaning.unit) or column.role in options.units or in_cells
