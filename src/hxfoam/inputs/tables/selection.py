"""Choosing the rows of one core or one fan speed: as the user says, or as the case implies."""

import re
from dataclasses import replace

import numpy as np

from hxfoam.errors import quoted, suggestion
from hxfoam.inputs.tables.block import Block, Strip, Unreadable
from hxfoam.inputs.tables.captions import SECTION
from hxfoam.inputs.tables.cells import is_missing, rough_value
from hxfoam.inputs.tables.header_units import table_unit
from hxfoam.inputs.tables.headers import name_in, split_of
from hxfoam.inputs.tables.options import Options, folded
from hxfoam.inputs.tables.search import BLOCK

# The key of `select` that keeps ranges of the file's lines.
LINES = "lines"
_MOST_CHOICES_SHOWN = 20
# A column with such a name tells different things apart, however alike their numbers are.
_IDENTITY = re.compile(
    r"\b(cores?|radiator|cooler|model|type|typ|part|product|specimen|design|variant|version|config\w*|pass(es)?|fpi|"
    r"pitch|rows|depth|thickness|width|height|size|fluid|medium|concentration)\b"
    r"|^(coolant|oil|glycol|surface|fin|channel|side)$",
    re.IGNORECASE,
)
# A column in a unit of these is a reading on the core, such as "Core outlet (°C)".
_READINGS = ("temperature", "pressure", "power", "mass flow", "volume flow", "velocity")
_SPEED = re.compile(r"\b(speed|rpm|duty cycle|pwm|voltage|setting|blade)\b|^fan$", re.IGNORECASE)


def shown(cell: str) -> str:
    """A cell as the user sees it: a workbook's 3000 is held as "3000e0"."""
    return re.sub(r"^(-?\d+(?:\.\d*[1-9])?)(?:\.0)?e0$", r"\1", cell)


def is_selected(strip: Strip, options: Options) -> bool:
    return any(_is_named(strip, name) for name in options.select)


def which_one(block: Block, strip: Strip, options: Options) -> Unreadable:
    """The question for rows that this column tells apart."""
    values = [shown(cell) for cell in dict.fromkeys(strip.cells)]
    choices = ", ".join(map(quoted, values[:_MOST_CHOICES_SHOWN]))
    choices += f" and {len(values) - _MOST_CHOICES_SHOWN} more" if len(values) > _MOST_CHOICES_SHOWN else ""
    cause = f"the rows are {len(values)} curves, told apart by {quoted(strip.name)}: {choices}"
    example = options.example("select", {strip.name: values[0]})
    merging = "repeat it" if options.by_flags else "give a list"
    remedy = f"Choose one with {example}; to merge several, {merging}"
    if not options.wanted.is_log:
        remedy += f". If they are all of one core or fan, say {options.example('ignore', strip.name)}"
    return Unreadable(block.header_place, cause, remedy)


def selected_rows(block: Block, options: Options) -> Block:
    """The rows that `select` keeps, and of those the ones for the case's core; without the columns to `ignore`."""
    for name, values in options.select.items():
        strip = next((strip for strip in block.strips if _is_named(strip, name)), None)
        if strip is not None:
            block = _with_values(block, strip, values, options)
        elif name == LINES:
            block = _within_lines(block, values, options)
        elif name != BLOCK:
            names = [strip.name for strip in block.strips]
            cause = f"there is no column {quoted(name)} to select by"
            raise Unreadable(block.header_place, cause, suggestion(name, names))
    block = _without_ignored(block, options)
    for index in range(len(block.strips)):
        strip = block.strips[index]
        if strip.role is None and not is_selected(strip, options) and _names_several_things(strip, options):
            if options.wanted.is_log and "time" not in block.roles:
                block = _with_warning_of_several(block, strip, options)
            else:
                block = _for_the_case(block, strip, options)
    return block


def _without_ignored(block: Block, options: Options) -> Block:
    for name in options.ignore:
        if not any(_is_named(strip, name) for strip in block.strips):
            names = [strip.name for strip in block.strips]
            raise Unreadable(
                block.header_place, f"there is no column {quoted(name)} to ignore", suggestion(name, names)
            )
    return replace(block, strips=[strip for strip in block.strips if not is_ignored(strip, options)])


def is_ignored(strip: Strip, options: Options) -> bool:
    return any(_is_named(strip, name) for name in options.ignore)


def _with_warning_of_several(block: Block, strip: Strip, options: Options) -> Block:
    """A rig's steady points are reduced one by one, so they may be those of several cores."""
    example = options.example("select", {strip.name: shown(strip.cells[0])})
    cause = f"{quoted(strip.name)} tells several cores apart, which the fits and points.csv mix"
    return block.warning(f"{cause}. Choose one with {example}")


def _is_named(strip: Strip, name: str) -> bool:
    return folded(name) in (folded(strip.name), folded(name_in(strip.name)), strip.role)


def _is_same(cell: str, value: str) -> bool:
    if folded(cell) == folded(value):
        return True
    number = rough_value(value)
    return number is not None and number in (rough_value(cell), rough_value(cell, grouped=True))


def _with_values(block: Block, strip: Strip, values: list[str], options: Options) -> Block:
    cells = dict.fromkeys(strip.cells)
    for value in values:
        if not any(_is_same(cell, value) for cell in cells):
            choices = ", ".join(quoted(shown(cell)) for cell in list(cells)[:_MOST_CHOICES_SHOWN])
            cause = f"no row has {quoted(value)} under {quoted(strip.name)}, which holds {choices}"
            raise Unreadable(block.header_place, cause, f"Correct {options.name_of('select')}")
    kept = {cell for cell in cells if any(_is_same(cell, value) for value in values)}
    return block.only([point for point, cell in enumerate(strip.cells) if cell in kept])


def _within_lines(block: Block, ranges: list[str], options: Options) -> Block:
    lines = np.array(block.lines)
    is_kept = np.zeros(len(lines), bool)
    for text in ranges:
        ends = re.fullmatch(r"(\d{1,9})(?:\s*[-–:]\s*(\d{1,9}))?", text.strip())
        within = (lines >= int(ends[1])) & (lines <= int(ends[2] or ends[1])) if ends else np.zeros(0, bool)
        if not within.any():
            example = options.example("select", {LINES: f"{lines.min()}-{lines.max()}"})
            raise Unreadable("", f"{quoted(text)} is no range of lines with points", f"Write it as in {example}")
        is_kept |= within
    return block.only(np.flatnonzero(is_kept).tolist())


def is_identity(strip: Strip) -> bool:
    """Whether a column's header, or the titles of the sections, speak of which core or fan was tested."""
    if strip.header == SECTION:
        return all(_IDENTITY.search(title) for title in set(strip.cells))
    if any(split_of(strip.header, kind) for kind in _READINGS):
        return False
    name = name_in(strip.header).replace("_", " ").strip()
    return _IDENTITY.search(name) is not None and not re.search(r"temp|flow|veloc|press|drop|\bdp\b|Δ", name, re.I)


def _names_several_things(strip: Strip, options: Options) -> bool:
    """Whether a column tells cores or fans apart, or contradicts the case. A measured voltage differs in most rows."""
    is_speed = options.purpose == "fan" and _SPEED.search(strip.header) is not None
    if LINES in options.select or not (is_identity(strip) or is_speed):
        return False
    values = {folded(cell) for cell in strip.cells if not is_missing(cell)}
    numbers = [number for number in map(rough_value, values) if number is not None]
    is_measured = len(numbers) == len(values) > len(strip.cells) / 2 and max(numbers) < 1.1 * min(numbers)
    stated = _stated_by_case(strip, options)
    if stated and len(values) == 1 and numbers and not _is_same(min(values), stated):
        return True
    return len(values) > 1 and not is_measured


def _stated_by_case(strip: Strip, options: Options) -> str | None:
    """What a column of passes or of depth would hold for the case's core, in the column's unit."""
    subject = options.subject
    if subject.passes and re.search(r"\bpasses\b", strip.header, re.IGNORECASE):
        return str(subject.passes)
    split = split_of(strip.header, "length")
    unit = table_unit(split.unit, "length") if split else None
    if subject.depth and split and unit and re.fullmatch(r"(core[ _])?(depth|thickness)", split.name, re.IGNORECASE):
        return f"{subject.depth / unit.factor:.3g}"
    return None


def _for_the_case(block: Block, strip: Strip, options: Options) -> Block:
    """The rows with the core's name, passes or depth. If the case does not tell, the user is asked."""
    wanted = _stated_by_case(strip, options) or options.subject.name or ""
    matching = {cell for cell in strip.cells if wanted and _is_same(cell, wanted)}
    if not matching and len(set(strip.cells)) == 1:
        count = shown(strip.cells[0])
        cause = f"the column {quoted(strip.name)} says {count}, but the core has {wanted}"
        example = options.example("select", {strip.name: count})
        raise Unreadable(block.header_place, cause, f"Correct that, or use the table all the same with {example}")
    if not matching:
        raise which_one(block, strip, options)
    block = block.warning(f"only the rows with {quoted(wanted)} under {quoted(strip.name)} are used, as in the case")
    return block.only([point for point, cell in enumerate(strip.cells) if cell in matching])
