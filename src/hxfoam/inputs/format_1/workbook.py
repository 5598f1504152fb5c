"""Reads the sheets of an xlsx workbook."""

import io
import warnings
import zipfile
from typing import Any

from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.inputs.format_1.sheet import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Format1Sheet, too_large

LARGEST_UNPACKED = 200 * 2**20
UNSAVED = "=formula without a saved value"


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0") or b"opendocument.spreadsheet" in content[:200]:
        raise BadValue("this is an xls, ods or password-protected workbook", "Save it as a plain xlsx or CSV")
    return content.startswith(b"PK\x03\x04")


def workbook_sheets(content: bytes, wanted: str | None) -> list[Format1Sheet]:
    """Return the named sheet, or else all visible ones."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
                raise BadValue(
                    f"unpacked, the workbook is over the limit of {LARGEST_UNPACKED >> 20} MB", "Save the table as CSV"
                )
            has_formulas = any(b"</f>" in archive.read(n) for n in archive.namelist() if "worksheets/" in n)
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
            chosen = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if wanted is not None:
                chosen = [s for s in book.worksheets if s.title.strip().casefold() == wanted.strip().casefold()]
                if not chosen:
                    raise BadValue(f"there is no sheet {quoted(wanted)}", suggestion(wanted, book.sheetnames))
            return [_sheet(sheet, formulas[sheet.title] if formulas else None) for sheet in chosen]
    except BadValue:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise BadValue(f"this is not a readable xlsx workbook ({error})", "Save it again, or as CSV") from None


def _sheet(sheet: Any, formulas: Any) -> Format1Sheet:
    rows, lines, cells = [], [], 0
    for source in (sheet, formulas):
        if source is not None:
            source.reset_dimensions()  # some programs write wrong ones
    written = formulas.iter_rows() if formulas is not None else None
    for line, row in enumerate(sheet.iter_rows(), 1):
        texts = [_text(cell) for cell in row]
        for index, twin in enumerate(next(written) if written else ()):
            if twin.data_type == "f" and row[index].value is None and row[index].data_type != "str":
                texts[index] = UNSAVED
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(texts)
            lines.append(line)
        cells += len(row)
        if len(rows) > MOST_ROWS or len(texts) > MOST_COLUMNS or cells > MOST_CELLS:
            raise too_large()
    return Format1Sheet(
        rows, lines, None, sheet.title, frozenset(i for i, row in enumerate(rows) if row[0].startswith("# "))
    )


def _text(cell: Any) -> str:
    """Return a cell's value as text. A number gets an exponent, so that its point is not ambiguous."""
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else " ".join(str(value).split())
    shown = cell.number_format or ""
    if "%" in shown and '"%' not in shown and "\\%" not in shown and '%"' not in shown:
        return f"{100 * value:.15e}%"
    return repr(value) if "e" in repr(value) else f"{value!r}e0"
