"""Importing volume meshes with meshio. Their named groups become cell zones and patches."""

import contextlib
import io
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Ints

# The corners of each face, by meshio's cell type.
_FACES: dict[str, list[tuple[int, ...]]] = {
    "tetra": [(0, 1, 2), (0, 1, 3), (1, 2, 3), (0, 2, 3)],
    "pyramid": [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "wedge": [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}
_SURFACES = {"triangle": 3, "quad": 4, "polygon": None}  # the number of corners, by surface element
UNNAMED = "unnamed"  # the patch of the boundary faces that are in no group


@dataclass
class _Elements:
    """The faces of a file's cells, and its surface elements. The dictionaries are keyed by meshio's block index."""

    faces: list[Ints] = field(default_factory=list)  # their point labels, one row for each face
    owners: list[Ints] = field(default_factory=list)  # the cell of each of those faces
    surfaces: dict[int, Ints] = field(default_factory=dict)
    first_cells: dict[int, int] = field(default_factory=dict)
    cell_count: int = 0

    def add(self, index: int, block: Any) -> None:
        kind = block.type.rstrip("0123456789")
        first = self.cell_count
        if kind in _SURFACES:
            self.surfaces[index] = np.asarray(block.data)[:, : _SURFACES[kind]]
        elif kind in _FACES:
            self.faces += [np.asarray(block.data)[:, corners] for corners in _FACES[kind]]
            self.owners += [first + np.arange(len(block))] * len(_FACES[kind])
        elif kind == "polyhedron":
            self.faces += [np.asarray(face)[None] for cell in block.data for face in cell]
            self.owners += [np.array([first + i]) for i, cell in enumerate(block.data) for _ in cell]
        if kind in _FACES or kind == "polyhedron":
            self.first_cells[index] = first
            self.cell_count += len(block)

    def rows(self) -> Ints:
        """Return the point labels of all faces and then of all surface elements, padded with −1."""
        blocks = *self.faces, *self.surfaces.values()
        widest = max(block.shape[1] for block in blocks)
        return np.concatenate([np.pad(b, ((0, 0), (0, widest - b.shape[1])), constant_values=-1) for b in blocks])


def import_mesh(path: Path) -> PolyMesh:
    """Read a mesh file. Higher-order cells keep only their corners. Raises ValueError if it holds no usable mesh."""
    source = _read(path)
    elements = _Elements()
    for index, block in enumerate(source.cells):
        elements.add(index, block)
    if not elements.cell_count or source.points.shape[1] != 3:
        raise ValueError("it holds no volume cells; in Gmsh, every volume needs a Physical Volume")
    rows = elements.rows()
    owner = np.concatenate(elements.owners)
    face_ids = _face_ids(rows)
    zones, face_groups = _members(source, elements, face_ids[len(owner) :])
    return _assembled(np.asarray(source.points, float), rows[: len(owner)], owner, face_ids, zones, face_groups)


def _face_ids(rows: Ints) -> Ints:
    """Return an identifier for each row, which is the same for rows with the same points."""
    as_bytes = np.ascontiguousarray(np.sort(rows, axis=1)).view(f"V{rows.itemsize * rows.shape[1]}")
    return np.unique(as_bytes.ravel(), return_inverse=True)[1]


def _members(source: Any, elements: _Elements, surface_ids: Ints) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """Return the cells of each named group, and the identifiers of each named group's faces."""
    surfaces = elements.surfaces
    first = elements.first_cells
    starts = dict(zip(surfaces, np.cumsum([0, *map(len, surfaces.values())]), strict=False))
    zones = {}
    face_groups = {}
    for name, members in _groups(source).items():
        picked = {index: np.asarray(m, int) for index, m in enumerate(members) if m is not None and len(m)}
        if cells := [first[index] + m for index, m in picked.items() if index in first]:
            zones[name] = np.concatenate(cells)
        if sides := [surface_ids[starts[index] + m] for index, m in picked.items() if index in surfaces]:
            face_groups[name] = np.concatenate(sides)
    return zones, face_groups


def _read(path: Path) -> Any:
    import meshio

    with path.open("rb") as file:
        is_gmsh = file.read(200).lstrip().startswith((b"$MeshFormat", b"$Comments"))
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            return meshio.read(path, "gmsh" if is_gmsh else None)
    except (Exception, SystemExit) as error:  # meshio's readers raise what they like, or exit
        raise ValueError(
            f"meshio cannot read it: {error if isinstance(error, Exception) else 'wrong format'}"
        ) from None


def _groups(source: Any) -> dict[str, list[Any]]:
    """Return each group's members in each block, by name. Groups that have only numbers are named by them."""
    groups = {name: members for name, members in source.cell_sets.items() if not name.startswith("gmsh:")}
    if groups:
        return groups
    numbered = [
        key
        for key, data in source.cell_data.items()
        if all(np.asarray(d).dtype.kind in "iu" and np.ndim(d) == 1 for d in data)
    ]
    key = next((k for k in ("gmsh:physical", "cell_tags") if k in numbered), numbered[0] if numbered else None)
    titles = {(int(v[0]), int(v[1])): name for name, v in source.field_data.items() if np.shape(v) == (2,)}
    for index, (block, tags) in enumerate(zip(source.cells, source.cell_data.get(key, ()), strict=False)):
        for tag in np.unique(tags).tolist()[:1000]:
            for name in getattr(source, "cell_tags", {}).get(tag) or [titles.get((tag, block.dim), str(tag))]:
                members = groups.setdefault(name, [None] * len(source.cells))
                members[index] = np.union1d(
                    np.flatnonzero(tags == tag), () if members[index] is None else members[index]
                )
    return groups


def _assembled(
    points: Any, rows: Ints, owner: Ints, face_ids: Ints, zones: dict[str, Ints], face_groups: dict[str, Ints]
) -> PolyMesh:
    """Pair the cells' faces into internal faces, renumber the cells, and point each normal out of its owner."""
    cell_face_ids = face_ids[: len(owner)]
    uses = np.bincount(cell_face_ids, minlength=face_ids.max() + 1)
    if uses.max() > 2:
        raise ValueError("more than two cells share a face; is a volume in two groups, or written twice?")
    order = np.argsort(cell_face_ids, kind="stable")
    one, other = order[uses[cell_face_ids[order]] == 2].reshape(-1, 2).T
    new_label = _renumbered(owner[one], owner[other], int(owner.max()) + 1)
    owner = new_label[owner]
    one, other = np.where(owner[one] < owner[other], (one, other), (other, one))
    upper_triangular = np.lexsort((owner[other], owner[one]))
    boundary, patches = _in_patches(np.flatnonzero(uses[cell_face_ids] == 1), face_ids, face_groups, start=len(one))
    chosen = np.concatenate([one[upper_triangular], boundary])
    offsets = np.concatenate([[0], np.cumsum((rows[chosen] >= 0).sum(axis=1))])
    zones = {name: np.unique(new_label[cells]) for name, cells in zones.items()}
    mesh = PolyMesh(
        points, offsets, rows[chosen][rows[chosen] >= 0], owner[chosen], owner[other[upper_triangular]], patches, zones
    )
    return _with_outward_normals(mesh)


def _renumbered(one: Ints, other: Ints, count: int) -> Ints:
    """Return a new label for each of `count` cells, by reverse Cuthill–McKee on these pairs of neighbours."""
    graph = coo_matrix((np.ones(len(one), bool), (one, other)), (count, count)).tocsr()
    return np.argsort(reverse_cuthill_mckee(graph))


def _in_patches(
    boundary: Ints, face_ids: Ints, face_groups: dict[str, Ints], start: int
) -> tuple[Ints, tuple[Patch, ...]]:
    """Return the boundary faces sorted by patch, and the patches. `start` is the label of the first boundary face."""
    group = np.full(face_ids.max() + 1, len(face_groups))
    for index, members in enumerate(face_groups.values()):
        group[members] = index
    groups = group[face_ids[boundary]]
    sizes = np.bincount(groups, minlength=len(face_groups) + 1)
    places = zip([*face_groups, UNNAMED], start + np.cumsum(sizes) - sizes, sizes, strict=True)
    patches = tuple(Patch(name, "patch", int(first), int(size)) for name, first, size in places if size)
    return boundary[np.argsort(groups, kind="stable")], patches


def _with_outward_normals(mesh: PolyMesh) -> PolyMesh:
    """Return the mesh with each face's normal pointing out of its owner cell."""
    everything = np.arange(len(mesh.owner))
    centres, areas = mesh.face_geometry(everything)
    inward = np.einsum("ij,ij->i", areas, centres - mesh.rough_centres(centres)[mesh.owner]) < 0
    return replace(mesh, corners=mesh.corners_of(everything, inward)[1])
