"""A core in an submesh of the user's mesh, measured as the whole core also where its zone is a half or a slice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.core_cells import CoreCells, ZoneAir, core_cells
from hxfoam.exchangers.face import Inflow
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.face_chart import FaceChart, flat_chart
from hxfoam.measure.zone import ZoneFaces, measure_on, unfolded
from hxfoam.mesh.frame import find_rim
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.slab import Placement
from hxfoam.mesh.submesh import SubMesh
from hxfoam.model.core import Core
from hxfoam.physics.numerics import TINY, Array, Mask

# Shares of the flow through a core from which it is worth a warning that they leave by its sides, or vanish.
NOTABLE_LEAK = 0.02
NOTABLE_LOSS = 1e-3
# A boundary face is closed if its flux is below this share of the largest one.
CLOSED = 1e-9


def open_faces(mesh: PolyMesh, flux: Array) -> Mask:
    """The boundary faces that air crosses."""
    return np.abs(flux[len(mesh.neighbour) :]) > CLOSED * np.abs(flux).max()


def doubts_about(faces: ZoneFaces, chart: FaceChart) -> Iterator[str]:
    """Where the flow through a zone is not that of a core."""
    outflow = faces.outflow[faces.rim.entries]
    entering = abs(outflow[chart.front].sum()) + TINY
    if (leak := np.abs(outflow[chart.side]).sum() / entering) > NOTABLE_LEAK:
        yield f"{leak:.0%} of the flow crosses the zone's sides. The flow given is the mean of front and back."
    if (lost := abs(outflow.sum()) / entering) > NOTABLE_LOSS:
        yield f"Flow into and out of the zone differs by {lost:.1%}: the case is not converged, or not steady."


@dataclass(frozen=True, eq=False)
class CoreZone:
    core: Core
    placement: Placement
    submesh: SubMesh

    @cached_property
    def mesh(self) -> PolyMesh:
        """The submesh, stretched so that the zone has the whole core's size."""
        zones = {self.core.word: self.submesh.selected[self.core.name]}
        return replace(self.placement.stretched(self.submesh.mesh), zones=zones)

    @cached_property
    def cells(self) -> CoreCells:
        return replace(core_cells(self.mesh, self.core, self.placement.whole_frame), cut=self.placement.cut)

    def air(self, fields: AirFields) -> "CoreAir":
        """`fields` are those of the submesh."""
        air = fields.stretched(self.mesh, self.placement.factor)
        rim = find_rim(self.mesh, self.cells.cells, open_faces(self.mesh, air.flux))
        faces = ZoneFaces(air, self.cells.cells, rim)
        chart = flat_chart(self.mesh, self.cells.cells, rim, self.cells.frame)
        return CoreAir(self, faces, chart, measure_on(faces, chart))


@dataclass(frozen=True, eq=False)
class CoreAir:
    """The air in one core at one moment."""

    zone: CoreZone
    faces: ZoneFaces
    chart: FaceChart
    found: ZoneAir

    @property
    def inflow(self) -> Inflow:
        """Over the whole core's face."""
        return unfolded(self.found.inflow, self.zone.placement.cut)

    def entering(self, values: Array) -> float:
        """The mean by mass flow of a field in the air that enters at the front."""
        return self.faces.entering_mean(self.chart.front, values)
