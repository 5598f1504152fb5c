"""Finds a matrix: a table with one variable down its side, another along its top, and a result in each cell.

Examples are the duty against two flows, and a profile over the inlet. The *top row* holds the numbers that head the
columns, and the *side* is the column of numbers that head the rows.
"""

import re
from dataclasses import dataclass, field, replace

from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.cells import cell_at, holds_number, is_missing, is_words, number_in
from hxfoam.inputs.tables.data_rows import DataRows
from hxfoam.inputs.tables.header_units import is_unit, unwrapped
from hxfoam.inputs.tables.headers import Certainty, HeaderMeaning, has_unit
from hxfoam.inputs.tables.listing import SEARCHED_ROWS, words_joined
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.role_assignment import foreign_header_warnings, foreign_meanings
from hxfoam.inputs.tables.roles import AIR_FLOWS, COOLANT_FLOWS, HEAT_VALUES
from hxfoam.inputs.tables.sheet import Worksheet
from hxfoam.inputs.tables.stated_conditions import split_condition

# The numbers of rows searched above the top row for labels, and below it for the first values.
_ROWS_ABOVE = 8
_ROWS_BELOW = 3


@dataclass(frozen=True)
class _MatrixForm:
    """The roles that the two axes and the cells of one kind of matrix may have."""

    axes: dict[str, tuple[str, ...]]  # the roles of each axis, by its name in messages
    values: tuple[str, ...]
    corner: str  # an example of the corner cell, for messages

    @property
    def remedy(self) -> str:
        return f'Head the corner "{self.corner}": rows, columns, values'

    def axis_of(self, role: str) -> tuple[str, ...]:
        """Return the roles of the axis that may have this role, or () if neither may."""
        return next((roles for roles in self.axes.values() if role in roles), ())


_MAP_AXES: dict[str, tuple[str, ...]] = {"y, across the face": ("y",), "z, up the face": ("z",)}
_FORMS = {
    "heat": _MatrixForm(
        {"air flow": AIR_FLOWS, "coolant flow": COOLANT_FLOWS},
        HEAT_VALUES,
        r"air mass flow [kg/s] \ coolant mass flow [kg/s] \ duty [W]",
    ),
    "velocity profile": _MatrixForm(_MAP_AXES, ("air_velocity",), r"z [mm] \ y [mm] \ velocity [m/s]"),
    "temperature profile": _MatrixForm(_MAP_AXES, ("temperature",), r"z [mm] \ y [mm] \ temperature [degC]"),
}


@dataclass(frozen=True)
class _Label:
    """A text that names an axis or the cells, and its position in the sheet."""

    text: str
    meaning: HeaderMeaning
    row: int
    column: int


@dataclass(frozen=True, eq=False)
class _MatrixPosition:
    """The position of a matrix in its sheet."""

    sheet: Worksheet
    top: int  # the row of the numbers that head the columns
    heads: list[int]  # the columns of those numbers
    labels: list[_Label]
    side: int  # the column of the numbers that head the rows
    # The header of each further column beside the matrix, by its index.
    extras: dict[int, str] = field(default_factory=dict)

    def error(self, cause: str, remedy: str) -> UnreadableTable:
        return UnreadableTable(f"line {self.sheet.lines[self.top]}", cause, remedy)


def find_matrix(sheet: Worksheet, options: TableOptions) -> Block | None:
    """Read a sheet as a matrix, or return None.

    A matrix has a row of numbers with words or nothing on its left, above a column of numbers.
    """
    form = _FORMS.get(options.purpose)
    if form is None:
        return None
    if sheet.delimiter == " ":
        sheet = replace(
            sheet, rows=[words_joined(row) for row in sheet.rows[:SEARCHED_ROWS]] + sheet.rows[SEARCHED_ROWS:]
        )
    for top in range(min(SEARCHED_ROWS, len(sheet.rows))):
        if matrix := _matrix_at(sheet, top, form, options):
            return _as_block(matrix, form, options)
    return None


def _matrix_at(sheet: Worksheet, top: int, form: _MatrixForm, options: TableOptions) -> _MatrixPosition | None:
    numbers = [index for index, text in enumerate(sheet.rows[top]) if holds_number(text)]
    if not numbers or numbers[0] == 0 or sheet.lines[top] in sheet.comments:
        return None
    heads = [index for step, index in enumerate(numbers) if index == numbers[0] + step]
    if _is_inside_listing(sheet, top, heads, options) or _is_caption(sheet, top, heads, options):
        return None
    following = range(top + 1, min(top + 1 + _ROWS_BELOW, len(sheet.rows)))
    below = [index for index in following if any(map(holds_number, sheet.rows[index][: heads[0]]))]
    if not below or any(sheet.is_data[index] for index in range(top + 1, below[0])):
        return None
    labels = _labels(sheet, options, range(max(0, top - _ROWS_ABOVE), below[0] + 1))
    matrix = _MatrixPosition(sheet, top, heads, labels, side=heads[0] - 1)
    names_an_axis = any(label.meaning.role in roles for label in matrix.labels for roles in form.axes.values())
    if not names_an_axis and "\\" not in "".join(sheet.rows[top]):
        return None
    return matrix if options.as_in_format_3 else _with_extra_columns(matrix, below[0], form)


def _with_extra_columns(matrix: _MatrixPosition, first_row: int, form: _MatrixForm) -> _MatrixPosition:
    """Find further columns beside the matrix, such as the water's Δp at each flow in a catalogue.

    `first_row` is the first row of the matrix's cells.
    """
    rows = [row for row in matrix.sheet.rows[first_row : first_row + SEARCHED_ROWS] if _has_cells(row, matrix)]
    filled = sorted({column for row in rows for column, cell in enumerate(row) if cell} - set(matrix.heads))
    numeric = [column for column in filled if any(holds_number(cell_at(row, column)) for row in rows)]
    on_the_left = [column for column in numeric if column < matrix.heads[0]]
    of_axes = [label for label in matrix.labels if form.axis_of(label.meaning.role)]
    candidates = [label for label in of_axes if label.column in on_the_left]
    down = min(candidates, key=lambda label: (label.row == matrix.top, label.column), default=None)
    matrix = replace(matrix, side=down.column if down else max(on_the_left, default=matrix.side))
    own_roles = form.axis_of(down.meaning.role) if down else ()
    reserved = _cells_that_name_the_top(matrix, [label for label in of_axes if label.meaning.role not in own_roles])
    spanning = {cell_at(row, head) for row in matrix.sheet.rows[:first_row] for head in matrix.heads}
    extras = {}
    labels = matrix.labels
    for column in (column for column in filled if column != matrix.side):
        above = range(max(0, matrix.top - _ROWS_ABOVE), first_row)
        texts = {row: cell_at(matrix.sheet.rows[row], column) for row in above if (row, column) not in reserved}
        header, header_rows = _header({row: text for row, text in texts.items() if text and text not in spanning})
        if column not in numeric or _is_name(header):
            extras[column] = header
            labels = [label for label in labels if label.column != column or label.row not in header_rows]
    return replace(matrix, extras=extras, labels=labels)


def _cells_that_name_the_top(matrix: _MatrixPosition, labels: list[_Label]) -> set[tuple[int, int]]:
    """Return the (row, column) of the labels that must name the top row, although they are above an extra column."""
    head = number_in(matrix.sheet.rows[matrix.top][matrix.heads[0]])
    is_named = (head and head.unit) or any(label.column in (matrix.side, *matrix.heads) for label in labels)
    return set() if is_named else {(label.row, label.column) for label in labels}


def _is_name(text: str) -> bool:
    """Return whether a text is a name, and not a mistyped or failed number such as "1.9l" or "#REF!"."""
    return not re.match(r"\W*\d|#\w", text) and (is_words(text) or has_unit(text) or text == "#")


def _has_cells(row: list[str], matrix: _MatrixPosition) -> bool:
    return any(holds_number(cell_at(row, column)) for column in matrix.heads)


def _header(texts: dict[int, str]) -> tuple[str, list[int]]:
    """Return a column's header and its rows: the lowest text above it, with the one before if that is only a unit."""
    rows = list(texts)
    if len(rows) > 1 and is_unit(texts[rows[-1]]):
        return f"{texts[rows[-2]]} [{unwrapped(texts[rows[-1]])}]", rows[-2:]
    return (texts[rows[-1]] if rows else ""), rows[-1:]


def _is_caption(sheet: Worksheet, top: int, heads: list[int], options: TableOptions) -> bool:
    """Return whether the row only states a value, as "Width,500" does, above a table with a header of its own."""
    label = " ".join(sheet.rows[top][: heads[0]]).strip()
    for row, is_data in zip(sheet.rows[top + 1 : SEARCHED_ROWS], sheet.is_data[top + 1 :], strict=False):
        if is_data:
            return False
        headed = [column for column, text in enumerate(row) if has_unit(text) and not holds_number(text)]
        if len(headed) > 1:
            is_axis = not label or "\\" in label or options.meaning(label) is not None
            return not is_axis or headed[-1] > heads[-1]
    return False


def _is_inside_listing(sheet: Worksheet, top: int, heads: list[int], options: TableOptions) -> bool:
    """Return whether the row is a listing's point that lacks its first cell.

    It is if it follows another point, or a row with a header for each column.
    """
    above = range(top)
    if any(sheet.is_data[index] and any(map(holds_number, sheet.rows[index][: heads[0]])) for index in above):
        return True
    last_words = next((sheet.rows[index] for index in reversed(above) if not sheet.is_data[index]), [])
    headers = {cell_at(last_words, column) for column in heads} - {""}
    if any(split_condition(header, options) for header in headers) and len(headers) == len(heads) > 1:
        return True
    roles = {meaning.role for meaning in map(options.meaning, headers) if meaning}
    return len(roles) > 1 and (len(headers) == len(heads) or sheet.is_data[top - 1])


def _labels(sheet: Worksheet, options: TableOptions, rows: range) -> list[_Label]:
    labels = []
    for row in rows:
        for column, text in enumerate(sheet.rows[row]):
            for part in _parts(text, options):
                foreign = foreign_meanings(part, options) if "\\" in text else ()
                meaning = options.meaning(part) or (foreign[0] if len(foreign) == 1 else None)
                if meaning and not holds_number(part):
                    labels.append(_Label(part, meaning, row, column))
    return labels


def _parts(text: str, options: TableOptions) -> list[str]:
    r"""Split a cell into its labels. In "z \ y [mm]" the unit belongs to both."""
    if shared := re.fullmatch(r"([yz])\s*\\\s*([yz])\s*([\[(]\w+[\])])(.*)", text, re.IGNORECASE):
        text = rf"{shared[1]} {shared[3]} \ {shared[2]} {shared[3]}{shared[4]}"
    if "\\" in text:
        return re.split(r"\s*\\\s*", text)
    return [text] if options.meaning(text) else re.split(r"(?<=[\])])\s*[/|]?\s+(?=\w)", text)


def _nearest(matrix: _MatrixPosition, roles: tuple[str, ...]) -> _Label | None:
    """Return the most explicit label with one of these roles, and among equals the nearest to the top row."""
    labels = [label for label in matrix.labels if label.meaning.role in roles]
    return min(labels, key=lambda label: (-label.meaning.certainty, abs(label.row - matrix.top)), default=None)


def _axes(matrix: _MatrixPosition, form: _MatrixForm, options: TableOptions) -> list[_Label]:
    """Return the labels of the side and of the top. A top row such as "60 l/min" names the axis that has no label."""
    head = number_in(matrix.sheet.rows[matrix.top][matrix.heads[0]])
    by_axis = {words: _nearest(matrix, roles) for words, roles in form.axes.items()}
    labels = []
    for words, label in by_axis.items():
        text = f"{words.split(',')[0]} [{head.unit}]" if head and head.unit and any(by_axis.values()) else ""
        if label is None and (meaning := options.meaning(text)):
            label = _Label(text, meaning, matrix.top - 1, matrix.heads[0])
        if label is None:
            raise matrix.error(f"this looks like a matrix, but nothing names the {words}", form.remedy)
        labels.append(label)
    if len({(label.row, label.column) for label in labels}) == 1:
        return sorted(labels, key=matrix.labels.index)

    def nearness_to_top(label: _Label) -> tuple[bool, bool]:
        """Rank a label for the top axis: first one above the top row's numbers, then one beside them."""
        return label.column >= matrix.heads[0], label.row == matrix.top

    if len(set(map(nearness_to_top, labels))) == 1:
        raise matrix.error("it is not clear which quantity runs down the matrix and which along it", form.remedy)
    return sorted(labels, key=nearness_to_top)


def _values_label(matrix: _MatrixPosition, form: _MatrixForm, options: TableOptions) -> _Label:
    if label := _nearest(matrix, form.values):
        return label
    stated = [role for role in options.units if role in form.values]
    if len(stated) != 1:
        cause = "this looks like a matrix, but nothing names the quantity in its cells, with its unit"
        raise matrix.error(cause, form.remedy)
    return _Label(stated[0], HeaderMeaning(stated[0], None, Certainty.STATED), matrix.top, matrix.side)


def _as_block(matrix: _MatrixPosition, form: _MatrixForm, options: TableOptions) -> Block:
    sheet = matrix.sheet
    width = max([len(sheet.rows[matrix.top]), *(column + 1 for column in matrix.extras)])
    data_rows = DataRows(sheet, [matrix.side, *matrix.heads], width, is_log=False)
    data_rows.read(matrix.top + 1, sheet.rows[max(0, matrix.top - 1) : matrix.top + 1])
    known = {matrix.side, *matrix.heads, *matrix.extras, *(range(matrix.side) if options.as_in_format_3 else ())}
    for row in data_rows.points:
        for column, cell in enumerate(sheet.rows[row]):
            if column not in known and holds_number(cell):
                cause = f"column {sheet.first_column + column + 1} has values but no flow above them"
                raise matrix.error(cause, "Add it, or a header that says what else they are")
    down, across = _axes(matrix, form, options)
    values = _values_label(matrix, form, options)
    points = [(r, c) for r in data_rows.points for c in matrix.heads if not is_missing(cell_at(sheet.rows[r], c))]
    side_position = sheet.first_column + matrix.side + 1
    columns = [
        TextColumn(
            down.text, down.meaning, [cell_at(sheet.rows[row], matrix.side) for row, _ in points], side_position
        ),
        TextColumn(across.text, across.meaning, [sheet.rows[matrix.top][column] for _, column in points]),
        TextColumn(values.text, values.meaning, [sheet.rows[row][column] for row, column in points]),
    ]
    foreign = [
        text_column
        for text_column in columns
        if text_column.header not in options.units and not options.meaning(text_column.header)
    ]
    for column, header in matrix.extras.items():
        position = sheet.first_column + column + 1
        cells = [cell_at(sheet.rows[row], column) for row, _ in points]
        meaning = options.meaning(header, position)
        # A column with one value in each row cannot be the top row's variable or the cells' result. It is a mean, or
        # belongs to the other stream.
        is_impossible = meaning is not None and meaning.role in (*form.axis_of(across.meaning.role), *form.values)
        columns.append(TextColumn(header, None if is_impossible else meaning, cells, position))
    return Block(
        columns,
        lines=[sheet.lines[row] for row, _ in points],
        header_line=sheet.lines[matrix.top],
        title=sheet.rows[: matrix.top],
        warnings=data_rows.warnings() + foreign_header_warnings(foreign),
        matrix_columns=[sheet.first_column + column + 1 for _, column in points],
    )
