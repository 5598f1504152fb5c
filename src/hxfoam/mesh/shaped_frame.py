"""The frame of a core that is no plain box, because it is bent or its face is not a rectangle.

A bent core consists of flat *parts*. Its *fold* is the direction along which they meet. It is *unfolded* by laying its
parts side by side on one flat face, which the elements model then rates.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.mesh.frame import Frame
from hxfoam.physics.face_outline import FaceOutline
from hxfoam.physics.numerics import Array, Ints, Mask, floats

# Positions are kept this fraction of a part's length inside it, so that none falls into its neighbour's bins.
INSET = 1e-6
# A point halfway between two parts belongs to the first, whatever the round-off: each next is this much further.
TIE_BREAK = 1e-4
# Parts are separate slabs if they meet at more than this angle. Smaller angles are the facets of a rounded bend,
# and so is a part with less than this fraction of the largest one's height.
SHARP_FOLD = np.radians(50)
LEAST_SLAB = 0.25


def nearest_segment(points: Array, ends: Array) -> Ints:
    """Return the index of the line segment nearest to each point. `ends` has the axes (segment, end, coordinate).

    The segments are shortened a little, so that the wedge outside a corner is divided along its bisector.
    """
    nearest = np.zeros(len(points), int)
    least = np.full(len(points), np.inf)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    margin = 0.2 * lengths.min()
    for index, ((start, end), length) in enumerate(zip(ends, lengths, strict=True)):
        tangent = (end - start) / length
        along = np.clip((points - start) @ tangent, margin, length - margin)
        distances = np.linalg.norm(points - start - np.outer(along, tangent), axis=1) * (1 + TIE_BREAK * index)
        nearest[distances < least] = index
        least = np.minimum(least, distances)
    return nearest


@dataclass(frozen=True, eq=False)
class ShapedFrame(Frame):
    """A frame whose `size` and `local` coordinates are those of the unfolded core, and of the box around its outline.

    If the core is bent, `axes[0]` is its mean normal, and `origin` is such that the box has the core's centre.
    """

    flat_parts: tuple[Frame, ...]  # in the order of the unfolded face; one for a flat core
    bend_axis: int = 1  # the core's axis that runs round the bend: 1 along the tubes, 2 across them
    joined: tuple[bool, ...] = ()  # whether each part touches the next
    outline: FaceOutline | None = None  # None if the unfolded face is a rectangle

    @classmethod
    def of(
        cls, parts: list[Frame], bend_axis: int, joined: tuple[bool, ...], outline: FaceOutline | None = None
    ) -> "ShapedFrame":
        """Return the frame of these parts, which must have the same extent along the fold."""
        lengths = floats([part.size[bend_axis] for part in parts])
        size = np.average([part.size for part in parts], axis=0, weights=lengths)
        size[bend_axis] = lengths.sum()
        axes = np.tensordot(lengths, [part.axes for part in parts], 1)
        axes /= np.linalg.norm(axes, axis=1)[:, None]
        centre = np.average([part.corners.mean(axis=0) for part in parts], axis=0, weights=lengths)
        return cls(centre - size / 2 @ axes, axes, size, tuple(parts), bend_axis, joined, outline)

    @property
    def parts(self) -> tuple[Frame, ...]:
        return self.flat_parts

    @cached_property
    def part_edges(self) -> Array:
        """The positions along `bend_axis` at which each part begins and the last one ends, in m."""
        return np.cumsum([0.0, *(part.size[self.bend_axis] for part in self.parts)])

    @property
    def part_areas(self) -> Array:
        """The frontal area of each part, in m²."""
        edges = [floats([0, 1]), floats([0, 1])]
        edges[self.bend_axis - 1] = self.part_edges / self.part_edges[-1]
        fractions = self.outline.areas(*edges) if self.outline else np.outer(*map(np.diff, edges))
        return fractions.ravel() * self.size[1] * self.size[2]

    @property
    def slab_bounds(self) -> tuple[float, ...]:
        """The fractions of the height between which the slabs lie that are in parallel on the coolant, from 0 to 1.

        A core whose tubes run round its bend is one slab, and so is one that has a rounded bend.
        """
        normals = floats([part.axes[0] for part in self.parts])
        is_sharp = (np.sum(normals[1:] * normals[:-1], axis=1) < np.cos(SHARP_FOLD)) | ~np.array(self.joined, bool)
        heights = np.diff(self.part_edges)
        are_alike = heights.min() > LEAST_SLAB * heights.max()
        has_slabs = self.bend_axis == 2 and are_alike and (len(normals) == 2 or is_sharp.all())
        return tuple((self.part_edges / self.part_edges[-1]).tolist()) if has_slabs else (0.0, 1.0)

    @property
    def corners(self) -> Array:
        """The eight corners of the box around all parts, in the mesh's coordinates."""
        return envelope(self).corners

    def part_at(self, points: Array) -> Ints:
        """Return the index of the part that each point belongs to."""
        fold = self.axes[3 - self.bend_axis]
        onto_section = np.eye(3) - np.outer(fold, fold)
        centres = floats([part.corners.mean(axis=0) for part in self.parts])
        halves = floats([part.axes[self.bend_axis] * part.size[self.bend_axis] / 2 for part in self.parts])
        ends = np.stack([centres - halves, centres + halves], axis=1)
        return nearest_segment(points @ onto_section, ends @ onto_section)

    def normals(self, points: Array) -> Array:
        return floats([part.axes[0] for part in self.parts])[self.part_at(points)]

    def local(self, points: Array) -> Array:
        """Return the points' coordinates in the unfolded core, in m."""
        index, fractions = self._in_parts(np.atleast_2d(points))
        local = fractions * self.size
        along = np.clip(fractions[:, self.bend_axis], INSET, 1 - INSET)
        local[:, self.bend_axis] = self.part_edges[index] + along * np.diff(self.part_edges)[index]
        return local.reshape(points.shape)

    def within(self, points: Array) -> Mask:
        """Return whether each point lies inside the core along each axis. A part has no end where it joins another."""
        index, fractions = self._in_parts(points)
        is_past_start = fractions > INSET
        is_before_end = fractions < 1 - INSET
        is_past_start[:, self.bend_axis] |= np.array([False, *self.joined])[index]
        is_before_end[:, self.bend_axis] |= np.array([*self.joined, False])[index]
        within = is_past_start & is_before_end
        if self.outline:
            within[:, 1:] &= self.outline.contains(self.local(points)[:, 1:] / self.size[1:])[:, None]
        return within

    def _in_parts(self, points: Array) -> tuple[Ints, Array]:
        """Return each point's part, and its coordinates in that part as fractions of the part's size."""
        index = self.part_at(points)
        fractions = np.empty(points.shape)
        for number, part in enumerate(self.parts):
            fractions[index == number] = part.local(points[index == number]) / part.size
        return index, fractions

    def stretched(self, axis: int, factor: float) -> "ShapedFrame":
        """Return the frame stretched from its origin along an axis that all parts share."""
        stretch = np.where(np.arange(3) == axis, factor, 1.0)
        parts = tuple(replace(part, size=part.size * stretch) for part in self.parts)
        return replace(self, size=self.size * stretch, flat_parts=parts)


def is_bent(frame: Frame) -> bool:
    """Return whether the core consists of several flat parts."""
    return len(frame.parts) > 1


def envelope(frame: Frame) -> Frame:
    """Return the box around the core as it is built, along its mean axes."""
    if not is_bent(frame):
        return frame.parts[0]
    points = np.concatenate([part.corners for part in frame.parts]) @ frame.axes.T
    return Frame(points.min(axis=0) @ frame.axes, frame.axes, np.ptp(points, axis=0))


def outline_of(frame: Frame) -> FaceOutline | None:
    """Return the outline of the core's face, or None for a rectangle."""
    return frame.outline if isinstance(frame, ShapedFrame) else None


def part_areas(frame: Frame) -> Array:
    """Return the frontal area of each of the core's parts, in m². Their sum is its true frontal area."""
    return frame.part_areas if isinstance(frame, ShapedFrame) else floats([frame.size[1] * frame.size[2]])


def part_at(frame: Frame, points: Array) -> Ints:
    """Return the index in `frame.parts` of the part that each point belongs to."""
    return frame.part_at(points) if isinstance(frame, ShapedFrame) else np.zeros(len(points), int)
