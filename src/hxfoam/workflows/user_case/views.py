"""The report's views of a user's case, made one rank at a time."""

import numpy as np

from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.keys import need
from hxfoam.measure.views.air_part import AirPart
from hxfoam.measure.views.views import Views, views_of
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.case import Case

# A pressure above this share of the ambient one is absolute.
ABSOLUTE = 0.5


def user_case_views(case: Case, flow: FrozenFlow, heated: Subdomains, temperature: str) -> Views | None:
    """Of this flow, with the field `temperature` of `heated`. None if the flow has only a flux, and no velocity.

    The section lies in the plane of a 2D case, and is otherwise as upright as the first core allows.
    """
    if flow.name_of("U") is None:
        return None
    placements = [need(case.flow).placements[core.name] for core in case.cores]
    first = placements[0]
    across = first.cut.axis if first.cut and first.cut.is_slice else 1 + int(np.argmin(np.abs(first.frame.axes[1:, 2])))
    subdomains = (_air_of(flow, heated, temperature, rank) for rank in range(flow.subdomains.count))
    return views_of(subdomains, [placement.frame for placement in placements], across, first.frame.corners.mean(axis=0))


def _air_of(flow: FrozenFlow, heated: Subdomains, temperature: str, rank: int) -> AirPart:
    mesh = flow.subdomains.mesh(rank)
    velocity = flow.subdomains.field(rank, need(flow.name_of("U")), mesh).in_cells()
    field = flow.subdomains.field(rank, need(flow.name_of("p_rgh", "p")), mesh)
    pressure = field.in_cells() * (1 if field.has_mass else flow.density)
    if pressure.min() > ABSOLUTE * flow.air.pressure:
        pressure = pressure - flow.air.pressure
    own = (
        flow.subdomains.field(rank, "p", mesh) if flow.subdomains.has("p") else field
    )  # a mean has lost its conditions
    fans = tuple(patch.name for patch in mesh.patches if (own.condition(patch) or "").startswith("fan"))
    return AirPart(mesh, velocity, heated.field(rank, temperature, mesh).in_cells(), pressure, fans)
