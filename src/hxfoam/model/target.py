"""`Target`: a duty or an air outlet temperature that one core must reach, by varying one input of the case."""

from dataclasses import dataclass
from typing import Literal

from hxfoam.errors import BadValue

Varied = Literal["air_flow", "air_temperature", "coolant_flow", "coolant_temperature", "fan_speed", "pump_speed"]
Bound = Literal["min", "max"]


@dataclass(frozen=True)
class Target:
    """What [target] states. Values of the varied input are mass flows in kg/s, temperatures in K or speeds in 1/s."""

    core: int  # the core's index
    quantity: Literal["duty", "air_outlet"]
    wanted: float  # in W or K
    vary: Varied
    low: float | None = None  # the bounds, if they are stated
    high: float | None = None
    fans: tuple[str, ...] = ()  # those of [fans] whose common speed is varied
    saved_axes: tuple[int, ...] = ()  # on saved air, the place of each varied speed among its settings
    table_speeds: tuple[float, ...] = ()  # of the table of each varied fan, or of the pump, in 1/s
    by_volume: bool = False  # whether the coolant's flow is stated or bounded by volume

    @property
    def place(self) -> str:
        """The key that states the wanted value."""
        return f"target.{self.quantity}"

    @property
    def varies_coolant(self) -> bool:
        """Whether the varied input leaves the air's path as it is."""
        return self.vary in ("coolant_flow", "coolant_temperature", "pump_speed")


@dataclass(frozen=True)
class Setting:
    """The value of the varied input that meets a target, or else the one that comes nearest to it."""

    value: float
    bound: Bound | None = None  # the stated bound that keeps it from meeting the target
    error: BadValue | None = None  # why the target is out of reach, if no stated bound is the cause

    @property
    def meets_target(self) -> bool:
        return self.bound is None and self.error is None
