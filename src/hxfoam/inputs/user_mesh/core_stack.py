"""Arranges the cores of a user's mesh as a stack for the rating without CFD.

In the stack all cores are parallel to the first, and are in series or side by side.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from hxfoam.mesh.frame import Frame
from hxfoam.model.core import Box
from hxfoam.physics.numerics import Array, Mask, floats

# Two cores are in series if their projections along the air overlap by more than this fraction, in both directions.
OVERLAP = 0.05
SAME_SIZE = 0.03  # faces whose sizes differ by less than this fraction are aligned with each other
LEAST_GAP = 0.05  # between cores in series, as a fraction of the depth


def stack_cores(frames: Mapping[str, Frame], sizes: Mapping[str, Array], sealed: Collection[str]) -> dict[str, Box]:
    """Return each core's box in the stack. `sizes` are those of the real cores, in m.

    `sealed` names the cores that all air must pass, which are therefore in series with every other core.
    """
    first = next(iter(frames.values()))
    boxes: dict[str, Box] = {}
    side_by_side: list[str] = []
    start = 0.0
    overlaps = _overlaps_along_air(list(frames.values()))
    order = {name: index for index, name in enumerate(frames)}
    for name, frame in frames.items():
        size = sizes[name]
        corner = first.local(frame.corners.mean(axis=0))[1:] - size[1:] / 2
        if any(name in sealed or other in sealed or overlaps[order[other], order[name]] for other in side_by_side):
            end = max(float(boxes[other].high[0]) for other in side_by_side)
            start = max(float(first.local(frame.origin)[0]), end + LEAST_GAP * size[0])
            side_by_side = []
        if side_by_side:
            corner = _beside(corner, size, [boxes[other] for other in side_by_side])
        elif np.all(np.abs(size[1:] / first.size[1:] - 1) < SAME_SIZE):  # the duct leads one into the other
            corner = np.zeros(2)
        boxes[name] = Box(floats([start, *corner]), size)
        side_by_side.append(name)
    return boxes


def _overlaps_along_air(frames: Sequence[Frame]) -> Mask:
    """Return for each pair of cores whether their mid-planes overlap, seen along the mean of their air directions."""
    axes = floats([frame.axes for frame in frames])
    centres = floats([frame.corners.mean(axis=0) for frame in frames])
    sides = floats([frame.axes[1:] * frame.size[1:, None] for frame in frames])  # of each face, as vectors
    overlaps = np.zeros((len(frames), len(frames)), bool)
    for index, one in enumerate(frames):
        along = one.axes[0] + axes[:, 0]
        lengths = np.linalg.norm(along, axis=1)
        face_alike = lengths >= 0.5  # and neither each other, nor apart
        along /= np.maximum(lengths, 0.5)[:, None]
        across = one.axes[1:] - (along @ one.axes[1:].T)[:, :, None] * along[:, None]
        distances = np.abs(np.einsum("jak,jk->ja", across, centres - centres[index]))
        own_extents = np.abs(across @ sides[index].T).sum(axis=2)
        extents = np.abs(across @ sides.transpose(0, 2, 1)).sum(axis=2)
        common = (own_extents + extents) / 2 - distances
        overlaps[index] = face_alike & np.all(common > OVERLAP * np.minimum(own_extents, extents), axis=1)
    return overlaps


def _beside(corner: Array, size: Array, others: list[Box]) -> Array:
    """Return the (y, z) corner that puts a core edge to edge with the `others`, on the side where it lies."""
    low = np.min([box.low[1:] for box in others], axis=0)
    high = np.max([box.high[1:] for box in others], axis=0)
    offset = (corner + size[1:] / 2 - (low + high) / 2) / (size[1:] + high - low)
    axis = int(np.argmax(np.abs(offset)))
    placed = low.copy()
    placed[axis] = high[axis] if offset[axis] > 0 else low[axis] - size[1 + axis]
    return placed
