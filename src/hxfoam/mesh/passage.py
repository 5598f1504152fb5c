"""How a stream passes through the cells of a zone: the flows into each cell, and where they come from."""

from dataclasses import dataclass

import numpy as np

from hxfoam.mesh.polymesh import Cells
from hxfoam.physics.numerics import Array, Ints


@dataclass(frozen=True, eq=False)
class Passage:
    """The flows into a zone's cells, as mass flows in kg/s or as capacity rates in W/K.

    `cells`, `sources` and `flows` have one entry for each face through which the stream enters a cell.
    """

    through: Array  # the total flow into each cell
    cells: Ints  # the cell downstream of the face
    sources: Ints  # the cell upstream of the face, or −1 if that is outside the zone
    flows: Array  # the flow through the face

    def scaled(self, factor: float) -> "Passage":
        """Return the passage with every flow multiplied by `factor`, such as a specific heat."""
        return Passage(self.through * factor, self.cells, self.sources, self.flows * factor)

    def mixing(self, ua: Array) -> Array:
        """Return the extra UA of each cell, in W/K, that makes up for mixing between paths of unequal length.

        The flows must be capacity rates. Call the number of transfer units that a stream has passed its age. Where
        streams of different age meet in a cell, the mean of e^−age exceeds e^−(mean age) by half the variance of the
        age, and that fraction of the heat goes missing. On cells that are aligned with the flow the variance is zero.
        """
        count = len(ua)
        through = np.maximum(self.through, 1e-30)
        is_inflow = (self.sources >= 0) | (self.flows > 0)
        squared_inflows = np.bincount(self.cells[is_inflow], self.flows[is_inflow] ** 2, count).sum()
        if squared_inflows > 0.9999 * (through @ through):  # each cell has one inflow, so nothing mixes
            return np.zeros(count)
        weights = self.flows / through[self.cells]
        cell_ntu = np.minimum(ua / through, 1.0)
        age = np.zeros(count + 1)  # the last entry is for the stream outside the zone
        for _ in range(2000):
            arriving = np.bincount(self.cells, weights * age[self.sources], count)
            change = np.abs(arriving + cell_ntu - age[:-1]) @ through / through.sum()
            age[:-1] = arriving + cell_ntu
            if change < 1e-4 * cell_ntu.mean():
                break
        variance = np.bincount(self.cells, weights * (age[self.sources] - arriving[self.cells]) ** 2, count)
        return np.minimum(through * variance / 2, ua)


def passage(cells: Cells, outflow: Array) -> Passage:
    """Return the flows into the cells, from the `outflow` through each face of each cell."""
    entering = np.flatnonzero(outflow < 0)
    through = np.bincount(cells.members[entering], -outflow[entering], len(cells.labels))
    return Passage(through, cells.members[entering], cells.others[entering], -outflow[entering])
