"""The air's fields in a sub-mesh, in one form for all solvers. Every measurement of a zone starts from these."""

from dataclasses import dataclass, replace

from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class FaceValues:
    """The values that the solver had on each face of the mesh. Fluxes are positive out of the face's owner cell."""

    energy_flux: Array  # W; all the terms of the solver's energy equation
    temperature: Array  # K; at which the mass flux alone would carry the convected and diffused heat
    conduction: Array  # W; the diffused heat that this temperature does not account for
    pressure: Array  # Pa; one column for the owner's momentum equation and one for the neighbour's
    stress_flux: Array  # Pa·kg/s, in the same columns; the mass flux times the other stresses, as a pressure
    potential: Array  # J/kg; the potential energy −g·x


@dataclass(frozen=True, eq=False)
class AirFields:
    """The air in a mesh, in SI units. Each field holds the cell values, followed by the boundary face values."""

    mesh: PolyMesh
    fluid: Fluid  # with the solver's specific heat
    flux: Array  # kg/s through each face, out of its owner
    temperature: Array
    pressure: Array
    energy: Array  # J/kg; all the terms of the solver's energy equation
    buoyant_density: Array  # kg/m³; the density on which gravity acts, and zero without gravity
    faces: FaceValues

    def stretched(self, mesh: PolyMesh, factor: float) -> "AirFields":
        """Return the fields on a mesh whose cross-section, and hence every flux, is `factor` times as large."""
        faces = self.faces
        faces = replace(
            faces,
            energy_flux=faces.energy_flux * factor,
            conduction=faces.conduction * factor,
            stress_flux=faces.stress_flux * factor,
        )
        return replace(self, mesh=mesh, flux=self.flux * factor, faces=faces)
