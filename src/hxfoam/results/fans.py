"""The operating points of the fans in a user's case, and their checks against the curves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hxfoam.model.case import Case
from hxfoam.model.installed_fan import FanAir, InstalledFan
from hxfoam.results.checks import Check
from hxfoam.results.curves import MARGIN, SAMPLES, Line
from hxfoam.solving.user_case.fan_setting import deviation_from_curve
from hxfoam.solving.user_case.run_summary import RunSummary
from hxfoam.warning import LabelledWarning, Severity


@dataclass(frozen=True, eq=False)
class FanResults:
    """One fan of `[fans]` with the air that was measured at it."""

    fan: InstalledFan
    air: FanAir
    spread: float  # the standard deviation of the cores' air flow, as a fraction of its mean
    is_solved: bool  # whether the fan was in the solver, and not only measured in a finished flow

    @property
    def volume_flow(self) -> float:
        """The true volume flow of one fan, in m³/s."""
        return float(self.fan.volume_flow(self.air.mass_flow, self.air))

    @property
    def check(self) -> Check:
        """The measured pressure against the curve's at the measured flow."""
        deviation, tolerance = deviation_from_curve(self.fan, self.air, self.spread)
        return Check("fan pressure", "cfd", "curve", deviation, tolerance, is_independent=not self.is_solved)

    @property
    def curve(self) -> Line:
        """The static pressure against the volume flow, at this speed and density, as far as the operating point."""
        ends = 0.0, self.fan.curve.flows[-1] * self.fan.speed, MARGIN * self.volume_flow
        flows = np.linspace(min(ends), max(ends), SAMPLES)
        return Line(flows, self.fan.static_rise(flows, self.air))

    @property
    def table(self) -> Line:
        """The rows of the table on that curve. A stopped fan has none."""
        flows = self.fan.curve.flows * self.fan.speed if self.fan.speed else np.zeros(0)
        return Line(flows, self.fan.static_rise(flows, self.air))


def fan_results(case: Case, facts: RunSummary) -> list[FanResults]:
    """Return the results of each fan that the run measured."""
    fans = [fan for fan in case.flow.fans if fan.name in facts.fans] if case.flow else []
    spread = max(map(facts.flow_spread, facts.speeds))
    return [FanResults(fan, FanAir(**facts.fans[fan.name]), spread, bool(facts.solver)) for fan in fans]


def unrated_fan_warnings(case: Case) -> Iterator[str]:
    """Yield the warning of a rating without CFD, which cannot tell what the fans of a user's case do."""
    if case.flow and case.flow.fans:
        unused = "[fans] and [target] are" if case.target and case.target.fans else "[fans] is"
        yield LabelledWarning(
            f"{unused} not used without CFD, since the air's path is known only to your case.",
            "Use `hxfoam run` for the air flow that the fans give.",
            severity=Severity.MINOR,
        )
