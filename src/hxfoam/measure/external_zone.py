"""A cell zone in any finished OpenFOAM case, as `post --zone` measures it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.exchangers.core_cells import ZoneAir
from hxfoam.exchangers.face import FaceResult, Inflow
from hxfoam.measure.core_zone import leak_warnings
from hxfoam.measure.face_chart import FaceChart, is_stepped
from hxfoam.measure.zone import ZoneFaces, measure_on, unfolded
from hxfoam.mesh.frame import ZoneBoundary, axes_from
from hxfoam.mesh.polymesh import Cells
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.zone_shape import Placement
from hxfoam.physics.numerics import Array
from hxfoam.warning import LabelledWarning, Severity

# Faces agree on a direction if this fraction of the flow's ∫n·nᵀ lies along it.
AGREEMENT = 0.8
# No air in a sound solution around a heat exchanger is this fast, in m/s.
DIVERGED_SPEED = 500.0


@dataclass(frozen=True, eq=False)
class ExternalZone:
    """A zone and the air in it. Raises ValueError if no air passes from its inlet face to its outlet face."""

    faces: ZoneFaces
    chart: FaceChart
    direction: Array  # the mean direction of the air through the zone
    placement: Placement | None  # None if it cannot be split into flat parts; a half or a slice is stretched

    def __post_init__(self) -> None:
        if not (self.chart.front.any() and self.chart.back.any()):
            raise ValueError("the zone has no front and back for the flow to cross")
        if self.air.inflow.net_flow <= 0:
            raise ValueError("no net flow enters the zone's front")

    @cached_property
    def air(self) -> ZoneAir:
        return measure_on(self.faces, self.chart)

    @property
    def inflow(self) -> Inflow:
        """Return the inflow over the whole core's face."""
        return unfolded(self.air.inflow, self.placement.cut if self.placement else None)

    @property
    def face(self) -> FaceResult:
        return FaceResult(self.air.inflow, self.air.outlet_temperature, self.air.duty, None)

    def mixed_ends(self) -> tuple[float, float]:
        """Return the mixed-mean temperatures of the entering air and of the leaving air, in K."""
        faces = self.faces
        outflow = faces.outflow[faces.rim.entries]
        front = self.chart.front
        back = self.chart.back
        entering = faces.air.fluid.mixed(np.maximum(-outflow[front], 0), faces.temperatures(front))
        return float(entering), float(faces.air.fluid.mixed(np.maximum(outflow[back], 0), faces.temperatures(back)))

    def warnings(self) -> Iterator[str]:
        yield from leak_warnings(self.faces, self.chart)
        if self.air.dp < 0:
            yield f"Pressure rises through the zone, by {-self.air.dp:.3g} Pa: its Δp is negative. Check the flow."


def flow_axes(cells: Cells, rim: ZoneBoundary, outflow: Array) -> Array:
    """Return axes of which the first follows the flow and the second is horizontal.

    `outflow` is the mass flow out of each face of each cell. The first axis is normal to the faces that the flow
    crosses, if those are parallel and not stepped. Otherwise it is the flow's mean direction.
    """
    entries = rim.entries
    mean = outflow[entries] @ (cells.face_centres[entries] - cells.centres.mean(axis=0))
    if not np.any(mean):
        raise ValueError("nothing flows through the zone")
    crossed = entries[np.abs(outflow[entries]) > 0]
    normals = cells.face_areas[crossed] / np.linalg.norm(cells.face_areas[crossed], axis=1)[:, None]
    spread, directions = np.linalg.eigh((normals.T * np.abs(outflow[crossed])) @ normals)
    entering = entries[outflow[entries] < 0]
    are_steps = len(entering) > 0 and is_stepped(cells.face_centres[entering], cells.face_areas[entering])
    agree = spread[-1] > AGREEMENT * spread.sum() and not are_steps
    along = directions[:, -1] * np.sign(directions[:, -1] @ mean) if agree else mean
    up = np.eye(3)[2 if abs(along[2]) < 0.9 * np.linalg.norm(along) else 1]
    return axes_from(along, np.cross(up, along))


def divergence_in(subdomains: Subdomains) -> Iterator[str]:
    """Yield a warning if the air is anywhere faster than a sound solution allows."""
    if subdomains.has("U"):
        fields = (subdomains.field(rank, "U", subdomains.topology(rank)) for rank in range(subdomains.count))
        fastest = max(np.linalg.norm(field.in_cells(), axis=1).max(initial=0) for field in fields)
        if fastest > DIVERGED_SPEED:
            yield LabelledWarning(
                f"The air reaches {fastest:.3g} m/s: the fields have diverged, and none of these figures is of use.",
                "Solve the case again with more under-relaxation or a better mesh.",
                severity=Severity.UNRELIABLE,
            )
