"""Checks of whether a correlation is used inside the range of its data, and its accuracy outside that range.

A quantity's *drift* is the assumed error in its exponent outside the range. With a drift of n, a value that is
outside its range by a factor x adds an uncertainty factor of xⁿ.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hxfoam.physics.numerics import Array

# Re is never taken below this, so that a power law stays finite in stagnant flow.
MIN_REYNOLDS = 1e-3
# Re counts as outside its range if it is so on more than this fraction of the face.
MAX_FRACTION_OUTSIDE = 0.05
# Published ranges are rounded, so a value may pass them by this fraction.
ROUNDING = 0.01
# Outside its range, a correlation's exponents are assumed to have this error (the drift): for j, and for f.
HEAT_DRIFT = 0.5
FRICTION_DRIFT = 1.0
# Published powers of Pr differ by no more than this.
PRANDTL_DRIFT = 0.1
# A factor of four either way says that nothing is known, so no accuracy is stated as worse.
WORST_ACCURACY = 3.0


class RangeCheck(NamedTuple):
    """A quantity's present value, with its range in a correlation's data."""

    name: str
    value: float
    low: float
    high: float
    drift: float | None = None  # where more is known than HEAT_DRIFT and FRICTION_DRIFT assume
    is_assumed: bool = False  # the range is our estimate, and was checked against no source

    @property
    def excursion(self) -> float:
        """Return the logarithm of the factor by which the value lies outside the range, or 0 inside it."""
        return abs(math.log(min(max(self.value, self.low), self.high) / self.value))


def is_often_outside(reynolds: Array, low: float, high: float) -> bool:
    """Return whether a significant fraction of these Reynolds numbers, sampled uniformly over the face, is out of
    range.
    """
    return bool(np.mean((reynolds < low) | (reynolds > high)) > MAX_FRACTION_OUTSIDE)


def reynolds_checks(reynolds: Array, low: float, high: float, drift: float | None = None) -> list[RangeCheck]:
    """Return the Reynolds number on the face that is farthest out of range, or nothing if too few are out of range."""
    if not is_often_outside(reynolds, low, high):
        return []
    farthest = reynolds.min() if reynolds.min() < low else reynolds.max()
    return [RangeCheck("Re", float(farthest), low, high, drift)]


def violations(values: Iterable[RangeCheck]) -> list[str]:
    """Return a phrase for each value that is outside its range.

    >>> violations([RangeCheck("Re", 50, 100, 3000), RangeCheck("the number of rows", 2, 5, math.inf)])
    ['Re is 50, outside 100 to 3e+03', 'the number of rows is 2, below 5']
    """
    return [
        _phrase(quantity)
        for quantity in values
        if not (1 - ROUNDING) * quantity.low <= quantity.value <= (1 + ROUNDING) * quantity.high
    ]


def widened(accuracy: float, values: Iterable[RangeCheck], drift: float) -> float:
    """Return a correlation's accuracy a at these values: the truth lies within a factor of 1 + a, either way.

    1 + a = (1 + accuracy)·exp √Σ(n·ln x)², where a value lies outside its range by the factor x, and n is its drift.

    >>> round(widened(0.2, [RangeCheck("Re", 25, 100, 3000)], HEAT_DRIFT), 6)
    1.4
    """
    spread = math.hypot(*((quantity.drift or drift) * quantity.excursion for quantity in values))
    return max(min((1 + accuracy) * math.exp(spread) - 1, WORST_ACCURACY), accuracy)


def _phrase(quantity: RangeCheck) -> str:
    where = (
        f"outside {quantity.low:.3g} to {quantity.high:.3g}"
        if quantity.high < math.inf
        else f"below {quantity.low:.3g}"
    )
    return f"{quantity.name} is {quantity.value:.3g}, {where}" + (" (assumed)" if quantity.is_assumed else "")
