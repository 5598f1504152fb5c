"""A zone's thickness along one direction, on a grid of pixels normal to that direction."""

import numpy as np

from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.physics.numerics import Array, Ints, floats


def corner_points(mesh: PolyMesh, cells: Cells, entries: Ints) -> Array:
    """Return the corners of these faces of the cells, in m."""
    return mesh.points[mesh.corners_of(cells.faces[entries])[1]]


def cell_extents(cells: Cells, direction: Array) -> Array:
    """Return each cell's extent along a unit vector, in m. It is exact for a parallelepiped."""
    arms = (cells.face_centres - cells.centres[cells.members]) @ direction
    return floats(np.bincount(cells.members, np.abs(arms), len(cells.labels)))


def thickness_map(mesh: PolyMesh, cells: Cells, entries: Ints, axes: Array, edges: tuple[Array, Array]) -> Array:
    """Return the mean thickness in m, along `axes[0]`, of the body that the faces `entries` enclose, in each pixel.

    The pixels have the evenly spaced `edges` along `axes[1]` and `axes[2]`, which must span
    the body. By the divergence theorem, the thickness is the sum of the heights of the faces above a point, each signed
    by the way it faces. Whether a face lies above a point follows from the edges to the point's left, so each edge adds
    a step to the rows that it crosses, and the steps are summed along the rows.
    """
    offsets, corners = mesh.corners_of(cells.faces[entries], cells.signs[entries] < 0)
    shape = np.array([len(edges[0]) - 1, len(edges[1]) - 1])
    low = floats([edges[0][0], edges[1][0]])
    starts = (mesh.points[corners] @ axes[1:].T - low) * shape / [np.ptp(edges[0]), np.ptp(edges[1])]
    ends = np.roll(starts, -1, axis=0)
    ends[offsets[1:] - 1] = starts[offsets[:-1]]
    heights = cells.face_centres[entries] @ np.cross(axes[1], axes[2])
    heights = np.repeat(heights - heights.mean(), np.diff(offsets))

    # Each edge is cut into pieces no longer than a pixel, so that a piece crosses two rows at most.
    counts = np.ceil(np.abs(ends - starts).max(axis=1) + 1e-6).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    steps = ((ends - starts) / counts[:, None])[edge]
    number = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    middles = starts[edge] + (number + 0.5)[:, None] * steps
    bottom, top = (middles[:, 1] + sign * np.abs(steps[:, 1]) / 2 for sign in (-1, 1))
    column = np.floor(middles[:, 0]).clip(0, shape[0] - 1).astype(int)
    row = np.floor(bottom).clip(0, shape[1] - 1).astype(int)
    in_row = np.minimum(top, row + 1) - bottom
    to_the_right = column + 1 - middles[:, 0]

    padded = tuple(shape + 1)
    jumps = np.zeros(np.prod(padded))
    for rows, rise in ((row, in_row), (row + 1, top - bottom - in_row)):
        for columns, fraction in ((column, to_the_right), (column + 1, 1 - to_the_right)):
            weights = -np.sign(steps[:, 1]) * rise * fraction * heights[edge]
            jumps += np.bincount(np.ravel_multi_index((columns, rows), padded), weights, len(jumps))
    return np.cumsum(jumps.reshape(padded), axis=0)[:-1, :-1]


def usual_thickness(thickness: Array) -> float:
    """Return the median of a `thickness_map`, weighted by volume."""
    values = np.sort(thickness[thickness > 0])
    return float(values[np.searchsorted(np.cumsum(values), values.sum() / 2)])
