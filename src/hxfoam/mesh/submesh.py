"""A sub-mesh: selected cells of a large mesh and two layers of cells around them, as a small mesh of their own.

It is extracted one subdomain at a time, so the whole mesh is never in memory. The second layer of cells is needed for
the gradients in the first.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from hxfoam.mesh.field import FoamField
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.patch_values import CyclicPair, PatchValues
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.reading import FARTHEST_POINT
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Array, Ints, Mask

EXPOSED_PATCH = "hxfoam.cut"  # the patch of the exposed internal faces, where the sub-mesh ends and the mesh continues
_INTERNAL = -1  # marks an internal face in an array of patch indices


@dataclass(frozen=True, eq=False)
class CellSelection:
    """A choice of cells: those of a cell zone or, without a zone, those whose centres lie in a box."""

    zone: str | None
    corners: Array | None = None  # two opposite corners of the box, in m
    axes: Array | None = None  # the directions of the box's edges, as rows

    def cells(self, mesh: PolyMesh) -> Ints:
        """Return the labels of the selected cells in a mesh."""
        if self.zone is not None or self.corners is None:
            return mesh.zones.get(self.zone or "", np.zeros(0, int))
        axes = np.eye(3) if self.axes is None else self.axes
        ends = self.corners @ axes.T
        centres = mesh.rough_cell_centres @ axes.T
        return np.flatnonzero(np.all((centres > ends.min(axis=0)) & (centres < ends.max(axis=0)), axis=1))


@dataclass(frozen=True, eq=False)
class BoundaryTopology:
    """What is needed to read a field on one subdomain. Its memory grows only with the number of boundary faces."""

    cell_count: int
    internal_faces: int
    boundary_owners: Ints
    patches: tuple[Patch, ...]
    cyclics: tuple[CyclicPair, ...]

    @classmethod
    def of(cls, mesh: PolyMesh, cyclics: tuple[CyclicPair, ...] = ()) -> "BoundaryTopology":
        internal = len(mesh.neighbour)
        return cls(mesh.cell_count, internal, mesh.owner[internal:].copy(), mesh.patches, cyclics)

    def field(self, subdomains: Subdomains, rank: int, name: str) -> FoamField:
        """Read a subdomain's field on a placeholder mesh, which has the right numbers of cells and internal faces."""
        internal = np.full(self.internal_faces, self.cell_count - 1, np.int32)
        owner = np.concatenate([internal, self.boundary_owners])
        mesh = PolyMesh(np.zeros((0, 3)), np.zeros(1, int), np.zeros(0, int), owner, internal, self.patches)
        return subdomains.field(rank, name, mesh)


@dataclass(frozen=True, eq=False)
class SubdomainAddressing:
    """The cells and faces that one subdomain contributes to a sub-mesh, by the subdomain's labels."""

    cells: Ints
    faces: Ints
    flipped: Mask  # the faces whose owner is left out, and which are therefore reversed
    beyond: Ints  # the index of the value on each face's other side, as `PolyMesh.across` gives it
    first_cell: int  # the sub-mesh's label of the first of `cells`
    topology: BoundaryTopology

    def own_labels(self, cells: Ints) -> Ints:
        """Return the subdomain's labels of those of the sub-mesh's `cells` that lie in it."""
        return self.cells[cells[self.holds(cells)] - self.first_cell]

    def holds(self, cells: Ints) -> Mask:
        """Return which of the sub-mesh's `cells` lie in this subdomain."""
        return (cells >= self.first_cell) & (cells < self.first_cell + len(self.cells))


@dataclass(frozen=True, eq=False)
class SubMesh:
    """A sub-mesh and its addressing into the subdomains.

    It has every patch and zone of the case, though many are empty.
    """

    mesh: PolyMesh
    selected: dict[str, Ints]  # the cells of each selection, by its name
    whole_cells: int  # the number of cells in the whole mesh
    addressing: tuple[SubdomainAddressing, ...]  # by rank
    face_order: Ints  # each face's index among the faces of all subdomains, taken in order of rank

    def flux(self, subdomains: Subdomains, name: str) -> tuple[Array, bool]:
        """Read a flux on every face, and whether it is a mass flux. `subdomains` must hold the same mesh."""
        values = []
        for rank, addressing in self._nonempty_subdomains():
            field = addressing.topology.field(subdomains, rank, name)
            values.append(np.where(addressing.flipped, -1, 1) * field.on_faces()[addressing.faces])
        return np.concatenate(values)[self.face_order], field.has_mass

    def values(self, subdomains: Subdomains, name: str, with_jumps: str | None = None) -> tuple[Array, bool]:
        """Read a field in the cells and then on the boundary faces, and whether mass is among its dimensions.

        `with_jumps` names the field whose conditions state this one's jumps across baffles, as p_rgh does for p.
        """
        in_cells = []
        on_faces = []
        for rank, addressing in self._nonempty_subdomains():
            field = addressing.topology.field(subdomains, rank, name)
            in_cells.append(field.in_cells()[addressing.cells])
            cyclics = addressing.topology.cyclics
            jumping = addressing.topology.field(subdomains, rank, with_jumps) if with_jumps and cyclics else None
            on_faces.append(_values_beyond(field, PatchValues.of(field, cyclics, jumping), addressing))
        joined = PatchValues(*(np.concatenate(arrays) for arrays in zip(*on_faces, strict=True)))
        boundary = np.arange(len(self.mesh.neighbour), len(self.mesh.owner))
        return np.concatenate([*in_cells, joined.at(self.face_order[boundary]).on(self.mesh, boundary)]), field.has_mass

    def near_selected(self) -> Ints:
        """Return the selected cells and the two layers around them, which are all cells of an extracted sub-mesh."""
        return np.flatnonzero(_with_one_layer(self.mesh, _with_one_layer(self.mesh, _marked(self.mesh, self.selected))))

    def _nonempty_subdomains(self) -> list[tuple[int, SubdomainAddressing]]:
        return [(rank, addressing) for rank, addressing in enumerate(self.addressing) if len(addressing.cells)]


def _values_beyond(
    field: FoamField, on_patches: PatchValues, addressing: SubdomainAddressing
) -> tuple[Array, Array, Mask]:
    """Return the arrays of `PatchValues` for a subdomain's faces. An internal face has the value of the cell beyond."""
    padding = addressing.topology.cell_count, 0
    return (
        np.concatenate([field.in_cells(), on_patches.values])[addressing.beyond],
        np.pad(on_patches.gradients, padding)[addressing.beyond],
        np.pad(on_patches.slips, padding)[addressing.beyond],
    )


@dataclass(frozen=True, eq=False)
class _Piece:
    """One subdomain's piece of the sub-mesh.

    Its cells have the sub-mesh's labels, but its faces are not yet in order.
    """

    addressing: SubdomainAddressing
    mesh: PolyMesh  # `neighbour` has an entry for every face
    patches: Ints  # each face's index among the sub-mesh's patches
    selected: dict[str, Ints]
    processor_faces: dict[int, Ints]  # by neighbouring rank, the indices of the faces shared with its piece


# For each pair of ranks, the lower first: which faces of their processor patch are in the sub-mesh.
ProcessorFaces = dict[tuple[int, int], Mask]


def as_submesh(mesh: PolyMesh, selected: dict[str, Ints]) -> SubMesh:
    """Return a whole undecomposed mesh as a `SubMesh`."""
    faces = np.arange(len(mesh.owner))
    beyond = mesh.across(faces, np.ones(len(faces)))
    addressing = SubdomainAddressing(
        np.arange(mesh.cell_count), faces, np.zeros(len(faces), bool), beyond, 0, BoundaryTopology.of(mesh)
    )
    return SubMesh(mesh, selected, mesh.cell_count, (addressing,), faces)


def extract_submesh(subdomains: Subdomains, selections: Mapping[str, CellSelection]) -> SubMesh:
    """Extract the sub-mesh around the selections. A selection that finds no cells is empty.

    Raises FoamFileError if the mesh is damaged.
    """
    first_layer_faces, processor_faces = _processor_faces(subdomains, selections) if subdomains.count > 1 else ({}, {})
    patches: dict[str, Patch] = {EXPOSED_PATCH: Patch(EXPOSED_PATCH, "patch", 0, 0)}
    pieces: list[_Piece] = []
    whole_cells = 0
    for rank in range(subdomains.count):
        mesh = subdomains.mesh(rank)
        first_cell = sum(len(piece.addressing.cells) for piece in pieces)
        selected = {name: selection.cells(mesh) for name, selection in selections.items()}
        first_layer = _grown(mesh, rank, _marked(mesh, selected), first_layer_faces)
        in_submesh = _grown(mesh, rank, first_layer, processor_faces)
        topology = BoundaryTopology.of(mesh, _cyclic_pairs(subdomains, rank, mesh, in_submesh))
        pieces.append(
            _piece(
                mesh, topology, in_submesh, selected, _shared_faces(mesh, rank, processor_faces), patches, first_cell
            )
        )
        whole_cells += mesh.cell_count
    return _assembled(pieces, list(patches.values()), whole_cells)


def _neighbour_rank(patch: Patch) -> int | None:
    """Return the rank on the other side of a processor patch such as procBoundary0to1, or None for any other patch."""
    return int(patch.name.rpartition("to")[2]) if patch.kind == "processor" else None


def _marked(mesh: PolyMesh, selected: Mapping[str, Ints]) -> Mask:
    marks = np.zeros(mesh.cell_count, bool)
    for cells in selected.values():
        marks[cells] = True
    return marks


def _cyclic_pairs(subdomains: Subdomains, rank: int, mesh: PolyMesh, in_submesh: Mask) -> tuple[CyclicPair, ...]:
    """Return the pairs of cyclic patches that touch the sub-mesh's cells."""
    listed = dict(subdomains.mesh_file(rank, "boundary").named_dictionaries().children())
    cyclic = {patch.name: patch for patch in mesh.patches if patch.kind == "cyclic" and patch.name in listed}
    pairs = []
    for name, first in cyclic.items():
        second = cyclic.get(listed[name].word("neighbourPatch")) if "neighbourPatch" in listed[name] else None
        if second is None or second.start <= first.start or second.size != first.size:
            continue
        if in_submesh[mesh.owner[first.faces]].any() or in_submesh[mesh.owner[second.faces]].any():
            pairs.append(CyclicPair.of(mesh, first, second))
    return tuple(pairs)


def _processor_faces(
    subdomains: Subdomains, selections: Mapping[str, CellSelection]
) -> tuple[ProcessorFaces, ProcessorFaces]:
    """Return the processor faces that touch a selected cell, and those that touch the first layer around them.

    The two sides of a processor patch list their faces in the same order.
    """
    needs_points = any(selection.zone is None for selection in selections.values())
    owners: dict[tuple[int, int], Ints] = {}  # by rank and neighbouring rank
    is_selected: dict[tuple[int, int], Mask] = {}
    is_near: dict[tuple[int, int], Mask] = {}
    for rank in range(subdomains.count):
        mesh = subdomains.mesh(rank) if needs_points else subdomains.topology(rank)
        marks = _marked(mesh, {name: selection.cells(mesh) for name, selection in selections.items()})
        near = _with_one_layer(mesh, marks)
        for patch in mesh.patches:
            if (other := _neighbour_rank(patch)) is None:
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

    for rank in range(subdomains.count):  # the first layer also reaches across processor patches
        pairs = [pair for pair in owners if pair[0] == rank]
        touched = np.concatenate([np.zeros(0, int), *(owners[pair][is_selected[pair[::-1]]] for pair in pairs)])
        for pair in pairs:
            is_near[pair] |= np.isin(owners[pair], touched)
    return _on_either_side(is_selected), _on_either_side(is_near)


def _on_either_side(marks: Mapping[tuple[int, int], Mask]) -> ProcessorFaces:
    return {(rank, other): marked | marks[other, rank] for (rank, other), marked in marks.items() if rank < other}


def _shared_faces(mesh: PolyMesh, rank: int, processor_faces: ProcessorFaces) -> dict[int, Ints]:
    """Return a subdomain's labels of the marked processor faces, by neighbouring rank."""
    return {
        other: patch.faces[processor_faces[min(rank, other), max(rank, other)]]
        for patch in mesh.patches
        if (other := _neighbour_rank(patch)) is not None and processor_faces
    }


def _grown(mesh: PolyMesh, rank: int, marks: Mask, processor_faces: ProcessorFaces) -> Mask:
    """Return the marked cells with one more layer, which includes the owners of these processor faces."""
    grown = _with_one_layer(mesh, marks)
    for faces in _shared_faces(mesh, rank, processor_faces).values():
        grown[mesh.owner[faces]] = True
    return grown


def _piece(
    mesh: PolyMesh,
    topology: BoundaryTopology,
    in_submesh: Mask,
    selected: dict[str, Ints],
    shared_faces: dict[int, Ints],
    patches: dict[str, Patch],
    first_cell: int,
) -> _Piece:
    """Return one subdomain's piece of the sub-mesh. Patches that are not yet in `patches` are added to it."""
    has_owner = in_submesh[mesh.owner]
    has_neighbour = np.pad(in_submesh[mesh.neighbour], (0, len(mesh.owner) - len(mesh.neighbour)))
    faces = np.flatnonzero(has_owner | has_neighbour)
    flipped = ~has_owner[faces]
    face_patches = np.where(has_owner & has_neighbour, _INTERNAL, list(patches).index(EXPOSED_PATCH))
    for patch in mesh.patches:
        if patch.kind != "processor":
            patches.setdefault(patch.name, patch)
            face_patches[patch.faces] = list(patches).index(patch.name)

    label = first_cell + np.cumsum(in_submesh) - 1
    neighbour = np.pad(mesh.neighbour, (0, len(mesh.owner) - len(mesh.neighbour)))[faces]
    offsets, corners = mesh.corners_of(faces, flipped)
    used, corners = np.unique(corners, return_inverse=True)
    zones = {name: label[cells[in_submesh[cells]]] for name, cells in mesh.zones.items()}
    owner = np.where(flipped, neighbour, mesh.owner[faces])
    beyond = mesh.across(faces, np.where(flipped, -1.0, 1.0))
    return _Piece(
        SubdomainAddressing(np.flatnonzero(in_submesh), faces, flipped, beyond, first_cell, topology),
        PolyMesh(mesh.points[used], offsets, corners, label[owner], label[neighbour], (), zones),
        face_patches[faces],
        {name: label[cells] for name, cells in selected.items()},
        {other: np.searchsorted(faces, shared) for other, shared in shared_faces.items()},
    )


def _with_one_layer(mesh: PolyMesh, marks: Mask) -> Mask:
    grown = marks.copy()
    owners = mesh.owner[: len(mesh.neighbour)]
    grown[mesh.neighbour[marks[owners]]] = True
    grown[owners[marks[mesh.neighbour]]] = True
    return grown


def _assembled(pieces: list[_Piece], patches: list[Patch], whole_cells: int) -> SubMesh:
    """Join the pieces at their processor faces, and order the faces: internal ones by owner, then patch by patch."""
    duplicate = len(patches)  # the patch index that marks the second copy of a processor face
    for rank, piece in enumerate(pieces):
        for other, indices in piece.processor_faces.items():
            piece.patches[indices] = _INTERNAL if rank < other else duplicate
            piece.mesh.neighbour[indices] = pieces[other].mesh.owner[pieces[other].processor_faces[rank]]
    unordered = _concatenated([piece.mesh for piece in pieces])
    face_patches = np.concatenate([piece.patches for piece in pieces])
    is_internal = face_patches == _INTERNAL
    order = np.lexsort((unordered.neighbour * is_internal, unordered.owner * is_internal, face_patches))
    order = order[face_patches[order] != duplicate]

    internal = int(is_internal.sum())
    sizes = np.bincount(face_patches[order[internal:]], minlength=len(patches))
    starts = internal + np.cumsum(sizes) - sizes
    new_patches = (replace(patch, start=int(starts[i]), size=int(sizes[i])) for i, patch in enumerate(patches))
    offsets, corners = unordered.corners_of(order)
    mesh = PolyMesh(
        unordered.points,
        offsets,
        corners,
        unordered.owner[order],
        unordered.neighbour[order[:internal]],
        tuple(new_patches),
        unordered.zones,
    )
    selected = _joined([piece.selected for piece in pieces])
    whole = mesh if len(pieces) == 1 else _with_points_merged(mesh)
    return SubMesh(whole, selected, whole_cells, tuple(piece.addressing for piece in pieces), order)


def _concatenated(meshes: list[PolyMesh]) -> PolyMesh:
    """Return a mesh with the faces of all the meshes, one after another."""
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
    """Merge the subdomains' copies of the points on processor patches, which agree but for round-off."""
    if not len(mesh.points):
        return mesh
    pairs = KDTree(mesh.points).query_pairs(1e-9 * np.ptp(mesh.points, axis=0).max(), output_type="ndarray")
    first_copy = np.arange(len(mesh.points))
    np.minimum.at(first_copy, pairs[:, 1], pairs[:, 0])
    used, corners = np.unique(first_copy[mesh.corners], return_inverse=True)
    return replace(mesh, points=mesh.points[used], corners=corners)


def whole_mesh(subdomains: Subdomains) -> PolyMesh:
    """Reconstruct a decomposed mesh. Its processorCyclic patches are not rejoined."""
    everything = CellSelection(None, np.outer([-1, 1], [FARTHEST_POINT] * 3))
    mesh = extract_submesh(subdomains, {"all": everything}).mesh
    return replace(mesh, patches=tuple(patch for patch in mesh.patches if patch.name != EXPOSED_PATCH))
