"""The surfaces that snappyHexMesh gets for a core or a fan. Triangles have the axes (triangle, corner, coordinate)."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from hxfoam.mesh.core_shape import ROUND_OFF, CoreShape, area_vectors
from hxfoam.mesh.frame import axes_from
from hxfoam.physics.numerics import Array, Mask, floats

# A triangle of a flat core is on a side if the cosine between its normal and the core's is below this.
SIDEWAYS = 0.5
# A plane of a bent core is a side unless a parallel one lies behind it, within this many times the core's depth.
THICKER = 1.5
PARALLEL = np.cos(np.radians(15))  # between its two faces, which may be curved
RAYS_PER_PLANE = 3
SEGMENTS = 64  # of a fan's circle
# The barycentric coordinates of points that are spread over a triangle, and on no line of a regular grid.
_SPREAD = floats([(a + 0.31, b + 0.37, 4 - a - b + 0.32) for a in range(5) for b in range(5 - a)]) / 5


@dataclass(frozen=True, eq=False)
class Envelope:
    """A closed surface, divided into the faces that the air crosses and the sides."""

    triangles: Array
    is_side: Mask
    inward: Array  # for each triangle of a face, the unit vector through the core
    depth: float  # in m

    @classmethod
    def of(cls, shape: CoreShape) -> "Envelope":
        triangles = _welded(shape.triangles)
        areas = area_vectors(triangles)
        sizes = np.linalg.norm(areas, axis=1)
        triangles, normals = triangles[sizes > 0], areas[sizes > 0] / sizes[sizes > 0, None]
        if not shape.is_slab:
            return cls._of_bent_core(triangles, normals, sizes[sizes > 0])
        along, depth = shape.frame.axes[0], float(shape.frame.size[0])
        is_in_front = shape.frame.local(triangles.mean(axis=1))[:, 0] < depth / 2
        return cls(triangles, np.abs(normals @ along) < SIDEWAYS, np.outer(np.where(is_in_front, 1, -1), along), depth)

    @classmethod
    def _of_bent_core(cls, triangles: Array, normals: Array, areas: Array) -> "Envelope":
        """Divide a surface by the solid's thickness behind each of its planes. Most of its area has the depth."""
        span = np.ptp(triangles.reshape(-1, 3), axis=0).max()
        normals = normals * np.sign(normals @ floats([1, np.sqrt(2) / 7, np.pi / 17]))[:, None]
        offsets = np.sum(normals * (triangles[:, 0] - triangles[0, 0]), axis=1) / span
        planes = np.unique(np.column_stack([normals, offsets]).round(3) + 0.0, axis=0, return_inverse=True)[1].ravel()
        chords = np.zeros(len(triangles))
        for plane in range(planes.max() + 1):
            own = np.flatnonzero(planes == plane)
            largest = own[np.argsort(-areas[own])[:RAYS_PER_PLANE]]
            lengths = [_chord(triangles, triangles[one].mean(axis=0), normals[one], span) for one in largest]
            chords[own] = sorted(lengths, key=abs)[(len(lengths) - 1) // 2]
        order = np.argsort(np.abs(chords))
        depth = abs(float(chords[order[np.searchsorted(np.cumsum(areas[order]), areas.sum() / 2)]]))
        return cls(triangles, np.abs(chords) > THICKER * depth, normals * np.sign(chords)[:, None], depth)

    @property
    def face_area(self) -> float:
        """The mean of the areas of its inlet and outlet faces, in m²."""
        return float(np.linalg.norm(area_vectors(self.triangles[~self.is_side]), axis=1).sum() / 2)

    def columns(self, count: int) -> tuple[Array, Array]:
        """Return `count` points that are spread evenly over the faces, and the unit vector through the core at each."""
        faces = np.flatnonzero(~self.is_side)
        covered = np.cumsum(np.linalg.norm(area_vectors(self.triangles[faces]), axis=1))
        chosen = faces[np.searchsorted(covered, (np.arange(count) + 0.5) / count * covered[-1])]
        weights = np.random.default_rng(0).dirichlet(np.ones(3), count)
        return np.einsum("tc,tck->tk", weights, self.triangles[chosen]), self.inward[chosen]

    def lips(self, sides: Mask, length: float) -> Array:
        """Return strips that continue these `sides` in their own planes, by `length` in m beyond the core's faces."""
        face_edges = {frozenset(map(tuple, edge)) for edge in _edges(self.triangles[~self.is_side])[:, :2].tolist()}
        strips = []
        for start, end, third in _edges(self.triangles[sides]):
            if frozenset((tuple(start), tuple(end))) in face_edges:
                step = length * axes_from(end - start, start - third)[1]
                strips += [(end, start, start + step), (end, start + step, end + step)]
        return floats(strips).reshape(-1, 3, 3)


def _edges(triangles: Array) -> Array:
    """Return each triangle three times, so that each of its edges comes first once."""
    return np.concatenate([np.roll(triangles, shift, axis=1) for shift in range(3)])


def _chord(triangles: Array, point: Array, direction: Array, span: float) -> float:
    """Return the signed distance along a line from a point of the surface to the nearest part that is parallel to it.

    Return `span` if there is none, as behind a mitred end.
    """
    local = (triangles - point) @ axes_across(direction).T
    following = np.roll(local, -1, axis=1)
    turns = local[:, :, 1] * following[:, :, 2] - local[:, :, 2] * following[:, :, 1]
    is_parallel = np.abs(turns.sum(axis=1)) / 2 > PARALLEL * np.linalg.norm(area_vectors(triangles), axis=1)
    is_hit = is_parallel & (np.all(turns >= 0, axis=1) | np.all(turns <= 0, axis=1))
    weights = np.roll(turns[is_hit], -1, axis=1)  # each corner's is the area of the part opposite it
    distances = np.sum(weights * local[is_hit, :, 0], axis=1) / weights.sum(axis=1)
    return float(min(distances[np.abs(distances) > 10 * ROUND_OFF * span], key=abs, default=span))


def axes_across(direction: Array) -> Array:
    """Return orthonormal axes as rows, the first along `direction`."""
    return axes_from(direction, np.eye(3)[np.argmin(np.abs(direction))])


def points_on(triangles: Array) -> Array:
    """Return some points on each triangle, with the axes (triangle, point, coordinate)."""
    return floats(_SPREAD @ triangles)


def cylinder(start: Array, axis: Array, diameter: float, length: float) -> CoreShape:
    """Return the closed cylinder that extends from the centre `start` along the unit vector `axis`."""
    angles = 2 * np.pi * np.arange(SEGMENTS) / SEGMENTS
    front = start + diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)]) @ axes_across(axis)[1:]
    back = front + length * axis
    next_front, next_back = np.roll(front, -1, axis=0), np.roll(back, -1, axis=0)
    hubs = np.broadcast_to(start, front.shape), np.broadcast_to(start + length * axis, front.shape)
    fans = [(hubs[0], next_front, front), (hubs[1], back, next_back)]
    mantle = [(front, next_front, next_back), (front, next_back, back)]
    return CoreShape.from_surface(np.concatenate([np.stack(corners, axis=1) for corners in fans + mantle]), axis)


def shared_fraction(shape: CoreShape, other: CoreShape) -> float:
    """Return about what fraction of a shape's volume lies in another, from a grid of points. Touching shapes give 0."""
    corners = shape.frame.corners, other.frame.corners
    if np.any(np.maximum(*(own.min(axis=0) for own in corners)) >= np.minimum(*(own.max(axis=0) for own in corners))):
        return 0.0
    counts = (4, 48, 48) if shape.is_slab else (24, 24, 24)
    grid = (np.indices(counts).reshape(3, -1).T + 0.5) / counts
    points = shape.frame.origin + grid * shape.frame.size @ shape.frame.axes
    in_other = other.contains(points)
    in_shape = shape.contains(points) if in_other.any() else in_other
    return float(np.sum(in_other & in_shape) / max(1, in_shape.sum()))


def _welded(triangles: Array) -> Array:
    """Return the triangles with corners that differ only by round-off made equal, so that OpenFOAM finds no hole."""
    points, corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    pairs = KDTree(points).query_pairs(ROUND_OFF * np.ptp(points, axis=0).max(), output_type="ndarray")
    first = np.arange(len(points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    return floats(points[first[corners.ravel()]].reshape(-1, 3, 3))
