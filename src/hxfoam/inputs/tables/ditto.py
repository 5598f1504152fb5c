"""Fills cells that mean "as above": ditto marks, and the gaps left by merged cells in a sheet saved as text."""

import itertools
from dataclasses import replace

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.cells import holds_number, is_ditto
from hxfoam.inputs.tables.options import TableOptions

# A column of conditions with this fraction of empty cells is taken as written once for each group of rows.
_LEAST_EMPTY = 0.3


def with_ditto_filled(block: Block, options: TableOptions) -> Block:
    """Copy the cell above into each ditto mark, and into the gaps of a condition that is given once for each group."""
    if options.wanted.is_log:
        return block
    for column in block.columns:
        is_grouped = _is_given_once_a_group(column, block, options)
        if not is_grouped and not any(map(is_ditto, column.cells)):
            continue
        cells: list[str] = []
        for cell in column.cells:
            is_as_above = is_ditto(cell) or (is_grouped and not cell)
            cells.append(cells[-1] if is_as_above and cells else cell)
        block = block.replacing(column, replace(column, cells=cells))
        if is_grouped and column.role:
            block = block.warning(f"the empty cells of {quoted(column.name)} were taken to repeat the one before")
    return block


def _is_given_once_a_group(column: TextColumn, block: Block, options: TableOptions) -> bool:
    """Return whether a column's empty cells repeat the value above.

    Results are never repeated, nor is a table's only flow. Raise an error if the column's first cell is empty.
    """
    filled = [cell for cell in column.cells if cell]
    if not filled or len(filled) > (1 - _LEAST_EMPTY) * len(column.cells):
        return False
    if column.role is None:
        return bool(column.cells[0]) and (len(set(filled)) > 1 or not holds_number(filled[0]))
    results = {*options.wanted.needs[-1], "duty", "air_outlet_temperature", "coolant_outlet_temperature"}
    if column.role in results or len(block.roles - results) < 2 or options.purpose in ("properties", "surface"):
        return False
    if not column.cells[0]:
        cause = f"{quoted(column.name)} has values in only some rows, and it is not clear which rows each holds for"
        raise UnreadableTable(block.place(0, column), cause, "Write it in every row, or in the first row of each group")
    return not any(a and a == b for a, b in itertools.pairwise(column.cells))
