"""Keeps a core's test data tied to the core's original size when overrides change the core.

A table with no test size is taken as measured on the core that the case file describes. When overrides change that
core, its earlier size is noted in the document, under `cores.NAME.given_for`, so that the document alone gives the
same rating and the same warnings again.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

from hxfoam.errors import BadValue
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.core import CoreKeys, DataPart, GivenForKeys
from hxfoam.keys import Toml
from hxfoam.model.core import Core
from hxfoam.model.data import AirDpData, GivenEffectiveness, GivenUA, HeatData
from hxfoam.physics.numerics import Array
from hxfoam.surfaces.core_geometry import KIND_KEYS, METHOD_KEYS
from hxfoam.units import to_si
from hxfoam.warning import LabelledWarning

DIMENSIONS = "depth", "width", "height"
_PARTS = get_args(DataPart)
# The keys that identify a set of data. If one of them changes, the data is new.
_IDENTITY = "table", "sheet", "ua", "effectiveness"


def keep_data_sizes(before: Toml, after: Toml, paths: list[list[str]]) -> None:
    """Record in the document `after` the core size that each core's data is valid for.

    `before` is the document without overrides, and `paths` are the overridden keys, split at their dots.
    """
    if not any(path[0] == "cores" for path in paths):
        return
    for name, core in _keys_at(after, "cores").items():
        old = _keys_at(before, "cores", name)
        if not (old and isinstance(core, dict) and isinstance(core.get("given_for", {}), dict)):
            continue  # a new core, or an error that the reader will report
        is_restated = ["cores"] in paths or ["cores", name] in paths
        records = {part: _given_for_entry(old, core, part, is_restated) for part in _PARTS}
        unknown = {key: value for key, value in core.pop("given_for", {}).items() if key not in _PARTS}
        if given_for := unknown | {part: record for part, record in records.items() if record}:
            core["given_for"] = copy.deepcopy(given_for)


def _given_for_entry(old: Toml, new: Toml, part: str, is_restated: bool) -> Toml:
    """Return the `given_for` entry of one part of the data, once overrides have turned the core `old` into `new`.

    Unchanged data keeps its old size. A new table that comes with a new size is assumed to be of that size, unless the
    whole core `is_restated`, in which case nothing need be assumed. The entry is empty if the data is valid for `new`.
    """
    identity = _identity(new, part)
    if not identity:
        return {}
    earlier = _keys_at(old, "given_for", part) | _keys_at(new, "given_for", part)
    resized = [name for name in DIMENSIONS if _lengths_differ(old.get(name), new.get(name))]
    if identity != _identity(old, part):
        uncertain = [name for name in DIMENSIONS if name in new and (name in resized or name in earlier)]
        if is_restated or not uncertain or "table" not in identity:
            return {}
        return {name: new[name] for name in uncertain} | {"assumed": True}
    record = {name: old[name] for name in resized}
    old_geometry = without_reference(_keys_at(old, "geometry"))
    if part == "reference" and old_geometry != without_reference(_keys_at(new, "geometry")):
        record["geometry"] = old_geometry
    return record | earlier


def _keys_at(keys: Any, *path: str) -> Toml:
    """Return the nested table at this path, or an empty one if the value there is not a table."""
    for name in path:
        keys = keys.get(name) if isinstance(keys, dict) else None
    return keys if isinstance(keys, dict) else {}


def _identity(core: Toml, part: str) -> Toml:
    keys = _keys_at(core, "geometry", part) if part == "reference" else _keys_at(core, part)
    return {key: keys[key] for key in _IDENTITY if keys.get(key) is not None}


def without_reference(geometry: Toml) -> Toml:
    """Return the keys of a geometry that describe the core itself."""
    return {key: value for key, value in geometry.items() if key != "reference"}


def _lengths_differ(first: object, second: object) -> bool:
    try:
        return first != second and not math.isclose(to_si(first, "length"), to_si(second, "length"))
    except BadValue:
        return False


def with_methods_of(current: Toml, tested: Toml) -> Toml:
    """Return the keys of the geometry `tested`, but with the choice of correlations from `current`."""
    if any(current.get(key) != tested.get(key) for key in KIND_KEYS):
        return tested
    dimensions = {
        key: with_methods_of(_keys_at(current, key), value) if isinstance(value, dict) else value
        for key, value in tested.items()
        if key not in METHOD_KEYS
    }
    return dimensions | {key: value for key, value in current.items() if key in METHOD_KEYS}


@dataclass(frozen=True)
class GivenFor:
    """For each part of a core's data, the size that it is valid for, where that may differ from the core's."""

    heat: GivenForKeys
    pressure_drop: GivenForKeys
    coolant_pressure_drop: GivenForKeys
    reference: GivenForKeys


def read_given_for(reader: CaseReader, keys: CoreKeys, place: str, fill: float) -> GivenFor:
    """Read the `given_for` section of the core at `place`, whose mean tube has the fraction `fill` of its width."""
    parts = (reader.section(GivenForKeys, keys.given_for.get(part, {}), f"{place}.given_for.{part}") for part in _PARTS)
    if fill == 1:  # an invalid width is then not read here, so that it hides no other error
        return GivenFor(*parts)
    return GivenFor(*(part.model_copy(update={"width": part.width * fill}) if part.width else part for part in parts))


def resizing_warnings(core: Core, keys: CoreKeys, given_for: GivenFor) -> Iterator[str]:
    """Yield a warning for data that does not scale with an overridden size, and for each assumed test size."""
    size = core.box.size
    if isinstance(heat := core.heat, HeatData):
        yield from _other_depth(given_for.heat, heat.table.file, size, "the duty")
        yield from assumed_size(given_for.heat, heat.table.file, _unstated_face(keys, keys.heat))
    if isinstance(drop := core.pressure_drop, AirDpData):
        yield from _other_depth(given_for.pressure_drop, drop.table.file, size, "Δp")
        if drop.table.first_of("air_mass_flow", "air_volume_flow", "duty"):  # nothing else depends on the face
            yield from assumed_size(given_for.pressure_drop, drop.table.file, _unstated_face(keys, keys.pressure_drop))
    if isinstance(heat, GivenUA | GivenEffectiveness) and (change := _size_change(given_for.heat, size)):
        key = "heat.ua" if isinstance(heat, GivenUA) else "heat.effectiveness"
        yield f"{key} was given for {change}, and is used unchanged. Set it too."
    if core.coolant_dp_data and (change := _size_change(given_for.coolant_pressure_drop, size)):
        yield LabelledWarning(
            f"{core.coolant_dp_data.table.file} holds for {change}; the coolant's Δp is read from it unchanged.",
            "Give a table for this size.",
        )


def _other_depth(given: GivenForKeys, file: str, size: Array, figure: str) -> Iterator[str]:
    if change := _size_change(given, size, ("depth",)):
        yield (
            f"{file} holds for {change}. A table cannot be scaled in depth, so {figure} is still "
            "that of the tested depth. Give a table for this depth, or the core's geometry."
        )


def _unstated_face(core: CoreKeys, data: Toml | None) -> list[str]:
    """Return those of "width" and "height" whose test size is stated neither for the core nor for this data."""
    stated = core.model_fields_set | set(data or ())
    return [name for name in ("width", "height") if f"test_{name}" not in stated]


def _size_change(given: GivenForKeys, size: Array, dimensions: tuple[str, ...] = DIMENSIONS) -> str:
    """Describe a change of size, as "a depth of 32 mm, not 48 mm". Return "" if these dimensions are unchanged."""
    return " and ".join(
        f"a {name} of {length * 1e3:.5g} mm, not {own * 1e3:.5g} mm"
        for name, own in zip(DIMENSIONS, size.tolist(), strict=True)
        if name in dimensions and (length := getattr(given, name)) and not math.isclose(length, own)
    )


def assumed_size(given: GivenForKeys, file: str, unstated: list[str]) -> list[str]:
    """Return a warning for a table that was set together with a new size, unless its test size is stated."""
    names = [name for name in unstated if given.assumed and getattr(given, name)]
    if not names:
        return []
    size = " and ".join(f"a {name} of {getattr(given, name) * 1e3:.5g} mm" for name in names)
    keys = " and ".join(f"test_{name}" for name in names)
    return [f"{file} was set together with a new size, and is taken as measured on {size}. State {keys} beside it."]
