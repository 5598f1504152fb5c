"""A core's shape and position as the user states them, by corners or by a closed surface. It needs no mesh."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import ConvexHull, KDTree

from hxfoam.mesh.frame import Frame, axes_from, outline_axes
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.submesh import CellSelection
from hxfoam.physics.numerics import Array, Ints, Mask, floats

# Lengths below this fraction of a surface's size are round-off. STL files hold about six digits.
ROUND_OFF = 1e-5
# Triangles are parallel if the cosine between their normals is above this.
PARALLEL = np.cos(np.radians(0.5))
# A surface is a slab if two planes hold this fraction of the area that faces along their normal, and a box if it also
# has this fraction of its frame's volume and area.
NEARLY_ALL = 0.98
SLAB_FRACTION = 0.75  # the rest allows for a mitred edge
# A ray in this direction is most unlikely to graze an edge of a surface from a cell's centre.
_RAY_AXES = axes_from(floats([1, np.sqrt(2) / 7, np.pi / 17]), floats([0, 1, 0]))
# The corners of each side of a box, as indices into `Frame.corners`. They run anticlockwise, seen from outside.
_BOX_SIDES = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])


@dataclass(frozen=True, eq=False)
class CoreShape:
    """The closed surface of a core, and the box around it."""

    triangles: Array  # in m, with the axes (triangle, corner, coordinate)
    frame: Frame  # its first axis is the normal of the core's face, unless the core is bent
    is_slab: bool = True  # whether the core lies between two parallel planes; a V does not
    is_box: bool = True  # whether it fills its frame
    # Whether the frame's origin is the corner where the coolant enters, and its second axis the first pass's direction.
    # Such a frame may be left-handed.
    has_entry_corner: bool = False

    @classmethod
    def from_corners(cls, corners: Array, depth: float, air: Array | None) -> "CoreShape":
        """Return the box behind three corners of its inlet face: where the coolant enters, along the tubes, and across.

        It lies on the side that `air` points to. Without that, the air, the tubes and the third axis are right-handed.
        """
        along_tubes, across_tubes = corners[1:] - corners[0]
        axes = axes_from(np.cross(along_tubes, across_tubes), along_tubes)
        size = floats([depth, along_tubes @ axes[1], across_tubes @ axes[2]])
        if air is not None and air @ axes[0] < 0:
            axes[0] = -axes[0]
        frame = Frame(corners[0], axes, size)
        sides = _BOX_SIDES if np.linalg.det(axes) > 0 else _BOX_SIDES[:, ::-1]
        return cls(frame.corners[sides[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)], frame, has_entry_corner=True)

    @classmethod
    def from_surface(cls, triangles: Array, normal: Array) -> "CoreShape":
        """Return the shape of a closed surface, in a frame whose first axis is `normal`."""
        points = triangles.reshape(-1, 3)
        axes = outline_axes(points, normal)
        local = points @ axes.T
        frame = Frame(local.min(axis=0) @ axes, axes, np.ptp(local, axis=0))
        areas = area_vectors(triangles)
        facing = np.abs(areas @ normal)
        depths = frame.local(triangles)[:, :, 0]
        near = (1 - NEARLY_ALL) * frame.size[0]
        in_planes = (facing[np.abs(depths - plane).max(axis=1) < near].sum() for plane in (0, frame.size[0]))
        is_slab = bool(min(in_planes) > SLAB_FRACTION * facing.sum() / 2)
        is_full = ConvexHull(points).volume > NEARLY_ALL * np.prod(frame.size)
        has_whole_face = facing.sum() / 2 > NEARLY_ALL * np.prod(frame.size[1:])
        return cls(triangles, frame, is_slab, bool(is_slab and is_full and has_whole_face))

    def contains(self, points: Array) -> Mask:
        """Return which points lie inside: a ray from such a point crosses the surface an odd number of times."""
        local = self.frame.local(points)
        inside = np.all((local > 0) & (local < self.frame.size), axis=1)
        if not self.has_entry_corner and inside.any():
            inside[inside] = _crossings(self.triangles @ _RAY_AXES.T, points[inside] @ _RAY_AXES.T) % 2 == 1
        return inside


@dataclass(frozen=True, eq=False, kw_only=True)
class ShapeSelection(CellSelection):
    """The cells whose centres lie inside a core's shape."""

    shape: CoreShape

    def cells(self, mesh: PolyMesh) -> Ints:
        return np.flatnonzero(self.shape.contains(mesh.rough_cell_centres))


def area_vectors(triangles: Array) -> Array:
    """Return each triangle's normal times its area, in m²."""
    return floats(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2)


def flat_sides(triangles: Array, most: int = 3) -> list[tuple[Array, float]]:
    """Return the normals that most of a surface's area shares, largest first, each with its fraction of the area.

    Opposite sides count together, and a normal's sign is arbitrary.
    """
    vectors = area_vectors(triangles)
    areas = np.linalg.norm(vectors, axis=1)
    normals = vectors[areas > 0] / areas[areas > 0, None]
    fractions = areas[areas > 0] / areas.sum()
    found = []
    for _ in range(4 * most):  # the largest triangle need not lie on the largest side
        if not fractions.any():
            break
        cosines = normals @ normals[np.argmax(fractions)]
        weights = np.sign(cosines) * fractions * (np.abs(cosines) > PARALLEL)
        found.append((weights @ normals / np.linalg.norm(weights @ normals), float(np.abs(weights).sum())))
        fractions = np.where(weights == 0, fractions, 0)
    return sorted(found, key=lambda side: -side[1])[:most]


def open_edges_and_pieces(triangles: Array) -> tuple[int, int]:
    """Return the number of edges that border a hole in the surface, and the number of its separate pieces."""
    points, corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    same = KDTree(points).query_pairs(ROUND_OFF * np.ptp(points, axis=0).max(), output_type="ndarray")
    corners = _pieces(same, len(points))[corners.ravel()].reshape(-1, 3)
    edges = np.sort(np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    edges, counts = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0, return_counts=True)
    return int(np.sum(counts % 2)), len(np.unique(_pieces(edges, corners.max() + 1)))


def _pieces(pairs: Ints, count: int) -> Ints:
    """Return a label for each of `count` points, which those share that the `pairs` connect."""
    links = sparse.coo_matrix((np.ones(len(pairs), bool), tuple(pairs.T)), (count, count))
    return np.asarray(sparse.csgraph.connected_components(links, directed=False)[1])


def _crossings(triangles: Array, points: Array) -> Ints:
    """Return the number of triangles that a ray along the first coordinate meets, from each point."""
    counts = np.zeros(len(points), int)
    tree = KDTree(points[:, 1:])
    for triangle, normal in zip(triangles, area_vectors(triangles), strict=True):
        if normal[0] == 0:
            continue
        low, high = triangle[:, 1:].min(axis=0), triangle[:, 1:].max(axis=0)
        near = np.array(tree.query_ball_point((low + high) / 2, (high - low).max() / 2, p=np.inf), int)
        arms = triangle - points[near, None]
        is_in_line = np.all(np.cross(arms, np.roll(arms, -1, axis=1))[:, :, 0] * normal[0] > 0, axis=1)
        counts[near] += is_in_line & (arms[:, 0] @ normal * normal[0] > 0)
    return counts
