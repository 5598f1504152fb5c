"""Finds the one block, among all that a sheet holds, that is the wanted table."""

import itertools
import re
from dataclasses import replace

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.data_rows import PAGE_MARK
from hxfoam.inputs.tables.headers import Certainty, has_unit, side_by_unit
from hxfoam.inputs.tables.listing import find_listing, find_transposed
from hxfoam.inputs.tables.matrix import find_matrix
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.regions import regions, split_at_second_flow
from hxfoam.inputs.tables.role_assignment import with_foreign_headers
from hxfoam.inputs.tables.roles import GAUGES, quantity_of
from hxfoam.inputs.tables.sheet import Worksheet
from hxfoam.inputs.tables.stated_conditions import (
    SECTION,
    as_text,
    conditions_in,
    with_header_conditions,
    with_section_conditions,
)
from hxfoam.model.table import in_words
from hxfoam.units import KINDS

# The key of `select` that chooses one of several tables in a sheet, by its number.
BLOCK = "block"
_MOST_ALTERNATIVES_SHOWN = 4


class AmbiguousTable(UnreadableTable):
    """The sheet holds the wanted table, but the user must say which of several is meant."""


def find_block(sheet: Worksheet, options: TableOptions) -> Block:
    """Return the block that has all needed columns. Several are joined if they continue each other, or else refused."""
    blocks: list[Block] = []
    errors = []
    for region in regions(sheet, options):
        try:
            blocks += _blocks_in(region, options)
        except UnreadableTable as error:
            if _is_wanted(region, options):
                raise
            errors.append(error)
    complete = [block for block in blocks if _why_unusable(block, options) is None]
    if not complete:
        raise _most_relevant_error(blocks, errors, options)
    of_this_stream = [block for block in complete if not _is_of_other_stream(block, options)]
    chosen = _chosen(of_this_stream or complete, options)
    block = with_section_conditions(_joined(chosen), options)
    for other in blocks:
        if other not in complete and len(other.lines) > 1 and not _is_another_table(other):
            span = f"{other.line_word} {other.lines[0]} to {other.lines[-1]}"
            block = block.warning(f"the numbers in {span} were left out; their headers are {other.headers()}")
    return block


def _blocks_in(region: Worksheet, options: TableOptions) -> list[Block]:
    """Read a region as a matrix, or else as a listing by rows or by columns, whichever has more recognised roles."""
    if matrix := find_matrix(region, options):
        return [matrix]
    transposed = find_transposed(region, options)
    if transposed and (wanted := [b for b in _finished(transposed, options) if _why_unusable(b, options) is None]):
        return wanted
    listing = find_listing(region, options)
    if transposed and (listing is None or len(transposed.roles) >= len(listing.roles)):
        return _finished(transposed, options)
    return _finished(listing, options) if listing else []


def _finished(block: Block, options: TableOptions) -> list[Block]:
    parts = [block] if options.wanted.is_log else split_at_second_flow(block)
    return [with_foreign_headers(with_header_conditions(part, options), options) for part in parts]


def _is_wanted(region: Worksheet, options: TableOptions) -> bool:
    """Return whether an unreadable region has a header for the table's result, so that it must not be skipped."""
    cells = [cell for row, is_data in zip(region.rows, region.is_data, strict=True) if not is_data for cell in row]
    roles = {meaning.role for meaning in map(options.meaning, cells) if meaning}
    return region.delimiter == " " or bool(roles & set(options.wanted.needs[-1]))


def _is_of_other_stream(block: Block, options: TableOptions) -> bool:
    """Return whether a flow's unit, or a title such as "Coolant side", shows that a Δp table is the other stream's."""
    side = options.wanted.side
    flows = [s.meaning for s in block.columns if s.meaning and s.meaning.role in options.wanted.needs[0]]
    if side is None or any(flow.certainty >= Certainty.EXPLICIT for flow in flows):
        return False
    titled = re.search(r"\b(air|coolant|water|oil|tube|liquid)[ -]?side\b", _title(block), re.IGNORECASE)
    if titled:
        return (titled[1].lower() == "air") != (side == "air")
    return all(side_by_unit(flow.role, flow.unit or "") not in (None, side) for flow in flows)


def _is_another_table(block: Block) -> bool:
    """Return whether a block has its own headers with units, and so is not a cut-off part of the wanted table."""
    return sum(has_unit(column.header) for column in block.columns) >= 2


def _why_unusable(block: Block, options: TableOptions) -> UnreadableTable | None:
    """Return the error that says why a block is not the wanted table, or None if it is."""
    headers = f"the headers are {block.headers()}"
    for role, named in options.columns.items():
        if role not in block.roles:
            remedy = f"Correct {options.name_of('columns')}{' ' if options.by_flags else '.'}{role}"
            return UnreadableTable(block.header_place, f"there is no column {quoted(named)}; {headers}", remedy)
    roles = block.roles | ({"air_pressure_drop"} if block.roles >= set(GAUGES) else set())
    if options.wanted.has_keys and not roles - {"time"}:
        example = options.example("columns", {"air.temperature": "ITS HEADER"})
        remedy = f'Head one as in "air.temperature [degC]", or name it with {example}'
        return UnreadableTable(block.header_place, f"no column names a key of the case; {headers}", remedy)
    for group in () if options.wanted.has_keys else options.wanted.needs:  # a trace's clock is found later
        if not roles & set(group):
            names = " or ".join(map(in_words, group[:_MOST_ALTERNATIVES_SHOWN]))
            header = f"{in_words(group[0])} [{KINDS[quantity_of(group[0]).kind][0]}]".removesuffix(" []")
            remedy = f'Head one "{header}", or name it with {options.example("columns", {group[0]: "ITS HEADER"})}'
            if not any(column.header for column in block.columns):
                remedy = _by_numbers(options)
            return UnreadableTable(block.header_place, f"no column is recognised as the {names}; {headers}", remedy)
    if not block.lines:
        return UnreadableTable(block.header_place, "no numbers follow the header", "Add the points")
    return None


def _by_numbers(options: TableOptions) -> str:
    """Return the remedy for a table without headers, such as OpenFOAM's."""
    roles = [group[0] for group in options.wanted.needs]
    columns = options.example("columns", {role: number for number, role in enumerate(roles, 1)})
    units = options.example("units", {role: "ITS UNIT" for role in roles if quantity_of(role).kind != "fraction"})
    return f"Head the columns, or say what they hold, as in {columns} and {units}"


def _most_relevant_error(blocks: list[Block], errors: list[UnreadableTable], options: TableOptions) -> UnreadableTable:
    """Return the error for a sheet without a usable block, which describes the block that comes nearest."""
    if errors:
        return errors[0]
    nearest = max(blocks, key=lambda block: len(block.roles), default=None)
    reason = _why_unusable(nearest, options) if nearest else None
    remedy = "Give a header, then a row of numbers for each point"
    return reason or UnreadableTable("", "no rows with two numbers were found", remedy)


def _chosen(blocks: list[Block], options: TableOptions) -> list[Block]:
    """Return the blocks that the user selects, or all of them if they are parts of one table."""
    if BLOCK in options.select and not any(column.header.lower() == BLOCK for column in blocks[0].columns):
        by_number = {str(number): block for number, block in enumerate(blocks, 1)}
        for number in set(options.select[BLOCK]) - set(by_number):
            cause = f"there is no block {quoted(number)}; this sheet has {len(blocks)}"
            raise AmbiguousTable("", cause, f"Correct {options.name_of('select')}")
        blocks = [by_number[number] for number in options.select[BLOCK]]
    for before, block in itertools.pairwise(blocks):
        if not _continues(before, block, options):
            first = next(column.position for column in block.columns if column.position)
            place = block.header_place + (f", column {first}" if first > 1 and not block.is_transposed else "")
            cause = f"a second table starts here, and each of the {len(blocks)} could be meant"
            raise AmbiguousTable(
                place, cause, f"Choose one by its number, with {options.example('select', {BLOCK: '1'})}"
            )
    return blocks


def _continues(before: Block, block: Block, options: TableOptions) -> bool:
    """Return whether a block continues the one before: with the same headers, and below it or at another condition."""
    if _headers(before) != _headers(block) or (before.matrix_columns is None) != (block.matrix_columns is None):
        return False
    stated = [conditions_in(_title(each), options.purpose) for each in (before, block)]
    is_below = block.header_line > before.lines[-1] and not block.is_transposed
    return is_below or (all(stated) and stated[0] != stated[1])


def _filled(block: Block) -> list[TextColumn]:
    return [column for column in block.columns if column.header or any(column.cells)]


def _headers(block: Block) -> list[str]:
    return [column.header for column in _filled(block)]


def _title(block: Block) -> str:
    """Return the last line above the header that is not a page mark."""
    lines = [line for line in as_text(block.title) if not PAGE_MARK.fullmatch(line)]
    if block.matrix_columns:  # a matrix's own labels are above it too
        lines = [line for line in lines if not any(column.header in line for column in block.columns)]
    return lines[-1] if lines else ""


def _joined(blocks: list[Block]) -> Block:
    """Join the blocks into one. If their points have several titles, these become a label column."""
    sections: list[str] = []
    title = ""
    for block in blocks:
        title = _title(block) or title
        for point in range(len(block.lines)):
            title = block.subtitles.get(point, title)
            sections.append(title)
    columns = [
        replace(parts[0], cells=list(itertools.chain.from_iterable(part.cells for part in parts)))
        for parts in zip(*map(_filled, blocks), strict=True)
    ]
    if len(set(sections)) > 1:
        columns.append(TextColumn(SECTION, None, sections))
    return replace(
        blocks[0],
        columns=columns,
        lines=[line for block in blocks for line in block.lines],
        warnings=tuple(warning for block in blocks for warning in block.warnings),
        matrix_columns=[column for block in blocks for column in block.matrix_columns or ()] or None,
    )
