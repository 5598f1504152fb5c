"""Parses units as tables write them: in brackets, with a scale factor, or per degree of inlet difference."""

import re
from dataclasses import replace
from functools import lru_cache

from hxfoam.units import KINDS, Unit, find_unit, tidy

# The kind of a quantity that may have any unit or none, such as a parameter of the user's OpenFOAM case.
ANY_KIND = "any"
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_SCALE_BEFORE = re.compile(
    r"(?:[x×*]\s*)?(?:10\^\(?(-?\d)\)?|1e\+?(-?0?\d)|(10|100|1[, ]?000))\s*[x×*·]?\s*(\D.*)", re.I
)
# A power of ten after the unit may mean multiplied or divided, so only a plain "× 1000" is read.
_SCALE_AFTER = re.compile(r"(.*?)\s*[x×]\s*(100|1,?000)", re.IGNORECASE)
_INLET_DIFFERENCE = re.compile(r"[\s_·*-]*(?:of )?\(?[ie]td\)?(?=\)?$)", re.IGNORECASE)
_PER_DEGREES = re.compile(r"(.*)(?:/| per )\s*\(?(\d+)\s*((?:°|deg)?\s*[KCF])\)?", re.IGNORECASE)
_STANDARD_AFTER = re.compile(r"(.*?)[\s,]*\(?(?:std\.?|standard)\)?|(?:std\.?|standard)\s*(.*)", re.IGNORECASE)


def plain(text: str) -> str:
    """Return the text on one line and without typographic characters; 10³ becomes 10^3."""
    text = re.sub(r"(?<=10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(_RAISED), text)
    return " ".join(tidy(text).split())


def unwrapped(text: str) -> str:
    """Return the text without the brackets that enclose all of it."""
    text = text.strip()
    while len(text) > 1 and text[0] + text[-1] in ("[]", "()", "{}") and is_balanced(text[1:-1]):
        text = text[1:-1].strip()
    return text


def is_balanced(text: str) -> bool:
    """Return whether every bracket that opens is closed, and none closes too soon."""
    depth = 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:
            return False
    return depth == 0


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Return whether the text is a unit of any kind of quantity."""
    return any(table_unit(unwrapped(text), kind) for kind in KINDS)


@lru_cache(maxsize=16384)
def table_unit(text: str, kind: str) -> Unit | None:
    """Return the unit spelled `text` if it is of that kind, and otherwise None.

    >>> table_unit("10³ Pa", "pressure difference").factor, table_unit("kW/100K ITD", "conductance").factor
    (1000.0, 10.0)
    """
    if kind == ANY_KIND:
        return next(filter(None, (table_unit(text, each) for each in KINDS)), None)
    text = plain(text)
    if kind in ("conductance", "temperature difference"):
        text = _INLET_DIFFERENCE.sub("", text)
    if kind in ("volume flow", "velocity") and (standard := _STANDARD_AFTER.fullmatch(text)):
        return standard_unit(standard[1] or standard[2] or "", kind)
    if kind == "velocity" and text.lower() == "sfpm":
        return standard_unit("fpm", kind)
    if unit := find_unit(text, kind):
        return unit
    if kind == "conductance" and (per := _PER_DEGREES.fullmatch(text)) and int(per[2]):
        return _scaled(table_unit(f"{per[1]}/{per[3]}", kind), 1 / int(per[2]))
    if before := _SCALE_BEFORE.fullmatch(text):
        factor = _whole(before[3]) if before[3] else 10.0 ** int(before[1] or before[2])
        return _scaled(find_unit(before[4], kind), factor)
    if after := _SCALE_AFTER.fullmatch(text):
        return _scaled(find_unit(after[1], kind), _whole(after[2]))
    return None


def standard_unit(text: str, kind: str) -> Unit | None:
    """Return the standard-volume form of a unit. Only units in feet have one, since only SCFM has one convention."""
    unit = find_unit(text, kind)
    standard = find_unit("scfm", "volume flow")
    if unit is None or standard is None or not re.search(r"cfm|f(ee)?t|fpm", text, re.IGNORECASE):
        return None
    return replace(unit, molar_density=standard.molar_density)


def is_per_inlet_difference(text: str) -> bool:
    """Return whether a unit of conductance denotes duty per inlet temperature difference (Q/ITD), and not UA."""
    return bool(_INLET_DIFFERENCE.search(text) or _PER_DEGREES.fullmatch(text))


def _whole(digits: str) -> float:
    return float(re.sub(r"\D", "", digits))


def _scaled(unit: Unit | None, factor: float) -> Unit | None:
    return None if unit is None else replace(unit, factor=unit.factor * factor)
