"""`Stream`: the inlet state and mass flow of the air or of a coolant."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Values
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.physics.refrigerant import RefrigerantInlet
from hxfoam.units import celsius


@dataclass(frozen=True)
class Stream(Batched):
    """A single-phase stream at a core's inlet."""

    fluid: Fluid
    temperature: PerPoint  # in K
    mass_flow: PerPoint  # in kg/s
    pressure: PerPoint  # absolute, in Pa
    pressure_assumed: bool = False  # whether the pressure is a default, because the case states none
    by_volume: bool = False  # whether the volume flow, not the mass flow, stays fixed if the temperature changes
    is_supercritical: bool = False  # whether its core is rated as a gas cooler
    feeds_another_core: bool = False  # whether it goes on to feed another core, which takes it at this pressure

    @property
    def batch_key(self) -> Hashable:
        """A key that is equal for streams that can be rated in the same batch."""
        return self.fluid, self.pressure_assumed, self.by_volume

    def at(self, temperature: PerPoint) -> Self:
        """Return the stream at another inlet temperature, in K."""
        expansion = self.fluid.density(self.temperature) / self.fluid.density(temperature) if self.by_volume else 1.0
        return replace(self, temperature=temperature, mass_flow=self.mass_flow / expansion)

    def fed(self, temperature: PerPoint, feeder_flow: PerPoint) -> Self:
        """Return the stream as it arrives from an upstream core, with that core's outlet temperature.

        If the flow was given by volume, it becomes the upstream core's whole mass flow.
        """
        return replace(self, temperature=temperature, mass_flow=feeder_flow if self.by_volume else self.mass_flow)


@dataclass(frozen=True)
class RefrigerantStream(Stream):
    """A condensing refrigerant, whose inlet state is `supply`.

    `fluid` and `temperature` are those of the saturated liquid, for code that needs a single phase.
    """

    supply: RefrigerantInlet = field(kw_only=True)

    @property
    def batch_key(self) -> Hashable:
        return self.supply.refrigerant, self.supply.given, self.supply.sought


def state_error(fluid: Fluid, coldest: float, hottest: float) -> BadValue | None:
    """Return an error if the fluid changes phase or has no data between these temperatures in K, and otherwise None."""
    if coldest < fluid.lowest:
        cause = f"at {celsius(coldest)}, {fluid.name} {fluid.below}"
        return BadValue(cause, f"Keep it above {celsius(fluid.lowest)}, or use another fluid")
    if hottest > fluid.highest:
        other = "raise its (absolute) pressure" if "boil" in fluid.above else "use another fluid"
        cause = f"at {celsius(hottest)}, {fluid.name} {fluid.above}"
        return BadValue(cause, f"Keep it below {celsius(fluid.highest)}, or {other}")
    return None


def check_state(fluid: Fluid, temperature: Values) -> None:
    """Raise BadValue if the fluid changes phase or has no data at any of these temperatures, in K."""
    if error := state_error(fluid, float(np.min(temperature)), float(np.max(temperature))):
        raise error
