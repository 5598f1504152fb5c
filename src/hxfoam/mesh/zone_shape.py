"""How a cell zone differs from a whole, flat core: it may be bent, halved by a symmetry plane, or a 2D slice."""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.mesh.extrusion import ordered
from hxfoam.mesh.frame import Frame, ZoneBoundary
from hxfoam.mesh.polymesh import Cells, Patch, PolyMesh
from hxfoam.mesh.shaped_frame import ShapedFrame, outline_of
from hxfoam.physics.face_outline import FaceOutline
from hxfoam.physics.numerics import Array, Mask

SYMMETRY_KINDS = ("symmetry", "symmetryPlane")
# A mesh face points upstream if the cosine between its normal and the air's direction is below minus this.
FACING = 0.3
# A core's face is flat if this fraction of its area lies near one plane. The rest allows for a mitred edge.
FLAT_FRACTION = 0.75
# Near means within this many cell sizes, as stair steps are, or within this fraction of the zone's depth.
NEAR_CELLS = 0.75
NEAR_DEPTH = 0.25
# A plane is normal to an axis if the cosine between that axis and its normal is above this.
NORMAL_COSINE = 0.99


def is_flat(cells: Cells, boundary: ZoneBoundary, along: Array) -> bool:
    """Return whether the zone's upstream face is planar, apart from stair steps. `along` is the air's direction."""
    areas = cells.face_areas[boundary.entries]
    upstream = boundary.entries[boundary.is_open & (areas @ along < -FACING * np.linalg.norm(areas, axis=1))]
    if len(upstream) < 4:
        return True
    projected_areas = -cells.face_areas[upstream] @ along
    weights = projected_areas
    for _ in range(3):  # fit a plane, and refit it without the faces that are furthest from it
        from_centre = cells.face_centres[upstream] - np.average(cells.face_centres[upstream], axis=0, weights=weights)
        across = np.linalg.svd(from_centre - np.outer(from_centre @ along, along), full_matrices=False)[2][:2]
        roots = np.sqrt(weights)
        slopes = np.linalg.lstsq(roots[:, None] * from_centre @ across.T, roots * (from_centre @ along), rcond=1e-6)[0]
        distances = np.abs(from_centre @ along - from_centre @ across.T @ slopes) / np.sqrt(1 + slopes @ slopes)
        nearest = np.argsort(distances)
        distance = distances[
            nearest[np.searchsorted(np.cumsum(projected_areas[nearest]), FLAT_FRACTION * projected_areas.sum())]
        ]
        weights = projected_areas * (distances <= distance)
    cell_size = np.median(np.cbrt(cells.volumes[cells.members[upstream]]))
    return bool(distance <= max(NEAR_CELLS * cell_size, NEAR_DEPTH * cells.volumes.sum() / projected_areas.sum()))


@dataclass(frozen=True)
class SymmetryCut:
    """A symmetry plane, or an `empty` patch of a 2D case, on which a zone ends."""

    patch: str
    is_slice: bool  # whether the patch is of type `empty`
    axis: int  # the core's axis that is normal to it: 1 across the width, 2 up the face
    at_start: bool  # whether it lies at the low end of that axis


def find_cuts(mesh: PolyMesh, cells: Cells, frame: Frame) -> list[SymmetryCut]:
    """Return the symmetry and `empty` patches on the zone's sides. A patch that lies on two sides appears twice."""
    cuts = []
    for patch in mesh.patches:
        if patch.kind not in (*SYMMETRY_KINDS, "empty"):
            continue
        areas = cells.face_areas[_on_patch(cells, patch)] @ frame.axes.T
        normals = areas / np.linalg.norm(areas, axis=1)[:, None]
        cuts += [
            SymmetryCut(patch.name, patch.kind == "empty", axis, at_start)
            for axis in (1, 2)
            for at_start in (True, False)
            if np.any(normals[:, axis] * (-1 if at_start else 1) > NORMAL_COSINE)
        ]
    return cuts


def _on_patch(cells: Cells, patch: Patch) -> Mask:
    return (cells.faces >= patch.start) & (cells.faces < patch.start + patch.size)


@dataclass(frozen=True, eq=False)
class Placement:
    """Where a core's zone is, and which part of the core it represents.

    A half or a slice that carries the same fraction of both flows has the NTU and C_r of the whole core. So it is
    measured as the whole core: stretched by `factor` normal to its cut, with every flow multiplied by `factor`.
    """

    frame: Frame  # the frame of the zone as it is meshed
    cut: SymmetryCut | None = None
    factor: float = 1.0  # the core's size over the zone's, normal to the cut

    @property
    def whole_frame(self) -> Frame:
        """The frame of the whole core."""
        if self.cut and isinstance(self.frame, ShapedFrame):
            return self.frame.stretched(self.cut.axis, self.factor)
        stretch = np.where(np.arange(3) == (self.cut.axis if self.cut else 0), self.factor, 1.0)
        return replace(self.frame, size=self.frame.size * stretch)

    @property
    def outline(self) -> FaceOutline | None:
        """The outline of the whole core's face, or None for a rectangle."""
        outline = outline_of(self.frame)
        if outline is None or self.cut is None or self.cut.is_slice:
            return outline
        return outline.mirrored(self.cut.axis - 1, self.cut.at_start)

    def stretched(self, mesh: PolyMesh, back: bool = False) -> PolyMesh:
        """Return the mesh stretched until the zone is the whole core. With `back`, undo that stretching."""
        if self.cut is None:
            return mesh
        factor = 1 / self.factor if back else self.factor
        distances = (mesh.points - self.frame.origin) @ self.frame.axes[self.cut.axis]
        return replace(mesh, points=mesh.points + np.outer((factor - 1) * distances, self.frame.axes[self.cut.axis]))


def mirrored_mesh(mesh: PolyMesh, plane: Patch) -> PolyMesh:
    """Return the mesh joined to its mirror image in a planar patch. Zones and other patches include their images."""
    centres, areas = mesh.face_geometry(plane.faces)
    normal = areas.sum(axis=0) / np.linalg.norm(areas.sum(axis=0))
    distances = (mesh.points - centres[0]) @ normal
    on_plane = np.zeros(len(mesh.points), bool)
    on_plane[mesh.corners_of(plane.faces)[1]] = True
    if np.abs(distances[on_plane]).max() > 1e-5 * np.ptp(distances):
        raise ValueError(f"the patch {plane.name!r} is not one plane")
    image_point = np.arange(len(mesh.points)) + np.where(on_plane, 0, len(mesh.points))

    faces = len(mesh.owner)
    count = mesh.cell_count
    image_corners = mesh.corners_of(np.arange(faces), np.ones(faces, bool))[1]
    unordered = PolyMesh(
        points=np.concatenate([mesh.points, mesh.points - 2 * np.outer(distances, normal)]),
        offsets=np.concatenate([mesh.offsets, mesh.offsets[-1] + mesh.offsets[1:]]),
        corners=np.concatenate([mesh.corners, image_point[image_corners]]),
        owner=np.concatenate([mesh.owner, count + mesh.owner]),
        neighbour=np.zeros(0, int),
        patches=(),
    )
    inner = np.arange(len(mesh.neighbour))
    internal = np.concatenate([inner, plane.faces, faces + inner])
    neighbour = np.concatenate([mesh.neighbour, count + mesh.owner[plane.faces], count + mesh.neighbour])
    others = (patch for patch in mesh.patches if patch.name != plane.name)
    patches = {(patch.name, patch.kind): np.concatenate([patch.faces, faces + patch.faces]) for patch in others}
    zones = {name: np.concatenate([cells, count + cells]) for name, cells in mesh.zones.items()}
    return ordered(unordered, internal, neighbour, patches, zones)
