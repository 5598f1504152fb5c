"""Some cells of a large mesh, with two layers of cells around them, as a small mesh of their own.

It is cut out processor by processor, so the whole mesh is never in memory. The second layer gives the first its
gradients.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.mesh.field import Field
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.patch_values import CyclicPair, PatchValues
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.reading import FARTHEST_POINT
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Array, Ints, Mask

CUT = "hxfoam.cut"  # the patch where the submesh ends and the mesh goes on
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
class Outline:
    """All that it takes to read a field on one processor's mesh. Its size is that of the boundary."""

    cell_count: int
    internal_faces: int
    boundary_owners: Ints
    patches: tuple[Patch, ...]
    cyclics: tuple[CyclicPair, ...]

    @classmethod
    def of(cls, mesh: PolyMesh, cyclics: tuple[CyclicPair, ...] = ()) -> "Outline":
        internal = len(mesh.neighbour)
        return cls(mesh.cell_count, internal, mesh.owner[internal:].copy(), mesh.patches, cyclics)

    def field(self, subdomains: Subdomains, rank: int, name: str) -> Field:
        """On a mesh whose internal faces are right in number only."""
        internal = np.full(self.internal_faces, self.cell_count - 1, np.int32)
        owner = np.concatenate([internal, self.boundary_owners])
        mesh = PolyMesh(np.zeros((0, 3)), np.zeros(1, int), np.zeros(0, int), owner, internal, self.patches)
        return subdomains.field(rank, name, mesh)


@dataclass(frozen=True, eq=False)
class Share:
    """What one processor gives to an submesh, by its own labels."""

    cells: Ints
    faces: Ints
    flipped: Mask  # faces whose owner is left out, and which are therefore turned round
    beyond: Ints  # the place of the values on each face's other side, as `PolyMesh.across` gives it
    first_cell: int  # the submesh's label of its first cell
    outline: Outline

    def own_labels(self, cells: Ints) -> Ints:
        """The processor's labels of those among the submesh's `cells` that it holds."""
        return self.cells[cells[self.holds(cells)] - self.first_cell]

    def holds(self, cells: Ints) -> Mask:
        return (cells >= self.first_cell) & (cells < self.first_cell + len(self.cells))


@dataclass(frozen=True, eq=False)
class SubMesh:
    """Its mesh has every patch and zone of the whole one, though many are empty."""

    mesh: PolyMesh
    selected: dict[str, Ints]
    whole_cells: int
    shares: tuple[Share, ...]
    face_order: Ints  # each face's place among those of all shares

    def flux(self, subdomains: Subdomains, name: str) -> tuple[Array, bool]:
        """A flux on every face, and whether mass is in its unit. `subdomains` must hold the same mesh."""
        values = []
        for rank, share in self._filled_shares():
            field = share.outline.field(subdomains, rank, name)
            values.append(np.where(share.flipped, -1, 1) * field.on_faces()[share.faces])
        return np.concatenate(values)[self.face_order], field.has_mass

    def values(self, subdomains: Subdomains, name: str, with_jumps: str | None = None) -> tuple[Array, bool]:
        """A field in the cells and then on the boundary faces, and whether mass is in its unit.

        `with_jumps` names the field whose conditions state this one's jumps over baffles, as p_rgh does for p.
        """
        in_cells = []
        on_faces = []
        for rank, share in self._filled_shares():
            field = share.outline.field(subdomains, rank, name)
            in_cells.append(field.in_cells()[share.cells])
            cyclics = share.outline.cyclics
            jumping = share.outline.field(subdomains, rank, with_jumps) if with_jumps and cyclics else None
            on_faces.append(_values_beyond(field, PatchValues.of(field, cyclics, jumping), share))
        joined = PatchValues(*(np.concatenate(arrays) for arrays in zip(*on_faces, strict=True)))
        boundary = np.arange(len(self.mesh.neighbour), len(self.mesh.owner))
        return np.concatenate([*in_cells, joined.at(self.face_order[boundary]).on(self.mesh, boundary)]), field.has_mass

    def near_selected(self) -> Ints:
        """The selected cells and the two layers around them: all of an submesh that was cut out."""
        return np.flatnonzero(_with_one_layer(self.mesh, _with_one_layer(self.mesh, _marked(self.mesh, self.selected))))

    def _filled_shares(self) -> list[tuple[int, Share]]:
        return [(rank, share) for rank, share in enumerate(self.shares) if len(share.cells)]


def _values_beyond(field: Field, on_patches: PatchValues, share: Share) -> tuple[Array, Array, Mask]:
    """The parts of `PatchValues` for each face of a share. An internal face has the value of the cell beyond it."""
    padding = share.outline.cell_count, 0
    return (
        np.concatenate([field.in_cells(), on_patches.values])[share.beyond],
        np.pad(on_patches.gradients, padding)[share.beyond],
        np.pad(on_patches.slips, padding)[share.beyond],
    )


@dataclass(frozen=True, eq=False)
class _Piece:
    """A share as a mesh whose faces are not yet in order, and whose cells have the submesh's labels."""

    share: Share
    mesh: PolyMesh  # `neighbour` has an entry for every face
    patches: Ints  # each face's index among the submesh's patches
    selected: dict[str, Ints]
    seams: dict[int, Ints]  # by neighbouring processor: the places of the faces that both pieces have


Seams = dict[tuple[int, int], Mask]  # by the two processors, the lower first: which of their faces the submesh has


def uncut(mesh: PolyMesh, selected: dict[str, Ints]) -> SubMesh:
    """All of a mesh that is not decomposed."""
    faces = np.arange(len(mesh.owner))
    beyond = mesh.across(faces, np.ones(len(faces)))
    share = Share(np.arange(mesh.cell_count), faces, np.zeros(len(faces), bool), beyond, 0, Outline.of(mesh))
    return SubMesh(mesh, selected, mesh.cell_count, (share,), faces)


def cut_out(subdomains: Subdomains, selections: Mapping[str, Selection]) -> SubMesh:
    """Raises FoamFileError if the mesh is damaged. A selection that finds no cells is empty."""
    first_seams, seams = _seams(subdomains, selections) if subdomains.count > 1 else ({}, {})
    patches: dict[str, Patch] = {CUT: Patch(CUT, "patch", 0, 0)}
    pieces: list[_Piece] = []
    whole_cells = 0
    for rank in range(subdomains.count):
        mesh = subdomains.mesh(rank)
        first_cell = sum(len(piece.share.cells) for piece in pieces)
        selected = {name: selection.cells(mesh) for name, selection in selections.items()}
        inner = _grown(mesh, rank, _marked(mesh, selected), first_seams)
        kept = _grown(mesh, rank, inner, seams)
        outline = Outline.of(mesh, _cyclic_pairs(subdomains, rank, mesh, kept))
        pieces.append(_piece(mesh, outline, kept, selected, _seam_faces(mesh, rank, seams), patches, first_cell))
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


def _cyclic_pairs(subdomains: Subdomains, rank: int, mesh: PolyMesh, kept: Mask) -> tuple[CyclicPair, ...]:
    """Those that touch the kept cells."""
    listed = dict(subdomains.mesh_file(rank, "boundary").named_dictionaries().children())
    cyclic = {patch.name: patch for patch in mesh.patches if patch.kind == "cyclic" and patch.name in listed}
    pairs = []
    for name, first in cyclic.items():
        second = cyclic.get(listed[name].word("neighbourPatch")) if "neighbourPatch" in listed[name] else None
        if second is None or second.start <= first.start or second.size != first.size:
            continue
        if kept[mesh.owner[first.faces]].any() or kept[mesh.owner[second.faces]].any():
            pairs.append(CyclicPair.of(mesh, first, second))
    return tuple(pairs)


def _seams(subdomains: Subdomains, selections: Mapping[str, Selection]) -> tuple[Seams, Seams]:
    """The faces between processors that touch a selected cell, and those that touch the first layer.

    Both processors list such faces in the same order.
    """
    needs_points = any(selection.zone is None for selection in selections.values())
    owners: dict[tuple[int, int], Ints] = {}  # by a processor and the one beyond
    is_selected: dict[tuple[int, int], Mask] = {}
    is_near: dict[tuple[int, int], Mask] = {}
    for rank in range(subdomains.count):
        mesh = subdomains.mesh(rank) if needs_points else subdomains.topology(rank)
        marks = _marked(mesh, {name: selection.cells(mesh) for name, selection in selections.items()})
        near = _with_one_layer(mesh, marks)
        for patch in mesh.patches:
            if (other := _other_processor(patch)) is None:
                continue
            if other >= subdomains.count:
                raise FoamFileError(f"processor{other} is missing")
            cells = owners[rank, other] = mesh.owner[patch.faces]
            is_selected[rank, other] = marks[cells]
            is_near[rank, other] = near[cells]
    for (rank, other), cells in owners.items():
        if len(owners.get((other, rank), ())) != len(cells):
            first, second = sorted((rank, other))
            raise FoamFileError(f"the meshes of processor{first} and processor{second} do not belong together")

    for rank in range(subdomains.count):  # a cell is in the first layer too if a selected one lies beyond a seam
        pairs = [pair for pair in owners if pair[0] == rank]
        touched = np.concatenate([np.zeros(0, int), *(owners[pair][is_selected[pair[::-1]]] for pair in pairs)])
        for pair in pairs:
            is_near[pair] |= np.isin(owners[pair], touched)
    return _on_either_side(is_selected), _on_either_side(is_near)


def _on_either_side(marks: Mapping[tuple[int, int], Mask]) -> Seams:
    return {(rank, other): own | marks[other, rank] for (rank, other), own in marks.items() if rank < other}


def _seam_faces(mesh: PolyMesh, rank: int, seams: Seams) -> dict[int, Ints]:
    """By the processor beyond them."""
    return {
        other: patch.faces[seams[min(rank, other), max(rank, other)]]
        for patch in mesh.patches
        if (other := _other_processor(patch)) is not None and seams
    }


def _grown(mesh: PolyMesh, rank: int, marks: Mask, seams: Seams) -> Mask:
    """With one more layer, which takes in the cells on these seams."""
    grown = _with_one_layer(mesh, marks)
    for faces in _seam_faces(mesh, rank, seams).values():
        grown[mesh.owner[faces]] = True
    return grown


def _piece(
    mesh: PolyMesh,
    outline: Outline,
    kept: Mask,
    selected: dict[str, Ints],
    seam_faces: dict[int, Ints],
    patches: dict[str, Patch],
    first_cell: int,
) -> _Piece:
    """Patches that are new are added to `patches`."""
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
    beyond = mesh.across(faces, np.where(flipped, -1.0, 1.0))
    return _Piece(
        Share(np.flatnonzero(kept), faces, flipped, beyond, first_cell, outline),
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


def _assembled(pieces: list[_Piece], patches: list[Patch], whole_cells: int) -> SubMesh:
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
    return SubMesh(whole, selected, whole_cells, tuple(piece.share for piece in pieces), order)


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


def whole_mesh(subdomains: Subdomains) -> PolyMesh:
    """All of a decomposed mesh as one, but for cyclic patches that join two processors."""
    everything = Selection(None, np.outer([-1, 1], [FARTHEST_POINT] * 3))
    mesh = cut_out(subdomains, {"all": everything}).mesh
    return replace(mesh, patches=tuple(patch for patch in mesh.patches if patch.name != CUT))
