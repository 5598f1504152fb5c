"""The user's options for reading a table, and the examples of them that error messages give."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.inputs.tables.headers import Certainty, HeaderMeaning, name_in, recognise, split_of, unit_in
from hxfoam.inputs.tables.roles import PURPOSES, TablePurpose, quantity_of
from hxfoam.units import tidy

T = TypeVar("T")

_ALL_ROLES = {role for purpose in PURPOSES.values() for role in purpose.roles}
# Short names that the user may write for roles.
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


def normalised(text: str) -> str:
    """Normalise a name for comparison: without case or spaces, and with one kind of bracket."""
    return "".join(tidy(text).casefold().split()).translate(str.maketrans("()", "[]"))


@dataclass(frozen=True)
class TableSubject:
    """What the case states about the core or fan of a table. It is used to choose or check one of its curves."""

    name: str | None = None  # of the core
    passes: int | None = None
    depth: float | None = None  # m
    speed: float | None = None  # of the fan, in 1/s
    temperatures: dict[str, float] = field(default_factory=dict)  # of the test, in K, by role
    assumed_density: float | None = None  # of the air in a fan's test, in kg/m³, where the case states none


@dataclass(frozen=True)
class TableOptions:
    """The keys beside a `table`, or the flags of a command that stand for them."""

    purpose: str  # one of PURPOSES
    sheet: str | None = None
    decimal: str | None = None
    columns: dict[str, str | int] = field(default_factory=dict)  # by role: a header, or a number from 1
    units: dict[str, str] = field(default_factory=dict)  # by role: the unit's text
    select: dict[str, list[str]] = field(default_factory=dict)  # by header, "block" or "lines": what to keep
    subject: TableSubject = field(default_factory=TableSubject)
    by_flags: bool = False  # whether messages must name command-line flags instead of keys
    ignore: tuple[str, ...] = ()  # headers
    # Whether to read as for an output folder up to format 3, without the checks and forms that came later.
    as_in_format_3: bool = False

    @property
    def wanted(self) -> TablePurpose:
        return PURPOSES[self.purpose]

    def meaning(self, header: str, position: int | None = None) -> HeaderMeaning | None:
        """Return a column's meaning: as the user states it in `columns`, or else as its header is recognised."""
        for role, named in self.columns.items():
            kind = quantity_of(role).kind
            if named == position:
                return HeaderMeaning(role, unit_in(header, kind), Certainty.STATED)
            if isinstance(named, int) or not header:
                continue
            split = split_of(header, kind)
            if normalised(named) in (normalised(header), normalised(split.name if split else name_in(header))):
                return HeaderMeaning(role, unit_in(header, kind), Certainty.STATED)
            if normalised(name_in(named)) == normalised(header):  # the file has the name and the case its unit
                return HeaderMeaning(role, unit_in(named, kind), Certainty.STATED)
        recognised = recognise(header, self.purpose) if header else None
        return None if recognised and recognised.role in self.columns else recognised

    def name_of(self, key: str) -> str:
        """Return an option's name for messages: its flag for a command, or its key for a case file."""
        return _FLAGS[key] if self.by_flags else key

    def example(self, key: str, value: str | Mapping[str, str | int]) -> str:
        """Return an example of how to write an option, as a flag or as a key of a case file.

        >>> TableOptions("fan").example("select", {"Core": "A"})
        'select = { Core = "A" }'
        >>> TableOptions("fan", by_flags=True).example("sheet", "NAME")
        '--sheet "NAME"'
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
    """Return `columns` or `units` with full role names as keys. Raises BadValue for an unknown role.

    Roles of other kinds of table are skipped, since one file may serve several purposes.
    """
    table_purpose = PURPOSES[purpose]
    resolved = {}
    for key, value in given.items():
        role = _SHORT.get(key, key)
        role = next((r for r in (role, f"{table_purpose.side or 'air'}_{role}") if r in table_purpose.roles), role)
        if role not in _ALL_ROLES:
            raise BadValue(f"a table has no quantity {quoted(key)}", suggestion(key, table_purpose.roles))
        if role in table_purpose.roles:
            resolved[role] = value
    return resolved
