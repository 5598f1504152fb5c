"""Parses columns of numbers. The decimal mark is deduced from the table, and never guessed."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.tables.cells import PLAIN_SIGNS, SPACES
from hxfoam.physics.numerics import Array

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_THOUSAND = 1000


@dataclass(frozen=True, eq=False)
class NumberCells:
    """A column of cells that all pass `is_number`, and the physically possible range of its largest value."""

    cells: Sequence[str]
    least: float = 0.0
    most: float = math.inf


class AmbiguousNumber(BadValue):
    """A number whose mark could be a decimal mark or a thousands separator. The caller adds the remedy."""

    def __init__(self, cell: str, cause: str) -> None:
        super().__init__(cause, "Use a decimal point, and no thousands mark")
        self.cell = cell


def parse_columns(columns: Sequence[NumberCells], delimiter: str | None, decimal: str | None) -> list[Array]:
    """Return the numbers of a table. "1,910" is read as `decimal` says, or else as the table's other numbers show."""
    texts = [_as_lines(column.cells) for column in columns]
    if decimal:
        return [_parse(text, decimal, is_stated=True) for text in texts]
    evidence = _TableNumbers(columns, texts, delimiter)
    return [_parse(text, evidence.decimal_mark(text), is_stated=False) for text in texts]


def _as_lines(cells: Sequence[str]) -> str:
    text = "\n".join(cells)
    return text.translate(PLAIN_SIGNS) if any(sign in text for sign in f"−–{SPACES}") else text


def _line(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"^[-+]?(?:{pattern})$", text, re.MULTILINE)


def _ambiguous_pattern(mark: str) -> str:
    """Return the pattern of a number in which this mark could separate decimals or thousands."""
    return rf"[1-9]\d{{0,2}}\{mark}\d{{3}}"


def _first_ambiguous(text: str) -> str | None:
    """Return the first number that can be read both ways, if there is one."""
    for mark in _OTHER:
        if mark in text and (found := _line(_ambiguous_pattern(mark), text)):
            return found[0]
    return None


def _shows_decimal(mark: str, text: str) -> bool:
    """Return whether some number can only be read with this decimal mark. Numbers with exponents are ignored."""
    is_shown = mark in text and _line(rf"(?!{_ambiguous_pattern(mark)}$)\d*\{mark}\d+", text) is not None
    return is_shown or _shows_grouping(_OTHER[mark], text)


def _shows_grouping(mark: str, text: str) -> bool:
    return mark in text and _line(rf"\d{{1,3}}\{mark}\d{{3}}[.,][\d.,]+", text) is not None


@dataclass(frozen=True, eq=False)
class _TableNumbers:
    """All numbers of a table, as one text for each column, from which the decimal mark is deduced."""

    columns: Sequence[NumberCells]
    texts: list[str]
    delimiter: str | None

    def decimal_mark(self, column: str) -> str:
        """Deduce a column's decimal mark from its own numbers, then from the table's, then from what is physical."""
        ambiguous = _first_ambiguous(column)
        if ambiguous is None:
            return "."  # no number is ambiguous, so the choice has no effect
        mark = ambiguous[-4]
        table = "\n".join(self.texts)
        for scope in (column, table):
            shown = [each for each in _OTHER if _shows_decimal(each, scope)]
            if shown == [mark] and (scope is column or self._possible_marks(mark) != {_OTHER[mark]}):
                return mark
            if shown:
                return self._against_other_mark(ambiguous, shown, table)
        possible = self._possible_marks(mark)
        # A very small core is possible, so a value that is merely too small decides nothing.
        if possible == {mark}:
            return mark
        if _line(r"\d{3}", column) and not _line(r"\d{1,2}|\d{4,}", column):
            return _OTHER[mark]  # 850 and 1,200
        if (mark, self.delimiter) == (".", ",") and not possible:
            return mark
        raise _ambiguity_error(ambiguous)

    def _against_other_mark(self, ambiguous: str, shown: list[str], table: str) -> str:
        """Return the decimal mark for an ambiguous number, where other numbers use the other mark as decimal.

        If some thousands in the table have no separator, none is assumed to have one.
        """
        mark = ambiguous[-4]
        has_ungrouped = _line(r"[1-9]\d{3,}(?:[.,]\d+)?", table) and not _shows_grouping(mark, table)
        if len(shown) == 2 and has_ungrouped:
            return mark
        if shown == [_OTHER[mark]] and not has_ungrouped:
            return _OTHER[mark]
        raise _ambiguity_error(ambiguous)

    def _possible_marks(self, mark: str) -> set[str]:
        """Return the decimal marks that some column requires, since its values would be absurd with the other."""
        demanded = set()
        for column, text in zip(self.columns, self.texts, strict=True):
            if mark in text and _line(_ambiguous_pattern(mark), text):
                largest = np.abs(_parse(text, mark, is_stated=False)).max()
                if np.abs(_parse(text, _OTHER[mark], is_stated=False)).max() > column.most >= largest:
                    demanded.add(mark)
                elif largest < column.least <= _THOUSAND * largest:
                    demanded.add(_OTHER[mark])
        return demanded


def _ambiguity_error(cell: str) -> AmbiguousNumber:
    return AmbiguousNumber(cell, f"in {quoted(cell)} the {_NAMES[cell[-4]]} could mark decimals or thousands")


def _parse(text: str, decimal: str, is_stated: bool) -> Array:
    group = _OTHER[decimal]
    if group not in text:
        try:
            return np.array(text.replace(",", ".").split(), dtype=float)
        except ValueError:
            pass  # some number has the mark twice, as a thousands separator
    numbers = []
    for cell in text.split("\n"):
        last = "," if cell.rfind(",") > cell.rfind(".") else "."
        if cell.count(last) > 1 or (last == group and cell[-4:-3] == group and _line(_ambiguous_pattern(group), cell)):
            last = _OTHER[last]
        if is_stated and last != decimal and last in cell and "e" not in cell.lower():
            raise AmbiguousNumber(cell, f"{quoted(cell)} contradicts the decimal mark {decimal!r}")
        numbers.append(float(cell.replace(_OTHER[last], "").replace(",", ".")))
    return np.array(numbers)
