"""Which cores of a user's case are upstream of which. Their air preheats a core; that of any other recirculates."""

from collections.abc import Sequence

import numpy as np

from hxfoam.mesh.frame import Frame
from hxfoam.mesh.shaped_frame import envelope
from hxfoam.physics.numerics import Array, Mask

PARALLEL = 0.5  # two cores face the same way if the cosine between their air directions is above this
OVERLAP = 0.05  # the least overlap of two faces in line, in both directions, as a fraction of the smaller face
MOST_OF_THE_AIR = 0.5


def _are_stacked(frames: Sequence[Frame]) -> Mask:
    """Return whether core j (column) stands directly before core i (row), as in a cooling pack.

    They then face the same way, their faces overlap, and the gap between them is less than the shortest side of either.
    """
    centres, axes, sizes = _geometry(frames)
    distances = np.einsum("iak,ijk->ija", axes, centres[:, None] - centres)  # from j to i, along the axes of i
    extents = np.einsum("ijab,jb->ija", np.abs(np.einsum("iak,jbk->ijab", axes, axes)), sizes)  # of j, along the same
    gaps = np.abs(distances) - (sizes[:, None] + extents) / 2
    overlaps = np.all(-gaps[..., 1:] > OVERLAP * np.minimum(sizes[:, None], extents)[..., 1:], axis=-1)
    shortest = sizes[:, 1:].min(axis=1)
    is_close = gaps[..., 0] < np.minimum.outer(shortest, shortest)
    return _are_parallel(axes) & _is_ahead(centres, axes, sizes) & overlaps & is_close


def upstream_cores(frames: Sequence[Frame], flows: Array, air_from: Array) -> Mask:
    """Return whether core j (column) is upstream of core i (row). `flows` are the cores' air flows as meshed, in kg/s.

    It is if it stands directly before it. It is also if most of the air of the smaller of the two goes from j to i, as
    along a duct with bends, unless they face the same way and j stands beside or behind i.
    """
    centres, axes, sizes = _geometry(frames)
    shared = air_from * flows[:, None] / np.minimum.outer(flows, flows)
    is_returning = _are_parallel(axes) & ~_is_ahead(centres, axes, sizes)
    return _are_stacked(frames) | ((shared > MOST_OF_THE_AIR) & ~is_returning)


def _geometry(frames: Sequence[Frame]) -> tuple[Array, Array, Array]:
    """Return the cores' centres, their axes as rows, and their sizes along those."""
    frames = [envelope(frame) for frame in frames]
    centres = np.array([frame.corners.mean(axis=0) for frame in frames])
    return centres, np.array([frame.axes for frame in frames]), np.array([frame.size for frame in frames])


def _are_parallel(axes: Array) -> Mask:
    return axes[:, 0] @ axes[:, 0].T > PARALLEL


def _is_ahead(centres: Array, axes: Array, sizes: Array) -> Mask:
    """Return whether the centre of core j (column) lies before the inlet face of core i (row)."""
    return np.einsum("ik,ijk->ij", axes[:, 0], centres[:, None] - centres) > sizes[:, :1] / 2
