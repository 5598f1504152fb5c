"""Coordinates over a zone's inlet face, in which its face maps are drawn. A bent zone is unrolled.

A zone's *rim* is the set of faces between it and the rest of the mesh. Its *front* is the part of the rim through which
air enters, and its *back* the part through which air leaves. *Bins* are the pixels of a face map.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from hxfoam.mesh.bins import Bins, face_bins, outline_bins, split_bins, uniform_bins
from hxfoam.mesh.frame import Frame, ZoneBoundary
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.shaped_frame import ShapedFrame, is_bent
from hxfoam.physics.numerics import Array, Mask, floats, midpoints

# A stepped surface's normal is the mean over this many faces around each.
NEAR_FACES = 24
# A surface is stepped if more than this fraction of its faces turn by over 45° from the nearest one.
STEPPED = 0.15


@dataclass(frozen=True, eq=False)
class FaceChart:
    """A zone's own coordinates. Each position is a row of depth, width and height, in m."""

    size: Array  # depth, width and height, in m
    front: Mask  # which faces of the rim are the inlet face; likewise the outlet face and the sides
    back: Mask
    side: Mask
    bins: Bins
    faces: Array  # the position of each face of each cell
    cells: Array  # the position of each cell
    through: Array  # the unit vector along the depth, in each cell
    frame: Frame | None = None  # None for a zone that cannot be split into flat parts

    @property
    def cover(self) -> Array | None:
        """The fraction of each bin that belongs to the face of a shaped core, or None for any other."""
        if not isinstance(self.frame, ShapedFrame):
            return None
        if self.frame.outline is None:
            return np.ones(self.bins.areas.shape)
        return self.frame.outline.cover_of(self.bins.y_edges, self.bins.z_edges)

    def parts(self) -> Iterator[tuple[Mask, Mask]]:
        """Yield the cells and the bins of each flat part of the zone."""
        if not isinstance(self.frame, ShapedFrame):
            yield np.ones(len(self.cells), bool), np.ones(self.bins.areas.shape, bool)
            return
        axis = self.frame.bend_axis
        joints = self.frame.part_edges[1:-1]
        middles = np.meshgrid(midpoints(self.bins.y_edges), midpoints(self.bins.z_edges), indexing="ij")[axis - 1]
        of_cells, of_bins = (np.searchsorted(joints, places) for places in (self.cells[:, axis], middles))
        for index in range(len(joints) + 1):
            yield of_cells == index, of_bins == index


def flat_chart(mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, frame: Frame) -> FaceChart:
    """Return the chart of a zone whose axes and size `frame` gives. A bent one is unfolded onto one flat face."""
    front, back, side = rim.sides(frame)
    corners = mesh.points[mesh.corners_of(cells.faces[rim.entries[front]])[1]]
    count = int(front.sum())
    if not isinstance(frame, ShapedFrame):
        bins = face_bins(frame.local(corners), count, frame.size)
    elif is_bent(frame):
        bins = split_bins(count, frame.size, frame.bend_axis, frame.part_edges)
    else:
        bins = outline_bins(frame.local(corners), count, frame.size)
    places = frame.local(cells.face_centres), frame.local(cells.centres)
    return FaceChart(frame.size, front, back, side, bins, *places, frame.normals(cells.centres), frame)


def bent_chart(cells: Cells, rim: ZoneBoundary, outflow: Array, tubes: Array | None) -> FaceChart:
    """Return the chart of a curved zone that cannot be split into flat parts, such as a ring, unrolled about one axis.

    `outflow` is the mass flow out of each face of each cell.

    Its width runs along that axis and its height around the bend, unless `tubes` follow the bend. Its area is the
    mean of its front and its back, and its depth is its volume over that.
    """
    front, back = _front_and_back(cells, rim, outflow)
    entries = rim.entries[front]
    normals = -_surface_normals(cells.face_centres[entries], cells.face_areas[entries])
    area = (_true_area(cells, rim, front) + _true_area(cells, rim, back)) / 2
    straight = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    along = cells.face_centres @ straight
    width = float(np.ptp(along))
    size = floats([cells.volumes.sum() / area, width, area / width])

    # Each front face's position around the bend follows from the fraction of the front's area that precedes it.
    projected_areas = np.abs(np.sum(cells.face_areas[entries] * normals, axis=1))
    angles, ranks = np.unique(_angles(cells.face_centres[entries], straight).round(6), return_inverse=True)
    in_line = np.bincount(ranks, projected_areas, len(angles))
    heights = (size[2] * (np.cumsum(in_line) - in_line / 2) / projected_areas.sum())[ranks]
    nearest = KDTree(cells.face_centres[entries]).query(cells.centres)[1]

    cell_places = np.column_stack([np.zeros(len(nearest)), cells.centres @ straight - along.min(), heights[nearest]])
    if tubes is not None and abs(tubes @ straight) < np.cos(np.pi / 4):
        size, cell_places = size[[0, 2, 1]], cell_places[:, [0, 2, 1]]
    side = rim.is_open & ~front & ~back
    bins = uniform_bins(len(entries), size)
    return FaceChart(size, front, back, side, bins, cell_places[cells.members], cell_places, normals[nearest])


def _front_and_back(cells: Cells, rim: ZoneBoundary, outflow: Array) -> tuple[Mask, Mask]:
    """Assign each open face to the front if most air around it enters, so that an eddy does not move the front."""
    entries = rim.entries[rim.is_open]
    centres = cells.face_centres[entries]
    areas = cells.face_areas[entries]
    near = KDTree(centres).query(centres, range(1, min(4 * NEAR_FACES, len(entries)) + 1))[1]
    same_way = np.einsum("ik,ijk->ij", areas, areas[near]) > 0
    front = np.zeros(len(rim.entries), bool)
    front[rim.is_open] = np.sum(outflow[entries][near] * same_way, axis=1) < 0
    return front, rim.is_open & ~front


def is_stepped(centres: Array, areas: Array) -> bool:
    """Tell whether these faces are the steps of a castellated surface."""
    normals = areas / np.linalg.norm(areas, axis=1)[:, None]
    nearest = KDTree(centres).query(centres, [min(2, len(centres))])[1][:, 0]
    return bool(np.mean(np.sum(normals * normals[nearest], axis=1) < np.cos(np.pi / 4)) > STEPPED)


def _surface_normals(centres: Array, areas: Array) -> Array:
    """Return each face's normal or, if the faces are steps, the normal of the surface that they approximate."""
    if not is_stepped(centres, areas):
        return areas / np.linalg.norm(areas, axis=1)[:, None]
    near = KDTree(centres).query(centres, range(1, min(NEAR_FACES, len(centres)) + 1))[1]
    summed = areas[near].sum(axis=1)
    return summed / np.linalg.norm(summed, axis=1)[:, None]


def _true_area(cells: Cells, rim: ZoneBoundary, side: Mask) -> float:
    areas = cells.face_areas[rim.entries[side]]
    return float(np.sum(areas * _surface_normals(cells.face_centres[rim.entries[side]], areas)))


def _angles(points: Array, axis: Array) -> Array:
    """Return the points' angles about an axis through their mean, counted from the widest gap between them."""
    first = np.cross(axis, np.eye(3)[np.argmin(np.abs(axis))])
    arms = points - points.mean(axis=0)
    angles = np.arctan2(arms @ np.cross(axis, first), arms @ first)
    rising = np.sort(angles)
    gaps = np.diff(rising, append=rising[0] + 2 * np.pi)
    return floats((angles - rising[np.argmax(gaps)] - gaps.max() / 2) % (2 * np.pi))
