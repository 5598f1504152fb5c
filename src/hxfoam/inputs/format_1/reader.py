"""Reads a file's bytes as a `Table`, or raises an error that says why it cannot be read unambiguously."""

import numpy as np

from hxfoam.errors import BadValue, InputError, Problem, bad_input, quoted
from hxfoam.inputs.format_1.headers import unit_in
from hxfoam.inputs.format_1.layout import Format1Block, Format1Column, Format1LineError
from hxfoam.inputs.format_1.listing import find_listing
from hxfoam.inputs.format_1.matrix import find_matrix
from hxfoam.inputs.format_1.numbers import is_missing, is_number, number_and_suffix, parse_columns
from hxfoam.inputs.format_1.options import Format1Options, by_role
from hxfoam.inputs.format_1.roles import PURPOSES, quantity_of
from hxfoam.inputs.format_1.sheet import Format1Sheet, text_sheet
from hxfoam.inputs.format_1.units import find_unit
from hxfoam.inputs.format_1.workbook import UNSAVED, is_workbook, workbook_sheets
from hxfoam.keys import TableKeys
from hxfoam.model.table import Column, Table, in_words
from hxfoam.units import KINDS, Unit, unit_of


def format_1_table(keys: TableKeys, content: bytes, purpose: str, used_as: str) -> Table:
    """Return the table that these keys name, as format 1 read it."""
    try:
        columns = by_role(keys.columns, purpose)
        units = {role: str(unit) for role, unit in by_role(keys.units, purpose).items()}
    except BadValue as error:
        raise error.at(str(keys.table), used_as) from None
    return _read_table(
        str(keys.table), content, Format1Options(purpose, keys.sheet, keys.decimal, columns, units), used_as
    )


def _read_table(file: str, content: bytes, options: Format1Options, used_as: str) -> Table:
    try:
        if is_workbook(content):
            sheets = workbook_sheets(content, options.sheet)
        else:
            words = [word for header in options.columns.values() for word in str(header).split() if not word.isascii()]
            sheets = [text_sheet(content, words)]
    except BadValue as error:
        raise error.at(file, "") from None
    layouts, failures = [], []
    for sheet in sheets:
        name = f"{file}, sheet {quoted(sheet.name)}" if sheet.name else file
        try:
            layouts.append((name, sheet, _layout(sheet, options)))
        except Format1LineError as fault:
            line, cause, remedy = fault.args
            failures.append(Problem(name, f"line {line}" if line else "", cause, remedy))
    if len(layouts) > 1:
        names = ", ".join(quoted(sheet.name) for _, sheet, _ in layouts)
        raise bad_input(file, "", f"the sheets {names} each hold such a table", 'Choose one with sheet = "NAME"')
    if not layouts:
        raise InputError(*failures or [Problem(file, "", "the workbook has no visible sheet", "Name one with sheet")])
    return _table(*layouts[0], options, used_as)


def _layout(sheet: Format1Sheet, options: Format1Options) -> Format1Block:
    layout = (find_matrix(sheet, options) if options.purpose == "heat" else None) or find_listing(sheet, options)
    roles = {found.heading.role for found in layout.found}
    headers = ", ".join(map(quoted, [*(found.header for found in layout.found), *layout.ignored][:20])) or "missing"
    for role, wanted in options.columns.items():
        if role not in roles:
            raise Format1LineError(
                layout.header_line,
                f"there is no column {quoted(wanted)}; the headers are {headers}",
                f"Correct columns.{role}",
            )
    for group in PURPOSES[options.purpose].needs:
        if not roles & set(group):
            example = f"{in_words(group[0])} [{KINDS[quantity_of(group[0]).kind][0]}]"
            raise Format1LineError(
                layout.header_line,
                f"no column is recognised as the {' or '.join(map(in_words, group[:4]))}; the headers are {headers}",
                f'Head one "{example}", or name it in the case file: columns = {{ {group[0]} = "ITS HEADER" }}',
            )
    if not layout.lines:
        raise Format1LineError(layout.header_line, "no numbers follow the header", "Add the points")
    return layout


def _table(file: str, sheet: Format1Sheet, layout: Format1Block, options: Format1Options, used_as: str) -> Table:
    surest = {
        found.heading.role: found.heading.certainty for found in sorted(layout.found, key=lambda f: f.heading.certainty)
    }
    satisfied = {
        role for group in PURPOSES[options.purpose].needs if any(surest.get(r, 0) > 1 for r in group) for role in group
    }
    chosen, ignored = [], list(layout.ignored)
    for found in layout.found:
        role, certainty = found.heading.role, found.heading.certainty
        spare = certainty < 2 and role in satisfied and role not in ("y", "z") and role not in options.units
        if certainty < surest[role] or spare or all(map(is_missing, found.cells)):
            ignored.append(found.header)
        else:
            chosen.append(found)
    problems: list[Problem] = []
    prepared = [_prepared(file, layout, found, options, problems) for found in chosen]
    if problems:
        raise InputError(*problems)
    present = np.array([[not is_missing(text) for text in cells] for cells, _, _ in prepared], bool)
    present = present.reshape(len(chosen), len(layout.lines))
    try:
        texts = [
            [text for text, there in zip(cells, mask, strict=True) if there]
            for (cells, _, _), mask in zip(prepared, present, strict=True)
        ]
        parsed = parse_columns(texts, sheet.delimiter, options.decimal)
    except BadValue as error:
        text = error.cause.split("'")[1]
        line = next((layout.lines[i] for cells, _, _ in prepared for i, c in enumerate(cells) if c == text), 0)
        raise error.at(file, f"line {line}" if line else "") from None
    columns: dict[str, Column] = {}
    for found, (_, unit_text, unit), mask, numbers in zip(chosen, prepared, present, parsed, strict=True):
        written = np.full(len(mask), np.nan)
        written[mask] = numbers
        for point in np.flatnonzero((np.abs(written) > 1e15) | ((written != 0) & (np.abs(written) < 1e-15)))[:1]:
            raise bad_input(
                file,
                f"line {layout.lines[point]}",
                f"{quoted(found.cells[point])} is beyond any physical size",
                "Check its exponent",
            )
        column = Column(found.header, quantity_of(found.heading.role).kind, unit_text, unit, written)
        first = columns.setdefault(found.heading.role, column)
        if first is not column:
            _check_same(file, layout, found.heading.role, first, column)
            ignored.append(found.header)
    matrix_columns = np.array(layout.found[-1].columns) if layout.is_matrix else None
    warnings = [f"{file}: {warning}." for warning in layout.warnings]
    return Table(file, used_as, columns, np.array(layout.lines), matrix_columns, tuple(ignored), tuple(warnings))


def _prepared(
    file: str, layout: Format1Block, found: Format1Column, options: Format1Options, problems: list[Problem]
) -> tuple[list[str], str, Unit]:
    """Return a column's cells without any units in them, and its unit as text and parsed."""
    role, cells = found.heading.role, list(found.cells)
    kind = quantity_of(role).kind
    unit_text = options.units.get(role) or found.heading.unit
    header = f"line {layout.header_line}, column {quoted(found.header or role)}"
    for index in (i for i, text in enumerate(cells) if not is_number(text) and not is_missing(text)):
        text = cells[index]
        number, suffix = number_and_suffix(text) or (text.lstrip("'=").strip('"'), "")
        if (
            suffix
            and find_unit(suffix, kind)
            and unit_text in (None, "-")
            and not any(map(is_number, found.cells[:50]))
        ):
            unit_text = suffix
        if is_number(number) and (
            not suffix or (unit_text and (u := find_unit(suffix, kind)) and u == find_unit(unit_text, kind))
        ):
            cells[index] = number
            continue
        column = found.columns if isinstance(found.columns, int) else found.columns[index]
        cause, remedy = f"{quoted(text)} is not a number in the column's unit", "Correct it, or leave the cell empty"
        if text == UNSAVED:
            cause, remedy = "this formula has no saved value", "Open the workbook in a spreadsheet program and save it"
        problems.append(Problem(file, f"line {layout.lines[index]}, column {column}", cause, remedy))
        if len(problems) >= 10:
            break
    try:
        if unit_text is None:
            example = KINDS[kind][1].split(",")[0].split(" or ")[0]
            raise BadValue(
                f"the {in_words(role)} has no unit",
                f'Add it to the header, as in [{example}], or give units = {{ {role} = "…" }} in the case file',
            )
        unit, written = unit_of(unit_text, kind), unit_in(found.header, kind)
        if role in options.units and written and find_unit(written, kind) not in (None, unit):
            raise BadValue(
                f"the header says {quoted(written)}, but units.{role} says {quoted(unit_text)}", "Remove one"
            )
        return cells, unit_text, unit
    except BadValue as error:
        problems.append(Problem(file, header, error.cause, error.remedy))
        return cells, "", Unit(1.0)


def _check_same(file: str, layout: Format1Block, role: str, first: Column, second: Column) -> None:
    """Refuse two columns of one role unless they hold the same values, perhaps in different units."""
    same = np.allclose(
        first.values, second.values, rtol=0.02, atol=0.005 * np.nanmax(np.abs(first.values)), equal_nan=True
    )
    either = first.unit.molar_density != second.unit.molar_density  # CFM beside SCFM
    if not either and not (same and (first.unit != second.unit or np.array_equal(first.written, second.written))):
        cause = f"both {quoted(first.header)} and {quoted(second.header)} could be the {in_words(role)}"
        raise bad_input(
            file,
            f"line {layout.header_line}",
            cause,
            f'Choose with columns = {{ {role} = "ITS HEADER" }}, or by its number',
        )
