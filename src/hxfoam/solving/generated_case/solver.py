"""Solving a case that hxfoam wrote. Its settings are written into it as they change, so that it reruns by itself."""

import contextlib
import math
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from hxfoam.cfd.boundaries import air_boundaries
from hxfoam.cfd.case_layout import CaseLayout, read_layout, write_layout
from hxfoam.cfd.coolants import core_volumes
from hxfoam.cfd.monitoring import drop_of, duty_of
from hxfoam.cfd.names import AIR
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.jobs import HANDED_OVER, Job, jobs
from hxfoam.cfd.running.solver import resumed_time, solve
from hxfoam.cfd.running.times import keep_only
from hxfoam.cfd.setup import Setup
from hxfoam.cfd.start import rated_start
from hxfoam.cfd.writing.air_fields import adjust_air_inlet, adjust_fans, write_air_start
from hxfoam.cfd.writing.air_region import write_air_schemes
from hxfoam.cfd.writing.case import air_region
from hxfoam.cfd.writing.controls import write_control
from hxfoam.cfd.writing.coolant_regions import adjust_coolants, write_coolant_start
from hxfoam.solving.flow_source import FlowSource, Progress
from hxfoam.solving.generated_case.evaluation import evaluate_solution
from hxfoam.solving.solution import DuctSolution

# While the settings are still far off there is no point in settling, so the solver is stopped after so many iterations.
SHORT_RUN = 50
# Settings are adjusted until they are this share of what counts as a fault.
CLOSE_ENOUGH = 0.1
FAR_OFF = 0.4
# Each restart stirs the flow a little. Below FAR_OFF, coupling ends when a mismatch is over this fraction of the last.
GAINING = 0.8
# A wake that flaps after so many iterations, and half as many since it last settled, is damped to first order.
PATIENCE = 600


@dataclass
class GeneratedCase(FlowSource[DuctSolution]):
    foam: Installation
    setup: Setup
    layout: CaseLayout
    flow: Job
    heat: Job
    show: Callable[[Progress], None]
    is_far_off: bool
    patience: int = PATIENCE
    last_settled: float = math.inf  # the worst mismatch of the last solution that had settled
    duty: float = math.nan

    @classmethod
    def open(cls, foam: Installation, setup: Setup, case: Path, show: Callable[[Progress], None]) -> "GeneratedCase":
        layout = read_layout(case)
        flow, heat = jobs(setup.rating, case, layout, setup.ranks)
        return cls(foam, setup, layout, flow, heat, show, is_far_off=not setup.rating.case.is_straight)

    @property
    def _limit(self) -> int:
        return self.setup.rating.case.solver.max_iterations

    def advance(self, is_last: bool) -> DuctSolution:
        time = self._solve_flow(self._limit if is_last else self._next_stop())
        if self.layout.flow_apart:
            self._hand_over_flow(time)
            self._solve(self.heat, self._limit, shown=time)
        return evaluate_solution(self.setup.rating, self.heat.folder, self.layout)

    def is_done(self, solution: DuctSolution) -> bool:
        worst = solution.worst_mismatch
        is_close = worst <= CLOSE_ENOUGH or GAINING * self.last_settled < worst < FAR_OFF
        return solution.run.iterations >= self._limit or (is_close and solution.settled)

    def adjust(self, solution: DuctSolution) -> None:
        worst = solution.worst_mismatch
        if solution.settled:
            self.last_settled = worst
            self.patience = max(self.patience, solution.run.iterations + PATIENCE // 2)
        self.is_far_off = self.is_far_off and worst > FAR_OFF
        if worst > CLOSE_ENOUGH / 2:
            self._write_settings(solution)

    def _next_stop(self) -> int:
        """The iteration at which the solver stops if it has not settled. A turbulent flow is damped when it is due."""
        time = resumed_time(self.flow)
        end = min(self._limit, _end_of_short_run(self.setup, time)) if self.is_far_off else self._limit
        if not self.setup.turbulence:
            return end
        if time < self.patience:
            return min(end, self.patience)
        self._damp()
        return end

    def _damp(self) -> None:
        """Make momentum first order from now on."""
        self.layout = replace(self.layout, damped=True)
        write_air_schemes(self.flow, air_region(self.setup, self.flow, self.layout))
        write_layout(self.heat.folder, self.layout)

    def _write_settings(self, solution: DuctSolution) -> None:
        """Write the settings that a solution calls for into its last fields, and into the start for a rerun."""
        setup = self.setup
        settings = solution.better
        start = rated_start(setup, settings.mass_flow)
        write_coolant_start(self.heat, setup.coolants, settings, start.coolants if start else None)
        if self.layout.flow_apart:
            self._hand_back_temperature(solution)
        else:
            adjust_coolants(self.heat, setup.coolants, settings, solution.run.iterations)
        if setup.rating.case.is_driven:
            boundaries = air_boundaries(setup, settings.mass_flow, settings.fans)
            write_air_start(self.flow, boundaries, start)
            if boundaries.discs:
                moves_inlet = setup.rating.case.duct.loss_coefficient > 0
                adjust_fans(self.flow, boundaries, solution.run.iterations, solution.air, moves_inlet)
            else:
                adjust_air_inlet(self.flow, boundaries, solution.run.iterations, solution.air.cells("U"))

    def _solve_flow(self, end: int) -> int:
        case = self.setup.rating.case
        if end >= case.solver.max_iterations:
            return self._solve(self.flow, end)
        write_control(self.flow, case.name, end)
        try:
            return self._solve(self.flow, end)
        finally:
            with contextlib.suppress(OSError):
                write_control(self.flow, case.name, case.solver.max_iterations)

    def _hand_over_flow(self, time: int) -> None:
        """Start heat afresh, on the flow at this iteration."""
        keep_only(self.heat.folder, 0)
        shutil.rmtree(self.heat.folder / "postProcessing", ignore_errors=True)
        for file in (self.flow.folder / str(time) / name for name in HANDED_OVER):
            if file.exists():
                shutil.copy(file, self.heat.folder / "0" / AIR)

    def _hand_back_temperature(self, solution: DuctSolution) -> None:
        latest = self.flow.folder / str(solution.run.iterations)
        shutil.copy(solution.air.fields / "T", latest / ".T")
        (latest / ".T").replace(latest / "T")

    def _solve(self, job: Job, end: int, shown: int | None = None) -> int:
        """`shown` is the iteration to report in place of the job's own."""
        cores = self.setup.rating.cores

        def watch(iteration: int, values: dict[str, float]) -> None:
            if job.solves_heat:
                self.duty = float(sum(duty_of(rated, self.layout, values) for rated in cores))
            drop = float(sum(drop_of(rated, values) for rated in cores))
            self.show(Progress(shown or iteration, self.duty, drop))

        return solve(self.foam, job, core_volumes(self.setup.coolants), watch, end)


def _end_of_short_run(setup: Setup, time: int) -> int:
    """Round fans always get a whole one, or they would be measured while the pressure rings."""
    return time + SHORT_RUN if setup.rating.case.shroud else (time // SHORT_RUN + 1) * SHORT_RUN
