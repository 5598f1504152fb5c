"""The *document*, which is the case file as nested dictionaries, and overrides of its values by dotted key."""

import contextlib
import copy
import json
import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from hxfoam.errors import BadValue, bad_input, quoted, suggestion
from hxfoam.inputs.cores.core_types import cores_of_type, tables_in, with_types_merged
from hxfoam.inputs.cores.original_size import keep_data_sizes
from hxfoam.inputs.files import decode, read_bytes
from hxfoam.inputs.schema.air import AIR_FLOW_KEYS
from hxfoam.inputs.schema.case import alternatives_to
from hxfoam.inputs.schema.coolant_split import distribution_table
from hxfoam.keys import Toml
from hxfoam.units import is_pint_quantity, written

Overrides = Mapping[str, Any] | Iterable[str]
CaseSource = str | os.PathLike[str] | Mapping[str, Any]
LARGEST_CASE_FILE = 2**20  # bytes
DEEPEST_VALUE = 50  # levels of nested lists and mappings
# Stands for the file of a case that is given as a mapping, so that its paths start from the current folder.
NO_FILE = Path("case")
EVERY = "*"  # in place of a name in a dotted key: all cores, or all types


@dataclass(frozen=True)
class CaseWithOverrides:
    """A case file with its `--set` overrides, for a command that must see the keys before the case is loaded."""

    path: Path
    overrides: Overrides

    def __fspath__(self) -> str:
        return str(self.path)


def open_document(source: CaseSource) -> tuple[Toml, Path]:
    """Return the document of a case file or mapping, and the file that its paths and messages refer to."""
    if isinstance(source, CaseWithOverrides):
        return with_overrides(read_document(source.path), source.overrides, str(source.path)), source.path
    if isinstance(source, str | os.PathLike):
        path = Path(os.fsdecode(source))
        return read_document(path), path
    if not isinstance(source, Mapping):
        cause = f"a value of type {type(source).__name__} is not a case"
        raise bad_input(NO_FILE, "", cause, "Give the path of a case file, or a mapping with its keys")
    document = {}
    for key, value in source.items():
        try:
            document[str(key)] = as_toml(value)
        except BadValue as error:
            raise error.at(str(NO_FILE), str(key)) from None
    return document, NO_FILE


def read_document(path: Path) -> Toml:
    """Parse a case file, in whichever encoding it was saved."""
    try:
        text = decode(read_bytes(path, LARGEST_CASE_FILE))[0]
        with contextlib.suppress(ValueError):
            return tomllib.loads(text)
        # Text copied from a web page has non-breaking spaces.
        return tomllib.loads(text.replace("\u00a0", " "))
    except BadValue as error:
        raise error.at(str(path), "") from None
    except (ValueError, RecursionError) as error:
        remedy = 'Correct that line; a quantity with a unit needs quotes, as in width = "600 mm"'
        raise bad_input(path, "", f"this is not valid TOML: {error}", remedy) from None


def with_overrides(document: Toml, overrides: Overrides | None, file: str) -> Toml:
    """Apply `KEY=VALUE` strings, or a mapping from dotted keys to values, to a copy of the document.

    A key that starts with `cores.*` is set in every core. If the overrides resize a core, its test data stays tied to
    the original size; see `cores.original_size`.
    """
    changed = copy.deepcopy(document)
    paths = []
    for key, value in _settings(overrides):
        try:
            for path in paths_of(key, changed):
                _assign(changed, path, as_toml(value))
                paths.append(path)
        except BadValue as error:
            raise error.at(file, f"--set {key}") from None
    _keep_data_sizes(document, changed, paths)
    return changed


def paths_of(key: str, document: Toml) -> list[list[str]]:
    """Return the paths that a dotted key sets: one, or with `*` one for each core or type.

    >>> paths_of("cores.*.depth", {"cores": {"a": {}, "b": {}}})
    [['cores', 'a', 'depth'], ['cores', 'b', 'depth']]
    """
    section, *rest = path = key_path(key)
    if section not in ("cores", "types") or rest[:1] != [EVERY] or EVERY in (names := tables_in(document, section)):
        return [path]
    if not names:
        raise BadValue(f"the case has no {section}", f"Describe them as [{section}.NAME]")
    if len(rest) == 1:
        raise BadValue(f"this would replace all {section} whole", f"Name a key, as in {section}.*.coolant.temperature")
    return [[section, name, *rest[1:]] for name in names]


def _keep_data_sizes(before: Toml, after: Toml, paths: list[list[str]]) -> None:
    """Tie each core's data to its size before the overrides, whether its own keys were overridden or its type's.

    A core that was given another type is as that type describes it, so that alone resizes nothing.
    """
    if "types" not in after:
        keep_data_sizes(before, after, paths)
        return
    cores = tables_in(after, "cores")
    restated_types = [name for name in tables_in(after, "types") if ["types", name] in paths or ["types"] in paths]
    changes = [["cores", name] for type_name in restated_types for name in cores_of_type(after, type_name)]
    changes += [["cores", *path] if path[0] == "types" and len(path) > 2 else path for path in paths]
    retyped = {
        name: core | {"type": cores.get(name, core).get("type")} for name, core in tables_in(before, "cores").items()
    }
    original = {"types": tables_in(after, "types") | tables_in(before, "types"), "cores": retyped}
    merged = with_types_merged(after)
    keep_data_sizes(with_types_merged(original), merged, changes)
    for name, core in tables_in(merged, "cores").items():
        if "given_for" in core:
            cores[name]["given_for"] = core["given_for"]
        else:
            cores[name].pop("given_for", None)


def _settings(overrides: Overrides | None) -> list[tuple[str, Any]]:
    if overrides is None:
        return []
    if isinstance(overrides, Mapping):
        return [(as_setting(key), value) for key, value in overrides.items()]
    return [_split(setting) for setting in setting_texts(overrides)]


def as_setting(text: object, option: str = "--set") -> str:
    """Return a dotted key or `KEY=VALUE` that a script passed. Raise an input error unless it is a string."""
    if not isinstance(text, str):
        remedy = 'Give a mapping as in {"air.velocity": "3 m/s"}, or strings as in "air.velocity=3 m/s"'
        raise bad_input(option, "", f"{quoted(text)} is neither a dotted key nor KEY=VALUE", remedy)
    return text


def setting_texts(settings: object, option: str = "--set") -> list[str]:
    """Return one `KEY=VALUE` string, or several, as a list."""
    is_scalar = isinstance(settings, str | bytes) or getattr(settings, "ndim", None) == 0
    if isinstance(settings, Iterable) and not is_scalar:
        return [as_setting(text, option) for text in settings]
    return [as_setting(settings, option)]


def dotted_key(*names: str) -> str:
    """Return the dotted key by which `--set` reaches a value.

    >>> dotted_key("cores", "no. 1", "height")
    'cores."no. 1".height'
    """
    return ".".join(
        name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False) for name in names
    )


def parse_value(text: str) -> Any:
    """Parse the text as a TOML value. Text that would need quotes in a case file is returned as it is."""
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text
    value = parsed["value"]
    literal = isinstance(value, str | dict | list) or (isinstance(value, int | float) and "#" not in text)
    return value if len(parsed) == 1 and literal else text


def named_columns(settings: Iterable[str]) -> dict[str, str | int]:
    """Build a table's `columns` key from `--column QUANTITY=HEADER` options.

    A numeric header is a column's position.

    >>> named_columns(["duty=Q total", "time=1"])
    {'duty': 'Q total', 'time': 1}
    """
    pairs = (setting.partition("=") for setting in settings)
    return {role.strip(): int(header) if header.isdecimal() else header for role, _, header in pairs}


def _split(setting: str) -> tuple[str, Any]:
    key, equals, value = setting.partition("=")
    if not equals or not key.strip():
        raise bad_input("--set", "", f"{quoted(setting)} is not KEY=VALUE", "Write it as in --set air.velocity=3m/s")
    return key.strip(), parse_value(value.strip())


def as_toml(value: Any, depth: int = 0) -> Any:
    """Convert paths, tuples, numpy numbers and pint quantities from a script to the types that TOML has."""
    if depth > DEEPEST_VALUE:
        raise BadValue("this value is nested too deeply, or holds itself", "Give it as a case file would")
    if is_pint_quantity(value):
        return written(value)
    if hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_toml(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [as_toml(item, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Real):
        return float(value)
    cause = f"{quoted(value)}, of type {type(value).__name__}, cannot stand in a case"
    raise BadValue(cause, "Give text, a number, a pint quantity, a path, or a list or mapping of those")


def key_path(key: str) -> list[str]:
    """Split a dotted key into its names, which may be quoted as in TOML.

    >>> key_path('cores."no. 1".height')
    ['cores', 'no. 1', 'height']
    """
    quoted_key = re.sub(r"^(\s*(?:cores|types)\s*\.\s*)\*", r'\1"*"', key)  # TOML has no bare `*`
    try:
        node: Any = tomllib.loads(f"{quoted_key} = 0")
    except (ValueError, RecursionError):
        return [part.strip() for part in key.split(".")]
    path = []
    while isinstance(node, dict) and node:
        name, node = next(iter(node.items()))
        path.append(name)
    return path or [key]


def _assign(document: Toml, path: list[str], value: Any) -> None:
    """Set one key. Missing parent tables are created, and keys that are alternatives to it are removed."""
    named = document.get(path[0]) if path[0] in ("cores", "types", "circuits") else None
    if len(path) > 2 and isinstance(named, dict) and named and path[1] not in named:
        raise BadValue(f"the case has no {path[0][:-1]} {quoted(path[1])}", suggestion(path[1], named))
    _remove_conflicting_air_source(document, path)
    *parents, leaf = path
    table = document
    for depth, name in enumerate(parents):
        _remove_alternatives(table, parents[:depth], name)
        # A list or an expression becomes a table, so that it survives when `blocked` is set.
        if parents[2 : depth + 1] == ["coolant", "distribution"]:
            table[name] = distribution_table(table.get(name))
        if parents[0] == "circuits" and name == "pump" and isinstance(table.get(name), str):
            table[name] = {"table": table[name]}
        if not isinstance(table.get(name), dict):
            table[name] = {}
        table = table[name]
    _remove_alternatives(table, parents, leaf)
    table[leaf] = value


def _remove_conflicting_air_source(document: Toml, path: list[str]) -> None:
    """Remove the fan if the override prescribes the air flow, and the air flow if it sets a key of the fan."""
    if path[0] == "air" and len(path) > 1 and path[1] in AIR_FLOW_KEYS:
        document.pop("fan", None)
    elif path[0] == "fan" and isinstance(document.get("air"), dict):
        document["air"] = {key: item for key, item in document["air"].items() if key not in AIR_FLOW_KEYS}


def _remove_alternatives(table: Toml, path: list[str], name: str) -> None:
    """From the table at `path`, remove the keys that its section declares as alternatives to `name`."""
    for other in alternatives_to(path, name):
        table.pop(other, None)


def named_files(node: Any) -> Iterator[str]:
    """Yield the names of the tables, meshes, surfaces, cases and results that a document, or a part of one, names."""
    for key, value in node.items() if isinstance(node, dict) else ():
        if key in ("table", "file", "case", "results", "stl", "pump") and isinstance(value, str):
            yield value
        else:
            yield from named_files(value)
