"""Maps of any scalar in the air that enters the cores, taken as `measure_on` takes those of the temperature.

The measurement is linear in the field. It is kept as matrices, since it is repeated for every tracer.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.ndimage import distance_transform_edt

from hxfoam.measure.core_zone import CoreAir
from hxfoam.measure.zone import MOSTLY_THROUGH, unfolded
from hxfoam.physics.numerics import TINY, Array, Ints, Mask, floats


@dataclass(frozen=True, eq=False)
class EnteringMaps:
    """Turns a field on the sub-mesh into its value in the air that enters each cell of each core's face map."""

    means: sparse.csr_array  # a row for each bin of each core's front and back
    shifts: sparse.csr_array  # a row for each front and back: what makes its map carry the net flux of the scalar
    sides: Ints  # for each cell of the face maps, the row of `shifts`
    rows: list[slice]  # each core's cells in the result

    @classmethod
    def of(cls, cores: Sequence[CoreAir]) -> "EnteringMaps":
        means, shifts, sides = [], [], []
        for index, core in enumerate(cores):
            inflow = core.found.inflow
            front, front_shift = _side(core, core.chart.front)
            back, back_shift = _side(core, core.chart.back)
            numbers = np.arange(inflow.mass_flux.size, dtype=float).reshape(inflow.mass_flux.shape)
            whole = unfolded(replace(inflow, temperature=numbers), core.zone.placement.cut)
            is_backflow = whole.mass_flux.ravel() < 0
            bins = whole.temperature.ravel().astype(int) + numbers.size * is_backflow
            means.append(sparse.vstack([front, back], "csr")[bins])
            shifts += [front_shift, back_shift]
            sides.append(2 * index + is_backflow)
        starts = np.cumsum([0, *map(len, sides)]).tolist()
        rows = list(itertools.starmap(slice, itertools.pairwise(starts)))
        return cls(sparse.vstack(means, "csr"), sparse.vstack(shifts, "csr"), np.concatenate(sides), rows)

    def __call__(self, values: Array) -> Array:
        return floats(self.means @ values + (self.shifts @ values)[self.sides])


def _side(core: CoreAir, side: Mask) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return the rows of `means` and of `shifts` for one side of a core."""
    zone = core.faces
    bins = core.chart.bins
    entries = zone.rim.entries[side]
    outflow = zone.outflow[entries]
    upwind = np.where(outflow > 0, zone.inside[entries], zone.beyond[entries])
    size = len(zone.air.temperature)

    _, y, z = core.chart.faces[entries].T
    shape = bins.areas.shape
    cells = np.ravel_multi_index(
        (np.searchsorted(bins.y_edges[1:-1], y), np.searchsorted(bins.z_edges[1:-1], z)), shape
    )
    weights = np.abs(outflow) + TINY
    totals = np.bincount(cells, weights, bins.areas.size)
    means = sparse.csr_array((weights / totals[cells], (cells, upwind)), (bins.areas.size, size))
    nearest = distance_transform_edt(totals.reshape(shape) == 0, return_distances=False, return_indices=True)
    means = means[np.ravel_multi_index(tuple(nearest), shape).ravel()]

    flows = core.found.inflow.flows.ravel()
    if bins.exact or abs(outflow.sum()) < MOSTLY_THROUGH * np.abs(outflow).sum() or not flows.sum():
        return means, sparse.csr_array((1, size))
    on_faces = sparse.csr_array((outflow / outflow.sum(), (np.zeros(len(upwind), int), upwind)), (1, size))
    return means, on_faces - sparse.csr_array(flows[None] / flows.sum()) @ means
