"""Coarsening of a rectilinear grid where its maps vary least, by Ward's method on rows and columns."""

import numpy as np

from hxfoam.physics.numerics import TINY, Array, Ints, floats


def merged_grid(maps: Array, weights: Array, fewest: int, most: int, variance: float) -> tuple[Ints, Ints]:
    """Return the indices of the grid lines that are kept along y and along z.

    `maps` has the axes (y, z, map), and `weights` (y, z). Neighbouring rows or columns are merged, those first that
    lose the least variance for each cell that they save. That goes on until at most `most` cells are left, and then
    down to `fewest`, as long as the weighted variance that is lost, summed over the maps, stays below `variance`.

    >>> step = np.repeat([1.0, 3.0], [3, 5])[:, None, None] * np.ones((8, 4, 1))
    >>> [lines.tolist() for lines in merged_grid(step, np.ones((8, 4)), 1, 32, 0.01)]
    [[0, 3, 8], [0, 4]]
    """
    weights = floats(weights / weights.sum() + TINY)[..., None]
    sums = maps * weights
    lines = [np.arange(count + 1) for count in maps.shape[:2]]
    lost = 0.0
    while weights.size > fewest:
        losses = [_losses(np.moveaxis(sums, axis, 0), np.moveaxis(weights, axis, 0)) for axis in (0, 1)]
        axis = int(np.argmin([own.min(initial=np.inf) / weights.shape[1 - axis] for axis, own in enumerate(losses)]))
        place = int(np.argmin(losses[axis]))
        lost += losses[axis][place]
        if lost > variance and weights.size <= most:
            break
        starts = np.delete(np.arange(weights.shape[axis]), place + 1)
        sums, weights = (np.add.reduceat(values, starts, axis) for values in (sums, weights))
        lines[axis] = np.delete(lines[axis], place + 1)
    return lines[0], lines[1]


def _losses(sums: Array, weights: Array) -> Array:
    """Return the variance that merging each row with the next would lose: Σ w₁·w₂/(w₁ + w₂)·(mean₁ − mean₂)²."""
    harmonic = weights[1:] * weights[:-1] / (weights[1:] + weights[:-1])
    return floats(np.sum(harmonic * np.diff(sums / weights, axis=0) ** 2, axis=(1, 2)))
