"""Parses numbers as people write them. The decimal mark is deduced from the table, and never guessed."""

import re
from collections.abc import Sequence

import numpy as np

from hxfoam.errors import BadValue, quoted
from hxfoam.physics.numerics import Array

_SPACES = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(
    rf"[-+−–]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+−]?\d+)?"
    rf"|[1-9]\d{{0,2}}(?:(?:[{_SPACES}]\d{{3}})+(?:[.,]\d+)?|(?:,\d{{3}})+(?:\.\d+)?|(?:\.\d{{3}})+(?:,\d+)?))"
)
_PLAIN = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(_SPACES)})
_MISSING = {"", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "#n/a", "x", "null", "none"}
_OTHER = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    return len(cell) < 40 and _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def number_and_suffix(cell: str) -> tuple[str, str] | None:
    """Split a cell such as "52.3 Pa" into its number and its unit."""
    match = re.fullmatch(r"(.*?\d) ?((?![eE][-+]?\d)[^\d\s.,:+\-][^,;]*)", cell[:60])
    return (match[1], match[2]) if match and is_number(match[1]) else None


def _lines(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"^[-+]?(?:{pattern})$", text, re.MULTILINE)


def _doubtful(mark: str) -> str:
    return rf"[1-9]\d{{0,2}}\{mark}\d{{3}}"


def _shows_decimal(mark: str, text: str) -> bool:
    """Return whether some number can only be read with this decimal mark. Numbers with exponents are ignored."""
    decimal = rf"(?!{_doubtful(mark)}$)\d*\{mark}\d+"
    return bool(_lines(decimal, text)) or _shows_grouping(_OTHER[mark], text)


def _shows_grouping(mark: str, text: str) -> bool:
    return bool(_lines(rf"\d{{1,3}}\{mark}\d{{3}}[.,][\d.,]+", text))


def parse_columns(columns: Sequence[Sequence[str]], delimiter: str | None, decimal: str | None) -> list[Array]:
    """Parse columns of cells that all pass `is_number`. "1,910" is read as the table's other numbers show."""
    texts = ["\n".join(column).translate(_PLAIN) for column in columns]
    whole = "\n".join(texts)
    return [_parse(text, decimal or _decimal_mark(text, whole, delimiter), bool(decimal)) for text in texts]


def _decimal_mark(column: str, table: str, delimiter: str | None) -> str:
    doubt = _lines(_doubtful("."), column) or _lines(_doubtful(","), column)
    if doubt is None:
        return "."  # no number is ambiguous, so the choice has no effect
    mark = doubt[0][-4]
    # Where other thousands are not grouped, these are unlikely to be.
    ungrouped = _lines(r"[1-9]\d{3,}(?:[.,]\d+)?", table) and not _shows_grouping(mark, table)
    for scope in (column, table):
        shown = [m for m in ".," if _shows_decimal(m, scope)]
        if mark in shown and (len(shown) == 1 or ungrouped):
            return mark
        if len(shown) == 1 and not ungrouped:
            return shown[0]
        if shown:
            break
    else:
        fixed_format = not _lines(r"\d+", table) and not _lines(_doubtful(_OTHER[mark]), table)
        if (mark, delimiter) == (".", ",") or (
            fixed_format and delimiter in {".": ("\t", " ", "|"), ",": (";",)}[mark]
        ):
            return mark
        if _lines(r"\d{3}", column) and not _lines(r"\d{1,2}|\d{4,}", column):
            return _OTHER[mark]  # 850 and 1,200
    raise BadValue(
        f"in {quoted(doubt[0])} the {'comma' if mark == ',' else 'point'} could mark decimals or thousands",
        'Say which with decimal = "." or decimal = "," beside the table\'s name',
    )


def _parse(text: str, decimal: str, stated: bool) -> Array:
    group = _OTHER[decimal]
    if group not in text and text.count(decimal) <= text.count("\n") + 1 and not _shows_grouping(decimal, text):
        return np.array(text.replace(",", ".").split(), dtype=float)
    numbers = []
    for cell in text.split("\n"):
        last = "," if cell.rfind(",") > cell.rfind(".") else "."
        if cell.count(last) > 1 or (last == group and _lines(_doubtful(group), cell)):
            last = _OTHER[last]
        if stated and last != decimal and last in cell and "e" not in cell.lower():
            raise BadValue(f"{quoted(cell)} contradicts decimal = {decimal!r}", "Correct one of them")
        numbers.append(float(cell.replace(_OTHER[last], "").replace(",", ".")))
    return np.array(numbers)
