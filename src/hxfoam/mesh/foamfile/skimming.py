"""Reading a file's tokens while skipping its long lists of numbers, so that a field of any size is searched quickly."""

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

LARGEST_READ = 2**20  # in bytes. A larger file is memory-mapped, so that skipped lists are never read
_START_OF_LIST = re.compile(rb"\s*(\d*)\s*\(")


@dataclass(frozen=True)
class Token:
    """A token's text, and its range of bytes in the file."""

    text: str
    start: int
    end: int


def content_of(path: Path) -> Content:
    """Return the bytes of a file or of its compressed form, or no bytes if neither can be read."""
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
    """Yield the tokens outside typed lists. An unclosed string or comment ends them, and nothing is raised."""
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
