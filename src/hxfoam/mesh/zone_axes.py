"""Chooses the pair of a core's opposite sides through which the air passes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.physics.numerics import Array

# Angles in degrees between a stated direction and a normal. Within the first, the direction is that normal. Within the
# second, it chooses among the sides of a block. Beyond the third, it does not even pick a side.
EXACT = 2.0
NEAR = 30.0
SQUARE_ON = 85.0
# A slab is thin if its two faces have this many times the area of any other pair of sides, and very thin by the second.
THIN = 2.0
VERY_THIN = 4.0
THIN_FRACTION = 0.45  # they must also be this fraction of all its open area
SAME_DEPTH = 0.2  # a stated depth names the pair of sides whose distance is within this fraction of it


@dataclass(frozen=True, eq=False)
class SidePair:
    """Two opposite, parallel sides of a core."""

    normal: Array  # a unit vector of either sign
    fraction: float  # of the core's surface that air can cross
    distance: float  # between them, in m


def angle_between(one: Array, other: Array) -> float:
    """Return the angle between two vectors, from 0 to 180 degrees."""
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(one, other)), one @ other)))


def choose_normal(pairs: Sequence[SidePair], air: Array | None, depth: float | None) -> int | None:
    """Return the index of the pair of sides that the air crosses, or None if that is ambiguous.

    A thin slab is crossed through its largest sides, however rough the direction `air` is. Through any other block the
    air takes the pair that is near its direction or, without one, the only pair that is the stated `depth` apart.
    """
    if not pairs:
        return None
    fractions = np.array([pair.fraction for pair in pairs])
    largest = int(np.argmax(fractions))
    rival = np.delete(fractions, largest).max(initial=0)
    is_thin = fractions[largest] > max(THIN * rival, THIN_FRACTION)
    if air is None:
        as_deep = [index for index, pair in enumerate(pairs) if depth and abs(pair.distance / depth - 1) < SAME_DEPTH]
        if as_deep and not (is_thin and largest in as_deep):
            return as_deep[0] if len(as_deep) == 1 else None
        return largest if is_thin else None
    angles = [90 - abs(90 - angle_between(air, pair.normal)) for pair in pairs]
    nearest = int(np.argmin(angles))
    is_very_thin = is_thin and fractions[largest] > VERY_THIN * rival
    if angles[nearest] < (EXACT if is_very_thin else NEAR):
        return nearest
    return largest if is_thin and angles[largest] < SQUARE_ON else None
