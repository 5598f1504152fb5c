"""Writes docs/reference.md from the docstrings of the public names and from the keys in hxfoam.results.keys."""

import inspect
import re
import typing
from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, NotRequired, Union, get_args, get_origin, is_typeddict

import hxfoam
from hxfoam.results.maps import FIELDS

PAGE = Path(__file__).resolve().parents[1] / "docs/reference.md"
FUNCTIONS = [
    *(
        "load",
        "rate",
        "prepare_mesh",
        "check",
        "generate",
        "run",
        "post",
        "face_maps",
        "fit",
        "compare",
        "size",
        "sweep",
        "cycle",
        "diff",
    ),
    *("reduce", "export", "validate", "to_frame"),
]
INTRODUCTION = """\
# Reference

<!-- Written by scripts/reference.py. Change the docstrings or src/hxfoam/results/keys, and run it. -->

The names in `hxfoam.__all__` are the whole public interface; every submodule is private. `hxfoam.Case` is the type of
what `load` returns. A quantity is text with a unit, a number in SI units, or a pint quantity.

A result is a dictionary of built-in types, equal to what `--json` prints and to `result.json`. Its type is a
`TypedDict`, so editors complete its keys. The types that the functions return may be imported from `hxfoam`.

Errors, ratios and indices are fractions. An undefined figure is `None` (`null` in JSON). A key in parentheses is not
always there. `rate` gives the same bytes for the same input. The exceptions are listed with the
[exit statuses](commands.md#commands).
"""
TYPE_NAMES = {float: "number", int: "integer", str: "text", bool: "true or false", NoneType: "null"}


def table(headers: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [headers, ["---"] * len(headers), *rows])


def link(kind: type) -> str:
    return f"[{kind.__name__}](#{kind.__name__.lower()})"


def docstring_parts(owner: object) -> tuple[str, dict[str, str]]:
    """Return the prose of a docstring, and each of its sections, such as Args, by title."""
    prose, *rest = re.split(r"^(Args|Attributes|Returns|Raises):\n", inspect.getdoc(owner), flags=re.MULTILINE)
    return prose.strip(), dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section: str) -> dict[str, str]:
    """Return the meaning of each name in a docstring's section, whose entries have the form `name: meaning`."""
    _, *parts = re.split(r"^    (\w+): ", section, flags=re.MULTILINE)
    return {name: " ".join(meaning.split()) for name, meaning in zip(parts[::2], parts[1::2], strict=True)}


def records_in(kind: object) -> Iterator[type]:
    """Yield the TypedDicts that a type is made of."""
    if is_typeddict(kind):
        yield kind
    for part in get_args(kind):
        yield from records_in(part)


def returned_records(name: str) -> list[type]:
    return list(records_in(typing.get_type_hints(getattr(hxfoam, name))["return"]))


def function_section(name: str) -> Iterator[str]:
    function = getattr(hxfoam, name)
    prose, sections = docstring_parts(function)
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    yield f"### {name}"
    yield f"`{name}{inspect.Signature(bare)}`"
    yield prose
    arguments = entries(sections["Args"])
    yield table(["Argument", "Meaning"], [[f"`{argument}`", arguments[argument]] for argument in signature.parameters])
    returns = " ".join(sections.get("Returns", "").split()) or " or ".join(map(link, returned_records(name))) + "."
    raises = [f"- Raises `{error}` {when}" for error, when in entries(sections["Raises"]).items()]
    yield "\n".join([f"- Returns {returns[0].lower()}{returns[1:]}", *raises])


def map_section() -> Iterator[str]:
    prose, sections = docstring_parts(hxfoam.FaceMap)
    members = entries(sections["Attributes"]) | {"to_pyvista()": inspect.getdoc(hxfoam.FaceMap.to_pyvista)}
    yield "## FaceMap"
    yield prose
    yield table(["Member", "Meaning"], [[f"`{name}`", meaning] for name, meaning in members.items()])
    yield table(["Field", "Unit", "Meaning"], [[f"`{name}`", *words] for name, words in FIELDS.items()])


def type_name(kind: object) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Annotated, NotRequired):
        return type_name(parts[0])
    if origin in (Union, UnionType):
        return " or ".join(map(type_name, parts))
    if origin in (list, dict):
        return f"{'list' if origin is list else 'mapping'} of {type_name(parts[-1])}"
    return link(kind) if is_typeddict(kind) else TYPE_NAMES[kind]


def unit_and_meaning(kind: object) -> tuple[str, str]:
    """Return a result key's unit and meaning, which the `Annotated` in its type holds."""
    while get_origin(kind) is not Annotated:
        kind = get_args(kind)[0]
    return ("", *kind.__metadata__)[-2:]


def keys_of(record: type) -> dict[str, object]:
    return typing.get_type_hints(record, include_extras=True)


def record_section(record: type, base: type | None) -> Iterator[str]:
    """Yield the paragraphs on one record. If it has all the keys of the record `base`, only the others are listed."""
    yield f"### {record.__name__}"
    yield record.__doc__ + (f" It has the keys of {link(base)}, and these." if base else "")
    rows = [
        [f"`{key}`" if key in record.__required_keys__ else f"(`{key}`)", type_name(kind), *unit_and_meaning(kind)]
        for key, kind in sorted(keys_of(record).items(), key=lambda item: item[0] not in record.__required_keys__)
        if not base or key not in keys_of(base)
    ]
    yield table(["Key", "Type", "Unit", "Meaning"], rows)


def all_records() -> list[type]:
    """Return the type of each result, followed by the records within it."""
    found: dict[type, None] = {}

    def visit(record: type) -> None:
        if record not in found:
            found[record] = None
            for kind in keys_of(record).values():
                for inner in records_in(kind):
                    visit(inner)

    for name in FUNCTIONS:
        for record in returned_records(name):
            visit(record)
    return list(found)


def widest_base(record: type, records: list[type]) -> type | None:
    """Return the largest of `records`, of five keys or more, whose keys this record starts with; or None."""
    own = list(keys_of(record).items())
    bases = [other for other in records if other is not record and len(keys_of(other)) > 4]
    bases = [other for other in bases if list(keys_of(other).items()) == own[: len(keys_of(other))]]
    return max(bases, key=lambda other: len(keys_of(other)), default=None)


def page() -> str:
    records = all_records()
    parts = [INTRODUCTION.strip(), "## Functions"]
    parts += [part for name in FUNCTIONS for part in function_section(name)]
    parts += [*map_section(), "## Results"]
    parts += [part for record in records for part in record_section(record, widest_base(record, records))]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
