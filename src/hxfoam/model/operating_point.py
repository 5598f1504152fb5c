"""`OperatingPoint`: the conditions at which a case's cores, duct and fan are rated."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hxfoam.model.circuit import Circuit, CircuitPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.points import Batched, PerPoint

if TYPE_CHECKING:
    from hxfoam.model.case import Case


@dataclass(frozen=True, eq=False)
class OperatingPoint(Batched):
    """One operating point, or a batch of them. The first two tuples have one entry for each core."""

    air: Stream  # the mixed mean at the inlet; its mass flow is NaN if a fan or ram pressure drives the air
    coolants: tuple[Stream, ...]
    fixed_duties: tuple[PerPoint | None, ...]  # in W; None for a core whose coolant inlet temperature is given
    ram_pressure: PerPoint  # in Pa
    fan_speed: PerPoint = 1.0  # as a multiple of the case's fan speed
    air_settings: tuple[PerPoint, ...] = ()  # on saved air, the values of its `setting_keys` in SI
    circuits: tuple[CircuitPoint, ...] = ()  # one for each of `Case.circuits`; their cores' `coolants` are only guesses

    def conditions_of(self, case: "Case", circuit: Circuit) -> CircuitPoint:
        """Return the conditions of one of the case's circuits, with or without a name."""
        if circuit.name is None:
            return CircuitPoint(self.coolants[circuit.first], self.fixed_duties[circuit.first])
        return self.circuits[[own.name for own in case.circuits].index(circuit.name)]

    @property
    def batch_key(self) -> Hashable:
        """A key that is equal for points that can be rated in the same batch."""
        return tuple(stream.batch_key for stream in (self.air, *self.coolants))
