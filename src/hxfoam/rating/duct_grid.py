"""Grids over the duct's cross-section, whose lines follow the edges of cores, passes and blockages.

`axis` is 1 for y (across the duct) or 2 for z (up). All positions are in m.
"""

import math

import numpy as np

from hxfoam.model.case import Case
from hxfoam.model.core import Box, Core
from hxfoam.model.duct import Blockage
from hxfoam.physics.numerics import Array, Mask, floats, midpoints
from hxfoam.physics.planes import distinct, subdivided

# A round blockage or a fan gets at least this many cells across its diameter.
ROUND_CELLS = 8
# The number of cells across the duct on which cores are rated, without and with an inlet profile.
FACE_CELLS, PROFILE_CELLS = 32, 64
# The resistance network has about this many cells across the duct, and at least this many between any two edges.
NETWORK_CELLS, LEAST_BETWEEN_EDGES = 14, 2


def edge_positions(case: Case, axis: int, of_passes: bool = True) -> Array:
    """Return the positions of the edges of cores, passes, blockages and shroud openings, and of steps in a profile."""
    positions = [float(edge[axis]) for core in case.cores for edge in (core.box.low, core.box.high)]
    for core in case.cores:
        if of_passes and core.arrangement.pass_axis == axis:
            positions += (core.box.low[axis] + core.arrangement.pass_planes(core.box.size)).tolist()
    low, high = case.duct.outline[axis - 1]
    optional_edges = [
        float(edge[axis]) for blockage in case.blockages for edge in (blockage.box.low, blockage.box.high)
    ]
    for opening in case.shroud.openings if case.shroud else ():
        optional_edges += [float(opening.low[axis - 1]), float(opening.high[axis - 1])]
    optional_edges += [step for profile in case.inlet.profiles for step in profile.steps[axis - 1]]
    for edge in optional_edges:  # skip an edge that would only make a sliver cell
        if min(abs(edge - other) for other in (low, high, *positions)) > 1e-3 * (high - low):
            positions.append(edge)
    return distinct(positions, low, high)


def cell_counts(case: Case, axis: int, size: float, least: int = 1, of_passes: bool = True) -> list[int]:
    """Return the number of cells of about `size` for each interval between two `edge_positions`."""
    planes = edge_positions(case, axis, of_passes)
    counts = []
    for middle, length in zip(midpoints(planes), np.diff(planes), strict=True):
        discs = [b.box for b in case.blockages if b.is_round and b.box.low[axis] < middle < b.box.high[axis]]
        cell_size = min([size, *(box.size[axis] / ROUND_CELLS for box in discs)])
        if case.shroud:
            cell_size = min(cell_size, case.shroud.diameter / ROUND_CELLS)
        counts.append(max(round(length / cell_size), min(least, math.ceil(4 * length / cell_size)), 1))
    return counts


def _has_gaps(case: Case) -> bool:
    """Return whether the case has several stages, between which air can flow sideways."""
    is_one_plane = len({float(core.box.low[0]) for core in case.cores}) == 1
    return bool(case.shroud or case.blockages) or (case.is_obstructed and not is_one_plane)


def network_planes(case: Case, axis: int) -> Array:
    """Return the grid lines of the resistance network. With a shroud, it covers only the shroud's frame."""
    if not case.is_obstructed and not case.shroud:
        return floats(case.duct.outline[axis - 1])
    if not _has_gaps(case):
        return edge_positions(case, axis)
    size = math.sqrt(case.duct.area) / NETWORK_CELLS
    counts = cell_counts(case, axis, size, LEAST_BETWEEN_EDGES, of_passes=False)  # passes do not affect the air
    planes = subdivided(edge_positions(case, axis, of_passes=False), counts)
    first, last = np.searchsorted(midpoints(planes), (case.shroud or case.duct).outline[axis - 1])
    return planes[first : last + 1]


def _coarse_planes(case: Case, axis: int) -> Array:
    """Return the coarsest grid lines on which a model can rate the cores."""
    if not _has_gaps(case):
        return edge_positions(case, axis)
    planes = network_planes(case, axis)
    return distinct([*planes.tolist(), *edge_positions(case, axis).tolist()], planes[0], planes[-1])


def _fine_planes(case: Case, axis: int) -> Array:
    """Return fine grid lines that include every edge, and every step in the coolant's flow between tubes."""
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
    """Return the positions between tubes at which the flow of a non-uniformly distributed coolant changes."""
    return [
        step
        for core in case.cores
        if core.split and core.arrangement.across_axis == axis
        for step in (core.box.low[axis] + core.split.steps).tolist()
    ]


def rating_planes(case: Case, along_tubes: bool) -> tuple[Array, Array]:
    """Return the grid lines in y and z on which a model rates the cores. An interval without variation is one cell.

    `along_tubes` is true for a model that resolves the coolant's temperature along the tubes, and its distribution
    across them.
    """
    resolved_axes = {core.arrangement.tube_axis for core in case.cores if along_tubes}
    resolved_axes |= {core.arrangement.across_axis for core in case.cores if along_tubes and core.split}
    y, z = (
        (_fine_planes if case.inlet.profiles or axis in resolved_axes else _coarse_planes)(case, axis)
        for axis in (1, 2)
    )
    return y, z


def map_edges(case: Case, core: Core) -> tuple[Array, Array]:
    """Return the grid lines in y and z of a core's face map, measured from the core's lower corner."""

    def within(axis: int) -> Array:
        planes = _fine_planes(case, axis)
        cells = cell_range(planes, core.box, axis)
        return planes[cells.start : cells.stop + 1] - planes[cells.start]

    return within(1), within(2)


def cell_range(planes: Array, box: Box, axis: int) -> slice:
    """Return the range of cells that a box covers along one axis."""
    first, last = np.searchsorted(midpoints(planes), [box.low[axis], box.high[axis]])
    return slice(int(first), int(last))


def blocked_fraction(case: Case) -> float:
    """Return the fraction of the duct's cross-section, or of a shroud's frame, that the blockages cover."""
    y, z = (network_planes(case, axis) for axis in (1, 2))
    covered = np.any([covered_cells(blockage, y, z) for blockage in case.blockages], axis=0)
    return float(np.average(covered, weights=np.outer(np.diff(y), np.diff(z))))


def covered_cells(blockage: Blockage, y: Array, z: Array) -> Mask:
    """Return the cells that a blockage covers. A round one takes those nearest its centre until its area is matched."""
    box = blockage.box
    covered = np.zeros((len(y) - 1, len(z) - 1), bool)
    if not blockage.is_round:
        covered[cell_range(y, box, 1), cell_range(z, box, 2)] = True
        return covered
    centre = box.low + box.size / 2
    radius = box.size[1] / 2
    chords = np.linspace(max(y[0], box.low[1]), min(y[-1], box.high[1]), 2001)
    half_chords = np.sqrt(np.maximum(radius**2 - (midpoints(chords) - centre[1]) ** 2, 0))
    area = np.diff(chords) @ (
        np.clip(centre[2] + half_chords, z[0], z[-1]) - np.clip(centre[2] - half_chords, z[0], z[-1])
    )
    distances = np.round(np.hypot(midpoints(y)[:, None] - centre[1], midpoints(z) - centre[2]) / radius, 9)
    levels, ring = np.unique(distances, return_inverse=True)
    areas = np.cumsum(np.bincount(ring.ravel(), np.outer(np.diff(y), np.diff(z)).ravel()))
    return distances <= levels[np.argmin(np.abs(areas - area))]
