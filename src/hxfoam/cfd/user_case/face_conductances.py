"""The weight of each face in the flux correction: its conductance W, in kg/s. A larger W takes more of the correction.

A cell's conductance is the flow through it, ½·Σ |φ|, so still air stays still. It is far less in a core, whose
resistance sets its flow. A face has the lesser conductance of its owner and its neighbour.

Where the case prescribes the pressure, the flow through a patch is free to change. Where it prescribes the flux, inlets
and walls keep theirs, and an outlet's changes only if the errors cannot be removed otherwise.
"""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.cfd.user_case.coupled_fluxes import AMI, PatchKey
from hxfoam.cfd.user_case.fields import CONSTRAINED, COUPLED
from hxfoam.cfd.user_case.mrf_zones import in_mrf_zones
from hxfoam.cfd.user_case.raw_flux import RawFlux
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array, Mask

# Factors on the conductance, so that the correction passes a core or a prescribed outflow only as a last resort.
IN_CORE = 1e-3
AT_PRESCRIBED_OUTFLOW = 1e-5
# The pressure conditions that go with a prescribed flux. With any other, the flow through a patch is free.
PRESCRIBED_FLUX_CONDITIONS = (
    "zeroGradient",
    "fixedFluxPressure",
    "fixedFluxExtrapolatedPressure",
    "fixedGradient",
    "slip",
    "calculated",
)


@dataclass(eq=False)
class FaceConductances:
    """The conductances of a flux's faces, with the data that coupled patches need from their other side."""

    raw: RawFlux
    # The conductances of the coupled patches' owner cells.
    adjacent: dict[PatchKey, Array] = field(default_factory=dict)
    ami_areas: dict[PatchKey, Array] = field(default_factory=dict)  # the face areas of the AMI patches, in m²

    @classmethod
    def of(cls, raw: RawFlux) -> "FaceConductances":
        conductances = cls(raw)
        for rank in sorted({rank for rank, _ in raw.coupled.fluxes}):
            conductances._add_coupled_patches(rank)
        return conductances

    def on_faces(self, rank: int, mesh: PolyMesh, flux: Array) -> Array:
        """Return the conductance of every face of one subdomain, in kg/s."""
        in_cells = self._in_cells(mesh, flux)
        conductances = in_cells[mesh.owner]
        internal = slice(len(mesh.neighbour))
        conductances[internal] = np.minimum(conductances[internal], in_cells[mesh.neighbour])
        subdomains = self.raw.flow.subdomains
        pressure = subdomains.field(rank, next(filter(subdomains.has, ("p_rgh", "p", "pMean"))), mesh)
        for patch in (patch for patch in mesh.patches if patch.size):
            side = rank, patch.name
            if patch.kind in AMI:
                is_open = flux[patch.faces] != 0
                conductances[patch.faces] = self._per_ami_area() * self.ami_areas[side] * is_open
            elif patch.kind in COUPLED:
                conductances[patch.faces] = np.minimum(
                    self.adjacent[side], self.adjacent[self.raw.coupled.partners[side]]
                )
            elif patch.kind in ("wall", *CONSTRAINED):
                conductances[patch.faces] = 0
            elif pressure.condition(patch) in PRESCRIBED_FLUX_CONDITIONS:
                conductances[patch.faces] = AT_PRESCRIBED_OUTFLOW * np.maximum(flux[patch.faces], 0)
        return conductances

    def _add_coupled_patches(self, rank: int) -> None:
        subdomains = self.raw.flow.subdomains
        mesh = subdomains.topology(rank)
        if any(patch.kind in AMI and patch.size for patch in mesh.patches):
            mesh = subdomains.mesh(rank)
        in_cells = self._in_cells(mesh, self.raw.on_faces(rank, mesh))
        for patch in (patch for patch in mesh.patches if patch.kind in COUPLED and patch.size):
            self.adjacent[rank, patch.name] = in_cells[mesh.owner[patch.faces]]
            if patch.kind in AMI:
                self.ami_areas[rank, patch.name] = np.linalg.norm(mesh.face_geometry(patch.faces)[1], axis=1)

    def _in_cells(self, mesh: PolyMesh, flux: Array) -> Array:
        gross = np.abs(flux)
        owned = np.bincount(mesh.owner, gross, mesh.cell_count)
        throughflows = (owned + np.bincount(mesh.neighbour, gross[: len(mesh.neighbour)], mesh.cell_count)) / 2
        return throughflows * np.where(self._in_cores(mesh), IN_CORE, 1.0)

    def _in_cores(self, mesh: PolyMesh) -> Mask:
        """Return which cells may be in a core: those of any cell zone but an MRF zone or one with over half of the
        mesh.
        """
        in_core = np.zeros(mesh.cell_count, bool)
        for name, cells in mesh.zones.items():
            in_core[cells] |= self.raw.zone_sizes[name] <= self.raw.cell_count / 2
        return in_core & ~in_mrf_zones(self.raw.flow.subdomains, mesh)

    def _per_ami_area(self) -> float:
        """Return the mean W per area of all AMI patches, in kg/(m²·s).

        An AMI is conservative only if that is uniform.
        """
        conductance = sum(self.adjacent[side].sum() for side in self.ami_areas)
        return float(conductance / sum(areas.sum() for areas in self.ami_areas.values()))
