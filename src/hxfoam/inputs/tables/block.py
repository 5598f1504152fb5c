"""The cells of one table, after it has been found among titles, notes and other tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from hxfoam.errors import quoted
from hxfoam.inputs.tables.headers import HeaderMeaning
from hxfoam.inputs.tables.sheet import Rows

_MOST_HEADERS_SHOWN = 20


class UnreadableTable(Exception):
    """An error or ambiguity at a place in a sheet. `reader` adds the file's name and raises it as an input error."""

    def __init__(self, place: str, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place = place
        self.cause = cause
        self.remedy = remedy


@dataclass(frozen=True, eq=False)
class TextColumn:
    """One column of a block, still as text, with one cell for each point."""

    header: str
    meaning: HeaderMeaning | None  # None if the header is not recognised
    cells: list[str]
    # The column's number in the sheet, from 1; None if it is not a column there.
    position: int | None = None

    @property
    def role(self) -> str | None:
        return self.meaning.role if self.meaning else None

    @property
    def name(self) -> str:
        """The name by which messages refer to the column."""
        return self.header or f"column {self.position}"


@dataclass(frozen=True, eq=False)
class Block:
    """A table with one point in each row, however it was arranged in the sheet."""

    columns: list[TextColumn]
    lines: list[int]  # the file's line of each point
    header_line: int
    title: Rows = field(default_factory=list)  # the rows above its header
    subtitles: dict[int, str] = field(default_factory=dict)  # text among the points, by the index of the next point
    warnings: tuple[str, ...] = ()
    # The file's column of each point, if the points are the cells of a matrix.
    matrix_columns: list[int] | None = None
    is_transposed: bool = False  # `lines` are the file's columns

    @property
    def roles(self) -> set[str]:
        return {column.role for column in self.columns if column.role}

    @property
    def header_place(self) -> str:
        return f"{self.line_word} {self.header_line}"

    @property
    def line_word(self) -> str:
        return "column" if self.is_transposed else "line"

    def place(self, point: int, text_column: TextColumn | None = None) -> str:
        """Describe where a point, or its cell in one column, is in the file."""
        place = f"{self.line_word} {self.lines[point]}"
        column = text_column.position if text_column else None
        if text_column and column is None and self.matrix_columns:
            column = self.matrix_columns[point]
        return f"{place}, column {column}" if column and not self.is_transposed else place

    def headers(self) -> str:
        """Return the headers as a quoted list, for a message."""
        headers = [quoted(column.header) for column in self.columns if column.header]
        return ", ".join(headers[:_MOST_HEADERS_SHOWN]) or "missing"

    def only(self, points: Sequence[int]) -> "Block":
        """Return the block with only these points."""
        return replace(
            self,
            columns=[replace(column, cells=[column.cells[point] for point in points]) for column in self.columns],
            lines=[self.lines[point] for point in points],
            matrix_columns=self.matrix_columns and [self.matrix_columns[point] for point in points],
        )

    def warning(self, text: str) -> "Block":
        """Return the block with one more warning."""
        return replace(self, warnings=(*self.warnings, text))

    def replacing(self, old: TextColumn, new: TextColumn) -> "Block":
        return replace(self, columns=[new if column is old else column for column in self.columns])
