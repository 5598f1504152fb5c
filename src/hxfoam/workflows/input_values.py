"""The values of a case's keys as `sweep` and `diff` compare them, and what kind of input each key is."""

import contextlib
import json
import re
from collections.abc import Hashable, Iterator, Mapping
from functools import cache

from hxfoam.errors import BadValue
from hxfoam.inputs.cores.core_types import tables_in, with_types_merged
from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.keys import Toml
from hxfoam.units import KINDS, split_quantity

# These keys say where and how hard a design works. A change in them makes another operating point, and no variant.
_CONDITION = re.compile(
    r"(air|target|flow\.temperatures|flow\.heat)(\..*)?"
    r"|.*\.coolant\.(temperature|duty|limit|saturation_temperature|superheat|quality|subcooling)"
)
# These may be either: a fan's speed may follow the operating point, or be the choice that is studied.
_SETTING = re.compile(r"flow\.parameters(\..*)?|fans?\.(.*\.)?speed|.*\.coolant\.(mass_flow|volume_flow|pressure)")

_path = cache(key_path)


def is_condition(key: str) -> bool:
    """Return whether a dotted key always belongs to the operating point, as the ambient temperature does."""
    return _CONDITION.fullmatch(".".join(_path(key))) is not None


def is_setting(key: str) -> bool:
    """Return whether a dotted key may belong to the operating point or to the design."""
    return _SETTING.fullmatch(".".join(_path(key))) is not None


def flattened(document: Mapping[str, object], *parents: str) -> Iterator[tuple[str, object]]:
    """Yield each value of a case file under its dotted key."""
    for name, value in document.items():
        if isinstance(value, dict):
            yield from flattened(value, *parents, name)
        else:
            yield dotted_key(*parents, name), value


def comparable(value: object) -> Hashable:
    """Return a form of a value that is the same however it is written. A quantity becomes its number in SI units.

    >>> comparable("36 km/h") == comparable(10), comparable(["0 degC"]) == comparable(["273.15 K"])
    (True, True)
    """
    if isinstance(value, list):
        return tuple(map(comparable, value))
    if isinstance(value, str):
        return _comparable_text(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _comparable_text(str(value))
    return json.dumps(value, sort_keys=True, default=str)


@cache
def _comparable_text(text: str) -> Hashable:
    if re.match(r"\s*[-+−.\d]", text):
        for kind in KINDS:
            with contextlib.suppress(BadValue):
                number, unit = split_quantity(text, kind)
                return f"{unit.to_si(number) + 0.0:.9g}", unit.molar_density
    return text


def _cores(document: Toml) -> dict[str, Toml]:
    return tables_in(with_types_merged(document), "cores")


def fixed_duty_cores(document: Toml) -> frozenset[str]:
    """Return the cores whose duty is given, so that their coolant temperature is found."""
    return frozenset(name for name, keys in _cores(document).items() if "coolant.duty" in dict(flattened(keys)))


def groups_of(document: Toml) -> dict[str, str]:
    """Return the group of each core that has one."""
    return {name: str(keys["group"]) for name, keys in _cores(document).items() if "group" in keys}
