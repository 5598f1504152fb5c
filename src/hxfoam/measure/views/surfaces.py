"""The boundary of a mesh as triangles and edges to draw."""

import numpy as np

from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Ints, floats

CREASE = np.cos(np.radians(35))  # the boundary has an edge where its faces meet at a sharper angle
MOST_TRIANGLES = 12_000
COARSENED = 90  # a finer surface is brought onto a lattice of so many steps along its longest side


def _faces_of(patches: list[Patch]) -> Ints:
    return np.concatenate([np.zeros(0, int), *(patch.faces for patch in patches)])


def _sides(mesh: PolyMesh, faces: Ints) -> tuple[Ints, Ints, Ints]:
    """Return, for each edge of these faces, the index of its face among them and its two points."""
    offsets, corners = mesh.corners_of(faces)
    following = np.roll(corners, -1)
    following[offsets[1:] - 1] = corners[offsets[:-1]]
    return np.repeat(np.arange(len(faces)), np.diff(offsets)), corners, following


def triangles_of(mesh: PolyMesh, patches: list[Patch]) -> Array:
    """Split the patches' faces into triangles, with the axes (triangle, corner, coordinate)."""
    faces = _faces_of(patches)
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
    """Return the edges where the boundary bends or an opening meets a wall, with the axes (edge, end, coordinate)."""
    faces = _faces_of(patches)
    normals = mesh.face_geometry(faces)[1]
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    is_open = np.repeat(floats([patch.kind == "patch" for patch in patches]), [patch.size for patch in patches])

    holders, starts, ends = _sides(mesh, faces)
    keys = np.minimum(starts, ends).astype(np.int64) * len(mesh.points) + np.maximum(starts, ends)
    order = np.argsort(keys, kind="stable")
    is_pair = np.diff(keys[order]) == 0
    one = holders[order][:-1]
    other = holders[order][1:]
    bends = np.abs(np.sum(normals[one] * normals[other], axis=1)) < CREASE
    chosen = np.unique(keys[order][1:][is_pair & (bends | (is_open[one] != is_open[other]))])
    return mesh.points[np.column_stack(np.divmod(chosen, len(mesh.points)))]
