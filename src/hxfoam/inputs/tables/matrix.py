"""Tables with one quantity down the side and another along the top: heat against two flows, or a map of the inlet."""

import re
from dataclasses import dataclass, field, replace

from hxfoam.inputs.tables.assignment import foreign_meanings, taken_by_units
from hxfoam.inputs.tables.block import Block, Strip, Unreadable
from hxfoam.inputs.tables.body import Body
from hxfoam.inputs.tables.captions import split_condition
from hxfoam.inputs.tables.cells import cell_at, figure_in, holds_number, is_missing, is_words
from hxfoam.inputs.tables.header_units import is_unit, unwrapped
from hxfoam.inputs.tables.headers import Certainty, Heading, has_unit
from hxfoam.inputs.tables.listing import SEARCHED, words_joined
from hxfoam.inputs.tables.options import Options
from hxfoam.inputs.tables.roles import AIR_FLOWS, COOLANT_FLOWS, HEAT_VALUES
from hxfoam.inputs.tables.sheet import Sheet

# Labels are looked for in so many rows above the top row, and its first row of values in so many below.
_ROWS_ABOVE = 8
_ROWS_BELOW = 3


@dataclass(frozen=True)
class _Form:
    """What the two axes and the cells of one kind of matrix may be."""

    axes: dict[str, tuple[str, ...]]  # roles, by the words for them
    values: tuple[str, ...]
    corner: str

    @property
    def remedy(self) -> str:
        return f'Head the corner "{self.corner}": rows, columns, values'

    def axis_of(self, role: str) -> tuple[str, ...]:
        """The roles of the axis that has this one; none if it is of no axis."""
        return next((roles for roles in self.axes.values() if role in roles), ())


_MAP_AXES: dict[str, tuple[str, ...]] = {"y, across the face": ("y",), "z, up the face": ("z",)}
_FORMS = {
    "heat": _Form(
        {"air flow": AIR_FLOWS, "coolant flow": COOLANT_FLOWS},
        HEAT_VALUES,
        r"air mass flow [kg/s] \ coolant mass flow [kg/s] \ duty [W]",
    ),
    "velocity profile": _Form(_MAP_AXES, ("air_velocity",), r"z [mm] \ y [mm] \ velocity [m/s]"),
    "temperature profile": _Form(_MAP_AXES, ("temperature",), r"z [mm] \ y [mm] \ temperature [degC]"),
}


@dataclass(frozen=True)
class _Label:
    text: str
    heading: Heading
    row: int
    column: int


@dataclass(frozen=True, eq=False)
class _Frame:
    """Where a matrix stands in its sheet."""

    sheet: Sheet
    top: int  # the row of the numbers that head the columns
    heads: list[int]  # their columns
    labels: list[_Label]
    side: int  # the column of the numbers that head the rows
    extras: dict[int, str] = field(default_factory=dict)  # by column: the header of each other one beside the cells

    def fault(self, cause: str, remedy: str) -> Unreadable:
        return Unreadable(f"line {self.sheet.lines[self.top]}", cause, remedy)


def find_matrix(sheet: Sheet, options: Options) -> Block | None:
    """Look for a row of numbers that has words or nothing on its left, above a column of numbers."""
    form = _FORMS.get(options.purpose)
    if form is None:
        return None
    if sheet.delimiter == " ":
        sheet = replace(sheet, rows=[words_joined(row) for row in sheet.rows[:SEARCHED]] + sheet.rows[SEARCHED:])
    for top in range(min(SEARCHED, len(sheet.rows))):
        if frame := _frame_at(sheet, top, form, options):
            return _matrix(frame, form, options)
    return None


def _frame_at(sheet: Sheet, top: int, form: _Form, options: Options) -> _Frame | None:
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
    frame = _Frame(sheet, top, heads, labels, side=heads[0] - 1)
    names_an_axis = any(label.heading.role in roles for label in frame.labels for roles in form.axes.values())
    if not names_an_axis and "\\" not in "".join(sheet.rows[top]):
        return None
    return frame if options.as_in_format_3 else _with_extra_columns(frame, below[0], form)


def _with_extra_columns(frame: _Frame, first_row: int, form: _Form) -> _Frame:
    """A catalogue puts more beside its matrix, such as the water's Δp at each flow. `first_row` has the first cells."""
    rows = [row for row in frame.sheet.rows[first_row : first_row + SEARCHED] if _has_cells(row, frame)]
    filled = sorted({column for row in rows for column, cell in enumerate(row) if cell} - set(frame.heads))
    numeric = [column for column in filled if any(holds_number(cell_at(row, column)) for row in rows)]
    on_the_left = [column for column in numeric if column < frame.heads[0]]
    of_axes = [label for label in frame.labels if form.axis_of(label.heading.role)]
    candidates = [label for label in of_axes if label.column in on_the_left]
    down = min(candidates, key=lambda label: (label.row == frame.top, label.column), default=None)
    frame = replace(frame, side=down.column if down else max(on_the_left, default=frame.side))
    own_roles = form.axis_of(down.heading.role) if down else ()
    reserved = _cells_that_name_the_top(frame, [label for label in of_axes if label.heading.role not in own_roles])
    spanning = {cell_at(row, head) for row in frame.sheet.rows[:first_row] for head in frame.heads}
    extras = {}
    labels = frame.labels
    for column in (column for column in filled if column != frame.side):
        above = range(max(0, frame.top - _ROWS_ABOVE), first_row)
        texts = {row: cell_at(frame.sheet.rows[row], column) for row in above if (row, column) not in reserved}
        header, header_rows = _header({row: text for row, text in texts.items() if text and text not in spanning})
        if column not in numeric or _is_name(header):
            extras[column] = header
            labels = [label for label in labels if label.column != column or label.row not in header_rows]
    return replace(frame, extras=extras, labels=labels)


def _cells_that_name_the_top(frame: _Frame, labels: list[_Label]) -> set[tuple[int, int]]:
    """Rows and columns. Unless the top row is named in its usual place, its label may stand above an extra column."""
    head = figure_in(frame.sheet.rows[frame.top][frame.heads[0]])
    is_named = (head and head.unit) or any(label.column in (frame.side, *frame.heads) for label in labels)
    return set() if is_named else {(label.row, label.column) for label in labels}


def _is_name(text: str) -> bool:
    """As opposed to a mistyped or failed number, such as "1.9l" or "#REF!", which was meant to head its column."""
    return not re.match(r"\W*\d|#\w", text) and (is_words(text) or has_unit(text) or text == "#")


def _has_cells(row: list[str], frame: _Frame) -> bool:
    return any(holds_number(cell_at(row, column)) for column in frame.heads)


def _header(texts: dict[int, str]) -> tuple[str, list[int]]:
    """The lowest of the texts above a column, with the one above it if it is only a unit; and their rows."""
    rows = list(texts)
    if len(rows) > 1 and is_unit(texts[rows[-1]]):
        return f"{texts[rows[-2]]} [{unwrapped(texts[rows[-1]])}]", rows[-2:]
    return (texts[rows[-1]] if rows else ""), rows[-1:]


def _is_caption(sheet: Sheet, top: int, heads: list[int], options: Options) -> bool:
    """Whether the row only states something, as "Width,500" does, above a table with a header of its own."""
    label = " ".join(sheet.rows[top][: heads[0]]).strip()
    for row, is_data in zip(sheet.rows[top + 1 : SEARCHED], sheet.is_data[top + 1 :], strict=False):
        if is_data:
            return False
        headed = [column for column, text in enumerate(row) if has_unit(text) and not holds_number(text)]
        if len(headed) > 1:
            is_axis = not label or "\\" in label or options.heading(label) is not None
            return not is_axis or headed[-1] > heads[-1]
    return False


def _is_inside_listing(sheet: Sheet, top: int, heads: list[int], options: Options) -> bool:
    """Whether the row is a point that lacks its first cell: it follows another point, or a header for each column."""
    above = range(top)
    if any(sheet.is_data[index] and any(map(holds_number, sheet.rows[index][: heads[0]])) for index in above):
        return True
    last_words = next((sheet.rows[index] for index in reversed(above) if not sheet.is_data[index]), [])
    headers = {cell_at(last_words, column) for column in heads} - {""}
    if any(split_condition(header, options) for header in headers) and len(headers) == len(heads) > 1:
        return True
    roles = {heading.role for heading in map(options.heading, headers) if heading}
    return len(roles) > 1 and (len(headers) == len(heads) or sheet.is_data[top - 1])


def _labels(sheet: Sheet, options: Options, rows: range) -> list[_Label]:
    labels = []
    for row in rows:
        for column, text in enumerate(sheet.rows[row]):
            for part in _parts(text, options):
                foreign = foreign_meanings(part, options) if "\\" in text else ()
                heading = options.heading(part) or (foreign[0] if len(foreign) == 1 else None)
                if heading and not holds_number(part):
                    labels.append(_Label(part, heading, row, column))
    return labels


def _parts(text: str, options: Options) -> list[str]:
    r"""The labels in one cell. In "z \ y [mm]" the unit is that of both."""
    if shared := re.fullmatch(r"([yz])\s*\\\s*([yz])\s*([\[(]\w+[\])])(.*)", text, re.IGNORECASE):
        text = rf"{shared[1]} {shared[3]} \ {shared[2]} {shared[3]}{shared[4]}"
    if "\\" in text:
        return re.split(r"\s*\\\s*", text)
    return [text] if options.heading(text) else re.split(r"(?<=[\])])\s*[/|]?\s+(?=\w)", text)


def _nearest(frame: _Frame, roles: tuple[str, ...]) -> _Label | None:
    """The most explicit label of one of these roles, and of those the nearest to the top row."""
    labels = [label for label in frame.labels if label.heading.role in roles]
    return min(labels, key=lambda label: (-label.heading.certainty, abs(label.row - frame.top)), default=None)


def _axes(frame: _Frame, form: _Form, options: Options) -> list[_Label]:
    """The labels of the side and of the top. Heads such as "60 l/min" are those of the stream that has no label."""
    head = figure_in(frame.sheet.rows[frame.top][frame.heads[0]])
    found = {words: _nearest(frame, roles) for words, roles in form.axes.items()}
    labels = []
    for words, label in found.items():
        text = f"{words.split(',')[0]} [{head.unit}]" if head and head.unit and any(found.values()) else ""
        if label is None and (heading := options.heading(text)):
            label = _Label(text, heading, frame.top - 1, frame.heads[0])
        if label is None:
            raise frame.fault(f"this looks like a matrix, but nothing names the {words}", form.remedy)
        labels.append(label)
    if len({(label.row, label.column) for label in labels}) == 1:
        return sorted(labels, key=frame.labels.index)

    def nearness_to_top(label: _Label) -> tuple[bool, bool]:
        """The label above the numbers heads them; failing that, the one beside them."""
        return label.column >= frame.heads[0], label.row == frame.top

    if len(set(map(nearness_to_top, labels))) == 1:
        raise frame.fault("it is not clear which quantity runs down the matrix and which along it", form.remedy)
    return sorted(labels, key=nearness_to_top)


def _values_label(frame: _Frame, form: _Form, options: Options) -> _Label:
    if label := _nearest(frame, form.values):
        return label
    stated = [role for role in options.units if role in form.values]
    if len(stated) != 1:
        cause = "this looks like a matrix, but nothing names the quantity in its cells, with its unit"
        raise frame.fault(cause, form.remedy)
    return _Label(stated[0], Heading(stated[0], None, Certainty.STATED), frame.top, frame.side)


def _matrix(frame: _Frame, form: _Form, options: Options) -> Block:
    sheet = frame.sheet
    width = max([len(sheet.rows[frame.top]), *(column + 1 for column in frame.extras)])
    body = Body(sheet, [frame.side, *frame.heads], width, is_log=False)
    body.read(frame.top + 1, sheet.rows[max(0, frame.top - 1) : frame.top + 1])
    known = {frame.side, *frame.heads, *frame.extras, *(range(frame.side) if options.as_in_format_3 else ())}
    for row in body.points:
        for column, cell in enumerate(sheet.rows[row]):
            if column not in known and holds_number(cell):
                cause = f"column {sheet.first_column + column + 1} has values but no flow above them"
                raise frame.fault(cause, "Add it, or a header that says what else they are")
    down, across = _axes(frame, form, options)
    values = _values_label(frame, form, options)
    points = [(r, c) for r in body.points for c in frame.heads if not is_missing(cell_at(sheet.rows[r], c))]
    side_position = sheet.first_column + frame.side + 1
    strips = [
        Strip(down.text, down.heading, [cell_at(sheet.rows[row], frame.side) for row, _ in points], side_position),
        Strip(across.text, across.heading, [sheet.rows[frame.top][column] for _, column in points]),
        Strip(values.text, values.heading, [sheet.rows[row][column] for row, column in points]),
    ]
    foreign = [strip for strip in strips if strip.header not in options.units and not options.heading(strip.header)]
    for column, header in frame.extras.items():
        position = sheet.first_column + column + 1
        cells = [cell_at(sheet.rows[row], column) for row, _ in points]
        heading = options.heading(header, position)
        # One value a row can be neither the top row's quantity nor the cells': it is a mean, or the other stream's.
        is_impossible = heading is not None and heading.role in (*form.axis_of(across.heading.role), *form.values)
        strips.append(Strip(header, None if is_impossible else heading, cells, position))
    return Block(
        strips,
        lines=[sheet.lines[row] for row, _ in points],
        header_line=sheet.lines[frame.top],
        title=sheet.rows[: frame.top],
        warnings=body.warnings() + taken_by_units(foreign),
        matrix_columns=[sheet.first_column + column + 1 for _, column in points],
    )
