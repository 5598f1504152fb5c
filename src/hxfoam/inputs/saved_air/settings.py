"""Reads other values of a saved map's axes and sources, without reading the case again."""

import contextlib
import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.inputs.saved_air.air_keys import numbers_of
from hxfoam.keys import need, positive
from hxfoam.model.case import Case
from hxfoam.units import to_si


def setting_numbers(key: str, value: Any) -> tuple[float, ...] | None:
    """Return in SI the number or vector of a key that may be an axis or a source. It is None for any other value."""
    return _numbers(key, json.dumps(value, default=str))


@lru_cache(maxsize=4096)
def _numbers(key: str, text: str) -> tuple[float, ...] | None:
    value = json.loads(text)
    with contextlib.suppress(BadValue):
        match key_path(key):
            case ["flow", "temperatures", _]:
                return (positive(value, "temperature"),)
            case ["flow", "heat", _]:
                return (to_si(value, "power"),)
    return numbers_of(key, value)


@lru_cache(maxsize=256)
def _path(key: str) -> tuple[str, tuple[str, ...]]:
    """Return a dotted key in its usual spelling, and its names."""
    return dotted_key(*key_path(key)), tuple(key_path(key))


def settings_with(case: Case, changed: Mapping[str, Any]) -> tuple[float, ...] | None:
    """Return the case's `SavedAir.settings` with these values by dotted key.

    Return None if one is invalid, or differs from the case's own where the saved air cannot follow it. Loading the
    case with that value then gives the error.
    """
    saved = need(case.saved_air)
    values = list(saved.settings)
    for written, value in changed.items():
        key, path = _path(written)
        own: Any = case.source.document
        for name in path:
            own = own.get(name) if isinstance(own, dict) else None
        if value == own:
            continue
        numbers = setting_numbers(key, value)
        places = [place for place, name in enumerate(saved.setting_keys) if name == key]
        expected = list(setting_numbers(key, own) or ([np.nan] if places else []))
        if numbers is None or len(numbers) != len(expected):
            return None
        for place in places:
            component = (saved.axes[place].component or 0) if place < len(saved.axes) else 0
            values[place] = expected[component] = numbers[component]
        if list(numbers) != expected:
            return None
    return tuple(values)
