"""The monitors and residuals that decide when a generated case has converged."""

from collections.abc import Mapping
from dataclasses import replace

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.couplings.choice import coupling_of
from hxfoam.cfd.names import AIR, downstream_zone, intake_patch, upstream_zone
from hxfoam.cfd.running.monitors import DP_TOLERANCE_FACTOR, Monitor
from hxfoam.cfd.running.solver_log import Equation
from hxfoam.physics.numerics import Values
from hxfoam.rating.result import CoreRating, Rating


def monitors(rating: Rating, layout: CaseLayout) -> list[Monitor]:
    """Return the monitors of each core's duty and pressure drop, and of the air's outlet temperature.

    Their tolerances are absolute. So `solver.tolerance` is scaled by the rated duty and pressure drop, or by a round
    fan's pressure rise if that is larger.
    """
    case = rating.case
    tolerance = case.solver.tolerance
    fan_rise = abs(float(rating.drive.point_on(rating.paths["elements"]).rise)) if case.shroud else 0.0
    of_cores = []
    for rated in rating.cores:
        pressure_tolerance = max(
            DP_TOLERANCE_FACTOR * tolerance * max(abs(float(rated.analytic.air_dp)), fan_rise) / 2, 1e-8
        )
        of_cores += [
            *coupling_of(rated, layout).duty_monitors(rated, tolerance),
            *_pressure_monitors(rated, pressure_tolerance),
        ]
    rise = sum(rated.analytic.duty_scale for rated in rating.cores) / max(r.analytic.air_capacity for r in rating.cores)
    # The jet of a pulling fan entrains ambient air, so the temperature is taken at its intake.
    outlet_patch = intake_patch(0) if case.shroud and case.fan and case.fan.pulling else "outlet"
    return [*of_cores, Monitor("airOut", AIR, outlet_patch, "T", float(DP_TOLERANCE_FACTOR * tolerance * rise))]


def flow_monitors(rating: Rating, layout: CaseLayout) -> list[Monitor]:
    """Return the monitors of a flow that is solved without heat.

    With no duty to monitor, the coefficient of variation of pressure over each core's face shows whether the air's
    distribution still changes.
    """
    pressures = [replace(monitor, region="") for monitor in monitors(rating, layout) if monitor.field == "p"]
    scale = rating.case.air.pressure
    return pressures + [
        replace(m, name=f"{m.name}Spread", operation="CoV", tolerance=float(m.tolerance / scale)) for m in pressures
    ]


def heat_equations(rating: Rating, layout: CaseLayout) -> list[Equation]:
    """Return the energy equations whose residuals must fall. Where the duty is negligible, a residual is round-off."""
    working = [rated for rated in rating.cores if abs(float(rated.analytic.duty)) >= rated.analytic.duty_scale]
    coolants = [region for rated in working for region in coupling_of(rated, layout).solved_regions(rated.core)]
    return [Equation(region, "h") for region in [AIR, *coolants] if working]


def monitored_duty(rated: CoreRating, layout: CaseLayout, values: Mapping[str, Values]) -> Values:
    """Return a core's duty in W, from the monitors' values by name."""
    coupling = coupling_of(rated, layout)
    first, second = (values[monitor.name] for monitor in coupling.duty_monitors(rated, tolerance=0))
    return coupling.monitored_duty(rated, first, second)


def monitored_pressure_drop(rated: CoreRating, values: Mapping[str, Values]) -> Values:
    """Return a core's pressure drop in Pa, from the monitors' values by name."""
    upstream, downstream = (values[monitor.name] for monitor in _pressure_monitors(rated, tolerance=0))
    return upstream - downstream


def _pressure_monitors(rated: CoreRating, tolerance: float) -> tuple[Monitor, Monitor]:
    core = rated.core
    return (
        Monitor(f"{core.word}.pFront", AIR, upstream_zone(core), "p", tolerance),
        Monitor(f"{core.word}.pBack", AIR, downstream_zone(core), "p", tolerance),
    )
