"""Where the cores and fans of an installation are and which way is up, and the planes and windows that follow."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.shaped_frame import envelope, is_bent
from hxfoam.physics.numerics import Array, Mask, Values, floats

X, Y, Z = np.eye(3)
STEEP = np.cos(np.radians(45))  # air flows up or down if the cosine between it and the vertical is above this
ALIGNED = np.cos(np.radians(5))  # two directions with a larger cosine give the same picture
POSITIONS = 401  # so many positions of a plane are compared
RIM = 0.1  # a plane that cuts only this outer fraction of a core does not count as passing through it


@dataclass(frozen=True, eq=False)
class Plane:
    """A cutting plane, and the axes in which it is drawn."""

    normal: Array
    offset: float  # in m from the origin, along the normal
    basis: Array  # the picture's horizontal and vertical axis, as rows
    is_inverted: bool  # whether the second of them points down the page

    @property
    def place(self) -> str:
        return f"at {coordinate_name(self.normal)} = {round(self.offset * 1e3)} mm"


@dataclass(frozen=True, eq=False)
class Layout:
    """The cores and fans in the mesh's coordinates, by name."""

    cores: dict[str, Frame]
    up: Array  # a coordinate axis or its opposite
    fans: dict[str, Array] = field(default_factory=dict)  # triangles, with the axes (triangle, corner, coordinate)
    section_normal: Array | None = None  # if the section's direction is given, as in a 2D case
    has_plan: bool = True

    @cached_property
    def corners(self) -> Array:
        """The cores' corners, with the axes (core, corner, coordinate)."""
        return floats([frame.corners for frame in self.cores.values()])

    @cached_property
    def part_corners(self) -> list[Array]:
        """For each core, the corners of its flat parts, with the axes (part, corner, coordinate)."""
        return [floats([part.corners for part in frame.parts]) for frame in self.cores.values()]

    @cached_property
    def is_steep(self) -> Mask:
        """Whether each core's air flows up or down."""
        return np.abs(self._air_directions @ self.up) > STEEP

    @property
    def _air_directions(self) -> Array:
        return floats([frame.axes[0] for frame in self.cores.values()])

    def window(self, basis: Array, reach: Values, least: float) -> Array:
        """Return the lower and upper corner of the part that is worth showing, along the rows of `basis`.

        Around one core, it extends `reach` times that core's size. Further cores use up that margin, down to the
        fraction `least` of the size of them all.
        """
        corners = self.corners @ basis.T
        low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        one, whole = np.ptp(corners, axis=1).max(), (high - low).max()
        size = max(envelope(frame).size.max() for frame in self.cores.values())
        margin = np.maximum(reach * size - (whole - one) / 2, least * whole)
        return floats([low - margin, high + margin])

    def section_planes(self) -> list[Plane]:
        """Return the vertical planes that may lie along the main flow, each through as many cores and fans as it can.

        They run along the largest core's air and the coordinate axis nearest to that. If any core's air flows up or
        down, only the solution can tell where the main flow goes, and both horizontal axes are offered.
        """
        if self.section_normal is not None:
            normals = [self.section_normal]
        else:
            normals = [np.cross(self.up, along) for along in self._flow_directions()]
        return [self._plane(_positive(normal), self.corners) for normal in normals]

    def _flow_directions(self) -> list[Array]:
        axes = [axis for axis in (X, Y, Z) if not axis @ self.up]
        if self.is_steep.all():
            return axes
        areas = floats([np.prod(frame.size[1:]) for frame in self.cores.values()])
        air = horizontal(self._air_directions[np.argmax(areas * ~self.is_steep)], self.up)
        axes.sort(key=lambda axis: -abs(axis @ air))
        oblique = [air] if abs(axes[0] @ air) < ALIGNED else []
        return [*(axes if self.is_steep.any() else axes[:1]), *oblique]

    def plan_plane(self) -> Plane:
        """Return the horizontal plane that passes through most cores, or just upstream of those that lie flat."""
        intakes = [
            Frame(frame.origin - frame.axes[0] * frame.size[0] / 2, frame.axes, frame.size * [0.5, 1, 1])
            if is_steep and not is_bent(frame)
            else frame
            for frame, is_steep in zip(self.cores.values(), self.is_steep, strict=True)
        ]
        return self._plane(np.abs(self.up), floats([frame.corners for frame in intakes]))

    def _plane(self, normal: Array, boxes: Array) -> Plane:
        """Return the plane with this normal through most `boxes`, drawn upright, or from above if it is horizontal."""
        offset = _best_offset(boxes @ normal, [triangles @ normal for triangles in self.fans.values()])
        if abs(normal @ self.up) > ALIGNED:
            first = horizontal(X if abs(normal[0]) < STEEP else Y, normal)
            upwards = np.cross(normal * np.sign(normal @ self.up), first)
        else:
            upwards = horizontal(self.up, normal)
            first = _positive(np.cross(upwards, normal))
        second = _positive(upwards)
        return Plane(normal, offset, floats([first, second]), bool(second @ upwards < 0))


def _best_offset(boxes: Array, fans: list[Array]) -> float:
    """Return the position along a normal at which a plane cuts most boxes and, of such positions, most fans.

    `boxes` and each of `fans` hold the positions of their shapes' corners. The result is the middle of the best range.
    Of equally good ranges, the one nearest the middle of all boxes is taken.
    """
    positions = np.linspace(boxes.min(), boxes.max(), POSITIONS)

    def crossed(shapes: Array, rim: float) -> Mask:
        margin = rim * np.ptp(shapes, axis=1)
        return (positions[:, None] >= shapes.min(axis=1) + margin) & (positions[:, None] <= shapes.max(axis=1) - margin)

    score = (len(fans) + 1) * crossed(boxes, RIM).sum(axis=1) + sum(crossed(fan, 0).any(axis=1) for fan in fans)
    changes = np.flatnonzero(np.diff(score == score.max(), prepend=False, append=False))
    middles = (positions[changes[::2]] + positions[changes[1::2] - 1]) / 2
    centres = boxes.mean(axis=1)
    best = middles[np.argmin(np.abs(middles - positions.mean()).round(9))]
    nearest_centre = centres[np.argmin(np.abs(centres - best))]
    return float(nearest_centre if abs(nearest_centre - best) < positions[1] - positions[0] else best)


def upward(gravity: Array | None, slice_normal: Array | None) -> Array:
    """Return the direction that is drawn upwards: the coordinate axis most nearly against gravity.

    Without gravity it is z, except in a 2D case in the x–y plane, where it is y.
    """
    if gravity is not None and gravity.any():
        axis = np.argmax(np.abs(gravity))
        return floats(-np.sign(gravity[axis]) * np.eye(3)[axis] + 0.0)
    return floats(Y if slice_normal is not None and abs(slice_normal @ Z) > STEEP else Z)


def slice_normal_of(mesh: PolyMesh) -> Array | None:
    """Return the normal of a 2D mesh's plane, or None if the mesh has no `empty` patch."""
    for patch in mesh.patches:
        if patch.kind == "empty" and patch.size:
            area = mesh.face_geometry(patch.faces[:1])[1][0]
            return floats(area / np.linalg.norm(area))
    return None


def horizontal(direction: Array, up: Array) -> Array:
    """Return the unit vector of a direction's part that is normal to `up`."""
    part = direction - (direction @ up) * up
    return floats(part / np.linalg.norm(part))


def _positive(direction: Array) -> Array:
    """Return a unit vector or its opposite, whichever has its largest component positive."""
    return floats(direction * np.sign(direction[np.argmax(np.abs(direction))]))


def coordinate_name(direction: Array) -> str:
    """Return the distance along a unit vector, written in the case's coordinates.

    >>> coordinate_name(np.array([0, 1, 0])), coordinate_name(np.array([0.8, 0, -0.6]))
    ('y', '0.8 x − 0.6 z')
    """
    factors = {name: factor for name, factor in zip("xyz", direction.round(3), strict=True) if factor}
    terms = (name if factor == 1 else f"{factor:g} {name}" for name, factor in factors.items())
    return " + ".join(terms).replace("+ -", "− ").replace("-", "−")
