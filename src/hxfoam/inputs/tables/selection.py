"""Selects the rows of one core or one fan speed: as the user says, or as the case implies."""

import re
from dataclasses import replace

import numpy as np

from hxfoam.errors import quoted, suggestion
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.block_search import BLOCK
from hxfoam.inputs.tables.cells import is_missing, rough_value
from hxfoam.inputs.tables.header_units import table_unit
from hxfoam.inputs.tables.headers import name_in, split_of
from hxfoam.inputs.tables.options import TableOptions, normalised
from hxfoam.inputs.tables.stated_conditions import SECTION

# The key of `select` that keeps ranges of the file's lines.
LINES = "lines"
_MOST_CHOICES_SHOWN = 20
# A column with such a name distinguishes cores or fluids, however alike their numbers are.
_IDENTITY = re.compile(
    r"\b(cores?|radiator|cooler|model|type|typ|part|product|specimen|design|variant|version|config\w*|pass(es)?|fpi|"
    r"pitch|rows|depth|thickness|width|height|size|fluid|medium|concentration)\b"
    r"|^(coolant|oil|glycol|surface|fin|channel|side)$",
    re.IGNORECASE,
)
# A column with a unit of one of these kinds is a measurement on the core, such as "Core outlet (°C)".
_READINGS = ("temperature", "pressure", "power", "mass flow", "volume flow", "velocity")
_SPEED = re.compile(r"\b(speed|rpm|duty cycle|pwm|voltage|setting|blade)\b|^fan$", re.IGNORECASE)


def as_displayed(cell: str) -> str:
    """Return a cell as the user sees it: a workbook's 3000 is held as "3000e0"."""
    return re.sub(r"^(-?\d+(?:\.\d*[1-9])?)(?:\.0)?e0$", r"\1", cell)


def is_selected(column: TextColumn, options: TableOptions) -> bool:
    return any(_is_named(column, name) for name in options.select)


def which_curve_error(block: Block, column: TextColumn, options: TableOptions) -> UnreadableTable:
    """Return the error that asks which of the curves distinguished by this column is meant."""
    values = [as_displayed(cell) for cell in dict.fromkeys(column.cells)]
    choices = ", ".join(map(quoted, values[:_MOST_CHOICES_SHOWN]))
    choices += f" and {len(values) - _MOST_CHOICES_SHOWN} more" if len(values) > _MOST_CHOICES_SHOWN else ""
    cause = f"the rows are {len(values)} curves, told apart by {quoted(column.name)}: {choices}"
    example = options.example("select", {column.name: values[0]})
    merging = "repeat it" if options.by_flags else "give a list"
    remedy = f"Choose one with {example}; to merge several, {merging}"
    if not options.wanted.is_log:
        remedy += f". If they are all of one core or fan, say {options.example('ignore', column.name)}"
    return UnreadableTable(block.header_place, cause, remedy)


def selected_rows(block: Block, options: TableOptions) -> Block:
    """Keep the rows that `select` names, and of those the ones for the case's core. Drop the columns to `ignore`."""
    for name, values in options.select.items():
        column = next((column for column in block.columns if _is_named(column, name)), None)
        if column is not None:
            block = _with_values(block, column, values, options)
        elif name == LINES:
            block = _within_lines(block, values, options)
        elif name != BLOCK:
            names = [column.name for column in block.columns]
            cause = f"there is no column {quoted(name)} to select by"
            raise UnreadableTable(block.header_place, cause, suggestion(name, names))
    block = _without_ignored(block, options)
    for index in range(len(block.columns)):
        column = block.columns[index]
        if column.role is None and not is_selected(column, options) and _names_several_things(column, options):
            if options.wanted.is_log and "time" not in block.roles:
                block = _with_warning_of_several(block, column, options)
            else:
                block = _for_the_case(block, column, options)
    return block


def _without_ignored(block: Block, options: TableOptions) -> Block:
    for name in options.ignore:
        if not any(_is_named(column, name) for column in block.columns):
            names = [column.name for column in block.columns]
            raise UnreadableTable(
                block.header_place, f"there is no column {quoted(name)} to ignore", suggestion(name, names)
            )
    return replace(block, columns=[column for column in block.columns if not is_ignored(column, options)])


def is_ignored(column: TextColumn, options: TableOptions) -> bool:
    return any(_is_named(column, name) for name in options.ignore)


def _with_warning_of_several(block: Block, column: TextColumn, options: TableOptions) -> Block:
    """Warn that a rig's steady points belong to several cores. That is allowed, since each is reduced by itself."""
    example = options.example("select", {column.name: as_displayed(column.cells[0])})
    cause = f"{quoted(column.name)} tells several cores apart, which the fits and points.csv mix"
    return block.warning(f"{cause}. Choose one with {example}")


def _is_named(column: TextColumn, name: str) -> bool:
    return normalised(name) in (normalised(column.name), normalised(name_in(column.name)), column.role)


def _is_same(cell: str, value: str) -> bool:
    if normalised(cell) == normalised(value):
        return True
    number = rough_value(value)
    return number is not None and number in (rough_value(cell), rough_value(cell, grouped=True))


def _with_values(block: Block, column: TextColumn, values: list[str], options: TableOptions) -> Block:
    cells = dict.fromkeys(column.cells)
    for value in values:
        if not any(_is_same(cell, value) for cell in cells):
            choices = ", ".join(quoted(as_displayed(cell)) for cell in list(cells)[:_MOST_CHOICES_SHOWN])
            cause = f"no row has {quoted(value)} under {quoted(column.name)}, which holds {choices}"
            raise UnreadableTable(block.header_place, cause, f"Correct {options.name_of('select')}")
    selected = {cell for cell in cells if any(_is_same(cell, value) for value in values)}
    return block.only([point for point, cell in enumerate(column.cells) if cell in selected])


def _within_lines(block: Block, ranges: list[str], options: TableOptions) -> Block:
    lines = np.array(block.lines)
    is_stored = np.zeros(len(lines), bool)
    for text in ranges:
        ends = re.fullmatch(r"(\d{1,9})(?:\s*[-–:]\s*(\d{1,9}))?", text.strip())
        within = (lines >= int(ends[1])) & (lines <= int(ends[2] or ends[1])) if ends else np.zeros(0, bool)
        if not within.any():
            example = options.example("select", {LINES: f"{lines.min()}-{lines.max()}"})
            raise UnreadableTable("", f"{quoted(text)} is no range of lines with points", f"Write it as in {example}")
        is_stored |= within
    return block.only(np.flatnonzero(is_stored).tolist())


def is_identity(column: TextColumn) -> bool:
    """Return whether a column's header, or the sections' titles, say which core or fan was tested."""
    if column.header == SECTION:
        return all(_IDENTITY.search(title) for title in set(column.cells))
    if any(split_of(column.header, kind) for kind in _READINGS):
        return False
    name = name_in(column.header).replace("_", " ").strip()
    return _IDENTITY.search(name) is not None and not re.search(r"temp|flow|veloc|press|drop|\bdp\b|Δ", name, re.I)


def _names_several_things(column: TextColumn, options: TableOptions) -> bool:
    """Return whether a column distinguishes cores or fans, or contradicts the case.

    A measurement such as a voltage, which differs slightly in most rows, does neither.
    """
    is_speed = options.purpose in ("fan", "pump") and _SPEED.search(column.header) is not None
    if LINES in options.select or options.wanted.has_keys or not (is_identity(column) or is_speed):
        return False
    values = {normalised(cell) for cell in column.cells if not is_missing(cell)}
    numbers = [number for number in map(rough_value, values) if number is not None]
    is_measured = len(numbers) == len(values) > len(column.cells) / 2 and max(numbers) < 1.1 * min(numbers)
    stated = _stated_by_case(column, options)
    if stated and len(values) == 1 and numbers and not _is_same(min(values), stated):
        return True
    return len(values) > 1 and not is_measured


def _stated_by_case(column: TextColumn, options: TableOptions) -> str | None:
    """Return what a column of passes or of depth would hold for the case's core, in the column's unit."""
    subject = options.subject
    if subject.passes and re.search(r"\bpasses\b", column.header, re.IGNORECASE):
        return str(subject.passes)
    split = split_of(column.header, "length")
    unit = table_unit(split.unit, "length") if split else None
    if subject.depth and split and unit and re.fullmatch(r"(core[ _])?(depth|thickness)", split.name, re.IGNORECASE):
        return f"{subject.depth / unit.factor:.3g}"
    return None


def _for_the_case(block: Block, column: TextColumn, options: TableOptions) -> Block:
    """Keep the rows with the core's name, passes or depth. If the case does not decide, raise an error that asks."""
    wanted = _stated_by_case(column, options) or options.subject.name or ""
    matching = {cell for cell in column.cells if wanted and _is_same(cell, wanted)}
    if not matching and len(set(column.cells)) == 1:
        count = as_displayed(column.cells[0])
        cause = f"the column {quoted(column.name)} says {count}, but the core has {wanted}"
        example = options.example("select", {column.name: count})
        raise UnreadableTable(block.header_place, cause, f"Correct that, or use the table all the same with {example}")
    if not matching:
        raise which_curve_error(block, column, options)
    block = block.warning(f"only the rows with {quoted(wanted)} under {quoted(column.name)} are used, as in the case")
    return block.only([point for point, cell in enumerate(column.cells) if cell in matching])
