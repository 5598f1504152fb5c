"""`Exchanger`: the interface through which the rest of hxfoam rates a core of any kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.core import Characteristic, characterise
from hxfoam.exchangers.characteristic.similarity import AirSideTest, tested_with_one_phase
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Performance, ResolvedPerformance
from hxfoam.exchangers.phase_change import PhaseChange
from hxfoam.model.core import Core
from hxfoam.model.data import ReferenceCore
from hxfoam.model.stream import Stream
from hxfoam.physics.points import Batched, ConditionalMessage, PerPoint
from hxfoam.surfaces.core_side import CoreSides, SideFigures


@dataclass(frozen=True)
class Lmtd:
    """A result in the terms of the LMTD method: duty = UA·F·LMTD. A value is NaN where it is undefined."""

    difference: float  # the log-mean temperature difference for counterflow, in K
    factor: float  # the correction factor F
    duty: float  # in W


@dataclass(frozen=True, eq=False)
class Exchanger(Batched, ABC):
    """The behaviour of one core. Methods that rate take a batch of points; those that report take a single point."""

    characteristic: Characteristic

    @classmethod
    def of(cls, core: Core) -> Self:
        """Return the exchanger of a core, with its characteristic fitted to the core's data."""
        return cls(characterise(core, cls.reduce_test))

    @classmethod
    def reduce_test(cls, reference: ReferenceCore, tested: Core, sides: CoreSides) -> AirSideTest:
        """Reduce the duties measured on a reference core to its air-side resistance.

        `tested` is that core, and `sides` are its air side and coolant side according to the correlations.
        """
        return tested_with_one_phase(reference, tested, sides)

    @property
    def core(self) -> Core:
        return self.characteristic.core

    @property
    @abstractmethod
    def lumped_is_exact(self) -> bool:
        """Whether the analytic model is exact for uniform inflow, and so can serve to check the other models."""

    def with_uniform_coolant(self) -> Self:
        """Return the same core with uniform coolant flow: no blocked tubes, tanks or nozzles."""
        return replace(self, characteristic=replace(self.characteristic, core=replace(self.core, split=None)))

    def refitted(self, result: ResolvedPerformance) -> Self:
        """Return the exchanger with its Darcy–Forchheimer coefficients refitted over the inflow of `result`.

        This changes only a core that is given by its geometry.
        """
        return replace(self, characteristic=self.characteristic.refitted(result))

    # Rating

    @abstractmethod
    def lumped(self, air: Stream, coolant: Stream) -> Performance:
        """Rate the core with the analytic model, which takes both flows as uniform."""

    @abstractmethod
    def resolved(
        self, air: Stream, inflow: Inflow, coolant: Stream, guess: ResolvedPerformance | None = None
    ) -> ResolvedPerformance:
        """Rate the core with the elements model. `air` is the mixed mean of `inflow`.

        `guess` is a similar result, for a caller that iterates until the results no longer change. The model may then
        leave a small part of the change to the next call.
        """

    @abstractmethod
    def uniform_inflow_duty(self, air: Stream, result: ResolvedPerformance, coolant: Stream) -> PerPoint:
        """Return the duty in W if the inflow of `result` were uniform.

        `air` is the mixed mean of that inflow, and `coolant` is the coolant as the case states it.
        """

    @abstractmethod
    def warnings(self, result: ResolvedPerformance, coolant: Stream) -> Iterator[ConditionalMessage[str]]:
        """Yield the warnings about a result that are specific to this kind of exchanger."""

    @abstractmethod
    def errors(self, result: ResolvedPerformance, coolant: Stream) -> Iterator[ConditionalMessage[BadValue]]:
        """Yield errors for the points at which the coolant side of a result is infeasible."""

    @abstractmethod
    def implied(self, air: Stream, coolant: Stream, duty: float, air_dp: float) -> Performance | None:
        """Return the performance that follows from a duty in W and a pressure drop in Pa measured on the air alone.

        Return None if the coolant's side cannot be inferred from them.
        """

    # Reporting and export

    @abstractmethod
    def extra_result_keys(self, result: Performance) -> dict[str, object]:
        """Return the result keys that are specific to this kind of exchanger, as declared in `results.keys.model`."""

    @abstractmethod
    def phase_change(self, result: ResolvedPerformance) -> PhaseChange | None:
        """Return the coolant's zones and its path in the p–h diagram, or None for a single-phase coolant."""

    @abstractmethod
    def lmtd(self, result: Performance) -> Lmtd:
        """Express an analytic result in the terms of the LMTD method."""

    @abstractmethod
    def coolant_side(self, sides: CoreSides, result: Performance) -> SideFigures:
        """Return the heat transfer and friction inside the tubes of a core that is given by its geometry."""

    @abstractmethod
    def single_phase_equivalent(self, result: Performance) -> Core | None:
        """Return a single-phase core that reproduces `result`, for export to solvers without phase change.

        Return None if the core is single-phase already.
        """

    @abstractmethod
    def require_single_phase(self, cause: str, remedy: str) -> None:
        """Raise BadValue(cause, remedy) unless the coolant is single-phase, with a j, an f and a capacity rate."""
