"""Lists what a sheet holds besides the recognised columns, so that nothing is ignored without notice."""

import re

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn
from hxfoam.inputs.tables.cells import is_missing, rough_value
from hxfoam.inputs.tables.header_units import is_unit
from hxfoam.inputs.tables.headers import name_in, split_of, splits
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.regions import LONGEST_DATA_SHEET
from hxfoam.inputs.tables.selection import as_displayed, is_identity, is_selected
from hxfoam.inputs.tables.sheet import Worksheet
from hxfoam.inputs.tables.stated_conditions import SECTION, as_text, conditions_in
from hxfoam.model.table import TableNote

_CONDITION_KINDS = ("temperature", "length", "pressure", "rotational speed", "velocity", "mass flow", "volume flow")
_CONDITION_WORDS = re.compile(r"temp|\b[ie]td\b|press|speed|rpm|humid|\brh\b|altitude|densit|glycol|^[xyz]$", re.I)
# Columns that number the rows or qualify another column. They are listed in the report only.
BOOKKEEPING = re.compile(
    r"(#|no\.?|nr\.?|n|index|id|(test |data )?point( no\.?| #)?|pt|row|record|scan|sample|alarm \d+)|.* ci95", re.I
)
REMARKS = re.compile(
    r"(remark|note|comment|description|observation|remarque|commentaire|kommentar)s?|(bemerkung|anmerkung)(en)?", re.I
)
# The number of lines of text that are searched for conditions.
_MOST_NOTES = 100


def notable_columns(block: Block, options: TableOptions) -> dict[str, str]:
    """Return a description, by header, of each unused column that varies or looks like a test condition."""
    notable = {}
    for column in block.columns:
        is_bookkeeping = BOOKKEEPING.fullmatch(name_in(column.header)) and not any(map(str.isalpha, column.cells[:1]))
        if column.role or is_selected(column, options) or is_bookkeeping:
            continue
        values = {cell for cell in set(column.cells) if not is_missing(cell)}
        if column.header == SECTION and column.position is None:
            notable[SECTION] = f"the text among the points, such as {quoted(column.cells[-1])}"
        elif len(values) > 1:
            notable[column.name] = quoted(column.name)
        elif values and _looks_like_condition(column):
            notable[column.name] = f"{quoted(column.name)} (always {quoted(as_displayed(values.pop()))})"
    return notable


def constant_labels(block: Block) -> dict[str, str]:
    """Return the value, by header, of each unused column that is constant."""
    values = {column.header: set(column.cells) - {""} for column in block.columns if not column.role}
    return {header: as_displayed(cells.pop()) for header, cells in values.items() if len(cells) == 1}


def unit_of_header(header: str) -> str:
    """Return a header's unit of any kind, or else whatever it has in brackets, or else ""."""
    readings = list(splits(header))
    known = [split.unit for split in readings if split.unit and is_unit(split.unit)]
    return next(iter(known + [split.unit for split in readings if split.is_bracketed]), "")


def _looks_like_condition(column: TextColumn) -> bool:
    has_such_unit = any(split_of(column.header, kind) for kind in _CONDITION_KINDS)
    return has_such_unit or _CONDITION_WORDS.search(column.header) is not None or is_identity(column)


def noted_conditions(sheet: Worksheet, options: TableOptions) -> dict[str, TableNote]:
    """Return the conditions, by role, that the sheet's titles and notes state without contradicting each other."""
    rows = [] if options.wanted.is_log else sheet.rows[:LONGEST_DATA_SHEET]
    text_rows = [row for row, is_data in zip(rows, sheet.is_data, strict=False) if not is_data or _is_caption(row)]
    by_role: dict[str, list[TableNote]] = {}
    for text in as_text(text_rows)[:_MOST_NOTES]:
        for role, condition in conditions_in(text, options.purpose).items():
            if condition.value is not None:
                by_role.setdefault(role, []).append(TableNote(text, condition.value))
    return {role: notes[0] for role, notes in by_role.items() if len({note.value for note in notes}) == 1}


def _is_caption(row: list[str]) -> bool:
    """Return whether a row alternates names and values, as opposed to holding only numbers."""
    filled = list(filter(None, row))
    return sum(rough_value(cell) is None for cell in filled) >= len(filled) / 2
