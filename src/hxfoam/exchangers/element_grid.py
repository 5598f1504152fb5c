"""The grid of the elements model.

A core is divided into *layers* through its depth, *stations* along its tubes (numbered in the direction of the first
pass), and *tubes* across them. Such a tube is a row of elements, and may stand for several real ones. Arrays have the
axes (layer, station, tube, point).
"""

import math
from dataclasses import dataclass

import numpy as np

from hxfoam.exchangers.face import Inflow
from hxfoam.model.core import Core
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.cell_network import Block
from hxfoam.physics.numerics import Array, Ints, floats, midpoints
from hxfoam.physics.planes import distinct, subdivided


@dataclass(frozen=True, eq=False)
class ElementGrid:
    """A core's elements, and the mapping between them and the coarser or equal grid of its inflow."""

    arrangement: Arrangement
    parents: tuple[Ints, Ints]  # the row and the column of the inflow's grid that contain each row and column here
    layer_fractions: Array  # each layer's fraction of the depth
    passes: list[Block]  # each pass's slices of layers, stations and tubes, all in the coolant's order
    areas: Array  # frontal areas in m², by station and tube
    coolant_fractions: Array  # fraction of the coolant's flow by layer and tube, if it is distributed uniformly
    tube_places: Array  # the centre of each tube, from 0 to 1 across all tubes

    def spread(self, values: Array) -> Array:
        """Map values on the inflow's cells to stations and tubes."""
        return self.arrangement.to_tubes(values[np.ix_(*self.parents)])

    def gathered(self, values: Array) -> Array:
        """Sum values on stations and tubes over each of the inflow's cells."""
        values = self.arrangement.from_tubes(values)
        for axis, parents in enumerate(self.parents):
            values = np.add.reduceat(values, np.flatnonzero(np.diff(parents, prepend=-1)), axis)
        return values

    def averaged(self, values: Array) -> Array:
        """Average values on stations and tubes by area over each of the inflow's cells."""
        return self.gathered(values * self.areas) / self.gathered(self.areas)


def station_counts(core: Core, inflow: Inflow, stations: int) -> tuple[int, ...]:
    """Return the number of stations in each of the inflow's cells, so that there are at least `stations` in all."""
    edges = inflow.z_edges if core.arrangement.vertical else inflow.y_edges
    return tuple(np.ceil(np.diff(edges) * stations / np.ptp(edges) - 1e-6).clip(1).astype(int).tolist())


def build_element_grid(core: Core, inflow: Inflow, layers: int, stations: int) -> ElementGrid:
    """Return a grid with at least the given numbers of layers and stations.

    It subdivides the inflow's cells, and has a grid line wherever the coolant's flow changes from tube to tube.
    """
    arrangement = core.arrangement
    inflow_edges = inflow.y_edges, inflow.z_edges
    y, z = (_planes(core, inflow, axis, stations) for axis in (1, 2))
    rows, columns = (np.searchsorted(old, midpoints(new)) - 1 for old, new in zip(inflow_edges, (y, z), strict=True))
    tubes = y if arrangement.vertical else z
    tubes = (tubes - tubes[0]) / np.ptp(tubes)

    slabs = arrangement.pass_fractions[::-1] if arrangement.in_depth else (1.0,)
    counts = [1 if arrangement.mixed else math.ceil(layers * fraction) for fraction in slabs]
    layer_fractions = np.repeat(floats(slabs) / counts, counts)
    if arrangement.in_depth:
        passes = _pass_blocks(arrangement, np.repeat(np.arange(len(slabs))[::-1], counts))
    else:
        passes = _pass_blocks(arrangement, arrangement.pass_at(midpoints(tubes)))

    coolant_fractions = np.outer(layer_fractions, np.diff(tubes))[:, None, :, None]
    for block in passes:
        coolant_fractions[block] /= coolant_fractions[block].sum()
    areas = arrangement.to_tubes(np.outer(np.diff(y), np.diff(z)))[..., None]
    layer_fractions = layer_fractions[:, None, None, None]
    return ElementGrid(
        arrangement, (rows, columns), layer_fractions, passes, areas, coolant_fractions, midpoints(tubes)
    )


def _planes(core: Core, inflow: Inflow, axis: int, stations: int) -> Array:
    """Return the elements' edges in m, across the width (`axis` 1) or up the height (`axis` 2)."""
    edges = inflow.y_edges if axis == 1 else inflow.z_edges
    if axis == core.arrangement.tube_axis:
        return subdivided(edges, station_counts(core, inflow, stations))
    changes = core.split.steps.tolist() if core.split else []
    if axis == core.arrangement.pass_axis:
        changes += core.arrangement.pass_planes(core.box.size).tolist()
    return distinct([*edges.tolist(), *changes], edges[0], edges[-1]) if changes else edges


def _pass_blocks(arrangement: Arrangement, pass_numbers: Ints) -> list[Block]:
    """Return each pass's slices of layers, stations and tubes.

    `pass_numbers` gives the pass of each layer if the passes lie one behind the other, and otherwise that of each tube.
    """
    blocks = []
    for number in range(len(arrangement.pass_fractions)):
        first, last = np.flatnonzero(pass_numbers == number)[[0, -1]]
        members = slice(first, last + 1)
        direction = slice(None, None, -1 if number % 2 else 1)
        blocks.append((members, direction, slice(None)) if arrangement.in_depth else (slice(None), direction, members))
    return blocks
