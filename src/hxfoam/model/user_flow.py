"""The user's own OpenFOAM case as the source of the air flow: the `[flow]` table of a case file."""

from dataclasses import dataclass, field
from pathlib import Path

from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import CellSelection, SubMesh
from hxfoam.mesh.zone_shape import Placement
from hxfoam.model.directions import Directions
from hxfoam.model.installed_fan import InstalledFan
from hxfoam.physics.numerics import Array, Ints


@dataclass(frozen=True)
class Parameter:
    """A value for an entry of the user's case."""

    text: str  # in OpenFOAM's syntax
    is_in_si: bool = False  # whether it was given with a unit, and converted


@dataclass(frozen=True, eq=False)
class UserFlow:
    """The user's case, the settings that hxfoam adds to it, and the cores' cells in its mesh."""

    folder: Path
    solve: bool  # whether to run the user's solver; if not, the latest flow field is used unchanged
    temperatures: dict[str, float]  # boundary temperatures in K, by patch
    heat: dict[str, float]  # additional heat sources in W, by cell zone
    selections: dict[str, CellSelection]  # how each core's cells are selected, by its name
    placements: dict[str, Placement]  # each core's position in the mesh, by its name
    directions: dict[str, Directions]  # each core's, by its name
    sealed: dict[str, Ints]  # for each core with `seal`, the faces of the sub-mesh that become walls
    sizes: dict[str, Array]  # each real core's depth, width and height in m, as stated or else as measured
    states: tuple[Subdomains, ...]  # the case at its latest time: reconstructed, decomposed, or both
    submesh: SubMesh  # the sub-mesh of the cores' cells, taken from the first of those
    states_air_flow: bool  # whether the case file gives an air flow; if not, `Case.air` has a nominal one
    parameters: dict[str, Parameter] = field(default_factory=dict)  # by the name or path of the entry that each sets
    fans: tuple[InstalledFan, ...] = ()  # those of `[fans]`
