"""The air in an submesh of a mesh, in the one form in which every zone is measured."""

from dataclasses import dataclass, replace

from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class FaceValues:
    """What the solver had on each face of the mesh. Fluxes are out of the face's owner."""

    energy_flux: Array  # W, in all forms that the energy equation has
    temperature: Array  # K: that with which the mass flux alone would carry the heat
    conduction: Array  # W: the diffused heat that this temperature leaves out
    pressure: Array  # Pa, in two columns: as the owner feels it, and as the neighbour does
    stress_flux: Array  # Pa·kg/s, in those two columns: the mass flux times a pressure that stands for other stresses
    potential: Array  # −g·x, in J/kg


@dataclass(frozen=True, eq=False)
class AirFields:
    """In SI units. A field has the values of the cells, followed by those of the boundary faces."""

    mesh: PolyMesh
    fluid: Fluid  # with the solver's specific heat
    flux: Array  # kg/s through each face, out of its owner
    temperature: Array
    pressure: Array
    energy: Array  # J/kg, in all forms that the energy equation has
    buoyant_density: Array  # that on which gravity acts; zero without gravity
    faces: FaceValues

    def stretched(self, mesh: PolyMesh, factor: float) -> "AirFields":
        """On the same cells, stretched across the flow by `factor`, and with that much more flowing through them."""
        faces = self.faces
        faces = replace(
            faces,
            energy_flux=faces.energy_flux * factor,
            conduction=faces.conduction * factor,
            stress_flux=faces.stress_flux * factor,
        )
        return replace(self, mesh=mesh, flux=self.flux * factor, faces=faces)
