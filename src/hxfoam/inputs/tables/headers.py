"""Recognises which quantity, in which unit, a header names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from hxfoam.inputs.tables.header_units import (
    is_balanced,
    is_per_inlet_difference,
    is_unit,
    plain,
    table_unit,
    unwrapped,
)
from hxfoam.inputs.tables.roles import PURPOSES, STREAM_WORDS, fits, is_case_key, quantity_of, words_of

_AIR_UNITS = re.compile(r"cfm|ft.?3|n ?m.?3", re.IGNORECASE)
_LIQUID_UNITS = re.compile(r"gpm|gal|lpm|lph|\bl(tr|itres?|iters?)? ?/ ?(min|h)", re.IGNORECASE)
_DROP_WORDS = {"d", "dp", "delta", "drop", "loss", "losses", "difference", "diff", "differential", "resistance"}
# Without a unit, these words alone name no quantity.
_VAGUE_WORDS = {"mean", "total", "average", "in", "on", "d", "t", "core", "n", "test", "side", "fan", *STREAM_WORDS}
_LONGEST_HEADER = 120


class Certainty(IntEnum):
    """How explicitly a header names its role. The more explicit of two headers for one role wins."""

    NONE = 0  # not at all, or by a name without its unit
    HINTED = 1  # by a unit alone, or by a vague word such as "pressure"
    NAMED = 2  # the quantity, but not its stream
    EXPLICIT = 3  # the quantity, and its stream if it has one
    STATED = 9  # by the user, in `columns`


@dataclass(frozen=True)
class HeaderMeaning:
    """The role and the unit that a header names."""

    role: str
    unit: str | None  # as written; None where the header has none
    certainty: Certainty


@dataclass(frozen=True)
class NameAndUnit:
    """One way to read a header as a name and a unit."""

    name: str
    unit: str
    is_bracketed: bool = False


def splits(header: str) -> Iterator[NameAndUnit]:
    """Yield each way to split a header into name and unit, the longest unit first.

    The whole header as a unit comes last, since Cp is also centipoise.
    """
    text = re.sub(r"\s*(-+>|[→↓]|:|[*†]+)\s*$", "", plain(header))[:_LONGEST_HEADER]
    for joint in re.finditer(r"\s*[\[({]|\s*[,;/]\s*|\s+in\s+|[\s_]+", text):
        name = text[: joint.start()]
        rest = text[joint.end() :]
        if joint[0][-1] not in "[({":
            yield NameAndUnit(name, rest.replace("_per_", "/").replace("_", "/"))
            continue
        rest = joint[0][-1] + rest
        if is_balanced(rest) and unwrapped(rest) != rest:
            yield NameAndUnit(name, unwrapped(rest), is_bracketed=True)
        elif inside := re.fullmatch(r"[\[(]([^\])]*)[\])]\s*(.+)", rest):  # "Δp (Pa) air side"
            yield NameAndUnit(f"{name} {inside[2]}", inside[1])
    if not re.fullmatch(r"[A-Za-z]", text):  # a lone letter is a symbol, not a unit
        yield NameAndUnit("", unwrapped(text))


def split_of(header: str, kind: str) -> NameAndUnit | None:
    """Return the split of a header whose unit is of that kind, if there is one."""
    candidates = [split for split in splits(header) if table_unit(split.unit, kind)]
    return max(candidates, key=lambda split: len(split.unit), default=None)


def unit_in(header: str, kind: str) -> str | None:
    """Return the header's unit of that kind, or else whatever it has in brackets."""
    if split := split_of(header, kind):
        return split.unit
    return next((split.unit for split in reversed(list(splits(header))) if split.is_bracketed and split.unit), None)


def name_in(header: str) -> str:
    """Return the header without a unit in brackets."""
    return next((split.name for split in splits(header) if split.is_bracketed and split.name), header)


@lru_cache(maxsize=4096)
def has_unit(header: str) -> bool:
    """Return whether a cell is a unit, or ends in one."""
    return bool(header) and header != "-" and any(is_unit(split.unit) for split in splits(header))


def side_by_unit(role: str, unit: str) -> str | None:
    """Return the stream that a flow's unit is customary for: air for CFM, the coolant for GPM."""
    if role.endswith(("velocity", "flux")) or _AIR_UNITS.search(unit):
        return "air"
    return "coolant" if _LIQUID_UNITS.search(unit) else None


@lru_cache(maxsize=16384)
def recognise(header: str, purpose: str) -> HeaderMeaning | None:
    """Return what a header means, or None. Every word of it must be known, so "fan power [W]" is not a duty."""
    if PURPOSES[purpose].has_keys and is_case_key(header):
        return _key_and_unit(header)
    for split in splits(header):
        words = words_of(split.name)
        if is_per_inlet_difference(split.unit):
            words.append("itd")
        for role in PURPOSES[purpose].roles:
            certainty = _certainty(words, split.unit, role, purpose)
            if certainty and table_unit(split.unit, quantity_of(role).kind):
                return HeaderMeaning(role, split.unit, certainty)
    return _by_name_alone(header, purpose)


def _key_and_unit(header: str) -> HeaderMeaning:
    """Read a header as a dotted key of a case. Its unit, if it has one, follows in brackets or after a space."""
    for split in splits(header):
        is_set_apart = is_case_key(split.name) and plain(header)[len(split.name)] != "_"
        if is_set_apart and (split.is_bracketed or is_unit(split.unit)):
            return HeaderMeaning(split.name, split.unit or None, Certainty.EXPLICIT)
    return HeaderMeaning(plain(header), None, Certainty.EXPLICIT)


def _by_name_alone(header: str, purpose: str) -> HeaderMeaning | None:
    """Recognise a clear name whose unit is missing or wrong, so that an error can ask for the unit."""
    for split in [*(split for split in splits(header) if split.is_bracketed), NameAndUnit(header, "")]:
        words = words_of(split.name)
        roles = [r for r in PURPOSES[purpose].roles if _certainty(words, split.unit, r, purpose) >= Certainty.NAMED]
        if not roles or (set(words) <= _VAGUE_WORDS and roles[0] != "tube"):
            continue
        if "inlet_difference" in roles:  # ITD alone, as opposed to Q/ITD
            return HeaderMeaning("inlet_difference", split.unit or None, Certainty.NONE)
        if quantity_of(roles[0]).kind == "fraction" and not split.unit:
            return HeaderMeaning(roles[0], "-", Certainty.NAMED)
        return HeaderMeaning(roles[0], split.unit or None, Certainty.NONE)
    return None


def _certainty(words: list[str], unit: str, role: str, purpose: str) -> Certainty:
    """Return how explicitly these words name this role in a table of this purpose."""
    matches, side = fits(words, role)
    if not matches or (role == "density" and side == "coolant" and purpose != "properties"):
        return Certainty.NONE
    if not quantity_of(role).sided:
        is_vague = not words or (side and role == "duty") or words == ["power"]
        return Certainty.HINTED if is_vague else Certainty.EXPLICIT
    usual_side = PURPOSES[purpose].side
    if role.endswith("pressure_drop") and not _DROP_WORDS & set(words):  # "pressure" may be any gauge's
        return Certainty.HINTED if role.startswith(side or usual_side or "?") else Certainty.NONE
    if side:
        return Certainty.EXPLICIT if role.startswith(side) else Certainty.NONE
    hinted = side_by_unit(role, unit)
    if role.endswith("temperature") or not role.startswith(usual_side or hinted or "?"):
        return Certainty.NONE
    return Certainty.NAMED if words and hinted in (None, usual_side or hinted) else Certainty.HINTED
