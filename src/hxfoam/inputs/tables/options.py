"""What the user may say about how to read a table, and how they are told to say it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.inputs.tables.headers import Certainty, Heading, name_in, recognise, split_of, unit_in
from hxfoam.inputs.tables.roles import PURPOSES, Purpose, quantity_of
from hxfoam.units import tidy

T = TypeVar("T")

_ALL_ROLES = {role for purpose in PURPOSES.values() for role in purpose.roles}
_SHORT = {
    "dp": "pressure_drop",
    "air_dp": "air_pressure_drop",
    "air_temperature": "air_inlet_temperature",
    "coolant_temperature": "coolant_inlet_temperature",
    "itd": "inlet_difference",
}
_FLAGS = {"columns": "--column", "units": "--unit"} | {
    key: f"--{key}" for key in ("select", "ignore", "sheet", "decimal")
}


def folded(text: str) -> str:
    """For comparing names: without case or spaces, and with one kind of bracket."""
    return "".join(tidy(text).casefold().split()).translate(str.maketrans("()", "[]"))


@dataclass(frozen=True)
class Subject:
    """What the case says that a table is wanted for, by which one of its curves may be chosen or checked."""

    name: str | None = None  # of the core
    passes: int | None = None
    depth: float | None = None  # m
    speed: float | None = None  # of the fan, in 1/s
    temperatures: dict[str, float] = field(default_factory=dict)  # of the test, in K, by role
    assumed_density: float | None = None  # of the air in a fan's test, in kg/m³, where the case states none


@dataclass(frozen=True)
class Options:
    """The keys beside a `table`, or the flags of a command that stand for them."""

    purpose: str  # one of PURPOSES
    sheet: str | None = None
    decimal: str | None = None
    columns: dict[str, str | int] = field(default_factory=dict)  # by role: a header, or a number from 1
    units: dict[str, str] = field(default_factory=dict)  # by role
    select: dict[str, list[str]] = field(default_factory=dict)  # by header, "block" or "lines": what to keep
    subject: Subject = field(default_factory=Subject)
    by_flags: bool = False
    ignore: tuple[str, ...] = ()  # headers
    as_in_format_3: bool = False  # for an old output folder: without the questions and forms that came later

    @property
    def wanted(self) -> Purpose:
        return PURPOSES[self.purpose]

    def heading(self, header: str, position: int | None = None) -> Heading | None:
        """The user's word for this column, or else what its header says."""
        for role, named in self.columns.items():
            kind = quantity_of(role).kind
            if named == position:
                return Heading(role, unit_in(header, kind), Certainty.STATED)
            if isinstance(named, int) or not header:
                continue
            split = split_of(header, kind)
            if folded(named) in (folded(header), folded(split.name if split else name_in(header))):
                return Heading(role, unit_in(header, kind), Certainty.STATED)
            if folded(name_in(named)) == folded(header):  # the file has the name and the case its unit
                return Heading(role, unit_in(named, kind), Certainty.STATED)
        found = recognise(header, self.purpose) if header else None
        return None if found and found.role in self.columns else found

    def name_of(self, key: str) -> str:
        """A key as this user knows it."""
        return _FLAGS[key] if self.by_flags else key

    def example(self, key: str, value: str | Mapping[str, str | int]) -> str:
        """How this user would write a key.

        >>> Options("fan").example("select", {"Core": "A"}), Options("fan", by_flags=True).example("sheet", "NAME")
        ('select = { Core = "A" }', '--sheet "NAME"')
        """
        if isinstance(value, str):
            return f"{self.name_of(key)}{' ' if self.by_flags else ' = '}{_in_quotes(value)}"
        if self.by_flags:
            return " ".join(f"{_FLAGS[key]} {_in_quotes(f'{name}={text}')}" for name, text in value.items())
        bare = {name: name if name.isascii() and name.isidentifier() else _in_quotes(name) for name in value}
        return f"{key} = {{ {', '.join(f'{bare[name]} = {_in_quotes(text)}' for name, text in value.items())} }}"


def _in_quotes(text: str | int) -> str:
    return json.dumps(text[:80] if isinstance(text, str) else text, ensure_ascii=False)


def by_role(given: Mapping[str, T], purpose: str) -> dict[str, T]:
    """Check the keys. Roles of other kinds of table are passed over, since one file may serve as several."""
    own = PURPOSES[purpose]
    found = {}
    for key, value in given.items():
        role = _SHORT.get(key, key)
        role = next((r for r in (role, f"{own.side or 'air'}_{role}") if r in own.roles), role)
        if role not in _ALL_ROLES:
            raise BadValue(f"a table has no quantity {quoted(key)}", suggestion(key, own.roles))
        if role in own.roles:
            found[role] = value
    return found
