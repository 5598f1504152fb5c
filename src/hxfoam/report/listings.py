"""The user's inputs as the report lists them."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from hxfoam.model.table import Column, Table, in_words
from hxfoam.physics.numerics import Ints
from hxfoam.units import KINDS, ZERO_CELSIUS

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


def listed_table(table: Table) -> ListedTable:
    """Return the first points of a table, both as written and converted to the units that hxfoam uses."""
    shown = np.argsort(table.lines, kind="stable")[:SHOWN_POINTS]
    columns = [_listed_column(role, column, shown) for role, column in table.columns.items()]
    return ListedTable(table, columns, [table.place(point) for point in shown])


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


def listed_keys(document: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield each dotted key of a case file with its value as text."""
    for key, value in document.items():
        if isinstance(value, dict):
            yield from listed_keys(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
