"""Turns internal faces of the working copy into walls, one subdomain at a time.

Cells and points stay as they are. Every file that changes is replaced, so nothing is written through a link to the
user's mesh. Fields are edited in their text, so that their macros, includes and conditions stay the user's own.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise
from pathlib import Path

import numpy as np

from hxfoam.cfd.templates import write
from hxfoam.cfd.user_case.case_files import class_of, dictionaries_in
from hxfoam.cfd.user_case.entries import Keys, entries_in
from hxfoam.cfd.user_case.restart_fields import BOUNDARY, INTERNAL, replace_file, typed_list
from hxfoam.cfd.user_case.side_walls import wall_condition
from hxfoam.cfd.user_case.working_copy import append
from hxfoam.mesh.foamfile import FoamFile, exists
from hxfoam.mesh.foamfile.scanner import ELEMENTS, TYPED_LIST, Scanner
from hxfoam.mesh.foamfile.skimming import Token, skim
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import SubMesh
from hxfoam.physics.numerics import Array, Ints, Mask

SIDES_PATCH = "hxfoam_sides"
_FIELD_WITH_PATCHES = re.compile(r"(vol|surface|point)\w+Field")
# No solver needs these lists of faces or patches, and they no longer fit the mesh.
_OUTDATED = ("faceProcAddressing", "boundaryProcAddressing", "surfaceIndex")

Edit = tuple[int, int, bytes]  # a range of a file's bytes, and what replaces it


def seal_faces(subdomains: Subdomains, submesh: SubMesh, faces: Ints) -> str:
    """Make these internal faces of the copy's `submesh` walls on both their sides, and return the new patch's name."""
    taken = {patch.name for patch in submesh.mesh.patches}
    name = next(name for name in (f"{SIDES_PATCH}{number or ''}" for number in count()) if name not in taken)
    for rank, (root, own) in enumerate(zip(subdomains.roots, _by_subdomain(submesh, faces), strict=True)):
        change = _NewWalls(subdomains.mesh(rank), own, name)
        _rewrite_mesh(root / "constant/polyMesh", change)
        for file in dictionaries_in(root / subdomains.time):
            if file.parent.name == subdomains.time and _FIELD_WITH_PATCHES.fullmatch(kind := class_of(file)):
                _rewrite_field(file, kind, change)
    return name


def _by_subdomain(submesh: SubMesh, faces: Ints) -> list[Ints]:
    """Return each subdomain's labels of the sub-mesh's faces. A face on a processor patch is in two subdomains."""
    parts = submesh.addressing
    places = submesh.face_order[faces]
    ends = np.cumsum([0, *(len(part.faces) for part in parts)])
    labels = [
        part.faces[places[(places >= start) & (places < end)] - start]
        for part, (start, end) in zip(parts, pairwise(ends), strict=True)
    ]
    for rank, part in enumerate(parts):
        for patch in (patch for patch in part.topology.patches if patch.kind == "processor"):
            other = int(patch.name.rpartition("to")[2])
            (twin,) = (own for own in parts[other].topology.patches if own.name == f"procBoundary{other}to{rank}")
            labels[other] = np.union1d(labels[other], twin.faces[np.isin(patch.faces, labels[rank])])
    return labels


def _is_processor(patch: Patch) -> bool:
    return "processor" in patch.kind.lower()


@dataclass(frozen=True, eq=False)
class _NewWalls:
    """One subdomain's mesh, and its faces that become a new patch. That stands before the processor patches."""

    mesh: PolyMesh
    faces: Ints  # internal faces, and faces of processor patches
    name: str

    @cached_property
    def is_kept(self) -> Mask:
        """Which faces stay where they are."""
        return ~np.isin(np.arange(len(self.mesh.owner)), self.faces)

    @property
    def position(self) -> int:
        """The new patch's index."""
        return sum(not _is_processor(patch) for patch in self.mesh.patches)

    @cached_property
    def order(self) -> tuple[Ints, Mask]:
        """The old label of each new face, and whether it is the neighbour's side of an internal face."""
        kept = np.flatnonzero(self.is_kept)
        start = min((patch.start for patch in self.mesh.patches[self.position :]), default=len(self.mesh.owner))
        before = np.concatenate([kept[kept < start], self.faces])
        second_sides = self.faces[self.faces < len(self.mesh.neighbour)]
        old = np.concatenate([before, second_sides, kept[kept >= start]])
        index = np.arange(len(old))
        return old, (index >= len(before)) & (index < len(before) + len(second_sides))

    def new_labels(self, faces: Array) -> Array:
        """Return the new label of each old face. An internal one becomes the wall on its owner's side."""
        old, is_second = self.order
        labels = np.empty(len(self.mesh.owner), int)
        labels[old[~is_second]] = np.flatnonzero(~is_second)
        return np.asarray(labels[faces.astype(int)])

    @property
    def neighbour(self) -> Ints:
        return self.mesh.neighbour[self.is_kept[: len(self.mesh.neighbour)]]

    @property
    def ranges(self) -> list[tuple[int, int]]:
        """The first face and the number of faces of every patch, the new one included."""
        sizes = [int(self.is_kept[patch.faces].sum()) for patch in self.mesh.patches]
        sizes.insert(self.position, len(self.faces) + int(self.order[1].sum()))
        return list(zip(np.cumsum([len(self.neighbour), *sizes[:-1]]).tolist(), sizes, strict=True))


def _rewrite_mesh(folder: Path, change: _NewWalls) -> None:
    mesh = change.mesh
    old, is_second = change.order
    owner = mesh.owner[old]
    owner[is_second] = mesh.neighbour[old[is_second]]
    faces = f"nFaces:{len(owner)} nInternalFaces:{len(change.neighbour)}"
    note = f"nPoints:{len(mesh.points)} nCells:{mesh.cell_count} {faces}"
    for name, kind, lists in (
        ("faces", "faceCompactList", mesh.corners_of(old, is_second)),
        ("owner", "labelList", [owner]),
        ("neighbour", "labelList", [change.neighbour]),
    ):
        _remove(folder / name)
        write(folder / name, "polyMesh/list", kind=kind, lists=lists, note=note)
    _edit(folder / "boundary", lambda file: _patch_edits(file, change))
    if exists(folder / "faceZones"):
        _edit(folder / "faceZones", lambda file: _zone_edits(file, change))
    for file in (folder / "sets" / file.name.removesuffix(".gz") for file in sorted(folder.glob("sets/*"))):
        if class_of(file) == "faceSet":
            labels = change.new_labels(FoamFile.open(file).labels())
            _remove(file)
            write(file, "polyMesh/cellSet", cells=labels, set_class="faceSet")
    for name in _OUTDATED:
        _remove(folder / name)


def _patch_edits(file: FoamFile, change: _NewWalls) -> Iterator[Edit]:
    """Yield the edits of `boundary`, which keep every entry of the user's patches but their ranges."""
    tokens = [token for token in skim(file.scanner.content) if token.start >= file.scanner.position]
    ranges = change.ranges
    start, size = ranges.pop(change.position)
    if tokens[0].text != "(":
        yield tokens[0].start, tokens[0].end, b"%d" % (len(ranges) + 1)
    names: list[Token] = []
    depth = 0
    for token, following in pairwise(tokens):
        depth += (token.text == "{") - (token.text == "}")
        if depth == 0 and following.text == "{":
            names.append(token)
        elif depth == 1 and token.text in ("startFace", "nFaces"):
            yield following.start, following.end, b"%d" % ranges[len(names) - 1][token.text == "nFaces"]
    after = [*names, next(token for token in reversed(tokens) if token.text == ")")][change.position]
    entry = f"{change.name} {{ type wall; inGroups 1(wall); nFaces {size}; startFace {start}; }}\n"
    yield after.start, after.start, entry.encode()


def _zone_edits(file: FoamFile, change: _NewWalls) -> Iterator[Edit]:
    for token, following in pairwise(skim(file.scanner.content)):
        if token.text == "faceLabels":
            yield _list_edit(file, following, change.new_labels)


def _rewrite_field(path: Path, kind: str, change: _NewWalls) -> None:
    """Give a field the new patch, and take the faces that moved there out of its lists."""
    mesh = change.mesh
    lists: dict[Keys, Mask] = {(BOUNDARY, patch.name, "value"): change.is_kept[patch.faces] for patch in mesh.patches}
    if kind.startswith("surface"):
        lists[INTERNAL,] = change.is_kept[: len(mesh.neighbour)]
    shortened = {keys: is_kept for keys, is_kept in lists.items() if not is_kept.all() and not kind.startswith("point")}
    if shortened:
        _edit(path, lambda file: _value_edits(file, shortened))
    condition = wall_condition(path.name, kind)
    append(path, f"// Added by hxfoam: the cores' sealed sides.\n{BOUNDARY} {{ {change.name} {{ {condition} }} }}")


def _value_edits(file: FoamFile, shortened: dict[Keys, Mask]) -> Iterator[Edit]:
    for entry in entries_in(file.scanner.content):
        if entry.keys in shortened and entry.words[:1] == ["nonuniform"]:
            is_kept = shortened[entry.keys]
            yield _list_edit(file, entry.tokens[1], lambda values, is_kept=is_kept: values[is_kept])  # type: ignore[misc]


def _list_edit(file: FoamFile, first: Token, changed: Callable[[Array], Array]) -> Edit:
    """Return the edit that changes the list which begins at this token. One that states no type holds labels."""
    typed = TYPED_LIST.fullmatch(first.text)
    kind = typed[1] if typed else "List<label>"
    start = first.end - len(typed[2]) if typed else first.start
    scanner = Scanner(file.path, file.scanner.content, start, file.scanner.encoding)
    values = changed(scanner.numbers(*ELEMENTS[kind]))
    return first.start, scanner.position, typed_list(kind, values, scanner.encoding)


def _edit(path: Path, edits_of: Callable[[FoamFile], Iterable[Edit]]) -> None:
    file = FoamFile.open(path)
    content = bytearray(file.scanner.content)
    for start, end, text in sorted(edits_of(file), reverse=True):
        content[start:end] = text
    replace_file(path, bytes(content))


def _remove(file: Path) -> None:
    for stored in (file, file.with_name(f"{file.name}.gz")):
        stored.unlink(missing_ok=True)
