"""The uniformity index of a quantity over a face."""

import numpy as np

from hxfoam.physics.numerics import TINY, Array
from hxfoam.physics.points import PerPoint


def uniformity_index(values: Array, areas: Array, axis: int | tuple[int, ...] | None = None) -> PerPoint:
    """Return 1 − Σ|φ − φ̄|·A / (2·|φ̄|·ΣA), with φ̄ the area mean (Petřík 2023, eq. 45). Temperatures must be in K.

    >>> round(float(uniformity_index(np.array([283.15, 303.15]), np.ones(2))), 3)
    0.983
    """
    area = np.sum(areas, axis)
    mean = np.sum(values * areas, axis) / area
    deviation = np.sum(np.abs(values - mean) * areas, axis) / area
    return np.where(mean == 0, deviation == 0, 1 - deviation / (2 * np.abs(mean) + TINY))[()]
