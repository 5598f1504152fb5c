"""Fits flat parts to the front and the back of a bent zone, starting from the segments of its centre line.

The *section* is the plane normal to the fold. Its coordinates are those along `axes[1]` and `axes[2]`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from hxfoam.mesh.frame import ZoneBoundary
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.shaped_frame import nearest_segment
from hxfoam.physics.numerics import TINY, Array, Ints, Mask, Values, floats

# A face belongs to a part's front or back if the cell beyond it is this fraction of the depth from the part's middle.
# For its area, less will do away from the ends of the fold, since a facet of a stepped bend sags from its plane.
OFF_MIDDLE, OFF_MIDDLE_FOR_AREA = 0.45, 0.15
# The smaller of a part's front and back must have this fraction of the other's area. Else it is a corner, not a part.
LEAST_AREA_RATIO = 0.25
# Neighbours are one part if they lie in one plane to within this fraction of a cell, or this fraction of the depth ...
NEAR_CELLS, NEAR_DEPTH = 0.45, 0.05
# ... unless they are smooth and their normals differ by more than this angle.
SAME_NORMAL = np.radians(10)
# A surface is stepped if over this fraction of its area is turned from its plane by more than 45°.
STEPPED = 0.02
# Two parts that meet at more than this angle end where their middle planes intersect.
CORNER = np.radians(30)
# On a stepped surface, a part at a free end must be this many times as long as its neighbour is deep.
SHORTEST_END = 1.5
REFITS = 3


@dataclass(frozen=True, eq=False)
class Part:
    """A flat part. Its normal points to the left of the direction from its start to its end, seen in the section."""

    piece: int  # parts of the same piece touch their neighbours
    ends: Array  # the start and the end of its middle line, in the section
    centre: Array  # in the mesh's coordinates
    normal: Array
    depth: float  # in m
    area: float = 0.0  # the mean of its front and its back, in m²
    is_stepped: bool = False

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    def reversed(self) -> "Part":
        return replace(self, ends=self.ends[::-1], normal=-self.normal)


def _is_corner(parts: list[Part | None], index: int) -> bool:
    """Return whether a segment is no part: it has no front or back, or it is only the last step of a stepped slab."""
    if (part := parts[index]) is None:
        return True
    around = (parts[other] for other in (index - 1, index + 1) if 0 <= other < len(parts))
    neighbours = [other for other in around if other and other.piece == part.piece]
    is_stub = len(neighbours) == 1 and part.length < min(SHORTEST_END * neighbours[0].depth, neighbours[0].length)
    return is_stub and (part.is_stepped or neighbours[0].is_stepped)


@dataclass(frozen=True, eq=False)
class OpenFaces:
    """The faces through which air can enter or leave a zone, and the axes of which the first is the zone's fold."""

    axes: Array
    centres: Array
    areas: Array  # vectors, out of the zone
    beyond: Array  # the centre of the cell outside each face
    spreads: Array  # each face's second moment about its centre, per area; axes (face, coordinate, coordinate)
    cell_spreads: Array  # the same of the centres of the faces of the cell inside it, summed
    width: float  # the zone's mean extent along the fold, in m

    @classmethod
    def of(cls, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array, width: float) -> "OpenFaces":
        entries = rim.entries[rim.is_open]
        centres = cells.face_centres[entries]
        offsets, corners = mesh.corners_of(cells.faces[entries])
        sizes = np.diff(offsets)
        arms = mesh.points[corners] - np.repeat(centres, sizes, axis=0)
        spreads = np.add.reduceat(arms[:, :, None] * arms[:, None], offsets[:-1]) / (3 * sizes[:, None, None])
        arms = cells.face_centres - cells.centres[cells.members]
        in_cells = np.array([[np.bincount(cells.members, one * other) for one in arms.T] for other in arms.T]).T
        beyond = rim.beyond[rim.is_open]
        return cls(axes, centres, cells.face_areas[entries], beyond, spreads, in_cells[cells.members[entries]], width)

    @cached_property
    def in_section(self) -> Array:
        return self.centres @ self.axes[1:].T

    def first_parts(self, lines: list[Array], depth: float) -> list[Part]:
        """Return a part for each segment of these centre lines, whose vertices are given in the section."""
        parts = []
        for piece, line in enumerate(lines):
            for start, end in pairwise(line):
                normal = np.cross(self.axes[0], (end - start) @ self.axes[1:])
                centre = (start + end) / 2 @ self.axes[1:] + self.centres.mean(axis=0) @ self.axes[0] * self.axes[0]
                parts.append(Part(piece, floats([start, end]), centre, normal / np.linalg.norm(normal), depth))
        return parts

    def fewest_parts(self, parts: list[Part]) -> list[Part]:
        """Fit the parts to the faces, drop those that are only corners, and merge neighbours that lie in one plane."""
        refits = 0
        while parts and refits < REFITS:
            members = self._members(parts)
            fitted = [self._fitted(part, own) for part, own in zip(parts, members, strict=True)]
            if corners := [index for index in range(len(parts)) if _is_corner(fitted, index)]:
                shortest = min(corners, key=lambda index: parts[index].length)
                parts = parts[:shortest] + parts[shortest + 1 :]
                refits = 0
                continue
            kept = [part for part in fitted if part]
            parts = self._with_corners(self._merged(kept, members))
            refits = refits + 1 if len(parts) == len(kept) else 0
        return parts

    def _members(self, parts: list[Part]) -> list[Ints]:
        nearest = nearest_segment(self.in_section, floats([part.ends for part in parts]))
        return [np.flatnonzero(nearest == index) for index in range(len(parts))]

    def _sides(self, part: Part, faces: Ints, margin: Values = OFF_MIDDLE) -> tuple[Ints, Ints]:
        """Return those of the faces that lie on the part's front, and those on its back."""
        offsets = (self.beyond[faces] - part.centre) @ part.normal
        return faces[offsets < -margin * part.depth], faces[offsets > margin * part.depth]

    def _fitted(self, part: Part, faces: Ints) -> Part | None:
        """Return the part between two parallel planes through its front and its back, or None if it lacks either.

        The planes' common slope is found by least squares, which is exact on flat faces and unbiased on stair steps.
        """
        for _ in range(REFITS):
            sides = self._sides(part, faces)
            weights = [np.abs(self.areas[side] @ part.normal) for side in sides]
            totals = [float(own.sum()) for own in weights]
            if min(totals) <= LEAST_AREA_RATIO * max(totals):
                return None
            middles = [own @ self.centres[side] / own.sum() for side, own in zip(sides, weights, strict=True)]
            scatter = np.zeros((3, 3))
            for side, own, middle in zip(sides, weights, middles, strict=True):
                arms = self.centres[side] - middle
                scatter += (arms.T * own) @ arms + np.tensordot(own, self.spreads[side], 1)
            in_plane = np.linalg.svd(part.normal[None])[2][1:]
            slopes = np.linalg.lstsq(in_plane @ scatter @ in_plane.T, in_plane @ scatter @ part.normal, rcond=1e-9)[0]
            normal = part.normal - slopes @ in_plane
            normal /= np.linalg.norm(normal)
            depth = abs(float((middles[1] - middles[0]) @ normal))
            part = replace(part, centre=(middles[0] + middles[1]) / 2, normal=normal, depth=depth)

        is_inner = np.abs((self.centres[faces] - part.centre) @ self.axes[0]) < (self.width - part.depth) / 2
        front, back = self._sides(part, faces, np.where(is_inner, OFF_MIDDLE_FOR_AREA, OFF_MIDDLE))
        area = float((self.areas[back].sum(axis=0) - self.areas[front].sum(axis=0)) @ part.normal / 2)
        if area <= 0:
            return None
        areas = self.areas[np.concatenate(sides)]
        sizes = np.linalg.norm(areas, axis=1)
        is_turned: Mask = np.abs(areas @ part.normal) < np.cos(np.pi / 4) * sizes
        is_stepped = bool(sizes[is_turned].sum() > STEPPED * sizes.sum())
        if not is_stepped:  # a facet of a smooth bend has the area of its arc, not of its chord
            area = float(sizes[~is_turned].sum() / 2)
        tangent = self.axes[1:] @ np.cross(part.normal, self.axes[0])
        half = tangent / np.linalg.norm(tangent) * area / self.width / 2
        ends = self.axes[1:] @ part.centre + floats([-half, half])
        return replace(part, ends=ends, area=area, is_stepped=is_stepped)

    def _merged(self, parts: list[Part], members: list[Ints]) -> list[Part]:
        """Merge pairs of neighbours that lie in one plane, the best fitting first. Each part joins one pair at most."""
        pairs = []
        for index, (one, other) in enumerate(pairwise(parts)):
            if one.piece == other.piece and (union := self._union(one, other, members[index], members[index + 1])):
                pairs.append((union[0], index, union[1]))
        merged: dict[int, Part | None] = {}
        for _, index, both in sorted(pairs, key=lambda pair: pair[:2]):
            if index not in merged and index + 1 not in merged:
                merged |= {index: both, index + 1: None}
        return [own for index, part in enumerate(parts) if (own := merged.get(index, part))]

    def _union(self, one: Part, other: Part, first: Ints, second: Ints) -> tuple[float, Part] | None:
        """Return two parts as one, after its misfit as a fraction of what is allowed. None means that they are two."""
        if one.normal @ other.normal < 0:
            return None
        weights = one.area, other.area
        normal = np.average([one.normal, other.normal], axis=0, weights=weights)
        centre = np.average([one.centre, other.centre], axis=0, weights=weights)
        guess = replace(one if one.area > other.area else other, centre=centre, normal=normal / np.linalg.norm(normal))
        faces = np.concatenate([first, second])
        if (both := self._fitted(guess, faces)) is None:
            return None
        is_stepped = one.is_stepped or other.is_stepped or both.is_stepped
        if not is_stepped and one.normal @ other.normal < np.cos(SAME_NORMAL):
            return None
        cell_size = np.sqrt(2 * np.median(self.cell_spreads[faces] @ both.normal @ both.normal))
        allowed = max(NEAR_CELLS * cell_size, NEAR_DEPTH * both.depth)
        misfit = max(self._misfit(both, np.concatenate(self._sides(*own))) for own in ((one, first), (other, second)))
        return (misfit / allowed, both) if misfit < allowed else None

    def _misfit(self, part: Part, faces: Ints) -> float:
        """Return the root-mean-square distance of these faces from the part's front or back, in m."""
        distances = np.abs((self.centres[faces] - part.centre) @ part.normal) - part.depth / 2
        weights = np.linalg.norm(self.areas[faces], axis=1)
        return float(np.sqrt(weights @ distances**2 / (weights.sum() + TINY)))

    def _with_corners(self, parts: list[Part]) -> list[Part]:
        """Return the parts with the ends of those that meet at a corner moved to where their middle lines intersect."""
        ends = floats([part.ends for part in parts])
        for index, (one, other) in enumerate(pairwise(parts)):
            normals = floats([one.normal, other.normal]) @ self.axes[1:].T
            if one.piece == other.piece and np.cos(np.pi - CORNER / 3) < one.normal @ other.normal < np.cos(CORNER):
                corner = np.linalg.solve(normals, [normals[0] @ one.ends[1], normals[1] @ other.ends[0]])
                tangents = np.diff(one.ends, axis=0)[0], np.diff(other.ends, axis=0)[0]
                if (corner - ends[index, 0]) @ tangents[0] > 0 and (other.ends[1] - corner) @ tangents[1] > 0:
                    ends[index, 1] = ends[index + 1, 0] = corner
        return [replace(part, ends=own) for part, own in zip(parts, ends, strict=True)]
