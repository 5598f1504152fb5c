"""The solver runs that make up a case.

One solver does it all on a mesh whose cells are aligned with the axes. On any other, Debian's build of it
computes wrong velocities (see docs/methods.md). The air's flow is then solved apart, in `flow/`, by a solver
that is not affected, and handed over frozen. Every release does so, which keeps their figures alike.
"""

from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.dialects import Dialect, Release
from hxfoam.cfd.monitoring import flow_monitors, heat_equations, monitors
from hxfoam.cfd.names import AIR, region_of
from hxfoam.cfd.running.monitors import History, Monitor, read_history
from hxfoam.cfd.running.residuals import Equation, Residual, read_residuals
from hxfoam.rating.rated import Rating

FLOW = "flow"
# What the flow's solver hands to the other.
HANDED_OVER = ("U", "p", "phi", "k", "omega", "nut", "alphat")


@dataclass(frozen=True, eq=False)
class Job:
    """One solver in one folder. With heat it has the air and the coolants as regions; without, only the air."""

    dialect: Dialect
    folder: Path
    coolant_regions: tuple[str, ...]
    monitors: list[Monitor]
    equations: list[Equation]  # whose residuals must fall
    ranks: int = 1

    @property
    def solves_heat(self) -> bool:
        return bool(self.coolant_regions)

    @property
    def solver(self) -> str:
        return self.dialect.heat_solver if self.solves_heat else self.dialect.flow_solver

    @property
    def region(self) -> str:
        """The air's. It has no name where it is the only one."""
        return AIR if self.solves_heat else ""

    @property
    def options(self) -> list[str]:
        """What makes a utility work on all of the case."""
        return ["-allRegions"] if self.solves_heat else []

    @property
    def decompose(self) -> list[str]:
        """The command that shares the last fields out among the ranks."""
        return ["decomposePar", *self.options, *self.dialect.decompose_options, "-force", "-latestTime"]

    @property
    def log(self) -> Path:
        return self.folder / f"log.{self.solver}"

    def history(self, until: int) -> History:
        return read_history(self.folder, self.monitors, until)

    def stalled(self) -> list[Residual]:
        """The residuals in its log that have not fallen."""
        residuals = read_residuals(self.log, self.equations, self.dialect.log)
        return [residual for residual in residuals if not residual.has_fallen]


def releases_that_solved(case: Path, layout: CaseLayout) -> set[Release]:
    """The releases that began the solvers' logs in a case."""
    dialect = layout.dialect
    logs = case / f"log.{dialect.heat_solver}", case / FLOW / f"log.{dialect.flow_solver}"
    return {release for log in logs if (release := dialect.release_in(log))}


def jobs(rating: Rating, case: Path, layout: CaseLayout, ranks: int = 1) -> tuple[Job, Job]:
    """The job that solves the air's flow, and the one that solves heat. They may be the same."""
    dialect = layout.dialect
    coolants = tuple(map(region_of, rating.case.cores))
    heat = heat_equations(rating, layout)
    if not layout.flow_apart:
        both = Job(dialect, case, coolants, monitors(rating, layout), [Equation(AIR, "p_rgh"), *heat], ranks)
        return both, both
    flow = Job(dialect, case / FLOW, (), flow_monitors(rating, layout), [Equation("", "p")], ranks)
    return flow, Job(dialect, case, coolants, monitors(rating, layout), heat, ranks)
