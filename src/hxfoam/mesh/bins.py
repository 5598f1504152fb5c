"""A rectilinear grid over a core's face, for summing and averaging values from cells and faces of any shape."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt

from hxfoam.physics.numerics import Array, floats
from hxfoam.physics.planes import subdivided

MOST_BINS = 200  # along each side of the core's face
MOST_BINS_PER_FACE = 3  # a grid with more is not one that the faces follow


@dataclass(frozen=True, eq=False)
class Bins:
    """The rectangular bins of a core's face. Points are given in the core's frame, in m."""

    y_edges: Array  # across the width, in m
    z_edges: Array  # up the face, in m
    exact: bool  # whether each bin is exactly one face of the mesh

    @property
    def areas(self) -> Array:
        """The area of each bin, in m²."""
        return np.outer(np.diff(self.y_edges), np.diff(self.z_edges))

    def total(self, points: Array, values: Array) -> Array:
        """Return the sum of the values in each bin, as an array with the axes (y, z)."""
        shape = len(self.y_edges) - 1, len(self.z_edges) - 1
        rows = np.searchsorted(self.y_edges[1:-1], points[:, 1])
        columns = np.searchsorted(self.z_edges[1:-1], points[:, 2])
        return floats(np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1])).reshape(shape)

    def mean(self, points: Array, values: Array, weights: Array) -> Array:
        """Return the weighted mean of the values in each bin. An empty bin copies the nearest filled one."""
        weights = np.abs(weights) + 1e-30
        sums = self.total(points, values * weights)
        totals = self.total(points, weights)
        if totals.all():
            return sums / totals
        nearest = tuple(distance_transform_edt(totals == 0, return_distances=False, return_indices=True))
        return floats(sums[nearest] / totals[nearest])


def face_bins(corners: Array, count: int, size: Array) -> Bins:
    """Return the bins for `count` mesh faces with these corner points, on a core of `size` in m.

    If the faces form a rectilinear grid, each is one bin. Otherwise the bins are uniform.
    """
    y, z = _grid_lines(corners)
    if (len(y) - 1) * (len(z) - 1) == count and np.ptp(corners[:, 0]) < 1e-3 * size[0]:
        return Bins(y, z, True)
    return uniform_bins(count, size)


def outline_bins(corners: Array, count: int, size: Array) -> Bins:
    """Return the bins for `count` mesh faces with these corner points, which do not fill the rectangle of `size` in m.

    If the faces are a part of a rectilinear grid, the bins are that grid. Otherwise they are uniform.
    """
    y, z = _grid_lines(corners)
    spans_the_face = np.allclose([np.ptp(y), np.ptp(z)], size[1:], 1e-3)
    if spans_the_face and (len(y) - 1) * (len(z) - 1) <= MOST_BINS_PER_FACE * count:
        return Bins(y, z, False)
    return uniform_bins(count, size)


def split_bins(count: int, size: Array, axis: int, edges: Array) -> Bins:
    """Return bins like `uniform_bins`, but with a line at each of the `edges` along one axis, and no coarser."""
    uniform = uniform_bins(count, size)
    lines = [uniform.y_edges, uniform.z_edges]
    counts = np.ceil(np.diff(edges) / lines[axis - 1][1] - 1e-6).clip(1).astype(int)
    lines[axis - 1] = subdivided(edges, counts.tolist())
    return Bins(lines[0], lines[1], False)


def _grid_lines(corners: Array) -> tuple[Array, Array]:
    """Return the distinct positions of the points across the width and up the face."""
    y, z = (np.sort(corners[:, axis]) for axis in (1, 2))
    y, z = (values[np.concatenate([[True], np.diff(values) > 1e-5 * np.ptp(values)])] for values in (y, z))
    return y, z


def uniform_bins(count: int, size: Array) -> Bins:
    """Return square bins of about four faces each, for `count` mesh faces on a core of `size` in m."""
    side = 2 * np.sqrt(size[1] * size[2] / count)
    y, z = (np.linspace(0, size[axis], int(np.clip(round(size[axis] / side), 1, MOST_BINS)) + 1) for axis in (1, 2))
    return Bins(y, z, False)
