"""Finds a listing: a table with one row for each point, or one column for each point."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hxfoam.inputs.tables.block import Block, TextColumn
from hxfoam.inputs.tables.cells import cell_at, holds_number, is_number
from hxfoam.inputs.tables.data_rows import DataRows
from hxfoam.inputs.tables.header_units import is_unit, unwrapped
from hxfoam.inputs.tables.headers import HeaderMeaning, has_unit, splits
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.regions import has_two_units, is_labelled
from hxfoam.inputs.tables.role_assignment import foreign_meanings
from hxfoam.inputs.tables.sheet import Rows, Worksheet
from hxfoam.inputs.tables.stated_conditions import split_condition

# The number of rows searched for a header, and the most rows that a header may be above its numbers.
SEARCHED_ROWS = 200
_MOST_ROWS_ABOVE = 12
# A header line with more words than this is not tried in every grouping.
_MOST_LOOSE_WORDS = 16


@dataclass(frozen=True, eq=False)
class _Header:
    """One candidate for a table's header."""

    rows: list[int]  # indices in the sheet; empty if the numbers have no header
    first_data: int  # the index of the first row of numbers
    texts: list[str]  # one for each column


def find_listing(sheet: Worksheet, options: TableOptions) -> Block | None:
    """Read a sheet as a listing, with the header that names most of the needed roles.

    Return None if no row has two numbers.
    """
    guesses = [header for start in _data_starts(sheet) for header in _guesses(sheet, start, options)]
    if not guesses:
        return None
    header = max(guesses, key=lambda guess: _score(guess.texts, sheet, options))
    positions = range(sheet.first_column + 1, sheet.first_column + len(header.texts) + 1)
    meanings = [_meaning(text, position, options) for text, position in zip(header.texts, positions, strict=True)]
    with_numbers = [index for index, cell in enumerate(sheet.rows[header.first_data]) if holds_number(cell)]
    used = [i for i, meaning in enumerate(meanings) if meaning and (meaning.role != "time" or i in with_numbers)]
    data_rows = DataRows(sheet, used or with_numbers, len(header.texts), options.wanted.is_log)
    top = header.rows[0] if header.rows else header.first_data
    data_rows.read(header.rows[-1] + 1 if header.rows else 0, [sheet.rows[index] for index in header.rows])
    rows = [sheet.rows[index] for index in data_rows.points]
    columns = [
        TextColumn(text, options.meaning(text, position), _column(rows, index), position)
        for index, (text, position) in enumerate(zip(header.texts, positions, strict=True))
    ]
    lines = [sheet.lines[index] for index in data_rows.points]
    block = Block(columns, lines, sheet.lines[top], sheet.rows[:top], data_rows.subtitles, data_rows.warnings())
    return replace(block, is_transposed=sheet.is_transposed)


def find_transposed(sheet: Worksheet, options: TableOptions) -> Block | None:
    """Read a table whose headers run down its first column. Text rows as long as its numeric rows belong to it."""
    rows = (
        [words_joined(row) for row in sheet.rows[:SEARCHED_ROWS]]
        if sheet.delimiter == " "
        else sheet.rows[:SEARCHED_ROWS]
    )
    data = [index for index in range(len(rows)) if sheet.is_data[index]]
    labelled = [index for index in data if is_labelled(rows[index]) or options.meaning(rows[index][0])]
    if len(labelled) < 2 or any(holds_number(rows[index][0]) for index in data if index > labelled[0]):
        return None
    if sheet.delimiter == " " and labelled[0] and has_two_units(sheet.rows[labelled[0] - 1]):
        return None  # the header of another table, whose numbers spaces cannot set apart
    width = max(len(rows[index]) for index in labelled)
    table_rows = [i for i, row in enumerate(rows) if i in labelled or (len(row) == width and sum(map(bool, row)) > 2)]
    transposed = replace(sheet, rows=[rows[index] for index in table_rows]).transposed()
    block = find_listing(transposed, options)
    return block and replace(block, title=rows[: table_rows[0]])


def words_joined(row: list[str]) -> list[str]:
    """Rejoin the words of the label before a row's numbers, which splitting at spaces has separated."""
    first = next((index for index in range(len(row)) if all(map(holds_number, row[index:]))), len(row))
    return [" ".join(row[:first]), *row[first:]] if first > 1 and not holds_number(row[0]) else row


def _column(rows: Rows, index: int) -> list[str]:
    return [row[index] if index < len(row) else "" for row in rows]


def _meaning(header: str, position: int | None, options: TableOptions) -> HeaderMeaning | None:
    """Return what a header means as it stands, or without a condition in it, or by its unit alone."""
    if meaning := options.meaning(header, position):
        return meaning
    if stated := split_condition(header, options):
        return stated.meaning
    return next(iter(foreign_meanings(header, options)), None)


def _score(headers: list[str], sheet: Worksheet, options: TableOptions) -> tuple[int, int, int]:
    """Score candidate headers: by the roles and units they name, then by certainty, then by how many have any unit."""
    meanings = [_meaning(text, sheet.first_column + n, options) for n, text in enumerate(headers, 1)]
    recognised = [meaning for meaning in meanings if meaning]
    named = len({meaning.role for meaning in recognised}) + len(
        {meaning.role for meaning in recognised if meaning.unit}
    )
    return named, sum(meaning.certainty for meaning in recognised), sum(map(has_unit, headers))


def _data_starts(sheet: Worksheet) -> Iterator[int]:
    """Yield the indices of numeric rows that follow a text row, or a row of another width."""
    for index, is_data in enumerate(sheet.is_data[:SEARCHED_ROWS]):
        if is_data and (not index or not sheet.is_data[index - 1] or _is_unlike(*sheet.rows[index - 1 : index + 1])):
            yield index


def _is_unlike(above: list[str], row: list[str]) -> bool:
    return len(above) != len(row) and not holds_number(above[0])


def _guesses(sheet: Worksheet, start: int, options: TableOptions) -> Iterator[_Header]:
    """Yield candidate headers for the numbers at `start`: one row, up to three stacked rows, or none."""
    width = len(sheet.rows[start])
    nearby = range(max(0, start - _MOST_ROWS_ABOVE), start)
    above = [index for index in nearby if re.search(r"[^\W_]|%", "".join(sheet.rows[index]))]
    # A row with a number in it may be a damaged point, which must not vanish into the header.
    text_rows = [index for index in above if not any(map(is_number, sheet.rows[index]))]
    uncommented = [index for index in text_rows if sheet.lines[index] not in sheet.comments]
    stacks = [uncommented[-count:] for count in (1, 2, 3) if count <= len(uncommented)]
    stacks += [[index] for index in reversed(above)] + [text_rows[-2:]]
    for stack in filter(None, stacks):
        rows = [_header_cells(sheet, index, width) for index in stack]
        if sheet.delimiter == " " and len(rows[0]) != width:
            rows[0] = _best_grouping(sheet, stack[0], rows[1:], width, options) or rows[0]
        yield _Header(stack, start, _joined(rows))
        if len(rows) > 1 and sum(map(bool, rows[0])) < len(rows[-1]):
            yield _Header(stack, start, _joined([_spanning(rows[0], rows[-1]), *rows[1:]]))
    yield _Header([], start, [""] * width)


def _spanning(upper: list[str], lowest: list[str]) -> list[str]:
    """Repeat a header that was merged over several columns above each of them."""
    cells: list[str] = []
    for column, below in enumerate(lowest):
        cells.append(cell_at(upper, column) or (cells[-1] if cells and below else ""))
    return cells


def _header_cells(sheet: Worksheet, index: int, width: int) -> list[str]:
    """Return a row as headers, rejoined where the delimiter also occurs inside them."""
    row = sheet.rows[index]
    text = sheet.texts.get(sheet.lines[index], '"').strip()
    if '"' not in text:
        ways = re.split(r"\s{2,}|\t", text), re.split(r"(?<=[\])])\s+(?![\[(])", text), _after_units(row, " "), row
        return next((cells for cells in ways if len(cells) == width), [text])
    if len(row) > width and len(merged := _after_units(row, ", ")) == width:
        return merged
    return row


def _best_grouping(sheet: Worksheet, index: int, below: Rows, width: int, options: TableOptions) -> list[str] | None:
    """Group a line of single-spaced words, as pasted from a PDF, into the headers that score best.

    Return None if two groupings score alike but mean different things.
    """
    words = sheet.rows[index]
    if not width < len(words) <= _MOST_LOOSE_WORDS or not below:
        return None
    scored = []
    for cuts in itertools.combinations(range(1, len(words)), width - 1):
        names = [" ".join(words[start:stop]) for start, stop in itertools.pairwise([0, *cuts, len(words)])]
        headers = _joined([names, *below])
        roles = tuple(meaning and meaning.role for meaning in map(options.meaning, headers))
        scored.append((_score(headers, sheet, options), roles, names))
    best = max(score for score, _, _ in scored)
    readings = {roles: names for score, roles, names in reversed(scored) if score == best}
    return next(iter(readings.values())) if len(readings) == 1 else None


def _after_units(parts: list[str], joint: str) -> list[str]:
    """Join parts until each header ends in a unit."""
    cells: list[str] = []
    for part in parts:
        is_finished = not cells or any(is_unit(split.unit) for split in splits(cells[-1]) if split.name)
        if not is_finished and (joint == " " or is_unit(part)):
            cells[-1] += joint + part
        else:
            cells.append(part)
    return cells


def _joined(rows: Rows) -> list[str]:
    """Join stacked header rows column by column. A last row of units is bracketed; a merged cell counts once."""
    headers = []
    for column in range(max(map(len, rows))):
        parts = list(dict.fromkeys(filter(None, (cell_at(row, column) for row in rows))))
        if len(parts) > 1 and not holds_number(parts[-1]) and is_unit(parts[-1]):
            parts[-1] = f"[{unwrapped(parts[-1])}]"
        headers.append(" ".join(parts))
    return headers
