"""The cells near the cores as a graph, whose edges are the faces that air can cross.

It is built one subdomain at a time. A cell's label in the whole mesh is its own, plus the cells of all lower ranks.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Ints, Mask

CANDIDATES = 8  # so many of the nearest coupled faces are searched for a face's other side
OPPOSITE = -0.5  # two faces look at each other if the cosine between their normals is below this
TOUCHING = 0.05  # and they touch if their planes are less than this fraction of their size apart


@dataclass(frozen=True, eq=False)
class CellGraph:
    """Cells and the open faces between them. The first three arrays are by cell, and the others by face."""

    labels: Ints  # in the whole mesh, ascending
    centres: Array  # approximate, in m
    is_at_opening: Mask  # whether the cell has a face on an inlet or an outlet
    ends: Ints  # the indices of the two cells, with the axes (end, face)
    faces: Ints  # the label in the whole mesh, counted through the ranks as for cells
    areas: Array  # area vectors from the first cell to the second, in m²
    face_centres: Array
    is_baffle: Mask  # whether the face is on a cyclic baffle, such as a fan or a grille

    def marked(self, labels: Ints) -> Mask:
        """Return a mask of the cells that have these labels."""
        return np.isin(self.labels, labels)

    def with_faces(self, kept: Mask) -> "CellGraph":
        """Return the graph of these faces, and of the cells beside them."""
        faces = np.flatnonzero(kept)
        ends = self.ends[:, faces]
        is_used = np.zeros(len(self.labels), bool)
        is_used[ends] = True
        return CellGraph(
            self.labels[is_used],
            self.centres[is_used],
            self.is_at_opening[is_used],
            (np.cumsum(is_used, dtype=np.int32) - 1)[ends],
            self.faces[faces],
            self.areas[faces],
            self.face_centres[faces],
            self.is_baffle[faces],
        )


def is_coupled(patch: Patch) -> bool:
    """Return whether the mesh goes on behind a patch: on another rank, or beyond a cyclic baffle or an interface."""
    return patch.kind.startswith(("processor", "cyclic"))


def cell_graph(
    meshes: Iterable[PolyMesh], is_wanted: Callable[[Array], Mask], is_opening: Callable[[Patch], bool]
) -> CellGraph:
    """Return the graph of the cells whose centres are wanted, with one more layer of cells around them.

    Coupled patches are joined where their faces lie against each other, so a periodic pair stays apart.
    """
    cells: list[tuple[Ints, Array, Mask]] = []
    inner: list[tuple[Ints, Ints, Ints, Array, Array, Mask]] = []
    coupled: list[tuple[Ints, Ints, Array, Array, Mask]] = []
    first_label = first_face = first_index = 0
    for mesh in meshes:
        centres = _rough_centres(mesh)
        is_kept = is_wanted(centres)
        faces = np.flatnonzero(is_kept[mesh.owner[: len(mesh.neighbour)]] | is_kept[mesh.neighbour])
        outer = _faces_on(mesh, is_coupled)
        for labels in (mesh.owner[faces], mesh.neighbour[faces], mesh.owner[outer]):
            is_kept[labels] = True
        index = first_index + np.cumsum(is_kept, dtype=np.int32) - 1
        is_at_opening = np.zeros(mesh.cell_count, bool)
        is_at_opening[mesh.owner[_faces_on(mesh, is_opening)]] = True

        cells.append((first_label + np.flatnonzero(is_kept), centres[is_kept], is_at_opening[is_kept]))
        ends = index[mesh.owner[faces]], index[mesh.neighbour[faces]]
        inner.append((*ends, first_face + faces, *mesh.face_geometry(faces), np.zeros(len(faces), bool)))
        is_baffle = np.isin(outer, _faces_on(mesh, lambda patch: patch.kind in ("cyclic", "processorCyclic")))
        coupled.append((index[mesh.owner[outer]], first_face + outer, *mesh.face_geometry(outer), is_baffle))
        first_label += mesh.cell_count
        first_face += len(mesh.owner)
        first_index += int(is_kept.sum())

    inner.append(_joined(*map(np.concatenate, zip(*coupled, strict=True))))
    first, second, faces, face_centres, areas, is_baffle = map(np.concatenate, zip(*inner, strict=True))
    labels, centres, is_at_opening = map(np.concatenate, zip(*cells, strict=True))
    return CellGraph(labels, centres, is_at_opening, np.array([first, second]), faces, areas, face_centres, is_baffle)


def _faces_on(mesh: PolyMesh, is_chosen: Callable[[Patch], bool]) -> Ints:
    return np.concatenate([np.zeros(0, int), *(patch.faces for patch in mesh.patches if is_chosen(patch))])


def _rough_centres(mesh: PolyMesh) -> Array:
    """Return each cell's approximate centre, from the middle of one diagonal of each of its faces."""
    starts = mesh.offsets[:-1]
    middles = mesh.points[mesh.corners[starts]]
    middles += mesh.points[mesh.corners[starts + np.diff(mesh.offsets) // 2]]
    return mesh.rough_centres(middles) / 2


def _joined(
    owners: Ints, labels: Ints, centres: Array, areas: Array, is_baffle: Mask
) -> tuple[Ints, Ints, Ints, Array, Array, Mask]:
    """Return an edge from each coupled face to the nearest one that lies against it.

    Both sides give an edge, so each has half of its face's area.
    """
    if not len(owners):
        return owners, owners, labels, centres, areas, is_baffle
    sizes = np.linalg.norm(areas, axis=1)
    normals = areas / sizes[:, None]
    distances, nearest = KDTree(centres).query(centres, min(CANDIDATES, len(owners) + 1))
    nearest = np.minimum(nearest, len(owners) - 1)  # a missing neighbour is infinitely far away
    is_opposite = np.einsum("fk,fck->fc", normals, normals[nearest]) < OPPOSITE
    lengths = np.sqrt(np.maximum(sizes[:, None], sizes[nearest]))
    apart = np.abs(np.einsum("fk,fck->fc", normals, centres[nearest] - centres[:, None]))
    is_against = is_opposite & (distances < lengths) & (apart < TOUCHING * lengths)
    faces = np.flatnonzero(is_against.any(axis=1))
    partners = nearest[faces, is_against[faces].argmax(axis=1)]
    return owners[faces], owners[partners], labels[faces], centres[faces], areas[faces] / 2, is_baffle[faces]
