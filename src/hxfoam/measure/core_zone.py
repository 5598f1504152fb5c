"""A core's cell zone in the user's mesh. A zone that is a symmetric half or a 2D slice is scaled to the whole core."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.core_cells import CoreCells, ZoneAir, core_cells
from hxfoam.exchangers.face import Inflow
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.face_chart import FaceChart, flat_chart
from hxfoam.measure.zone import ZoneFaces, measure_on, unfolded
from hxfoam.mesh.frame import find_zone_boundary
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.submesh import SubMesh
from hxfoam.mesh.zone_shape import Placement
from hxfoam.model.core import Core
from hxfoam.physics.numerics import TINY, Array, Mask
from hxfoam.warning import LabelledWarning

# A warning is given if more than these fractions of a core's flow cross its sides, or are lost to continuity errors.
NOTABLE_LEAK = 0.02
NOTABLE_LOSS = 1e-3
# A boundary face is closed if its flux is below this fraction of the largest one.
CLOSED = 1e-9


def open_faces(mesh: PolyMesh, flux: Array) -> Mask:
    """Return which boundary faces the air crosses."""
    return np.abs(flux[len(mesh.neighbour) :]) > CLOSED * np.abs(flux).max()


def leak_warnings(faces: ZoneFaces, chart: FaceChart) -> Iterator[str]:
    """Yield a warning if air leaks through the zone's sides, or if the zone does not conserve mass."""
    outflow = faces.outflow[faces.rim.entries]
    entering = abs(outflow[chart.front].sum()) + TINY
    if (leak := np.abs(outflow[chart.side]).sum() / entering) > NOTABLE_LEAK:
        yield LabelledWarning(
            f"{leak:.0%} of the flow crosses the zone's sides. The flow given is the mean of front and back.",
            "Set seal = true for the core, or close its sides with baffles.",
            size=leak,
        )
    if (lost := abs(outflow.sum()) / entering) > NOTABLE_LOSS:
        yield LabelledWarning(
            f"Flow into and out of the zone differs by {lost:.1%}: the case is not converged, or not steady.",
            "Converge the pressure further, or average the flux over time.",
            size=lost,
        )


@dataclass(frozen=True, eq=False)
class CoreZone:
    """A core, and where its cells lie in the sub-mesh."""

    core: Core
    placement: Placement
    submesh: SubMesh

    @cached_property
    def mesh(self) -> PolyMesh:
        """Return the sub-mesh, stretched so that the zone has the whole core's size."""
        zones = {self.core.word: self.submesh.selected[self.core.name]}
        return replace(self.placement.stretched(self.submesh.mesh), zones=zones)

    @cached_property
    def cells(self) -> CoreCells:
        return replace(core_cells(self.mesh, self.core, self.placement.whole_frame), cut=self.placement.cut)

    def air(self, fields: AirFields) -> "CoreAir":
        """Measure the air in this core from the sub-mesh's `fields`."""
        air = fields.stretched(self.mesh, self.placement.factor)
        rim = find_zone_boundary(self.mesh, self.cells.cells, open_faces(self.mesh, air.flux))
        faces = ZoneFaces(air, self.cells.cells, rim)
        chart = flat_chart(self.mesh, self.cells.cells, rim, self.cells.frame)
        return CoreAir(self, faces, chart, measure_on(faces, chart))


@dataclass(frozen=True, eq=False)
class CoreAir:
    """The air in one core, measured in one solution."""

    zone: CoreZone
    faces: ZoneFaces
    chart: FaceChart
    found: ZoneAir

    @property
    def inflow(self) -> Inflow:
        """Return the inflow over the whole core's face."""
        return unfolded(self.found.inflow, self.zone.placement.cut)

    def entering(self, values: Array) -> float:
        """Return the mass-flow-weighted mean of a field over the air that enters the core's inlet face."""
        return self.faces.entering_mean(self.chart.front, values)
