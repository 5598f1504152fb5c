"""A core's local coordinate system (its frame), and how that is measured from a cell zone."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.physics.numerics import TINY, Array, Ints, Mask

ALONG_THE_AIR = 0.9  # the least cosine between the air's direction and the normal of a face that it crosses head-on


@dataclass(frozen=True, eq=False)
class Frame:
    """The box that a core occupies: its origin, axes and size in the mesh's coordinates."""

    origin: Array  # the lower corner of the inlet face, in m
    axes: Array  # unit vectors as rows: along the air flow, across the width, up the face
    size: Array  # depth, width and height, in m

    def local(self, points: Array) -> Array:
        """Return the points' coordinates in this frame, in m."""
        return (points - self.origin) @ self.axes.T

    def within(self, points: Array) -> Mask:
        """Return whether each point lies within the core along each of its axes, as an array of the same shape."""
        local = self.local(points)
        tolerance = 1e-6 * self.size
        return np.asarray((local > tolerance) & (local < self.size - tolerance))

    def normals(self, points: Array) -> Array:
        """Return the air's direction through the core at each point."""
        return np.broadcast_to(self.axes[0], points.shape)

    @property
    def parts(self) -> tuple["Frame", ...]:
        """The frames of the core's flat parts."""
        return (self,)

    @property
    def corners(self) -> Array:
        """The eight corners of the box, in the mesh's coordinates."""
        return self.origin + (np.indices((2, 2, 2)).reshape(3, -1).T * self.size) @ self.axes


def axes_from(air: Array, across: Array) -> Array:
    """Return a frame's orthonormal axes from the air's direction and a direction across the core's width."""
    along = air / np.linalg.norm(air)
    across = across - along * (across @ along)
    across = across / np.linalg.norm(across)
    return np.array([along, across, np.cross(along, across)])


def outline_axes(points: Array, normal: Array) -> Array:
    """Return axes along `normal` and along the edges of the smallest rectangle around the points, seen along it.

    One edge of that rectangle lies on an edge of the points' convex hull.
    """
    plane = axes_from(normal, np.eye(3)[np.argmin(np.abs(normal))])[1:]
    seen = points @ plane.T
    hull = seen[ConvexHull(seen).vertices]
    edges = np.roll(hull, -1, axis=0) - hull
    edges /= np.linalg.norm(edges, axis=1)[:, None]
    areas = np.ptp(hull @ edges.T, axis=0) * np.ptp(hull @ (edges[:, ::-1] * [-1, 1]).T, axis=0)
    return axes_from(normal, edges[np.argmin(areas)] @ plane)


@dataclass(frozen=True, eq=False)
class ZoneBoundary:
    """The faces that bound a cell zone."""

    entries: Ints  # indices into the per-face arrays of the zone's `Cells`
    beyond: Array  # the centre of the cell outside each face; for a boundary face, its own centre
    is_open: Mask  # whether air can cross the face
    normals: Array  # unit vectors out of the zone
    members: Ints  # the zone's cell at each face

    def sides(self, frame: Frame) -> tuple[Mask, Mask, Mask]:
        """Return masks of the open faces on the core's upstream face, on its downstream face, and on its sides."""
        is_last_step = self.last_steps(frame)
        side = self._beside(frame) & ~is_last_step
        is_ahead = np.where(is_last_step, self._cosines(frame) < 0, frame.local(self.beyond)[:, 0] < frame.size[0] / 2)
        upstream = self.is_open & ~side & is_ahead
        return upstream, self.is_open & ~side & ~upstream, side

    def last_steps(self, frame: Frame) -> Mask:
        """Return the faces of the front and back that lie beside the frame, where a leaning slab ends on a wall.

        They face along the air, and their cell has a wall but no face that is open sideways.
        """
        is_beside = self._beside(frame)
        is_along = np.abs(self._cosines(frame)) > ALONG_THE_AIR
        is_at_wall = np.isin(self.members, self.members[~self.is_open])
        return is_beside & is_at_wall & ~np.isin(self.members, self.members[is_beside & ~is_along])

    def _beside(self, frame: Frame) -> Mask:
        within = frame.within(self.beyond)
        return self.is_open & within[:, 0] & ~(within[:, 1] & within[:, 2])

    def _cosines(self, frame: Frame) -> Array:
        return np.sum(self.normals * frame.normals(self.beyond), axis=1)


def find_zone_boundary(mesh: PolyMesh, cells: Cells, open_boundary: Mask | None = None) -> ZoneBoundary:
    """Return the faces that bound these cells.

    Internal faces are open. `open_boundary` marks those of the mesh's boundary faces that are open too.
    """
    entries = np.flatnonzero(cells.others < 0)
    faces = cells.faces[entries]
    beyond = cells.face_centres[entries]
    is_open = faces < len(mesh.neighbour)
    outside, inverse = np.unique(mesh.across(faces[is_open], cells.signs[entries][is_open]), return_inverse=True)
    if len(outside):
        beyond[is_open] = mesh.cells(outside).centres[inverse]
    if open_boundary is not None:
        is_open[~is_open] = open_boundary[faces[~is_open] - len(mesh.neighbour)]
    areas = cells.face_areas[entries]
    normals = areas / (np.linalg.norm(areas, axis=1, keepdims=True) + TINY)
    return ZoneBoundary(entries, beyond, is_open, normals, cells.members[entries])


def measure_frame(mesh: PolyMesh, cells: Cells, boundary: ZoneBoundary, axes: Array) -> Frame:
    """Return the box that a zone fills.

    A zone with stair-stepped faces gets the box that has its volume, open frontal area and proportions.
    """
    corners = mesh.points[mesh.corners_of(cells.faces[boundary.entries])[1]] @ axes.T
    low = corners.min(axis=0)
    extent = np.ptp(corners, axis=0)
    volume = cells.volumes.sum()
    if volume > (1 - 1e-3) * np.prod(extent):
        return Frame(low @ axes, axes, extent)
    centre = np.average(cells.centres, axis=0, weights=cells.volumes)
    # By the divergence theorem, ∫x² dV is the flux of x³/3 out of the zone; a box has ∫x² dV = V·size²/12.
    from_centre = (cells.face_centres[boundary.entries] - centre) @ axes.T
    areas = cells.face_areas[boundary.entries] @ axes.T
    size = np.sqrt(4 * np.abs(np.sum(from_centre**3 * areas, axis=0)) / volume)
    upstream, downstream, _ = boundary.sides(Frame(centre - size / 2 @ axes, axes, size))
    frontal_area = (areas[downstream, 0].sum() - areas[upstream, 0].sum()) / 2
    if frontal_area > 0.2 * size[1] * size[2]:
        size[1:] *= np.sqrt(frontal_area / (size[1] * size[2]))
    size[0] = volume / (size[1] * size[2])
    return Frame(centre - size / 2 @ axes, axes, size)
