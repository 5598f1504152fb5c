"""Planning the zones: the surface, side walls and refinement of each core and fan."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from hxfoam.cfd.user_meshing.background import Background, Hexahedra
from hxfoam.cfd.user_meshing.refinement import Refinement, plan_refinement
from hxfoam.cfd.user_meshing.surfaces import Envelope, cylinder, points_on, shared_fraction
from hxfoam.errors import BadValue, InputError, Problem
from hxfoam.mesh.core_shape import CoreShape, area_vectors
from hxfoam.model.unmeshed_case import CoreToMesh, FanToMesh, UnmeshedCase
from hxfoam.physics.numerics import Array, Mask
from hxfoam.warning import LabelledWarning, Severity

CORE_LAYERS = 3
CELLS_ACROSS_CORE = 10
FAN_LAYERS = 4  # of a zone that may have to drive the air
BAFFLE_LAYERS = 2  # of a zone that only holds a baffle
CELLS_ACROSS_FAN = 12
# In diameters. A fan's zone has the first depth that keeps it clear of the cores. One that may have to drive the air
# skips the first, since it should end within the fan's ring.
FAN_DEPTHS = (1 / 8, 1 / 16, 1 / 32)
# In cell sizes. On cells that cross a core's edge at a slant, walls that end at that edge leave gaps in it.
LIP = 0.4
ON_BOUNDARY = 0.05  # in cell sizes. A side that is closer to the background mesh's boundary needs no wall.
MOST_OVERLAP = 0.02  # of a core's volume, as where the two legs of a V meet
MOST_CELLS = 200_000_000


@dataclass(frozen=True, eq=False)
class Zone:
    """A cell zone that snappyHexMesh is to make."""

    part: CoreToMesh | FanToMesh
    surface: Array  # closed, in m
    refinement: Refinement
    walls: Array  # the triangles of a core's sides, if any

    @property
    def name(self) -> str:
        return self.part.zone

    @property
    def split_box(self) -> Array:
        """Two opposite corners of the box whose cells are halved along one axis. It holds all that touch the zone."""
        points = self.surface.reshape(-1, 3)
        margin = 2 * self.refinement.cell_size
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])

    @property
    def patch(self) -> str | None:
        """The name of the patch on its sides, if it has one."""
        return self.part.walls if isinstance(self.part, CoreToMesh) and len(self.walls) else None


def plan_zones(case: UnmeshedCase, background: Background, can_split: bool) -> list[Zone]:
    """Return the zones of the cores, and then those of the fans. Raise InputError if any cannot be meshed.

    `can_split` says whether snappyHexMesh may halve cells along one axis only.
    """
    problems = [Problem(case.file, *problem) for problem in _overlaps(case)]
    zones = []
    parts: list[CoreToMesh | FanToMesh] = [*case.cores, *case.fans]
    for part in parts:
        try:
            if isinstance(part, CoreToMesh):
                zone = _core_zone(part, background, can_split)
            else:
                zone = _fan_zone(part, case, background, can_split)
            if zone.refinement.cells > MOST_CELLS:
                cause = f"it would take about {zone.refinement.cells:.1e} cells"
                raise BadValue(cause, "Check its depth, or make the background cells under it more nearly cubes")
            zones.append(zone)
        except BadValue as error:
            problems += error.at(case.file, part.place).problems
    if problems:
        raise InputError(*problems)
    return zones


def zone_warnings(case: UnmeshedCase, zones: list[Zone]) -> Iterator[str]:
    """Warn of zones that the background mesh cuts, and of cores that overlap a little."""
    for zone in zones:
        if (outside := 1 - zone.refinement.fraction_in_mesh) > 0:
            yield LabelledWarning(
                f"about {outside:.0%} of it lies outside the background mesh, and gets no cells.",
                "Unless a symmetry plane or a wall is meant to cut it, check its position.",
                severity=Severity.MINOR,
                subject=zone.part.name,
            )
    for index, core in enumerate(case.cores):
        for earlier in case.cores[:index]:
            if fraction := shared_fraction(core.shape, earlier.shape):
                yield LabelledWarning(
                    f"{fraction:.1%} of it lies in {earlier.name}, and those cells go to only one of them.",
                    "Move one of them until they only touch.",
                    subject=core.name,
                )


def _overlaps(case: UnmeshedCase) -> Iterator[tuple[str, str, str]]:
    refused = set()
    for core, other in permutations(case.cores, 2):
        if (other, core) not in refused and (fraction := shared_fraction(core.shape, other.shape)) > MOST_OVERLAP:
            refused.add((core, other))
            remedy = "Check both positions and depths, and that air_direction points from the corners into the core"
            yield core.place, f"{fraction:.0%} of it lies in the core {other.name}", remedy
    for index, fan in enumerate(case.fans):
        for earlier in case.fans[:index]:
            if shared_fraction(*(_fan_shape(one, FAN_DEPTHS[0]) for one in (fan, earlier))):
                yield fan.place, f"its disc reaches into the fan {earlier.name}", "Check both centres and diameters"


def _core_zone(core: CoreToMesh, background: Background, can_split: bool) -> Zone:
    envelope = Envelope.of(core.shape)
    cells = background.around(core.shape.frame.corners)
    widest_cell = np.sort(core.shape.frame.size)[1] / CELLS_ACROSS_CORE
    refinement = plan_refinement(envelope, cells, CORE_LAYERS, widest_cell, can_split)
    is_walled = envelope.is_side.copy()
    is_walled[is_walled] = ~_on_boundary(envelope.triangles[is_walled], cells, ON_BOUNDARY * refinement.cell_size)
    walls = envelope.triangles[is_walled]
    if not refinement.is_aligned:
        walls = np.concatenate([walls, envelope.lips(is_walled, LIP * refinement.cell_size)])
    return Zone(core, envelope.triangles, refinement, walls)


def _on_boundary(triangles: Array, cells: Hexahedra, distance: float) -> Mask:
    """Return which triangles lie on the background mesh's boundary, to within `distance` in m.

    A wall there would take the faces of the user's own patch, such as a symmetry plane.
    """
    normals = area_vectors(triangles)
    step = distance * (normals / np.linalg.norm(normals, axis=1, keepdims=True))[:, None]
    points = points_on(triangles)
    before, behind = (cells.containing(points + sign * step) >= 0 for sign in (1, -1))
    return np.asarray(np.any(before ^ behind, axis=1) & ~np.any(before & behind, axis=1))


def _fan_zone(fan: FanToMesh, case: UnmeshedCase, background: Background, can_split: bool) -> Zone:
    depths, layers = (FAN_DEPTHS, BAFFLE_LAYERS) if fan.needs_baffle else (FAN_DEPTHS[1:], FAN_LAYERS)
    for depth in depths:
        shape = _fan_shape(fan, depth)
        # The margin keeps a layer of cells between the fan and a core.
        with_margin = cylinder(
            fan.centre - depth * fan.diameter * fan.axis, fan.axis, fan.diameter, 2 * depth * fan.diameter
        )
        if not (touched := [core.name for core in case.cores if shared_fraction(with_margin, core.shape)]):
            envelope = Envelope.of(shape)
            cells = background.around(shape.frame.corners)
            refinement = plan_refinement(envelope, cells, layers, fan.diameter / CELLS_ACROSS_FAN, can_split)
            return Zone(fan, envelope.triangles, refinement, np.zeros((0, 3, 3)))
    gap = FAN_DEPTHS[-1] * fan.diameter
    raise BadValue(f"its disc is in the core {touched[0]}, or within {1e3 * gap:.3g} mm of it", "Move it further away")


def _fan_shape(fan: FanToMesh, depth: float) -> CoreShape:
    """Return a fan's zone for a `depth` in diameters.

    That of a baffle begins at the disc, so that snappyHexMesh snaps the faces there into one plane.
    """
    length = depth * fan.diameter
    return cylinder(fan.centre - (0 if fan.patch else length / 2) * fan.axis, fan.axis, fan.diameter, length)
