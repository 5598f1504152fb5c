"""The air in a whole mesh or in one subdomain, as the pictures need it."""

from dataclasses import dataclass

import numpy as np

from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array, Values, floats


@dataclass(frozen=True, eq=False)
class SubdomainAir:
    """A mesh and its cell values, in SI units."""

    mesh: PolyMesh
    velocity: Array
    temperature: Array
    pressure: Array  # above the ambient one
    fans: tuple[str, ...] = ()  # the patches that are fans of the user's


def window_around(corners: Array, reach: Values) -> Array:
    """Return the lower and upper corner of a box that extends `reach` times the cores' size beyond their `corners`."""
    margin = reach * np.ptp(corners, axis=0).max()
    return floats([corners.min(axis=0) - margin, corners.max(axis=0) + margin])


def clipped(window: Array, points: Array) -> Array:
    """Return the part of a window that lies within the bounding box of these points."""
    return floats([np.maximum(window[0], points.min(axis=0)), np.minimum(window[1], points.max(axis=0))])
