"""Streamlines of the field `U` on a uniform pyvista grid, as segments with the axes (segment, end, coordinate)."""

from typing import Any

import numpy as np

from hxfoam.physics.numerics import Array, Ints, floats, midpoints

MOST_STEPS = 300
STILL = 1e-4  # m/s
# A plane is seeded in so many squares each way. A line is kept if this fraction of it lies where no other does.
SQUARES = 10, 14
FRESH = 0.4
SPACING = 30  # lines are apart if they lie in different ones of so many squares each way


def _traced(grid: Any, seeds: Array) -> tuple[Any, list[Ints]]:
    """Trace both ways from the seeds. Return all points with their fields, and the point indices of each line."""
    import pyvista

    traced = grid.streamlines_from_source(
        pyvista.PolyData(seeds),
        vectors="U",
        integration_direction="both",
        max_steps=MOST_STEPS,
        compute_vorticity=False,
        terminal_speed=STILL,
    )
    stream = traced.lines  # for each line its number of points, and then those
    lines = []
    start = 0
    while start < len(stream):
        lines.append(stream[start + 1 : start + 1 + stream[start]])
        start += len(lines[-1]) + 1
    return traced, lines


def _ends(lines: list[Ints]) -> Ints:
    return np.concatenate([np.zeros((0, 2), int), *(np.column_stack([line[:-1], line[1:]]) for line in lines)])


def through(grid: Any, seeds: Array) -> tuple[Array, Array]:
    """Return the streamlines through these points, and the field `T` on each of their segments."""
    traced, lines = _traced(grid, seeds)
    ends = _ends(lines)
    return floats(traced.points)[ends], floats(traced["T"])[ends].mean(axis=1) if lines else np.zeros(0)


def evenly_spaced(plane: Any) -> Array:
    """Return streamlines all over a grid in the plane z = 0, leaving out those that run close to a longer one."""
    low, high = floats(plane.bounds).reshape(3, 2)[:2].T
    along, across = (midpoints(np.linspace(low[axis], high[axis], SQUARES[axis] + 1)) for axis in (0, 1))
    traced, halves = _traced(plane, np.stack(np.meshgrid(along, across, [0.0]), axis=-1).reshape(-1, 3))
    points = floats(traced.points)[:, :2]
    squares = np.ravel_multi_index(
        tuple(((points - low) / (high - low) * SPACING).astype(int).T), (SPACING,) * 2, "clip"
    )
    by_seed: dict[bytes, list[Ints]] = {}
    for half in halves:
        by_seed.setdefault(points[half[0]].tobytes(), []).append(half)
    visits = [(np.unique(squares[np.concatenate(line)]), line) for line in by_seed.values()]
    taken = np.zeros(SPACING**2, bool)
    kept = []
    for visited, line in sorted(visits, key=lambda visit: -len(visit[0])):
        if np.mean(~taken[visited]) >= FRESH:
            taken[visited] = True
            kept += line
    return points[_ends(kept)]
