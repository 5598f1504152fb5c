"""One region's mesh and fields at one time."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from hxfoam.mesh.field import Field
from hxfoam.mesh.foamfile import FoamFile
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.reading import read_mesh
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class Region:
    """Reading raises FoamFileError on a damaged file."""

    mesh: PolyMesh
    fields: Path  # the folder that holds them
    elsewhere: dict[str, Path] = field(default_factory=dict)  # the files of fields that are not there by that name
    flux_factor: float = 1.0  # on `phi`, where the region stands for a larger one

    def _field(self, name: str) -> Field:
        file = FoamFile.open(self.elsewhere.get(name, self.fields / name))
        return Field.read(file, self.mesh, is_vector=name == "U")

    def cells(self, name: str) -> Array:
        return self._field(name).in_cells()

    def on_patch(self, name: str, patch: Patch) -> Array:
        return self._field(name).on_patch(patch)

    @cached_property
    def flux(self) -> Array:
        """Mass flow through every face, out of its owner, in kg/s."""
        return self._field("phi").on_faces() * self.flux_factor


def read_region(case: Path, name: str, time: int) -> Region:
    return Region(read_mesh(case / "constant" / name / "polyMesh"), case / str(time) / name)
