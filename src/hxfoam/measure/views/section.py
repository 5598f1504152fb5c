"""A plane section through the air, cut with pyvista."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hxfoam.measure.views.layout import Layout, Plane, coordinate_name
from hxfoam.measure.views.streamlines import evenly_spaced
from hxfoam.measure.views.subdomain_air import SubdomainAir, clipped
from hxfoam.measure.views.surfaces import box_sides, cut_by_plane, faces_of, is_between_ranks, is_wall, triangles_of
from hxfoam.mesh.polyhedra import as_pyvista
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Ints, Mask, floats

# The cut lies this fraction of the window's size off its place, so that it is never along a plane of faces.
OFF_PLANE = 2e-6
COINCIDENT = 6  # two segments are the sides of one baffle if their middles, in m, agree to so many decimals
TOP = 0.1  # the fraction of a shape's height that counts as its upper edge
SAMPLES = 120  # nodes along each side of the grid on which streamlines are traced


def _no_segments() -> Array:
    return np.zeros((0, 2, 2))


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
    # Older output folders lack the following.
    is_inverted: bool = False  # whether the second axis points down the page
    walls: Array = field(default_factory=_no_segments)
    baffles: Array = field(default_factory=_no_segments)  # those that are neither walls nor fans, such as a grille
    fans: Array = field(default_factory=_no_segments)
    names: Array = field(default_factory=lambda: np.zeros(0, str))  # of the cores and then the fans that it cuts
    name_points: Array = field(default_factory=lambda: np.zeros((0, 2)))  # the top of each of those
    footprints: Array = field(default_factory=lambda: np.zeros((0, 8, 2)))  # every core's corners, projected


@dataclass
class SectionMaker:
    """Cuts one subdomain after another."""

    layout: Layout
    plane: Plane
    window: Array  # the lower and upper corner of the part to keep, in the plane's axes
    _cut: dict[str, list[Array]] = field(default_factory=dict)

    @property
    def _offset(self) -> float:
        return self.plane.offset + OFF_PLANE * float(np.ptp(self.window, axis=0).min())

    @property
    def is_empty(self) -> bool:
        return not any(map(len, self._cut.get("corners", ())))

    def add(self, air: SubdomainAir) -> None:
        mesh = air.mesh
        plane = self.plane
        is_crossed = _crossed_faces(mesh, plane.normal, self._offset)
        crossed = np.union1d(mesh.owner[is_crossed], mesh.neighbour[is_crossed[: len(mesh.neighbour)]])
        if not len(crossed):
            return
        grid = as_pyvista(mesh, crossed)
        grid.cell_data["label"] = crossed
        cut = grid.slice(normal=plane.normal, origin=self._offset * plane.normal, generate_triangles=True)
        if not cut.n_cells:
            return
        corners = (floats(cut.points) @ plane.basis.T)[cut.regular_faces]
        is_shown = self._is_shown(corners)
        cells = np.asarray(cut.cell_data["label"])[is_shown]

        def lines_of(patches: list[Patch]) -> Array:
            faces = faces_of(patches)
            return self._lines(triangles_of(mesh, faces[is_crossed[faces]]))

        found = {
            "corners": corners[is_shown],
            "T": air.temperature[cells],
            "p": air.pressure[cells],
            "U": air.velocity[cells],
            "cells": cells,
            "walls": lines_of([patch for patch in mesh.patches if is_wall(patch)]),
            "others": lines_of([patch for patch in mesh.patches if _may_be_baffle(patch, air.fans)]),
        }
        for name, values in found.items():
            self._cut.setdefault(name, []).append(values)

    def _is_shown(self, shapes: Array) -> Mask:
        return np.all((shapes.max(axis=1) > self.window[0]) & (shapes.min(axis=1) < self.window[1]), axis=1)

    def _lines(self, triangles: Array) -> Array:
        """Return the segments in which the plane cuts these triangles within the window, in the plane's axes."""
        segments = cut_by_plane(triangles, self.plane.normal, self._offset) @ self.plane.basis.T
        return segments[self._is_shown(segments)]

    def cell_edges(self) -> Array:
        """Return the lines of the mesh in the cut: the triangles' sides, less those that two of one cell share."""
        edges = [np.zeros((0, 2, 2))]
        for corners, cells in zip(self._cut["corners"], self._cut["cells"], strict=True):
            sides = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 2)
            keys = np.column_stack([np.repeat(cells, 3), sides.mean(axis=1).round(COINCIDENT)])
            _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
            edges.append(sides[first[counts == 1]])
        return np.concatenate(edges)

    def mean_along(self, power: int) -> float:
        """Return the area-weighted mean of a power of the velocity along the picture's horizontal axis."""
        corners, velocity = (np.concatenate(self._cut[name]) for name in ("corners", "U"))
        areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        return float(np.average((velocity @ self.plane.basis[0]) ** power, weights=areas))

    def section(self) -> Section:
        plane = self.plane
        layout = self.layout
        cut = {name: np.concatenate(values) for name, values in self._cut.items()}
        window = clipped(self.window, cut["corners"].reshape(-1, 2))
        boxes = (box_sides(parts)[:, :, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3) for parts in layout.part_corners)
        cores = [self._lines(box) for box in boxes]
        fans = [self._lines(triangles) for triangles in layout.fans.values()]
        named = zip((*layout.cores, *layout.fans), (*cores, *fans), strict=True)
        points = [(name, top_of(lines.reshape(-1, 2), plane.is_inverted)) for name, lines in named if len(lines)]
        return Section(
            labels=np.array([coordinate_name(axis) for axis in plane.basis]),
            place=plane.place,
            outlines=np.concatenate(cores),
            triangles=cut["corners"],
            temperature=cut["T"],
            pressure=cut["p"],
            speed=np.linalg.norm(cut["U"], axis=1),
            window=window,
            streamlines=evenly_spaced(_sampled(cut["corners"], cut["U"] @ plane.basis.T, window)),
            is_inverted=plane.is_inverted,
            walls=cut["walls"],
            baffles=_doubled(cut["others"]),
            fans=np.concatenate([_no_segments(), *fans]),
            names=np.array([name for name, _ in points], str),
            name_points=floats([point for _, point in points]).reshape(-1, 2),
            footprints=layout.corners @ plane.basis.T,
        )


def top_of(points: Array, is_inverted: bool) -> Array:
    """Return the middle of the upper edge of these points' outline in a picture, where a label can stand."""
    heights = points[:, 1] * (-1 if is_inverted else 1)
    upper = points[heights >= heights.max() - TOP * np.ptp(heights)]
    return floats([(upper[:, 0].min() + upper[:, 0].max()) / 2, points[np.argmax(heights), 1]])


def _may_be_baffle(patch: Patch, fans: tuple[str, ...]) -> bool:
    """Return whether a patch could be a baffle other than a wall or a fan. A sliding interface is none."""
    is_interface = is_between_ranks(patch) or patch.kind.endswith("MI") or patch.kind.startswith("nonConformal")
    return not (is_wall(patch) or is_interface or patch.name in fans)


def _doubled(segments: Array) -> Array:
    """Return one of each pair of coincident segments, which are the two sides of a baffle."""
    middles = segments.mean(axis=1).round(COINCIDENT)
    _, first, counts = np.unique(middles, axis=0, return_index=True, return_counts=True)
    pairs: Ints = first[counts > 1]
    return segments[pairs]


def _sampled(triangles: Array, velocity: Array, window: Array) -> Any:
    """Sample the velocity as `U` on a uniform grid over the window. It is zero outside the air."""
    import pyvista

    points = np.pad(triangles.reshape(-1, 2), ((0, 0), (0, 1)))
    surface = pyvista.PolyData.from_regular_faces(points, np.arange(len(points)).reshape(-1, 3))
    surface.cell_data["U"] = np.pad(velocity, ((0, 0), (0, 1)))
    spacing = np.ptp(window, axis=0) / (SAMPLES - 1)
    grid = pyvista.ImageData(dimensions=(SAMPLES, SAMPLES, 1), spacing=(*spacing, 1), origin=(*window[0], 0))
    return grid.sample(surface, tolerance=1e-6 * float(spacing.min()))


def _crossed_faces(mesh: PolyMesh, normal: Array, offset: float) -> Mask:
    """Return which faces have corners on both sides of a plane."""
    above = (mesh.points @ normal > offset)[mesh.corners]
    corners_above = np.add.reduceat(above, mesh.offsets[:-1], dtype=np.int32)
    return (corners_above > 0) & (corners_above < np.diff(mesh.offsets))
