"""The user's own OpenFOAM case, as the source of the air's flow."""

from dataclasses import dataclass
from pathlib import Path

from hxfoam.mesh.slab import Placement
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import Selection, SubMesh


@dataclass(frozen=True, eq=False)
class UserFlow:
    folder: Path
    solve: bool  # or else its latest flow is taken as it is
    temperatures: dict[str, float]  # in K, by patch
    heat: dict[str, float]  # in W, by cell zone
    selections: dict[str, Selection]  # by core, like the placements
    placements: dict[str, Placement]
    states: tuple[Subdomains, ...]  # the case at its latest time: whole, decomposed, or both
    submesh: SubMesh  # the cores' cells in the first of those
    states_air_flow: bool  # if not, the case's air flow is only a nominal one, to start from
