"""The range of a core's tubes that each cell of a CFD mesh represents.

Positions run from 0 to 1 across the tubes. A cell's *reach* is the distance from its centre to its furthest face in
that direction.
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polymesh import Cells
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.numerics import Array, Ints

# A band is at least this many times as wide as its cells' reach. That is twice the width needed for a connected layer
# of cells through the depth, because the coolant must find a path along the tubes as well.
BAND_WIDTH = 9.0
# The mesh counts as aligned with the tubes if the next cell along a tube is offset sideways by no more than this
# fraction of the reach, on average.
ALIGNMENT_TOLERANCE = 0.02
# A cell that lies beyond the outermost tube is given this fraction of the face.
THINNEST = 1e-6


@dataclass(frozen=True, eq=False)
class TubeBands:
    """For each cell, the range of tubes that it represents: from `low` to `high`."""

    low: Array
    high: Array
    numbers: Ints  # each cell's band; no coolant may flow between bands. All 0 in a mesh aligned with the tubes


def tube_bands(arrangement: Arrangement, frame: Frame, cells: Cells, passes: Ints) -> TubeBands:
    """Return the tubes that each cell represents. In a mesh aligned with the tubes, they are those that it covers.

    In any other mesh, numerical diffusion would mix fast tubes with slow ones, and so hide the loss of duty from
    maldistribution. Its cells are therefore grouped into bands a few cells wide, and each cell represents all tubes of
    its band.
    """
    axis = arrangement.across_axis
    centres = frame.local(cells.centres)[:, axis] / frame.size[axis]
    faces = frame.local(cells.face_centres)[:, axis] / frame.size[axis]
    low = np.full(len(centres), np.inf)
    high = np.full(len(centres), -np.inf)
    np.minimum.at(low, cells.members, faces)
    np.maximum.at(high, cells.members, faces)
    reach = float(np.median(np.maximum(high - centres, centres - low)))

    if arrangement.in_depth:
        start, end = np.zeros(len(centres)), np.ones(len(centres))
    else:
        start, end = arrangement.bounds[passes], arrangement.bounds[passes + 1]
    if _sideways_step(cells, centres, frame.axes[arrangement.tube_axis]) <= ALIGNMENT_TOLERANCE * reach:
        low = np.clip(low, start, end - THINNEST)
        return TubeBands(low, np.clip(high, low + THINNEST, end), np.zeros(len(centres), int))
    counts = np.maximum((end - start) // (BAND_WIDTH * reach), 1)
    numbers = np.clip((centres - start) / (end - start) * counts, 0, counts - 1).astype(int)

    # The bands' edges are ragged, so each band gets the same fraction of its pass's tubes as of its volume.
    volumes = np.zeros((passes.max() + 1, numbers.max() + 1))
    np.add.at(volumes, (passes, numbers), cells.volumes)
    volume_fractions = volumes / volumes.sum(axis=1, keepdims=True)
    high = start + (end - start) * volume_fractions.cumsum(axis=1)[passes, numbers]
    return TubeBands(high - (end - start) * volume_fractions[passes, numbers], high, numbers)


def _sideways_step(cells: Cells, centres: Array, direction: Array) -> float:
    """Return the mean offset across the tubes between neighbouring cells, weighted by a uniform flow in `direction`."""
    inner = cells.others >= 0
    flows = np.abs(cells.face_areas[inner] @ direction)
    steps = np.abs(centres[cells.members[inner]] - centres[cells.others[inner]])
    return float(steps @ flows / (np.abs(cells.face_areas @ direction).sum()))
