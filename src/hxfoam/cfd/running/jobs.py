"""The solver runs, or *jobs*, that make up a generated case.

On a mesh whose cells are aligned with the axes, one multi-region solver solves both flow and heat. On any other mesh,
Debian's build of that solver computes wrong velocities (see docs/methods.md). The air flow is then solved separately,
in `flow/`, by a solver that is not affected, and the heat is solved on that frozen flow. The same is done with every
release, so that their results agree.
"""

from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.dialects import Dialect, Release
from hxfoam.cfd.monitoring import flow_monitors, heat_equations, monitors
from hxfoam.cfd.names import AIR, region_of
from hxfoam.cfd.running.monitors import Monitor, MonitorHistory, read_history
from hxfoam.cfd.running.residuals import ResidualReduction, stalled_residuals
from hxfoam.cfd.running.solver_log import Equation, SolverLog, read_solver_log
from hxfoam.rating.result import Rating

FLOW = "flow"  # the folder of the separate flow case
# The fields that the flow solver passes to the heat solver.
FROZEN_FLOW_FIELDS = ("U", "p", "phi", "k", "omega", "nut", "alphat")


@dataclass(frozen=True, eq=False)
class SolverJob:
    """One solver in one case folder.

    A heat job has the air and the coolants as regions; a flow job has only the air.
    """

    dialect: Dialect
    folder: Path
    coolant_regions: tuple[str, ...]
    monitors: list[Monitor]
    equations: list[Equation]  # the equations whose residuals must fall
    ranks: int = 1

    @property
    def solves_heat(self) -> bool:
        return bool(self.coolant_regions)

    @property
    def solver(self) -> str:
        return self.dialect.heat_solver if self.solves_heat else self.dialect.flow_solver

    @property
    def region(self) -> str:
        """The name of the air region, which is empty in a single-region case."""
        return AIR if self.solves_heat else ""

    @property
    def options(self) -> list[str]:
        """The options that make an OpenFOAM utility work on all regions of the case."""
        return ["-allRegions"] if self.solves_heat else []

    @property
    def decompose(self) -> list[str]:
        """The command that decomposes the latest fields into a subdomain for each MPI rank."""
        return ["decomposePar", *self.options, *self.dialect.decompose_options, "-force", "-latestTime"]

    @property
    def log(self) -> Path:
        return self.folder / f"log.{self.solver}"

    def history(self, until: int) -> MonitorHistory:
        """Return the monitors' values up to iteration `until`."""
        return read_history(self.folder, self.monitors, until)

    def read_log(self) -> SolverLog | None:
        """Return the residuals and continuity errors in the solver's log, or None if there is no log."""
        return read_solver_log(self.log, self.dialect)

    def stalled_residuals(self, log: SolverLog | None) -> list[ResidualReduction]:
        """Return the residuals in this job's log that have not fallen far enough."""
        return stalled_residuals(log, self.equations) if log else []


def releases_that_solved(case: Path, layout: CaseLayout) -> set[Release]:
    """Return the OpenFOAM releases named in the banners of a case's solver logs."""
    dialect = layout.dialect
    logs = case / f"log.{dialect.heat_solver}", case / FLOW / f"log.{dialect.flow_solver}"
    return {release for log in logs if (release := dialect.release_in(log))}


def jobs(rating: Rating, case: Path, layout: CaseLayout, ranks: int = 1) -> tuple[SolverJob, SolverJob]:
    """Return the job that solves the air flow and the job that solves heat. They may be the same job."""
    dialect = layout.dialect
    coolants = tuple(map(region_of, rating.case.cores))
    heat = heat_equations(rating, layout)
    if not layout.flow_apart:
        both = SolverJob(dialect, case, coolants, monitors(rating, layout), [Equation(AIR, "p_rgh"), *heat], ranks)
        return both, both
    flow = SolverJob(dialect, case / FLOW, (), flow_monitors(rating, layout), [Equation("", "p")], ranks)
    return flow, SolverJob(dialect, case, coolants, monitors(rating, layout), heat, ranks)
