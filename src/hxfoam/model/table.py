"""A table of measured data after it has been read: columns of known quantities, with one element for each point.

A column's *role* is the quantity that it holds, such as "air_velocity" or "duty".
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hxfoam.errors import InputError, bad_input, quoted
from hxfoam.physics.numerics import Array, Ints, Mask
from hxfoam.units import Unit

MOST_LISTED = 8  # the most items that a message lists


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table, with its unit."""

    header: str
    kind: str  # the kind of quantity, as in `units.KINDS`
    unit_text: str  # the unit as text, for messages
    unit: Unit
    written: Array  # the numbers as they stand in the file; NaN where a cell is empty

    @property
    def values(self) -> Array:
        """The values in SI units."""
        return self.unit.to_si(self.written)


@dataclass(frozen=True)
class TableNote:
    """A test condition that is stated in a table's title, or in a note beside it."""

    text: str
    value: float  # in SI units


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of a table by their role, and the origin of each point in the file."""

    file: str
    used_as: str  # the case-file key that refers to the table
    columns: dict[str, Column]
    lines: Ints  # the line of the file that each point is on
    matrix_columns: Ints | None = None  # the column that each point is in, if the file is a matrix
    ignored: tuple[str, ...] = ()  # the headers of the columns that are not used
    warnings: tuple[str, ...] = ()
    # Descriptions of the ignored columns that may matter, by header.
    notable: dict[str, str] = field(default_factory=dict)
    notes: dict[str, TableNote] = field(default_factory=dict)  # stated test conditions, by role
    labels: dict[str, str] = field(default_factory=dict)  # The text of each ignored column that is constant, by header
    is_transposed: bool = False  # whether each point is a column of the file; `lines` then numbers the columns

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, point: int) -> str:
        """Describe where a point is in the file, for a message."""
        column = "" if self.matrix_columns is None else f", column {self.matrix_columns[point]}"
        return f"{self.line_word} {self.lines[point]}{column}"

    @property
    def line_word(self) -> str:
        """The word for what `lines` counts: line or column."""
        return "column" if self.is_transposed else "line"

    def error(self, place: str, cause: str, remedy: str) -> InputError:
        """Return an input error at this place in the table's file."""
        return bad_input(self.file, place, cause, remedy)

    def refuse(self, points: Mask, cause: str, remedy: str) -> None:
        """Raise an input error at the first point for which `points` is true, if there is one."""
        if points.any():
            raise self.error(self.place(int(points.argmax())), cause, remedy)

    def first_of(self, *roles: str) -> str | None:
        """Return the first of these roles that the table has a column for, or None."""
        return next((role for role in roles if role in self), None)

    def requiring(self, *roles: str) -> "Table":
        """Return the table unchanged, or raise an input error if it lacks any of these columns."""
        for role in roles:
            if role not in self:
                raise self.error("", f"the column of the {in_words(role)} is empty", "Fill it in")
        return self

    def values(self, role: str) -> Array:
        """Return a column in SI units."""
        return self.columns[role].values

    def positive(self, role: str) -> Array:
        """Return a column in SI units, or raise an input error if any of its values is not above zero."""
        column = self.columns[role]
        values = column.values
        for point in np.flatnonzero(values <= 0)[:1]:
            limit = "absolute zero" if role.endswith("temperature") else "zero"
            cause = f"the {in_words(role)} {column.written[point]:g} {column.unit_text} is not above {limit}"
            raise self.error(self.place(int(point)), cause, "Correct the value or remove the point")
        return values

    def only(self, points: Mask | Ints) -> "Table":
        """Return the table with only these points."""
        return replace(
            self,
            columns={role: replace(column, written=column.written[points]) for role, column in self.columns.items()},
            lines=self.lines[points],
            matrix_columns=None if self.matrix_columns is None else self.matrix_columns[points],
        )

    def keeping(self, *roles: str | None) -> "Table":
        """Return the table with only the columns of these roles. The others are recorded as ignored."""
        columns = {role: self.columns[role] for role in roles if role in self.columns}
        unused = [column.header for role, column in self.columns.items() if role not in columns]
        notable = self.notable | {header: quoted(header) for header in unused}
        return replace(self, columns=columns, ignored=(*self.ignored, *unused), notable=notable)

    def without(self, role: str) -> "Table":
        """Return the table without the column of this role."""
        return self.keeping(*(other for other in self.columns if other != role))

    def using(self, *roles: str | None) -> "Table":
        """Return the columns of these roles, with only the complete rows, sorted and without duplicates."""
        table = self.keeping(*roles)
        columns = table.columns
        written = np.column_stack([column.written for column in columns.values()] or [np.full(len(self), np.nan)])
        complete = np.flatnonzero(~np.isnan(written).any(axis=1))
        if not len(complete):
            raise self.error("", "no row has a number in every column that is needed", "Fill in the empty cells")
        warnings = self.warnings
        if gaps := np.unique(np.delete(self.lines, complete)).tolist():
            warnings += (f"{self.file}: rows with empty cells were left out ({self.line_word} {listed(gaps)}).",)
        order = complete[np.unique(written[complete], axis=0, return_index=True)[1]]
        return replace(table, warnings=warnings).only(order)


def in_words(role: str) -> str:
    """Return a column's role as words, for a message."""
    return role.replace("_", " ")


def listed(numbers: Sequence[object]) -> str:
    """Join numbers or names with commas, for a message. A long list is cut short."""
    rest = f" and {len(numbers) - MOST_LISTED} more" if len(numbers) > MOST_LISTED else ""
    return ", ".join(map(str, numbers[:MOST_LISTED])) + rest


def group_means(group: Ints, values: Array) -> Array:
    """Return the mean of the values in each group. `group` numbers the groups from 0, as `np.unique` does.

    >>> group_means(np.array([0, 1, 0]), np.array([1.0, 5.0, 3.0])).tolist()
    [2.0, 5.0]
    """
    return np.bincount(group, values) / np.bincount(group)
