"""What is known of a solved case."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.coolants import Settings
from hxfoam.cfd.running.monitors import History
from hxfoam.cfd.running.residuals import Residual
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.mesh.region import Region
from hxfoam.physics.points import at_one_point
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.rated import Rating
from hxfoam.rating.system import unevenness

# The two streams' duties of a converged solution differ by less than this.
BALANCE = 5e-4


@dataclass(frozen=True)
class Run:
    cells: int
    iterations: int
    openfoam: str
    turbulence: str


@dataclass(frozen=True, eq=False)
class Solution(ABC):
    """The cores in a solution, from whichever source of flow."""

    rating: Rating
    cores: tuple[MeasuredCore, ...]
    mismatches: tuple[Mismatch, ...]  # of the settings that it was solved with
    run: Run

    @property
    def worst_mismatch(self) -> float:
        """As a fraction of what counts as not converged."""
        return max((abs(mismatch.size) / mismatch.limit for mismatch in self.mismatches), default=0.0)

    @property
    @abstractmethod
    def faults(self) -> list[str]:
        """Why it does not count as converged."""

    @abstractmethod
    def checked(self) -> Rating:
        """The rating, with `elements` fed the air and coolant that the CFD brought to each core."""

    def _unmet_settings(self) -> Iterator[str]:
        for mismatch in self.mismatches:
            if not abs(mismatch.size) <= mismatch.limit:
                yield f"{mismatch.what} by {abs(mismatch.size):.2%}"


@dataclass(frozen=True, eq=False)
class DuctSolution(Solution):
    """Of a case that hxfoam wrote. Its `rating` is the one that the case was written from."""

    layout: CaseLayout
    air: Region
    path: AirPath
    flow_history: History
    heat_history: History
    settled: bool
    stalled: list[Residual] | None  # None if there is no log to tell
    better: Settings

    def checked(self) -> Rating:
        cores = []
        air = self.rating.point.air
        for rated, measured in zip(self.rating.cores, self.cores, strict=True):
            exchanger = rated.exchanger
            inflow = measured.cfd.face.inflow
            elements = at_one_point(exchanger.resolved, inflow.mean(air), inflow, measured.coolant)
            cost = at_one_point(unevenness, exchanger, air, elements, measured.coolant)
            cores.append(replace(rated, elements=elements, unevenness=cost))
        return replace(self.rating, cores=tuple(cores))

    @property
    def faults(self) -> list[str]:
        found = [] if self.settled else [f"duty and Δp had not settled after {self.run.iterations} iterations"]
        found += [str(residual) for residual in self.stalled or ()]
        found += [
            f"air and coolant duties of {core.name} differ by {abs(result.imbalance):.2%}"
            for core, result in zip(self.rating.case.cores, self.cores, strict=True)
            if not abs(result.imbalance) <= BALANCE
        ]
        return found + [
            f"{fault}, which `hxfoam run` adjusts and Allrun alone does not" for fault in self._unmet_settings()
        ]
