"""The `Exchanger` of a gas cooler, or of a coil whose fins conduct heat between its passes."""

from collections.abc import Iterator
from dataclasses import dataclass

from hxfoam.exchangers.characteristic.gas_cooler import is_supercritical
from hxfoam.exchangers.characteristic.similarity import AirSideTest
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.linked.elements import LinkedElements, follows_pressure
from hxfoam.exchangers.linked.reference import tested_by_elements
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.exchangers.single_phase.elements import rate_elements
from hxfoam.exchangers.single_phase.exchanger import SinglePhase
from hxfoam.model.core import Core
from hxfoam.model.data import HeatData, ReferenceCore
from hxfoam.model.stream import Stream
from hxfoam.physics.points import ConditionalMessage
from hxfoam.surfaces.core_side import CoreSides
from hxfoam.warning import LabelledWarning

# A warning is given if conduction through the fins reduces the duty by more than this fraction.
NOTABLE_CONDUCTION = 0.02


@dataclass(frozen=True, eq=False)
class Linked(SinglePhase):
    """A single-phase core whose elements are solved as one network. Its analytic model is only an estimate."""

    @classmethod
    def reduce_test(cls, reference: ReferenceCore, tested: Core, sides: CoreSides) -> AirSideTest:
        data = reference.heat
        assert isinstance(data, HeatData)
        is_gas_cooler = tested.coolant.is_supercritical and is_supercritical(data.coolant)
        if is_gas_cooler or (sides.bridge and tested.arrangement.in_depth):
            return tested_by_elements(data, tested, sides)
        return super().reduce_test(reference, tested, sides)

    @property
    def is_needed(self) -> bool:
        """Whether the core needs the network solver. If not, the faster `SinglePhase` rates it."""
        return self.core.coolant.is_supercritical or self.characteristic.bridge is not None

    @property
    def lumped_is_exact(self) -> bool:
        return False

    @property
    def follows_pressure(self) -> bool:
        return follows_pressure(self.characteristic)

    def resolved(
        self, air: Stream, inflow: Inflow, coolant: Stream, guess: ResolvedPerformance | None = None
    ) -> ResolvedPerformance:
        return rate_elements(
            self.characteristic, air, inflow, coolant, LinkedElements, guess.restart if guess else None
        )

    def warnings(self, result: ResolvedPerformance, coolant: Stream) -> Iterator[ConditionalMessage[str]]:
        def conducts() -> str:
            return LabelledWarning(
                "its fins conduct heat from pass to pass, which lowers the duty. `analytic` and `export` leave that "
                "out.",
                "Use `elements`; if the fins are cut between the passes, set geometry.fins_cut = true.",
            )

        yield from super().warnings(result, coolant)
        yield ConditionalMessage(result.performance.fin_conduction_loss > NOTABLE_CONDUCTION, conducts)
