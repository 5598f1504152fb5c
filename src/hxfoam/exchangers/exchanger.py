"""The interface between a kind of core and everything else."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.core import Characteristic, characterise
from hxfoam.exchangers.characteristic.similarity import AirSideTest, tested_with_one_phase
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Performance, Resolved
from hxfoam.exchangers.phase_change import PhaseChange
from hxfoam.model.core import Core
from hxfoam.model.data import Reference
from hxfoam.model.stream import Stream
from hxfoam.physics.points import Batched, Note, PerPoint
from hxfoam.surfaces.core_side import SideFigures, Sides


@dataclass(frozen=True)
class Lmtd:
    """A result in the terms of the LMTD method: duty = UA·F·LMTD. NaN where a figure means nothing."""

    difference: float
    factor: float
    duty: float


@dataclass(frozen=True, eq=False)
class Exchanger(Batched, ABC):
    """A core's behaviour. The methods that rate take batches of points; those for the record take one."""

    characteristic: Characteristic

    @classmethod
    def of(cls, core: Core) -> Self:
        return cls(characterise(core, cls.reduce_test))

    @classmethod
    def reduce_test(cls, reference: Reference, tested: Core, sides: Sides) -> AirSideTest:
        """What the duties measured on a sibling say of its air side. `tested` is that core, and `sides` are its."""
        return tested_with_one_phase(reference, tested, sides)

    @property
    def core(self) -> Core:
        return self.characteristic.core

    @property
    @abstractmethod
    def lumped_is_exact(self) -> bool:
        """Whether `lumped` is exact in even air, and so a reference for the other models."""

    def with_even_coolant(self) -> Self:
        """The same core with its coolant divided evenly, no tube blocked, and no tanks or nozzles."""
        return replace(self, characteristic=replace(self.characteristic, core=replace(self.core, split=None)))

    def refitted(self, result: Resolved) -> Self:
        """With G and H fitted over the air that it was found to see, if they come from its geometry."""
        return replace(self, characteristic=self.characteristic.refitted(result))

    # Rating

    @abstractmethod
    def lumped(self, air: Stream, coolant: Stream) -> Performance:
        """The analytic model, which takes air and coolant as even."""

    @abstractmethod
    def resolved(self, air: Stream, inflow: Inflow, coolant: Stream, guess: Resolved | None = None) -> Resolved:
        """The elements model. `air` is the mean of `inflow`. A `guess` is a like result, which may save iterations."""

    @abstractmethod
    def even_duty(self, air: Stream, result: Resolved, coolant: Stream) -> PerPoint:
        """The duty if the air of a result were spread evenly; `air` is its mean and `coolant` the case's."""

    @abstractmethod
    def cautions(self, result: Resolved, coolant: Stream) -> Iterator[Note[str]]:
        """Reasons to doubt a result that only this kind has."""

    @abstractmethod
    def refusals(self, result: Resolved, coolant: Stream) -> Iterator[Note[BadValue]]:
        """What makes the coolant's side of a result impossible."""

    @abstractmethod
    def implied(self, air: Stream, coolant: Stream, duty: float, drop: float) -> Performance | None:
        """What a duty measured on the air alone says of the coolant; None if that cannot be told."""

    # What is recorded and exported

    @abstractmethod
    def own_figures(self, result: Performance) -> dict[str, object]:
        """The keys that this kind adds to a model's record. They are declared in `results.keys.model`."""

    @abstractmethod
    def phase_change(self, result: Resolved) -> PhaseChange | None:
        """The coolant's zones and path for the report; None if it keeps one phase."""

    @abstractmethod
    def lmtd(self, result: Performance) -> Lmtd:
        """The analytic result restated."""

    @abstractmethod
    def coolant_side(self, sides: Sides, result: Performance) -> SideFigures:
        """The film and friction inside the tubes of a core that is known by its geometry."""

    @abstractmethod
    def one_phase_stand_in(self, result: Performance) -> Core | None:
        """A core for solvers that know only one phase, right at this result. None if the core is one itself."""

    @abstractmethod
    def require_one_phase(self, cause: str, remedy: str) -> None:
        """Raise BadValue with these words, unless the coolant has a j, an f and a capacity rate."""
