"""A plane section through the air, cut with pyvista."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hxfoam.measure.views.streamlines import evenly_spaced
from hxfoam.measure.views.subdomain_air import SubdomainAir, clipped, window_around
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polyhedra import as_pyvista
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array, Ints, floats

# The cut lies this fraction of the core's size off its place, so that it is never along a plane of faces.
OFF_PLANE = 1e-5
# The picture goes this many sizes of the cores beyond them, along the air and across it.
REACH = floats([2.5, 0.75])
SAMPLES = 120  # nodes along each side of the grid on which streamlines are traced


@dataclass(frozen=True, eq=False)
class Section:
    """The shapes in the plane, with the axes (shape, corner, coordinate). Each triangle has its cell's values."""

    labels: Array  # of the plane's two axes
    place: str
    outlines: Array  # the sides of the cores that it cuts
    triangles: Array
    temperature: Array
    pressure: Array
    speed: Array
    window: Array  # the lower and upper corner of the part that is worth showing
    streamlines: Array  # their segments, for the velocity in the plane


@dataclass(frozen=True, eq=False)
class _Plane:
    normal: Array
    origin: Array
    basis: Array  # the picture's two axes, as rows
    labels: tuple[str, str]
    place: str


@dataclass
class SectionMaker:
    """Cuts one subdomain after another, normal to the first core's width (`across` is 1) or height (2)."""

    frames: list[Frame]
    across: int
    through: Array  # a point in the plane
    _cut: dict[str, list[Array]] = field(default_factory=dict)

    @cached_property
    def _plane(self) -> _Plane:
        """Return the plane.

        It is drawn in the mesh's axes if it is normal to one of them, and otherwise in the core's.
        """
        frame = self.frames[0]
        normal = frame.axes[self.across]
        origin = self.through + normal * OFF_PLANE * frame.size[self.across]
        axis = int(np.argmax(np.abs(normal)))
        if abs(normal[axis]) < 1 - 1e-9:
            labels = "along the air", "along the face"
            basis = frame.axes[[0, 3 - self.across]]
            return _Plane(normal, origin, basis, labels, "through the middle of the first core")
        first, second = (name for name in "xyz" if name != "xyz"[axis])
        place = f"at {'xyz'[axis]} = {round(self.through[axis] * 1e3)} mm"
        return _Plane(normal, origin, np.delete(np.eye(3), axis, 0), (first, second), place)

    @cached_property
    def _window(self) -> Array:
        basis = self._plane.basis
        is_air_upright = abs(self.frames[0].axes[0] @ basis[1]) > abs(self.frames[0].axes[0] @ basis[0])
        corners = np.concatenate([frame.corners for frame in self.frames]) @ basis.T
        return window_around(corners, REACH[::-1] if is_air_upright else REACH)

    def add(self, air: SubdomainAir) -> None:
        plane = self._plane
        crossed = _crossed_cells(air.mesh, plane.normal, plane.origin)
        if not len(crossed):
            return
        grid = as_pyvista(air.mesh, crossed)
        grid.cell_data["label"] = crossed
        cut = grid.slice(normal=plane.normal, origin=plane.origin, generate_triangles=True)
        corners = (floats(cut.points) @ plane.basis.T)[cut.regular_faces]
        is_shown = np.all((corners.max(axis=1) > self._window[0]) & (corners.min(axis=1) < self._window[1]), axis=1)
        cells = np.asarray(cut.cell_data["label"])[is_shown]
        found = {"corners": corners[is_shown], "T": air.temperature[cells], "p": air.pressure[cells]}
        for name, values in (found | {"U": air.velocity[cells]}).items():
            self._cut.setdefault(name, []).append(values)

    def section(self) -> Section:
        plane = self._plane
        cut = {name: np.concatenate(values) for name, values in self._cut.items()}
        window = clipped(self._window, cut["corners"].reshape(-1, 2))
        return Section(
            labels=np.array(plane.labels),
            place=plane.place,
            outlines=np.concatenate([_outline(frame, plane) for frame in self.frames]),
            triangles=cut["corners"],
            temperature=cut["T"],
            pressure=cut["p"],
            speed=np.linalg.norm(cut["U"], axis=1),
            window=window,
            streamlines=evenly_spaced(_sampled(cut["corners"], cut["U"] @ plane.basis.T, window)),
        )


def _sampled(triangles: Array, velocity: Array, window: Array) -> Any:
    """Sample the velocity as `U` on a uniform grid over the window. It is zero outside the air."""
    import pyvista

    points = np.pad(triangles.reshape(-1, 2), ((0, 0), (0, 1)))
    surface = pyvista.PolyData.from_regular_faces(points, np.arange(len(points)).reshape(-1, 3))
    surface.cell_data["U"] = np.pad(velocity, ((0, 0), (0, 1)))
    spacing = np.ptp(window, axis=0) / (SAMPLES - 1)
    grid = pyvista.ImageData(dimensions=(SAMPLES, SAMPLES, 1), spacing=(*spacing, 1), origin=(*window[0], 0))
    return grid.sample(surface, tolerance=1e-6 * float(spacing.min()))


def _crossed_cells(mesh: PolyMesh, normal: Array, origin: Array) -> Ints:
    """Return the cells that have a face with corners on both sides of a plane."""
    above = ((mesh.points - origin) @ normal > 0)[mesh.corners]
    corners_above = np.add.reduceat(above, mesh.offsets[:-1], dtype=np.int32)
    crossed = (corners_above > 0) & (corners_above < np.diff(mesh.offsets))
    return np.union1d(mesh.owner[crossed], mesh.neighbour[crossed[: len(mesh.neighbour)]])


def _outline(frame: Frame, plane: _Plane) -> Array:
    """Return the sides of the polygon in which the plane cuts a core. There are none if it misses the core."""
    import pyvista

    body: Any = pyvista.Box(bounds=np.column_stack([np.zeros(3), frame.size]).ravel())
    body.points = frame.origin + body.points @ frame.axes
    cut = body.slice(normal=plane.normal, origin=plane.origin)
    return (floats(cut.points) @ plane.basis.T)[cut.lines.reshape(-1, 3)[:, 1:]]
