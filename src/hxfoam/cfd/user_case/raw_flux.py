"""A flux before its correction, and the size of its continuity errors.

Only sums and the coupled patches are held in memory. The rest is read one subdomain at a time.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from hxfoam.cfd.user_case.coupled_fluxes import CoupledFluxes
from hxfoam.cfd.user_case.fields import COUPLED
from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.cfd.user_case.mrf_zones import in_mrf_zones
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.reading import NON_CONFORMAL
from hxfoam.physics.numerics import Array, Ints


def net_outflows(mesh: PolyMesh, flux: Array) -> Array:
    """Return the net outflow of each cell, from a flux on every face."""
    leaving = np.bincount(mesh.owner, flux, mesh.cell_count)
    return leaving - np.bincount(mesh.neighbour, flux[: len(mesh.neighbour)], mesh.cell_count)


@dataclass(eq=False)
class RawFlux:
    """An uncorrected flux, with totals over all subdomains."""

    flow: FrozenFlow
    coupled: CoupledFluxes
    errors: float = 0.0  # Σ |net outflow| of the cells, and what is lost between coupled patches, in kg/s
    gross: float = 0.0  # Σ |φ| of the faces, in kg/s
    crosses_mrf_walls: bool = False  # whether the relative flux crosses a wall in an MRF zone
    is_complete: bool = True  # false with a non-conformal couple, whose faces are not in the mesh's files
    cell_count: int = 0
    zone_sizes: Counter[str] = field(default_factory=Counter)  # the number of cells in each cell zone

    @classmethod
    def survey(cls, flow: FrozenFlow) -> "RawFlux":
        """Read the flux of every subdomain, and sum its errors."""
        raw = cls(flow, CoupledFluxes(flow.subdomains))
        for rank in range(flow.subdomains.count):
            raw._add(rank, flow.subdomains.topology(rank))
        raw.errors += raw.coupled.mismatch()
        return raw

    def on_faces(self, rank: int, mesh: PolyMesh) -> Array:
        """Return a subdomain's flux in kg/s: zero on the walls of MRF zones, and matched across coupled patches."""
        flux = self._as_written(rank, mesh)
        flux[self._mrf_walls(mesh)] = 0
        for patch in (patch for patch in mesh.patches if patch.kind in COUPLED):
            flux[patch.faces] = self.coupled.matched((rank, patch.name))
        return flux

    def _add(self, rank: int, mesh: PolyMesh) -> None:
        flux = self._as_written(rank, mesh)
        walls = self._mrf_walls(mesh)
        self.crosses_mrf_walls |= bool(flux[walls].any())
        flux[walls] = 0
        self.errors += float(np.abs(net_outflows(mesh, flux)).sum())
        self.gross += float(np.abs(flux).sum())
        self.coupled.add(rank, mesh, flux)
        self.is_complete &= all(patch.kind != NON_CONFORMAL for patch in mesh.patches)
        self.cell_count += mesh.cell_count
        self.zone_sizes.update({name: len(cells) for name, cells in mesh.zones.items()})

    def _as_written(self, rank: int, mesh: PolyMesh) -> Array:
        flux = self.flow.subdomains.field(rank, self.flow.flux_name, mesh)
        return flux.on_faces() * (1 if flux.has_mass else self.flow.density)

    def _mrf_walls(self, mesh: PolyMesh) -> Ints:
        walls = np.concatenate([np.zeros(0, int), *(patch.faces for patch in mesh.patches if patch.kind == "wall")])
        return walls[in_mrf_zones(self.flow.subdomains, mesh)[mesh.owner[walls]]]
