"""Reads the sheets of a workbook: xlsx with openpyxl, which shows formats and formulas; xls and ods with calamine."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.inputs.tables.cells import is_number
from hxfoam.inputs.tables.sheet import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Rows, Worksheet, too_large

LARGEST_UNPACKED = 200 * 2**20  # bytes
UNSAVED_FORMULA = "=formula without a saved value"  # the text of a cell whose formula was never calculated
_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # xls, or any workbook with a password

# The first and last cell of a merged range, each as (row, column) from 0.
_Merge = tuple[tuple[int, int], tuple[int, int]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def workbook_sheets(content: bytes, wanted: str | None) -> list[Worksheet]:
    """Return the named sheet, or else all visible ones."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            if content.startswith(_ZIP) and (parts := _xlsx_parts(content)):
                return _xlsx_sheets(content, parts, wanted)
            return _calamine_sheets(content, wanted)
    except BadValue:
        raise
    except BaseException as error:  # both let through whatever their parsers raise, and a Rust panic is no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        cause = f"this is not a readable xlsx, xls or ods workbook ({error})"
        raise BadValue(cause, "Save it again without a password, or as CSV") from None


def _xlsx_parts(content: bytes) -> list[bytes]:
    """Return the XML of each sheet, or [] if the archive is another kind of workbook."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
            cause = f"unpacked, the workbook is over the limit of {LARGEST_UNPACKED >> 20} MB"
            raise BadValue(cause, "Save the table as CSV")
        return [archive.read(name) for name in archive.namelist() if re.search(r"worksheets/.*\.xml$", name)]


def _chosen(names: Sequence[str], visible: Sequence[str], wanted: str | None) -> Sequence[str]:
    if wanted is None:
        return visible
    matching = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if not matching:
        raise BadValue(f"there is no sheet {quoted(wanted)}", suggestion(wanted, names))
    return matching


def _xlsx_sheets(content: bytes, parts: list[bytes], wanted: str | None) -> list[Worksheet]:
    import openpyxl
    from python_calamine import CalamineWorkbook

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    has_formulas = any(b"</f>" in part for part in parts)
    formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
    has_merges = any(b"mergeCell " in part for part in parts)
    merged = CalamineWorkbook.from_filelike(io.BytesIO(content)) if has_merges else None
    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheets = []
    for name in _chosen([sheet.title for sheet in book.worksheets], visible, wanted):
        rows = _xlsx_rows(book[name], formulas[name] if formulas else None)
        merges = merged.get_sheet_by_name(name).merged_cell_ranges if merged else None
        sheets.append(_sheet(name, rows, merges or []))
    return sheets


def _xlsx_rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    """Yield a sheet's rows as text. `formulas` is the same sheet opened for its formulas, if there are any."""
    for source in (values, formulas):
        if source is not None:
            source.reset_dimensions()  # some programs write wrong ones
    twins = formulas.iter_rows() if formulas is not None else None
    for row in values.iter_rows():
        texts = [_text(cell.value, cell.number_format or "") for cell in row]
        for index, twin in enumerate(next(twins) if twins else ()):
            if twin.data_type == "f" and row[index].value is None and row[index].data_type != "str":
                texts[index] = UNSAVED_FORMULA
        yield texts


def _calamine_sheets(content: bytes, wanted: str | None) -> list[Worksheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    sheets = []
    for name in _chosen(book.sheet_names, visible, wanted):
        sheet = book.get_sheet_by_name(name)
        rows = ([_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False))
        sheets.append(_sheet(name, rows, sheet.merged_cell_ranges or []))
    return sheets


def _sheet(name: str, every_row: Iterable[list[str]], merges: Sequence[_Merge]) -> Worksheet:
    rows: Rows = []
    cells = 0
    for row in every_row:
        cells += len(row)
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        if len(row) > MOST_COLUMNS or cells > MOST_CELLS:
            raise too_large()
    for merge in merges:
        _spread(rows, merge)
    filled = {line: row for line, row in enumerate(rows, 1) if row}
    if len(filled) > MOST_ROWS + 1:
        raise too_large()
    comments = {line: row[0] for line, row in filled.items() if row[0].startswith("# ")}
    return Worksheet(list(filled.values()), list(filled), None, name, comments)


def _spread(rows: Rows, merge: _Merge) -> None:
    """Repeat a merged cell down its rows. A number is repeated across too, but a title or a header is not."""
    (top, left), (bottom, right) = merge
    if top >= len(rows) or left >= len(rows[top]):
        return
    text = rows[top][left]
    stop = min(right if is_number(text) else left, MOST_COLUMNS) + 1
    for row in filter(None, rows[top : bottom + 1]):
        row += [""] * (stop - len(row))
        row[left:stop] = [text] * (stop - left)


def _text(value: object, number_format: str = "") -> str:
    """Return a cell's value as text.

    A number gets an exponent, so that its point is not ambiguous. Numbers typed as text are left as they are.
    """
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else " ".join(str(value).split())
    if "%" in number_format and not re.search(r'["\\]%|%"', number_format):
        return f"{100 * value:.15e}%"
    return repr(value) if "e" in repr(value) else f"{value!r}e0"
