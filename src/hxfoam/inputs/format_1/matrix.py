"""Finds a matrix: a heat table with one flow down its side and the other along its top."""

import re
from dataclasses import dataclass, replace

from hxfoam.inputs.format_1.headers import Format1Heading
from hxfoam.inputs.format_1.layout import (
    SEARCHED,
    Format1Block,
    Format1Column,
    Format1LineError,
    cell,
    data_rows,
    holds_number,
)
from hxfoam.inputs.format_1.numbers import is_missing, number_and_suffix
from hxfoam.inputs.format_1.options import Format1Options
from hxfoam.inputs.format_1.roles import AIR_FLOWS, COOLANT_FLOWS, HEAT_VALUES
from hxfoam.inputs.format_1.sheet import Format1Sheet

_FORM = r'Head the corner "air mass flow [kg/s] \ coolant mass flow [kg/s] \ duty [W]": rows, columns, values'


@dataclass(frozen=True)
class _Label:
    text: str
    heading: Format1Heading
    row: int
    column: int


def find_matrix(sheet: Format1Sheet, options: Format1Options) -> Format1Block | None:
    """Look for a row of numbers that has words or nothing on its left, above a column of numbers."""
    if sheet.delimiter == " ":
        sheet = replace(sheet, rows=[_words_joined(row) for row in sheet.rows[:SEARCHED]] + sheet.rows[SEARCHED:])
    for top, row in enumerate(sheet.rows[:SEARCHED]):
        heads = [index for index, text in enumerate(row) if holds_number(text)]
        if not heads or heads[0] == 0:
            continue
        heads = [index for step, index in enumerate(heads) if index == heads[0] + step]
        following = range(top + 1, min(top + 4, len(sheet.rows)))
        below = [i for i in following if any(map(holds_number, sheet.rows[i][: heads[0]]))]
        above = {cell(sheet.rows[top - 1], column) for column in heads} - {""} if top else set()
        if not below or sum(options.heading(text) is not None for text in above) > 1:
            continue
        labels = _labels(sheet, options, range(max(0, top - 8), below[0] + 1))
        if any(label.heading.role in AIR_FLOWS + COOLANT_FLOWS for label in labels) or "\\" in "".join(row):
            side = min(i for row in below for i, text in enumerate(sheet.rows[row]) if holds_number(text))
            if side < heads[0] - 1:
                raise Format1LineError(
                    sheet.lines[top], f"column {heads[0]} has values but no flow above them", "Add it"
                )
            return _matrix(sheet, options, labels, top, heads)
    return None


def _words_joined(row: list[str]) -> list[str]:
    """Rejoin the words of a label that splitting at spaces has separated."""
    first = next((index for index in range(len(row)) if all(map(holds_number, row[index:]))), len(row))
    return [" ".join(row[:first]), *row[first:]] if first > 1 and not holds_number(row[0]) else row


def _labels(sheet: Format1Sheet, options: Format1Options, rows: range) -> list[_Label]:
    labels = []
    for row in rows:
        for column, text in enumerate(sheet.rows[row]):
            parts = [text] if options.heading(text) else re.split(r"\s*\\\s*|(?<=[\])])\s*[/|]?\s+(?=\w)", text)
            parts = re.split(r"\s*\\\s*", text) if "\\" in text else parts
            labels += [
                _Label(part, h, row, column)
                for part in parts
                if not holds_number(part) and (h := options.heading(part))
            ]
    return labels


def _matrix(
    sheet: Format1Sheet, options: Format1Options, labels: list[_Label], top: int, heads: list[int]
) -> Format1Block:
    line, side = sheet.lines[top], heads[0] - 1
    air, coolant, values = (
        min(
            (x for x in labels if x.heading.role in roles),
            key=lambda x: (-x.heading.certainty, abs(x.row - top)),
            default=None,
        )
        for roles in (AIR_FLOWS, COOLANT_FLOWS, HEAT_VALUES)
    )
    if (air is None) != (coolant is None) and (parts := number_and_suffix(sheet.rows[top][heads[0]])):
        text = f"{'coolant' if air else 'air'} [{parts[1]}]"  # heads such as "60 l/min" are the other stream's
        if heading := options.heading(text):
            air, coolant = (label or _Label(text, heading, top - 1, heads[0]) for label in (air, coolant))
    if values is None and len(stated := [role for role in options.units if role in HEAT_VALUES]) == 1:
        values = _Label(stated[0], Format1Heading(stated[0], None, 9), top, side)
    if air is None or coolant is None or values is None:
        missing = (
            "air flow" if air is None else "coolant flow" if coolant is None else "quantity in its cells, with its unit"
        )
        raise Format1LineError(line, f"this looks like a matrix, but nothing names the {missing}", _FORM)
    if (air.row, air.column) == (coolant.row, coolant.column):
        down, across = sorted((air, coolant), key=labels.index)
    else:  # the label above the numbers heads them; failing that, the one beside them
        down, across = sorted((air, coolant), key=lambda x: 2 * (x.column > side) + (x.row == top))
        if (down.column > side, down.row == top) == (across.column > side, across.row == top):
            raise Format1LineError(line, "it is not clear which flow runs down the matrix and which along it", _FORM)
    used = [side, *heads]
    rows, warnings = data_rows(sheet, top + 1, used, len(sheet.rows[top]), sheet.rows[max(0, top - 1) : top + 1])
    for row in rows:
        if holds_number(cell(sheet.rows[row], heads[-1] + 1)):
            raise Format1LineError(
                line, f"column {heads[-1] + 2} has values but no flow above them", "Add it, or remove the column"
            )
    points = [(row, column) for row in rows for column in heads if not is_missing(cell(sheet.rows[row], column))]
    columns = [column + 1 for _, column in points]
    found = [
        Format1Column(down.text, down.heading, [cell(sheet.rows[row], side) for row, _ in points], side + 1),
        Format1Column(across.text, across.heading, [sheet.rows[top][column] for _, column in points], columns),
        Format1Column(values.text, values.heading, [sheet.rows[row][column] for row, column in points], columns),
    ]
    return Format1Block(found, [sheet.lines[row] for row, _ in points], line, [], warnings, is_matrix=True)
