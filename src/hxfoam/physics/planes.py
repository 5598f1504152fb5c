"""Helpers for the positions of the planes that divide a length into cells."""

from collections.abc import Sequence

import numpy as np

from hxfoam.physics.numerics import Array

# Edges closer than this fraction of the duct's size are the same edge.
SAME_EDGE = 1e-6


def distinct(values: list[float], low: float, high: float) -> Array:
    """Return the sorted positions from `low` to `high`, both included. Of near duplicates, the first listed is kept."""
    kept = [low, high]
    for value in values:
        if low < value < high and min(abs(value - other) for other in kept) > SAME_EDGE * (high - low):
            kept.append(value)
    return np.sort(kept)


def subdivided(planes: Array, counts: Sequence[int]) -> Array:
    """Return the planes after dividing each interval between them into its count of equal cells."""
    parts = [np.linspace(planes[i], planes[i + 1], count + 1)[1:] for i, count in enumerate(counts)]
    return np.concatenate([planes[:1], *parts])
