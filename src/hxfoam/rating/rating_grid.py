"""Transfer of the network's air flows to the grid on which a model rates the cores, which may be finer.

A *lane* is the set of cells whose air meets the same cores, openings and blockages on its way through the duct.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.exchangers.face import FACE
from hxfoam.physics.numerics import TINY, Array, Ints, midpoints
from hxfoam.rating.gap_balances import mixed_in_gap
from hxfoam.rating.resistance_network import FlowDistribution, ResistanceNetwork


@dataclass(frozen=True, eq=False)
class RatingGrid:
    """A subdivision of the network's cells. Arrays have the axes (y, z, point)."""

    network: ResistanceNetwork
    y: Array  # the cells' edges in m, which include all edges of the network
    z: Array

    @cached_property
    def areas(self) -> Array:
        """The area of each cell in m², with the axes (y, z, 1)."""
        return np.outer(np.diff(self.y), np.diff(self.z))[..., None]

    def fluxes(self, distribution: FlowDistribution, pattern: Array | None) -> list[Array]:
        """Return the mass flux through each stage on this grid, in kg/(m²·s).

        `pattern` is the inlet's profile of mass flux, in any scale. It redistributes air only within each lane.
        """
        fluxes = [flux[self._parents] for flux in distribution.flux]
        if pattern is None:
            return fluxes
        if self._lanes.any():  # a lane's flow is the network's, so the pattern counts only where it is positive
            pattern = np.maximum(pattern, 1e-6 * pattern.max())
        return [flux * pattern * self._by_lane(flux) / (self._by_lane(flux * pattern) + TINY) for flux in fluxes]

    def mixed_across_gap(self, distribution: FlowDistribution, gap: int, enthalpy: Array, fluxes: list[Array]) -> Array:
        """Return the air's enthalpy downstream of a gap in J/kg, from `enthalpy` upstream of it.

        Mixing is solved on the network's cells. The finer variation within each of those is kept, but diluted by the
        air that enters from its neighbours.
        """
        arriving, leaving = (np.maximum(flux, 0) * self.areas + TINY for flux in fluxes[gap : gap + 2])
        before = self._by_parent(enthalpy * arriving) / self._by_parent(arriving)
        mixed, direct_fraction = mixed_in_gap(
            distribution.flux[gap] * self.network.areas, distribution.lateral, gap, before
        )
        after = mixed[self._parents] + (enthalpy - before[self._parents]) * direct_fraction[self._parents]
        # With an inlet profile these cells' flows differ from the network's, so a shift must conserve the energy.
        return after + np.average(enthalpy, FACE, arriving) - np.average(after, FACE, leaving)

    @cached_property
    def _parents(self) -> tuple[Ints, ...]:
        """For each cell of this grid, the index of the network cell that contains it."""
        pairs = (self.network.y, self.y), (self.network.z, self.z)
        return np.ix_(*(np.searchsorted(coarse[1:-1], midpoints(fine)) for coarse, fine in pairs))

    def _by_parent(self, values: Array) -> Array:
        """Return the sum of `values` over each network cell."""
        for axis, parents in enumerate(self._parents):
            values = np.add.reduceat(values, np.unique(parents, return_index=True)[1], axis=axis)
        return values

    @cached_property
    def _lanes(self) -> Ints:
        """The number of the lane that each cell belongs to."""
        contents = self.network.contents
        lanes = np.unique(contents.reshape(len(contents), -1), axis=1, return_inverse=True)[1]
        return lanes.reshape(contents.shape[1:])[self._parents]

    def _by_lane(self, flux: Array) -> Array:
        """Return, for each cell, the mass flow through its whole lane in kg/s."""
        members = self._lanes == np.arange(self._lanes.max() + 1)[:, None, None]
        return np.tensordot(members, flux * self.areas, 2)[self._lanes]
