"""Couple the cores to a solver that has an energy equation. They become sources in it, beside its own physics."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hxfoam.cfd.couplings.cell_source import PlannedSource
from hxfoam.cfd.user_case.flow_solver import AddedHeat
from hxfoam.cfd.user_case.source_sets import CoreSource, EnergyVariable, SourceSets, source_sets
from hxfoam.errors import InputError
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.physics.numerics import Array
from hxfoam.rating.result import Rating
from hxfoam.solving.flow_source import FlowSource
from hxfoam.solving.solution import CfdRun
from hxfoam.solving.user_case.case_heat import CaseHeat, heat_capacity
from hxfoam.solving.user_case.coolant_control import setting_mismatches
from hxfoam.solving.user_case.inlet_prediction import InletPrediction
from hxfoam.solving.user_case.installed_cores import InstalledCores, InstalledSolution, RatedAir
from hxfoam.solving.user_case.solver_intervals import SolverIntervals, drift_of

# The solver runs on until every mismatch is below this fraction of its convergence limit.
CLOSE_ENOUGH = 0.5
# It also runs on while the domain's energy imbalance exceeds the first fraction, as in a room that still warms up,
# provided that each interval reduces the imbalance to below the second fraction of what it was.
IMBALANCE = 0.001
GAINING = 0.8


@dataclass
class EnergySolver(FlowSource[InstalledSolution]):
    """The user's solver with the cores' heat sources in its energy equation."""

    cores: InstalledCores
    intervals: SolverIntervals
    case_heat: CaseHeat
    run: CfdRun
    sets: SourceSets | None = None  # the sources that the solver has now
    prediction: InletPrediction = field(default_factory=InletPrediction)
    rating: Rating | None = None  # on the air of the last interval
    is_drifting: bool = False
    imbalances: tuple[float, float] = (math.inf, math.inf)  # after the last two intervals

    @property
    def solved_air(self) -> SolvedAir:
        suffix = self.intervals.suffix if self.intervals.done else ""
        return SolvedAir(self.intervals.flow.subdomains, self.cores.case.air, suffix)

    def advance(self, is_last: bool) -> InstalledSolution:
        if self.intervals.interrupted:
            self.sets = need(self.intervals.interrupted.sets)
            self.sets.write(self.intervals.flow.subdomains, self.cores.submesh)
        elif self.sets is None:
            self._start()
        air = self._solve_interval()
        energy = self._energy_variable()
        used = tuple(need(self.sets).as_solved(zone.cells.cells.labels, energy) for zone in self.cores.zones)
        cores = air.measured(used)
        self.intervals.report(cores)
        drifts = (*self.intervals.convergence_failures(), *self._temperature_drifts(air))
        moved = setting_mismatches(
            self.rating or self.cores.first_guess, air.rating, air.inflows, self.intervals.widest_spread
        )
        mismatches = (*self._source_mismatches(cores), *moved, *self.intervals.flow_mismatches(air))
        self.rating = air.rating
        run = replace(self.run, iterations=self.intervals.iterations)
        solution = InstalledSolution(air.rating, cores, mismatches, run, air, used, drifts)
        self.imbalances = self.imbalances[1], self._imbalance(solution)
        return solution

    def is_done(self, solution: InstalledSolution) -> bool:
        if not self.intervals.can_go_on:
            return True
        before, now = self.imbalances
        is_storing_heat = IMBALANCE < now < GAINING * before
        is_close = solution.worst_mismatch <= CLOSE_ENOUGH
        return is_close and not (self.intervals.is_on_plan or solution.solver_failures or is_storing_heat)

    def adjust(self, solution: InstalledSolution) -> None:
        """Update the resistances and the sources.

        The Δp of the first interval is not used if its transverse factor was lower.
        """
        self.is_drifting = bool(solution.solver_failures)
        if not self.intervals.is_starting:
            self.intervals.correct(solution.air)
        self._set_sources(self.prediction.next_sources(solution))

    def _start(self) -> None:
        """Set the first sources.

        One iteration with the cores held at a fixed temperature reveals the datum of h or e. After a warm start
        it also gives the air that the sources are made for.
        """
        flow = self.intervals.flow
        flow.relax_energy()
        held = {}
        if flow.solver.is_compressible:
            for added, rated in zip(self.intervals.added_cores(), self.cores.first_guess.cores, strict=True):
                held[added.zone] = float(rated.analytic.state.air_temperature)
        if held or self.intervals.is_warm:
            self.intervals.probe(AddedHeat(held=held))
        if self.intervals.is_warm:
            self._set_sources(self.cores.in_air(self.solved_air.fields(self.cores.submesh)).sources())
        else:
            self._set_sources(self.cores.first_sources())

    def _solve_interval(self) -> RatedAir:
        """Run an interval and measure.

        Air that starts from rest may need several before it passes through every core.
        """
        zones = {zone: power / self._watts for zone, power in self.case_heat.missing_in_solver().items()}
        while True:
            self.intervals.advance(AddedHeat(self.sets, zones), self.is_drifting)
            try:
                return self.cores.in_air(self.solved_air.fields(self.cores.submesh))
            except InputError:
                if not self.intervals.is_on_plan:
                    raise

    def _set_sources(self, sources: Sequence[PlannedSource]) -> None:
        flow = self.intervals.flow
        cells = [zone.cells.cells for zone in self.cores.zones]
        placed = [CoreSource(own.labels, own.volumes, source) for own, source in zip(cells, sources, strict=True)]
        self.sets = source_sets(placed, self._energy_variable(), is_damped=not flow.foam.dialect.sinks_are_implicit)
        self.sets.write(flow.subdomains, self.cores.submesh)

    @property
    def _watts(self) -> float:
        """Return the power in W of one unit of a source in the solver's energy equation."""
        return 1.0 if self.intervals.flow.solver.is_compressible else heat_capacity(self.cores.case)

    def _energy_variable(self) -> EnergyVariable:
        solver = self.intervals.flow.solver
        air = self.solved_air
        name = need(solver.energy)
        temperatures, values = (self._in_cells(air, own) for own in ("T", name))
        if not solver.is_compressible:
            return EnergyVariable(name, values, temperatures, np.ones(len(values)), self._watts)
        slope = air.fluid.specific_heat(temperatures)
        if name == "e":
            slope = slope - air.flow_case.properties.expansion_work
        return EnergyVariable(name, values, temperatures, slope, self._watts)

    def _in_cells(self, air: SolvedAir, name: str) -> Array:
        submesh = self.cores.submesh
        return submesh.values(air.state, air.flow_case.name_of(name) or name)[0][: submesh.mesh.cell_count]

    def _source_mismatches(self, cores: Sequence[MeasuredCore]) -> Iterator[Mismatch]:
        """Yield the sources' mismatches, with limits widened by the oscillation of each core's flow."""
        for core, measured in zip(self.cores.case.cores, cores, strict=True):
            for mismatch in measured.mismatches:
                yield replace(mismatch, limit=mismatch.limit + self.intervals.spread(core.name))

    def _temperature_drifts(self, air: RatedAir) -> Iterator[str]:
        """Yield a failure for each core whose air temperature drifts, relative to its inlet temperature difference."""
        intervals = self.intervals
        for rated in air.rating.cores if intervals.averaged else ():
            result = rated.elements.performance
            difference = max(abs(float(result.coolant_inlet - result.air_inlet)), 1.0)
            series = np.concatenate([interval.temperatures[rated.core.name] for interval in intervals.done])
            if (drift := drift_of(1 + (series - series[-1]) / difference, intervals.averaged)) is not None:
                moved = f"still moved by {drift * difference:.2g} K after {intervals.iterations} iterations"
                yield f"the air's temperature in {rated.core.name} {moved}"

    def _imbalance(self, solution: InstalledSolution) -> float:
        """Return the domain's relative energy imbalance, once the planned intervals are done."""
        if self.intervals.is_on_plan:
            return math.inf
        air = self.solved_air
        return abs(solution.imbalance(air.boundary_heat().values(), self.case_heat.in_solution(air).values()))
