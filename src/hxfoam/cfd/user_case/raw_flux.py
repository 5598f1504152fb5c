"""A flow's flux before its correction, and how large its continuity errors are.

Only sums and the coupled faces are held. The rest is read one rank at a time.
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
    """Of each cell, from a flux on every face."""
    leaving = np.bincount(mesh.owner, flux, mesh.cell_count)
    return leaving - np.bincount(mesh.neighbour, flux[: len(mesh.neighbour)], mesh.cell_count)


@dataclass(eq=False)
class RawFlux:
    flow: FrozenFlow
    coupled: CoupledFluxes
    errors: float = 0.0  # Σ |net outflow| of the cells, and what is lost between coupled patches, in kg/s
    gross: float = 0.0  # Σ |φ| of the faces, in kg/s
    crosses_mrf_walls: bool = False
    is_complete: bool = True  # whether all its faces are in the mesh's files, as a non-conformal couple's are not
    cell_count: int = 0
    zone_sizes: Counter[str] = field(default_factory=Counter)

    @classmethod
    def survey(cls, flow: FrozenFlow) -> "RawFlux":
        found = cls(flow, CoupledFluxes(flow.subdomains))
        for rank in range(flow.subdomains.count):
            found._add(rank, flow.subdomains.topology(rank))
        found.errors += found.coupled.mismatch()
        return found

    def on_faces(self, rank: int, mesh: PolyMesh) -> Array:
        """In kg/s, with none through the walls of MRF zones, and the same on both sides of a coupled patch."""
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
