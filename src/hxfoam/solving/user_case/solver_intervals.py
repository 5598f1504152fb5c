"""Run the user's solver in intervals, between which cores and fans are adjusted, until its mean flow is steady.

An *interval* is one start of the solver for a set number of iterations. The last part of each is averaged.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hxfoam.cfd.names import part_zones
from hxfoam.cfd.user_case.added_fans import AddedFan
from hxfoam.cfd.user_case.flow_solver import MEAN_SUFFIX, AddedCore, AddedHeat, AddedPart, FlowSolver, SolverInterval
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.mesh.shaped_frame import part_areas
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array
from hxfoam.rating.measured_air import heating_factor
from hxfoam.solving.flow_source import Progress
from hxfoam.solving.user_case.checkpoint import Checkpoint
from hxfoam.solving.user_case.fan_control import FanControl
from hxfoam.solving.user_case.fan_setting import FanSetting
from hxfoam.solving.user_case.installed_cores import InstalledCores, RatedAir
from hxfoam.solving.user_case.installed_fans import InstalledFans
from hxfoam.solving.user_case.resistance import Correction, Resistance, drop_mismatch, pressure_lag

# The first intervals, as fractions of the case's own iterations. Any further one is as long as the last of these.
PLAN = (0.3, 0.3, 0.4)
# The same after a warm start, from another operating point's solution. They add up to half of the iterations.
WARM_PLAN = (0.2, 0.3)
# The drift after a warm start is at first its approach to the new point, not an oscillation. So this many intervals
# pass before one is lengthened.
WARM_INTERVALS = 10
AVERAGED = 2 / 3  # the fraction of an interval, at its end, over which the fields are averaged
FEWEST_ITERATIONS = 20  # of an interval
# A high transverse resistance slows convergence, while a low one gives too little pressure drop.
# So the first interval has at most this transverse factor, unless it starts from a very similar solution.
FIRST_TRANSVERSE_FACTOR = 5.0
# A mean is steady if it moves by less than the first fraction; or by less than the second, and less than its own
# standard deviation.
STEADY_DRIFT = 0.002
OSCILLATING_DRIFT = 0.02
# A resistance is corrected only while its flow moves by less than the first fraction, and after a warm start only
# while its pressure drop lags by less than the second.
FAR_FROM_STEADY = 0.1
GREATEST_LAG = 0.1
NOTABLE_LAG = 0.003  # a greater one in a steady flow means that each start of the solver disturbs it for too long


def drift_of(values: Array, averaged: int) -> float | None:
    """Return how far the mean of the last `averaged` values still moves, as a fraction of it. None means steady.

    Their first half is compared with their second, and their mean with that of as many iterations before them. A flow
    that drifts fails both comparisons. One that oscillates slowly usually fails only one.

    >>> drift_of(np.linspace(1.0, 1.2, 100), 40) is None
    False
    >>> drift_of(1 + 0.05 * np.sin(np.arange(100) * np.pi / 20), 40) is None
    True
    """
    window = values[-averaged:]
    if len(window) < 2:
        return math.inf
    first, second = np.array_split(window, 2)
    moves = [second.mean() - first.mean()]
    if len(values) >= 2 * averaged:
        moves.append(window.mean() - values[-2 * averaged : -averaged].mean())
    drift = float(np.abs(moves).min() / abs(window.mean()))
    allowed = np.clip(window.std() / abs(window.mean()), STEADY_DRIFT, OSCILLATING_DRIFT)
    return None if drift <= allowed else drift


@dataclass(frozen=True, eq=False)
class FirstGuess:
    """What a warm start takes over from another operating point, besides its fields."""

    factors: dict[str, float]  # by core: its resistance factor, without the part for heated air
    fans: dict[str, FanSetting]
    intake_rises: dict[str, float]  # by core: its intake temperature above the ambient, in K
    heating: float  # the cores' total duty over their total air flow, in J/kg
    is_close: bool  # whether the two points have the same mesh, and about the same free stream

    def intake_temperatures(self, air: RatedAir) -> Array:
        """Return `air.entering` with the other point's rises above the ambient, scaled by the ratio of the heating."""
        cores = air.rating.cores
        duty = sum(float(rated.elements.performance.duty) for rated in cores)
        ratio = duty / sum(float(inflow.net_flow) for inflow in air.inflows) / (self.heating or math.inf)
        rises = [self.intake_rises.get(rated.core.name, 0.0) * float(np.clip(ratio, 0, 2)) for rated in cores]
        return air.entering + np.repeat(rises, [inflow.mass_flux.size for inflow in air.inflows])


class AirReversed(Exception):
    """Raised after an interval in which air went backwards through cores that state no `air_direction`."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(names)
        self.names = names


@dataclass
class SolverIntervals:
    """The intervals that the user's solver has run, and the resistances that it is given for the next one."""

    flow: FlowSolver
    cores: InstalledCores
    resistances: dict[str, Resistance]  # by core; a core whose zone has the user's own porosity has none
    show: Callable[[Progress], None]
    planned: int  # the iterations of the planned intervals together
    done: list[SolverInterval] = field(default_factory=list)
    interrupted: Checkpoint | None = None  # an interrupted interval, which is finished first
    shown: tuple[float, float] = (math.nan, math.nan)  # the duty and Δp that were last measured
    fans: InstalledFans | None = None  # those of [fans]
    control: FanControl | None = None  # of their speed, if [target] varies it
    is_warm: bool = False  # whether the solver started from another operating point's solution
    guess: FirstGuess | None = None  # from that point; None after an interruption
    may_turn: bool = True  # whether a core without `air_direction` may still change its side

    @classmethod
    def prepare(
        cls,
        flow: FlowSolver,
        cores: InstalledCores,
        has_resistance: set[str],
        show: Callable[[Progress], None],
        fans: InstalledFans | None = None,
    ) -> "SolverIntervals":
        """Plan the intervals. An incompressible solver's resistances start with the factor expected from heating."""
        case = cores.case
        air = case.air.fluid.at(case.air.temperature)
        is_compressible = flow.solver.is_compressible
        real = float(air.viscosity if is_compressible else air.viscosity / air.density)
        ratio = real / (flow.solver.viscosity or real)
        resistances = {}
        for rated, zone in zip(cores.first_guess.cores, cores.zones, strict=True):
            factor = 1.0 if is_compressible else heating_factor(rated, case.air)
            if rated.core.name not in has_resistance:
                resistances[rated.core.name] = Resistance.first(rated, zone, ratio, factor)
        planned = min(max(flow.solver.iterations, len(PLAN) * FEWEST_ITERATIONS), case.solver.max_iterations)
        return cls(flow, cores, resistances, show, planned, fans=fans, control=FanControl.of(case, fans))

    def start_warm(self, cold_iterations: int, guess: FirstGuess | None) -> None:
        """Plan a warm start, as a fraction of the iterations that were planned for a cold one, and take the `guess`."""
        self.is_warm = True
        self.guess = guess
        planned = math.ceil(sum(WARM_PLAN) * min(self.planned, cold_iterations))
        self.planned = min(max(planned, len(WARM_PLAN) * FEWEST_ITERATIONS), self.planned)
        self.flow.ignore_residual_control()
        if guess is None:
            return
        for name in self.resistances.keys() & guess.factors.keys():
            first = self.resistances[name].correction
            correction = replace(first, factor=first.factor * guess.factors[name])
            self.resistances[name] = replace(self.resistances[name], correction=correction)
        for fan in self.fans.fans if self.fans else ():
            if other := guess.fans.get(fan.name):
                # The expected flow is that of this fan's curve on the other point's system, which is then forgotten.
                setting = replace(other, resistance=None).corrected(fan, other.air, np.zeros(0), has_table=False)
                need(self.fans).settings[fan.name] = replace(setting, resistance=None)

    @property
    def plan(self) -> tuple[float, ...]:
        return WARM_PLAN if self.is_warm else PLAN

    @property
    def is_starting(self) -> bool:
        """Tell whether the last interval was the first, with the low transverse factor that spoils its Δp."""
        return len(self.done) == 1 and not self._starts_close

    @property
    def _starts_close(self) -> bool:
        return self.guess is not None and self.guess.is_close

    @property
    def _is_approaching(self) -> bool:
        """Tell whether a warm start may still be on its way from the other point's solution to its own."""
        return self.is_warm and len(self.done) < WARM_INTERVALS

    @property
    def iterations(self) -> int:
        begun = self.interrupted.begun if self.interrupted else None
        return sum(interval.iterations for interval in self.done) + (begun.iterations if begun else 0)

    @property
    def corrections(self) -> dict[str, Correction]:
        return {name: resistance.correction for name, resistance in self.resistances.items()}

    @property
    def averaged(self) -> int:
        return self.done[-1].averaged

    @property
    def suffix(self) -> str:
        """Return the suffix of the fields that represent the last interval: "Mean" if they were averaged."""
        return MEAN_SUFFIX if self.averaged else ""

    @property
    def is_on_plan(self) -> bool:
        """Tell whether any of the planned intervals remain."""
        return len(self.done) < len(self.plan) and self.iterations < self.planned

    @property
    def can_go_on(self) -> bool:
        """Tell whether `solver.max_iterations` leaves room for another interval."""
        if self.interrupted:
            return True
        return self.is_on_plan or self.cores.case.solver.max_iterations - self.iterations >= FEWEST_ITERATIONS

    def speeds(self, core: str) -> Array:
        """Return the mean air speed through a core at every iteration so far, in m/s."""
        return np.concatenate([interval.speeds[core] for interval in self.done])

    def spread(self, core: str) -> float:
        """Return the standard deviation of a core's flow over the averaged iterations, as a fraction of its mean."""
        speeds = self.speeds(core)[-max(self.averaged, 1) :]
        return float(speeds.std() / abs(speeds.mean()))

    @property
    def widest_spread(self) -> float:
        """The largest `spread` of any core."""
        return max(self.spread(core.name) for core in self.cores.case.cores)

    def probe(self, heat: AddedHeat) -> None:
        """Run a single iteration, which does not count as an interval."""
        cores = self.added_cores()
        self.flow.add(cores, heat, self._added_fans())
        self.flow.set_control(cores, 1, 1)
        self.flow.advance(cores, 1, 1, lambda _: None)

    def advance(self, heat: AddedHeat, is_drifting: bool = False) -> None:
        """Run the next interval. It is twice as long as the last one if the solution `is_drifting`.

        Once the case's own criteria have stopped the solver, the plan goes by the iterations that this took.
        """
        if self.fans:
            self.fans.correct(self._fan_flows())
        length = self.interrupted.length if self.interrupted else self._next_length(is_drifting)
        self.done.append(self._solve(heat, length, self.interrupted.begun if self.interrupted else None))
        self.interrupted = None
        self._check_sides()
        is_cold = not self.flow.solver.energy
        self.measure_fans(SolvedAir(self.flow.subdomains, self.cores.case.air, self.suffix, ignore_temperature=is_cold))
        if self.done[-1].iterations < length:
            self.planned = self.iterations + max(self.iterations, 2 * FEWEST_ITERATIONS)
            self.planned = min(self.planned, self.cores.case.solver.max_iterations)

    @property
    def _air_directions(self) -> dict[str, Array]:
        return {name: own.axes[0] for name, own in need(self.cores.case.flow).directions.items()}

    def _check_sides(self) -> None:
        """Raise AirReversed if the last interval's mean flow contradicts a side that was only assumed."""
        directions = need(self.cores.case.flow).directions
        assumed = [name for name, own in directions.items() if own.side_from == "assumed" and self.may_turn]
        if names := [name for name in assumed if self.speeds(name)[-max(self.averaged, 1) :].mean() < 0]:
            raise AirReversed(names)

    def resume(self, checkpoint: Checkpoint) -> None:
        """Resume an interrupted run from the last fields that its solver wrote completely."""
        checkpoint = checkpoint.seen_along(self._air_directions)
        self.planned = checkpoint.planned
        self.done = list(checkpoint.done)
        for name, correction in checkpoint.corrections.items():
            self.resistances[name] = replace(self.resistances[name], correction=correction)
        if self.fans:
            self.fans.settings = dict(checkpoint.fans)
        if self.control and checkpoint.fan_speed is not None:
            self.control.set_speed(checkpoint.fan_speed)
        recovered = self.flow.recover(self.added_cores(), checkpoint.log_size)
        begun = checkpoint.begun.followed_by(recovered) if checkpoint.begun else recovered
        self.interrupted = replace(checkpoint, begun=begun)

    def report(self, cores: Sequence[MeasuredCore]) -> None:
        """Show the cores' total duty and pressure drop as progress."""
        results = [core.cfd.performance for core in cores]
        self.shown = float(sum(result.duty for result in results)), float(sum(result.air_dp for result in results))
        self._count(0)

    def drifts(self) -> dict[str, float]:
        """Return the relative drift of the mean flow, for each core in which it is not steady."""
        names = [core.name for core in self.cores.case.cores if self.done and self.averaged]
        found = {name: drift_of(self.speeds(name), self.averaged) for name in names}
        return {name: drift for name, drift in found.items() if drift is not None}

    def convergence_failures(self) -> Iterator[str]:
        for name, drift in self.drifts().items():
            yield f"the mean flow through {name} still moved by {drift:.1%} after {self.iterations} iterations"

    def measure_fans(self, air: SolvedAir) -> None:
        """Measure the fans in the last interval's flow. The next interval starts by correcting them from that."""
        if self.fans:
            self.fans.measure(air)

    def flow_mismatches(self, air: RatedAir) -> list[Mismatch]:
        """Compare each corrected zone's Δp with its core's law, and the fans with their curves and their target."""
        found = list(self.fans.mismatches(self.widest_spread)) if self.fans else []
        found += self.control.mismatches(air, self.widest_spread) if self.control else ()
        for rated, own in zip(air.rating.cores, air.air, strict=True):
            if (resistance := self.resistances.get(rated.core.name)) and resistance.correction.is_correctable:
                found.append(drop_mismatch(rated, own.found.dp))
        return found

    def correct(self, air: RatedAir, has_heat: bool = True) -> None:
        """Correct the resistances, and the speed of a target's fans unless the flow is far from steady."""
        self._correct_resistances(air, has_heat)
        if self.fans and self.control and max(self.drifts().values(), default=0.0) < FAR_FROM_STEADY:
            measured = self.fans.measured
            self.fans.correct(self._fan_flows())
            self.control.adjust(air, measured)

    def _correct_resistances(self, air: RatedAir, has_heat: bool) -> None:
        """Correct the resistances from the pressure drops that the cores would have if their flows were steady.

        That is unknown for a flow far from steady. After a warm start, such a core keeps its mesh's part of the factor.
        If the `air` has its heat, the core gets the part for that.
        """
        drifts = self.drifts()
        ambient = self.cores.case.air
        for rated, own in zip(air.rating.cores, air.air, strict=True):
            name = rated.core.name
            if (resistance := self.resistances.get(name)) is None:
                continue
            heating = 1.0 if self.flow.solver.is_compressible else heating_factor(rated, ambient)
            lag = self._lag(rated.core)
            if abs(lag) < GREATEST_LAG or (not self._is_approaching and drifts.get(name, 0.0) < FAR_FROM_STEADY):
                steady_drop = own.found.dp / (1 + float(np.clip(lag, -GREATEST_LAG, GREATEST_LAG)))
                self.resistances[name] = resistance.corrected(rated, steady_drop, ambient, heating)
            elif self.is_warm and has_heat and resistance.correction.is_correctable:
                self.resistances[name] = resistance.reheated(heating)

    def _solve(self, heat: AddedHeat, length: int, begun: SolverInterval | None) -> SolverInterval:
        """Run an interval, or the rest of one that was `begun`. The rest is at least long enough for an average."""
        flow = self.flow
        rest = length - (begun.iterations if begun else 0)
        if begun and rest <= 0 and flow.subdomains.has(f"phi{MEAN_SUFFIX}"):
            return replace(begun, averaged=min(math.ceil(AVERAGED * length), begun.iterations))
        rest = max(rest, min(length, FEWEST_ITERATIONS))
        cores = self.added_cores()
        averaged = min(math.ceil(AVERAGED * length), rest)
        fans = self._added_fans()
        flow.add(cores, heat, fans)
        if any(not interval.averaged for interval in self.done):
            flow.ignore_residual_control()
        flow.set_control(cores, rest, averaged, fans)
        state = (
            self.planned,
            self.done,
            begun,
            length,
            flow.subdomains.time,
            flow.log_size,
            self.corrections,
            heat.cores,
            self.fans.settings if self.fans else {},
            self.control.speed if self.control else None,
            {name: direction.tolist() for name, direction in self._air_directions.items()},
        )
        Checkpoint(*state).save(flow.folder)
        interval = flow.advance(cores, rest, averaged, self._count)
        return begun.followed_by(interval) if begun else interval

    def _added_fans(self) -> list[AddedFan]:
        return self.fans.added(self.flow.subdomains, self.cores.first_guess) if self.fans else []

    def _fan_flows(self) -> dict[str, Array]:
        """Return the monitored flow of each fan over the last interval's averaged iterations."""
        last = self.done[-1].fan_flows if self.done else {}
        return {word: flows[-max(self.averaged, 1) :] for word, flows in last.items()}

    def _next_length(self, is_drifting: bool) -> int:
        if self.is_on_plan:
            rest = self.plan[len(self.done) :]
            return math.ceil((self.planned - self.iterations) * rest[0] / sum(rest) - 1e-9)
        last = self.done[-1].iterations
        usual = math.ceil(PLAN[-1] * self.planned / (sum(WARM_PLAN) if self.is_warm else 1))
        is_disturbed = not is_drifting and any(abs(self._lag(core)) > NOTABLE_LAG for core in self.cores.case.cores)
        is_oscillating = is_drifting and not self._is_approaching
        length = 2 * last if is_disturbed or is_oscillating else max(last, usual)
        return min(max(length, FEWEST_ITERATIONS), self.cores.case.solver.max_iterations - self.iterations)

    def _lag(self, core: Core) -> float:
        return pressure_lag(self.speeds(core.name)[-self.averaged - 1 :], core.transverse_factor)

    def _count(self, iteration: int) -> None:
        self.show(Progress(self.iterations + iteration, *self.shown))

    def added_cores(self) -> list[AddedCore]:
        """Return the cores as the solver's dictionaries need them."""
        flow = need(self.cores.case.flow)
        is_near = bool(self.done) or self._starts_close
        added = []
        for core in self.cores.case.cores:
            resistance = self.resistances.get(core.name)
            across = core.transverse_factor if is_near else min(core.transverse_factor, FIRST_TRANSVERSE_FACTOR)
            zone = flow.selections[core.name].zone or f"hxfoam.{core.word}"
            frame = flow.placements[core.name].frame
            zones = [f"hxfoam.{name}" for name in part_zones(core, frame)] or [zone]
            fractions = (part_areas(frame) / part_areas(frame).sum()).tolist()
            porosities = [resistance.porosity(across, index) if resistance else None for index in range(len(zones))]
            parts = map(AddedPart, zones, (part.axes for part in frame.parts), porosities, fractions)
            added.append(AddedCore(core.name, core.word, zone, tuple(parts)))
        return added
