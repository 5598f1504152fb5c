"""The *free point* of a fan: the air flow that it would drive through its cores, if nothing else were in the air's way.

There is then no wind or ram pressure, no grille or blockage, and no leak. The air keeps the temperatures that it has in
the installation, so a bare duct with a fan and a core works at its free point.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from hxfoam.keys import need
from hxfoam.model.installed_fan import FanAir, InstalledFan
from hxfoam.physics.fan import balance_flow
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, Ints, floats
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.results.flow import FlowResults

# The mass fluxes at which a core's pressure drop is tabulated, in kg/(m²·s).
FLUXES = np.geomspace(1e-3, 1e3, 2000)
# Fans are not taken to serve cores whose air flow differs from their own by more than this factor.
UNRELATED_FLOWS = 3.0

FanRise = Callable[[Array], Array]  # the static pressure in Pa of a unit's fans, against their total mass flow in kg/s


def free_flows_in_duct(rating: Rating) -> dict[str, float]:
    """Return by core the air flow in kg/s at the free point of a generated duct's fan, if it has one that runs."""
    if not (rating.case.fan and rating.point.fan_speed):
        return {}
    drive = rating.drive
    density = drive.point_on(rating.paths["elements"]).density
    flows = floats([rated.elements.performance.air_flow for rated in rating.cores])
    planes = floats([rated.core.box.low[0] for rated in rating.cores])
    through_flow = max(flows[np.isclose(planes, plane)].sum() for plane in planes)
    return _free_flows(
        rating.cores,
        rating.case.air.fluid,
        np.ones(len(flows)),
        None if np.allclose(planes, planes[0]) else flows / through_flow,
        lambda mass_flow: drive.rise(mass_flow / (density * drive.fan_count), density),
        float(drive.first_guess()),
    )


def free_flows_in_user_case(flow: FlowResults) -> dict[str, float]:
    """Return by core the air flow in kg/s at the free point of its fans, for the cores that a running fan serves."""
    rating = flow.solution.rating
    names = flow.facts.fans.keys() & flow.facts.fan_centres.keys()
    fans = [(fan, FanAir(**flow.facts.fans[fan.name])) for fan in need(rating.case.flow).fans if fan.name in names]
    fans = [(fan, air) for fan, air in fans if fan.speed]
    if not fans:
        return {}
    factors = floats([air.zone.placement.factor for air in flow.solution.air.air])
    flows = floats([rated.elements.performance.air_flow for rated in rating.cores]) / factors
    from_upstream = (need(flow.origins.air_from) * flow.is_upstream).sum(axis=1)
    found: dict[str, float] = {}
    for cores, own_fans in _units(flow, fans):
        through_flow = flows[cores] @ (1 - from_upstream[cores])
        fan_flow = sum(fans[index][1].mass_flow for index in own_fans)
        if not fan_flow / UNRELATED_FLOWS < through_flow < fan_flow * UNRELATED_FLOWS:
            continue
        found |= _free_flows(
            [rating.cores[index] for index in cores],
            rating.case.air.fluid,
            factors[cores],
            flows[cores] / through_flow if flow.is_upstream[cores].any() else None,
            *_in_parallel([fans[index] for index in own_fans]),
        )
    return found


def _units(flow: FlowResults, fans: Sequence[tuple[InstalledFan, FanAir]]) -> Iterator[tuple[Ints, Ints]]:
    """Yield the indices of the cores and of the fans of each unit.

    A fan belongs with its nearest core. A core belongs with the cores upstream of it, and with its nearest fan, unless
    that is further away than their two widths together.
    """
    frames = [air.zone.placement.frame for air in flow.solution.air.air]
    centres = floats([frame.corners.mean(axis=0) for frame in frames])
    distances = np.linalg.norm(centres[:, None] - [flow.facts.fan_centres[fan.name] for fan, _ in fans], axis=2)
    reach = np.add.outer([frame.size.max() for frame in frames], [np.sqrt(air.area) for _, air in fans])
    is_nearest_fan = distances == distances.min(axis=1, keepdims=True)
    serves = (is_nearest_fan & (distances < reach)) | (distances == distances.min(axis=0))
    links = np.block([[flow.is_upstream, serves], [serves.T, np.eye(len(fans), dtype=bool)]])
    of_cores, of_fans = np.split(connected_components(links, directed=False)[1], [len(frames)])
    for unit in np.unique(of_fans):
        yield np.flatnonzero(of_cores == unit), np.flatnonzero(of_fans == unit)


def _in_parallel(fans: Sequence[tuple[InstalledFan, FanAir]]) -> tuple[FanRise, float]:
    """Return the joint curve of some fans, and its greatest mass flow in kg/s.

    They share the air in proportion to the greatest flows of their tables.
    """
    greatest = floats([fan.curve.flows[-1] * fan.speed * (fan.count or 1) * air.density for fan, air in fans])

    def rise(mass_flow: Array) -> Array:
        shares = zip(fans, greatest / greatest.sum(), strict=True)
        rises = (share * fan.static_rise(fan.volume_flow(share * mass_flow, air), air) for (fan, air), share in shares)
        return floats(sum(rises))

    return rise, float(greatest.sum())


def _free_flows(
    cores: Sequence[CoreRating], air: Fluid, factors: Array, fractions: Array | None, rise: FanRise, guess: float
) -> dict[str, float]:
    """Return by core the air flow in kg/s at which the cores' pressure drop equals the fans' `rise`.

    Cores side by side share one pressure drop, and `fractions` is then None. If some are in series, each keeps its
    fraction f of the fans' flow, and together they need Σ f·Δp. `factors` are the cores' sizes over their meshed parts.
    """
    areas = floats([rated.core.area for rated in cores]) / factors
    results = [rated.elements.performance for rated in cores]
    drops = [
        rated.characteristic.air_dp(air, FLUXES, result.air_inlet, result.air_outlet)
        for rated, result in zip(cores, results, strict=True)
    ]
    if fractions is None:
        system_drops = drops[0]
        flows = areas[:, None] * [np.interp(system_drops, own, FLUXES) for own in drops]
        fan_flows = flows.sum(axis=0)
    else:
        fan_flows = FLUXES * areas.max()
        flows = np.outer(fractions, fan_flows)
        system_drops = fractions @ [
            np.interp(flow / area, FLUXES, own) for flow, area, own in zip(flows, areas, drops, strict=True)
        ]
    free = float(balance_flow(lambda flow: np.interp(flow, fan_flows, system_drops) - rise(flow), guess))
    if not free > 0:
        return {}
    return {
        rated.core.name: float(np.interp(free, fan_flows, own) * factor)
        for rated, own, factor in zip(cores, flows, factors, strict=True)
    }
