"""Converts a block's text cells to numbers with units."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.cells import is_missing, is_number, number_in
from hxfoam.inputs.tables.decimals import AmbiguousNumber, NumberCells, parse_columns
from hxfoam.inputs.tables.header_units import ANY_KIND, standard_unit, table_unit
from hxfoam.inputs.tables.headers import HeaderMeaning, unit_in
from hxfoam.inputs.tables.log_time import CLOCK, clock_seconds
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import quantity_of, words_of
from hxfoam.inputs.tables.workbook import UNSAVED_FORMULA
from hxfoam.model.table import Column, in_words, listed
from hxfoam.physics.numerics import Array
from hxfoam.units import KINDS, Unit, unit_of

_LARGEST = 1e15
# Two columns hold the same values if they agree within the first fraction of each value plus the second of the largest.
_SAME_FRACTION = 0.02
_SAME_OF_LARGEST = 0.005
_SAMPLE = 50
# In a trace of no more rows than this, text among the numbers is a typing error, and not a failed sample.
_LONGEST_TYPED_TRACE = 50
_NOT_PLAIN = re.compile(r"^(?!-?\d{1,20}(?:[.,]\d{1,18})?(?:[eE][-+]?\d{1,3})?$).*$", re.MULTILINE)


@dataclass
class _PreparedColumn:
    """One column whose unit is known, and whose cells are reduced to digits but not yet parsed."""

    text_column: TextColumn
    role: str
    unit_text: str
    unit: Unit
    digits: list[str]  # of each point
    gaps: list[int] = field(default_factory=list)  # the points without a number
    footnotes: list[int] = field(default_factory=list)  # the points with a footnote mark

    def present(self) -> NumberCells:
        least, most = ((end - self.unit.offset) / self.unit.factor for end in quantity_of(self.role).span)
        return NumberCells(list(filter(None, self.digits)) if self.gaps else self.digits, least, most)

    def column(self, numbers: Array) -> Column:
        written = np.full(len(self.digits), np.nan)
        written[np.delete(np.arange(len(written)), self.gaps)] = numbers
        return Column(self.text_column.header, quantity_of(self.role).kind, self.unit_text, self.unit, written)


def read_columns(block: Block, delimiter: str | None, options: TableOptions) -> tuple[dict[str, Column], list[str]]:
    """Return the recognised columns by role, and any warnings. Raises a group with one error for each bad column."""
    columns = {}
    prepared = []
    errors = []
    for text_column in block.columns:
        try:
            if text_column.meaning and text_column.meaning.unit == CLOCK:
                columns["time"] = Column(
                    text_column.header, "time", CLOCK, Unit(1.0), clock_seconds(block, text_column, options)
                )
            elif text_column.meaning:
                prepared.append(_prepared(block, text_column, text_column.meaning, options))
        except UnreadableTable as error:
            errors.append(error)
    if errors:
        raise ExceptionGroup("columns that cannot be read", errors)
    for cells, numbers in zip(prepared, _parsed(block, prepared, delimiter, options), strict=True):
        column = cells.column(numbers)
        _check_size(block, cells, column, options)
        if columns.setdefault(cells.role, column) is not column:
            _check_same(block, cells.role, columns[cells.role], column, options)
    marked = sorted({block.lines[point] for cells in prepared for point in cells.footnotes})
    warning = f"numbers with a footnote mark were used as they stand ({block.line_word} {listed(marked)})"
    return columns, [warning] if marked else []


def _parsed(block: Block, prepared: list[_PreparedColumn], delimiter: str | None, options: TableOptions) -> list[Array]:
    try:
        return parse_columns([cells.present() for cells in prepared], delimiter, options.decimal)
    except AmbiguousNumber as ambiguity:
        place = next((block.place(c.digits.index(ambiguity.cell)) for c in prepared if ambiguity.cell in c.digits), "")
        either = " or ".join(options.example("decimal", mark) for mark in ".,")
        remedy = "Correct one of them" if options.decimal else f"Say which marks decimals, with {either}"
        raise UnreadableTable(place, ambiguity.cause, remedy) from None


def _prepared(block: Block, column: TextColumn, meaning: HeaderMeaning, options: TableOptions) -> _PreparedColumn:
    """Remove units, tolerances and marks from a column's cells. In a log, any other text is a failed sample."""
    unit_text, unit = _unit(block, column, meaning, options)
    cells = _PreparedColumn(column, meaning.role, unit_text, unit, list(column.cells))
    irregular = {match[0] for match in _NOT_PLAIN.finditer("\n".join(column.cells)) if not is_number(match[0])}
    is_typed_trace = options.wanted.has_keys and len(column.cells) <= _LONGEST_TYPED_TRACE
    has_failed_samples = options.wanted.is_log and not is_typed_trace
    invalid = []
    for point in (point for point, text in enumerate(column.cells) if text in irregular) if irregular else ():
        cell_number = number_in(column.cells[point])
        if cell_number and (not cell_number.unit or _is_same_unit(cell_number.unit, unit, meaning.role)):
            cells.digits[point] = cell_number.digits
            if cell_number.has_footnote:
                cells.footnotes.append(point)
        elif is_missing(column.cells[point]) or (has_failed_samples and column.cells[point] != UNSAVED_FORMULA):
            cells.digits[point] = ""
            cells.gaps.append(point)
        else:
            invalid.append(point)
    if invalid:
        raise _not_numbers(block, column, invalid)
    return cells


def _is_same_unit(text: str, unit: Unit, role: str) -> bool:
    other = table_unit(text, quantity_of(role).kind)
    return other is not None and math.isclose(other.factor, unit.factor) and other.offset == unit.offset


def _not_numbers(block: Block, column: TextColumn, points: list[int]) -> UnreadableTable:
    """Return one error for all cells of a column that are not numbers."""
    text = column.cells[points[0]]
    cause = f"{quoted(text)} is not a number in the column's unit"
    remedy = "Correct it, or leave the cell empty"
    if text == UNSAVED_FORMULA:
        cause = "this formula has no saved value"
        remedy = "Open the workbook in a spreadsheet program and save it"
    if len(points) > 1:
        cause += f" (likewise in {block.line_word} {listed([block.lines[point] for point in points[1:]])})"
    return UnreadableTable(block.place(points[0], column), cause, remedy)


def _unit(block: Block, column: TextColumn, meaning: HeaderMeaning, options: TableOptions) -> tuple[str, Unit]:
    """Return a column's unit, as text and parsed: the user's, else the header's, else the one in its cells."""
    role = meaning.role
    kind = quantity_of(role).kind
    text = options.units.get(role) or meaning.unit
    if text in (None, "-") and not any(map(is_number, column.cells[:_SAMPLE])):
        in_cells = (cell_number.unit for cell_number in map(number_in, column.cells[:_SAMPLE]) if cell_number)
        text = next((unit for unit in in_cells if table_unit(unit, kind)), text)
    try:
        if kind == ANY_KIND:  # the key's own reader judges the unit
            return text or "-", table_unit(text or "-", kind) or Unit(1.0)
        if text is None:
            usual = re.split(",| or ", KINDS[kind][1])[0]
            remedy = f"Add it to the header, as in [{usual}], or give {options.example('units', {role: usual})}"
            raise BadValue(f"the {in_words(role)} has no unit", remedy)
        unit = table_unit(text, kind) or unit_of(text, kind)
        if role not in options.units:
            return _at_standard_state(column.header, text, unit, role, options)
        written = unit_in(column.header, kind)
        if written and table_unit(written, kind) and not _is_same_unit(written, unit, role):
            cause = f"the header says {quoted(written)}, but {options.name_of('units')} says {quoted(text)}"
            raise BadValue(cause, "Remove one")
        return text, unit
    except BadValue as error:
        place = f"{block.header_place}, column {quoted(column.header or role)}"
        raise UnreadableTable(place, error.cause, error.remedy) from None


def _at_standard_state(header: str, text: str, unit: Unit, role: str, options: TableOptions) -> tuple[str, Unit]:
    """Return the standard-volume unit for a flow that its header calls standard or normal, and otherwise `unit`."""
    kind = quantity_of(role).kind
    says_standard = {"standard", "std", "normal", "norm"} & set(words_of(header)) or re.search(
        "normv", header, re.IGNORECASE
    )
    if not says_standard or unit.molar_density or kind not in ("volume flow", "velocity"):
        return text, unit
    if standard := standard_unit(text, kind):
        return f"standard {text}", standard
    cause = "standard air is at 0, 15 or 20 °C, depending on who measured it"
    examples = [options.example("units", {role: each}) for each in ("Nm3/h", "Sm3/h")]
    by_unit = f"Say which with {examples[0]} (0 °C) or {examples[1]} (15 °C). " if kind == "volume flow" else ""
    actual = options.example("units", {role: text})
    raise BadValue(cause, f"{by_unit}If it is the test's own air temperature, confirm that with {actual}")


def _check_size(block: Block, cells: _PreparedColumn, column: Column, options: TableOptions) -> None:
    """Refuse numbers of absurd magnitude. In a log they signal an overloaded instrument, and become gaps."""
    size = np.abs(column.written)
    is_absurd = (size > _LARGEST) | ((size != 0) & (size < 1 / _LARGEST))
    if options.wanted.is_log:
        column.written[size > _LARGEST] = np.nan
    elif is_absurd.any():
        point = int(is_absurd.argmax())
        cause = f"{quoted(cells.text_column.cells[point])} is beyond any physical size"
        raise UnreadableTable(block.place(point), cause, "Check its exponent")
    if cells.role == "effectiveness" and column.unit.factor < 1 and not (size > 1).any():
        cause = f"{quoted(column.header)} is in per cent, but no value is above 1"
        raise UnreadableTable(block.header_place, cause, "If the cells hold fractions, head the column [-]")


def _check_same(block: Block, role: str, first: Column, second: Column, options: TableOptions) -> None:
    """Refuse two columns of one role unless they hold the same values, perhaps in different units."""
    if first.unit.molar_density != second.unit.molar_density:  # CFM beside SCFM
        return
    if first.unit == second.unit:
        is_same = np.array_equal(first.written, second.written, equal_nan=True)
    else:
        margin = _SAME_OF_LARGEST * np.abs(np.nan_to_num(first.values)).max()
        is_same = np.allclose(first.values, second.values, rtol=_SAME_FRACTION, atol=margin, equal_nan=True)
    if not is_same:
        cause = f"both {quoted(first.header)} and {quoted(second.header)} could be the {in_words(role)}"
        remedy = f"Choose with {options.example('columns', {role: 'ITS HEADER'})}, or by its number"
        raise UnreadableTable(block.header_place, cause, remedy)
