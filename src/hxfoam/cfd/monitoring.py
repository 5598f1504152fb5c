"""What is watched while a case that hxfoam wrote is solved."""

from collections.abc import Mapping
from dataclasses import replace

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.couplings.choice import coupling_of
from hxfoam.cfd.names import AIR, back_zone, front_zone, intake_patch
from hxfoam.cfd.running.monitors import DROP_SLACK, Monitor
from hxfoam.cfd.running.residuals import Equation
from hxfoam.physics.numerics import Values
from hxfoam.rating.rated import CoreRating, Rating


def monitors(rating: Rating, layout: CaseLayout) -> list[Monitor]:
    """Tolerances are absolute, so they are scaled by the rated duty and Δp, or a round fan's rise if that is more."""
    case = rating.case
    tolerance = case.solver.tolerance
    fan_rise = abs(rating.drive.point_on(rating.paths["elements"]).rise) if case.shroud else 0.0
    found = []
    for rated in rating.cores:
        pressure = max(DROP_SLACK * tolerance * max(abs(rated.analytic.air_drop), fan_rise) / 2, 1e-8)
        found += [*coupling_of(rated, layout).duty_monitors(rated, tolerance), *_drop_monitors(rated, pressure)]
    rise = sum(rated.analytic.duty_scale for rated in rating.cores) / max(r.analytic.air_capacity for r in rating.cores)
    leaving = intake_patch(0) if case.shroud and case.fan and case.fan.pulling else "outlet"  # its jet draws in air
    return [*found, Monitor("airOut", AIR, leaving, "T", DROP_SLACK * tolerance * rise)]


def flow_monitors(rating: Rating, layout: CaseLayout) -> list[Monitor]:
    """Without a duty to watch, the spread of pressure over each face shows whether the air still shifts."""
    pressures = [replace(monitor, region="") for monitor in monitors(rating, layout) if monitor.field == "p"]
    scale = rating.case.air.pressure
    return pressures + [
        replace(m, name=f"{m.name}Spread", operation="CoV", tolerance=m.tolerance / scale) for m in pressures
    ]


def heat_equations(rating: Rating, layout: CaseLayout) -> list[Equation]:
    """Those that have something to solve. Where next to no heat passes, a residual is only round-off."""
    working = [rated for rated in rating.cores if abs(rated.analytic.duty) >= rated.analytic.duty_scale]
    coolants = [region for rated in working for region in coupling_of(rated, layout).solved_regions(rated.core)]
    return [Equation(region, "h") for region in [AIR, *coolants] if working]


def duty_of(rated: CoreRating, layout: CaseLayout, values: Mapping[str, Values]) -> Values:
    """In W, from the monitors' values."""
    coupling = coupling_of(rated, layout)
    first, second = (values[monitor.name] for monitor in coupling.duty_monitors(rated, tolerance=0))
    return coupling.monitored_duty(rated, first, second)


def drop_of(rated: CoreRating, values: Mapping[str, Values]) -> Values:
    """In Pa, from the monitors' values."""
    front, back = (values[monitor.name] for monitor in _drop_monitors(rated, tolerance=0))
    return front - back


def _drop_monitors(rated: CoreRating, tolerance: float) -> tuple[Monitor, Monitor]:
    core = rated.core
    return (
        Monitor(f"{core.word}.pFront", AIR, front_zone(core), "p", tolerance),
        Monitor(f"{core.word}.pBack", AIR, back_zone(core), "p", tolerance),
    )
