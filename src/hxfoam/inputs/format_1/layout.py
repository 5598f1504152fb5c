"""The cells of a table, after it has been found among titles and notes."""

import re
from dataclasses import dataclass

from hxfoam.inputs.format_1.headers import Format1Heading, is_unit
from hxfoam.inputs.format_1.numbers import is_missing, is_number, number_and_suffix
from hxfoam.inputs.format_1.sheet import Format1Sheet

# A header is looked for in this many rows.
SEARCHED = 200
_SUMMARY = re.compile(
    r"(grand |sub ?)?(totals?|sum|mean|average|avg|min(imum)?|max(imum)?|median|st\.? ?dev|std)\.?:?", re.IGNORECASE
)


@dataclass(frozen=True)
class Format1Column:
    """One recognised column, still as text."""

    header: str
    heading: Format1Heading
    cells: list[str]
    columns: list[int] | int  # the file's column, from 1, of each cell or of all cells


@dataclass(frozen=True)
class Format1Block:
    """The recognised columns of a table, and the lines of its points."""

    found: list[Format1Column]
    lines: list[int]
    header_line: int
    ignored: list[str]
    warnings: list[str]
    is_matrix: bool = False


class Format1LineError(Exception):
    """An error at a line of the sheet. Its arguments are the line, the cause and the remedy."""


def cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def holds_number(text: str) -> bool:
    if is_number(text):
        return True
    parts = number_and_suffix(text)
    return parts is not None and is_unit(parts[1])


def is_summary(row: list[str]) -> bool:
    first = next((text for text in row if text), "")
    return _SUMMARY.fullmatch(first) is not None


def data_rows(
    sheet: Format1Sheet, start: int, used: list[int], width: int, header: list[list[str]]
) -> tuple[list[int], list[str]]:
    """Return the rows from `start` that hold points, and warnings about any that were skipped."""
    rows: list[int] = []
    warnings, note, gap = [], None, False
    for index in range(start, len(sheet.rows)):
        row, line = sheet.rows[index], sheet.lines[index]
        texts = [cell(row, column) for column in used]
        if index in sheet.comments:
            continue
        if not any(row) or row in header:
            gap = True
            continue
        gap = gap or line > sheet.lines[index - 1] + 1
        numeric = [holds_number(text) for text in texts]
        if is_summary(row):
            warnings += [f"line {line} was taken for a summary and left out"] * any(numeric)
        elif any(numeric) and not (rows and (gap or note) and _is_note(texts[0])):
            if note is not None and rows:
                _check_note(sheet, note, used)
                warnings.append(f"line {sheet.lines[note]} is text among the data, and was left out")
            _check_width(sheet, row, line, width)
            rows.append(index)
            note, gap = None, False
        elif any(re.fullmatch(r"[-+]?(nan|inf(inity)?)|=formula.*", text, re.IGNORECASE) for text in texts):
            rows.append(index)  # kept, so that the error can name the cell
        elif note is None or any(map(is_unit_or_header, texts)):
            note = index if re.search(r"\w", "".join(row)) else note
    return rows, warnings[:5]


def _is_note(text: str) -> bool:
    """Return whether a cell holds words, as opposed to a mistyped number."""
    return re.match(r"\W*[^\W\d]{2}", text) is not None and not is_missing(text) and text.lower() not in ("nan", "inf")


def is_unit_or_header(text: str) -> bool:
    return bool(text) and text != "-" and (is_unit(text) or re.search(r"[\[(].+[\])]$", text) is not None)


def _check_note(sheet: Format1Sheet, index: int, used: list[int]) -> None:
    if sum(is_unit_or_header(cell(sheet.rows[index], column)) for column in used) > 1:
        raise Format1LineError(
            sheet.lines[index], "a second table starts here", "Give each table its own file or sheet"
        )


def _check_width(sheet: Format1Sheet, row: list[str], line: int, width: int) -> None:
    if sheet.delimiter is None or (len(row) == width) or (sheet.delimiter != " " and not any(row[width:])):
        return
    if len(row) > width and (
        row[width].startswith("#")
        or (sheet.delimiter != "," and not any(map(is_number, row[width - 1 :][1:])) and is_number(row[width - 1]))
    ):
        return  # a remark after the last number
    remedy = {
        ",": "If commas mark decimals or thousands, separate the columns with semicolons",
        " ": "With spaces between columns, write - for an empty cell and no spaces within one",
    }.get(sheet.delimiter, "Give every column a header")
    raise Format1LineError(line, f"this row has {len(row)} cells, but the header has {width}", remedy)
