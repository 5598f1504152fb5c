"""Finding, among all that a sheet holds, the one block that is the wanted table."""

import itertools
import re
from dataclasses import replace

from hxfoam.errors import quoted
from hxfoam.inputs.tables.assignment import with_foreign_headers
from hxfoam.inputs.tables.block import Block, Strip, Unreadable
from hxfoam.inputs.tables.body import PAGE_MARK
from hxfoam.inputs.tables.captions import (
    SECTION,
    as_text,
    conditions_in,
    with_header_conditions,
    with_section_conditions,
)
from hxfoam.inputs.tables.headers import Certainty, has_unit, side_by_unit
from hxfoam.inputs.tables.listing import find_listing, find_transposed
from hxfoam.inputs.tables.matrix import find_matrix
from hxfoam.inputs.tables.options import Options
from hxfoam.inputs.tables.regions import regions, split_at_second_flow
from hxfoam.inputs.tables.roles import GAUGES, quantity_of
from hxfoam.inputs.tables.sheet import Sheet
from hxfoam.model.table import spoken
from hxfoam.units import KINDS

# The key of `select` that chooses one of several tables in a sheet, by its number.
BLOCK = "block"
_MOST_ALTERNATIVES_SHOWN = 4


class Question(Unreadable):
    """A sheet holds the wanted table, but more than one."""


def find_block(sheet: Sheet, options: Options) -> Block:
    """The block that has all the needed columns. If several have, they are joined or the user is asked."""
    blocks: list[Block] = []
    faults = []
    for region in regions(sheet, options):
        try:
            blocks += _blocks_in(region, options)
        except Unreadable as fault:
            if _is_wanted(region, options):
                raise
            faults.append(fault)
    complete = [block for block in blocks if _lack(block, options) is None]
    if not complete:
        raise _best_reason(blocks, faults, options)
    own = [block for block in complete if not _is_of_other_stream(block, options)]
    chosen = _chosen(own or complete, options)
    block = with_section_conditions(_joined(chosen), options)
    for other in blocks:
        if other not in complete and len(other.lines) > 1 and not _is_another_table(other):
            span = f"{other.line_word} {other.lines[0]} to {other.lines[-1]}"
            block = block.warning(f"the numbers in {span} were left out; their headers are {other.headers()}")
    return block


def _blocks_in(region: Sheet, options: Options) -> list[Block]:
    """A region read as a matrix, or else with a row or a column for each point, whichever names more."""
    if matrix := find_matrix(region, options):
        return [matrix]
    transposed = find_transposed(region, options)
    if transposed and (wanted := [b for b in _finished(transposed, options) if _lack(b, options) is None]):
        return wanted
    listing = find_listing(region, options)
    if transposed and (listing is None or len(transposed.roles) >= len(listing.roles)):
        return _finished(transposed, options)
    return _finished(listing, options) if listing else []


def _finished(block: Block, options: Options) -> list[Block]:
    parts = [block] if options.wanted.is_log else split_at_second_flow(block)
    return [with_foreign_headers(with_header_conditions(part, options), options) for part in parts]


def _is_wanted(region: Sheet, options: Options) -> bool:
    """Whether a region that cannot be read has a header for the table's result, so that it must not be passed over."""
    cells = [cell for row, is_data in zip(region.rows, region.is_data, strict=True) if not is_data for cell in row]
    roles = {heading.role for heading in map(options.heading, cells) if heading}
    return region.delimiter == " " or bool(roles & set(options.wanted.needs[-1]))


def _is_of_other_stream(block: Block, options: Options) -> bool:
    """Whether the unit of its flow, or a title such as "Coolant side", gives a table of Δp to the other stream."""
    side = options.wanted.side
    flows = [s.heading for s in block.strips if s.heading and s.heading.role in options.wanted.needs[0]]
    if side is None or any(flow.certainty >= Certainty.EXPLICIT for flow in flows):
        return False
    titled = re.search(r"\b(air|coolant|water|oil|tube|liquid)[ -]?side\b", _title(block), re.IGNORECASE)
    if titled:
        return (titled[1].lower() == "air") != (side == "air")
    return all(side_by_unit(flow.role, flow.unit or "") not in (None, side) for flow in flows)


def _is_another_table(block: Block) -> bool:
    """Whether a block has headers of its own, with units, and so is not a part of the wanted one that was cut off."""
    return sum(has_unit(strip.header) for strip in block.strips) >= 2


def _lack(block: Block, options: Options) -> Unreadable | None:
    """Why a block is not the wanted table; None if it is."""
    headers = f"the headers are {block.headers()}"
    for role, named in options.columns.items():
        if role not in block.roles:
            remedy = f"Correct {options.name_of('columns')}{' ' if options.by_flags else '.'}{role}"
            return Unreadable(block.header_place, f"there is no column {quoted(named)}; {headers}", remedy)
    roles = block.roles | ({"air_pressure_drop"} if block.roles >= set(GAUGES) else set())
    for group in options.wanted.needs:
        if not roles & set(group):
            names = " or ".join(map(spoken, group[:_MOST_ALTERNATIVES_SHOWN]))
            header = f"{spoken(group[0])} [{KINDS[quantity_of(group[0]).kind][0]}]".removesuffix(" []")
            remedy = f'Head one "{header}", or name it with {options.example("columns", {group[0]: "ITS HEADER"})}'
            if not any(strip.header for strip in block.strips):
                remedy = _by_numbers(options)
            return Unreadable(block.header_place, f"no column is recognised as the {names}; {headers}", remedy)
    if not block.lines:
        return Unreadable(block.header_place, "no numbers follow the header", "Add the points")
    return None


def _by_numbers(options: Options) -> str:
    """The remedy for a table without headers, such as OpenFOAM's."""
    roles = [group[0] for group in options.wanted.needs]
    columns = options.example("columns", {role: number for number, role in enumerate(roles, 1)})
    units = options.example("units", {role: "ITS UNIT" for role in roles if quantity_of(role).kind != "fraction"})
    return f"Head the columns, or say what they hold, as in {columns} and {units}"


def _best_reason(blocks: list[Block], faults: list[Unreadable], options: Options) -> Unreadable:
    """Why no block will do, said of the one that comes nearest."""
    if faults:
        return faults[0]
    nearest = max(blocks, key=lambda block: len(block.roles), default=None)
    reason = _lack(nearest, options) if nearest else None
    remedy = "Give a header, then a row of numbers for each point"
    return reason or Unreadable("", "no rows with two numbers were found", remedy)


def _chosen(blocks: list[Block], options: Options) -> list[Block]:
    """The block that the user selects, or all of them if they are parts of one table."""
    if BLOCK in options.select and not any(strip.header.lower() == BLOCK for strip in blocks[0].strips):
        by_number = {str(number): block for number, block in enumerate(blocks, 1)}
        for number in set(options.select[BLOCK]) - set(by_number):
            cause = f"there is no block {quoted(number)}; this sheet has {len(blocks)}"
            raise Question("", cause, f"Correct {options.name_of('select')}")
        blocks = [by_number[number] for number in options.select[BLOCK]]
    for before, block in itertools.pairwise(blocks):
        if not _continues(before, block, options):
            first = next(strip.position for strip in block.strips if strip.position)
            place = block.header_place + (f", column {first}" if first > 1 and not block.is_transposed else "")
            cause = f"a second table starts here, and each of the {len(blocks)} could be meant"
            raise Question(place, cause, f"Choose one by its number, with {options.example('select', {BLOCK: '1'})}")
    return blocks


def _continues(before: Block, block: Block, options: Options) -> bool:
    """Whether a block has the same headers, and stands below the other or has a title that states another condition."""
    if _headers(before) != _headers(block) or (before.matrix_columns is None) != (block.matrix_columns is None):
        return False
    stated = [conditions_in(_title(each), options.purpose) for each in (before, block)]
    is_below = block.header_line > before.lines[-1] and not block.is_transposed
    return is_below or (all(stated) and stated[0] != stated[1])


def _filled(block: Block) -> list[Strip]:
    return [strip for strip in block.strips if strip.header or any(strip.cells)]


def _headers(block: Block) -> list[str]:
    return [strip.header for strip in _filled(block)]


def _title(block: Block) -> str:
    """The last line above the header, unless that only marks a page."""
    lines = [line for line in as_text(block.title) if not PAGE_MARK.fullmatch(line)]
    if block.matrix_columns:  # whose own labels stand above it too
        lines = [line for line in lines if not any(strip.header in line for strip in block.strips)]
    return lines[-1] if lines else ""


def _joined(blocks: list[Block]) -> Block:
    """The blocks as one. If their points stand under several titles, those are a label."""
    sections: list[str] = []
    title = ""
    for block in blocks:
        title = _title(block) or title
        for point in range(len(block.lines)):
            title = block.subtitles.get(point, title)
            sections.append(title)
    strips = [
        replace(parts[0], cells=list(itertools.chain.from_iterable(part.cells for part in parts)))
        for parts in zip(*map(_filled, blocks), strict=True)
    ]
    if len(set(sections)) > 1:
        strips.append(Strip(SECTION, None, sections))
    return replace(
        blocks[0],
        strips=strips,
        lines=[line for block in blocks for line in block.lines],
        warnings=tuple(warning for block in blocks for warning in block.warnings),
        matrix_columns=[column for block in blocks for column in block.matrix_columns or ()] or None,
    )
