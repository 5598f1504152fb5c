"""Cuts a sheet into regions, where one table ends and another begins, before any of them is read."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hxfoam.inputs.tables.block import Block, TextColumn
from hxfoam.inputs.tables.cells import first_filled, holds_number, is_number, is_words, rough_value
from hxfoam.inputs.tables.header_units import is_unit
from hxfoam.inputs.tables.headers import has_unit, recognise
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.sheet import Worksheet, has_two_numbers

# A sheet with more rows than this is taken for a log, with no other table beside it.
LONGEST_DATA_SHEET = 5000
# Two columns are the same flow in different units if their ratio varies by less than this factor.
_MOST_RATIO_SPREAD = 1.3


def regions(sheet: Worksheet, options: TableOptions) -> list[Worksheet]:
    """Return the parts of a sheet that are separated by empty columns or by new headers."""
    return [part for side in _side_by_side(sheet) for band in _stacked(side, options) for part in _side_by_side(band)]


def _side_by_side(sheet: Worksheet) -> list[Worksheet]:
    """Cut at empty columns, unless the numbers on both sides stand in the same rows, as they do in one listing."""
    if sheet.delimiter == " " or len(sheet.rows) > LONGEST_DATA_SHEET:
        return [sheet]
    rows = [row for row in sheet.rows if any(map(holds_number, row))]
    filled = {column for row in rows for column, cell in enumerate(row) if cell}
    starts = [column for column in sorted(filled) if column - 1 not in filled]
    width = max(map(len, sheet.rows), default=0)
    cuts = [0]
    rows_before: set[int] = set()
    for start, stop in itertools.pairwise([*starts, width]):
        with_numbers = {index for index, row in enumerate(rows) if any(map(holds_number, row[start:stop]))}
        is_across = any(is_labelled(row[cuts[-1] : start]) or is_labelled(row[start:stop]) for row in rows[:2])
        if with_numbers and rows_before and (with_numbers != rows_before or is_across):
            cuts.append(start)
        rows_before = with_numbers or rows_before
    if len(cuts) == 1:
        return [sheet]
    return [sheet.between_columns(start, stop) for start, stop in itertools.pairwise([*cuts, width])]


def _stacked(sheet: Worksheet, options: TableOptions) -> list[Worksheet]:
    """Cut below the last row of numbers before each new header, so that a title stays with its table."""
    cuts = [0]
    last_data: int | None = None
    is_small = len(sheet.rows) <= LONGEST_DATA_SHEET
    for index, is_data in enumerate(sheet.is_data):
        if last_data is not None and (is_small or not is_data) and _starts_table(sheet, index, last_data, options):
            cuts.append(_after_last_point(sheet, last_data, index))
            last_data = None
        if is_data and _is_point(sheet, index):
            last_data = index
    return [sheet.between_rows(start, stop) for start, stop in itertools.pairwise([*cuts, len(sheet.rows)])]


def _is_point(sheet: Worksheet, index: int) -> bool:
    """Return whether a numeric row is a point, and not a title such as "60 L/min" above each of two tables."""
    row = sheet.rows[index]
    if sheet.delimiter == " ":
        return holds_number(row[-1])
    has_neighbour = sum(sheet.is_data[max(index - 1, 0) : index + 2]) > 1
    return has_neighbour or (any(map(is_number, row)) and not is_labelled(row))


def _after_last_point(sheet: Worksheet, last_data: int, header: int) -> int:
    """Return the index after a table's last point. Rows that begin with a number are its incomplete points."""
    points = [index for index in range(last_data, header) if holds_number(first_filled(sheet.rows[index]))]
    has_neighbour = [index for index in points if len(sheet.rows[index]) > 1]
    return max([last_data, *has_neighbour]) + 1


def _starts_table(sheet: Worksheet, index: int, last_data: int, options: TableOptions) -> bool:
    row = sheet.rows[index]
    if sheet.is_data[index]:  # a matrix's top row, or the first of a transposed table
        follows_gap = sheet.lines[index] > sheet.lines[index - 1] + 1 or not any(sheet.rows[index - 1])
        is_apart = follows_gap or not is_labelled(sheet.rows[last_data])
        return is_apart and (is_labelled(row) or "\\" in first_filled(row))
    if sheet.delimiter == " ":
        return has_two_units(row)
    headers = [cell for cell in row if cell and not holds_number(cell)]
    return sum(_looks_like_header(cell, options) for cell in headers) >= 2


def has_two_units(words: list[str]) -> bool:
    """Return whether a line that was split at spaces has two units, and so is a header."""
    return sum(is_unit(word) for word in words if word != "in" and len(word) > 1) >= 2


def _looks_like_header(cell: str, options: TableOptions) -> bool:
    return has_unit(cell) or re.search(r"[\[(].+[\])]$", cell) is not None or options.meaning(cell) is not None


def is_labelled(row: list[str]) -> bool:
    """Return whether a row is a name with a unit, followed by numbers."""
    label = " ".join(itertools.takewhile(lambda cell: not holds_number(cell), row)).strip()
    return (
        bool(label) and (is_words(label) or "(" in label or "[" in label) and has_unit(label) and has_two_numbers(row)
    )


def split_at_second_flow(block: Block) -> Iterator[Block]:
    """Split tables that are side by side with aligned rows. One table has only one flow column for each stream."""
    flows: dict[str, int] = {}
    for index, column in enumerate(block.columns):
        side = _flow_side(column)
        cut = _cut_between(block.columns, flows[side], index) if side in flows else None
        if cut := cut or (index if side and flows and _repeats_after_gap(block.columns, index) else None):
            yield _part(block, 0, cut)
            yield from split_at_second_flow(_part(block, cut, len(block.columns)))
            return
        if side:
            flows.setdefault(side, index)
    yield block


def _flow_side(column: TextColumn) -> str | None:
    """Return "air" or "coolant" if a column holds that stream's flow, whatever the table's purpose."""
    meaning = column.meaning or recognise(column.header, "rig log") or recognise(column.header, "pressure drop")
    is_flow = meaning is not None and meaning.certainty and meaning.role.endswith(("flow", "velocity", "flux"))
    return meaning.role.partition("_")[0] if meaning and is_flow else None


def _repeats_after_gap(columns: list[TextColumn], index: int) -> bool:
    """Return whether this column follows an empty one, with the same role on both sides, such as each stream's Δp."""
    before, after = ({column.role for column in part if column.role} for part in (columns[:index], columns[index:]))
    return not columns[index - 1].header and bool(before & after)


def _cut_between(columns: list[TextColumn], first: int, second: int) -> int | None:
    """Return the index at which a second table starts, if these two flow columns belong to different tables."""
    between = range(first + 1, second)
    if not any(columns[index].header and not _flow_side(columns[index]) for index in between):
        return None
    if empty := [index for index in between if not columns[index].header and not any(columns[index].cells)]:
        return empty[-1] + 1
    if columns[first].header == columns[second].header or not _in_proportion(columns[first], columns[second]):
        return second
    return None


def _in_proportion(first: TextColumn, second: TextColumn) -> bool:
    pairs = [(a, b) for a, b in zip(first.cells[:LONGEST_DATA_SHEET], second.cells, strict=False)]
    for grouped in (False, True):
        values = [(rough_value(a, grouped), rough_value(b, grouped)) for a, b in pairs]
        ratios = np.abs([a / b for a, b in values if a and b])
        if not len(ratios) or ratios.max() < _MOST_RATIO_SPREAD * ratios.min():
            return True
    return False


def _part(block: Block, start: int, stop: int) -> Block:
    """Return the columns from `start` to `stop` as a block, with the rows in which they have any value."""
    columns = block.columns[start:stop]
    part = replace(block, columns=columns, title=[row[start:stop] for row in block.title])
    filled = [point for point in range(len(block.lines)) if any(column.cells[point] for column in columns)]
    return part if len(filled) == len(block.lines) else part.only(filled)
