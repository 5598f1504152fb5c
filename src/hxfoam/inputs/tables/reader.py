"""Reads a file's bytes as a `Table`, or raises an error that says why it cannot be read unambiguously."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from hxfoam.errors import BadValue, InputError, Problem, bad_input, quoted
from hxfoam.inputs.files import decode
from hxfoam.inputs.tables.block import Block, UnreadableTable
from hxfoam.inputs.tables.block_search import AmbiguousTable, find_block
from hxfoam.inputs.tables.curves import one_curve, with_dp_between_gauges
from hxfoam.inputs.tables.ditto import with_ditto_filled
from hxfoam.inputs.tables.foam_table import foam_sheets, is_foam_table
from hxfoam.inputs.tables.key_columns import with_bare_numbers_in_si
from hxfoam.inputs.tables.languages import CODE_PAGE_WORDS
from hxfoam.inputs.tables.log_time import with_time_found
from hxfoam.inputs.tables.loggers import without_preamble, without_terminal_marks
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.role_assignment import with_most_explicit_columns
from hxfoam.inputs.tables.selection import is_ignored, selected_rows
from hxfoam.inputs.tables.sheet import Rows, Worksheet, text_sheet, trace_score
from hxfoam.inputs.tables.unused_columns import constant_labels, notable_columns, noted_conditions
from hxfoam.inputs.tables.unused_temperatures import ask_about_temperatures
from hxfoam.inputs.tables.values import read_columns
from hxfoam.inputs.tables.workbook import is_workbook, workbook_sheets
from hxfoam.model.table import Table


def read_sheets(content: bytes, score: Callable[[Rows, str], float]) -> list[Worksheet]:
    """Return a workbook's visible sheets, or a text file as one sheet, split by the delimiter that scores highest."""
    if is_workbook(content):
        return workbook_sheets(content, None)
    return [text_sheet(decode(content, likely=CODE_PAGE_WORDS)[0], score)]


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause the garbage collector, which would scan the million rows of a long log again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_garbage_collection()
def read_table(file: str, content: bytes, options: TableOptions, used_as: str) -> Table:
    """Return the table that a file holds. `used_as` is the key that names it. Raises InputError."""
    try:
        sheets = _sheets(content, options)
    except BadValue as error:
        raise error.at(file, "") from None
    sheet, block = _sheet_with_table(file, sheets, options)
    name = _name(file, sheet)
    try:
        return _table(name, sheet, block, options, used_as)
    except* UnreadableTable as group:
        errors = [error for error in group.exceptions if isinstance(error, UnreadableTable)]
    raise InputError(*(Problem(name, error.place, error.cause, error.remedy) for error in errors))


def _sheets(content: bytes, options: TableOptions) -> list[Worksheet]:
    if is_workbook(content):
        sheets = workbook_sheets(content, options.sheet)
    else:
        names = [*map(str, options.columns.values()), *options.select, *map(" ".join, options.select.values())]
        expected = [word for name in names for word in name.split() if not word.isascii()]
        text = decode(content, expected, CODE_PAGE_WORDS)[0]
        if not (options.wanted.is_log or options.as_in_format_3) and is_foam_table(text):
            return foam_sheets(text, options.sheet)
        score = trace_score if options.wanted.has_keys else None
        sheets = [text_sheet(without_terminal_marks(text) if options.wanted.is_log else text, score)]
    return [replace(without_preamble(sheet), counts_clocks=options.wanted.has_keys) for sheet in sheets]


def _name(file: str, sheet: Worksheet) -> str:
    return f"{file}, sheet {quoted(sheet.name)}" if sheet.name else file


def _sheet_with_table(file: str, sheets: list[Worksheet], options: TableOptions) -> tuple[Worksheet, Block]:
    """Return the one sheet that holds such a table, and its block. An error common to several sheets is given once."""
    blocks = {}
    errors: dict[Worksheet, UnreadableTable] = {}
    for sheet in sheets:
        try:
            blocks[sheet] = find_block(sheet, options)
        except UnreadableTable as error:
            errors[sheet] = error
    holding = [sheet for sheet in sheets if sheet in blocks or isinstance(errors[sheet], AmbiguousTable)]
    if len(holding) > 1:
        cause = f"the sheets {', '.join(quoted(sheet.name) for sheet in holding)} each hold such a table"
        raise bad_input(file, "", cause, f"Choose one with {options.example('sheet', 'NAME')}")
    if blocks:
        return blocks.popitem()
    if not errors:
        raise bad_input(file, "", "the workbook has no visible sheet", f"Name one with {options.name_of('sheet')}")
    problems: dict[str, Problem] = {}
    for sheet in holding or sheets:
        reason = errors[sheet]
        problems.setdefault(reason.cause, Problem(_name(file, sheet), reason.place, reason.cause, reason.remedy))
    raise InputError(*problems.values())


def _table(file: str, sheet: Worksheet, block: Block, options: TableOptions, used_as: str) -> Table:
    block = with_time_found(block, options)
    to_ignore = [text_column.name for text_column in block.columns if is_ignored(text_column, options)]
    block = selected_rows(with_ditto_filled(block, options), options)
    block = with_bare_numbers_in_si(with_most_explicit_columns(block, options), options)
    columns, warnings = read_columns(block, sheet.delimiter, options)
    used = {column.header for column in columns.values()}
    table = Table(
        file,
        used_as,
        columns,
        lines=np.array(block.lines),
        matrix_columns=None if block.matrix_columns is None else np.array(block.matrix_columns),
        ignored=(*(s.header for s in block.columns if s.header and (not s.role or s.header not in used)), *to_ignore),
        warnings=tuple(f"{file}: {warning}." for warning in (*block.warnings, *warnings)),
        notable=notable_columns(block, options),
        notes=noted_conditions(sheet, options),
        labels=constant_labels(block),
        is_transposed=block.is_transposed,
    )
    if not options.as_in_format_3:
        ask_about_temperatures(table, block, options)
    return one_curve(with_dp_between_gauges(table), block, options) if columns else table
