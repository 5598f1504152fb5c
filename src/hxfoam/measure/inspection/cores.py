"""Inspects the cores in a mesh: their layers of cells, their open sides, and the leak paths round them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from hxfoam.measure.inspection.cell_graph import cell_graph, is_coupled
from hxfoam.measure.inspection.leak_paths import Leaks, Slab, bounds_of, find_leaks, in_window
from hxfoam.measure.views.surfaces import triangles_of
from hxfoam.mesh.frame import ZoneBoundary, find_zone_boundary
from hxfoam.mesh.polymesh import Cells, Patch, PolyMesh
from hxfoam.mesh.shaped_frame import part_areas
from hxfoam.mesh.submesh import SubMesh
from hxfoam.mesh.zone_shape import Placement
from hxfoam.physics.numerics import Array, Ints, Mask


@dataclass(frozen=True, eq=False)
class CoreInspection:
    """What the mesh tells about one core. Areas are those in the mesh, in m², even if that has half of the core."""

    placement: Placement
    cells: int
    centre: Array  # of its cells, in m
    layers: float
    face_area: float
    open_side_fraction: float  # of the area of its sides, once any seal is in
    exposed_side_fraction: float  # the same, without the sides that lie against another core or a periodic patch
    sealed_area: float  # of the sides that are open in the mesh, and that hxfoam closes
    open_sides: Array  # the triangles of those open faces, with the axes (triangle, corner, coordinate)
    leaks: Leaks

    @property
    def leak_fraction(self) -> float:
        return self.leaks.area / self.face_area


def inspect_cores(
    submesh: SubMesh,
    placements: Mapping[str, Placement],
    meshes: Iterable[PolyMesh],
    is_opening: Callable[[Patch], bool],
    walls: Iterable[Ints] = (),
) -> dict[str, CoreInspection]:
    """Inspect each core, by its name.

    `meshes` are the subdomains that the sub-mesh was taken from, `is_opening` tells an inlet or an outlet from other
    patches, and `walls` are the sub-mesh's internal faces that hxfoam closes.
    """
    mesh = submesh.mesh
    in_cores = np.zeros(mesh.cell_count + len(mesh.owner) - len(mesh.neighbour), bool)
    in_cores[np.concatenate([submesh.selected[name] for name in placements])] = True
    is_wall = np.zeros(len(mesh.owner), bool)
    for faces in walls:
        is_wall[faces] = True
    zones = {name: _Zone.of(mesh, submesh.selected[name], placement, is_wall) for name, placement in placements.items()}
    labels = _whole_labels(submesh)
    slabs = [zone.slab(labels) for zone in zones.values()]
    bounds = bounds_of(slabs)
    leaks = find_leaks(cell_graph(meshes, lambda centres: in_window(bounds, centres), is_opening), slabs)
    return {name: zones[name].inspection(own, is_opening, in_cores) for name, own in zip(zones, leaks, strict=True)}


def _whole_labels(submesh: SubMesh) -> Ints:
    """Return the label in the whole mesh of each cell of a sub-mesh."""
    firsts = np.cumsum([0, *(one.topology.cell_count for one in submesh.addressing)])
    return np.concatenate([first + one.cells for first, one in zip(firsts, submesh.addressing, strict=False)])


@dataclass(frozen=True, eq=False)
class _Zone:
    """A core's cells, with every face around them taken as open, so that a wall too is on its front, back or sides."""

    mesh: PolyMesh
    cells: Cells
    rim: ZoneBoundary
    placement: Placement
    is_sealed: Mask  # whether hxfoam closes a face of the rim

    @classmethod
    def of(cls, mesh: PolyMesh, labels: Ints, placement: Placement, is_wall: Mask) -> "_Zone":
        cells = mesh.cells(labels)
        rim = find_zone_boundary(mesh, cells, np.ones(len(mesh.owner) - len(mesh.neighbour), bool))
        return cls(mesh, cells, rim, placement, is_wall[cells.faces[rim.entries]])

    @cached_property
    def _beyond(self) -> Ints:
        """The cell outside each face of the rim, as `PolyMesh.across` gives it."""
        return self.mesh.across(self.cells.faces[self.rim.entries], self.cells.signs[self.rim.entries])

    @cached_property
    def _sides(self) -> tuple[Mask, Mask, Mask]:
        """The rim's faces on the front, on the back and on the sides. Only sides are ever sealed."""
        front, back, side = self.rim.sides(self.placement.frame)
        return front & ~self.is_sealed, back & ~self.is_sealed, side | self.is_sealed

    @property
    def face_area(self) -> float:
        return float(part_areas(self.placement.frame).sum())

    @property
    def layers(self) -> float:
        """The mean number of cells through the depth: the lesser of two counts, each of which errs upwards.

        The first is Σ (S·e)²/|S| / 2A, over the area vectors S of each cell's faces, with the air's direction e and the
        face area A. For cubes it is the depth over their size, however the core leans, but sheared cells add to it.
        The second is the number of cells on the shortest way from front to back, to which stair steps add.
        """
        cells = self.cells
        along = np.sum(cells.face_areas * self.placement.frame.normals(cells.face_centres), axis=1)
        by_size = np.sum(along**2 / np.linalg.norm(cells.face_areas, axis=1)) / (2 * self.face_area)

        front, back = (self.rim.entries[side] for side in self._sides[:2])
        inner = cells.others >= 0
        links = sparse.csr_array(
            (np.ones(inner.sum()), (cells.members[inner], cells.others[inner])), (len(cells.labels),) * 2
        )
        steps = csgraph.dijkstra(links, indices=np.unique(cells.members[front]), unweighted=True, min_only=True)
        return float(min(by_size, np.average(steps[cells.members[back]] + 1, weights=np.abs(along[back]))))

    def slab(self, whole_labels: Ints) -> Slab:
        """Return the core as the search for leak paths needs it."""
        frame = self.placement.frame
        is_inner = self._beyond < self.mesh.cell_count
        front, back, beside = (whole_labels[self._beyond[is_inner & side]] for side in self._sides)
        size = float(frame.size[1:].max()) if self._is_two_dimensional else self.face_area**0.5
        return Slab(frame, self.face_area, size, whole_labels[self.cells.labels], front, back, beside)

    @property
    def _is_two_dimensional(self) -> bool:
        return bool(self._on_patches(lambda patch: patch.kind == "empty").any())

    def _on_patches(self, is_chosen: Callable[[Patch], bool]) -> Mask:
        """Return which faces of the rim lie on the chosen patches."""
        faces = self.cells.faces[self.rim.entries]
        found = np.zeros(len(faces), bool)
        for patch in filter(is_chosen, self.mesh.patches):
            found |= (faces >= patch.start) & (faces < patch.start + patch.size)
        return found

    def inspection(self, leaks: Leaks, is_opening: Callable[[Patch], bool], in_cores: Mask) -> CoreInspection:
        """Return the findings. The planes that cut a half or a slice out of the real core are none of its sides."""
        cut = self.placement.cut
        entries = self.rim.entries
        is_side = self._sides[2] & ~self._on_patches(lambda patch: patch.kind == "empty")
        is_side &= ~self._on_patches(lambda patch: cut is not None and patch.name == cut.patch)
        areas = np.linalg.norm(self.cells.face_areas[entries], axis=1) * is_side
        whole = areas.sum() or 1.0
        is_inner = (self._beyond < self.mesh.cell_count) & ~self.is_sealed
        is_exposed = (is_inner & ~in_cores[self._beyond]) | self._on_patches(is_opening)
        is_open = is_side & (is_exposed | is_inner | self._on_patches(is_coupled))
        return CoreInspection(
            placement=self.placement,
            cells=len(self.cells.labels),
            centre=np.average(self.cells.centres, axis=0, weights=self.cells.volumes),
            layers=self.layers,
            face_area=self.face_area,
            open_side_fraction=float(areas[is_open].sum() / whole),
            exposed_side_fraction=float(areas[is_exposed].sum() / whole),
            sealed_area=float(areas[self.is_sealed].sum()),
            open_sides=triangles_of(self.mesh, self.cells.faces[entries[is_open]]),
            leaks=leaks,
        )
