"""Reading a sweep's points file: a text table or a workbook with a column for each key and a row for each point."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

from hxfoam.errors import BadValue, bad_input, quoted
from hxfoam.inputs.document import parse_value
from hxfoam.inputs.files import read_bytes
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.tables.cells import cell_at, first_filled, holds_number, is_ditto, is_missing, is_number, is_words
from hxfoam.inputs.tables.decimals import NumberCells, parse_columns
from hxfoam.inputs.tables.header_units import is_unit, unwrapped
from hxfoam.inputs.tables.reader import read_sheets
from hxfoam.inputs.tables.selection import as_displayed
from hxfoam.inputs.tables.sheet import Rows, Worksheet
from hxfoam.inputs.tables.unused_columns import BOOKKEEPING, REMARKS
from hxfoam.inputs.tables.workbook import UNSAVED_FORMULA
from hxfoam.keys import Toml, need
from hxfoam.units import tidy
from hxfoam.workflows.sweep.point_keys import is_key, resembles_a_key, spelled_as_in_case

# This prefix marks a column of remarks, which sets no key and is only copied into the sweep's table.
REMARK = "# "
# Bare numbers in brackets, to which a unit applies as it does to one number.
VECTOR = re.compile(r"[(\[][-+\d.eE,\s]+[)\]]")
_KEY = re.compile(rf"name$|(?:{'|'.join(CaseKeys.model_fields)})\.\S", re.IGNORECASE)
_HEADER = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\))?", re.DOTALL)
_BOOLEANS = {"true": "true", "false": "false"}  # spreadsheets save them in capitals
_NOTE = re.compile(r"\*|(notes?|remarks?|comments?|source) ?:", re.IGNORECASE)
_SENTENCE = re.compile(r"[^\W\d]+(?:[,:]? [^\s*+<>=]+)+")
# Text of this form at the top of a column of numbers is taken as a unit, and is refused if it is unknown.
_UNKNOWN_UNIT = re.compile(r"\[.+\]|°?[^\W\d]{2,}[\w/]*")


@dataclass(frozen=True)
class _Row:
    """The cells of one row, with its line number in the file."""

    line: int
    cells: list[str]


def read_points(path: Path, document: Toml) -> tuple[list[str], list[dict[str, object]]]:
    """Return the keys, spelled as in the case's `document`, and the points.

    An empty cell keeps the case's own value.
    """
    sheet, header_index = _sheet_of_points(path)
    headers = sheet.rows[header_index]
    units, rows = _units_and_points(path, sheet, header_index)
    columns: dict[str, list[object]] = {}
    for index, header in enumerate(headers):
        cells = [cell_at(row.cells, index) for row in rows]
        name, unit = _name_and_unit(header)
        try:
            values: list[object]
            if is_key(name):
                key = spelled_as_in_case(name, document)
                values = _column(cells, _one_unit(unit, cell_at(units, index)), sheet.delimiter)
            elif any(cells):
                key = REMARK + (header or f"column {index + 1}")
                key += f" (column {index + 1})" if key in columns else ""
                values = [*map(as_displayed, _checked_remarks(path, name, cells))]
            else:
                continue
        except BadValue as error:
            raise error.at(str(path), name) from None
        if key in columns:
            raise bad_input(
                path, f"line {sheet.lines[header_index]}", f"{quoted(name)} heads two columns", "Remove one"
            )
        columns[key] = values
    points = zip(*columns.values(), strict=True)
    return list(columns), [{k: v for k, v in zip(columns, point, strict=True) if v is not None} for point in points]


def _name_and_unit(header: str) -> tuple[str, str]:
    parts = need(_HEADER.fullmatch(header))
    return parts[1], (parts[2] or parts[3] or "").strip()


def _one_unit(in_header: str, below_header: str) -> str:
    """Return a column's unit from its header or from the row of units. Raise BadValue if the two disagree."""
    stated = {unit for unit in (in_header, unwrapped(below_header)) if not is_missing(unit)}
    if len({tidy(unit) for unit in stated}) > 1:
        raise BadValue(f"its header says {quoted(in_header)}, but the row of units {quoted(below_header)}", "Keep one")
    return min(stated, default="")


def _checked_remarks(path: Path, name: str, cells: list[str]) -> list[str]:
    """Return the cells of a column of remarks. Raise BadValue if the column looks as if it was meant to set a key."""
    if REMARKS.fullmatch(name) or BOOKKEEPING.fullmatch(name):
        return cells
    if resembles_a_key(name) or any(map(holds_number, cells)):
        remedy = "Head it with a whole dotted key, such as air.velocity [m/s], or with `remarks` if it sets nothing"
        raise BadValue("this is not a key of a case", remedy)
    _warn(path, f"the column {quoted(name) if name else 'without a header'} names no key, and is taken as remarks")
    return cells


def _warn(path: Path, text: str) -> None:
    logging.getLogger("hxfoam").warning("warning: %s: %s.", path, text)


def _sheet_of_points(path: Path) -> tuple[Worksheet, int]:
    """Return the one worksheet that names keys of a case, and the index of its header row."""
    try:
        sheets = read_sheets(read_bytes(path), _keys_score)
    except BadValue as error:
        raise error.at(str(path), "") from None
    headed = [(sheet, header_index) for sheet in sheets if (header_index := _header_row(sheet)) is not None]
    if not headed:
        remedy = "Head the columns with dotted keys, such as air.velocity [m/s]"
        raise bad_input(path, "", "no line names keys of a case", remedy)
    if len(headed) > 1:
        names = ", ".join(quoted(sheet.name) for sheet, _ in headed)
        raise bad_input(path, "", f"the sheets {names} each hold points", "Hide all but one")
    return headed[0]


def _keys_in(row: list[str]) -> int:
    return sum(_KEY.match(cell) is not None for cell in row)


def _keys_score(rows: Rows, delimiter: str) -> float:
    """Score a candidate delimiter by the number of keys that it finds in the header.

    A space is never chosen. A comma wins a tie, so that "1,5" in a single column is refused.
    """
    return -1 if delimiter == " " else next(filter(None, map(_keys_in, rows)), 0) + 0.5 * (delimiter == ",")


def _header_row(sheet: Worksheet) -> int | None:
    rows = (index for index, row in enumerate(sheet.rows) if sheet.lines[index] not in sheet.comments and _keys_in(row))
    return next(rows, None)


def _units_and_points(path: Path, sheet: Worksheet, header_index: int) -> tuple[list[str], list[_Row]]:
    """Return the cells of the row of units, if there is one, and the rows that are points."""
    headers = sheet.rows[header_index]
    keys = [index for index, header in enumerate(headers) if is_key(_name_and_unit(header)[0])]
    settings = [index for index in keys if _name_and_unit(headers[index])[0].lower() != "name"]
    rows = _rows(path, sheet, header_index, settings)
    units = rows.pop(0) if rows and _is_row_of_units(path, rows, settings) else None
    rows = _without_notes(path, rows, headers, settings)
    if not rows:
        raise bad_input(path, "", "there are no points below the header", "Add a row for each point")
    for row in rows:
        _check_width(path, row, headers, keys, sheet.delimiter)
    _refuse_split_decimals(path, rows, headers, keys, sheet.delimiter)
    name = rows[-1].cells[0]
    if len(rows) > 1 and name.lower().rstrip(":") in ("total", "sum", "mean", "average"):
        raise bad_input(path, f"line {rows[-1].line}", f"a row named {quoted(name)} is no point", "Remove or rename it")
    return units.cells if units else [], rows


def _rows(path: Path, sheet: Worksheet, header_index: int, settings: list[int]) -> list[_Row]:
    """Return the rows below the header, without comments and repeated headers. The row of units may be a comment."""
    headers = sheet.rows[header_index]
    rows: list[_Row] = []
    for line, cells in zip(sheet.lines[header_index + 1 :], sheet.rows[header_index + 1 :], strict=True):
        place = f"line {line}"
        is_units = not rows and len(cells) == len(headers) and _are_units([cells[index] for index in settings])
        if line in sheet.comments and not is_units:
            if not _has_shape_of_point(cells, headers):
                continue
            if headers[0].lower() != "name" or not re.match(r'\s*"?#[^\s#]', sheet.comments[line]):
                cause = "this row is marked as a comment, but holds a point"
                raise bad_input(path, place, cause, "Remove the mark to use it, or else the row")
            cells = ["#" + cells[0], *cells[1:]]
        if any(cells) and cells != headers:
            rows.append(_Row(line, cells))
    return rows


def _has_shape_of_point(cells: list[str], headers: list[str]) -> bool:
    return len(cells) == len(headers) and any(map(holds_number, cells))


def _are_units(cells: list[str]) -> bool:
    stated = [cell for cell in cells if not is_missing(cell)]
    return bool(stated) and all(is_unit(cell) and not is_number(cell) for cell in stated)


def _is_row_of_units(path: Path, rows: list[_Row], settings: list[int]) -> bool:
    """Return whether the first row holds units. If it were taken for a point, the numbers below would be read as SI."""
    first_cells = {
        index: cell for index in settings if not is_missing(unwrapped(cell := cell_at(rows[0].cells, index)))
    }
    units = [
        index
        for index, cell in first_cells.items()
        if not is_number(cell) and (is_unit(cell) or _UNKNOWN_UNIT.fullmatch(cell)) and _has_numbers(rows[1:], index)
    ]
    others = [cell for index, cell in first_cells.items() if index not in units and not _are_units([cell])]
    if any(is_unit(first_cells[index]) for index in units) and others:
        cause = f"this row has units, but also {quoted(others[0])}"
        raise bad_input(path, f"line {rows[0].line}", cause, "In a row of units, write - where there is none")
    return not others and (bool(units) or (len(rows) == 1 and _are_units(list(first_cells.values()))))


def _has_numbers(rows: list[_Row], index: int) -> bool:
    return any(is_number(cell_at(row.cells, index)) for row in rows)


def _without_notes(path: Path, rows: list[_Row], headers: list[str], settings: list[int]) -> list[_Row]:
    """Remove the rows that are notes: those marked as such, and sentences alone on a line that cannot be a point."""
    starts_with_numbers = 0 in settings and _has_numbers(rows, 0)
    points = []
    for row in rows:
        is_alone = not any(row.cells[1:]) and is_words(row.cells[0]) and _SENTENCE.fullmatch(row.cells[0])
        is_marked = _NOTE.match(first_filled(row.cells)) and not any(map(holds_number, row.cells))
        is_short = len(row.cells) < len(headers) and 0 not in settings and len(settings) > 0
        if is_marked or (is_alone and (starts_with_numbers or is_short)):
            _warn(path, f"line {row.line} is taken as a note, and not as a point")
        else:
            points.append(row)
    return points


def _check_width(path: Path, row: _Row, headers: list[str], keys: list[int], delimiter: str | None) -> None:
    """Raise InputError if a row has too few or too many cells.

    Remarks may be left off, or stand under an empty header.
    """
    place = f"line {row.line}"
    unheaded = [(index, cell) for index, cell in enumerate(row.cells) if cell and not cell_at(headers, index)]
    if any(len(row.cells) > len(headers) or not is_words(cell) for _, cell in unheaded):
        remedy = "Name its key, or put quotes around a value that holds a comma"
        raise bad_input(path, place, "a value stands in a column without a header", remedy)
    if delimiter and len(row.cells) <= max(keys, default=0):
        raise bad_input(path, place, "this row has fewer cells than the header", "Complete or remove it")


def _refuse_split_decimals(
    path: Path, rows: list[_Row], headers: list[str], keys: list[int], delimiter: str | None
) -> None:
    """Raise InputError if a decimal comma may have split a number, so that "1,5" would be read as 1 and a remark."""
    after_keys = max(keys, default=0) + 1
    if delimiter == "," and any(len(row.cells) < len(headers) for row in rows):
        for row in rows:
            if is_number(cell_at(row.cells, after_keys)):
                cause = f"the number {row.cells[after_keys]} stands among the remarks"
                raise bad_input(path, f"line {row.line}", cause, "Use a decimal point, or separate with semicolons")


def _column(cells: list[str], unit: str, delimiter: str | None) -> list[object]:
    """Return a column's values as `--set` would read them, each number with the column's unit."""
    if UNSAVED_FORMULA in cells:
        raise BadValue("a formula has no saved value", "Open the workbook in a spreadsheet program and save it")
    cells = [tidy(cell) if is_number(tidy(cell)) else cell.replace("\u00a0", " ") for cell in cells]
    for index in range(1, len(cells)):
        if is_ditto(cells[index]) and not cells[index].isalpha():
            cells[index] = cells[index - 1]
    numbers = [cell for cell in cells if is_number(cell)]
    values = parse_columns([NumberCells(numbers)], delimiter, None)[0].tolist() if numbers else []
    texts = {cell: f"{value:.15g} {unit}".strip() for cell, value in zip(numbers, values, strict=True)}
    texts |= {cell: f"{cell} {unit}" for cell in cells if unit and VECTOR.fullmatch(cell)}
    return [
        parse_value(texts.get(cell) or _BOOLEANS.get(cell.lower(), as_displayed(cell))) if cell else None
        for cell in cells
    ]
