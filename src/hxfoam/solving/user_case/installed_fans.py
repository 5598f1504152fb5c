"""The fans of `[fans]` in the user's solver: measured after each interval, and set again for the next."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

import numpy as np

from hxfoam.cfd.user_case.added_fans import AddedFan, BaffleFan, ZoneFan, can_follow_flow
from hxfoam.cfd.user_case.user_setup import UserSolver
from hxfoam.exchangers.core_cells import Mismatch
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.installed_fan import FanAir, InstalledFan
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array
from hxfoam.rating.result import Rating
from hxfoam.solving.user_case.fan_positions import FanPositions
from hxfoam.solving.user_case.fan_setting import FanSetting, deviation_from_curve


@dataclass
class InstalledFans:
    """The fans with their present settings, and the air that was measured with those. Both are by the fan's name."""

    fans: Sequence[InstalledFan]
    positions: FanPositions
    solver: UserSolver
    air: Stream  # the ambient air
    pressure_field: str  # the one that the solver solves for
    restarts_smoothly: bool  # whether the solver's own fan condition keeps its jump when the solver is started again
    settings: dict[str, FanSetting] = field(default_factory=dict)
    measured: dict[str, FanAir] = field(default_factory=dict)

    def _start(self, state: Subdomains, cores: Rating) -> None:
        """Make the first settings. A case that has been solved before is expected to keep its flow.

        Otherwise all `cores` are taken to stand side by side, and the fans to share their air by area.
        """
        results = [rated.elements.performance for rated in cores.cores]
        whole_flow = sum(float(result.air_flow) for result in results)
        resistance = fmean(float(result.air_dp) for result in results) / whole_flow**2
        whole_area = sum(passage.area for passage in self.positions.mesh.passages.values())
        air = self.air
        density = float(air.fluid.density(air.temperature))
        is_solved = float(state.time) > 0 and state.has("phi")
        solved = self.positions.mesh.measure(SolvedAir(state, air), self.pressure_field, {}) if is_solved else {}
        for fan in self.fans:
            if (known := solved.get(fan.name)) and known.mass_flow > 0:
                self.settings[fan.name] = FanSetting(known, known.mass_flow)
            else:
                area = self.positions.mesh.passages[fan.name].area
                still = FanAir(area, 0.0, 0.0, 0.0, float(air.temperature), density, density)
                self.settings[fan.name] = FanSetting.first(fan, still, resistance * (whole_area / area) ** 2)

    def measure(self, air: SolvedAir) -> None:
        """Measure the fans in a solution. In one without heat, their air keeps the temperature that it last had."""
        thrusts = {fan.name: self._thrust(fan) for fan in self.fans}
        self.measured = self.positions.mesh.measure(air, self.pressure_field, thrusts)
        for name, setting in () if air.has_temperature else self.settings.items():
            last = setting.air
            self.measured[name] = replace(self.measured[name], temperature=last.temperature, density=last.density)

    def correct(self, series: Mapping[str, Array]) -> None:
        """Set the fans for the next interval. `series` holds each one's flow at each averaged iteration, by `word`."""
        for fan in self.fans:
            if air := self.measured.get(fan.name):
                flows = series.get(self._word(fan), np.zeros(0))
                self.settings[fan.name] = self.settings[fan.name].corrected(fan, air, flows, self._has_table(fan))
        self.measured = {}

    def mismatches(self, spread: float) -> Iterator[Mismatch]:
        """Compare each fan's measured operating point with its curve. `spread` is that of the cores' flows."""
        for fan in self.fans:
            size, limit = deviation_from_curve(fan, self.measured[fan.name], spread)
            yield Mismatch(f"the fan {fan.name} is off its curve", size, limit)

    def added(self, state: Subdomains, cores: Rating) -> list[AddedFan]:
        """Return the fans as the files of a solver need them that starts from this `state`, with these `cores`."""
        if not self.settings:
            self._start(state, cores)
        return [self._in_zone(fan) if fan.zone else self._on_baffle(fan) for fan in self.fans]

    def _on_baffle(self, fan: InstalledFan) -> BaffleFan:
        setting = self.settings[fan.name]
        position = self.positions.mesh.positions[fan.name]
        air = setting.air
        jump = setting.jump(fan)
        table = None
        if self._has_table(fan):
            flows, jumps = setting.table(fan)
            if self.solver.distribution == "com":  # its condition leaves out the faces with backflow
                flows = flows + air.backflow
            table = np.column_stack([flows / air.solver_density, jumps / self._pascals])
        level = float(self.air.pressure) if self.solver.is_compressible else 0.0
        baffle = need(position.baffle)
        jump /= self._pascals
        word = self._word(fan)
        return BaffleFan(
            fan.name, word, self.pressure_field, baffle, position.is_reversed, air.area, level, jump, table
        )

    def _has_table(self, fan: InstalledFan) -> bool:
        """Tell whether the solver itself lets the fan's jump follow its flow.

        Where that costs the jump for one iteration at each start, a fan at its operating point is better off without.
        """
        setting = self.settings[fan.name]
        if setting.is_at_operating_point and not self.restarts_smoothly:
            return False
        is_reversed = self.positions.mesh.positions[fan.name].is_reversed
        is_forward_baffle = fan.patch is not None and setting.mass_flow > 0
        return is_forward_baffle and can_follow_flow(self.solver.distribution, is_reversed, setting.jump(fan))

    def _in_zone(self, fan: InstalledFan) -> ZoneFan:
        force = need(fan.direction) * self._thrust(fan) / self._pascals
        replaced = tuple(source.name for source in self.positions.replaced_sources(fan))
        return ZoneFan(fan.name, self._word(fan), need(fan.zone), force, replaced)

    def _thrust(self, fan: InstalledFan) -> float:
        """Return the force on the air at the expected flow, in N."""
        setting = self.settings[fan.name]
        return setting.jump(fan) * setting.air.area

    def _word(self, fan: InstalledFan) -> str:
        return f"fan.{self.fans.index(fan) + 1}"

    @property
    def _pascals(self) -> float:
        """Return the pressure in Pa of one unit of the solver's."""
        air = self.air
        return 1.0 if self.solver.is_compressible else float(air.fluid.density(air.temperature))
