"""What a sheet holds besides the columns that were understood, so that none of it is passed over in silence."""

import re

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, Strip
from hxfoam.inputs.tables.captions import SECTION, as_text, conditions_in
from hxfoam.inputs.tables.cells import is_missing, rough_value
from hxfoam.inputs.tables.header_units import is_unit
from hxfoam.inputs.tables.headers import name_in, split_of, splits
from hxfoam.inputs.tables.options import Options
from hxfoam.inputs.tables.regions import LONGEST_DATA_SHEET
from hxfoam.inputs.tables.selection import is_identity, is_selected, shown
from hxfoam.inputs.tables.sheet import Sheet
from hxfoam.model.table import Note

_CONDITION_KINDS = ("temperature", "length", "pressure", "rotational speed", "velocity", "mass flow", "volume flow")
_CONDITION_WORDS = re.compile(r"temp|\b[ie]td\b|press|speed|rpm|humid|\brh\b|altitude|densit|glycol|^[xyz]$", re.I)
# Columns that number the rows or qualify another column. They are listed in the report only.
BOOKKEEPING = re.compile(
    r"(#|no\.?|nr\.?|n|index|id|(test |data )?point( no\.?| #)?|pt|row|record|scan|sample|alarm \d+)|.* ci95", re.I
)
REMARKS = re.compile(
    r"(remark|note|comment|description|observation|remarque|commentaire|kommentar)s?|(bemerkung|anmerkung)(en)?", re.I
)
# Conditions are looked for in so many lines of text.
_MOST_NOTES = 100


def notable_columns(block: Block, options: Options) -> dict[str, str]:
    """By header, the words for each column left out that varies or looks like a condition of the test."""
    notable = {}
    for strip in block.strips:
        is_bookkeeping = BOOKKEEPING.fullmatch(name_in(strip.header)) and not any(map(str.isalpha, strip.cells[:1]))
        if strip.role or is_selected(strip, options) or is_bookkeeping:
            continue
        values = {cell for cell in set(strip.cells) if not is_missing(cell)}
        if strip.header == SECTION and strip.position is None:
            notable[SECTION] = f"the text among the points, such as {quoted(strip.cells[-1])}"
        elif len(values) > 1:
            notable[strip.name] = quoted(strip.name)
        elif values and _looks_like_condition(strip):
            notable[strip.name] = f"{quoted(strip.name)} (always {quoted(shown(values.pop()))})"
    return notable


def constant_labels(block: Block) -> dict[str, str]:
    """By header, the one value of each column left out that has no other."""
    values = {strip.header: set(strip.cells) - {""} for strip in block.strips if not strip.role}
    return {header: shown(cells.pop()) for header, cells in values.items() if len(cells) == 1}


def unit_of_header(header: str) -> str:
    """Its unit of any kind, or else whatever it has in brackets. Empty if it has neither."""
    readings = list(splits(header))
    known = [split.unit for split in readings if split.unit and is_unit(split.unit)]
    return next(iter(known + [split.unit for split in readings if split.is_bracketed]), "")


def _looks_like_condition(strip: Strip) -> bool:
    has_such_unit = any(split_of(strip.header, kind) for kind in _CONDITION_KINDS)
    return has_such_unit or _CONDITION_WORDS.search(strip.header) is not None or is_identity(strip)


def noted_conditions(sheet: Sheet, options: Options) -> dict[str, Note]:
    """By role, the conditions that the sheet's titles and notes state, where they agree with each other."""
    rows = [] if options.wanted.is_log else sheet.rows[:LONGEST_DATA_SHEET]
    wordy = [row for row, is_data in zip(rows, sheet.is_data, strict=False) if not is_data or _is_caption(row)]
    found: dict[str, list[Note]] = {}
    for text in as_text(wordy)[:_MOST_NOTES]:
        for role, condition in conditions_in(text, options.purpose).items():
            if condition.value is not None:
                found.setdefault(role, []).append(Note(text, condition.value))
    return {role: notes[0] for role, notes in found.items() if len({note.value for note in notes}) == 1}


def _is_caption(row: list[str]) -> bool:
    """Names and values in turn, not a row of numbers."""
    filled = list(filter(None, row))
    return sum(rough_value(cell) is None for cell in filled) >= len(filled) / 2
