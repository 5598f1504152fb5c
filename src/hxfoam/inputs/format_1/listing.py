"""Finds a listing: a table with one row for each point."""

import re
from collections.abc import Iterator

from hxfoam.inputs.format_1.headers import Format1Heading, is_unit, splits, unwrapped
from hxfoam.inputs.format_1.layout import (
    SEARCHED,
    Format1Block,
    Format1Column,
    Format1LineError,
    cell,
    data_rows,
    holds_number,
)
from hxfoam.inputs.format_1.numbers import is_number
from hxfoam.inputs.format_1.options import Format1Options
from hxfoam.inputs.format_1.sheet import Format1Sheet


def find_listing(sheet: Format1Sheet, options: Format1Options) -> Format1Block:
    """Read a sheet with the header that names most of the needed roles: one row, or up to three stacked rows."""
    best: tuple[tuple[int, int], list[int], int, list[str], list[Format1Heading | None]] | None = None
    for start in _data_starts(sheet):
        width = len(sheet.rows[start])
        above = [i for i in range(max(0, start - 12), start) if re.search(r"[^\W_]|%", "".join(sheet.rows[i]))]
        # A row with a number in it may be a damaged point, which must not vanish into the header.
        wordy = [i for i in above if not any(map(is_number, sheet.rows[i]))]
        plain = [i for i in wordy if i not in sheet.comments]
        stacks = [plain[-n:] for n in (1, 2, 3) if n <= len(plain)] + [[i] for i in reversed(above)]
        for stack in (*stacks, wordy[-2:], []):
            headers = _joined([header_cells(sheet, i, width) for i in stack], width)
            headings = [options.heading(header, position) for position, header in enumerate(headers, 1)]
            roles, with_units = {h.role for h in headings if h}, {h.role for h in headings if h and h.unit}
            score = len(roles) + len(with_units), sum(h.certainty for h in headings if h)
            if best is None or score > best[0]:
                best = score, stack, start, headers, headings
    if best is None:
        raise Format1LineError(
            0, "no rows with two numbers were found", "Give a header, then a row of numbers for each point"
        )
    _, stack, start, headers, headings = best
    top, first = (stack[0], stack[-1] + 1) if stack else (start, 0)
    used = [index for index, heading in enumerate(headings) if heading]
    rows, warnings = data_rows(sheet, first, used, len(headers), [sheet.rows[i] for i in stack]) if used else ([], [])
    found = [
        Format1Column(header, heading, [cell(sheet.rows[row], index) for row in rows], index + 1)
        for index, (header, heading) in enumerate(zip(headers, headings, strict=True))
        if heading
    ]
    ignored = [header for header, heading in zip(headers, headings, strict=True) if header and not heading]
    return Format1Block(found, [sheet.lines[row] for row in rows], sheet.lines[top], ignored, warnings)


def _is_data(row: list[str]) -> bool:
    return sum(map(holds_number, row)) >= 2


def _data_starts(sheet: Format1Sheet) -> Iterator[int]:
    """Yield the indices of numeric rows that follow a row of another kind."""
    before = False
    for index, row in enumerate(sheet.rows[:SEARCHED]):
        here = index not in sheet.comments and _is_data(row)
        if here and not before:
            yield index
        before = here


def header_cells(sheet: Format1Sheet, index: int, width: int) -> list[str]:
    """Return a row as headers, rejoined where the delimiter also occurs inside them."""
    row = sheet.rows[index]
    if sheet.delimiter == " " and '"' not in (text := sheet.texts[index].strip()):
        for cells in (re.split(r"\s{2,}|\t", text), re.split(r"(?<=[\])])\s+(?![\[(])", text), _after_units(row, " ")):
            if len(cells) == width:
                return cells
        return row if len(row) == width else [text]
    if len(row) > width and len(merged := _after_units(row, ", ")) == width:
        return merged
    return row


def _after_units(parts: list[str], joint: str) -> list[str]:
    """Join parts until each header ends in a unit."""
    cells: list[str] = []
    for part in parts:
        finished = not cells or any(is_unit(unit) for name, unit, _ in splits(cells[-1]) if name)
        if not finished and (joint == " " or is_unit(part)):
            cells[-1] += joint + part
        else:
            cells.append(part)
    return cells


def _joined(rows: list[list[str]], width: int) -> list[str]:
    """Join stacked header rows column by column. A last row of units is bracketed."""
    if not rows:
        return [""] * width
    headers = []
    for column in range(max(map(len, rows))):
        *upper, last = (cell(row, column) for row in rows)
        if any(upper) and last and not is_number(last) and is_unit(last):
            last = f"[{unwrapped(last)}]"
        headers.append(" ".join(part for part in (*upper, last) if part))
    return headers
