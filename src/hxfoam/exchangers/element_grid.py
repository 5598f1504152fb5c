"""The grid of the elements model.

A core is divided into *layers* through its depth, *stations* along its tubes (numbered in the direction of the first
pass), and *tubes* across them. Such a tube is a row of elements, and may stand for several real ones. Arrays have the
axes (layer, station, tube, point).

On a face that is not a rectangle, all tubes carry the same flow of coolant but differ in length, so each element has
only the area that lies within the outline. Where a core has several *slabs* in parallel, as a V has, each slab has all
the passes. The tubes are then sorted by their place in their own slab, which keeps those of each pass together.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hxfoam.exchangers.face import Inflow
from hxfoam.model.core import Core
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.cell_network import Block
from hxfoam.physics.numerics import Array, Ints, floats, midpoints
from hxfoam.physics.planes import distinct, subdivided

OUTLINE_TUBES = 48  # a face that is not a rectangle has at least so many tubes
OFF_THE_FACE = 1e-9  # the relative length of an element outside an outline, to avoid dividing by zero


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
    relative_lengths: Array  # each element's area over that which it would have if all tubes were equally long

    def spread(self, values: Array) -> Array:
        """Map values on the inflow's cells to stations and tubes."""
        return self.arrangement.to_tubes(values[np.ix_(*self.parents)])

    def gathered(self, values: Array) -> Array:
        """Sum values on stations and tubes over each of the inflow's cells."""
        values = self.arrangement.from_tubes(values)
        for axis, parents in enumerate(self.parents):
            if np.any(np.diff(parents) < 0):  # the tubes of several slabs are interleaved
                values = values.take(np.argsort(parents), axis)
            values = np.add.reduceat(values, np.flatnonzero(np.diff(np.sort(parents), prepend=-1)), axis)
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
    inflow_edges = inflow.y_edges, _tube_edges(core, inflow)
    y, z = (_planes(core, inflow, axis, stations) for axis in (1, 2))
    rows, columns = (np.searchsorted(old, midpoints(new)) - 1 for old, new in zip(inflow_edges, (y, z), strict=True))
    areas = np.outer(np.diff(y), np.diff(z))
    relative_lengths = _relative_lengths(core, inflow, (y, z), (rows, columns))
    if core.outline:
        areas *= core.area / areas.sum() * relative_lengths
    tubes = y if arrangement.vertical else z
    tubes = (tubes - tubes[0]) / np.ptp(tubes)
    widths, places = np.diff(tubes), midpoints(tubes)
    if core.has_passes_in_slabs:
        places = _places_in_slabs(places, floats(core.slabs))
        order = np.argsort(places, kind="stable")
        columns, areas, relative_lengths, widths, places = (
            values[..., order] for values in (columns, areas, relative_lengths, widths, places)
        )

    slabs = arrangement.pass_fractions[::-1] if arrangement.in_depth else (1.0,)
    counts = [1 if arrangement.mixed else math.ceil(layers * fraction) for fraction in slabs]
    layer_fractions = np.repeat(floats(slabs) / counts, counts)
    if arrangement.in_depth:
        passes = _pass_blocks(arrangement, np.repeat(np.arange(len(slabs))[::-1], counts))
    else:
        passes = _pass_blocks(arrangement, arrangement.pass_at(places))

    coolant_fractions = np.outer(layer_fractions, widths)[:, None, :, None]
    for block in passes:
        coolant_fractions[block] /= coolant_fractions[block].sum()
    areas, relative_lengths = (arrangement.to_tubes(values)[..., None] for values in (areas, relative_lengths))
    layer_fractions = layer_fractions[:, None, None, None]
    return ElementGrid(
        arrangement, (rows, columns), layer_fractions, passes, areas, coolant_fractions, places, relative_lengths
    )


def _tube_edges(core: Core, inflow: Inflow) -> Array:
    """Return the heights in m between which the tubes lie that each of the inflow's cells stands for.

    An estimated inflow covers the core's equivalent rectangle. Each band of it stands for tubes of the same area.
    """
    if core.outline is None or inflow.cover is not None:
        return inflow.z_edges
    return core.outline.height_above(inflow.z_edges / core.height) * core.height


def _relative_lengths(core: Core, inflow: Inflow, edges: tuple[Array, Array], parents: tuple[Ints, Ints]) -> Array:
    """Return the length of tube in each element over that on the equivalent rectangle, with the axes (y, z).

    Each of the inflow's cells is shared evenly among its stations, and among its tubes in proportion to their lengths.
    """
    y, z = edges
    rows, columns = parents
    if core.outline is None:
        return np.ones((len(rows), len(columns)))
    of_tubes = np.maximum(np.diff(core.outline.area_below(z / z[-1])), OFF_THE_FACE)
    fractions = np.outer(np.diff(y) / np.diff(inflow.y_edges)[rows], of_tubes / np.bincount(columns, of_tubes)[columns])
    areas = inflow.areas.reshape(inflow.areas.shape[:2])[np.ix_(rows, columns)] * fractions
    return np.maximum(areas / core.area / np.outer(np.diff(y) / y[-1], np.diff(z) / z[-1]), OFF_THE_FACE)


def _places_in_slabs(places: Array, bounds: Array) -> Array:
    """Return each tube's place from 0 to 1 across its own slab. Each slab is the mirror image of the one before it."""
    slabs = np.searchsorted(bounds[1:-1], places)
    in_slab = (places - bounds[slabs]) / np.diff(bounds)[slabs]
    return np.where(slabs % 2, 1 - in_slab, in_slab)


def _planes(core: Core, inflow: Inflow, axis: int, stations: int) -> Array:
    """Return the elements' edges in m, across the width (`axis` 1) or up the height (`axis` 2)."""
    edges = inflow.y_edges if axis == 1 else _tube_edges(core, inflow)
    if axis == core.arrangement.tube_axis:
        return subdivided(edges, station_counts(core, inflow, stations))
    changes = core.split.steps.tolist() if core.split else []
    if core.has_passes_in_slabs:
        for slab, (low, high) in enumerate(pairwise(core.slabs)):
            bounds = 1 - core.arrangement.bounds if slab % 2 else core.arrangement.bounds
            changes += ((low + bounds * (high - low)) * core.height).tolist()
    elif axis == core.arrangement.pass_axis:
        changes += core.arrangement.pass_planes(core.box.size).tolist()
    if core.outline:
        changes += np.linspace(0, core.height, OUTLINE_TUBES + 1).tolist()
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
