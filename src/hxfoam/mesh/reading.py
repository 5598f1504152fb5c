"""Reading a polyMesh directory, and checking that its files are consistent."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from hxfoam.mesh.foamfile import Dictionary, FoamFile, FoamFileError, exists
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Ints

FARTHEST_POINT = 1e12  # a larger coordinate means a damaged file, in any unit
NON_CONFORMAL = "nonConformalCouple"  # the type given to the original patches of a non-conformal couple


def read_mesh(folder: Path) -> PolyMesh:
    """Read the mesh in a polyMesh directory. Raises FoamFileError if it is damaged."""
    return parse_mesh(lambda name: FoamFile.open(folder / name), exists(folder / "cellZones"))


def parse_mesh(open_file: Callable[[str], FoamFile], has_zones: bool) -> PolyMesh:
    """Read and check the mesh whose files `open_file` opens by name."""
    boundary = open_file("boundary")
    mesh = PolyMesh(
        open_file("points").vectors(),
        *open_file("faces").faces(),
        owner=open_file("owner").labels(),
        neighbour=open_file("neighbour").labels(),
        patches=parse_patches(boundary),
        zones=parse_zones(open_file("cellZones")) if has_zones else {},
    )
    for problem in _inconsistencies(mesh):
        raise FoamFileError(
            f"the mesh in {boundary.path.parent} is damaged, or its files do not belong together: {problem}"
        )
    return mesh


def parse_patches(boundary: FoamFile) -> tuple[Patch, ...]:
    """Read the patches in a mesh's `boundary` file.

    A non-conformal couple of openfoam.org has no faces of its own there. The original patches that it joins look like
    walls, so they are given the type `NON_CONFORMAL`.
    """
    listed = dict(boundary.named_dictionaries().children())
    couples = [entries for entries in listed.values() if entries.word("type").startswith("nonConformal")]
    joined = {entries.word("originalPatch") for entries in couples if "originalPatch" in entries}
    patches = (_patch(name, entries) for name, entries in listed.items())
    return tuple(replace(patch, kind=NON_CONFORMAL) if patch.name in joined else patch for patch in patches)


def _patch(name: str, entries: Dictionary) -> Patch:
    groups = entries.words("inGroups") if "inGroups" in entries else ()
    return Patch(name.strip('"'), entries.word("type"), entries.count("startFace"), entries.count("nFaces"), groups)


def parse_zones(file: FoamFile) -> dict[str, Ints]:
    """Read the cells of each zone in a mesh's `cellZones` file."""
    zones = {}
    for name, entries in file.named_dictionaries().children():
        cells = entries.numbers("cellLabels")
        if cells.ndim == 0 and cells == 0:  # a binary file gives an empty list its length and no brackets
            cells = np.empty(0)
        if cells.ndim != 1 or not np.all((np.abs(cells) < 2**31) & (cells == np.round(cells))):
            raise entries.error("cellLabels", "is not a list of cells")
        zones[name.strip('"')] = np.unique(cells.astype(np.int32))
    return zones


def _inconsistencies(mesh: PolyMesh) -> Iterator[str]:
    """Yield what is inconsistent in a mesh. Each test assumes that those before it have passed."""
    face_count = len(mesh.offsets) - 1
    if len(mesh.owner) != face_count or len(mesh.neighbour) > face_count:
        yield f"`faces` lists {face_count} faces, `owner` {len(mesh.owner)} and `neighbour` {len(mesh.neighbour)}"
    if mesh.offsets[0] != 0 or mesh.offsets[-1] != len(mesh.corners) or np.any(np.diff(mesh.offsets) < 3):
        yield "`faces` has a face of fewer than three corners"
    if not _within(mesh.corners, len(mesh.points)) or len(mesh.points) > len(mesh.corners):
        yield "`faces` does not fit `points`"
    if not np.all(np.abs(mesh.points) < FARTHEST_POINT):
        yield "`points` has a coordinate that is not finite"
    ends = np.cumsum([len(mesh.neighbour), *(patch.size for patch in mesh.patches)]).tolist()
    if ends != [*(patch.start for patch in mesh.patches), face_count]:
        yield "the patches in `boundary` do not cover the boundary faces"
    if not (_within(mesh.owner, face_count) and _within(mesh.neighbour, face_count)):
        yield "`owner` or `neighbour` names a cell that cannot exist"
    if np.any(np.bincount(np.concatenate([mesh.owner, mesh.neighbour])) < 4):
        yield "`owner` and `neighbour` leave a cell with fewer than four faces"
    if not all(_within(cells, mesh.cell_count) for cells in mesh.zones.values()):
        yield "`cellZones` names a cell that does not exist"


def _within(labels: Ints, count: int) -> bool:
    return not len(labels) or (labels.min() >= 0 and labels.max() < count)
