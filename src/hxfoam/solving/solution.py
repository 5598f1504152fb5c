"""A measured CFD solution, and whether it has converged."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.coolants import CouplingSettings
from hxfoam.cfd.running.monitors import MonitorHistory
from hxfoam.cfd.running.residuals import ResidualReduction
from hxfoam.cfd.running.solver_log import SolverLog
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.mesh.region import Region
from hxfoam.physics.points import at_one_point
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.result import Rating
from hxfoam.rating.system import maldistribution_effect_of, with_limits_of_solution

# In a converged solution, the duties of air and coolant differ by less than this fraction.
ENERGY_BALANCE_TOLERANCE = 5e-4


@dataclass(frozen=True)
class CfdRun:
    """The size of a CFD run, and what it was solved with. The field names are result keys."""

    cells: int
    iterations: int
    openfoam: str  # the release
    turbulence: str  # the turbulence model, or "laminar"


@dataclass(frozen=True, eq=False)
class Solution(ABC):
    """The measured cores of a CFD solution, from any source of flow."""

    rating: Rating
    cores: tuple[MeasuredCore, ...]
    mismatches: tuple[Mismatch, ...]  # the errors in the settings that it was solved with
    run: CfdRun

    @property
    def worst_mismatch(self) -> float:
        """The largest error in the settings, as a fraction of its convergence limit."""
        return max((abs(mismatch.size) / mismatch.limit for mismatch in self.mismatches), default=0.0)

    @property
    @abstractmethod
    def convergence_failures(self) -> list[str]:
        """The reasons why the solution does not count as converged. The list is empty if it has converged."""

    @abstractmethod
    def rating_on_cfd_inflow(self) -> Rating:
        """Return the rating in which the elements model has the air and coolant that the CFD brought to each core."""

    def _unconverged_settings(self) -> Iterator[str]:
        """Describe each setting whose error is above its convergence limit."""
        for mismatch in self.mismatches:
            if not abs(mismatch.size) <= mismatch.limit:
                yield f"{mismatch.description} by {abs(mismatch.size):.2%}"


@dataclass(frozen=True, eq=False)
class DuctSolution(Solution):
    """The solution of a case that hxfoam generated. Its `rating` is the one that the case was written from."""

    layout: CaseLayout
    air: Region
    path: AirPath
    flow_history: MonitorHistory
    heat_history: MonitorHistory
    monitors_converged: bool
    solver_logs: list[SolverLog]  # the flow solver's first; a log that is missing from the case is left out
    stalled_residuals: list[ResidualReduction] | None  # None if a log is missing
    updated_settings: CouplingSettings  # for the next coupling iteration

    def rating_on_cfd_inflow(self) -> Rating:
        cores = []
        air = self.rating.point.air
        for rated, measured in zip(self.rating.cores, self.cores, strict=True):
            exchanger = rated.exchanger
            inflow = measured.cfd.face.inflow
            elements = at_one_point(exchanger.resolved, inflow.mean(air), inflow, measured.coolant)
            maldistribution_effect = at_one_point(maldistribution_effect_of, exchanger, air, elements, measured.coolant)
            cores.append(replace(rated, elements=elements, maldistribution_effect=maldistribution_effect))
        return with_limits_of_solution(replace(self.rating, cores=tuple(cores)), self.rating)

    @property
    def convergence_failures(self) -> list[str]:
        failures = []
        if not self.monitors_converged:
            failures.append(f"duty and Δp had not converged after {self.run.iterations} iterations")
        failures += [str(residual) for residual in self.stalled_residuals or ()]
        failures += [
            f"air and coolant duties of {core.name} differ by {abs(result.imbalance):.2%}"
            for core, result in zip(self.rating.case.cores, self.cores, strict=True)
            if not abs(result.imbalance) <= ENERGY_BALANCE_TOLERANCE
        ]
        return failures + [
            f"{mismatch}, which `hxfoam run` adjusts and Allrun alone does not"
            for mismatch in self._unconverged_settings()
        ]
