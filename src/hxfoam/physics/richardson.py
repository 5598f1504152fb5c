"""Observed order and grid convergence index, by the procedure of Celik et al. (2008), J. Fluids Eng. 130."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from hxfoam.physics.numerics import Array

# The grid convergence index uses an observed order only within these limits.
MIN_TRUSTED_ORDER = 0.5
MAX_TRUSTED_ORDER = 2.0
# The observed order is searched for between these limits.
MIN_ORDER = 0.05
MAX_ORDER = 10.0
# Roache's factors of safety, with a usable observed order and without one.
SAFETY = 1.25
SAFETY_WITHOUT_ORDER = 3.0


@dataclass(frozen=True)
class GridConvergence:
    """The result of a Richardson extrapolation from three meshes."""

    order: float | None  # the observed order; None if the three values do not converge monotonically
    extrapolated: float | None
    index: float  # the grid convergence index: the relative error band of the middle value


def convergence(sizes: Array, values: Array, noise: float) -> GridConvergence:
    """Extrapolate from three cell sizes, coarse to fine. Relative differences below `noise` give no order.

    >>> result = convergence(np.array([4.0, 3, 2]), 100 + np.array([4.0, 3, 2]) ** 2, 0)
    >>> round(result.order, 6), round(result.extrapolated, 6), round(result.index * 109 / 9, 6)
    (2.0, 100.0, 1.25)
    """
    steps = np.diff(values)
    scale = abs(values[1]) or 1.0
    order = _observed_order(sizes, steps[0] / steps[1]) if np.abs(steps).min() > noise * scale else None
    if order is None:
        return GridConvergence(None, None, float(SAFETY_WITHOUT_ORDER * np.ptp(values) / scale))

    def error_of_middle(order: float) -> float:
        return float(steps[1] / (1 - (sizes[2] / sizes[1]) ** order))

    safety = SAFETY if order >= MIN_TRUSTED_ORDER else SAFETY_WITHOUT_ORDER
    index = safety * abs(error_of_middle(min(order, MAX_TRUSTED_ORDER))) / scale
    return GridConvergence(order, float(values[1] + error_of_middle(order)), float(index))


def _observed_order(sizes: Array, step_ratio: float) -> float | None:
    """Return the p for which errors C·size^p give this ratio of the coarse to the fine difference, or None if
    divergent.
    """

    def excess(order: float) -> float:
        coarse, middle, fine = sizes**order
        return (coarse - middle) / (middle - fine) - step_ratio

    if excess(MIN_ORDER) >= 0:
        return None
    return MAX_ORDER if excess(MAX_ORDER) <= 0 else float(brentq(excess, MIN_ORDER, MAX_ORDER))
