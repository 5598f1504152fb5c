"""Assigns roles to columns whose headers are in another language, or that compete for the same role."""

import re
from dataclasses import replace
from functools import lru_cache

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.cells import holds_number, is_missing, rough_value
from hxfoam.inputs.tables.header_units import table_unit
from hxfoam.inputs.tables.headers import Certainty, HeaderMeaning, side_by_unit, split_of
from hxfoam.inputs.tables.languages import topics_of
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import AIR_STATE, GAUGES, PURPOSES, known_words, quantity_of, words_of
from hxfoam.model.table import in_words

# English words for quantities that no table is read for. A header with one of them is not in another language.
_OTHER_THINGS_TEXT = """
    fan pump motor heater electric electrical input shaft barometer error uncertainty tolerance
    accuracy deviation residual fit fitted limit max min maximum minimum nozzle orifice wall room
    bypass leak leakage target set setpoint spec ci95 sd stdev balance wet dry fin tank drain supply
    return duration interval period delay
"""
_OTHER_THINGS = frozenset(_OTHER_THINGS_TEXT.split())
# Shorter words, such as "in" or "p", are found in many languages.
_SHORTEST_ENGLISH = 4
_ALIKE_IN_FRENCH = {"temperature", "air", "charge"}
# These roles only check a key or choose a curve. Such a column with an unknown unit is ignored, not refused.
_AUXILIARY_ROLES = ("speed", "barometric_pressure", *GAUGES)
# These roles are never inferred from a unit alone.
_NEVER_BY_UNIT = (*GAUGES, "barometric_pressure", "inlet_difference", "y", "z")


def foreign_meanings(header: str, options: TableOptions) -> tuple[HeaderMeaning, ...]:
    """Return the roles that a header in another language may have, by its unit and any word for a stream or port."""
    return tuple(h for h in _foreign_meanings(header, options.purpose) if h.role not in options.columns)


@lru_cache(maxsize=4096)
def _foreign_meanings(header: str, purpose: str) -> tuple[HeaderMeaning, ...]:
    meanings = []
    for role in PURPOSES[purpose].roles:
        kind = quantity_of(role).kind
        if role in _NEVER_BY_UNIT or kind == "fraction" or (role in AIR_STATE and purpose != "properties"):
            continue
        split = split_of(header, kind)
        if split and _is_foreign(split.name) and _may_be(role, topics_of(split.name), split.unit, purpose):
            meanings.append(HeaderMeaning(role, split.unit, Certainty.HINTED))
    return tuple(meanings)


def _is_foreign(name: str) -> bool:
    words = set(words_of(name))
    english = {word for word in words & known_words() if len(word) >= _SHORTEST_ENGLISH} - _ALIKE_IN_FRENCH
    has_a_word = any(len(word) > 2 or not word.isascii() for word in words - known_words())
    return has_a_word and not english and not words & _OTHER_THINGS and not re.search(r"(?<!\w)\d", name)


def _may_be(role: str, topics: set[str], unit: str, purpose: str) -> bool:
    """Return whether a header with this unit and these `topics` (see `languages`) may have this role."""
    if topics & {"ambient", "uncertainty"} or (
        "machine" in topics and (purpose not in ("fan", "pump") or role == "duty")
    ):
        return False
    if role == "duty" and purpose == "pressure drop":
        return False
    if not quantity_of(role).sided:
        return True
    sides = topics & {"air", "coolant"}
    if role.endswith("temperature"):
        return len(sides) == 1 and topics == set(role.split("_")[:2])
    if role.endswith("drop") and topics & {"inlet", "outlet"}:
        return False
    side = next(iter(sides)) if len(sides) == 1 else side_by_unit(role, unit) or PURPOSES[purpose].side
    return side is None or role.startswith(side)


def with_foreign_headers(block: Block, options: TableOptions) -> Block:
    """Give a role to each unrecognised column whose unit allows only one role, if no other column may have it."""
    meanings = {
        column: possible
        for column in block.columns
        if column.meaning is None and (possible := foreign_meanings(column.header, options))
    }
    assigned = []
    for column, (meaning, *other_meanings) in meanings.items():
        rivals = [other for other, possible in meanings.items() if any(h.role == meaning.role for h in possible)]
        alternatives = next((group for group in options.wanted.needs if meaning.role in group), (meaning.role,))
        is_open = not block.roles & ({meaning.role} if meaning.role.endswith("temperature") else set(alternatives))
        if is_open and not other_meanings and rivals == [column]:
            assigned.append(replace(column, meaning=meaning))
            block = block.replacing(column, assigned[-1])
    return replace(block, warnings=block.warnings + foreign_header_warnings(assigned))


def foreign_header_warnings(columns: list[TextColumn]) -> tuple[str, ...]:
    """Return the warning, if any, that says which roles these headers in another language were given."""
    readings = [f"{quoted(column.header)} as the {in_words(column.role or '')}" for column in columns]
    return (f"going by their units, headers were read so: {', '.join(readings)}",) if columns else ()


def with_most_explicit_columns(block: Block, options: TableOptions) -> Block:
    """Leave each role with the columns whose headers name it most explicitly. The other columns lose their role."""
    meanings = [column.meaning for column in block.columns if column.meaning]
    best_certainty = {role: max(h.certainty for h in meanings if h.role == role) for role in block.roles}
    if all(best_certainty.get(role, 0) > Certainty.HINTED for role in GAUGES):
        best_certainty.setdefault("air_pressure_drop", Certainty.NAMED)
    named = {role for role, certainty in best_certainty.items() if certainty >= Certainty.NAMED}
    covered = {role for group in options.wanted.needs if named & set(group) for role in group}
    covered -= {"y", "z", *options.units}
    if options.wanted.is_log:
        covered = {role for role in covered if not role.endswith("temperature")}
    columns = []
    for column in block.columns:
        meaning = column.meaning
        is_redundant = meaning is not None and (
            meaning.certainty < best_certainty[meaning.role]
            or (meaning.certainty < Certainty.NAMED and meaning.role in covered)
            or all(map(is_missing, column.cells))
            or _is_unusable_check(column, meaning, options)
        )
        columns.append(replace(column, meaning=None) if is_redundant else column)
    block = replace(block, columns=columns)
    _ask_about_gauges(block, options)
    return block


def _is_unusable_check(column: TextColumn, meaning: HeaderMeaning, options: TableOptions) -> bool:
    is_auxiliary = meaning.role in _AUXILIARY_ROLES or (meaning.role == "density" and options.purpose != "properties")
    if not is_auxiliary or meaning.role in options.units or meaning.certainty == Certainty.STATED:
        return False
    has_unit = table_unit(meaning.unit or "", quantity_of(meaning.role).kind) is not None
    return not has_unit or not all(holds_number(cell) or is_missing(cell) for cell in column.cells)


def _ask_about_gauges(block: Block, options: TableOptions) -> None:
    """Raise an error if a column only called "pressure" would be taken for Δp while another pressure varies too."""
    drops = [s for s in block.columns if s.meaning and s.meaning.role.endswith("drop") and s.meaning.certainty <= 1]
    for drop in drops:
        for other in block.columns:
            is_pressure = other.role in GAUGES or (not other.role and split_of(other.header, "pressure difference"))
            if is_pressure and len({rough_value(cell) for cell in other.cells}) > 1 and not options.wanted.is_log:
                cause = f"{quoted(drop.header)} may be the drop, or one gauge of two with {quoted(other.header)}"
                one = options.example("columns", {drop.role or "": drop.header})
                two = options.example("columns", dict(zip(GAUGES, (drop.header, other.header), strict=True)))
                remedy = f"Say which: {one}, or {two}" if drop.role == "air_pressure_drop" else f"If so, say {one}"
                raise UnreadableTable(block.header_place, cause, remedy)
