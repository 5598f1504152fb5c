"""Core types: the keys under [types.NAME], which each core with `type = "NAME"` inherits.

A core's own key overrides its type's. Tables merge key by key, and a key displaces the type's alternatives to it, as
`--set` does. The readers see only the merged cores, so their errors are moved afterwards to where the key stands.
"""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from hxfoam.errors import InputError, Problem, quoted, suggestion
from hxfoam.inputs.schema.case import alternatives_to
from hxfoam.inputs.schema.coolant_split import distribution_table
from hxfoam.keys import Toml
from hxfoam.model.table import listed
from hxfoam.surfaces.core_geometry import KIND_KEYS

# The keys of a coolant that a core with `fed_by` takes from its feeder, and therefore not from its type.
_FROM_FEEDER = ("fluid", "mass_flow", "volume_flow", "pressure", "saturation_temperature", "subcooling")
_ONLY_IN_A_CORE = ("type", "given_for")


def tables_in(document: Toml, section: str) -> dict[str, Toml]:
    """Return the document's cores or types by name. Any that is not a table of keys is left out."""
    entries = document.get(section)
    return {name: keys for name, keys in entries.items() if isinstance(keys, dict)} if isinstance(entries, dict) else {}


def type_of(core: Toml) -> str | None:
    """Return the name of a core's type, which `--set` may have read as a number, or None if it names none."""
    name = core.get("type")
    return str(name) if type(name) in (str, int, float) else None


def with_types_merged(document: Toml) -> Toml:
    """Return the document without [types], and with each core's inherited keys written out.

    >>> with_types_merged({"types": {"t": {"depth": 1, "width": 2}}, "cores": {"a": {"type": "t", "width": 3}}})
    {'cores': {'a': {'depth': 1, 'width': 3}}}
    """
    types = tables_in(document, "types")
    merged = {key: value for key, value in document.items() if key != "types"}
    typed = {
        name: _merged(types[type_name], {key: value for key, value in core.items() if key != "type"}, [])
        for name, core in tables_in(document, "cores").items()
        if (type_name := type_of(core)) in types
    }
    return merged | {"cores": document["cores"] | typed} if typed else merged


def _merged(inherited: Any, own: Any, path: list[str]) -> Any:
    """Return the value at `path` in a core, from its type's value and its own."""
    if path == ["coolant", "distribution"]:
        inherited, own = distribution_table(inherited), distribution_table(own)
    if not (isinstance(inherited, dict) and isinstance(own, dict)) or _is_another_kind(inherited, own, path):
        return own
    displaced = {other for key in own for other in alternatives_to(["cores", "*", *path], key)}
    if path == ["coolant"] and own.get("fed_by") is not None:
        displaced.update(_FROM_FEEDER)
    kept = {key: copy.deepcopy(value) for key, value in inherited.items() if key not in displaced}
    return kept | {key: _merged(kept.get(key), value, [*path, key]) for key, value in own.items()}


def _is_another_kind(inherited: Toml, own: Toml, path: list[str]) -> bool:
    """Return whether a core names another family of geometry, or another fin, whose keys are not the type's."""
    return path[:1] == ["geometry"] and any(
        key in own and own[key] != inherited.get(key, own[key]) for key in KIND_KEYS
    )


def check_types(document: Toml, file: str) -> None:
    """Raise an error if the types cannot be merged into the cores."""
    if problems := [Problem(file, *problem) for problem in _type_problems(document)]:
        raise InputError(*problems)


def _type_problems(document: Toml) -> Iterator[tuple[str, str, str]]:
    """Yield the place, cause and remedy of each problem with a type, or with a core's choice of one."""
    types = document.get("types", {})
    if not isinstance(types, dict):
        yield "types", f"{quoted(types)} is not a table of keys", "Write each type as [types.NAME]"
        return
    for name, keys in types.items():
        if not isinstance(keys, dict):
            yield f"types.{name}", f"{quoted(keys)} is not a table of keys", "Write each type as [types.NAME]"
            continue
        for key in _ONLY_IN_A_CORE:
            if key in keys:
                yield f"types.{name}.{key}", "only a core can have this key", "Remove it from the type"
    for name, core in tables_in(document, "cores").items():
        if core.get("type") is not None and type_of(core) not in types:
            remedy = suggestion(str(core["type"]), types) if types else "Describe it as [types.NAME]"
            yield f"cores.{name}.type", f"the case has no type {quoted(core['type'])}", remedy


def cores_of_type(document: Toml, type_name: str) -> list[str]:
    """Return the names of the cores that have this type."""
    return [name for name, core in tables_in(document, "cores").items() if type_of(core) == type_name]


def unused_type_warnings(document: Toml, merged: Toml) -> Iterator[str]:
    """Warn of each type, and each key of a type, that no core inherits. `merged` has the types merged in."""
    for name, keys in tables_in(document, "types").items():
        cores = [(document["cores"][core], merged["cores"][core]) for core in cores_of_type(document, name)]
        if not cores:
            yield f"types.{name} is not used, since no core has this type."
            continue
        unused = [
            ".".join(path)
            for path in _paths(keys)
            if not any(_depth(whole, path) == len(path) > _depth(own, path) for own, whole in cores)
        ]
        if unused:
            yield f"types.{name}: not used, since every core of this type states its own: {listed(unused)}."


def _paths(keys: Toml) -> Iterator[list[str]]:
    """Yield the path of each value that is not itself a table."""
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from ([key, *path] for path in _paths(value))
        else:
            yield [key]


def _depth(keys: Any, path: list[str]) -> int:
    """Return how many of the path's leading names exist in these nested tables."""
    if path and isinstance(keys, dict) and path[0] in keys:
        return 1 + _depth(keys[path[0]], path[1:])
    return 0


def located_as_written(problems: Iterable[Problem], document: Toml) -> InputError:
    """Return the error of these problems in the merged cores, each at the place where its key stands in `document`.

    A problem with an inherited key is stated once. It names the cores that have it, unless all of the type do.
    """
    affected: dict[tuple[Problem, str | None], list[str]] = {}
    for problem in problems:
        core, type_name, place = _origin(problem.place, document)
        affected.setdefault((replace(problem, place=place), type_name), []).append(core)
    located = []
    for (problem, type_name), cores in affected.items():
        is_general = type_name is None or set(cores) == set(cores_of_type(document, type_name))
        located.append(problem if is_general else replace(problem, place=f"{problem.place} (for {listed(cores)})"))
    return InputError(*located)


def _origin(place: str, document: Toml) -> tuple[str, str | None, str]:
    """Return the core that a place lies in, its type if the key comes from that, and the place as it is written."""
    cores = tables_in(document, "cores")
    name = max((name for name in cores if f"{place}.".startswith(f"cores.{name}.")), key=len, default="")
    type_name = type_of(cores.get(name, {}))
    inherited = tables_in(document, "types").get(type_name or "")
    key = place.removeprefix(f"cores.{name}.")
    if inherited is None or key == place:
        return name, None, place
    path = key.split(".")
    in_core, in_type = _depth(cores[name], path), _depth(inherited, path)
    if in_type > in_core:
        return name, type_name, f"types.{type_name}.{key}"
    is_merged_table = in_type == len(path) and all(_is_table(keys, path) for keys in (cores[name], inherited))
    return name, None, f"{place} (with types.{type_name}.{key})" if is_merged_table else place


def _is_table(keys: Any, path: list[str]) -> bool:
    return isinstance(keys, dict) and (not path or _is_table(keys.get(path[0]), path[1:]))
