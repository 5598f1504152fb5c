"""Recognises which quantity, in which unit, a header names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from hxfoam.inputs.format_1.roles import PURPOSES, fits, quantity_of, words_of
from hxfoam.inputs.format_1.units import find_unit
from hxfoam.units import KINDS, tidy

_AIR_UNITS = re.compile(r"cfm|ft.?3|n ?m.?3", re.IGNORECASE)
_LIQUID_UNITS = re.compile(r"gpm|gal|lpm|lph|\bl(tr|itres?|iters?)? ?/ ?(min|h)", re.IGNORECASE)
_DROP_WORDS = {"d", "dp", "delta", "drop", "loss", "losses", "difference", "diff", "differential", "resistance"}


@dataclass(frozen=True)
class Format1Heading:
    """The role and the unit that a header names."""

    role: str
    unit: str | None  # as written; None where the header has none
    certainty: int  # the more explicit of two headers for one role wins


def unwrapped(text: str) -> str:
    text = text.strip()
    while len(text) > 1 and text[0] + text[-1] in ("[]", "()", "{}") and _balanced(text[1:-1]):
        text = text[1:-1].strip()
    return text


def _balanced(text: str) -> bool:
    depth = 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:
            return False
    return depth == 0


def is_unit(text: str) -> bool:
    return any(find_unit(unwrapped(text), kind) for kind in KINDS)


def splits(header: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each split of a header as (name, unit, whether the unit is bracketed), the longest unit first."""
    text = re.sub(r"\s*(-+>|[→↓]|:|\*+)\s*$", "", " ".join(tidy(header).split()))[:120]
    if not re.fullmatch(r"[A-Za-z]", text):  # a lone letter is a symbol, not a unit
        yield "", unwrapped(text), False
    for match in re.finditer(r"\s*[\[({]|\s*[,;/]\s*|\s+in\s+|[\s_]+", text):
        name, rest = text[: match.start()], text[match.end() :]
        if match[0][-1] in "[({":
            if _balanced(rest := match[0][-1] + rest) and unwrapped(rest) != rest:
                yield name, unwrapped(rest), True
            elif inside := re.fullmatch(r"[\[(]([^\])]*)[\])]\s*(.+)", rest):  # "Δp (Pa) air side"
                yield f"{name} {inside[2]}", inside[1], False
        else:
            yield name, rest.replace("_per_", "/").replace("_", "/"), False


def unit_in(header: str, kind: str) -> str | None:
    """Return the header's unit of that kind, or else whatever it has in brackets."""
    options = list(splits(header))
    found = (unit for _, unit, _ in options if find_unit(unit, kind))
    return next(found, None) or next((unit for _, unit, bracketed in reversed(options) if bracketed and unit), None)


@lru_cache(maxsize=4096)
def recognise(header: str, purpose: str) -> Format1Heading | None:
    """Return what a header means, or None. Every word of it must be known, so "fan power [W]" is not a duty."""
    options = list(splits(header))
    roles = PURPOSES[purpose].roles
    for name, unit, _ in options:
        for role in roles:
            if (certainty := _certainty(words_of(name), unit, role, purpose)) and find_unit(
                unit, quantity_of(role).kind
            ):
                return Format1Heading(role, unit, certainty)
    # A clear name with no unit, or a wrong one, is recognised so that the unit can be asked for.
    for name, written in [*((name, unit) for name, unit, bracketed in options if bracketed), (header, "")]:
        words = words_of(name)
        candidates = [role for role in roles if _certainty(words, written, role, purpose) > 1]
        if candidates and set(words) - {
            "air",
            "coolant",
            "water",
            "mean",
            "total",
            "average",
            "in",
            "on",
            "d",
            "t",
            "core",
        }:
            exact = quantity_of(candidates[0]).kind == "fraction" and not written
            return Format1Heading(candidates[0], written or ("-" if exact else None), 2 if exact else 0)
    return None


def _certainty(words: list[str], unit: str, role: str, purpose: str) -> int:
    """Return 0 if the words do not name this role, and otherwise 1 to 3, the more explicit they are."""
    matches, side = fits(words, role)
    if not matches:
        return 0
    if not quantity_of(role).sided:
        return 1 if not words or (side and role == "duty") or words == ["power"] else 3
    if role.endswith("pressure_drop") and not _DROP_WORDS & set(words):
        return int(role.startswith(side or PURPOSES[purpose].side or "?"))  # "pressure" may be a barometer's
    if side:
        return 3 * role.startswith(side)
    if role.endswith("temperature"):
        return 0
    hinted = "air" if role.endswith(("velocity", "flux")) or _AIR_UNITS.search(unit) else None
    hinted = hinted or ("coolant" if _LIQUID_UNITS.search(unit) else None)
    default = PURPOSES[purpose].side
    if role.startswith(default or hinted or "?"):
        return 2 if words and hinted in (None, default or hinted) else 1
    return 0
