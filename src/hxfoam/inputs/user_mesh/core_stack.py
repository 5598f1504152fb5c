"""Arranges the cores of a user's mesh as a stack for the rating without CFD.

In the stack all cores are parallel to the first, and are in series or side by side.
"""

from collections.abc import Collection, Mapping

import numpy as np

from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.mesh.frame import Frame
from hxfoam.model.core import Box
from hxfoam.physics.numerics import Array, floats

# Two cores are in series if their projections along the air overlap by more than this fraction, in both directions.
OVERLAP = 0.05
SAME_SIZE = 0.03  # faces whose sizes differ by less than this fraction are aligned with each other
LEAST_GAP = 0.05  # between cores in series, as a fraction of the depth


def stack_cores(frames: Mapping[str, Frame], cores: Mapping[str, CoreKeys], sealed: Collection[str]) -> dict[str, Box]:
    """Return each core's box in the stack. A size stated in the case overrides that of the core's zone.

    `sealed` names the cores that all air must pass, which are therefore in series with every other core.
    """
    first = next(iter(frames.values()))
    boxes: dict[str, Box] = {}
    side_by_side: list[str] = []
    start = 0.0
    for name, frame in frames.items():
        stated = cores[name].depth, cores[name].width, cores[name].height
        size = floats([length or measured for length, measured in zip(stated, frame.size, strict=True)])
        corner = first.local(frame.corners.mean(axis=0))[1:] - size[1:] / 2
        if any(name in sealed or other in sealed or _overlap_along_air(frames[other], frame) for other in side_by_side):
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


def _overlap_along_air(one: Frame, other: Frame) -> bool:
    """Return whether the mid-planes of two cores overlap, seen along the mean of their air directions."""
    along = one.axes[0] + other.axes[0]
    if np.linalg.norm(along) < 0.5:  # they face each other, or face apart
        return False
    along /= np.linalg.norm(along)
    across = one.axes[1:] - np.outer(one.axes[1:] @ along, along)
    distances = np.abs(across @ (other.corners.mean(axis=0) - one.corners.mean(axis=0)))
    extents = [np.abs(across @ frame.axes[1:].T) @ frame.size[1:] for frame in (one, other)]
    return bool(np.all((extents[0] + extents[1]) / 2 - distances > OVERLAP * np.minimum(*extents)))


def _beside(corner: Array, size: Array, others: list[Box]) -> Array:
    """Return the (y, z) corner that puts a core edge to edge with the `others`, on the side where it lies."""
    low = np.min([box.low[1:] for box in others], axis=0)
    high = np.max([box.high[1:] for box in others], axis=0)
    offset = (corner + size[1:] / 2 - (low + high) / 2) / (size[1:] + high - low)
    axis = int(np.argmax(np.abs(offset)))
    placed = low.copy()
    placed[axis] = high[axis] if offset[axis] > 0 else low[axis] - size[1 + axis]
    return placed
