"""Solving a case that hxfoam generated. Updated settings are written into it, so that its Allrun can repeat it."""

import contextlib
import math
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from hxfoam.cfd.boundaries import air_boundaries
from hxfoam.cfd.case_layout import CaseLayout, read_layout, write_layout
from hxfoam.cfd.coolants import core_volumes
from hxfoam.cfd.initial_fields import rated_initial_fields
from hxfoam.cfd.monitoring import monitored_duty, monitored_pressure_drop
from hxfoam.cfd.names import AIR
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.jobs import FROZEN_FLOW_FIELDS, SolverJob, jobs
from hxfoam.cfd.running.solver import resumed_time, solve
from hxfoam.cfd.running.times import keep_only
from hxfoam.cfd.setup import CaseSetup
from hxfoam.cfd.writing.air_fields import adjust_air_inlet, adjust_fans, write_air_start
from hxfoam.cfd.writing.air_region import write_air_schemes
from hxfoam.cfd.writing.case import air_region
from hxfoam.cfd.writing.controls import write_control
from hxfoam.cfd.writing.coolant_regions import adjust_coolants, write_coolant_start
from hxfoam.solving.flow_source import FlowSource, Progress
from hxfoam.solving.generated_case.evaluation import evaluate_solution
from hxfoam.solving.solution import DuctSolution

# While the settings are far from converged, the solver is stopped for an update after this many iterations.
SHORT_RUN = 50
# The next two are errors in the settings, as fractions of their convergence limit. Updates aim for the first. Above the
# second, the settings count as far from converged.
TARGET_MISMATCH = 0.1
LARGE_MISMATCH = 0.4
# Each restart disturbs the flow a little. Below LARGE_MISMATCH, the coupling therefore also ends when the error is
# still above this fraction of its previous value.
STAGNATION_RATIO = 0.8
# A turbulent flow that still oscillates after this many iterations, and half as many since it last converged, is damped
# by first-order convection of momentum.
ITERATIONS_BEFORE_DAMPING = 600


@dataclass
class GeneratedCase(FlowSource[DuctSolution]):
    """A generated OpenFOAM case as a source of flow. `flow` and `heat` are its two jobs, which may be the same."""

    foam: Installation
    setup: CaseSetup
    layout: CaseLayout
    flow: SolverJob
    heat: SolverJob
    show: Callable[[Progress], None]
    has_large_mismatch: bool  # whether the settings are still far from converged
    damping_iteration: int = ITERATIONS_BEFORE_DAMPING  # the iteration from which the flow is damped
    previous_mismatch: float = math.inf  # the worst mismatch of the last solution whose monitors had converged
    duty: float = math.nan  # W, as last monitored

    @classmethod
    def open(
        cls, foam: Installation, setup: CaseSetup, case: Path, show: Callable[[Progress], None]
    ) -> "GeneratedCase":
        layout = read_layout(case)
        flow, heat = jobs(setup.rating, case, layout, setup.ranks)
        return cls(foam, setup, layout, flow, heat, show, has_large_mismatch=not setup.rating.case.is_straight)

    @property
    def _max_iterations(self) -> int:
        return self.setup.rating.case.solver.max_iterations

    def advance(self, is_last: bool) -> DuctSolution:
        time = self._solve_flow(self._max_iterations if is_last else self._next_stop())
        if self.layout.flow_apart:
            self._copy_flow_to_heat_case(time)
            self._solve(self.heat, self._max_iterations, shown_iteration=time)
        return evaluate_solution(self.setup.rating, self.heat.folder, self.layout)

    def is_done(self, solution: DuctSolution) -> bool:
        worst = solution.worst_mismatch
        is_close = worst <= TARGET_MISMATCH or STAGNATION_RATIO * self.previous_mismatch < worst < LARGE_MISMATCH
        return solution.run.iterations >= self._max_iterations or (is_close and solution.monitors_converged)

    def adjust(self, solution: DuctSolution) -> None:
        worst = solution.worst_mismatch
        if solution.monitors_converged:
            self.previous_mismatch = worst
            self.damping_iteration = max(
                self.damping_iteration, solution.run.iterations + ITERATIONS_BEFORE_DAMPING // 2
            )
        self.has_large_mismatch = self.has_large_mismatch and worst > LARGE_MISMATCH
        if worst > TARGET_MISMATCH / 2:
            self._write_settings(solution)

    def _next_stop(self) -> int:
        """Return the iteration at which the solver stops if it has not converged, and damp the flow if that is due."""
        time = resumed_time(self.flow)
        end = (
            min(self._max_iterations, _end_of_short_run(self.setup, time))
            if self.has_large_mismatch
            else self._max_iterations
        )
        if not self.setup.turbulence:
            return end
        if time < self.damping_iteration:
            return min(end, self.damping_iteration)
        self._damp()
        return end

    def _damp(self) -> None:
        """Switch the convection of momentum to a first-order scheme from now on."""
        self.layout = replace(self.layout, damped=True)
        write_air_schemes(self.flow, air_region(self.setup, self.flow, self.layout))
        write_layout(self.heat.folder, self.layout)

    def _write_settings(self, solution: DuctSolution) -> None:
        """Write the updated settings into the latest fields, and into the initial fields for a rerun."""
        setup = self.setup
        settings = solution.updated_settings
        start = rated_initial_fields(setup, settings.mass_flow)
        write_coolant_start(self.heat, setup.coolants, settings, start.coolants if start else None)
        if self.layout.flow_apart:
            self._copy_temperature_to_flow_case(solution)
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
        """Solve the flow up to iteration `end` at most, and leave controlDict with the case's own limit."""
        case = self.setup.rating.case
        if end >= case.solver.max_iterations:
            return self._solve(self.flow, end)
        write_control(self.flow, case.name, end)
        try:
            return self._solve(self.flow, end)
        finally:
            with contextlib.suppress(OSError):
                write_control(self.flow, case.name, case.solver.max_iterations)

    def _copy_flow_to_heat_case(self, time: int) -> None:
        """Reset the heat case, with the flow at this iteration as its frozen flow."""
        keep_only(self.heat.folder, 0)
        shutil.rmtree(self.heat.folder / "postProcessing", ignore_errors=True)
        for file in (self.flow.folder / str(time) / name for name in FROZEN_FLOW_FIELDS):
            if file.exists():
                shutil.copy(file, self.heat.folder / "0" / AIR)

    def _copy_temperature_to_flow_case(self, solution: DuctSolution) -> None:
        """Give the flow case the solved temperature, from which it takes the air's density."""
        latest = self.flow.folder / str(solution.run.iterations)
        shutil.copy(solution.air.fields / "T", latest / ".T")
        (latest / ".T").replace(latest / "T")

    def _solve(self, job: SolverJob, end: int, shown_iteration: int | None = None) -> int:
        """Run a job and return its last iteration. `shown_iteration` is displayed in place of the job's own."""
        cores = self.setup.rating.cores

        def watch(iteration: int, values: dict[str, float]) -> None:
            if job.solves_heat:
                self.duty = float(sum(monitored_duty(rated, self.layout, values) for rated in cores))
            drop = float(sum(monitored_pressure_drop(rated, values) for rated in cores))
            self.show(Progress(shown_iteration or iteration, self.duty, drop))

        return solve(self.foam, job, core_volumes(self.setup.coolants), watch, end)


def _end_of_short_run(setup: CaseSetup, time: int) -> int:
    """Return the iteration at which a short run from `time` ends.

    With round fans it always has its full length, or they would be measured while the pressure still oscillates.
    """
    return time + SHORT_RUN if setup.rating.case.shroud else (time // SHORT_RUN + 1) * SHORT_RUN
