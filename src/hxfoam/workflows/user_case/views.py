"""The report's views of a user's case, which are made one subdomain at a time."""

import numpy as np

from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.keys import need
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.measure.views.views import Views, views_of
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.case import Case

# A pressure field above this fraction of the ambient pressure is taken as absolute.
ABSOLUTE_PRESSURE_FRACTION = 0.5


def user_case_views(case: Case, flow: FrozenFlow, heated: Subdomains, temperature: str) -> Views | None:
    """Return the views of this flow, with the field named `temperature` of `heated`, or None if there is no velocity.

    The cutting plane is the plane of a 2D case, and is otherwise as near to vertical as the first core's axes allow.
    """
    if flow.name_of("U") is None:
        return None
    placements = [need(case.flow).placements[core.name] for core in case.cores]
    first = placements[0]
    most_horizontal_axis = 1 + int(np.argmin(np.abs(first.frame.axes[1:, 2])))
    normal_axis = first.cut.axis if first.cut and first.cut.is_slice else most_horizontal_axis
    subdomains = (_air_of(flow, heated, temperature, rank) for rank in range(flow.subdomains.count))
    return views_of(
        subdomains, [placement.frame for placement in placements], normal_axis, first.frame.corners.mean(axis=0)
    )


def _air_of(flow: FrozenFlow, heated: Subdomains, temperature: str, rank: int) -> SubdomainAir:
    """Return one subdomain's velocity, temperature, gauge pressure in Pa, and fan patches."""
    mesh = flow.subdomains.mesh(rank)
    velocity = flow.subdomains.field(rank, need(flow.name_of("U")), mesh).in_cells()
    field = flow.subdomains.field(rank, need(flow.name_of("p_rgh", "p")), mesh)
    pressure = field.in_cells() * (1 if field.has_mass else flow.density)
    if pressure.min() > ABSOLUTE_PRESSURE_FRACTION * flow.air.pressure:
        pressure = pressure - flow.air.pressure
    # A time-averaged field has no boundary condition types, so fans are looked for in p itself.
    with_conditions = flow.subdomains.field(rank, "p", mesh) if flow.subdomains.has("p") else field
    fans = tuple(patch.name for patch in mesh.patches if (with_conditions.condition(patch) or "").startswith("fan"))
    return SubdomainAir(mesh, velocity, heated.field(rank, temperature, mesh).in_cells(), pressure, fans)
