"""One-dimensional searches for functions that need not be monotonic, nor defined everywhere."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from hxfoam.physics.numerics import MAX_ITERATIONS

# A function may cross its target and return between two samples. This many of its local extrema are searched for that.
MAX_EXTREMA = 3
ROOT_TOLERANCE = 1e-9  # absolute, in x


def descend(
    cost: Callable[[float], float], bracket: tuple[float, float, float], between: Callable[[float, float], float | None]
) -> float:
    """Return the x of minimum cost within a bracket, or the first x found whose cost is not positive.

    The bracket is (left, middle, right), with the lowest cost in the middle. `between` returns the x halfway between
    two others, or None once they are too close to be told apart. Unlike scipy's minimisers, this search therefore
    works on whole numbers too, and it accepts an infinite cost.

    >>> descend(lambda x: 1 + abs(x - 7), (0, 4, 20), lambda a, b: (a + b) // 2 if abs(b - a) > 1 else None)
    7
    """
    left, best, right = bracket
    while cost(best) > 0:
        probe = between(best, left if best - left > right - best else right)
        if probe is None:
            break
        if cost(probe) < cost(best):
            left, right = (left, best) if probe < best else (best, right)
            best = probe
        elif probe < best:
            left = probe
        else:
            right = probe
    return best


class Crossings:
    """Finds every x in an interval at which a function equals a target. The function returns NaN where undefined."""

    def __init__(self, function: Callable[[float], float], target: float) -> None:
        self._function = cache(function)
        self._target = target
        self.tried: dict[float, float] = {}  # the function's value at every x evaluated so far

    def _residual(self, x: float) -> float:
        self.tried[x] = self._function(x)
        return self.tried[x] - self._target

    def outwards(self, start: float, low: float, high: float, step: float) -> Iterator[float]:
        """Yield the roots between `low` and `high`, sampling the function at intervals of `step`.

        First come the roots that two samples bracket, the nearest to `start` first. Then come those at a local
        extremum, where the function crosses the target and returns between two samples.
        """
        start = min(max(start, low), high)
        samples = sorted({low, high, *np.arange(start, low, -step).tolist(), *np.arange(start, high, step).tolist()})
        for left, right in sorted(pairwise(samples), key=lambda pair: abs(sum(pair) / 2 - start)):
            yield from self._root_between(left, right)
        for bracket in self._extrema(samples):
            yield from self._roots_near_extremum(bracket, step / 1000)

    def _root_between(self, left: float, right: float) -> Iterator[float]:
        """Yield the root by Brent's method, if these ends bracket one and the function is defined on the way to it."""
        if not self._residual(left) * self._residual(right) <= 0:
            return

        def defined_residual(x: float) -> float:
            residual = self._residual(x)
            if math.isnan(residual):
                raise ArithmeticError
            return residual

        try:
            root = brentq(defined_residual, left, right, xtol=ROOT_TOLERANCE, maxiter=MAX_ITERATIONS, disp=False)
        except ArithmeticError:
            return
        yield float(root)

    def _extrema(self, samples: list[float]) -> list[tuple[float, float, float]]:
        """Return (left, middle, right) for the samples that are closer to the target than both neighbours."""
        distance = {x: math.inf if math.isnan(self._residual(x)) else abs(self._residual(x)) for x in samples}
        brackets = [
            (left, middle, right)
            for left, middle, right in zip(samples, samples[1:], samples[2:], strict=False)
            if distance[middle] < min(distance[left], distance[right])
        ]
        return sorted(brackets, key=lambda bracket: distance[bracket[1]])[:MAX_EXTREMA]

    def _roots_near_extremum(self, bracket: tuple[float, float, float], resolution: float) -> Iterator[float]:
        """Search the bracket for an x on the other side of the target, and yield the roots on both sides of that x."""
        middle = bracket[1]
        sign = math.copysign(1, self._residual(middle))
        if any(sign * self._residual(end) <= 0 for end in bracket):
            return  # the samples bracket this root already

        def cost(x: float) -> float:
            return math.inf if math.isnan(self._residual(x)) else sign * self._residual(x)

        extremum = descend(cost, bracket, lambda a, b: (a + b) / 2 if abs(b - a) > resolution else None)
        for end in sorted(bracket, key=lambda x: abs(x - middle)):
            yield from self._root_between(min(end, extremum), max(end, extremum))
