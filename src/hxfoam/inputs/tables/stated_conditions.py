"""Reads test conditions that a sheet states in words: in a header, as "Q @ 60 L/min", or in a title."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from hxfoam.inputs.tables.block import Block, TextColumn
from hxfoam.inputs.tables.cells import is_missing, is_number, rough_value
from hxfoam.inputs.tables.header_units import is_unit, plain, table_unit
from hxfoam.inputs.tables.headers import HeaderMeaning, recognise
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import quantity_of

# The header of the added label column that holds the title above each point.
SECTION = "section"
# By the table's purpose, the name assumed for a bare value in a header, as in "Δp @ 20 °C" or "Q @ 2 kg/s".
_UNNAMED_SIDE = {"pressure drop": "air", "heat": "coolant flow"}
_LONGEST_CAPTION = 300
_DIGITS = r"(?<![\w./^])(-?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?)"
_NUMBER_THEN_UNIT = re.compile(rf"{_DIGITS} ?((?:deg |° )?[^\s\d,;:()\[\]@][^\s,;:()\[\]@]*)")
_UNIT_THEN_NUMBER = re.compile(rf"[\[(]([^\])]+)[\])][\s:=]*{_DIGITS}")
_SEPARATOR = re.compile(r"[,;@(]|\s-\s|\b(?:at|with|for|per|bei|and)\b", re.IGNORECASE)
_FILLER_WORDS = re.compile(r"\b(?:test(?:ed)?|conditions?|of)\b|[:=#]", re.IGNORECASE)


@dataclass(frozen=True)
class StatedCondition:
    """A test condition that is stated once and applies to many points."""

    header: str
    meaning: HeaderMeaning
    digits: str

    @property
    def value(self) -> float | None:
        """The value in SI, or None if its decimal mark is ambiguous."""
        unit = table_unit(self.meaning.unit or "", quantity_of(self.meaning.role).kind)
        number = rough_value(self.digits)
        is_sure = number is not None and number == rough_value(self.digits, grouped=True)
        return unit.to_si(number) if unit and is_sure else None


@dataclass(frozen=True)
class ConditionalHeader:
    """A header such as "Q @ 60 L/min (kW)", split into the result that it names and the condition."""

    header: str  # "Q (kW)"
    meaning: HeaderMeaning
    condition: StatedCondition


def _condition(name: str, digits: str, unit: str, purpose: str) -> StatedCondition | None:
    header = f"{_FILLER_WORDS.sub(' ', name).strip()} [{unit}]".strip()
    meaning = recognise(header, purpose)
    if meaning is None or not meaning.certainty or not is_number(digits):
        return None
    return StatedCondition(header, meaning, digits)


def conditions_in(text: str, purpose: str) -> dict[str, StatedCondition]:
    """Return the conditions that a line of text states, by role.

    >>> conditions_in("Tested at 60 K ITD, coolant flow (L/min): 90", "heat").keys()
    dict_keys(['inlet_difference', 'coolant_volume_flow'])
    """
    text = plain(text[:_LONGEST_CAPTION])
    matches = [(m, m[1], m[2].rstrip(".")) for m in _NUMBER_THEN_UNIT.finditer(text)]
    matches += [(m, m[2], m[1]) for m in _UNIT_THEN_NUMBER.finditer(text)]
    conditions = {}
    name_start = 0
    for match, digits, unit in sorted((m for m in matches if is_unit(m[2])), key=lambda m: m[0].start()):
        before = _SEPARATOR.split(text[name_start : match.start()])[-1]
        after = _SEPARATOR.split(text[match.end() :])[0].rstrip(".)")
        name_start = match.end()
        name = before if re.search(r"[^\W\d]", _FILLER_WORDS.sub("", before)) else after
        if re.search(r"\b[IE]TD\W*(of )?$", before) or re.match(r"\W*[IE]TD\b(?!\W*\d)", after):
            name = "ITD"
        if condition := _condition(name, digits, unit, purpose):
            conditions[condition.meaning.role] = condition
    return conditions


def split_condition(header: str, options: TableOptions) -> ConditionalHeader | None:
    """Split a header that names the table's result at one value of another quantity. Return None for any other."""
    return _split_condition(header[:_LONGEST_CAPTION], options.purpose, options.wanted.needs[-1])


@lru_cache(maxsize=4096)
def _split_condition(header: str, purpose: str, results: tuple[str, ...]) -> ConditionalHeader | None:
    text = re.sub(r"[\[(]([^\])]*?) ?(?:@|\bat\b)([^\])]*)[\])]", r"(\1) @\2", plain(header)).replace("() ", "")
    text = re.sub(r"[\[(](\d[^\])]*)[\])](?=.*[\[(])", r"@ \1", text)  # "Q (60 L/min) [kW]"
    for match in _NUMBER_THEN_UNIT.finditer(text):
        unit = re.search(r"[\[(][^\])]*[\])]", text[: match.start()] + text[match.end() :])
        words = _SEPARATOR.sub(" ", re.sub(r"[\[(][^\])]*[\])]|[)\]=]", " ", text.replace(match[0], " ", 1))).split()
        if not is_unit(match[2]):
            continue
        for count in range(len(words) + 1):  # of the words that name the result; the rest name the condition
            rest = f"{' '.join(words[:count])} {unit[0] if unit else ''}".strip()
            meaning = recognise(rest, purpose) if count or len(words) <= 1 else None
            name = " ".join(words[count:])
            condition = _condition(name, match[1], match[2], purpose)
            if not name and condition is None:
                condition = _condition(_UNNAMED_SIDE.get(purpose, ""), match[1], match[2], purpose)
            if meaning and meaning.certainty and meaning.role in results and condition:
                return ConditionalHeader(rest, meaning, condition) if condition.meaning.role not in results else None
    return None


def with_header_conditions(block: Block, options: TableOptions) -> Block:
    """Turn a result column for each coolant flow or fan speed into one column of results and one of that condition."""
    stated = {
        column: parts
        for column in block.columns
        if not (column.meaning and column.meaning.certainty) and (parts := split_condition(column.header, options))
    }
    kinds = {(parts.meaning, parts.condition.meaning) for parts in stated.values()}
    if len({(result.role, result.unit, other.role, other.unit) for result, other in kinds}) != 1:
        return block
    first = next(iter(stated.values()))
    if {first.meaning.role, first.condition.meaning.role} & {s.role for s in block.columns if s not in stated}:
        return block
    cells = [(row, column) for row in range(len(block.lines)) for column in stated if not is_missing(column.cells[row])]
    rows = [row for row, _ in cells]
    repeated = replace(block, columns=[column for column in block.columns if column not in stated]).only(rows)
    conditions = TextColumn(
        first.condition.header, first.condition.meaning, [stated[s].condition.digits for _, s in cells]
    )
    results = TextColumn(first.header, first.meaning, [column.cells[row] for row, column in cells])
    columns = [column.position or 0 for _, column in cells] if len(stated) > 1 and not block.is_transposed else None
    return replace(repeated, columns=[*repeated.columns, conditions, results], matrix_columns=columns)


def as_text(rows: Iterable[list[str]]) -> list[str]:
    """Join the cells of each title row into a line of text."""
    return [" ".join(filter(None, row)) for row in rows if any(row)]


def with_section_conditions(block: Block, options: TableOptions) -> Block:
    """Turn titles such as "Coolant flow 60 L/min" above each group of points into a column of that condition."""
    section = next((column for column in block.columns if column.header == SECTION and column.position is None), None)
    if section is None:
        return block
    stated = {title: conditions_in(title, options.purpose) for title in dict.fromkeys(section.cells)}
    columns = []
    for role, first in next(iter(stated.values())).items():
        by_title = [conditions.get(role) for conditions in stated.values()]
        if role in block.roles or any(other is None or other.meaning.unit != first.meaning.unit for other in by_title):
            continue
        cells = [stated[title][role].digits for title in section.cells]
        if len(set(cells)) > 1:
            columns.append(TextColumn(first.header, first.meaning, cells))
    distinct_conditions = {tuple(stated[title][column.role or ""].digits for column in columns) for title in stated}
    remaining = [column for column in block.columns if column is not section or len(distinct_conditions) < len(stated)]
    return replace(block, columns=remaining + columns)
