"""A file as rows of text cells, and the splitting of delimited text into them."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from hxfoam.errors import BadValue
from hxfoam.inputs.tables.cells import cell_at, holds_number, is_number

MOST_ROWS = 1_000_000
MOST_COLUMNS = 1000
MOST_CELLS = 20_000_000
DELIMITERS = ("\t", ";", "|", ",", " ")
# Titles and headers may add this many lines to MOST_ROWS.
_SPARE_LINES = 1000
_LONGEST_LINE = 100 * MOST_COLUMNS
# The number of lines from which the delimiter is chosen.
_SAMPLE = 300
_MOST_LINES_OF_A_CELL = 6
# The score of spaces as the delimiter is reduced by this factor, since they also split titles into numbers and cannot
# show an empty cell.
_WEIGHT_OF_SPACES = 0.55
# A comment mark at the start of a line. A spreadsheet's #DIV/0! or #N/A is not one, nor is # alone as a header.
_COMMENT = re.compile(r' *"?(#(?![A-Z/]+[!?A0]\b|[A-Z/0]+[!?]|#*"?\s*[,;\t])|//|%\s|!|--\s)')
_TOLERANCE_SIGN = re.compile(r"(?<=\d) *(±|\+/-) *(?=\d)")
_CLOCK_READING = re.compile(
    r"(?:[-./\w]{6,11}[T ,_]+)?\d{1,4}:\d\d(?::\d\d)?(?:[.,:]\d+)?[ A-Z]{0,4}(?:[-+]\d\d:?\d\d)?"
)

Rows = list[list[str]]


@dataclass(frozen=True, eq=False)
class Worksheet:
    """Rows of text cells: a whole text file or worksheet, or a part of one."""

    rows: Rows
    lines: list[int]  # the file's line of each row; blank lines have no row
    delimiter: str | None  # None in a workbook, whose numbers do not depend on a locale
    name: str = ""
    comments: dict[int, str] = field(default_factory=dict)  # the text of each line that is commented out
    texts: dict[int, str] = field(default_factory=dict)  # each line before splitting, where spaces delimit
    first_column: int = 0  # the index, in the whole sheet, of this part's first column
    is_transposed: bool = False  # its rows are the file's columns, and `lines` are their numbers
    counts_clocks: bool = False  # whether a clock reading counts as a number, so that one signal makes a row of data

    @cached_property
    def is_data(self) -> list[bool]:
        """For each row, whether it has two numbers or more, and is not commented out."""
        is_numeric = _has_time_and_number if self.counts_clocks else has_two_numbers
        return [line not in self.comments and is_numeric(row) for line, row in self.numbered()]

    def numbered(self) -> Iterable[tuple[int, list[str]]]:
        """Return each row with its line number."""
        return zip(self.lines, self.rows, strict=True)

    def between_rows(self, start: int, stop: int) -> "Worksheet":
        if (start, stop) == (0, len(self.rows)):
            return self
        return replace(self, rows=self.rows[start:stop], lines=self.lines[start:stop])

    def between_columns(self, start: int, stop: int) -> "Worksheet":
        return replace(self, rows=[row[start:stop] for row in self.rows], first_column=self.first_column + start)

    def transposed(self) -> "Worksheet":
        """Return the sheet with its columns as rows."""
        columns = range(max(map(len, self.rows)))
        rows = [[cell_at(row, column) for row in self.rows] for column in columns]
        return Worksheet(rows, [self.first_column + column + 1 for column in columns], None, is_transposed=True)


def has_two_numbers(row: list[str]) -> bool:
    count = 0
    for cell in reversed(row):  # labels and clock times stand on the left
        count += holds_number(cell)
        if count == 2:
            return True
    return False


def _has_time_and_number(row: list[str]) -> bool:
    return has_two_numbers(row) or (any(map(_CLOCK_READING.fullmatch, row)) and any(map(holds_number, row)))


def too_large() -> BadValue:
    limits = f"{MOST_ROWS:_} rows, {MOST_COLUMNS} columns and {MOST_CELLS:_} cells".replace("_", " ")
    return BadValue(f"the table is over the limit of {limits}", "Average or thin the data first")


def text_sheet(text: str, score: Callable[[Rows, str], float] | None = None) -> Worksheet:
    """Split text by the delimiter whose rows `score` highest; by default, by the one that gives rows of numbers."""
    if text.count("\n") > MOST_ROWS + _SPARE_LINES or sum(map(text.count, DELIMITERS[:-1])) > MOST_CELLS:
        raise too_large()
    numbers, lines, comments = _without_comment_marks(text)
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise too_large()
    sample = [line for number, line in zip(numbers[:_SAMPLE], lines, strict=False) if not _is_remark(comments, number)]
    rate = score or _numbers_score
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE) if lines else None
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda each: rate(_split(sample, each)[0], each))
    rows, starts = _split(lines, delimiter)
    if max(map(len, rows), default=0) > MOST_COLUMNS:
        raise too_large()
    texts = {numbers[start]: lines[start] for start in starts[:_SAMPLE]} if delimiter == " " else {}
    return with_numbered_rows(Worksheet(rows, [numbers[start] for start in starts], delimiter, "", comments, texts))


def _is_remark(comments: dict[int, str], line: int) -> bool:
    return line in comments and not _is_numbered(comments[line])


def _is_numbered(text: str) -> bool:
    return re.match(r'\s*"?# ?\d+"?\s*[,;|\t ]', text) is not None


def with_numbered_rows(sheet: Worksheet) -> Worksheet:
    """Treat rows that begin "#1", "#2" as data. If other rows begin with a number, they stay comments."""
    numbered = {line for line, text in sheet.comments.items() if _is_numbered(text)}
    if not numbered or any(is_number(row[0]) for line, row in sheet.numbered() if line not in sheet.comments):
        return sheet
    numbered &= {line for line, row in sheet.numbered() if any(map(holds_number, row[1:]))}
    rows = [["#" + row[0], *row[1:]] if line in numbered else row for line, row in sheet.numbered()]
    comments = {line: text for line, text in sheet.comments.items() if line not in numbered}
    return replace(sheet, rows=rows, comments=comments)


def _without_comment_marks(text: str) -> tuple[list[int], list[str], dict[int, str]]:
    """Return the numbers and texts of the non-blank lines without comment marks, and the comments as written."""
    if "±" in text or "+/-" in text:
        text = _TOLERANCE_SIGN.sub("±", text)
    numbers = []
    lines = []
    comments = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        if mark := _COMMENT.match(line):
            comments[number] = line
            line = line[: mark.start(1)] + line[mark.end(1) :].lstrip("#")
        elif "#" in line and '"' not in line:
            line = re.sub(r"(?<=\d)\s+#\s.*", "", line)
        numbers.append(number)
        lines.append(line)
    return numbers, lines, comments


def _split(lines: Sequence[str], delimiter: str) -> tuple[Rows, list[int]]:
    """Return the rows, and the index of the line on which each starts."""
    rows = []
    starts = []
    index = 0
    while index < len(lines):
        cells, span = _cells(lines, index, delimiter)
        rows.append([cell.strip() for cell in cells])
        starts.append(index)
        index += span
    return rows, starts


def _cells(lines: Sequence[str], index: int, delimiter: str) -> tuple[list[str], int]:
    """Return the cells of the row that starts at this line, and its number of lines: a quoted cell may span several."""
    line = lines[index]
    cells = re.split(r"[ \t]+", line.strip()) if delimiter == " " else line.split(delimiter)
    if '"' not in line:
        return cells, 1
    has_quotes = any('"' in cell and cell.strip() != '"' for cell in cells)
    if not has_quotes and any(map(holds_number, cells)):
        return cells, 1  # ditto marks
    span = 1
    if line.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)})"[^"]*$', line):
        spans = range(2, _MOST_LINES_OF_A_CELL + 1)
        span = next((n for n in spans if "".join(lines[index : index + n]).count('"') % 2 == 0), 1)
        line = " ".join(lines[index : index + span])
    line = line.replace("\t", " ").strip() if delimiter == " " else line
    return next(csv.reader([line[:_LONGEST_LINE]], delimiter=delimiter, skipinitialspace=True)), span


def trace_score(rows: Rows, delimiter: str) -> float:
    """Score a delimiter for a trace, whose rows may have only a clock reading and one number."""
    return _numbers_score(rows, delimiter, _has_time_and_number)


def _numbers_score(rows: Rows, delimiter: str, is_numeric: Callable[[list[str]], bool] = has_two_numbers) -> float:
    """Score a delimiter. Rows with two numbers or more count for it; numbers left joined or split count against it."""
    score = sum(2 * is_numeric(row) - any(map(_is_badly_split, row)) for row in rows)
    return _WEIGHT_OF_SPACES * score if delimiter == " " else score


def _is_badly_split(cell: str) -> bool:
    is_digits = re.fullmatch(r"[-+\d.,;|\sEe±]*\d[-+.,;|\s]*", cell[:200]) is not None
    return is_digits and re.search(r"[,;|\s]", cell) is not None and not holds_number(cell)
