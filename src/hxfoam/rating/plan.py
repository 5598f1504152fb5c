"""The duct seen along the air: where its edges lie, and what covers each part."""

import math

import numpy as np

from hxfoam.model.case import Case
from hxfoam.model.core import Box, Core
from hxfoam.model.duct import Blockage
from hxfoam.physics.numerics import Array, Mask, floats, midpoints
from hxfoam.physics.planes import distinct, subdivided

# A round blockage or fan gets at least this many cells across.
ROUND_CELLS = 8
# The rating has so many cells across the duct each way; more where the inlet has a profile.
FACE_CELLS, PROFILE_CELLS = 32, 64
# The air is divided on about so many cells each way, and on at least two between any two edges.
NETWORK_CELLS, LEAST_BETWEEN_EDGES = 14, 2


def edges(case: Case, axis: int, of_passes: bool = True) -> Array:
    """Along y (1) or z (2): the edges of cores, passes, blockages, a shroud's openings and steps in a profile."""
    found = [float(edge[axis]) for core in case.cores for edge in (core.box.low, core.box.high)]
    for core in case.cores:
        if of_passes and core.arrangement.pass_axis == axis:
            found += (core.box.low[axis] + core.arrangement.pass_planes(core.box.size)).tolist()
    low, high = case.duct.outline[axis - 1]
    loose = [float(edge[axis]) for blockage in case.blockages for edge in (blockage.box.low, blockage.box.high)]
    for opening in case.shroud.openings if case.shroud else ():
        loose += [float(opening.low[axis - 1]), float(opening.high[axis - 1])]
    loose += [step for profile in case.inlet.profiles for step in profile.steps[axis - 1]]
    for edge in loose:  # not worth a sliver of a cell
        if min(abs(edge - other) for other in (low, high, *found)) > 1e-3 * (high - low):
            found.append(edge)
    return distinct(found, low, high)


def cell_counts(case: Case, axis: int, size: float, least: int = 1, of_passes: bool = True) -> list[int]:
    """For each stretch between two edges."""
    planes = edges(case, axis, of_passes)
    counts = []
    for middle, length in zip(midpoints(planes), np.diff(planes), strict=True):
        rounds = [b.box for b in case.blockages if b.is_round and b.box.low[axis] < middle < b.box.high[axis]]
        local = min([size, *(box.size[axis] / ROUND_CELLS for box in rounds)])
        if case.shroud:
            local = min(local, case.shroud.diameter / ROUND_CELLS)
        counts.append(max(round(length / local), min(least, math.ceil(4 * length / local)), 1))
    return counts


def _has_gaps(case: Case) -> bool:
    """Whether air moves sideways between one thing and the next."""
    is_one_plane = len({float(core.box.low[0]) for core in case.cores}) == 1
    return bool(case.shroud or case.blockages) or (case.is_obstructed and not is_one_plane)


def network_planes(case: Case, axis: int) -> Array:
    """The edges of the cells on which the air is divided. With a shroud, those within its frame."""
    if not case.is_obstructed and not case.shroud:
        return floats(case.duct.outline[axis - 1])
    if not _has_gaps(case):
        return edges(case, axis)
    size = math.sqrt(case.duct.area) / NETWORK_CELLS
    counts = cell_counts(case, axis, size, LEAST_BETWEEN_EDGES, of_passes=False)  # passes mean nothing to the air
    planes = subdivided(edges(case, axis, of_passes=False), counts)
    first, last = np.searchsorted(midpoints(planes), (case.shroud or case.duct).outline[axis - 1])
    return planes[first : last + 1]


def _coarse_planes(case: Case, axis: int) -> Array:
    """The fewest that a model can rate on."""
    if not _has_gaps(case):
        return edges(case, axis)
    planes = network_planes(case, axis)
    return distinct([*planes.tolist(), *edges(case, axis).tolist()], planes[0], planes[-1])


def _fine_planes(case: Case, axis: int) -> Array:
    """They include every edge, and every place where the coolant's flow changes."""
    count = PROFILE_CELLS if case.inlet.profiles else FACE_CELLS
    coarse = _coarse_planes(case, axis)
    size = (coarse[-1] - coarse[0]) / count
    if _has_gaps(case):
        fine = subdivided(coarse, [max(round(length / size), 1) for length in np.diff(coarse)])
    else:
        fine = subdivided(coarse, cell_counts(case, axis, size))
    if not (steps := _coolant_steps(case, axis)):
        return fine
    needed = distinct([*coarse.tolist(), *steps], fine[0], fine[-1])
    is_clear = np.abs(fine[:, None] - needed).min(axis=1) > np.gradient(fine) / 2
    return np.union1d(needed, fine[is_clear])


def _coolant_steps(case: Case, axis: int) -> list[float]:
    """Along y (1) or z (2): the places between tubes at which an uneven coolant's flow changes."""
    return [
        step
        for core in case.cores
        if core.split and core.arrangement.across_axis == axis
        for step in (core.box.low[axis] + core.split.steps).tolist()
    ]


def rating_planes(case: Case, along_tubes: bool) -> tuple[Array, Array]:
    """The edges in y and z of the cells that a model rates. A stretch over which nothing varies is one cell.

    `along_tubes` tells whether the model follows the coolant along the tubes, and an uneven one across them.
    """
    followed = {core.arrangement.tube_axis for core in case.cores if along_tubes}
    followed |= {core.arrangement.across_axis for core in case.cores if along_tubes and core.split}
    y, z = (
        (_fine_planes if case.inlet.profiles or axis in followed else _coarse_planes)(case, axis) for axis in (1, 2)
    )
    return y, z


def map_edges(case: Case, core: Core) -> tuple[Array, Array]:
    """The edges of the cells of a core's map, from its lower corner."""

    def within(axis: int) -> Array:
        planes = _fine_planes(case, axis)
        cells = span(planes, core.box, axis)
        return planes[cells.start : cells.stop + 1] - planes[cells.start]

    return within(1), within(2)


def span(planes: Array, box: Box, axis: int) -> slice:
    """The cells that a box covers."""
    first, last = np.searchsorted(midpoints(planes), [box.low[axis], box.high[axis]])
    return slice(int(first), int(last))


def blocked_fraction(case: Case) -> float:
    """The fraction of the duct's section, or of a shroud's frame, that all blockages together cover."""
    y, z = (network_planes(case, axis) for axis in (1, 2))
    covered = np.any([shadow(blockage, y, z) for blockage in case.blockages], axis=0)
    return float(np.average(covered, weights=np.outer(np.diff(y), np.diff(z))))


def shadow(blockage: Blockage, y: Array, z: Array) -> Mask:
    """The cells behind a blockage. A round one takes those nearest its centre until it has its area."""
    box = blockage.box
    covered = np.zeros((len(y) - 1, len(z) - 1), bool)
    if not blockage.is_round:
        covered[span(y, box, 1), span(z, box, 2)] = True
        return covered
    centre = box.low + box.size / 2
    radius = box.size[1] / 2
    chords = np.linspace(max(y[0], box.low[1]), min(y[-1], box.high[1]), 2001)
    half = np.sqrt(np.maximum(radius**2 - (midpoints(chords) - centre[1]) ** 2, 0))
    area = np.diff(chords) @ (np.clip(centre[2] + half, z[0], z[-1]) - np.clip(centre[2] - half, z[0], z[-1]))
    distances = np.round(np.hypot(midpoints(y)[:, None] - centre[1], midpoints(z) - centre[2]) / radius, 9)
    levels, ring = np.unique(distances, return_inverse=True)
    areas = np.cumsum(np.bincount(ring.ravel(), np.outer(np.diff(y), np.diff(z)).ravel()))
    return distances <= levels[np.argmin(np.abs(areas - area))]
