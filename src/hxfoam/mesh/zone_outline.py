"""Finds the outline of a zone's face, and tells a real shape from the stair steps of a rectangle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull

from hxfoam.mesh.bent_zone import find_bent_frame, with_tubes
from hxfoam.mesh.frame import Frame, ZoneBoundary, measure_frame, outline_axes
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.projection import cell_extents, corner_points, thickness_map, usual_thickness
from hxfoam.mesh.shaped_frame import ShapedFrame, part_at
from hxfoam.mesh.zone_shape import is_flat
from hxfoam.physics.face_outline import FaceOutline
from hxfoam.physics.numerics import Array, Mask, floats, midpoints

PIXELS = 240  # along each side of a part
# The face ends where the zone has the first fraction of its usual depth, and is surely absent below the second.
# The first is a little under a half, which every second layer of a regular mesh would hit exactly.
EDGE_DEPTH, NO_DEPTH = 0.487, 0.097
# A face is a rectangle unless more than this fraction of it is missing.
LEAST_MISSING = 0.002
# Stair steps reach one cell into a rectangle. This margin on that allows for the pixels and for unequal cells.
STEP_MARGIN = 1.1
# Snapping may cut half a cell off a corner. A smooth face must lack more than this fraction of one.
CHAMFER = 0.6


@dataclass(frozen=True, eq=False)
class _PartImage:
    """A flat part's thickness, seen along its normal, as a fraction of its usual thickness."""

    axes: Array
    edges: tuple[Array, Array]  # of the pixels along axes[1] and axes[2], in m
    thickness: Array

    @cached_property
    def is_face(self) -> Mask:
        return self.thickness > EDGE_DEPTH

    @cached_property
    def cover(self) -> Array:
        """The fraction of each pixel that belongs to the face. Only the pixels at its edge are partly covered."""
        is_inner = ndimage.binary_erosion(self.is_face, border_value=1)
        return np.where(is_inner, 1.0, self.thickness.clip(0, 1) * ndimage.binary_dilation(self.is_face))

    def occupied(self, axis: int) -> slice:
        """Return the pixels from the first to the last that the face reaches, along `axes[axis]`."""
        first, last = np.flatnonzero(self.cover.max(axis=2 - axis) > NO_DEPTH)[[0, -1]]
        return slice(first, last + 1)

    def is_rectangle(self, cell_size: Array) -> bool:
        """Return whether the face is a rectangle in the core's axes or in any others, apart from stair steps.

        `cell_size` is the cells' extent along the width and along the height, in m.
        """
        places = np.stack(np.meshgrid(*map(midpoints, self.edges), indexing="ij"), axis=-1)
        pixel_area = float(np.diff(self.edges[0][:2])[0] * np.diff(self.edges[1][:2])[0])
        rim = places[self.is_face & ~ndimage.binary_erosion(self.is_face)]
        hull = ConvexHull(rim, qhull_options="QJ")
        is_convex = hull.volume <= pixel_area * self.is_face.sum()
        tightest = outline_axes(np.pad(rim[hull.vertices], ((0, 0), (1, 0))), np.eye(3)[0])[1:, 1:]
        for turn in (np.eye(2), tightest):
            turned = places @ turn.T
            low, high = (rim @ turn.T).min(axis=0), (rim @ turn.T).max(axis=0)
            inset = np.minimum(turned - low, high - turned)  # from the sides of the bounding rectangle
            steps = STEP_MARGIN * (np.abs(turn) @ cell_size)
            missing = np.sum((self.thickness < NO_DEPTH) & np.all(inset > steps, axis=-1))
            if is_convex:  # it has no steps, so any corner counts that is larger than a snapped mesh cuts off
                corners = ndimage.label(~self.is_face & np.all(inset > 0, axis=-1))[0]
                largest = np.bincount(corners.ravel())[1:].max(initial=0)
                missing = max(missing, largest * (largest * pixel_area > CHAMFER * cell_size.prod()))
            if missing <= LEAST_MISSING * self.is_face.sum():
                return True
        return False


def find_shaped_frame(
    mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array, has_tubes: bool = True
) -> ShapedFrame | None:
    """Return the frame of a zone that is bent or whose face is no rectangle. A plain box has none, nor has a ring.

    `axes` are the directions of the air and of the tubes. Unless it `has_tubes`, a bent zone's width is along its fold.
    """
    frame: Frame
    if bent := find_bent_frame(mesh, cells, rim, axes[0]):
        frame = (with_tubes(bent, axes[1]) if has_tubes else None) or bent
    elif is_flat(cells, rim, axes[0]):
        frame = measure_frame(mesh, cells, rim, axes)
    else:
        return None
    frame = with_outline(mesh, cells, frame)
    return frame if isinstance(frame, ShapedFrame) else None


def with_outline(mesh: PolyMesh, cells: Cells, frame: Frame) -> Frame:
    """Return the frame around the outline of the zone's face, or `frame` itself if that face is a rectangle."""
    points = corner_points(mesh, cells, np.flatnonzero(cells.others < 0))
    extent = np.ptp(points @ frame.axes.T, axis=0)
    if cells.volumes.sum() > (1 - LEAST_MISSING) * extent.prod():
        return frame
    bend_axis, joined = (frame.bend_axis, frame.joined) if isinstance(frame, ShapedFrame) else (1, ())
    fold_axis = 3 - bend_axis
    along_fold = points @ frame.axes[fold_axis]
    fold_edges = np.linspace(along_fold.min(), along_fold.max(), PIXELS + 1)
    parts = part_at(frame, cells.centres)
    images = [
        _image(mesh, cells, parts == index, part.axes, fold_axis, fold_edges) for index, part in enumerate(frame.parts)
    ]

    # All parts must also reach equally far along the fold.
    spans = floats([fold_edges[[own.start, own.stop]] for own in (image.occupied(fold_axis) for image in images)])
    sizes = floats([[np.quantile(cell_extents(cells, axis), 0.9) for axis in image.axes[1:]] for image in images])
    are_level = np.ptp(spans, axis=0).max() <= STEP_MARGIN * sizes[0, fold_axis - 1]
    if are_level and all(image.is_rectangle(size) for image, size in zip(images, sizes, strict=True)):
        return frame
    volumes = np.bincount(parts, cells.volumes)
    centres = [
        np.average(cells.centres, axis=0, weights=cells.volumes * (parts == index)) for index in range(len(images))
    ]
    outlined, outline = _unfolded(images, volumes, floats(centres), bend_axis)
    return replace(ShapedFrame.of(outlined, bend_axis, joined), outline=outline)


def _image(mesh: PolyMesh, cells: Cells, is_own: Mask, axes: Array, fold_axis: int, fold_edges: Array) -> _PartImage:
    """Return the image of the part that has the cells `is_own`."""
    entries = np.flatnonzero(is_own[cells.members] & ~(is_own[cells.others] & (cells.others >= 0)))
    along_bend = corner_points(mesh, cells, entries) @ axes[3 - fold_axis]
    bend_edges = np.linspace(along_bend.min(), along_bend.max(), PIXELS + 1)
    edges = (fold_edges, bend_edges) if fold_axis == 1 else (bend_edges, fold_edges)
    thickness = thickness_map(mesh, cells, entries, axes, edges)
    return _PartImage(axes, edges, thickness / usual_thickness(thickness))


def _unfolded(
    images: list[_PartImage], volumes: Array, centres: Array, bend_axis: int
) -> tuple[list[Frame], FaceOutline]:
    """Return the box around each part's face, and the outline of those faces side by side."""
    on_fold = [image.occupied(3 - bend_axis) for image in images]
    common = slice(min(own.start for own in on_fold), max(own.stop for own in on_fold))
    parts = []
    covers = []
    widths = []
    for image, volume, centre in zip(images, volumes, centres, strict=True):
        crop = (image.occupied(1), common) if bend_axis == 1 else (common, image.occupied(2))
        y, z = (edges[own.start : own.stop + 1] for edges, own in zip(image.edges, crop, strict=True))
        cover = image.cover[crop]
        depth = volume / (cover.mean() * np.ptp(y) * np.ptp(z))
        origin = floats([centre @ image.axes[0] - depth / 2, y[0], z[0]]) @ image.axes
        parts.append(Frame(origin, image.axes, floats([depth, np.ptp(y), np.ptp(z)])))
        covers.append(cover)
        widths.append(np.diff((y, z)[bend_axis - 1]))
    round_bend = np.concatenate([[0], np.cumsum(np.concatenate(widths))])
    on_face = [round_bend / round_bend[-1], np.linspace(0, 1, common.stop - common.start + 1)]
    y, z = on_face if bend_axis == 1 else on_face[::-1]
    return parts, FaceOutline(y, z, np.concatenate(covers, bend_axis - 1))
