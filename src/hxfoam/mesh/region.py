"""One region's mesh and fields at one time."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from hxfoam.mesh.field import FoamField
from hxfoam.mesh.foamfile import FoamFile
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.reading import read_mesh
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class Region:
    """A mesh region that is not decomposed, at one time. Reading raises FoamFileError if a file is damaged."""

    mesh: PolyMesh
    fields: Path  # the region's folder in the time directory
    # By field name, the files that are stored under another path.
    elsewhere: dict[str, Path] = field(default_factory=dict)
    flux_factor: float = 1.0  # multiplies `phi`, where the region is a half or a slice of the real one

    def _field(self, name: str) -> FoamField:
        file = FoamFile.open(self.elsewhere.get(name, self.fields / name))
        return FoamField.read(file, self.mesh, is_vector=name == "U")

    def cells(self, name: str) -> Array:
        """Return the named field's value in each cell."""
        return self._field(name).in_cells()

    def on_patch(self, name: str, patch: Patch) -> Array:
        """Return the named field's value on each face of a patch."""
        return self._field(name).on_patch(patch)

    @cached_property
    def flux(self) -> Array:
        """The mass flow through every face, out of its owner cell, in kg/s."""
        return self._field("phi").on_faces() * self.flux_factor


def read_region(case: Path, name: str, time: int) -> Region:
    """Read the mesh of a multi-region case's region, to go with its fields at `time`."""
    return Region(read_mesh(case / "constant" / name / "polyMesh"), case / str(time) / name)
