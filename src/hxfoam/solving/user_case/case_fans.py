"""All fans in a run of a user's case: those of `[fans]`, and the case's own."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

from hxfoam.cfd.dialects.dialect import Dialect
from hxfoam.cfd.user_case.baffles import Baffle, baffles_of
from hxfoam.cfd.user_case.user_models import UserModels
from hxfoam.cfd.user_case.user_setup import UserSolver
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.case import Case
from hxfoam.model.installed_fan import FanAir, InstalledFan
from hxfoam.model.user_flow import UserFlow
from hxfoam.solving.user_case.fan_positions import CUT_REMEDY, FanPositions
from hxfoam.solving.user_case.fan_setting import deviation_from_curve
from hxfoam.solving.user_case.installed_cores import RatedAir
from hxfoam.solving.user_case.installed_fans import InstalledFans
from hxfoam.solving.user_case.own_fans import hot_fan_warnings
from hxfoam.warning import LabelledWarning, Severity

# A flow beyond a fan's table by less than this fraction of the table's greatest flow gets no warning.
NOTABLE_EXTRAPOLATION = 0.05


@dataclass(frozen=True, eq=False)
class CaseFans:
    """The fans and other baffles of the working copy, as they were before the solver ran."""

    case: Case
    models: UserModels
    baffles: Sequence[Baffle]
    pressure_field: str  # the one that the solver solves for
    positions: FanPositions | None  # of the fans of `[fans]` that are solved or measured, if there are any
    installed: InstalledFans | None  # those fans in the solver; None too if the flow is taken as it is

    @classmethod
    def prepare(
        cls, case: Case, models: UserModels, solver: UserSolver | None, state: Subdomains, dialect: Dialect
    ) -> "CaseFans":
        """Locate the fans in a state of the case."""
        fans = fans_to_place(need(case.flow))
        positions = FanPositions.find(case.source.file, fans, state, baffles_of(state), models) if fans else None
        return cls.placed(case, models, solver, state, positions, dialect.fan_reads_its_jump)

    @classmethod
    def placed(
        cls,
        case: Case,
        models: UserModels,
        solver: UserSolver | None,
        state: Subdomains,
        positions: FanPositions | None,
        restarts_smoothly: bool = True,
    ) -> "CaseFans":
        """Return the fans, given the `positions` that were found for them in this state."""
        is_buoyant = solver is None or (solver.energy and not solver.application.startswith("rho"))
        field = "p_rgh" if is_buoyant and state.has("p_rgh") else "p"
        fans = fans_to_place(need(case.flow))
        installed = (
            InstalledFans(fans, positions, solver, case.air, field, restarts_smoothly) if positions and solver else None
        )
        return cls(case, models, positions.baffles if positions else baffles_of(state), field, positions, installed)

    def measured(self, air: SolvedAir) -> dict[str, dict[str, float]]:
        """Return the air at each fan of `[fans]` in the final solution, as the entries of a `FanAir`."""
        return {name: asdict(own) for name, own in self._air_at_fans(air).items()}

    def _air_at_fans(self, air: SolvedAir) -> dict[str, FanAir]:
        if self.installed:
            return self.installed.measured
        return self.positions.mesh.measure(air, self.pressure_field, {}) if self.positions else {}

    def notes(self) -> Iterator[str]:
        for fan in self.installed.fans if self.installed else ():
            yield from need(self.positions).notes(fan, self.pressure_field)

    def set_up_warnings(self, state: Subdomains) -> Iterator[str]:
        """Yield the warnings about fans and baffles that need no solution."""
        for baffle in self.baffles:
            if baffle.conditions and (cut := baffle.cut_faces(state)):
                finding = (
                    f"{cut} faces of this baffle have their two sides on different ranks, so OpenFOAM applies no jump "
                    "there, and air leaks through them."
                )
                yield LabelledWarning(finding, f"{CUT_REMEDY}.", severity=Severity.SERIOUS, subject=baffle.owner)
        flow = need(self.case.flow)
        for fan in flow.fans:
            if not (flow.solve or fan.patch):
                finding = "this fan is not used: a finished flow is taken as it is, and does not tell a zone's thrust."
                yield LabelledWarning(finding, "Set flow.solve = true.", severity=Severity.MINOR, subject=fan.name)
            elif self.positions:
                yield from self.positions.warnings(fan)

    def warnings(self, air: SolvedAir, cores: RatedAir) -> Iterator[str]:
        """Yield the warnings about all fans in the final solution."""
        measured = self._air_at_fans(air)
        for fan in need(cores.rating.case.flow).fans:  # at the speed that a target has given them
            if fan.name in measured:
                yield from _off_table_warnings(fan, measured[fan.name])
                yield from () if self.installed else _off_curve_warnings(fan, measured[fan.name])
        yield from self._own_fan_warnings(air, cores)

    def _own_fan_warnings(self, air: SolvedAir, cores: RatedAir) -> Iterator[str]:
        """Yield the warnings about the fans that `[fans]` does not name."""
        fans = need(self.case.flow).fans
        patches = {fan.patch for fan in fans}
        zones = {(fan.zone,) for fan in fans if self.installed}
        # The solver has written the conditions out, with any macros and expressions evaluated.
        baffles = [baffle for baffle in baffles_of(air.state) if patches.isdisjoint(baffle.sides)]
        sources = [source for source in self.models.momentum if source.zones not in zones]
        yield from hot_fan_warnings(air, cores, self.pressure_field, baffles, sources)


def fans_to_place(flow: UserFlow) -> list[InstalledFan]:
    """Return the fans that a run uses. A finished flow does not tell a zone's thrust, so only its baffles count."""
    return [fan for fan in flow.fans if flow.solve or fan.patch]


def _off_curve_warnings(fan: InstalledFan, air: FanAir) -> Iterator[str]:
    """Yield a warning if a finished flow does not have the fan on its curve."""
    deviation, tolerance = deviation_from_curve(fan, air)
    if abs(deviation) > tolerance:
        flow = fan.volume_flow(air.mass_flow, air)
        yield LabelledWarning(
            f"the finished flow was not solved with this fan: it has {air.static_rise:.0f} Pa of static pressure at "
            f"{flow:.3g} m³/s, where the curve has {fan.static_rise(flow, air):.0f} Pa.",
            "Set flow.solve = true to put the fan in.",
            size=deviation,
            subject=fan.name,
        )


def _off_table_warnings(fan: InstalledFan, air: FanAir) -> Iterator[str]:
    """Yield a warning if a running fan's flow is reversed, or outside its table."""
    if not fan.speed:
        return
    flow = float(fan.volume_flow(air.mass_flow, air))
    first, last = fan.curve.flows[[0, -1]] * fan.speed
    if flow < 0:
        yield LabelledWarning(
            f"{-flow:.3g} m³/s flow backwards through this fan.",
            f"Check that {'`patch` is its upstream side' if fan.patch else 'it blows along `direction`'}.",
            severity=Severity.SERIOUS,
            subject=fan.name,
        )
    elif (beyond := max(first - flow, flow - last) / last) > NOTABLE_EXTRAPOLATION:
        yield LabelledWarning(
            f"its {flow:.3g} m³/s are outside {fan.file}, which covers {first:.3g} to {last:.3g} m³/s at this speed, "
            "so its curve is extrapolated.",
            "Extend the table, to negative pressures if the air drives the fan.",
            cause="fan curve extrapolated",
            size=beyond,
            subject=fan.name,
        )
