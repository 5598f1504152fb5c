"""Splits a zone that is bent about one axis, such as a V, an L, a U or a W, into flat parts.

1. The fold is the direction along which the zone has one section.
2. The centre line of that section gives a first chain of parts.
3. The parts are fitted to the zone's front and back, and those that lie in one plane are merged.
4. Pieces that do not touch, such as the two slabs of a V, are chained by their nearest ends.
"""

from dataclasses import replace
from itertools import combinations, groupby, pairwise, product

import numpy as np
from scipy import sparse

from hxfoam.mesh.centre_line import centre_lines
from hxfoam.mesh.flat_parts import OpenFaces, Part
from hxfoam.mesh.frame import Frame, ZoneBoundary, axes_from
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.projection import cell_extents, corner_points, thickness_map, usual_thickness
from hxfoam.mesh.shaped_frame import ShapedFrame
from hxfoam.physics.numerics import Array, floats

# A zone is one flat slab if its cells' centres lie within this multiple of its mean thickness.
SLAB = 1.25
# The section's image has about so many pixels across the core's depth, within these limits along its longer side.
PIXELS_IN_DEPTH = 8
PIXELS = 100, 500
# The parts' normals must be square to the fold within this angle. The fold is found again if off by the second.
SQUARE, EXACT = np.radians(8), np.radians(0.01)
# Pieces are one core if they turn by an angle in this range, across a gap below this fraction of the shorter's length.
LEAST_TURN, MOST_TURN = np.radians(15), np.radians(172)
WIDEST_GAP = 0.75
# The parts must hold this fraction of the zone's volume, and their depths must be within this factor of their mean.
HELD = 0.95
DEPTH_FACTOR = 1.7
# A direction picks a side or an end if the cosine between the two is above this.
LEAST_COSINE = 0.1


def find_bent_frame(mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, air: Array | None) -> ShapedFrame | None:
    """Return the frame of a bent zone, or None if the zone is flat or cannot be split into flat parts.

    The direction `air` may be rough, and only picks the upstream side. The frame has its tubes along the fold, until
    `with_tubes` turns them.
    """
    if not rim.is_open.any() or _is_one_slab(cells, rim, air):
        return None
    possible = map(_axes_about, _principal_axes(cells, rim))
    axes = max(possible, key=lambda own: _prismatic_fraction(mesh, cells, rim, own))
    for _ in range(3):
        parts = _parts_about(mesh, cells, rim, axes)
        if len(parts) < 2:
            return None
        normals = floats([part.normal * part.area for part in parts])
        fold = np.linalg.svd(normals)[2][-1]
        if abs(fold @ axes[0]) > np.cos(EXACT):
            break
        axes = _axes_about(fold)
    if max(abs(part.normal @ axes[0]) for part in parts) > np.sin(SQUARE):
        return None
    if (chain := _chained(parts)) is None:
        return None
    mean_normal = np.average([part.normal for part in chain], axis=0, weights=[part.area for part in chain])
    if np.linalg.norm(mean_normal) < LEAST_COSINE:  # it is closed, as a ring is
        return None
    if air is not None and mean_normal @ air < 0:
        chain = [part.reversed() for part in chain[::-1]]
    frame = _on_its_cells(_frame_of(chain, axes[0], cells, rim), cells)
    return frame if _holds(frame, cells) else None


def with_tubes(frame: ShapedFrame, coolant: Array) -> ShapedFrame | None:
    """Return the frame with its width along the tubes: along the fold or round the bend, whichever `coolant` is nearer.

    Round the bend, the coolant flows towards the end that `coolant` points to. Return None if it points to neither.
    """
    coolant = coolant / np.linalg.norm(coolant)
    fold_axis = 3 - frame.bend_axis
    axis = fold_axis if abs(coolant @ frame.axes[fold_axis]) > np.cos(np.pi / 4) else frame.bend_axis
    if abs(cosine := coolant @ frame.axes[axis]) < LEAST_COSINE:
        return None
    parts = []
    for part in frame.parts:
        axes = axes_from(part.axes[0], np.sign(cosine) * part.axes[axis])
        size = part.size[[0, axis, 3 - axis]]
        parts.append(Frame(part.corners.mean(axis=0) - size / 2 @ axes, axes, size))
    bend_axis = 2 if axis == fold_axis else 1
    order = slice(None, None, 1 if parts[0].axes[bend_axis] @ frame.parts[0].axes[frame.bend_axis] > 0 else -1)
    return ShapedFrame.of(parts[order], bend_axis, frame.joined[order])


def _principal_axes(cells: Cells, rim: ZoneBoundary) -> Array:
    """Return the principal axes of the zone's volume, and then those of its faces' normals, as six rows."""
    arms = cells.centres - np.average(cells.centres, axis=0, weights=cells.volumes)
    areas = cells.face_areas[rim.entries]
    tensors = (arms.T * cells.volumes) @ arms, (areas.T / np.linalg.norm(areas, axis=1)) @ areas
    return np.concatenate([np.linalg.eigh(tensor)[1].T for tensor in tensors])


def _is_one_slab(cells: Cells, rim: ZoneBoundary, air: Array | None) -> bool:
    """Return whether the zone lies between two parallel planes, through which the air can pass.

    A bent zone does so too when it is seen along its fold, but offers the air little open area that way.
    """
    axes = _principal_axes(cells, rim)
    projected = np.abs(cells.face_areas[rim.entries] @ axes.T)
    thickness = 2 * cells.volumes.sum() / projected.sum(axis=0)
    is_slab = np.ptp(cells.centres @ axes.T, axis=0) < SLAB * thickness
    open_areas = projected[rim.is_open].sum(axis=0)
    is_crossed = open_areas > open_areas.max() / 2 if air is None else np.abs(axes @ air) > np.linalg.norm(air) / 2
    return bool(np.any(is_slab & is_crossed))


def _axes_about(fold: Array) -> Array:
    """Return axes of which the first is the fold, pointing up the mesh's axis that is nearest to it."""
    order = np.argsort(np.abs(fold).round(6), kind="stable")
    return axes_from(fold * np.sign(fold[order[-1]]), np.eye(3)[order[0]])


def _section(mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array, pixel: float) -> tuple[Array, Array, float]:
    """Return the zone's thickness along `axes[0]`, the corner of that image, and the side of its pixels in m."""
    points = corner_points(mesh, cells, rim.entries) @ axes[1:].T
    extent = np.ptp(points, axis=0)
    pixel = float(np.clip(pixel, extent.max() / PIXELS[1], extent.max() / PIXELS[0]))
    corner = points.min(axis=0) - pixel / np.pi  # so that no face of a regular mesh halves a pixel
    y, z = (corner[axis] + pixel * np.arange(extent[axis] // pixel + 3) for axis in (0, 1))
    return thickness_map(mesh, cells, rim.entries, axes, (y, z)), corner, pixel


def _prismatic_fraction(mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array) -> float:
    """Return the zone's mean thickness along `axes[0]` over its extent that way. It is 1 for a prism."""
    thickness = _section(mesh, cells, rim, axes, _mean_depth(cells, rim) / 3)[0]
    return float(np.sum(thickness**2) / thickness.sum() / np.ptp(corner_points(mesh, cells, rim.entries) @ axes[0]))


def _mean_depth(cells: Cells, rim: ZoneBoundary) -> float:
    """Return a first estimate of the core's depth, in m: twice its volume over its open area."""
    return float(2 * cells.volumes.sum() / np.linalg.norm(cells.face_areas[rim.entries[rim.is_open]], axis=1).sum())


def _parts_about(mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array) -> list[Part]:
    """Return the zone's flat parts, piece by piece, if its fold is `axes[0]`."""
    depth = _mean_depth(cells, rim)
    thickness, corner, pixel = _section(mesh, cells, rim, axes, depth / PIXELS_IN_DEPTH)
    width = usual_thickness(thickness)
    lines = [corner + line for line in centre_lines(thickness > width / 4, pixel, depth)]
    faces = OpenFaces.of(mesh, cells, rim, axes, width)
    return faces.fewest_parts(faces.first_parts(lines, depth))


def _chained(parts: list[Part]) -> list[Part] | None:
    """Return the parts as one chain with its normals on one side, or None unless its pieces are plainly one core."""
    chains = [list(own) for _, own in groupby(parts, lambda part: part.piece)]
    while len(chains) > 1:
        both_ways = [(chain, [part.reversed() for part in chain[::-1]]) for chain in chains]
        joints = (
            (float(np.linalg.norm(one[-1].ends[1] - other[0].ends[0])), pair, one, other)
            for pair in combinations(range(len(chains)), 2)
            for one, other in product(*(both_ways[index] for index in pair))
        )
        gap, pair, one, other = min(joints, key=lambda joint: joint[0])
        shorter = min(one[-1].length, other[0].length)
        if gap > WIDEST_GAP * shorter or not np.cos(MOST_TURN) < one[-1].normal @ other[0].normal < np.cos(LEAST_TURN):
            return None
        chains = [one + other, *(chain for index, chain in enumerate(chains) if index not in pair)]
    return chains[0]


def _frame_of(chain: list[Part], fold: Array, cells: Cells, rim: ZoneBoundary) -> ShapedFrame:
    """Return the frame of a chain of parts, each a box with its own area and the zone's extent along the fold.

    That extent follows from the second moment of the volume, as a flat zone's does: ∫x² dV = V·size²/12. The depths
    are scaled so that the boxes have the zone's volume.
    """
    middle = np.average(cells.centres @ fold, weights=cells.volumes)
    arms = cells.face_centres[rim.entries] @ fold - middle
    width = np.sqrt(4 * abs(arms**3 @ (cells.face_areas[rim.entries] @ fold)) / cells.volumes.sum())
    to_volume = cells.volumes.sum() / sum(part.depth * part.area for part in chain)
    frames = []
    for part in chain:
        axes = axes_from(part.normal - fold * (part.normal @ fold), fold)
        size = floats([part.depth * to_volume, width, part.area / width])
        frames.append(Frame(part.centre + (middle - part.centre @ fold) * fold - size / 2 @ axes, axes, size))
    return ShapedFrame.of(frames, 2, tuple(one.piece == other.piece for one, other in pairwise(chain)))


def _on_its_cells(frame: ShapedFrame, cells: Cells) -> ShapedFrame:
    """Return the frame with each slab that touches no other centred on its cells, as a flat core's box is.

    The middle of its open faces lies elsewhere if a casing covers some of them.
    """
    index = frame.part_at(cells.centres)
    parts = list(frame.parts)
    for number, is_joined in enumerate(map(any, pairwise([False, *frame.joined, False]))):
        if not is_joined and np.any(index == number):
            part = parts[number]
            centre = np.average(cells.centres, axis=0, weights=cells.volumes * (index == number))
            along = (centre - part.corners.mean(axis=0)) @ part.axes[2]
            parts[number] = replace(part, origin=part.origin + along * part.axes[2])
    return ShapedFrame.of(parts, frame.bend_axis, frame.joined)


def _holds(frame: ShapedFrame, cells: Cells) -> bool:
    """Return whether the parts account for the zone: they hold its cells, are equally deep, and each is one piece."""
    index = frame.part_at(cells.centres)
    depths = floats([part.size[0] for part in frame.parts])
    if len(np.unique(index)) < len(depths) or np.abs(np.log(depths / frame.size[0])).max() > np.log(DEPTH_FACTOR):
        return False
    inner = cells.others >= 0
    links = sparse.coo_matrix((inner[inner], (cells.members[inner], cells.others[inner])), (len(index),) * 2)
    pieces = sparse.csgraph.connected_components(links, directed=False)[1]
    held = 0.0
    for number, part in enumerate(frame.parts):
        is_own = index == number
        reach = (part.size[0] + cell_extents(cells, part.axes[0])[is_own]) / 2
        is_held = np.abs(part.local(cells.centres[is_own])[:, 0] - part.size[0] / 2) < reach
        held += np.bincount(pieces[is_own], cells.volumes[is_own] * is_held).max()
    return bool(held > HELD * cells.volumes.sum() and frame.size[frame.bend_axis] > 2 * frame.size[0])
