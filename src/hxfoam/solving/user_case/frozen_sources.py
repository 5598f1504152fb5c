"""The flow sources that need a separate heat solution: a finished flow, and a solver without an energy equation."""

from dataclasses import dataclass, replace

from hxfoam.cfd.user_case.flow_solver import AddedHeat
from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.keys import need
from hxfoam.solving.flow_source import FlowSource
from hxfoam.solving.solution import CfdRun
from hxfoam.solving.user_case.coolant_control import setting_mismatches
from hxfoam.solving.user_case.frozen_heat import FrozenHeat
from hxfoam.solving.user_case.installed_cores import InstalledSolution, RatedAir
from hxfoam.solving.user_case.solver_intervals import SolverIntervals

# Coupling goes on until every mismatch is below these fractions of its convergence limit. A heat solution is cheap, and
# an interval of the user's solver is not.
HEAT_CLOSE_ENOUGH = 0.3
FLOW_CLOSE_ENOUGH = 0.5
ROUGHLY = 30.0  # the same multiple of the limits, for the heat on an intermediate flow
SIMILAR_FLOW = 0.03  # flows through a core that differ by less than this fraction have about the same heat


def _solve_heat(heat: FrozenHeat, run: CfdRun) -> InstalledSolution:
    """Solve the heat, and count it as a mismatch if that has moved the coolant which a target varies."""
    before = need(heat.air).rating
    solution = heat.solve(run)
    moved = setting_mismatches(before, solution.rating, solution.air.inflows)
    return replace(solution, mismatches=(*solution.mismatches, *moved))


def _heat_is_done(solution: InstalledSolution, close_enough: float) -> bool:
    """Tell whether the sources have converged. If the residuals did not fall, another solution would not help."""
    return bool(solution.solver_failures) or solution.worst_mismatch <= close_enough


@dataclass
class FinishedFlow(FlowSource[InstalledSolution]):
    """The user's flow as it is, for `flow.solve = false`."""

    heat: FrozenHeat
    flow: FrozenFlow
    run: CfdRun

    def advance(self, is_last: bool) -> InstalledSolution:
        if self.heat.flow is None:
            self.heat.take(self.flow, self.heat.measure(self.flow), is_rough=False)
        return _solve_heat(self.heat, self.run)

    def is_done(self, solution: InstalledSolution) -> bool:
        return _heat_is_done(solution, HEAT_CLOSE_ENOUGH)

    def adjust(self, solution: InstalledSolution) -> None:
        self.heat.adjust(solution)


@dataclass
class IsothermalSolver(FlowSource[InstalledSolution]):
    """The user's solver without an energy equation, alternating with heat solutions on its frozen flow.

    A rough heat solution gives the resistance of the heated air. The flow is then solved until it is final, and its
    heat is solved accurately.
    """

    heat: FrozenHeat
    intervals: SolverIntervals
    eddy_fields: tuple[str, ...]
    run: CfdRun
    is_flow_due: bool = True

    def advance(self, is_last: bool) -> InstalledSolution:
        if self.is_flow_due or (is_last and self.heat.is_rough):
            self._advance_flow(is_last)
        solution = _solve_heat(self.heat, replace(self.run, iterations=self.intervals.iterations))
        self.intervals.measure_fans(self.heat.solved_air(need(self.heat.flow)))
        self.intervals.report(solution.cores)
        self.is_flow_due = _heat_is_done(solution, ROUGHLY if self.heat.is_rough else HEAT_CLOSE_ENOUGH)
        mismatches = (*solution.mismatches, *self.intervals.flow_mismatches(solution.air))
        return replace(
            solution,
            mismatches=mismatches,
            solver_failures=(*self.intervals.convergence_failures(), *solution.solver_failures),
        )

    def is_done(self, solution: InstalledSolution) -> bool:
        return self.is_flow_due and not self.heat.is_rough and self._is_final(solution.air, close_enough=1.0)

    def adjust(self, solution: InstalledSolution) -> None:
        self.heat.adjust(solution)
        if self.is_flow_due and self.intervals.can_go_on:
            self.intervals.correct(solution.air)

    def _advance_flow(self, is_last: bool) -> None:
        """Run the solver until the flow is final, or worth a rough heat solution.

        The flow of a first interval with a lower transverse factor never is.
        """
        intervals = self.intervals
        while True:
            if intervals.can_go_on:
                intervals.advance(AddedHeat(), is_drifting=bool(intervals.drifts()))
            if intervals.is_starting and intervals.is_on_plan:
                continue
            flow = FrozenFlow(
                intervals.flow.subdomains, intervals.suffix, self.heat.cores.case.air, eddy_fields=self.eddy_fields
            )
            air = self.heat.measure(flow)
            if intervals.guess and not self.heat.solutions:
                self.heat.prediction.expected = intervals.guess.intake_temperatures(air)
            is_final = is_last or self._is_final(air, FLOW_CLOSE_ENOUGH)
            if is_final or self._is_worth_heat(air):
                return self.heat.take(flow, air, is_rough=not is_final)
            intervals.correct(air, has_heat=bool(self.heat.solutions))

    def _is_worth_heat(self, air: RatedAir) -> bool:
        """Tell whether the flow is nearly steady, and differs from the flow of the last heat solution.

        A lone core with a stated coolant needs no such solution. Only its own returning air can warm it, and a tenth
        of that changes its Δp by less than 1 %. A fan needs the temperature of its air.
        """
        if not (self.heat.can_preheat or self.intervals.fans):
            return False
        if max(self.intervals.drifts().values(), default=0.0) > SIMILAR_FLOW:
            return False
        known = self.heat.air
        if known is None:
            return True
        pairs = zip(air.inflows, known.inflows, strict=True)
        return any(abs(float(now.net_flow / then.net_flow - 1)) > SIMILAR_FLOW for now, then in pairs)

    def _is_final(self, air: RatedAir, close_enough: float) -> bool:
        """Tell whether the flow is steady and obeys the cores' laws and the fans' curves, or no iterations are left."""
        intervals = self.intervals
        obeys_laws = all(abs(one.size) <= close_enough * one.limit for one in intervals.flow_mismatches(air))
        return not intervals.can_go_on or (obeys_laws and not intervals.is_on_plan and not intervals.drifts())
