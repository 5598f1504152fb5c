"""The user's inputs, the notes and the cores' own warnings, as the report lists them."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hxfoam.model.table import Column, Table, in_words
from hxfoam.physics.numerics import Ints
from hxfoam.units import KINDS, ZERO_CELSIUS
from hxfoam.warning import NAMED_SUBJECTS, WarningGroup, labelled

SHOWN_POINTS = 40  # the most points of a table that are listed


@dataclass(frozen=True)
class ListedColumn:
    """One column of an input table, as text."""

    header: str
    role: str  # the quantity that the column was read as
    units: str
    cells: list[str]


@dataclass(frozen=True)
class ListedTable:
    """An input table, as text."""

    table: Table
    columns: list[ListedColumn]
    places: list[str]  # where each listed point stands in its file
    uses: str  # the keys that refer to it


def listed_tables(tables: Iterable[Table]) -> list[ListedTable]:
    """Return the tables as text. One that several keys refer to, and that was read alike for each, is listed once."""
    alike: dict[str, list[ListedTable]] = {}
    for listed in map(_listed_table, tables):
        table = listed.table
        alike.setdefault(repr((table.file, len(table), table.ignored, listed.columns, listed.places)), []).append(
            listed
        )
    return [replace(same[0], uses=_uses([listed.uses for listed in same])) for same in alike.values()]


def _uses(keys: list[str]) -> str:
    return " and ".join(keys) if len(keys) <= 2 else f"{keys[0]} and {len(keys) - 1} other keys"


def _listed_table(table: Table) -> ListedTable:
    """Return the first points of a table, both as written and converted to the units that hxfoam uses."""
    shown = np.argsort(table.lines, kind="stable")[:SHOWN_POINTS]
    columns = [_listed_column(role, column, shown) for role, column in table.columns.items()]
    return ListedTable(table, columns, [table.place(point) for point in shown], table.used_as)


def _listed_column(role: str, column: Column, shown: Ints) -> ListedColumn:
    written = column.written[shown]
    values = column.values[shown]
    unit = KINDS[column.kind][0]
    if unit == "K":
        unit = "°C"
        values = values - ZERO_CELSIUS
    if np.allclose(values, written, rtol=1e-9, atol=0):
        return ListedColumn(column.header, in_words(role), column.unit_text, [f"{number:.8g}" for number in written])
    if column.unit.molar_density:
        unit = f"standard {unit}"
    cells = [f"{number:.8g} = {value:.5g}" for number, value in zip(written, values, strict=True)]
    return ListedColumn(column.header, in_words(role), f"{column.unit_text} = {unit}", cells)


def condensed_keys(document: Mapping[str, Any]) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Return the keys of a case file with many cores, and then one line for each core.

    A key that all cores have alike is listed once, as cores.*.KEY. A core's line holds its other keys.
    """
    cores = {name: list(listed_keys(keys)) for name, keys in document["cores"].items()}
    shared = set.intersection(*map(set, cores.values()))
    keys = list(listed_keys({key: value for key, value in document.items() if key != "cores"}))
    keys += [(f"cores.*.{key}", value) for key, value in next(iter(cores.values())) if (key, value) in shared]
    lines = [
        (name, "; ".join(f"{key} = {value}" for key, value in own if (key, value) not in shared))
        for name, own in cores.items()
    ]
    return keys, lines


def listed_findings(groups: Iterable[WarningGroup]) -> list[dict[str, list[str]]]:
    """Return, for each warning that does not say all about its cores, the names of the cores by their own finding."""
    listed = []
    for group in groups:
        names: dict[str, list[str]] = {}
        for member in group.members:
            has_own_remedy = member.remedy != group.worst.remedy
            names.setdefault(member.changed(subject="") if has_own_remedy else member.finding, []).append(
                member.subject
            )
        if len(names) > 1 or len(group.members) > NAMED_SUBJECTS:
            listed.append(names)
    return listed


def listed_notes(notes: Iterable[str], cores: Collection[str]) -> list[str]:
    """Return the notes, with one that several cores have alike given once."""
    names: dict[str, list[str]] = {}
    for note in (labelled(text, cores) for text in notes):
        names.setdefault(note.finding, []).extend([note.subject] if note.subject else [])
    return [
        f"{'Every core' if len(own) == len(cores) > 1 else ', '.join(own)}: {text}" if own else text
        for text, own in names.items()
    ]


def listed_keys(document: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield each dotted key of a case file with its value as text."""
    for key, value in document.items():
        if isinstance(value, dict):
            yield from listed_keys(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
