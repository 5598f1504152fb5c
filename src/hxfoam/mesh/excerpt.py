"""Some cells of a large mesh, with one layer of cells around them, as a small mesh of their own.

It is cut out processor by processor, so the whole mesh is never in memory.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.parts import Parts
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.reading import FARTHEST_POINT
from hxfoam.physics.numerics import Array, Ints, Mask

CUT = "hxfoam.cut"  # the patch where the excerpt ends and the mesh goes on
_INTERNAL = -1  # in place of a patch's index


@dataclass(frozen=True, eq=False)
class Selection:
    """The cells of a zone; or, without one, those whose centres lie in a box."""

    zone: str | None
    corners: Array | None = None  # two opposite ones
    axes: Array | None = None  # the directions of the box's edges, as rows

    def cells(self, mesh: PolyMesh) -> Ints:
        if self.zone is not None or self.corners is None:
            return mesh.zones.get(self.zone or "", np.zeros(0, int))
        axes = np.eye(3) if self.axes is None else self.axes
        ends = self.corners @ axes.T
        centres = mesh.rough_centres(mesh.face_geometry(np.arange(len(mesh.owner)))[0]) @ axes.T
        return np.flatnonzero(np.all((centres > ends.min(axis=0)) & (centres < ends.max(axis=0)), axis=1))


@dataclass(frozen=True, eq=False)
class Share:
    """What one processor gives to an excerpt, by its own labels."""

    cells: Ints
    faces: Ints
    flipped: Mask  # faces whose owner is left out, and which are therefore turned round
    first_cell: int  # the excerpt's label of its first cell

    def own_labels(self, cells: Ints) -> Ints:
        """The processor's labels of those among the excerpt's `cells` that it holds."""
        return self.cells[cells[self.holds(cells)] - self.first_cell]

    def holds(self, cells: Ints) -> Mask:
        return (cells >= self.first_cell) & (cells < self.first_cell + len(self.cells))


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Its mesh has every patch and zone of the whole one, though many are empty."""

    mesh: PolyMesh
    selected: dict[str, Ints]
    whole_cells: int
    shares: tuple[Share, ...]
    face_order: Ints  # each face's place among those of all shares

    def flux(self, parts: Parts, name: str) -> tuple[Array, bool]:
        """A flux on every face, and whether mass is in its unit. `parts` must have the mesh that this was cut from."""
        values = []
        for rank, share in self._filled_shares():
            field = parts.field(rank, name, parts.topology(rank))
            values.append(np.where(share.flipped, -1, 1) * field.on_faces()[share.faces])
        return np.concatenate(values)[self.face_order], field.has_mass

    def values(self, parts: Parts, name: str) -> tuple[Array, bool]:
        """A field in the cells and then on the boundary faces, and whether mass is in its unit."""
        in_cells = []
        on_faces = []
        for rank, share in self._filled_shares():
            mesh = parts.topology(rank)
            field = parts.field(rank, name, mesh)
            everywhere = np.concatenate([field.in_cells(), field.on_boundary()])
            in_cells.append(everywhere[share.cells])
            on_faces.append(everywhere[mesh.across(share.faces, np.where(share.flipped, -1.0, 1.0))])
        on_boundary = np.concatenate(on_faces)[self.face_order[len(self.mesh.neighbour) :]]
        return np.concatenate([*in_cells, on_boundary]), field.has_mass

    def _filled_shares(self) -> list[tuple[int, Share]]:
        return [(rank, share) for rank, share in enumerate(self.shares) if len(share.cells)]


@dataclass(frozen=True, eq=False)
class _Piece:
    """A share as a mesh whose faces are not yet in order, and whose cells have the excerpt's labels."""

    share: Share
    mesh: PolyMesh  # `neighbour` has an entry for every face
    patches: Ints  # each face's index among the excerpt's patches
    selected: dict[str, Ints]
    seams: dict[int, Ints]  # by neighbouring processor: the places of the faces that both pieces have


Seams = dict[tuple[int, int], Mask]  # by the two processors, the lower first: which of their faces the excerpt has


def uncut(mesh: PolyMesh, selected: dict[str, Ints]) -> Excerpt:
    """All of a mesh that is not decomposed."""
    faces = np.arange(len(mesh.owner))
    share = Share(np.arange(mesh.cell_count), faces, np.zeros(len(faces), bool), 0)
    return Excerpt(mesh, selected, mesh.cell_count, (share,), faces)


def cut_out(parts: Parts, selections: Mapping[str, Selection]) -> Excerpt:
    """Raises FoamFileError if the mesh is damaged. A selection that finds no cells is empty."""
    seams = _seams(parts, selections) if parts.count > 1 else {}
    patches: dict[str, Patch] = {CUT: Patch(CUT, "patch", 0, 0)}
    pieces: list[_Piece] = []
    whole_cells = 0
    for rank in range(parts.count):
        mesh = parts.mesh(rank)
        first_cell = sum(len(piece.share.cells) for piece in pieces)
        selected = {name: selection.cells(mesh) for name, selection in selections.items()}
        pieces.append(_piece(mesh, rank, selected, seams, patches, first_cell))
        whole_cells += mesh.cell_count
    return _assembled(pieces, list(patches.values()), whole_cells)


def _other_processor(patch: Patch) -> int | None:
    """The one beyond a patch such as procBoundary0to1."""
    return int(patch.name.rpartition("to")[2]) if patch.kind == "processor" else None


def _marked(mesh: PolyMesh, selected: Mapping[str, Ints]) -> Mask:
    marks = np.zeros(mesh.cell_count, bool)
    for cells in selected.values():
        marks[cells] = True
    return marks


def _seams(parts: Parts, selections: Mapping[str, Selection]) -> Seams:
    """The faces between processors that have a selected cell on either side. Both list them in the same order."""
    needs_points = any(selection.zone is None for selection in selections.values())
    seams: Seams = {}
    unanswered: set[tuple[int, int]] = set()
    for rank in range(parts.count):
        mesh = parts.mesh(rank) if needs_points else parts.topology(rank)
        marks = _marked(mesh, {name: selection.cells(mesh) for name, selection in selections.items()})
        for patch in mesh.patches:
            if (other := _other_processor(patch)) is None:
                continue
            pair = min(rank, other), max(rank, other)
            touching = marks[mesh.owner[patch.faces]]
            if other >= parts.count:
                raise FoamFileError(f"processor{other} is missing")
            if len(seams.setdefault(pair, touching)) == len(touching):
                seams[pair] = seams[pair] | touching
                unanswered ^= {pair}
    for first, second in unanswered:
        raise FoamFileError(f"the meshes of processor{first} and processor{second} do not belong together")
    return seams


def _piece(
    mesh: PolyMesh, rank: int, selected: dict[str, Ints], seams: Seams, patches: dict[str, Patch], first_cell: int
) -> _Piece:
    """Patches that are new are added to `patches`."""
    seam_faces = {
        other: patch.faces[seams[min(rank, other), max(rank, other)]]
        for patch in mesh.patches
        if (other := _other_processor(patch)) is not None and seams
    }
    kept = _with_one_layer(mesh, _marked(mesh, selected))
    for faces in seam_faces.values():
        kept[mesh.owner[faces]] = True

    has_owner = kept[mesh.owner]
    has_neighbour = np.pad(kept[mesh.neighbour], (0, len(mesh.owner) - len(mesh.neighbour)))
    faces = np.flatnonzero(has_owner | has_neighbour)
    flipped = ~has_owner[faces]
    face_patches = np.where(has_owner & has_neighbour, _INTERNAL, list(patches).index(CUT))
    for patch in mesh.patches:
        if patch.kind != "processor":
            patches.setdefault(patch.name, patch)
            face_patches[patch.faces] = list(patches).index(patch.name)

    label = first_cell + np.cumsum(kept) - 1
    neighbour = np.pad(mesh.neighbour, (0, len(mesh.owner) - len(mesh.neighbour)))[faces]
    offsets, corners = mesh.corners_of(faces, flipped)
    used, corners = np.unique(corners, return_inverse=True)
    zones = {name: label[cells[kept[cells]]] for name, cells in mesh.zones.items()}
    owner = np.where(flipped, neighbour, mesh.owner[faces])
    return _Piece(
        Share(np.flatnonzero(kept), faces, flipped, first_cell),
        PolyMesh(mesh.points[used], offsets, corners, label[owner], label[neighbour], (), zones),
        face_patches[faces],
        {name: label[cells] for name, cells in selected.items()},
        {other: np.searchsorted(faces, own) for other, own in seam_faces.items()},
    )


def _with_one_layer(mesh: PolyMesh, marks: Mask) -> Mask:
    grown = marks.copy()
    owners = mesh.owner[: len(mesh.neighbour)]
    grown[mesh.neighbour[marks[owners]]] = True
    grown[owners[marks[mesh.neighbour]]] = True
    return grown


def _assembled(pieces: list[_Piece], patches: list[Patch], whole_cells: int) -> Excerpt:
    """Sew the pieces together, and put the faces in OpenFOAM's order: internal ones by owner, then patch by patch."""
    spare = len(patches)  # in place of a patch: the second copy of a seam's face
    for rank, piece in enumerate(pieces):
        for other, places in piece.seams.items():
            piece.patches[places] = _INTERNAL if rank < other else spare
            piece.mesh.neighbour[places] = pieces[other].mesh.owner[pieces[other].seams[rank]]
    heap = _heaped([piece.mesh for piece in pieces])
    face_patches = np.concatenate([piece.patches for piece in pieces])
    is_internal = face_patches == _INTERNAL
    order = np.lexsort((heap.neighbour * is_internal, heap.owner * is_internal, face_patches))
    order = order[face_patches[order] != spare]

    internal = int(is_internal.sum())
    sizes = np.bincount(face_patches[order[internal:]], minlength=len(patches))
    starts = internal + np.cumsum(sizes) - sizes
    placed = (replace(patch, start=int(starts[i]), size=int(sizes[i])) for i, patch in enumerate(patches))
    offsets, corners = heap.corners_of(order)
    mesh = PolyMesh(
        heap.points, offsets, corners, heap.owner[order], heap.neighbour[order[:internal]], tuple(placed), heap.zones
    )
    selected = _joined([piece.selected for piece in pieces])
    whole = mesh if len(pieces) == 1 else _with_points_merged(mesh)
    return Excerpt(whole, selected, whole_cells, tuple(piece.share for piece in pieces), order)


def _heaped(meshes: list[PolyMesh]) -> PolyMesh:
    """The faces of all, one mesh after another."""
    first_points = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    return PolyMesh(
        points=np.concatenate([mesh.points for mesh in meshes]),
        offsets=np.cumsum(np.concatenate([[0], *(np.diff(mesh.offsets) for mesh in meshes)])),
        corners=np.concatenate([first_points[rank] + mesh.corners for rank, mesh in enumerate(meshes)]),
        owner=np.concatenate([mesh.owner for mesh in meshes]),
        neighbour=np.concatenate([mesh.neighbour for mesh in meshes]),
        patches=(),
        zones=_joined([mesh.zones for mesh in meshes]),
    )


def _joined(groups: list[dict[str, Ints]]) -> dict[str, Ints]:
    names = dict.fromkeys(name for group in groups for name in group)
    return {name: np.concatenate([group[name] for group in groups if name in group]) for name in names}


def _with_points_merged(mesh: PolyMesh) -> PolyMesh:
    """Each processor has its own copy of the points on a seam. They agree but for round-off."""
    from scipy.spatial import KDTree

    if not len(mesh.points):
        return mesh
    pairs = KDTree(mesh.points).query_pairs(1e-9 * np.ptp(mesh.points, axis=0).max(), output_type="ndarray")
    first_copy = np.arange(len(mesh.points))
    np.minimum.at(first_copy, pairs[:, 1], pairs[:, 0])
    used, corners = np.unique(first_copy[mesh.corners], return_inverse=True)
    return replace(mesh, points=mesh.points[used], corners=corners)


def whole_mesh(parts: Parts) -> PolyMesh:
    """All of a decomposed mesh as one, but for cyclic patches that join two processors."""
    everything = Selection(None, np.outer([-1, 1], [FARTHEST_POINT] * 3))
    mesh = cut_out(parts, {"all": everything}).mesh
    return replace(mesh, patches=tuple(patch for patch in mesh.patches if patch.name != CUT))
