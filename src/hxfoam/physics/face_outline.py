"""The outline of a core's face that is not a rectangle, such as a trapezoid, a disc, or one with a cut corner."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from hxfoam.physics.numerics import Array, Mask, floats

# A cell of which the face covers less than this fraction is outside it.
LEAST_COVER = 1e-4


@dataclass(frozen=True, eq=False)
class FaceOutline:
    """The part of its bounding rectangle that a face covers.

    Positions are fractions of that rectangle's width (y) and height (z), and areas are fractions of its area.
    """

    y_edges: Array  # of the pixels
    z_edges: Array
    cover: Array  # the fraction of each pixel that belongs to the face; axes (y, z)

    @cached_property
    def _summed(self) -> Array:
        """The face's area below and to the left of each corner of the pixels."""
        areas = self.cover * np.outer(np.diff(self.y_edges), np.diff(self.z_edges))
        return np.pad(areas.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    @property
    def fill(self) -> float:
        """The face's area."""
        return float(self._summed[-1, -1])

    def areas(self, y_edges: Array, z_edges: Array) -> Array:
        """Return the face's area in each cell of a grid."""
        corners = np.stack(np.meshgrid(y_edges.clip(0, 1), z_edges.clip(0, 1), indexing="ij"), axis=-1)
        summed = RegularGridInterpolator((self.y_edges, self.z_edges), self._summed)(corners)
        areas = np.diff(np.diff(summed, axis=0), axis=1)
        return np.where(areas > LEAST_COVER * np.outer(np.diff(y_edges), np.diff(z_edges)), areas, 0.0)

    def cover_of(self, y_edges: Array, z_edges: Array) -> Array:
        """Return the fraction of each cell that belongs to the face, on a grid of any size around the whole of it."""
        y, z = ((edges - edges[0]) / np.ptp(edges) for edges in (y_edges, z_edges))
        return self.areas(y, z) / np.outer(np.diff(y), np.diff(z))

    def area_below(self, z: Array) -> Array:
        """Return the fraction of the face's own area that lies below each height."""
        return floats(np.interp(z, self.z_edges, self._summed[-1] / self.fill))

    def height_above(self, fractions: Array) -> Array:
        """Return the heights below which these fractions of the face's own area lie: the inverse of `area_below`."""
        return floats(np.interp(fractions, self._summed[-1] / self.fill, self.z_edges))

    def contains(self, places: Array) -> Mask:
        """Return whether each position, a row of y and z, lies on the face."""
        rows = np.searchsorted(self.y_edges[1:-1], places[:, 0])
        columns = np.searchsorted(self.z_edges[1:-1], places[:, 1])
        return self.cover[rows, columns] > 0.5

    def mirrored(self, axis: int, at_start: bool) -> "FaceOutline":
        """Return the face joined to its mirror image at one end of its width (`axis` 0) or its height (1)."""
        edges = [self.y_edges, self.z_edges]
        widths = [np.diff(edges[axis]) / 2, np.diff(edges[axis])[::-1] / 2]
        halves = [self.cover, np.flip(self.cover, axis)]
        order = slice(None, None, -1 if at_start else 1)
        edges[axis] = np.concatenate([[0], np.cumsum(np.concatenate(widths[order]))[:-1], [1]])
        return FaceOutline(edges[0], edges[1], np.concatenate(halves[order], axis))
