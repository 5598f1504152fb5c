"""One run in a user's case: copy the case, choose how its flow is solved, converge the coupling, and summarise.

If the user's solver has an energy equation, the cores are heat sources in it. Otherwise, or if the flow is already
solved, a second case solves the temperature on the *frozen* flow, whose face flux is held fixed.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hxfoam._files import remove
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.user_case.flow_solver import MEAN_SUFFIX, FlowSolver
from hxfoam.cfd.user_case.frozen_air import FrozenFlow, ThermalBoundaries
from hxfoam.cfd.user_case.mean_flux import write_mean_flux
from hxfoam.cfd.user_case.user_setup import energy_field, turbulence_of
from hxfoam.inputs.loader import with_air_along
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.views.views import Views
from hxfoam.mesh.subdomains import Subdomains, storage_forms
from hxfoam.mesh.submesh import extract_submesh
from hxfoam.mesh.through_flow import mean_flows
from hxfoam.physics.numerics import Array
from hxfoam.rating.limiting_ambient import measured_air_notes
from hxfoam.results.flow import FlowResults
from hxfoam.solving.flow_source import FlowSource, Progress, converge
from hxfoam.solving.solution import CfdRun
from hxfoam.solving.user_case.case_fans import CaseFans
from hxfoam.solving.user_case.case_heat import CaseHeat
from hxfoam.solving.user_case.checkpoint import Checkpoint, load_checkpoint
from hxfoam.solving.user_case.energy_solver import EnergySolver
from hxfoam.solving.user_case.fan_control import with_fan_speed
from hxfoam.solving.user_case.frozen_heat import FrozenHeat
from hxfoam.solving.user_case.frozen_sources import FinishedFlow, IsothermalSolver
from hxfoam.solving.user_case.installed_cores import InstalledCores, InstalledSolution
from hxfoam.solving.user_case.run_summary import RunSummary
from hxfoam.solving.user_case.solver_intervals import AirReversed, SolverIntervals
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning
from hxfoam.workflows.user_case.plan import UserCasePlan, using_parameters
from hxfoam.workflows.user_case.views import user_case_views
from hxfoam.workflows.user_case.warm_start import SolvedPoint, Start, begin
from hxfoam.workflows.user_case.working_copy import has_our_temperature, leave_temperature, make_copy, reconstruct

FLOW, HEAT = "flow", "heat"  # the folders in foam/ of the copied case and of the frozen-flow heat case
SAME_TEMPERATURE = 1.0  # temperatures within this many K count as equal
NOTABLE_CHANGE = 0.01  # a larger relative change of the flow through a core gets a warning
MOST_TURNS = 4  # if the air changes its way through the cores more often, their sides stay as they then are


def _with_air_along(plan: UserCasePlan, flows: Mapping[str, Array]) -> UserCasePlan:
    """Return the plan with each core whose side is only assumed facing its flow, which is a vector."""
    assumed = {name: own.axes[0] for name, own in plan.flow.directions.items() if own.side_from == "assumed"}
    if all(flows[name] @ air >= 0 for name, air in assumed.items()):
        return plan
    case = using_parameters(with_air_along(plan.case, flows))
    return replace(plan, case=case, flow=need(case.flow))


@dataclass
class UserCaseRun:
    """A run in the copy of a user's case, which collects notes and warnings as it goes."""

    plan: UserCasePlan
    foam: Installation
    folder: Path
    subdomains: Subdomains  # the copied case, at its start time
    cores: InstalledCores
    case_heat: CaseHeat
    heat: FrozenHeat
    fans: CaseFans
    intervals: SolverIntervals | None  # runs the user's solver in intervals; None if the flow is already solved
    start: Start | None  # None if the record of an interrupted run is lost
    notes: list[str]
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def prepare(
        cls,
        plan: UserCasePlan,
        foam: Installation,
        folder: Path,
        show_progress: Callable[[Progress], None],
        checkpoint: Checkpoint | None,
        solved_points: Iterable[SolvedPoint] = (),
    ) -> "UserCaseRun":
        """Copy the user's case and set up the solvers.

        With a `checkpoint`, resume the copy that is already in the folder. Otherwise start from the first of
        `solved_points` that suits.
        """
        notes: list[str] = []
        if checkpoint:
            remove(folder / HEAT)
            subdomains = Subdomains(storage_forms(folder / FLOW)[-1], "", checkpoint.time)
            submesh = extract_submesh(subdomains, plan.flow.selections)
            start, guess = Start.load(folder / FLOW), None
        else:
            subdomains, submesh = make_copy(plan, foam, folder / FLOW, notes)
            start, guess = begin(plan, folder / FLOW, subdomains, solved_points)
            if start.solved_point:
                plan = _with_air_along(plan, mean_flows(subdomains, submesh, "U"))
        cores = InstalledCores.of(plan.case, submesh)
        case_heat = plan.heat
        heat = FrozenHeat.prepare(foam, cores, folder / HEAT, subdomains, case_heat.constant)
        fans = CaseFans.prepare(plan.case, plan.models, plan.solver, subdomains, foam.dialect)
        notes += () if checkpoint else fans.notes()
        intervals = None
        if plan.solver:
            solver = FlowSolver(foam, plan.solver, folder / FLOW, subdomains)
            intervals = SolverIntervals.prepare(
                solver, cores, set(plan.own_resistances()), show_progress, fans.installed
            )
            if start and start.cold_iterations:
                intervals.start_warm(start.cold_iterations, guess)
                notes.append(start.note)
            if checkpoint:
                intervals.resume(checkpoint)
                notes.append(f"The run was interrupted, and went on from iteration {intervals.iterations}.")
        return cls(
            plan,
            foam,
            folder,
            subdomains,
            cores,
            case_heat,
            heat,
            fans,
            intervals,
            start,
            notes,
            list(plan.findings.warnings),
        )

    def solve(self) -> tuple[FlowResults, Views | None]:
        """Run the coupling iterations to convergence, and return the results and the report's views.

        A core's resistance is the same both ways. So where the air turns out to enter a core from the other side, the
        core is turned round and the run goes on from the same flow.
        """
        run = self
        for _ in range(MOST_TURNS):
            try:
                return run._converge()
            except AirReversed as reversal:
                run = run._turned(reversal.names)
        need(run.intervals).may_turn = False
        return run._converge()

    def _turned(self, names: list[str]) -> "UserCaseRun":
        """Return the run with these cores turned round, resumed at the end of the interval that was just solved."""
        flows = {name: own.axes[0] * (-1 if name in names else 1) for name, own in self.plan.flow.directions.items()}
        checkpoint = need(load_checkpoint(self.folder / FLOW))
        plan = _with_air_along(self.plan, flows)
        return replace(
            self.prepare(plan, self.foam, self.folder, need(self.intervals).show, checkpoint), notes=self.notes
        )

    def _converge(self) -> tuple[FlowResults, Views | None]:
        intervals = self.intervals
        run = CfdRun(
            self.cores.submesh.whole_cells, 0, str(self.foam.dialect.release), turbulence_of(self.folder / FLOW)
        )
        if intervals and intervals.flow.solver.energy:
            return self._solve_in_energy_equation(EnergySolver(self.cores, intervals, self.case_heat, run))
        if intervals:
            eddy_fields = () if run.turbulence == "laminar" else ("nut",)
            return self._frozen_flow_results(self._converged(IsothermalSolver(self.heat, intervals, eddy_fields, run)))
        return self._frozen_flow_results(self._converged(FinishedFlow(self.heat, self._finished_flow(), run)))

    def _converged(self, source: FlowSource[InstalledSolution]) -> InstalledSolution:
        """Return the converged solution. Raise InputError if its target is out of reach, and not at a stated bound."""
        solution = converge(source)
        if self.intervals and self.intervals.control:
            solution = with_fan_speed(solution, self.intervals.control.setting(solution.air))
        case, setting = solution.rating.case, solution.rating.setting
        if setting and setting.error and not solution.convergence_failures:
            raise setting.error.at(case.source.file, need(case.target).place)
        return solution

    def _solve_in_energy_equation(self, source: EnergySolver) -> tuple[FlowResults, Views | None]:
        """Converge with the cores as heat sources in the energy equation of the user's solver."""
        solution = self._converged(source)
        air = source.solved_air
        eddy_fields = () if solution.run.turbulence == "laminar" else ("alphat", "nut")
        flow = FrozenFlow(air.state, air.suffix, self.plan.case.air, eddy_fields=eddy_fields)
        origins = self.heat.trace(flow, solution.air)
        facts = self._run_summary(solution, air, self.case_heat.in_solution(air), in_solver=True)
        views = user_case_views(self.plan.case, flow, air.state, air.flow_case.name_of("T") or "T")
        self._reconstruct(air.state, None)
        return FlowResults(solution, facts, origins), views

    def _frozen_flow_results(self, solution: InstalledSolution) -> tuple[FlowResults, Views | None]:
        """Return the results of a converged frozen-flow solution, and write its temperature into the copied case."""
        heat = self.heat
        flow = need(heat.flow)
        origins = heat.trace(flow, solution.air)
        self._report_flux_correction()
        name = leave_temperature(flow.subdomains, heat.solver.air)
        self.notes.append(f"For ParaView, the air's temperature is the field {name} in foam/{FLOW}/case.foam.")
        sources = {cells.name: power for cells, power in heat.heated.items()}
        facts = self._run_summary(solution, heat.solved_air(flow), sources, in_solver=False)
        pairs = zip(solution.cores, self.cores.zones, strict=True)
        duty = max(core.cfd.performance.duty_scale / zone.placement.factor for core, zone in pairs)
        user_solution = self._user_energy_solution(flow)
        left_out = self.case_heat.left_out(
            user_solution, self.cores.submesh, facts.boundary_heat, heat.boundaries, float(duty)
        )
        facts = replace(facts, left_out=left_out, heat_solutions=heat.solutions)
        views = user_case_views(self.plan.case, flow, heat.solver.air, "T")
        self._reconstruct(flow.subdomains, name)
        return FlowResults(solution, facts, origins), views

    def _finished_flow(self) -> FrozenFlow:
        """Return the already solved flow: its time average if there is one, or else the instantaneous fields."""
        subdomains = self.subdomains
        eddy_fields = ("alphat", "nut") if energy_field(self.plan.dictionaries) else ("nut",)
        flow = FrozenFlow(subdomains, "Mean", self.plan.case.air, eddy_fields=eddy_fields)
        if subdomains.has(f"phi{MEAN_SUFFIX}"):
            return replace(flow, suffix=MEAN_SUFFIX)
        if subdomains.has("UMean") and not subdomains.has("phiMean"):
            write_mean_flux(self.foam, flow, self.folder / "mean-flux")
            self.warnings.append(
                "The case has UMean but no phiMean, so the flux was interpolated from it and made conservative. "
                "That is inaccurate near a core: have the solver average phi too."
            )
        if not subdomains.has("phiMean"):
            return replace(flow, suffix="")
        self.notes.append("Heat is carried on the time-averaged flux, which leaves out mixing by resolved eddies.")
        return flow

    def _user_energy_solution(self, flow: FrozenFlow) -> SolvedAir | None:
        """Return the user's own temperature solution, if the case was already solved with an energy equation."""
        subdomains = flow.subdomains
        if (
            self.intervals
            or not (energy_field(self.plan.dictionaries) and subdomains.has("T"))
            or has_our_temperature(subdomains)
        ):
            return None
        return SolvedAir(subdomains, flow.air, flow.suffix)

    def _run_summary(
        self, solution: InstalledSolution, air: SolvedAir, sources: dict[str, float], in_solver: bool
    ) -> RunSummary:
        """Return the summary of the run.

        `sources` are the case's other heat sources in W, and `in_solver` says whether the user's solver had the energy
        equation.
        """
        case = self.plan.case
        intervals = self.intervals
        boundaries = self.heat.boundaries
        self._report_boundary_temperatures(boundaries, in_solver)
        self.warnings += [*air.warnings(), *self.fans.warnings(air, solution.air)]
        names = [core.name for core in case.cores]
        has_other_heat = bool(sources or self.case_heat.others)
        is_one_temperature = bool(np.allclose(boundaries.temperatures, case.air.temperature))
        corrections = intervals.corrections if intervals else {}
        is_compressible = intervals is not None and intervals.flow.solver.is_compressible
        fan_setting = solution.rating.setting if intervals and intervals.control else None
        return RunSummary(
            solver=intervals.flow.solver.application if intervals else "",
            openfoam=solution.run.openfoam,
            time=air.state.time,
            cells=solution.run.cells,
            turbulence=solution.run.turbulence,
            speeds={name: intervals.speeds(name).tolist() if intervals else [] for name in names},
            averaged=intervals.averaged if intervals else 0,
            boundary_heat=air.boundary_heat(),
            sources=sources,
            is_only_heat=is_one_temperature and not has_other_heat,
            felt_heat={name: is_compressible or name in corrections for name in names},
            faults=solution.convergence_failures,
            warnings=self.warnings,
            notes=[*self.notes, *self.case_heat.notes(), *measured_air_notes(self.cores.case)],
            in_solver=in_solver,
            fans=self.fans.measured(air),
            fan_speed=fan_setting.value if fan_setting else None,
            fan_bound=fan_setting.bound if fan_setting else None,
            fan_centres=self._fan_centres(),
            resistance_factors={name: correction.factor for name, correction in corrections.items()},
            uncorrected=[name for name, correction in corrections.items() if not correction.is_correctable],
            parameters=self.plan.edits.written,
            started_from=self.start.solved_point if self.start else None,
        )

    def _fan_centres(self) -> dict[str, list[float]]:
        """Return the centroid of the cells of each fan of `[fans]`, in m."""
        if self.fans.positions is None:
            return {}
        submesh = self.fans.positions.mesh.submesh
        cells = {name: submesh.mesh.cells(labels) for name, labels in submesh.selected.items()}
        return {name: np.average(own.centres, axis=0, weights=own.volumes).tolist() for name, own in cells.items()}

    def _report_flux_correction(self) -> None:
        """Report how much the continuity correction changed the air flow through the cores."""
        if (change := self.heat.flux_change) is not None:
            finding = (
                "The flow's continuity errors were taken out before heat was carried on it. That changed the air "
                f"through a core by up to {change:.2%}."
            )
            if change > NOTABLE_CHANGE:
                self.warnings.append(LabelledWarning(finding, "Converge the flow's pressure further."))
            else:
                self.notes.append(finding)

    def _report_boundary_temperatures(self, boundaries: ThermalBoundaries, in_solver: bool) -> None:
        """Report the boundary temperatures that were taken from the user's T field."""
        air = self.plan.case.air.temperature
        entering = boundaries.entering_temperatures
        if boundaries.user_conditions and len(entering) and np.abs(entering - air).min() > SAME_TEMPERATURE:
            self.warnings.append(
                f"No air enters at air.temperature, {celsius(float(air))}: by the case's own T it is "
                f"{celsius(entering.mean())}. To change that, name the inlet in flow.temperatures."
            )
        if boundaries.user_conditions and not in_solver:
            patches = ", ".join(boundaries.user_conditions)
            self.notes.append(f"These patches have the temperatures of the case's own T: {patches}.")

    def _reconstruct(self, subdomains: Subdomains, our_temperature: str | None) -> None:
        """Reconstruct the copied case, if hxfoam decomposed it."""
        if subdomains.count > self.plan.state.count:
            reconstruct(self.foam, self.folder / FLOW, subdomains.time, our_temperature)
