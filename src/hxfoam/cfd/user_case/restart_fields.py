"""Joining a solution's values to other boundary conditions, in one field file.

OpenFOAM writes a field with its macros expanded. So the file that has the wanted conditions is kept as it is, and the
solution is appended to it: later entries override earlier ones, after the macros above them have been expanded.
"""

from collections.abc import Collection, Iterator
from pathlib import Path

from hxfoam.cfd.user_case.entries import Entry, Keys, entries_in
from hxfoam.mesh.foamfile import FoamFile
from hxfoam.mesh.foamfile.scanner import ELEMENTS, TYPED_LIST, Encoding, Scanner
from hxfoam.mesh.foamfile.skimming import content_of, skim
from hxfoam.physics.numerics import Array

INTERNAL, BOUNDARY = "internalField", "boundaryField"
_ROWS_AT_ONCE = 100_000  # of a list that is written as text


class WrittenField:
    """A field that OpenFOAM has written, from which entries are taken as text."""

    def __init__(self, path: Path) -> None:
        self.scanner = FoamFile.open(path).scanner
        self.entries = {entry.keys: entry for entry in entries_in(self.scanner.content)}

    @property
    def patches(self) -> list[str]:
        return [keys[1] for keys in self.entries if len(keys) == 2 and keys[0] == BOUNDARY]

    def condition(self, patch: str) -> str:
        """Return the type of a patch's boundary condition."""
        entry = self.entries.get((BOUNDARY, patch, "type"))
        return entry.words[0] if entry else ""

    def text(self, keys: Keys, encoding: Encoding) -> bytes:
        """Return an entry's value or braces, with its lists in another `encoding`."""
        entry = self.entries[keys]
        content = self.scanner.content[entry.start : entry.end]
        return content if encoding == self.scanner.encoding else b"".join(self._recoded(entry, encoding))

    def _recoded(self, entry: Entry, encoding: Encoding) -> Iterator[bytes]:
        source = self.scanner
        position = entry.start
        for token in skim(source.content):
            typed = TYPED_LIST.fullmatch(token.text)
            if typed and typed[1] in ELEMENTS and position <= token.start < entry.end:
                scanner = Scanner(source.path, source.content, token.end - len(typed[2]), source.encoding)
                yield source.content[position : token.start]
                yield typed_list(typed[1], scanner.numbers(*ELEMENTS[typed[1]]), encoding)
                position = scanner.position
        yield source.content[position : entry.end]


def typed_list(name: str, values: Array, encoding: Encoding) -> bytes:
    """Return a list such as `List<vector>` in a file's encoding.

    >>> import numpy as np
    >>> typed_list("List<vector>", np.array([[1, 0.5, 0]]), Encoding())
    b'List<vector> 1((1 0.5 0)\\n)'
    """
    kind, width = ELEMENTS[name]
    start = f"{name} {len(values)}".encode()
    if encoding.binary:
        return b"%b(%b)" % (start, values.astype(encoding.stored_type(kind)).tobytes()) if len(values) else start
    row = b"%.12g\n" if name in ("List<scalar>", "List<label>") else b"(%b)\n" % b" ".join([b"%.12g"] * width)
    blocks = (values[first : first + _ROWS_AT_ONCE] for first in range(0, len(values), _ROWS_AT_ONCE))
    return b"%b(%b)" % (start, b"".join(row * len(block) % tuple(block.ravel().tolist()) for block in blocks))


def join_solution(conditions: Path, solved: WrittenField, taken: Collection[Keys], target: Path) -> None:
    """Write to `target` the field `conditions`, with the entries `taken` from the `solved` one."""
    encoding = encoding_of(conditions)
    write_with_entries(conditions, {keys: solved.text(keys, encoding) for keys in taken}, target)


def encoding_of(field: Path) -> Encoding:
    return FoamFile.open(field).scanner.encoding


def write_with_entries(field: Path, entries: dict[Keys, bytes], target: Path) -> None:
    """Write a field to `target`, followed by entries that override its own."""
    lines = [content_of(field)[:], b"// Added by hxfoam: the solution to start from.", b"#inputMode merge"]
    for keys, text in entries.items():
        ending = b"" if text.startswith(b"{") else b";"
        lines.append(b"%b %b%b%b" % (" { ".join(keys).encode(), text, ending, b" }" * (len(keys) - 1)))
    replace_file(target, b"\n".join(lines) + b"\n")


def replace_file(file: Path, content: bytes) -> None:
    """Replace a file of the working copy, which may be compressed, or a link to the user's."""
    for stored in (file, file.with_name(f"{file.name}.gz")):
        stored.unlink(missing_ok=True)
    file.write_bytes(content)
