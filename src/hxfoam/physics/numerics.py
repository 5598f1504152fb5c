"""Array types, small numerical helpers, and scipy's root finder applied to a batch of operating points."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize.elementwise import find_root
from scipy.special import exprel

Array: TypeAlias = NDArray[Any]  # an array of floats
Ints: TypeAlias = NDArray[Any]  # an array of integers, usually indices
Mask: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = float | Array  # one number, or an array of numbers

TINY = 1e-30  # added to a divisor that may be zero
MAX_ITERATIONS = 200  # of a root search
# `solve_from` takes the function's slope to be at least this, so that every step leads towards the root.
MIN_SLOPE = 0.01


def floats(values: Any) -> Array:
    """Return the values as an array of floats."""
    return np.asarray(values, dtype=float)


def midpoints(edges: Array) -> Array:
    """Return the mean of each two neighbouring values along the first axis."""
    return (edges[1:] + edges[:-1]) / 2


def decay_mean(x: Values) -> Array:
    """Return (1 − e^−x) / x, the mean of e^−t for t from 0 to x. It is 1 at x = 0."""
    return floats(exprel(-floats(x)))


def solve_increasing(
    function: Callable[[Array], Array], target: Values, low: Values, high: Values, tolerance: float = 1e-14
) -> Array:
    """Return the x between `low` and `high` at which an increasing function equals `target`, element by element.

    The search ends when the function is within the relative `tolerance` of the target, or x within ten times that of
    the root. A target outside the function's range gives the nearer end.

    >>> solve_increasing(np.square, floats([4, 100]), 0.0, 3.0).round(9).tolist()
    [2.0, 3.0]
    """
    target, low, high = (floats(values) for values in np.broadcast_arrays(target, low, high))

    def residual(x: Array) -> Array:
        error = function(x) - target
        return np.where(np.abs(error) <= tolerance * np.abs(target), 0.0, error)

    return _root_between(residual, (low, high), (residual(low), residual(high)), xrtol=10 * tolerance)


def solve_from(function: Callable[[Array], Array], guess: Array, low: Array, high: Array, tolerance: float) -> Array:
    """Return the root of an increasing function whose slope is about 1, element by element, starting from a `guess`.

    This suits a costly function with a good guess, since the bracket is only as wide as it needs to be. The absolute
    `tolerance` applies to both x and the function. A root beyond `low` or `high` gives that end. The last call of the
    function is at the root, so a caller can keep what that call computed.

    >>> solve_from(np.log, floats([2, 2]), floats([0.1, 1.5]), floats([9, 9]), 1e-9).round(6).tolist()
    [1.0, 1.5]
    """
    last_trial = np.clip(guess, low, high)

    def residual(x: Array) -> Array:
        nonlocal last_trial
        last_trial = x
        value = function(x)
        return np.where(np.abs(value) <= tolerance, 0.0, value)

    near = far = last_trial
    at_near = at_far = residual(far)
    slope = np.ones(far.shape)
    for _ in range(MAX_ITERATIONS):
        # Twice Newton's step puts the root near the middle of the bracket, which is where scipy looks first.
        trial = np.clip(far - 2 * at_far / slope, low, high)
        is_open = (at_near * at_far > 0) & (trial != far)
        if not is_open.any():
            break
        near, at_near = np.where(is_open, far, near), np.where(is_open, at_far, at_near)
        far = np.where(is_open, trial, far)
        at_far = np.where(is_open, residual(far), at_far)
        slope = np.maximum((at_far - at_near) / np.where(is_open, far - near, 1), MIN_SLOPE)

    near, at_near = np.where(at_near * at_far < 0, (near, at_near), (far, at_far))
    root = _root_between(residual, (near, far), (at_near, at_far), xatol=tolerance)
    if not np.array_equal(root, last_trial):
        function(root)
    return root


def _root_between(
    residual: Callable[[Array], Array], ends: tuple[Array, Array], at_ends: tuple[Array, Array], **tolerances: float
) -> Array:
    """Return the root between two ends by Chandrupatla's method, given the residual at both.

    Where the residual does not change sign, return the first end if it is not negative there, and else the second.
    scipy asks only for the elements that have not converged. Our models take a whole batch, so the other elements
    stay at their last value.
    """
    root = np.where(at_ends[0] >= 0, *ends)
    is_bracketed = np.sign(at_ends[0]) * np.sign(at_ends[1]) < 0
    if not is_bracketed.any():
        return root

    def residual_of_elements(x: Array, indices: Ints) -> Array:
        for end, at_end in zip(ends, at_ends, strict=True):
            if np.array_equal(x, end.flat[indices]):
                return floats(at_end.flat[indices])
        root.flat[indices] = x
        return floats(residual(root.copy()).flat[indices])

    bracket = ends[0][is_bracketed], ends[1][is_bracketed]
    indices = np.flatnonzero(is_bracketed)
    result = find_root(residual_of_elements, bracket, args=(indices,), tolerances=tolerances, maxiter=MAX_ITERATIONS)
    root[is_bracketed] = result.x
    return root
