"""The values of a case file by dotted key, in a form in which they can be compared."""

import contextlib
import json
import re
from collections.abc import Hashable, Iterator, Mapping
from functools import cache

from hxfoam.errors import BadValue
from hxfoam.inputs.document import dotted_key
from hxfoam.units import KINDS, split_quantity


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
