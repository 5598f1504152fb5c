"""How readily each face's flux gives way to a correction: its conductance W, in kg/s.

A cell's conductance is the flow through it, ½·Σ |φ|, so still air stays still. It is far less in a core, whose
resistance sets its flow. A face has the lesser of its two cells'.

Where the case gives the pressure, the flow through a patch is free to change. Where it gives the flux, an inflow and a
wall keep theirs, and an outflow changes only if the errors have no other way out.
"""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.cfd.user_case.coupled_fluxes import AMI, Side
from hxfoam.cfd.user_case.fields import CONSTRAINED, COUPLED
from hxfoam.cfd.user_case.mrf_zones import in_mrf_zones
from hxfoam.cfd.user_case.raw_flux import RawFlux
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array, Mask

# Conductances relative to free air. Errors take the way through a core, or a given outflow, only if no other is open.
IN_CORE = 1e-3
AT_GIVEN_OUTFLOW = 1e-5
# With any other condition for the pressure, the flow through a patch is free.
FLUX_IS_GIVEN = (
    "zeroGradient",
    "fixedFluxPressure",
    "fixedFluxExtrapolatedPressure",
    "fixedGradient",
    "slip",
    "calculated",
)


@dataclass(eq=False)
class FaceConductances:
    raw: RawFlux
    beside: dict[Side, Array] = field(default_factory=dict)  # of the cells at the coupled patches
    ami_areas: dict[Side, Array] = field(default_factory=dict)  # of the faces, in m²

    @classmethod
    def of(cls, raw: RawFlux) -> "FaceConductances":
        found = cls(raw)
        for rank in sorted({rank for rank, _ in raw.coupled.fluxes}):
            found._add_coupled_patches(rank)
        return found

    def on_faces(self, rank: int, mesh: PolyMesh, flux: Array) -> Array:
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
                conductances[patch.faces] = np.minimum(self.beside[side], self.beside[self.raw.coupled.partners[side]])
            elif patch.kind in ("wall", *CONSTRAINED):
                conductances[patch.faces] = 0
            elif pressure.condition(patch) in FLUX_IS_GIVEN:
                conductances[patch.faces] = AT_GIVEN_OUTFLOW * np.maximum(flux[patch.faces], 0)
        return conductances

    def _add_coupled_patches(self, rank: int) -> None:
        subdomains = self.raw.flow.subdomains
        mesh = subdomains.topology(rank)
        if any(patch.kind in AMI and patch.size for patch in mesh.patches):
            mesh = subdomains.mesh(rank)
        in_cells = self._in_cells(mesh, self.raw.on_faces(rank, mesh))
        for patch in (patch for patch in mesh.patches if patch.kind in COUPLED and patch.size):
            self.beside[rank, patch.name] = in_cells[mesh.owner[patch.faces]]
            if patch.kind in AMI:
                self.ami_areas[rank, patch.name] = np.linalg.norm(mesh.face_geometry(patch.faces)[1], axis=1)

    def _in_cells(self, mesh: PolyMesh, flux: Array) -> Array:
        gross = np.abs(flux)
        owned = np.bincount(mesh.owner, gross, mesh.cell_count)
        throughflows = (owned + np.bincount(mesh.neighbour, gross[: len(mesh.neighbour)], mesh.cell_count)) / 2
        return throughflows * np.where(self._in_cores(mesh), IN_CORE, 1.0)

    def _in_cores(self, mesh: PolyMesh) -> Mask:
        """Cores are known by being cell zones. An MRF zone is none, nor is a zone that holds most of the mesh."""
        in_core = np.zeros(mesh.cell_count, bool)
        for name, cells in mesh.zones.items():
            in_core[cells] |= self.raw.zone_sizes[name] <= self.raw.cell_count / 2
        return in_core & ~in_mrf_zones(self.raw.flow.subdomains, mesh)

    def _per_ami_area(self) -> float:
        """The mean over all AMIs, in kg/(m²·s). An AMI conserves the correction only if W per area is uniform."""
        conductance = sum(self.beside[side].sum() for side in self.ami_areas)
        return float(conductance / sum(areas.sum() for areas in self.ami_areas.values()))
