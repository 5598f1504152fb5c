"""The fluxes on the two sides of coupled patches, which must be equal and opposite or air is lost between them."""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.cfd.user_case.fields import COUPLED
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import TINY, Array

# On these, a face has no one partner on the other side.
AMI = ("cyclicAMI", "cyclicACMI", "cyclicPeriodicAMI")

Side = tuple[int, str]  # a rank, and the name of a patch on it


@dataclass(eq=False)
class CoupledFluxes:
    """The flux on the coupled faces of all ranks, in kg/s."""

    subdomains: Subdomains
    fluxes: dict[Side, Array] = field(default_factory=dict)
    partners: dict[Side, Side] = field(default_factory=dict)
    kinds: dict[Side, str] = field(default_factory=dict)

    def add(self, rank: int, mesh: PolyMesh, flux: Array) -> None:
        """`flux` is on every face of the rank."""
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
        """How much matching changes all the faces together, in kg/s."""
        return float(sum(np.abs(self.matched(side) - flux).sum() for side, flux in self.fluxes.items()))

    def matched(self, side: Side) -> Array:
        """A patch's flux after each side has made up half of the difference.

        On an AMI only the totals can be matched, and the faces take their parts in proportion to |φ|.
        """
        own = self.fluxes[side]
        partner = self.partners[side]
        if self.kinds[side] not in AMI:
            return (own - self.fluxes[partner]) / 2
        if self.kinds[side] == "cyclicPeriodicAMI":  # its sides may be sectors of different angles
            return own
        both = np.concatenate([flux for (_, name), flux in self.fluxes.items() if name in (side[1], partner[1])])
        return own - np.abs(own) * both.sum() / (np.abs(both).sum() + TINY)
