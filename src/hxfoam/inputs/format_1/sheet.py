"""A file as rows of text cells, whether it was delimited text or a workbook."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from hxfoam.errors import BadValue
from hxfoam.inputs.files import decode
from hxfoam.inputs.format_1.numbers import is_number

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 1_000_000, 1000, 20_000_000
_COMMENT = re.compile(r'\s*"?(#(?![A-Z/]+[!?A0]\b|[A-Z/0]+[!?]|#*\s*[,;\t]\s*[\d])|//|%\s|!|--\s)')
_DELIMITERS = ("\t", ";", "|", ",", " ")


@dataclass(frozen=True, eq=False)
class Format1Sheet:
    """The rows of text cells of a text file or a worksheet."""

    rows: list[list[str]]
    lines: list[int]  # the file's line of each row; blank lines have no row
    delimiter: str | None  # None in a workbook, whose numbers do not depend on a locale
    name: str = ""
    comments: frozenset[int] = frozenset()  # rows that are commented out, without their mark
    texts: list[str] = field(default_factory=list)  # each row before splitting, where spaces delimit


def too_large() -> BadValue:
    limits = f"{MOST_ROWS:,} rows, {MOST_COLUMNS} columns and {MOST_CELLS:,} cells".replace(",", " ", 4)
    return BadValue(f"the table is over the limit of {limits}", "Average or thin the data first")


def text_sheet(content: bytes, expected: Sequence[str]) -> Format1Sheet:
    text = decode(content, expected)[0]
    if text.count("\n") > MOST_ROWS + 1000 or sum(map(text.count, _DELIMITERS[:4])) > MOST_CELLS:
        raise too_large()
    numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if any(len(line) > 100 * MOST_COLUMNS for _, line in numbered):
        raise too_large()
    declared = re.fullmatch(r'"?sep=(.)"?\W*', numbered[0][1], re.IGNORECASE) if numbered else None
    texts, comments = [], set()
    for index, (_, line) in enumerate(numbered):
        if mark := _COMMENT.match(line):
            comments.add(index)
            line = line[: mark.start(1)] + line[mark.end(1) :].lstrip("#")
        elif "#" in line and '"' not in line:
            line = re.sub(r"(?<=\d)\s+#\s.*", "", line)
        texts.append(line)
    sample = [line for index, line in enumerate(texts[:300]) if index not in comments]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _score(sample, d))
    rows, starts = _split(texts, delimiter)
    if any(len(row) > MOST_COLUMNS for row in rows):
        raise too_large()
    return Format1Sheet(
        rows,
        [numbered[start][0] for start in starts],
        delimiter,
        comments=frozenset(row for row, start in enumerate(starts) if start in comments),
        texts=[texts[start] for start in starts] if delimiter == " " else [],
    )


def _split(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """Return the rows, and the index of the line on which each starts. A quoted cell may span a few lines."""
    rows, starts, index = [], [], 0
    while index < len(lines):
        line, span = lines[index], 1
        if '"' not in line:
            cells: Iterable[str] = re.split(r"[ \t]+", line.strip()) if delimiter == " " else line.split(delimiter)
        else:
            if re.search(rf'(^|{re.escape(delimiter)})"[^"]*$', line) and line.count('"') % 2:
                closing = (n for n in range(2, 7) if "".join(lines[index : index + n]).count('"') % 2 == 0)
                span = next(closing, 1)
            line = " ".join(lines[index : index + span])
            line = line.replace("\t", " ").strip() if delimiter == " " else line
            cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
        rows.append([cell.strip() for cell in cells])
        starts.append(index)
        index += span
    return rows, starts


def _score(lines: list[str], delimiter: str) -> int:
    """Score a delimiter. Rows with two numbers or more count for it; numbers left joined or split count against it."""
    score = 0
    for row in _split(lines, delimiter)[0]:
        numbers = [is_number(cell) for cell in row]
        torn = any(
            not n and re.fullmatch(r"[-+\d.,;|\sEe]*\d[-+.,;|\s]*", c) and re.search(r"[,;|\s]", c)
            for c, n in zip(row, numbers, strict=True)
        )
        with_units = sum(bool(re.fullmatch(r"[\d.,]+ ?[^\d\s,;.|][^\s,;|]*", cell)) for cell in row)
        score += 2 * (sum(numbers) + with_units >= 2) - torn
    return score
