"""The sources of flow that carry no heat themselves: a finished flow, and a solver without an energy equation."""

from dataclasses import dataclass, replace

from hxfoam.cfd.user_case.flow_solver import AddedHeat
from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.solving.flow_source import FlowSource
from hxfoam.solving.solution import Run
from hxfoam.solving.user_case.frozen_heat import FrozenHeat
from hxfoam.solving.user_case.installed_cores import InstalledSolution, RatedAir
from hxfoam.solving.user_case.solver_intervals import SolverIntervals

# Settings are adjusted until they are these fractions of what counts as not converged. A heat solution is cheap, and a
# stage of the user's solver is not.
HEAT_CLOSE_ENOUGH = 0.3
FLOW_CLOSE_ENOUGH = 0.5
ROUGHLY = 30.0  # for the heat on a flow that is not final
SIMILAR_FLOW = 0.03  # flows through a core that differ by less than this fraction have about the same heat


def _heat_is_done(solution: InstalledSolution, close_enough: float) -> bool:
    """A solution whose residuals did not fall is no ground for another."""
    return bool(solution.unsettled) or solution.worst_mismatch <= close_enough


@dataclass
class FinishedFlow(FlowSource[InstalledSolution]):
    """`flow.solve = false`."""

    heat: FrozenHeat
    flow: FrozenFlow
    run: Run

    def advance(self, is_last: bool) -> InstalledSolution:
        if self.heat.flow is None:
            self.heat.take(self.flow, self.heat.measure(self.flow), is_rough=False)
        return self.heat.solve(self.run)

    def is_done(self, solution: InstalledSolution) -> bool:
        return _heat_is_done(solution, HEAT_CLOSE_ENOUGH)

    def adjust(self, solution: InstalledSolution) -> None:
        self.heat.adjust(solution)


@dataclass
class IsothermalSolver(FlowSource[InstalledSolution]):
    """A rough solution of the heat, for the resistance of the heated air. Then flow until it is final, and its heat."""

    heat: FrozenHeat
    stages: SolverIntervals
    eddy_fields: tuple[str, ...]
    run: Run
    is_flow_due: bool = True

    def advance(self, is_last: bool) -> InstalledSolution:
        if self.is_flow_due or (is_last and self.heat.is_rough):
            self._advance_flow(is_last)
        solution = self.heat.solve(replace(self.run, iterations=self.stages.iterations))
        self.stages.report(solution.cores)
        self.is_flow_due = _heat_is_done(solution, ROUGHLY if self.heat.is_rough else HEAT_CLOSE_ENOUGH)
        mismatches = (*solution.mismatches, *self.stages.drop_mismatches(solution.air))
        return replace(solution, mismatches=mismatches, unsettled=(*self.stages.unsettled(), *solution.unsettled))

    def is_done(self, solution: InstalledSolution) -> bool:
        return self.is_flow_due and not self.heat.is_rough and self._is_final(solution.air, close_enough=1.0)

    def adjust(self, solution: InstalledSolution) -> None:
        self.heat.adjust(solution)
        if self.is_flow_due and self.stages.can_go_on:
            self.stages.correct_resistances(solution.air)

    def _advance_flow(self, is_last: bool) -> None:
        """Until the flow is final, or worth a rough solution of the heat. After the first stage it never is."""
        stages = self.stages
        while True:
            if stages.can_go_on:
                stages.advance(AddedHeat(), is_drifting=bool(stages.drifts()))
            if len(stages.done) == 1 and stages.is_on_plan:
                continue
            flow = FrozenFlow(
                stages.flow.subdomains, stages.suffix, self.heat.cores.case.air, eddy_fields=self.eddy_fields
            )
            air = self.heat.measure(flow)
            is_final = is_last or self._is_final(air, FLOW_CLOSE_ENOUGH)
            if is_final or self._is_worth_heat(air):
                return self.heat.take(flow, air, is_rough=not is_final)
            stages.correct_resistances(air)

    def _is_worth_heat(self, air: RatedAir) -> bool:
        """Whether the flow has nearly found its level, and that is not the one which the heat is known for.

        A lone core with a stated coolant needs no such solution. Only its own returning air can warm it, and a tenth
        of that changes its Δp by less than 1 %.
        """
        if not self.heat.can_preheat:
            return False
        if max(self.stages.drifts().values(), default=0.0) > SIMILAR_FLOW:
            return False
        known = self.heat.air
        if known is None:
            return True
        pairs = zip(air.inflows, known.inflows, strict=True)
        return any(abs(now.net_flow / then.net_flow - 1) > SIMILAR_FLOW for now, then in pairs)

    def _is_final(self, air: RatedAir, close_enough: float) -> bool:
        """Whether the flow is steady and obeys the cores' laws, or no iterations are left."""
        stages = self.stages
        is_lawful = all(abs(one.size) <= close_enough * one.limit for one in stages.drop_mismatches(air))
        return not stages.can_go_on or (is_lawful and not stages.is_on_plan and not stages.drifts())
