"""Observed order and grid convergence index, by the procedure of Celik et al. (2008), J. Fluids Eng. 130."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from hxfoam.physics.numerics import Array

# The index trusts no order outside these.
LOWEST = 0.5
HIGHEST = 2.0
# An order is sought between these.
LEAST_ORDER = 0.05
GREATEST_ORDER = 10.0
# Roache's factors of safety, for an order that is trusted and for none.
SAFETY = 1.25
SAFETY_WITHOUT_ORDER = 3.0


@dataclass(frozen=True)
class Convergence:
    order: float | None  # None where the three values do not close in from one side
    extrapolated: float | None
    index: float  # the relative error band of the middle value


def convergence(sizes: Array, values: Array, noise: float) -> Convergence:
    """From three cell sizes, coarse to fine. Relative differences below `noise` tell no order.

    >>> found = convergence(np.array([4.0, 3, 2]), 100 + np.array([4.0, 3, 2]) ** 2, 0)
    >>> round(found.order, 6), round(found.extrapolated, 6), round(found.index * 109 / 9, 6)
    (2.0, 100.0, 1.25)
    """
    steps = np.diff(values)
    scale = abs(values[1]) or 1.0
    order = _observed_order(sizes, steps[0] / steps[1]) if np.abs(steps).min() > noise * scale else None
    if order is None:
        return Convergence(None, None, float(SAFETY_WITHOUT_ORDER * np.ptp(values) / scale))

    def error_of_middle(order: float) -> float:
        return float(steps[1] / (1 - (sizes[2] / sizes[1]) ** order))

    safety = SAFETY if order >= LOWEST else SAFETY_WITHOUT_ORDER
    index = safety * abs(error_of_middle(min(order, HIGHEST))) / scale
    return Convergence(order, float(values[1] + error_of_middle(order)), float(index))


def _observed_order(sizes: Array, step_ratio: float) -> float | None:
    """The p at which errors C·size^p give this ratio of the coarse step to the fine one; None if they do not shrink."""
    def excess(order: float) -> float:
        coarse, middle, fine = sizes**order
        return (coarse - middle) / (middle - fine) - step_ratio

    if excess(LEAST_ORDER) >= 0:
        return None
    return GREATEST_ORDER if excess(GREATEST_ORDER) <= 0 else float(brentq(excess, LEAST_ORDER, GREATEST_ORDER))
