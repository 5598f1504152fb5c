"""The directions of a core in a user's mesh, and where they came from."""

from dataclasses import dataclass
from typing import Literal

from hxfoam.physics.numerics import Array

# What told through which face the air enters: that key of the core, a solved flow, or the mesh's inlet and outlet.
# It is only assumed where the flow has yet to be solved.
SideSource = Literal["air_direction", "flow", "mesh", "assumed"]


@dataclass(frozen=True, eq=False)
class Directions:
    """A core's axes as they are used, and how far they are from those that the case file states."""

    axes: Array  # unit vectors as rows: along the air, along the first pass, and across the tubes
    side_from: SideSource
    air_correction: float | None  # in degrees; None if no `air_direction` is stated
    coolant_correction: float | None  # in degrees; None unless `coolant_direction` is a vector


def as_text(vector: Array) -> str:
    """Return a direction or a point as a case file would give it, to three decimals.

    >>> import numpy as np
    >>> as_text(np.array([0.86603, -1e-9, -0.5]))
    '[0.866, 0, -0.5]'
    """
    return f"[{', '.join(f'{part + 0.0:g}' for part in vector.round(3))}]"
