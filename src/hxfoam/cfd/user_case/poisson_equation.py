"""The Poisson equation of a flux correction, solved by OpenFOAM on the case's own decomposition.

    Σ [φ + W·(ψ_P − ψ_N)] = 0    over the faces of each cell P, with N beyond the face, and ψ = 0 outside

No built-in solver takes a source for each cell and a conductance W for each face. The function object
`scalarTransport` can take both: it solves Σ φ·s_f = 0 with any weights w in s_f = w·s_P + (1 − w)·s_N.
With w = 1 + K·W/φ,

    φ·s_f = φ·s_P + K·W·(s_P − s_N)

K is so large that s hardly varies. Divided by s, this is then the corrected flux, with ψ = K·ln s. The division also
makes the level of s irrelevant, which nothing sets in a closed part of the mesh. No geometry enters but an AMI's.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import run_command
from hxfoam.cfd.user_case.coupled_fluxes import AMI, PatchKey
from hxfoam.cfd.user_case.fields import COUPLED, MASS_FLUX, BoundaryCondition, FieldType, write_field
from hxfoam.cfd.user_case.raw_flux import net_outflows
from hxfoam.cfd.user_case.working_copy import link_mesh
from hxfoam.errors import SolverError
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Array

# The factor K. The variation of s falls as 1/K, and the round-off in the flux grows as 1e-16·K.
GAIN = 1e6
# The errors that round-off leaves, as a fraction of Σ |φ| over the faces.
ROUND_OFF = 10 * GAIN * float(np.finfo(float).eps)
# A face can have a conductance only if it has a flux, so it gets at least this fraction of W.
LEAST_FLUX = 1e-12
DENSITY = FieldType("volScalarField", "1 -3 0 0 0 0 0")
DIMENSIONLESS = FieldType("volScalarField", "0 0 0 0 0 0 0")


@dataclass(frozen=True)
class PoissonEquation:
    """The OpenFOAM case in `folder` that solves the equation on the mesh of `subdomains`."""

    foam: Installation
    subdomains: Subdomains
    folder: Path

    @property
    def _case(self) -> Subdomains:
        ranks = self.subdomains.count
        roots = (self.folder,) if ranks == 1 else tuple(self.folder / f"processor{rank}" for rank in range(ranks))
        return Subdomains(roots, "", "0")

    def write(self, rank: int, mesh: PolyMesh, flux: Array, conductances: Array) -> None:
        """Write one subdomain's fields, from φ and W on every face in kg/s."""
        root = self._case.roots[rank]
        link_mesh(self.subdomains.roots[rank] / "constant/polyMesh", root / "constant/polyMesh")
        flux = np.copysign(np.maximum(np.abs(flux), LEAST_FLUX * conductances), flux)
        weights = 1 + GAIN * np.divide(conductances, flux, out=np.zeros(len(flux)), where=flux != 0)

        def outside(patch: Patch) -> BoundaryCondition:
            return BoundaryCondition(
                "mixed", {"refValue": 1.0, "refGradient": 0.0, "valueFraction": 1 - weights[patch.faces]}
            )

        write_field(root / "0/phi", MASS_FLUX, mesh, flux)
        write_field(root / "0/faceWeights", MASS_FLUX, mesh, weights)  # their dimensions are not looked at
        write_field(root / "0/rho", DENSITY, mesh, 1.0)
        write_field(root / "0/s", DIMENSIONLESS, mesh, 1.0, outside)

    def solve(self, reduction: float) -> None:
        """Solve until the sum of the cells' continuity errors has fallen to the fraction `reduction`."""
        dialect = self.foam.dialect
        for name in ("controlDict", "fvSchemes", "fvSolution", "decomposeParDict"):
            template = f"user_case/flux_correction/{name}"
            dialect.write(self.folder / "system" / name, template, ranks=self.subdomains.count, reduction=reduction)
        command = [dialect.post_processor, "-time", "0", "-fields", "(phi faceWeights rho)"]
        log = run_command(self.foam, self.folder, command, self.subdomains.count)
        # The program only warns when a function object fails.
        if not dialect.log.residual.search(log.read_text(encoding="utf-8")):
            raise SolverError(f"{dialect.post_processor} did not solve for the correction of the flux. Log: {log}")

    def corrected_flux(self, rank: int, mesh: PolyMesh, partners: Mapping[PatchKey, PatchKey]) -> Array:
        """Return the corrected flux on every face of a subdomain, in kg/s. `partners` pairs the coupled patches."""
        case = self._case
        flux = case.field(rank, "phi", mesh).on_faces()
        conductances = (case.field(rank, "faceWeights", mesh).on_faces() - 1) * flux  # K·W
        solved = case.field(rank, "s", mesh)
        in_cells = solved.in_cells()
        at_owner = in_cells[mesh.owner]
        at_neighbour = np.ones(len(flux))
        at_neighbour[: len(mesh.neighbour)] = in_cells[mesh.neighbour]
        on_ami = np.zeros(len(flux), bool)
        for patch in (patch for patch in mesh.patches if patch.kind in COUPLED):
            if patch.kind in AMI:
                on_ami[patch.faces] = True
            elif patch.kind.startswith("processor"):
                at_neighbour[patch.faces] = solved.on_patch(patch)
            else:
                at_neighbour[patch.faces] = at_owner[mesh.patch(partners[rank, patch.name][1]).faces]
        flux = flux + np.where(on_ami, 0, conductances) * (at_owner - at_neighbour) / ((at_owner + at_neighbour) / 2)
        return _balanced_by(mesh, flux, conductances * on_ami) if on_ami.any() else flux


def _balanced_by(mesh: PolyMesh, flux: Array, conductances: Array) -> Array:
    """Return the flux with each cell's net outflow removed from its boundary faces, in proportion to `conductances`.

    OpenFOAM does not write s on the far side of an AMI, so the correction there is the owner cell's remaining
    imbalance.
    """
    faces = np.flatnonzero(conductances)
    cells = mesh.owner[faces]
    fractions = conductances[faces] / np.bincount(cells, conductances[faces], mesh.cell_count)[cells]
    balanced = flux.copy()
    balanced[faces] -= fractions * net_outflows(mesh, flux)[cells]
    return balanced
