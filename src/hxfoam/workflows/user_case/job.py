"""`run` for a case with [flow]: copy the user's case, choose the source of flow, converge, and gather the facts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hxfoam._files import remove
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.user_case.flow_solver import MEAN, FlowSolver
from hxfoam.cfd.user_case.frozen_air import Boundaries, FrozenFlow
from hxfoam.cfd.user_case.mean_flux import write_mean_flux
from hxfoam.cfd.user_case.user_setup import energy_field, turbulence_of
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.views.views import Views
from hxfoam.mesh.subdomains import Subdomains, layouts
from hxfoam.mesh.submesh import cut_out
from hxfoam.results.flow import FlowResults
from hxfoam.solving.flow_source import Progress, converge
from hxfoam.solving.solution import Run
from hxfoam.solving.user_case.case_heat import CaseHeat
from hxfoam.solving.user_case.checkpoint import Checkpoint
from hxfoam.solving.user_case.energy_solver import EnergySolver
from hxfoam.solving.user_case.frozen_heat import FrozenHeat
from hxfoam.solving.user_case.frozen_sources import FinishedFlow, IsothermalSolver
from hxfoam.solving.user_case.installed_cores import InstalledCores, InstalledSolution
from hxfoam.solving.user_case.run_summary import FlowFacts
from hxfoam.solving.user_case.solver_intervals import SolverIntervals
from hxfoam.units import celsius
from hxfoam.workflows.user_case.plan import Plan
from hxfoam.workflows.user_case.views import user_case_views
from hxfoam.workflows.user_case.working_copy import has_our_temperature, leave_temperature, make_copy, reconstruct

FLOW, HEAT = "flow", "heat"  # the two cases in foam/
SAME_TEMPERATURE = 1.0  # K
NOTABLE_CHANGE = 0.01  # in the flow through a core


@dataclass
class UserCaseRun:
    plan: Plan
    foam: Installation
    folder: Path
    subdomains: Subdomains  # the copy, at the time that it starts from
    cores: InstalledCores
    case_heat: CaseHeat
    heat: FrozenHeat
    stages: SolverIntervals | None  # None if the flow is taken as it is
    notes: list[str]
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def prepare(
        cls,
        plan: Plan,
        foam: Installation,
        folder: Path,
        show: Callable[[Progress], None],
        checkpoint: Checkpoint | None,
    ) -> "UserCaseRun":
        """With a `checkpoint`, the copy that is in the folder goes on from there."""
        notes: list[str] = []
        if checkpoint:
            remove(folder / HEAT)
            subdomains = Subdomains(layouts(folder / FLOW)[-1], "", checkpoint.time)
            submesh = cut_out(subdomains, plan.flow.selections)
        else:
            subdomains, submesh = make_copy(plan, foam, folder / FLOW, notes)
        cores = InstalledCores.of(plan.case, submesh)
        case_heat = CaseHeat.of(plan.case, plan.models, subdomains)
        heat = FrozenHeat.prepare(foam, cores, folder / HEAT, subdomains, case_heat.constant)
        stages = None
        if plan.solver:
            solver = FlowSolver(foam, plan.solver, folder / FLOW, subdomains)
            stages = SolverIntervals.prepare(solver, cores, set(plan.own_resistances()), show)
            if checkpoint:
                stages.resume(checkpoint)
                notes.append(f"The run was interrupted, and went on from iteration {stages.iterations}.")
        return cls(plan, foam, folder, subdomains, cores, case_heat, heat, stages, notes)

    def solve(self) -> tuple[FlowResults, Views | None]:
        stages = self.stages
        run = Run(self.cores.submesh.whole_cells, 0, str(self.foam.dialect.release), turbulence_of(self.folder / FLOW))
        if stages and stages.flow.solver.energy:
            return self._in_energy_equation(EnergySolver(self.cores, stages, self.case_heat, run))
        if stages:
            eddy_fields = () if run.turbulence == "laminar" else ("nut",)
            return self._on_frozen_flux(converge(IsothermalSolver(self.heat, stages, eddy_fields, run)))
        return self._on_frozen_flux(converge(FinishedFlow(self.heat, self._finished_flow(), run)))

    def _in_energy_equation(self, source: EnergySolver) -> tuple[FlowResults, Views | None]:
        solution = converge(source)
        air = source.solved_air
        eddy_fields = () if solution.run.turbulence == "laminar" else ("alphat", "nut")
        flow = FrozenFlow(air.state, air.suffix, self.plan.case.air, eddy_fields=eddy_fields)
        self.heat.trace(flow)
        facts = self._facts(solution, air, self.case_heat.in_solution(air), in_solver=True)
        views = user_case_views(self.plan.case, flow, air.state, air.flow_case.name_of("T") or "T")
        self._reconstruct(air.state, None)
        return FlowResults(solution, facts, self.heat.solver.tracers), views

    def _on_frozen_flux(self, solution: InstalledSolution) -> tuple[FlowResults, Views | None]:
        heat = self.heat
        flow = need(heat.flow)
        self._tell_of_flux()
        name = leave_temperature(flow.subdomains, heat.solver.air)
        self.notes.append(f"For ParaView, the air's temperature is the field {name} in foam/{FLOW}/case.foam.")
        sources = {cells.name: power for cells, power in heat.heated.items()}
        facts = self._facts(solution, heat.solved_air(flow), sources, in_solver=False)
        pairs = zip(solution.cores, self.cores.zones, strict=True)
        duty = max(core.cfd.performance.duty_scale / zone.placement.factor for core, zone in pairs)
        theirs = self._own_energy_solution(flow)
        left_out = self.case_heat.left_out(theirs, self.cores.submesh, facts.boundary_heat, heat.boundaries, duty)
        facts = replace(facts, left_out=left_out, heat_solutions=heat.solutions)
        views = user_case_views(self.plan.case, flow, heat.solver.air, "T")
        self._reconstruct(flow.subdomains, name)
        return FlowResults(solution, facts, heat.solver.tracers), views

    def _finished_flow(self) -> FrozenFlow:
        """The time average if there is one, and else the instant."""
        subdomains = self.subdomains
        eddy_fields = ("alphat", "nut") if energy_field(self.plan.dictionaries) else ("nut",)
        flow = FrozenFlow(subdomains, "Mean", self.plan.case.air, eddy_fields=eddy_fields)
        if subdomains.has(f"phi{MEAN}"):
            return replace(flow, suffix=MEAN)
        if subdomains.has("UMean") and not subdomains.has("phiMean"):
            write_mean_flux(self.foam, flow, self.folder / "mean-flux")
            self.warnings.append(
                "The case has UMean but no phiMean, so the flux was interpolated from it and made conservative. "
                "That is rough near a core: have the solver average phi too."
            )
        if not subdomains.has("phiMean"):
            return replace(flow, suffix="")
        self.notes.append("Heat is carried on the time-averaged flux. Mixing by resolved eddies is not in it.")
        return flow

    def _own_energy_solution(self, flow: FrozenFlow) -> SolvedAir | None:
        """That of a finished case whose solver had an energy equation."""
        subdomains = flow.subdomains
        if (
            self.stages
            or not (energy_field(self.plan.dictionaries) and subdomains.has("T"))
            or has_our_temperature(subdomains)
        ):
            return None
        return SolvedAir(subdomains, flow.air, flow.suffix)

    def _facts(
        self, solution: InstalledSolution, air: SolvedAir, sources: dict[str, float], in_solver: bool
    ) -> FlowFacts:
        case = self.plan.case
        stages = self.stages
        boundaries = self.heat.boundaries
        own_resistances = self.plan.own_resistances() if stages else {}
        self._tell_of_temperatures(boundaries, in_solver)
        self.warnings += [*air.warnings(), *self.case_heat.warnings(in_solver)]
        self.warnings += [
            f"{name}: the case gives the zone {zone} a resistance of its own, so none was added. "
            "Remove it there to have the core's."
            for name, zone in own_resistances.items()
        ]
        names = [core.name for core in case.cores]
        has_other_heat = bool(sources or self.case_heat.others)
        is_one_temperature = bool(np.allclose(boundaries.temperatures, case.air.temperature))
        corrections = stages.corrections if stages else {}
        is_compressible = stages is not None and stages.flow.solver.is_compressible
        return FlowFacts(
            solver=stages.flow.solver.application if stages else "",
            openfoam=solution.run.openfoam,
            time=air.state.time,
            cells=solution.run.cells,
            turbulence=solution.run.turbulence,
            speeds={name: stages.speeds(name).tolist() if stages else [] for name in names},
            averaged=stages.averaged if stages else 0,
            boundary_heat=air.boundary_heat(),
            sources=sources,
            is_only_heat=len(names) == 1 and is_one_temperature and not has_other_heat,
            felt_heat={name: is_compressible or name in corrections for name in names},
            faults=solution.faults,
            warnings=self.warnings,
            notes=[*self.notes, *self.case_heat.notes()],
            in_solver=in_solver,
            resistance_factors={name: correction.factor for name, correction in corrections.items()},
            uncorrected=[name for name, correction in corrections.items() if not correction.is_correctable],
        )

    def _tell_of_flux(self) -> None:
        if (change := self.heat.flux_change) is not None:
            messages = self.warnings if change > NOTABLE_CHANGE else self.notes
            messages.append(
                "The flow's continuity errors were taken out before heat was carried on it. That changed the air "
                f"through a core by up to {change:.2%}."
            )

    def _tell_of_temperatures(self, boundaries: Boundaries, in_solver: bool) -> None:
        air = self.plan.case.air.temperature
        entering = boundaries.entering_temperatures
        if boundaries.taken_over and len(entering) and np.abs(entering - air).min() > SAME_TEMPERATURE:
            self.warnings.append(
                f"No air enters at air.temperature, {celsius(air)}: by the case's own T it is "
                f"{celsius(entering.mean())}. To change that, name the inlet in flow.temperatures."
            )
        if boundaries.taken_over and not in_solver:
            patches = ", ".join(boundaries.taken_over)
            self.notes.append(f"These patches have the temperatures of the case's own T: {patches}.")

    def _reconstruct(self, subdomains: Subdomains, our_temperature: str | None) -> None:
        if subdomains.count > self.plan.state.count:
            reconstruct(self.foam, self.folder / FLOW, subdomains.time, our_temperature)
