"""Array types, and root finders for arrays.

scipy's root finders would make `hxfoam rate` more than half as slow again, by their import (docs/performance.md).
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]  # of floats
Ints: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = float | Array

TINY = 1e-30  # added to what may be zero, to divide by it
MOST_STEPS = 200
BISECT_EVERY = 6  # steps of the root finder, which bounds its work on a very flat function
LEAST_SLOPE = 0.01  # of a secant, so that it leads towards the root


def floats(values: Any) -> Array:
    return np.asarray(values, dtype=float)


def midpoints(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2


def decay_mean(x: Values) -> Array:
    """(1 − e^−x) / x, which is 1 at x = 0."""
    x = floats(x)
    safe = np.where(x == 0, 1.0, x)
    return np.where(x == 0, 1.0, -np.expm1(-safe) / safe)


def solve_increasing(
    function: Callable[[Array], Array], target: Values, low: Values, high: Values, tolerance: float = 1e-14
) -> Array:
    """Where an increasing function meets `target` between `low` and `high`, element by element.

    False position with the Illinois step. A target outside the bracket gives the nearer end.
    """
    goal, left, right = (floats(a).copy() for a in np.broadcast_arrays(target, low, high))
    below = np.minimum(function(left) - goal, 0)  # the miss at the left end
    above = np.maximum(function(right) - goal, 0)
    root = left
    last_moved = np.zeros(goal.shape)  # +1 for the left end, −1 for the right
    for step in range(1, MOST_STEPS + 1):
        span = above - below
        weight = np.where(span > 0, -below / np.where(span > 0, span, 1), 0.5)
        if step % BISECT_EVERY == 0:
            weight = np.where((below < 0) & (above > 0), 0.5, weight)
        root = left + weight * (right - left)
        miss = function(root) - goal
        done = (np.abs(miss) <= tolerance * np.abs(goal)) | (right - left <= 10 * tolerance * np.abs(root))
        if np.all(done | (below == 0) | (above == 0)):
            break
        # The Illinois step: an end that stays put twice counts half.
        short = miss < 0
        above = np.where(short, np.where(last_moved > 0, above / 2, above), miss)
        below = np.where(short, miss, np.where(last_moved < 0, below / 2, below))
        left = np.where(short, root, left)
        right = np.where(short, right, root)
        last_moved = np.where(short, 1.0, -1.0)
    return root


def anderson_step(history: Sequence[tuple[Array, Array]]) -> Array:
    """The next trial of a fixed-point iteration x = g(x), from its last pairs of g(x) and g(x) − x.

    Anderson's acceleration: the combination of them whose g(x) − x is least. Each point, on the last axis, has its own.

    >>> anderson_step([(floats([[1.0]]), floats([[1.0]])), (floats([[1.5]]), floats([[0.5]]))]).round(6)  # 1 + x/2
    array([[2.]])
    """
    shape = history[-1][0].shape
    results, changes = (floats(own).reshape(len(history), -1, shape[-1]).T for own in zip(*history, strict=True))
    weights = np.linalg.pinv(np.diff(np.nan_to_num(changes)), rtol=1e-8) @ changes[..., -1:]
    return (results[..., -1:] - np.diff(results) @ weights).T.reshape(shape)


def solve_from(function: Callable[[Array], Array], guess: Array, low: Array, high: Array, tolerance: float) -> Array:
    """Where an increasing function with a slope of about 1 is zero, element by element, from a `guess`.

    The secant method, with bisection where that leaves the bracket. A root beyond `low` or `high` gives that end.
    The last call of the function is at the root.

    >>> solve_from(np.log, floats([2, 2]), floats([0.1, 1.5]), floats([9, 9]), 1e-9).round(6).tolist()
    [1.0, 1.5]
    """
    root = np.clip(guess, low, high)
    miss = function(root)
    slope = np.ones(root.shape)
    left, right = np.full(root.shape, -np.inf), np.full(root.shape, np.inf)  # the nearest trials on either side
    for step in range(1, MOST_STEPS + 1):
        left = np.where(miss < 0, root, left)
        right = np.where(miss < 0, right, root)
        is_open = (np.abs(miss) > tolerance) & (right - left > tolerance) & (left < high) & (right > low)
        if not is_open.any():
            break
        trial = np.clip(root - miss / slope, low, high)
        is_overdue = step > BISECT_EVERY and step % 2 == 0
        bisects = (trial <= left) | (trial >= right) | (is_overdue & np.isfinite(right - left))
        trial = np.where(bisects, (np.maximum(left, low) + np.minimum(right, high)) / 2, trial)
        trial = np.where(is_open, trial, root)
        found = function(trial)
        slope = np.maximum((found - miss) / np.where(trial == root, 1, trial - root), LEAST_SLOPE)
        root, miss = trial, found
    return root
