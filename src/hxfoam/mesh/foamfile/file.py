"""One OpenFOAM file: its header, and the dictionary or lists that follow it."""

import gzip
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.mesh.foamfile.dictionary import Dictionary
from hxfoam.mesh.foamfile.grammar import Parser
from hxfoam.mesh.foamfile.scanner import END, Encoding, FoamFileError, Scanner
from hxfoam.physics.numerics import Array, Ints

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def _compressed(path: Path) -> Path:
    return path.with_name(f"{path.name}.gz")


def exists(path: Path) -> bool:
    """Return whether the file exists, either plain or compressed as `.gz`."""
    return path.is_file() or _compressed(path).is_file()


@dataclass(frozen=True, eq=False)
class FoamFile:
    """An open file whose header has been parsed. Each reading method continues where the last one stopped."""

    header: Dictionary
    scanner: Scanner

    @classmethod
    def open(cls, path: Path) -> "FoamFile":
        """Read a file, or its compressed form, and parse its header."""
        if not exists(path):
            raise FoamFileError(f"{path} is missing")
        try:
            content = path.read_bytes() if path.is_file() else gzip.decompress(_compressed(path).read_bytes())
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise FoamFileError(f"{_compressed(path)} is cut short or damaged") from None
        except OSError as error:
            raise FoamFileError(f"{path} cannot be read ({error.strerror})") from None
        return cls.parse(path, content)

    @classmethod
    def parse(cls, path: Path, content: bytes, header: Dictionary | None = None) -> "FoamFile":
        """Parse the header in a file's content. `header` is used if the content has none of its own."""
        start = len(_BYTE_ORDER_MARK) if content.startswith(_BYTE_ORDER_MARK) else 0
        scanner = Scanner(path, content, start)
        if scanner.peek() == "FoamFile":
            scanner.token()
            scanner.expect("{")
            header = Parser(scanner).dictionary("}", "FoamFile")
        if header is None:
            raise scanner.cut_short() if scanner.peek() == END else FoamFileError(f"{path} has no FoamFile header")
        scanner.encoding = _encoding(header)
        return cls(header, scanner)

    @property
    def path(self) -> Path:
        return self.scanner.path

    @property
    def kind(self) -> str:
        """The `class` in the header, such as volScalarField."""
        return self.header.word("class") if "class" in self.header else ""

    def blocks(self) -> list["FoamFile"]:
        """Return the block of each subdomain in a collated file, or the file itself if it is not collated.

        Only the first block needs a header of its own.
        """
        if self.kind != "decomposedBlockData":
            return [self]
        blocks: list[FoamFile] = []
        while (token := self.scanner.peek()) != END:
            if token.startswith("processor") or token == ";":
                self.scanner.token()
                continue
            block = self.scanner.raw(self.scanner.count() or 0)
            blocks.append(self.parse(self.path, block, blocks[0].header if blocks else self._header_of_blocks()))
        if not blocks:
            raise self.scanner.cut_short()
        return blocks

    def dictionary(self) -> Dictionary:
        """Read the entries up to the end of the file."""
        return Parser(self.scanner).dictionary(END)

    def named_dictionaries(self) -> Dictionary:
        """Read a list of named dictionaries, as in `boundary` and `cellZones`."""
        count = self.scanner.count()
        if count == 0 and self.scanner.peek() == END:
            return Dictionary(self.path)
        self.scanner.expect("(")
        named = Parser(self.scanner).dictionary(")")
        if count not in (None, len(list(named.children()))):
            raise FoamFileError(f"{self.path} should list {count} different names, but has {len(named.entries)}")
        return named

    def labels(self) -> Ints:
        """Read a list of labels (integers)."""
        return self.scanner.numbers("label")

    def vectors(self) -> Array:
        """Read a list of vectors, as an array with three columns."""
        return self.scanner.numbers("scalar", 3)

    def faces(self) -> tuple[Ints, Ints]:
        """Read a list of faces, as the `offsets` and `corners` of a `PolyMesh`."""
        if self.kind == "faceCompactList":
            return self.labels(), self.labels()
        count = self.scanner.count()
        self.scanner.expect("(")
        if self.scanner.encoding.binary and count is not None:
            listed = [self.labels() for _ in range(count)]
            self.scanner.expect(")")
            return np.cumsum([0, *map(len, listed)]), np.concatenate([np.zeros(0, np.int32), *listed])
        return self._ascii_faces(count)

    def _ascii_faces(self, count: int | None) -> tuple[Ints, Ints]:
        """Read an ASCII list of faces. Each face, such as 3(7 8 9), is parsed as its size, −1 and its point labels."""
        text = self.scanner.list_text(nested=True)
        numbers = self.scanner.parsed(text.replace(b"(", b" -1 ").replace(b")", b" "), "label").astype(np.int64)
        marks = np.flatnonzero(numbers < 0)
        sizes = np.diff(marks, append=len(numbers) + 1) - 2
        if (
            count not in (None, len(marks))
            or marks[:1].tolist() not in ([], [1])
            or np.any(numbers[marks - 1] != sizes)
        ):
            raise self.scanner.error("the list of faces that ends here is not as long as it says")
        corners = np.delete(numbers, np.concatenate([marks, marks - 1]))
        return np.concatenate([[0], np.cumsum(sizes)]), corners.clip(-1, np.iinfo(np.int32).max).astype(np.int32)

    def _header_of_blocks(self) -> Dictionary:
        """Return the header of a collated file's blocks, which its own may give as `data.format` and `data.class`."""
        of_blocks = {
            key.removeprefix("data."): entry for key, entry in self.header.entries.items() if key.startswith("data.")
        }
        return Dictionary(self.path, "FoamFile", self.header.entries | of_blocks)


def _encoding(header: Dictionary) -> Encoding:
    file_format = header.word("format") if "format" in header else "ascii"
    if file_format not in ("ascii", "binary"):
        raise header.error("format", "is neither ascii nor binary")
    architecture = header.word("arch") if "arch" in header else ""
    bits = {"label": "32", "scalar": "64"} | dict(re.findall(r"(label|scalar)=(\d+)", architecture))
    if not set(bits.values()) <= {"32", "64"}:
        raise header.error("arch", "names a size of number other than 32 or 64 bits")
    byte_order = ">" if "MSB" in architecture else "<"
    return Encoding(file_format == "binary", byte_order, int(bits["label"]) // 8, int(bits["scalar"]) // 8)
