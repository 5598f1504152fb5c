"""A conservative flux from an averaged velocity, for a case that did not average its flux.

The mass flux ρ·U is interpolated linearly to the faces, with none through walls. Its continuity errors are then removed
like those of any other flux: see `continuity`.
"""

from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.user_case.continuity import write_corrected
from hxfoam.cfd.user_case.coupled_fluxes import AMI
from hxfoam.cfd.user_case.fields import CONSTRAINED, COUPLED, MASS_FLUX, write_field
from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.cfd.user_case.raw_flux import RawFlux
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array

# The fraction of the interpolation's continuity errors that may remain.
REMAINING = 1e-5


def write_mean_flux(foam: Installation, flow: FrozenFlow, scratch: Path) -> None:
    """Write phiMean, in kg/s, beside the flow's UMean. The folder `scratch` is removed again."""
    subdomains = flow.subdomains
    for rank, root in enumerate(subdomains.roots):
        mesh = subdomains.mesh(rank)
        write_field(root / subdomains.time / "phiMean", MASS_FLUX, mesh, _interpolated_flux(flow, rank, mesh))
    raw = RawFlux.survey(flow)
    write_corrected(foam, raw, scratch, "phiMean", REMAINING * raw.errors)


def _interpolated_flux(flow: FrozenFlow, rank: int, mesh: PolyMesh) -> Array:
    """Return ρ·U interpolated to every face of one subdomain, in kg/s.

    Each side of a processor or cyclic patch gets its owner cell's ρ·U. The correction then takes the mean of the two.
    """

    def everywhere(name: str) -> Array:
        field = flow.subdomains.field(rank, name, mesh)
        return np.concatenate([field.in_cells(), field.on_boundary()])

    density = everywhere(name)[:, None] if (name := flow.name_of("rho")) else flow.density
    in_cells, on_boundary = np.split(everywhere("UMean") * density, [mesh.cell_count])
    centres, areas = mesh.face_geometry(np.arange(len(mesh.owner)))
    cell_centres = mesh.rough_centres(centres)
    internal = slice(len(mesh.neighbour))
    to_owner, to_neighbour = (
        np.abs(np.sum((centres[internal] - cell_centres[cells]) * areas[internal], axis=1))[:, None]
        for cells in (mesh.owner[internal], mesh.neighbour)
    )
    between = to_neighbour * in_cells[mesh.owner[internal]] + to_owner * in_cells[mesh.neighbour]
    on_faces = np.concatenate([between / (to_owner + to_neighbour), on_boundary])
    for patch in mesh.patches:
        if patch.kind in COUPLED and patch.kind not in AMI:
            on_faces[patch.faces] = in_cells[mesh.owner[patch.faces]]
        elif patch.kind in ("wall", *CONSTRAINED) and patch.kind not in AMI:
            on_faces[patch.faces] = 0
    return np.sum(on_faces * areas, axis=1)
