"""Reading a user's file, and decoding its bytes to text."""

import codecs
import contextlib
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from hxfoam.errors import BadValue, quoted

LARGEST_FILE = 200 * 2**20  # bytes
# The numbers of bytes inspected to detect UTF-16 without a byte order mark, and to choose a code page.
_HEAD = 2000
_SAMPLE = 100_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Digits are the same in all of these, so a wrong choice can only leave a header unrecognised.
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp932",
    "cp936",
    "cp949",
    "cp850",
    "mac_roman",
)
# Five such bytes in a row mean Cyrillic text: no Western word has so many accented letters in a row.
_CYRILLIC_WORD = re.compile(rb"[\xe0-\xff]{5}")


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    """Return the contents of a regular file of at most `limit` bytes. Raises BadValue."""
    if "\0" in str(path):
        raise BadValue(f"{quoted(path)} is not a file's name", "Check it")
    try:
        if not path.is_file():
            cause = "is not a regular file" if path.exists() else "does not exist"
            raise BadValue(f"{str(path)!r} {cause}", "Check the name; paths in a case file start from its folder")
        if path.stat().st_size > limit:
            raise BadValue(f"{quoted(path.name)} is over the limit of {limit >> 20} MB", "Use a smaller file")
        return path.read_bytes()
    except OSError as error:
        raise BadValue(f"{quoted(path)} cannot be read ({error.strerror})", "Check its name and permissions") from None


def decode(content: bytes, expected: Sequence[str] = (), likely: Sequence[str] = ()) -> tuple[str, str | None]:
    """Return the text with Unix line endings, and the legacy code page that was assumed, if any.

    Among the code pages in which all `expected` words appear, the first with the most `likely` words is chosen.
    """
    head = content[:_HEAD]
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 4:  # in UTF-16, every other byte of ASCII is zero
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    page = None
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise BadValue(f"this {encoding.upper()} file is damaged or cut short", "Save it again") from None
        page = _code_page(content[:_SAMPLE], expected, likely)
        text = content.removeprefix(codecs.BOM_UTF8).decode(page, errors="replace")
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise BadValue("this is not a text file", "Save it as text, or a table as CSV or a workbook")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), page


def _code_page(sample: bytes, expected: Sequence[str], likely: Sequence[str]) -> str:
    scores = {}
    for page in _CODE_PAGES:
        with contextlib.suppress(LookupError):
            text = sample.decode(page, errors="replace").casefold()
            if all(unicodedata.normalize("NFC", word).casefold() in text for word in expected):
                scores[page] = sum(word.casefold() in text for word in likely)
    if likely and "cp1251" in scores and not any(scores.values()) and _CYRILLIC_WORD.search(sample):
        return "cp1251"
    return max(scores, key=scores.__getitem__, default=_CODE_PAGES[0])
