"""Interpolation in which each operating point of a batch may have a curve of its own."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import PchipInterpolator

from hxfoam.physics.numerics import Array, Values, floats


@dataclass(frozen=True, eq=False)
class PiecewiseLinear:
    """Linear interpolation between increasing knots, constant beyond the first and the last.

    Both arrays have the axes (knot) or (knot, point). scipy's interpolators need the same knots for every curve.

    >>> PiecewiseLinear(floats([[0, 0], [1, 2]]), floats([[0, 0], [10, 10]]))(floats([0.5, 0.5])).tolist()
    [5.0, 2.5]
    """

    knots: Array
    values: Array

    def __call__(self, x: Values) -> Array:
        if self.knots.size == len(self.knots):
            return floats(np.interp(x, self.knots.ravel(), self.values.ravel()))
        x = np.minimum(np.maximum(x, self.knots[0]), self.knots[-1])
        keys, knots, values, slopes = self._flattened
        segment = np.searchsorted(keys, self._search_key(x), side="right") - 1
        return values[segment] + slopes[segment] * (x - knots[segment])

    def _search_key(self, x: Array) -> Array:
        """Map the knots of point i to the interval from 2i to 2i + 1, so that one sorted search serves all points."""
        return (x - self.knots[0]) / (self.knots[-1] - self.knots[0]) + 2.0 * np.arange(self.knots.shape[1])

    @cached_property
    def _flattened(self) -> tuple[Array, ...]:
        """Return the search keys, knots, values and slopes of all points' curves, one curve after another."""
        values = np.broadcast_to(self.values, self.knots.shape)
        steps = np.diff(self.knots, axis=0)
        slopes = np.zeros(self.knots.shape)
        np.divide(np.diff(values, axis=0), steps, out=slopes[:-1], where=steps > 0)
        return tuple(array.T.ravel() for array in (self._search_key(self.knots), self.knots, values, slopes))


@dataclass(frozen=True, eq=False)
class MonotoneCubic:
    """scipy's monotone cubic interpolation (PCHIP) along the first axis of `values`, constant outside the knots.

    The curve is smooth and never overshoots the neighbouring values. A single knot gives a constant.

    >>> MonotoneCubic(floats([0, 1, 2]), floats([0, 1, 1]))(floats([1.5, 3])).tolist()
    [1.0, 1.0]
    """

    knots: Array
    values: Array

    def __call__(self, x: Values) -> Array:
        """Evaluate every curve at every x. The result has the axes of x, and then the other axes of `values`."""
        return floats(self._pchip(self._clipped(x)))

    def each(self, x: Values) -> Array:
        """Evaluate each point's own curve at that point's x, for `values` with the axes (knot) or (knot, point).

        scipy would evaluate every curve at every point's x, so its polynomial coefficients are used directly.
        """
        x = self._clipped(x)
        segment = np.searchsorted(self.knots[1:-1], x, side="right")
        curve = np.indices(self.values.shape[1:], sparse=True)
        cubic, quadratic, linear, constant = self._pchip.c[:, segment, *curve]
        offset = x - self.knots[segment]
        return floats(((cubic * offset + quadratic) * offset + linear) * offset + constant)

    def _clipped(self, x: Values) -> Array:
        return np.minimum(np.maximum(x, self.knots[0]), self.knots[-1])

    @cached_property
    def _pchip(self) -> PchipInterpolator:
        return _interpolator(floats(self.knots).tobytes(), floats(self.values).tobytes(), self.values.shape)


@lru_cache(maxsize=16)
def _interpolator(knot_bytes: bytes, value_bytes: bytes, shape: tuple[int, ...]) -> PchipInterpolator:
    """Return scipy's interpolator for two arrays, which are passed as bytes so that the result can be cached.

    An iteration asks for the same curves hundreds of times, and building them costs far more than evaluating them.
    """
    knots = np.frombuffer(knot_bytes)
    values = np.frombuffer(value_bytes).reshape(shape)
    if len(knots) == 1:  # scipy needs two
        return PchipInterpolator([knots[0], knots[0] + 1], values[[0, 0]])
    return PchipInterpolator(knots, values)
