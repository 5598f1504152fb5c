"""Finds the pairs of flat, parallel faces of a cell zone, whether they are meshed smoothly or as stair steps."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from hxfoam.mesh.frame import ZoneBoundary, axes_from, outline_axes
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.zone_axes import SidePair, angle_between
from hxfoam.physics.numerics import Array, Mask, floats

FACING = 0.3  # a mesh face belongs to one of the two faces if the cosine between their normals is above this
FITS = 6  # each fit of the planes leaves out the mesh faces that the one before found far from them
OUTLIER = 3.0  # far is this many times the median distance
# In cell sizes: a smooth face lies within the first distance of its plane, and stair steps within the second.
SMOOTH, STEPS = 0.02, 0.75
NEAR_DEPTH = 0.1  # a face may also be uneven by this fraction of the zone's depth
FLAT_FRACTION = 0.6  # of the area that faces along the normal, this much must be near the two planes
STRAY_VOLUME = 0.05  # no more of the zone may lie outside them
SAME_PAIR = 20.0  # degrees within which two normals belong to one pair
# Cells cannot show a tilt of less than one cell over the face. But no more degrees than these are put down to that, on
# a smooth and on a stepped face.
MOST_UNRESOLVED = {True: 2.0, False: 5.0}
# An outline has two clear edges if the rectangle around it grows by this factor when turned by 45°: a square's by 2,
# and a disc's not at all.
RECTANGULAR = 1.4
LONG_EDGE = 0.3  # of the outline's length in its direction


@dataclass(frozen=True, eq=False)
class FlatFaces(SidePair):
    """Two opposite faces of a zone."""

    points: Array  # the corners of their mesh faces, in m
    step: float  # the size of the cells normal to the mesh faces, in m
    spacing: float  # the size of the mesh faces, in m
    is_smooth: bool

    def resolves_tilt(self, direction: Array) -> bool:
        """Tell whether the cells show that the faces are not normal to `direction`, whichever its sign."""
        tilt = direction - self.normal * (direction @ self.normal)
        angle = 90 - abs(90 - angle_between(direction, self.normal))
        if angle > MOST_UNRESOLVED[self.is_smooth]:
            return True
        return bool(np.ptp(self.points @ tilt) > self.step * np.linalg.norm(direction))

    def edges_near(self, normal: Array, direction: Array) -> Array | None:
        """Return the two directions of the faces' edges, as rows.

        Return None if `direction` follows an edge as closely as the cells can show, or if the outline has no such pair.
        """
        plane = axes_from(normal, direction)[1:]
        seen = self.points @ plane.T
        outline = ConvexHull(seen)
        sides = np.abs(seen[outline.vertices] - np.roll(seen[outline.vertices], 1, axis=0))
        length = np.ptp(seen[:, 0])
        slope = min(self.spacing / length, np.tan(np.radians(MOST_UNRESOLVED[self.is_smooth])))
        if sides[sides[:, 1] <= slope * sides[:, 0], 0].sum() > LONG_EDGE * length:
            return None
        edges = outline_axes(self.points, normal)[1:]
        diagonals = axes_from(normal, edges.sum(axis=0))[1:]
        smallest, turned = (np.prod(np.ptp(self.points @ axes.T, axis=0)) for axes in (edges, diagonals))
        is_rectangle = turned > RECTANGULAR * smallest
        return edges if is_rectangle and np.abs(edges @ plane[0]).min() > slope else None


def find_flat_faces(mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, hint: Array | None = None) -> list[FlatFaces]:
    """Return the pairs of flat faces that air can cross: up to three for a block, and none that span a V.

    Planes are fitted from several starts: the principal axes of the zone's volume, the normals that most of its
    boundary shares, and the `hint`.
    """
    entries = rim.entries[rim.is_open]
    if len(entries) < 2:
        return []
    boundary = _OpenBoundary(mesh, cells, rim)
    arms = cells.centres - np.average(cells.centres, axis=0, weights=cells.volumes)
    principal_axes = np.linalg.eigh((arms.T * cells.volumes) @ arms)[1].T
    found: list[FlatFaces] = []
    for start in (*principal_axes, *boundary.common_normals(), *([] if hint is None else [hint])):
        if not _is_among(start, found) and (faces := boundary.fit(start / np.linalg.norm(start))):
            found += [] if _is_among(faces.normal, found) else [faces]
    return found


def _is_among(normal: Array, found: list[FlatFaces]) -> bool:
    return any(abs(90 - angle_between(normal, faces.normal)) > 90 - SAME_PAIR for faces in found)


def _quantile(values: Array, weights: Array, fraction: float) -> float:
    return float(np.quantile(values, fraction, weights=weights, method="inverted_cdf"))


class _OpenBoundary:
    """The mesh faces through which air can enter or leave a zone."""

    def __init__(self, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary) -> None:
        entries = rim.entries[rim.is_open]
        self.mesh = mesh
        self.cells = cells
        self.faces = cells.faces[entries]
        self.centres = cells.face_centres[entries]
        self.areas = np.linalg.norm(cells.face_areas[entries], axis=1)
        self.normals = cells.face_areas[entries] / self.areas[:, None]
        self.steps = 2 * np.abs(np.sum((self.centres - cells.centres[cells.members[entries]]) * self.normals, axis=1))

    def common_normals(self) -> list[Array]:
        """Return up to three normals that large parts of the boundary share, but for their sign."""
        found: list[Array] = []
        weights = self.areas
        while len(found) < 3 and weights.any():
            tried = self.normals[np.searchsorted(np.cumsum(weights), np.linspace(0.02, 0.98, 25) * weights.sum())]
            are_alike = np.abs(tried @ self.normals.T) > np.cos(np.radians(SAME_PAIR))
            best = np.argmax(are_alike @ weights)
            found.append(tried[best])
            weights = weights * ~are_alike[best]
        return found

    def fit(self, normal: Array) -> FlatFaces | None:
        """Fit two parallel planes, starting from this normal. Return None if the zone does not lie between them."""
        kept = np.ones(len(self.faces), bool)
        for _ in range(FITS):
            cosines = self.normals @ normal
            kept &= np.abs(cosines) > FACING
            is_back = cosines > 0
            if not (kept & is_back).any() or not (kept & ~is_back).any():
                return None
            weights = self.areas * np.abs(cosines)
            step = _quantile(self.steps[kept], weights[kept], 0.5)
            normal, is_smooth = self._best_normal(kept, is_back, weights, step)
            heights = self.centres @ normal
            front, back = (_quantile(heights[own], weights[own], 0.5) for own in (kept & ~is_back, kept & is_back))
            distances = np.abs(heights - np.where(is_back, back, front))
            # Stair steps may lie in two levels, of which the median sees only one.
            least = (SMOOTH if is_smooth else 1 + SMOOTH) * step
            kept = distances <= max(OUTLIER * _quantile(distances[kept], weights[kept], 0.5), least)
        is_near = distances <= max(STEPS * step, NEAR_DEPTH * (back - front))
        is_facing = np.abs(cosines) > FACING
        depths = self.cells.centres @ normal
        is_stray = (depths < front - step) | (depths > back + step)
        is_flat = weights[is_facing & is_near].sum() > FLAT_FRACTION * weights[is_facing].sum()
        if not is_flat or self.cells.volumes[is_stray].sum() > STRAY_VOLUME * self.cells.volumes.sum():
            return None
        own = is_near & (np.abs(cosines) > (FACING if is_smooth else FACING / 3))
        return FlatFaces(
            normal=normal,
            fraction=float(self.areas[own].sum() / self.areas.sum()),
            distance=back - front,
            points=self.mesh.points[np.unique(self.mesh.corners_of(self.faces[own])[1])],
            step=step,
            spacing=float(np.sqrt(_quantile(self.areas[own], weights[own], 0.5))),
            is_smooth=is_smooth,
        )

    def _best_normal(self, kept: Mask, is_back: Mask, weights: Array, step: float) -> tuple[Array, bool]:
        """Return the normal of the planes through the `kept` mesh faces, and whether those are smooth.

        That is the mean of their own normals if they lie in such planes. Otherwise it is a least-squares fit to their
        centres.
        """
        mean = (np.where(is_back, 1, -1) * self.areas)[kept] @ self.normals[kept]
        mean /= np.linalg.norm(mean)
        arms = self.centres.copy()
        for side in (kept & is_back, kept & ~is_back):
            arms[side] -= np.average(self.centres[side], axis=0, weights=weights[side])
        arms, weights = arms[kept], weights[kept]
        if _quantile(np.abs(arms @ mean), weights, 0.95) < SMOOTH * step:
            return floats(mean), True
        plane = axes_from(mean, np.eye(3)[np.argmin(np.abs(mean))])[1:]
        roots = np.sqrt(weights)
        slopes = np.linalg.lstsq(roots[:, None] * arms @ plane.T, roots * (arms @ mean), rcond=1e-6)[0]
        normal = mean - slopes @ plane
        return normal / np.linalg.norm(normal), False
