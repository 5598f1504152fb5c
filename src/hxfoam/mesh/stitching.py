"""Stitching two mesh blocks that meet in a plane without matching faces, as in a non-conformal couple."""

import numpy as np
from scipy.spatial import KDTree

from hxfoam.mesh.extrusion import ordered
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array, Ints

# As a fraction of a face's size: faces this close are coplanar, and an overlap this small is ignored.
TOLERANCE = 1e-6


def stitched(mesh: PolyMesh, kind: str) -> PolyMesh:
    """Return the mesh with the patches of this type replaced by internal faces, one for each overlap of two faces.

    Raises ValueError unless the patches cover each other completely.
    """
    joined = [patch for patch in mesh.patches if patch.kind == kind]
    if not joined:
        return mesh
    faces = np.concatenate([patch.faces for patch in joined])
    pairs, polygons = _overlaps(mesh, faces)
    sizes = [_area(polygon) for polygon in polygons]
    covered = np.bincount(pairs.ravel(), np.repeat(sizes, 2), len(faces))
    if not np.allclose(covered, np.linalg.norm(mesh.face_geometry(faces)[1], axis=1), rtol=100 * TOLERANCE, atol=0):
        names = " and ".join(patch.name for patch in joined)
        raise ValueError(f"the coupled patches {names} are not flat, or do not cover each other wholly")

    lengths = [len(polygon) for polygon in polygons]
    unordered = PolyMesh(
        points=np.concatenate([mesh.points, *polygons]),
        offsets=np.concatenate([mesh.offsets, mesh.offsets[-1] + np.cumsum(lengths)]),
        corners=np.concatenate([mesh.corners, len(mesh.points) + np.arange(sum(lengths))]),
        owner=np.concatenate([mesh.owner, mesh.owner[faces[pairs[:, 0]]]]),
        neighbour=np.zeros(0, int),
        patches=(),
    )
    internal = np.concatenate([np.arange(len(mesh.neighbour)), len(mesh.owner) + np.arange(len(pairs))])
    neighbour = np.concatenate([mesh.neighbour, mesh.owner[faces[pairs[:, 1]]]])
    others = {(patch.name, patch.kind): patch.faces for patch in mesh.patches if patch.kind != kind and patch.size}
    return ordered(unordered, internal, neighbour, others, mesh.zones)


def _overlaps(mesh: PolyMesh, faces: Ints) -> tuple[Ints, list[Array]]:
    """Return the pairs of opposed faces that overlap, the lower owner first, and the polygon of each overlap."""
    centres, areas = mesh.face_geometry(faces)
    normals = areas / np.linalg.norm(areas, axis=1)[:, None]
    offsets, corners = mesh.corners_of(faces)
    outlines = np.split(mesh.points[corners], offsets[1:-1])
    radii = np.array(
        [np.linalg.norm(outline - centre, axis=1).max() for outline, centre in zip(outlines, centres, strict=True)]
    )
    pairs = []
    polygons = []
    for one, near in enumerate(KDTree(centres).query_ball_point(centres, radii + radii.max())):
        others = np.array(near)
        is_facing = (normals[others] @ normals[one] < 0) & (mesh.owner[faces[others]] > mesh.owner[faces[one]])
        in_plane = np.abs((centres[others] - centres[one]) @ normals[one]) < 100 * TOLERANCE * radii[one]
        for other in others[is_facing & in_plane]:
            shared = _clipped(outlines[one], outlines[other], normals[other], TOLERANCE * radii[one])
            if len(shared) > 2 and _area(shared) > TOLERANCE * radii[one] ** 2:
                pairs.append((one, other))
                polygons.append(shared)
    return np.array(pairs, int).reshape(-1, 2), polygons


def _clipped(polygon: Array, window: Array, normal: Array, tolerance: float) -> Array:
    """Return the part of a polygon inside the convex `window`, whose corners run anticlockwise about `normal`."""
    for start, end in zip(window, np.roll(window, -1, axis=0), strict=True):
        inward = np.cross(normal, end - start) / np.linalg.norm(end - start)
        depths = (polygon - start) @ inward
        depths[np.abs(depths) < tolerance] = 0
        corners = []
        for here, following in enumerate(np.roll(np.arange(len(polygon)), -1)):
            if depths[here] >= 0:
                corners.append(polygon[here])
            if depths[here] * depths[following] < 0:
                fraction = depths[here] / (depths[here] - depths[following])
                corners.append(polygon[here] + fraction * (polygon[following] - polygon[here]))
        polygon = np.reshape(corners, (-1, 3))
    return polygon


def _area(polygon: Array) -> float:
    arms = polygon - polygon[0]
    return float(np.linalg.norm(np.cross(arms[:-1], arms[1:]).sum(axis=0)) / 2)
