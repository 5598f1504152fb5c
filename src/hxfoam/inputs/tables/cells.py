"""Classifies one cell of a table: a number as people write it, a missing value, or words."""

import re
from dataclasses import dataclass

from hxfoam.inputs.tables.header_units import is_unit

SPACES = " \u00a0\u202f\u2009'’"
PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(SPACES)})
_LONGEST_NUMBER = 40
_NUMBER = re.compile(
    rf"[-+−–]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+−]?\d+)?"
    rf"|[1-9]\d{{0,2}}(?:(?:[{SPACES}]\d{{3}})+(?:[.,]\d+)?|(?:,\d{{3}})+(?:\.\d+)?|(?:\.\d{{3}})+(?:,\d+)?))"
)
_MISSING = {"", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "#n/a", "x", "null", "none"}
_DITTO = {'"', "''", "“", "”", "„", "〃", "″", "»", '-"-', "-//-", "↓", "ditto", "do.", "dto.", "idem", "same"}
_TOLERANCE = re.compile(r"\s*\(?(?:±|\+/?-)\s*[\d.,]+(?:\s*%)?\)?")
# A raised digit after "10" is a power, not a footnote.
_FOOTNOTE = re.compile(r"^(?:[*~≈]|ca\.)\s*|\s*(?:[*†‡§]+\)?|(?<!^10)[¹²³⁴ᵃᵇᶜ]\)?|\([1-9a-e*]\)|\[[1-9a-e]\]|[a-e]\))$")
_WITH_SUFFIX = re.compile(r"(.*?\d) ?((?![eE][-+]?\d)[^\d\s.,:+\-][^,;]*)")


@dataclass(frozen=True)
class CellNumber:
    """The number in a cell, separated from its unit, tolerance and footnote mark."""

    digits: str
    unit: str = ""
    has_footnote: bool = False


def is_number(cell: str) -> bool:
    """Return whether the cell is a number and nothing else."""
    return len(cell) < _LONGEST_NUMBER and _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_ditto(cell: str) -> bool:
    """Return whether the cell is a ditto mark, which means "as above"."""
    return cell.lower() in _DITTO


def is_words(cell: str) -> bool:
    """Return whether the cell holds words, as opposed to a mistyped number or a missing value."""
    return re.match(r"\W*[^\W\d]{2}", cell) is not None and not is_missing(cell) and cell.lower() not in ("nan", "inf")


def number_in(cell: str) -> CellNumber | None:
    """Return the number in a cell that may also have a unit, a tolerance or a footnote mark.

    >>> number_in("52.3 ± 0.5 Pa*")
    CellNumber(digits='52.3', unit='Pa', has_footnote=True)
    """
    if is_number(cell):
        return CellNumber(cell)
    if len(cell) > 2 * _LONGEST_NUMBER or not re.match(r"(?:ca\.)?\W*\d", cell):
        return None
    text = _TOLERANCE.sub("", cell.lstrip("'=").strip('"'))
    unmarked = _FOOTNOTE.sub("", text)
    if is_number(unmarked):
        return CellNumber(unmarked, has_footnote=unmarked != text)
    for candidate in (text, unmarked):  # the ³ of m³ is no footnote
        parts = _WITH_SUFFIX.fullmatch(candidate)
        if parts and is_number(parts[1]) and not parts[2].endswith("*") and is_unit(parts[2]):
            return CellNumber(parts[1], parts[2], candidate != text)
    return None


def holds_number(cell: str) -> bool:
    """Return whether the cell holds a number, with or without a unit, a tolerance or a footnote mark."""
    return bool(cell) and (is_number(cell) or number_in(cell) is not None)


def rough_value(cell: str, grouped: bool = False) -> float | None:
    """Return a cell's number for comparisons made before the table's decimal mark is known.

    An ambiguous mark, as in "1,200", is taken for a decimal mark, or for a thousands separator if `grouped`.
    """
    cell_number = number_in(cell)
    if cell_number is None:
        return None
    text = cell_number.digits.translate(PLAIN_SIGNS).replace(",", ".")
    if grouped and re.fullmatch(r"-?[1-9]\d{0,2}(\.\d{3})+", text):
        return float(text.replace(".", ""))
    return float(text.replace(".", "", max(text.count(".") - 1, 0)))


def cell_at(row: list[str], index: int) -> str:
    """Return a row's cell, or "" beyond the end of the row."""
    return row[index] if index < len(row) else ""


def first_filled(row: list[str]) -> str:
    return next((cell for cell in row if cell), "")
