"""The options that a case file may give for reading a table."""

from dataclasses import dataclass, field

from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.inputs.format_1.headers import Format1Heading, recognise, splits, unit_in
from hxfoam.inputs.format_1.roles import PURPOSES, quantity_of
from hxfoam.units import tidy

_ALL_ROLES = {role for purpose in PURPOSES.values() for role in purpose.roles}
_SHORT = {
    "dp": "pressure_drop",
    "air_dp": "air_pressure_drop",
    "air_temperature": "air_inlet_temperature",
    "coolant_temperature": "coolant_inlet_temperature",
}


def folded(text: str) -> str:
    return "".join(tidy(text).casefold().split()).translate(str.maketrans("()", "[]"))


@dataclass(frozen=True)
class Format1Options:
    """The keys beside a `table`."""

    purpose: str
    sheet: str | None = None
    decimal: str | None = None
    columns: dict[str, str | int] = field(default_factory=dict)  # by role: a header, or a number from 1
    units: dict[str, str] = field(default_factory=dict)

    def heading(self, header: str, position: int | None = None) -> Format1Heading | None:
        """Return a column's meaning: as the user states it in `columns`, or else as its header is recognised."""
        for role, wanted in self.columns.items():
            kind = quantity_of(role).kind
            if isinstance(wanted, int):
                if wanted == position:
                    return Format1Heading(role, unit_in(header, kind), 9)
            elif not header:
                continue
            elif folded(wanted) in (
                folded(header),
                *(
                    folded(name)
                    for name, _, _ in splits(header)
                    if unit_in(header, kind) and _is_whole_name(name, header, kind)
                ),
            ):
                return Format1Heading(role, unit_in(header, kind), 9)
            elif any(bracketed and folded(name) == folded(header) for name, _, bracketed in splits(wanted)):
                return Format1Heading(role, unit_in(wanted, kind), 9)  # the file has the name and the case its unit
        found = recognise(header, self.purpose) if header else None
        return None if found and found.role in self.columns else found


def _is_whole_name(name: str, header: str, kind: str) -> bool:
    unit = unit_in(header, kind)
    return any(n == name and u == unit for n, u, _ in splits(header))


def by_role(given: dict[str, str | int] | dict[str, str], purpose: str) -> dict[str, str | int]:
    """Return `columns` or `units` by full role names. Roles of other kinds of table are skipped."""
    own, found = PURPOSES[purpose], {}
    for key, value in given.items():
        role = _SHORT.get(key, key)
        role = next((r for r in (role, f"{own.side or 'air'}_{role}") if r in own.roles), role)
        if role not in _ALL_ROLES:
            raise BadValue(f"a table has no quantity {quoted(key)}", suggestion(key, own.roles))
        if role in own.roles:
            found[role] = value
    return found
