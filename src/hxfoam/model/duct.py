"""What surrounds the cores: the duct or the user's mesh, things in the air's way, and the fan."""

from dataclasses import dataclass

import numpy as np

from hxfoam.errors import InputError
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.core import Box
from hxfoam.model.profile import Outline
from hxfoam.model.shroud import Shroud
from hxfoam.physics.fan import FanCurve
from hxfoam.physics.numerics import Array, Ints

# Blockages that cover more than this fraction of the duct close it.
MOST_BLOCKED = 0.95


@dataclass(frozen=True)
class Duct:
    """The air's way through the stack of cores. Lengths are in metres."""

    upstream: float  # its length before the first core
    downstream: float  # and after the last
    outline: Outline
    inclination: float  # of the stack, about y; positive when its top leans downstream
    no_slip: bool
    turbulence: str
    turbulence_intensity: float
    loss_coefficient: float
    inlet_area: float  # across the flow

    @property
    def area(self) -> float:
        """Of the outline, which is in the plane of the cores' faces."""
        return float(np.prod(np.ptp(self.outline, axis=1)))

    def overlap(self, low: Array, high: Array) -> Array:
        """The lengths in y and z that a rectangle with these corners shares with the outline; negative outside it."""
        outline = np.array(self.outline)
        return np.minimum(high, outline[:, 1]) - np.maximum(low, outline[:, 0])

    @property
    def axes(self) -> Array:
        """The stack's x, y and z as rows, in the coordinates of the mesh."""
        cosine, sine = np.cos(self.inclination), np.sin(self.inclination)
        return np.array([[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]])


@dataclass(frozen=True, eq=False)
class Blockage:
    """A solid plate or disc in front of the cores."""

    name: str
    box: Box
    is_round: bool


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A solid of any shape in the duct, from an STL file."""

    name: str
    triangles: Array  # in the coordinates of the mesh
    box: Box
    refinement: int


@dataclass(frozen=True, eq=False)
class OwnMesh:
    """The user's mesh, with the cells of each core and the names of its open and slipping patches."""

    mesh: PolyMesh
    zones: dict[str, Ints]  # by core, like the frames
    frames: dict[str, Frame]
    inlet: tuple[str, ...]
    outlet: tuple[str, ...]
    slip: tuple[str, ...]
    inlet_area: float
    sealed: tuple[str, ...]  # the cores that all air must pass
    has_bypass: bool  # whether any air can pass all cores by
    digest: str
    warnings: tuple[str, ...]  # about the mesh as it was given, which the copy in an output folder no longer shows
    refusals: tuple[InputError, ...]  # why no core can be rated in it


@dataclass(frozen=True, eq=False)
class Fan:
    """A fan that pushes the air into the cores, or pulls it out of them."""

    file: str
    curve: FanCurve  # at the case's speed
    pulling: bool
    speed: float  # as a multiple of its table's
    shroud: Shroud | None = None  # without one, the fan fills the section
    is_stopped: bool = False  # its curve and speed are then the table's


# One triangle of a binary STL file.
STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
