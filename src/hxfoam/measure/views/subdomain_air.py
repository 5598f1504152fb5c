"""The air in a whole mesh or in one subdomain, as the pictures need it."""

from dataclasses import dataclass

import numpy as np

from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array, floats


@dataclass(frozen=True, eq=False)
class SubdomainAir:
    """A mesh and its cell values, in SI units."""

    mesh: PolyMesh
    velocity: Array
    temperature: Array
    pressure: Array  # above the ambient one
    fans: tuple[str, ...] = ()  # the patches on both sides of the fans


def clipped(window: Array, points: Array) -> Array:
    """Return the part of a window that lies within the bounding box of these points."""
    return floats([np.maximum(window[0], points.min(axis=0)), np.minimum(window[1], points.max(axis=0))])
