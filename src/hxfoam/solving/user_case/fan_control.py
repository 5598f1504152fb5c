"""A [target] that varies the speed of fans in the user's solver, between its intervals.

Each fan's flow at another speed is where its curve meets the system curve of its `FanSetting`. The core is rated on its
measured air, scaled as that flow is, and the speed is sought that meets the target. What this leaves out, such as
other fans and recirculation, shows in the next interval. A secant through the last two steps then allows for it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.exchangers.core_cells import Mismatch
from hxfoam.exchangers.performance import Performance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.installed_fan import FanAir
from hxfoam.model.target import Setting, Target
from hxfoam.rating.inverse import relative_miss, seek
from hxfoam.rating.measured_air import with_flow_scaled
from hxfoam.rating.varied_input import search_range, with_value
from hxfoam.solving.user_case.coolant_control import target_core_on
from hxfoam.solving.user_case.fan_setting import operating_flow
from hxfoam.solving.user_case.installed_cores import InstalledSolution, RatedAir
from hxfoam.solving.user_case.installed_fans import InstalledFans

MISS_LIMIT = 0.003  # the target is met within this fraction of the duty
DEAD_BAND = 0.3  # within this fraction of that limit the speed stays, so that the flow can settle
# The secant may change a step by a factor between these. It needs a last step above this fraction of the speed.
RELAXATION = 0.3, 3.0
SIGNIFICANT_STEP = 0.01


@dataclass
class FanControl:
    """The speed that the target's fans have now, and the last step towards it."""

    case: Case
    fans: InstalledFans
    speed: float  # in 1/s
    sought: Setting | None = None  # what the last search found
    last: tuple[float, float] | None = None  # the speed before that search, and the step that it asked for
    last_miss: float = 0.0  # the `relative_miss` that led to that search

    @classmethod
    def of(cls, case: Case, fans: InstalledFans | None) -> "FanControl | None":
        """Return the control of a case whose target varies a fan's speed. It starts from the stated one."""
        if not (fans and case.target and case.target.vary == "fan_speed"):
            return None
        control = cls(case, fans, 0.0)
        control.set_speed(search_range(case).stated)
        return control

    @property
    def _target(self) -> Target:
        return need(self.case.target)

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.fans.fans = need(with_value(self.case, speed).flow).fans

    def mismatches(self, air: RatedAir, spread: float) -> Iterator[Mismatch]:
        """Yield the miss of the target, unless the fans can do no more. `spread` is that of the cores' flows."""
        if self._end_of_range(air) is None:
            name = self.case.cores[self._target.core].name
            yield Mismatch(f"{name} misses its target", self._miss(air), MISS_LIMIT + spread)

    def adjust(self, air: RatedAir, measured: Mapping[str, FanAir]) -> None:
        """Set the speed for the next interval. The fans' settings are those corrected from the `measured` air."""
        if abs(self._miss(air)) < DEAD_BAND * MISS_LIMIT:
            return

        def expected(trial: Case) -> Performance:
            flows = self._flows(trial)
            factor = sum(flows[name] for name in self._target.fans) / sum(measured[name].mass_flow for name in flows)
            if not factor > 0:
                raise ArithmeticError("no air would pass the fans")
            inflows = [with_flow_scaled(inflow, factor) for inflow in air.inflows]
            return target_core_on(trial, air.rating.exchangers, inflows)

        self.sought = next(seek(with_value(self.case, self.speed), expected))
        speed = self._relaxed(self.sought.value) if self.sought.meets_target else self.sought.value
        self.last = (self.speed, self.sought.value - self.speed) if self.sought.meets_target else None
        self.last_miss = self._miss(air)
        self.set_speed(speed)
        for name, flow in self._flows(with_value(self.case, speed)).items():
            self.fans.settings[name] = replace(self.fans.settings[name], mass_flow=flow)

    def setting(self, air: RatedAir) -> Setting:
        """Return the present speed, and why it does not meet the target if it is at the end of its range."""
        return self._end_of_range(air) or Setting(self.speed)

    def _end_of_range(self, air: RatedAir) -> Setting | None:
        """Return the last search's result, if it was the end of the range and the target is still missed that way."""
        is_at_end = self.sought is not None and not self.sought.meets_target
        return self.sought if is_at_end and self._miss(air) * self.last_miss > 0 else None

    def _miss(self, air: RatedAir) -> float:
        return relative_miss(self._target, air.rating.cores[self._target.core].elements.performance)

    def _flows(self, case: Case) -> dict[str, float]:
        """Return the mass flow in kg/s that each varied fan is expected to have at its speed in this case."""
        settings = self.fans.settings
        varied = [fan for fan in need(case.flow).fans if fan.name in self._target.fans]
        return {
            fan.name: operating_flow(fan, settings[fan.name].air, need(settings[fan.name].resistance)) for fan in varied
        }

    def _relaxed(self, sought: float) -> float:
        """Return the speed at which the search would ask for no step, by the secant through this one and the last."""
        step = sought - self.speed
        if self.last is None or abs(self.speed - self.last[0]) < SIGNIFICANT_STEP * self.speed:
            return sought
        shrinkage = (self.last[1] - step) / (self.speed - self.last[0])
        factor = np.clip(1 / shrinkage, *RELAXATION) if shrinkage > 0 else 1.0
        span = search_range(self.case)
        return float(np.clip(self.speed + factor * step, span.low, span.high))


def with_fan_speed(solution: InstalledSolution, setting: Setting) -> InstalledSolution:
    """Return the solution with the fans of its case at the speed that they were solved with."""
    rating = replace(solution.rating, case=with_value(solution.rating.case, setting.value), setting=setting)
    return replace(solution, rating=rating, air=replace(solution.air, rating=rating))
