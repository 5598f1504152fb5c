"""The tokens of a file without its long lists of numbers, to search a field of any size quickly."""

import gzip
import mmap
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from hxfoam.mesh.foamfile.scanner import ELEMENTS, END, TOKEN, TYPED_LIST, Encoding

Content: TypeAlias = bytes | mmap.mmap

LARGEST_READ = 2**20  # bytes. A larger file is mapped, so that what is passed over is never read
_START_OF_LIST = re.compile(rb"\s*(\d*)\s*\(")


@dataclass(frozen=True)
class Token:
    text: str
    start: int
    end: int


def content_of(path: Path) -> Content:
    """Of the file, or of its compressed form. Empty if there is none that can be read."""
    try:
        if not path.is_file():
            return gzip.decompress(path.with_name(f"{path.name}.gz").read_bytes())
        if path.stat().st_size <= LARGEST_READ:
            return path.read_bytes()
        with path.open("rb") as stream:
            return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, EOFError, ValueError, zlib.error):
        return b""


def skim(content: Content) -> Iterator[Token]:
    """It raises nothing, and ends at a string or comment that is never closed."""
    encoding = Encoding()
    position = 0
    previous = END
    while (match := TOKEN.match(content, position)) and match[1]:
        text = match[1].decode(errors="surrogateescape")
        position = match.end()
        if previous == "format" and text in ("ascii", "binary"):
            encoding = replace(encoding, binary=text == "binary")
        elif previous == "arch":
            label_bytes, scalar_bytes = (8 if "label=64" in text else 4), (4 if "scalar=32" in text else 8)
            encoding = replace(encoding, label_bytes=label_bytes, scalar_bytes=scalar_bytes)
        elif (typed := TYPED_LIST.fullmatch(text)) and typed[1] in ELEMENTS:
            position = _end_of_list(content, position - len(typed[2]), typed[1], encoding)
        previous = text
        yield Token(text, match.start(1), match.end())


def _end_of_list(content: Content, position: int, list_type: str, encoding: Encoding) -> int:
    start = _START_OF_LIST.match(content, position)
    if start is None:
        return position
    if encoding.binary and start[1]:
        kind, width = ELEMENTS[list_type]
        return min(start.end() + int(start[1][:12]) * width * encoding.stored_type(kind).itemsize + 1, len(content))
    semicolon = content.find(b";", start.end())
    return semicolon if semicolon >= 0 else len(content)
