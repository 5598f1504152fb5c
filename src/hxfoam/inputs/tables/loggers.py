"""Converts the formats of data loggers and serial terminals to a plain header above rows of numbers."""

import re
from dataclasses import replace

from hxfoam.inputs.tables.cells import cell_at, number_in, rough_value
from hxfoam.inputs.tables.sheet import Worksheet

# A logger's preamble is looked for in this many rows, or characters.
_PREAMBLE_ROWS = 300
_SAMPLE = 20_000
_CLOCK = r"(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.:]\d+)?"
# What a serial terminal puts before each line that it receives.
_STAMP = re.compile(rf"^(?:\[({_CLOCK})\] ?|({_CLOCK}) ?-?> ?)(.*)", re.MULTILINE)
_NAMED_READING = re.compile(r"([^\W\d][\w .]*?(?: ?[\[(][^\])]*[\])])?) ?[=:] *([^\s,;]+(?: [^\s,;=:]+(?=[,;\t]|$))?)")
_BENCHLINK_CHANNEL = re.compile(r"\d+ ?<(.*)> ?(\(.*\))")
_LEAST_READINGS = 3


def without_terminal_marks(text: str) -> str:
    """Convert a serial capture to delimited text. Time stamps become a column, and `name=value` pairs a table."""
    sample = text[:_SAMPLE].split("\n")
    if sum(len(_NAMED_READING.findall(line[:500])) >= _LEAST_READINGS for line in sample) > len(sample) / 2:
        return _from_named_readings(text)
    if sum(_STAMP.match(line) is not None for line in sample) <= len(sample) / 2:
        return text
    delimiter = max("\t;,", key=text[:_SAMPLE].count)
    delimiter = delimiter if delimiter in text[:_SAMPLE] else " "

    def as_column(line: re.Match[str]) -> str:
        is_header = re.search(r"\d[.,]\d|(^|[\s,;])\d+($|[\s,;])", line[3]) is None
        return f"{'clock' if is_header else (line[1] or line[2]).replace(' ', 'T')}{delimiter}{line[3]}"

    return _STAMP.sub(as_column, text)


def _from_named_readings(text: str) -> str:
    """Convert lines of `name=value` pairs to tab-separated text.

    The header replaces the first line, which may be incomplete anyway, so that the other lines keep their numbers.
    """
    rows = []
    for line in text.split("\n"):
        stamp = _STAMP.match(line)
        readings = dict(_unit_to_name(*pair) for pair in _NAMED_READING.findall(stamp[3] if stamp else line))
        rows.append({"clock": stamp[1] or stamp[2], **readings} if stamp and readings else readings)
    sample = [tuple(row) for row in rows[:_PREAMBLE_ROWS] if row]
    names = max(sample, key=sample.count)
    lines = ["\t".join(row.get(name, "") for name in names) for row in rows[1:]]
    return "\n".join(["\t".join(names), *lines])


def _unit_to_name(name: str, reading: str) -> tuple[str, str]:
    cell_number = number_in(reading)
    return (_with_unit(name, cell_number.unit), cell_number.digits) if cell_number else (name, reading)


def without_preamble(sheet: Worksheet) -> Worksheet:
    """Remove the preamble of a Campbell (TOA5), LabVIEW or BenchLink file. Any other sheet is returned unchanged."""
    first = cell_at(sheet.rows[0], 0) if sheet.rows else ""
    if first == "TOA5" and len(sheet.rows) > 4:
        names, units = sheet.rows[1:3]
        return _headed(sheet, 3, [_with_unit(name, cell_at(units, i)) for i, name in enumerate(names)])
    for index, row in enumerate(sheet.rows[:_PREAMBLE_ROWS]):
        if row[:1] == ["X_Value"]:
            return _labview(sheet, index)
        if row[:1] == ["Scan"] and any(map(_BENCHLINK_CHANNEL.fullmatch, row)):
            return _headed(sheet, index, [_BENCHLINK_CHANNEL.sub(r"\1 \2", cell) for cell in row])
    return sheet


def _with_unit(name: str, unit: str) -> str:
    is_known = unit not in ("", "TS", "RN") and not name.endswith(("]", ")"))
    return f"{name} [{unit}]" if is_known else name


def _headed(sheet: Worksheet, index: int, headers: list[str]) -> Worksheet:
    """Return the sheet from the row `index` on, with that row replaced by these headers."""
    return replace(sheet, rows=[headers, *sheet.rows[index + 1 :]], lines=sheet.lines[index:])


def _labview(sheet: Worksheet, index: int) -> Worksheet:
    """Convert a LabVIEW measurement file, whose later segments repeat the preamble.

    X_Value is the time in seconds. Where it is not written, the time follows from Delta_X.
    """
    settings = {row[0]: row for row in sheet.rows[:index] if row}
    units = settings.get("Y_Unit_Label", [])
    names = sheet.rows[index]
    headers = ["time [s]", *(_with_unit(name, cell_at(units, i)) for i, name in enumerate(names) if i)]
    data_rows = [i for i in range(index + 1, len(sheet.rows)) if not re.match(r"[A-Za-z*]", sheet.rows[i][0])]
    rows = [sheet.rows[i] for i in data_rows]
    step = rough_value(cell_at(settings.get("Delta_X", []), 1))
    if step and not any(row[0] for row in rows):
        rows = [[f"{count * step:.12e}", *row[1:]] for count, row in enumerate(rows)]
    return replace(sheet, rows=[headers, *rows], lines=[sheet.lines[i] for i in (index, *data_rows)])
