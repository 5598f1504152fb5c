"""The interface of a conductance law UA(air flow, state), and the two laws that need no table or geometry."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.ranges import LocalFlow
from hxfoam.exchangers.performance import CoreState
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.points import ConditionalMessage


class Conductance(Protocol):
    """A core's overall conductance UA as a function of its operating conditions."""

    def __call__(self, air_flow: Values, state: CoreState) -> Array:
        """Return the UA in W/K that the whole core would have with a uniform `air_flow`, in kg/s.

        For one element of the face, `air_flow` is the local mass flux times the core's frontal area.
        """

    def warnings(
        self, air_flow: LocalFlow, coolant_flow: LocalFlow, state: CoreState
    ) -> Iterable[ConditionalMessage[str]]:
        """Yield warnings about the validity of the law at these local flows."""


@dataclass(frozen=True)
class ConstantUA:
    """A conductance in W/K that does not depend on the flows."""

    ua: float

    def __call__(self, air_flow: Values, state: CoreState) -> Array:
        return np.full(np.shape(air_flow), self.ua)

    def warnings(
        self, air_flow: LocalFlow, coolant_flow: LocalFlow, state: CoreState
    ) -> Iterable[ConditionalMessage[str]]:
        return ()


@dataclass(frozen=True)
class ConstantEffectiveness:
    """The UA that gives a stated effectiveness in uniform flow. Each element keeps the same air-side NTU."""

    effectiveness: float
    arrangement: Arrangement

    def __call__(self, air_flow: Values, state: CoreState) -> Array:
        ua = self.arrangement.conductance(self.effectiveness, state.air_capacity, state.coolant_capacity)
        if np.isnan(ua).any():
            cause = f"at these flows no such core reaches an effectiveness of {self.effectiveness:g}"
            raise BadValue(cause, "Give a lower effectiveness, or ua")
        return floats(ua * air_flow / state.air_flow)

    def warnings(
        self, air_flow: LocalFlow, coolant_flow: LocalFlow, state: CoreState
    ) -> Iterable[ConditionalMessage[str]]:
        return ()
