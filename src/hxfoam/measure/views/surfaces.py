"""The boundary of a mesh as triangles and edges to draw."""

import numpy as np

from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Ints, floats

CREASE = np.cos(np.radians(35))  # the boundary has an edge where its faces meet at a sharper angle
MOST_TRIANGLES = 12_000
COARSENED = 90  # a finer surface is brought onto a lattice of so many steps along its longest side


def faces_of(patches: list[Patch]) -> Ints:
    return np.concatenate([np.zeros(0, int), *(patch.faces for patch in patches)])


def _sides(mesh: PolyMesh, faces: Ints) -> tuple[Ints, Ints, Ints]:
    """Return, for each edge of these faces, the index of its face among them and its two points."""
    offsets, corners = mesh.corners_of(faces)
    following = np.roll(corners, -1)
    following[offsets[1:] - 1] = corners[offsets[:-1]]
    return np.repeat(np.arange(len(faces)), np.diff(offsets)), corners, following


def is_wall(patch: Patch) -> bool:
    return patch.kind.lower().endswith("wall")


def is_between_ranks(patch: Patch) -> bool:
    return patch.kind.startswith("processor")


def faces_around(mesh: PolyMesh, cells: Ints) -> Ints:
    """Return the faces that bound these cells."""
    inside = np.zeros(mesh.cell_count, bool)
    inside[cells] = True
    beyond = np.pad(inside[mesh.neighbour], (0, len(mesh.owner) - len(mesh.neighbour)))
    return np.flatnonzero(inside[mesh.owner] != beyond)


def box_sides(corners: Array) -> Array:
    """Return the six sides of each box from its `Frame.corners`, with the axes (box, side, corner, coordinate)."""
    return corners[:, [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]]]


def cut_by_plane(triangles: Array, normal: Array, offset: float) -> Array:
    """Return the segments in which a plane cuts triangles, with the axes (segment, end, coordinate)."""
    heights = triangles @ normal - offset
    following = np.roll(heights, -1, axis=1)
    crosses = (heights > 0) != (following > 0)  # true for two sides of a triangle, or for none
    starts, ends = triangles[crosses], np.roll(triangles, -1, axis=1)[crosses]
    fractions = heights[crosses] / (heights - following)[crosses]
    return floats(starts + fractions[:, None] * (ends - starts)).reshape(-1, 2, 3)


def triangles_of(mesh: PolyMesh, faces: Ints) -> Array:
    """Split faces into triangles, with the axes (triangle, corner, coordinate)."""
    holders, starts, ends = _sides(mesh, faces)
    first = mesh.corners[mesh.offsets[faces]][holders]
    return mesh.points[np.column_stack([first, starts, ends])[(starts != first) & (ends != first)]]


def coarsened(triangles: Array) -> Array:
    """Reduce triangles to a number that can be drawn, by merging corners that are near each other."""
    if len(triangles) <= MOST_TRIANGLES:
        return triangles
    points = triangles.reshape(-1, 3)
    steps = ((points - points.min(axis=0)) * COARSENED / np.ptp(points, axis=0).max()).astype(int)
    nodes = np.unique(np.ravel_multi_index(tuple(steps.T), (COARSENED + 1,) * 3), return_inverse=True)[1]
    means = np.column_stack([np.bincount(nodes, column) for column in points.T]) / np.bincount(nodes)[:, None]
    corners = np.sort(nodes.reshape(-1, 3), axis=1)
    return means[np.unique(corners[np.all(np.diff(corners, axis=1) > 0, axis=1)], axis=0)]


def creases_of(mesh: PolyMesh, patches: list[Patch]) -> Array:
    """Return the edges where the boundary bends, an opening meets a wall, or a baffle ends.

    They have the axes (edge, end, coordinate).
    """
    faces = faces_of(patches)
    normals = mesh.face_geometry(faces)[1]
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    is_open = np.repeat(floats([patch.kind == "patch" for patch in patches]), [patch.size for patch in patches])

    holders, keys = _edge_keys(mesh, faces)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    is_pair = np.diff(keys) == 0
    one = holders[order][:-1]
    other = holders[order][1:]
    cosines = np.sum(normals[one] * normals[other], axis=1)
    # A baffle ends where only its two sides meet, unless it goes on in another subdomain.
    is_only_pair = ~np.roll(is_pair, 1) & ~np.roll(is_pair, -1)
    shared = _edge_keys(mesh, faces_of([patch for patch in mesh.patches if is_between_ranks(patch)]))[1]
    is_free_edge = is_only_pair & (cosines < -CREASE) & ~np.isin(keys[1:], shared)
    chosen = np.unique(
        keys[1:][is_pair & ((np.abs(cosines) < CREASE) | (is_open[one] != is_open[other]) | is_free_edge)]
    )
    return mesh.points[np.column_stack(np.divmod(chosen, len(mesh.points)))]


def _edge_keys(mesh: PolyMesh, faces: Ints) -> tuple[Ints, Ints]:
    """Return, for each edge of these faces, the index of its face among them and a number that identifies the edge."""
    holders, starts, ends = _sides(mesh, faces)
    return holders, np.minimum(starts, ends).astype(np.int64) * len(mesh.points) + np.maximum(starts, ends)
