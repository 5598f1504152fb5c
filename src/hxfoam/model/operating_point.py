"""`OperatingPoint`: the conditions at which a case's cores, duct and fan are rated."""

from collections.abc import Hashable
from dataclasses import dataclass

from hxfoam.model.stream import Stream
from hxfoam.physics.points import Batched, PerPoint


@dataclass(frozen=True, eq=False)
class OperatingPoint(Batched):
    """One operating point, or a batch of them. Each tuple has one entry for each core."""

    air: Stream  # the mixed mean at the inlet; its mass flow is NaN if a fan or ram pressure drives the air
    coolants: tuple[Stream, ...]
    fixed_duties: tuple[PerPoint | None, ...]  # in W; None for a core whose coolant inlet temperature is given
    ram_pressure: PerPoint  # in Pa
    fan_speed: PerPoint = 1.0  # as a multiple of the case's fan speed
    air_settings: tuple[PerPoint, ...] = ()  # on saved air, the values of its `setting_keys` in SI

    @property
    def batch_key(self) -> Hashable:
        """A key that is equal for points that can be rated in the same batch."""
        return tuple(stream.batch_key for stream in (self.air, *self.coolants))
