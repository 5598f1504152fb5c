"""The fluxes on the two sides of coupled patches, which must be equal and opposite or air is lost between them."""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.cfd.user_case.fields import COUPLED
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import TINY, Array

# The patch types on which a face has no single matching face on the other side.
AMI = ("cyclicAMI", "cyclicACMI", "cyclicPeriodicAMI")

PatchKey = tuple[int, str]  # a rank, and the name of a patch in its subdomain


@dataclass(eq=False)
class CoupledFluxes:
    """The flux on the coupled patches of all subdomains, in kg/s."""

    subdomains: Subdomains
    fluxes: dict[PatchKey, Array] = field(default_factory=dict)
    partners: dict[PatchKey, PatchKey] = field(default_factory=dict)  # the other side of each patch
    kinds: dict[PatchKey, str] = field(default_factory=dict)  # the type of each patch

    def add(self, rank: int, mesh: PolyMesh, flux: Array) -> None:
        """Record one subdomain's coupled patches, from the `flux` on all of its faces."""
        boundary = self.subdomains.mesh_file(rank, "boundary").named_dictionaries()
        for patch in (patch for patch in mesh.patches if patch.kind in COUPLED):
            entries = boundary.child(patch.name)
            if patch.kind.startswith("processor"):
                other = entries.count("neighbProcNo")
                name = f"procBoundary{other}to{rank}"
                if patch.kind == "processorCyclic":
                    name += f"through{self.partners[rank, entries.word('referPatch')][1]}"
                self.partners[rank, patch.name] = other, name
            else:
                self.partners[rank, patch.name] = rank, entries.word("neighbourPatch")
            self.fluxes[rank, patch.name] = flux[patch.faces]
            self.kinds[rank, patch.name] = patch.kind

    def mismatch(self) -> float:
        """Return the total change in flux that matching the two sides makes, in kg/s."""
        return float(sum(np.abs(self.matched(side) - flux).sum() for side, flux in self.fluxes.items()))

    def matched(self, side: PatchKey) -> Array:
        """Return a patch's flux after each side has made up half of the difference between them.

        On an AMI only the totals can be matched, and the change is distributed over the faces in proportion to |φ|.
        """
        own = self.fluxes[side]
        partner = self.partners[side]
        if self.kinds[side] not in AMI:
            return (own - self.fluxes[partner]) / 2
        if self.kinds[side] == "cyclicPeriodicAMI":  # its sides may be sectors of different angles
            return own
        both = np.concatenate([flux for (_, name), flux in self.fluxes.items() if name in (side[1], partner[1])])
        return own - np.abs(own) * both.sum() / (np.abs(both).sum() + TINY)
