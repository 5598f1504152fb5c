"""The surroundings of the cores: the duct or the user's mesh, blockages and obstacles, and the fan."""

from dataclasses import dataclass

import numpy as np

from hxfoam.errors import InputError
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.core import Box
from hxfoam.model.directions import Directions
from hxfoam.model.profile import Outline
from hxfoam.model.shroud import Shroud
from hxfoam.physics.fan import FanCurve
from hxfoam.physics.numerics import Array, Ints

# Blockages that cover more than this fraction of the duct close it.
MOST_BLOCKED = 0.95


@dataclass(frozen=True)
class Duct:
    """The rectangular duct that contains the stack of cores. Lengths are in metres."""

    upstream: float  # its length upstream of the first core
    downstream: float  # its length downstream of the last core
    outline: Outline  # its cross-section, in the plane of the cores' faces
    inclination: float  # of the stack about y, in radians; positive if its top leans downstream
    no_slip: bool  # whether its walls have friction
    turbulence: str  # the turbulence model, as the case names it
    turbulence_intensity: float  # at the inlet, as a fraction
    loss_coefficient: float  # further losses in the air's path, in dynamic pressures at the inlet
    inlet_area: float  # normal to the flow, in m²

    @property
    def area(self) -> float:
        """The area of the outline, in m². For an inclined stack it is larger than `inlet_area`."""
        return float(np.prod(np.ptp(self.outline, axis=1)))

    def overlap(self, low: Array, high: Array) -> Array:
        """Return the overlap in y and z of the outline and a rectangle with these corners; negative for a gap."""
        outline = np.array(self.outline)
        return np.minimum(high, outline[:, 1]) - np.maximum(low, outline[:, 0])

    @property
    def axes(self) -> Array:
        """The unit vectors of the stack's x, y and z as rows, in the coordinates of the mesh."""
        cosine, sine = np.cos(self.inclination), np.sin(self.inclination)
        return np.array([[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]])


@dataclass(frozen=True, eq=False)
class Blockage:
    """A solid plate or disc upstream of the cores."""

    name: str
    box: Box
    is_round: bool


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A solid of any shape in the duct, from an STL file."""

    name: str
    triangles: Array  # in the coordinates of the mesh
    box: Box  # its bounding box
    refinement: int  # the level of mesh refinement at its surface


@dataclass(frozen=True, eq=False)
class UserMesh:
    """A mesh that the user supplies, with the cells of each core and the roles of its patches."""

    mesh: PolyMesh
    zones: dict[str, Ints]  # the indices of each core's cells, by its name
    frames: dict[str, Frame]  # each core's position, axes and size, by its name
    directions: dict[str, Directions]  # each core's, by its name
    sizes: dict[str, Array]  # each real core's depth, width and height in m, as stated or else as measured
    inlet: tuple[str, ...]  # patch names, like `outlet` and `slip`
    outlet: tuple[str, ...]
    slip: tuple[str, ...]
    inlet_area: float  # in m²
    sealed: tuple[str, ...]  # the names of the cores that all air must pass through
    has_bypass: bool  # whether any air can bypass all cores
    digest: str  # a hash of the mesh
    warnings: tuple[str, ...]  # about the original mesh; they cannot be derived from the copy in an output folder
    errors: tuple[InputError, ...]  # the reasons, if any, why no core can be rated in this mesh


@dataclass(frozen=True, eq=False)
class Fan:
    """A fan that pushes air into the cores, or pulls it out of them."""

    file: str  # of its curve, for messages
    curve: FanCurve  # at the case's speed
    pulling: bool  # whether it is downstream of the cores
    speed: float  # as a multiple of the speed of its table
    shroud: Shroud | None = None  # without one, the fan covers the duct's whole cross-section
    is_stopped: bool = False  # if so, `curve` and `speed` are those of the table


# One triangle of a binary STL file.
STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
