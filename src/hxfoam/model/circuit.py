"""`Circuit`: the way of one coolant from its heat source through its cores. All values are in SI units."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.fan import FanCurve
from hxfoam.physics.numerics import Array, Values
from hxfoam.physics.points import Batched, PerPoint


@dataclass(frozen=True)
class Thermostat:
    """A valve that opens the cores' branch and shuts the bypass, linearly between two temperatures in K."""

    opens: float
    full: float

    def opening(self, temperature: Values) -> Array:
        """Return the opening, from 0 to 1, at this temperature of the heat source's outlet."""
        return np.clip((np.asarray(temperature) - self.opens) / (self.full - self.opens), 0.0, 1.0)

    def temperature(self, opening: Values) -> Values:
        """Return the temperature at which the valve has just reached this opening."""
        return self.opens + opening * (self.full - self.opens)


@dataclass(frozen=True, eq=False)
class Pump:
    """A centrifugal pump, which obeys the same affinity laws as a fan."""

    file: str
    curve: FanCurve  # at `speed`
    speed: float  # as a multiple of the speed of its table
    follows_density: bool  # whether the curve is a head, or was measured at a stated density

    def rise(self, volume_flow: Values, density: Values, speed: Values) -> Array:
        """Return the pressure rise in Pa at a flow in m³/s. `speed` is a multiple of the curve's."""
        return self.curve.rise(volume_flow, density if self.follows_density else self.curve.density, speed)


@dataclass(frozen=True)
class Resistance:
    """A pressure drop that goes with the square of the flow, through one stated point."""

    dp: float  # in Pa
    flow: float  # in m³/s or kg/s
    by_volume: bool

    def coefficient(self, density: Values) -> Values:
        """Return Δp/ṁ², in Pa/(kg/s)²."""
        return self.dp / (self.flow * density if self.by_volume else self.flow) ** 2


@dataclass(frozen=True, eq=False)
class CircuitPoint(Batched):
    """The conditions of a circuit at one operating point, or at each of a batch."""

    # At the heat source's outlet. Its temperature is a first guess if `heat` is given, and so is its flow with a pump.
    coolant: Stream
    heat: PerPoint | None  # of the source, in W; None if the coolant's temperature is given
    pump_speed: PerPoint = 1.0  # as a multiple of `Pump.speed`


@dataclass(frozen=True, eq=False)
class Circuit:
    """A heat source and its cores, which are given by their indices in the case.

    It is a [circuits.NAME], or has no name: that is a core with a fixed duty, or with a coolant that feeds other cores.
    """

    name: str | None
    stages: tuple[tuple[int, ...], ...]  # the cores that reject the source's heat: groups in parallel, in series
    stated: CircuitPoint
    pump: Pump | None = None
    thermostat: Thermostat | None = None
    lines: Resistance | None = None  # of the heat source and the pipes, which carry the whole flow
    bypass: Resistance | None = None  # when fully open; None if it resists as the cores do
    heat_capacity: float = 0.0  # lumped at the source's outlet, in J/K
    limit: float | None = None  # the highest temperature allowed at the source's outlet, in K
    fed: dict[int, int] = field(default_factory=dict)  # the feeder of each core with `fed_by`, in the coolant's order

    @property
    def first(self) -> int:
        """A core whose coolant comes straight from the source."""
        return self.stages[0][0]

    @cached_property
    def in_loop(self) -> tuple[int, ...]:
        """The cores whose duties add up to the source's heat."""
        return tuple(index for stage in self.stages for index in stage)

    @cached_property
    def upstream(self) -> dict[int, tuple[int, ...]]:
        """The cores whose mixed outlets feed each core, in the coolant's order. It is () for the source."""
        in_series = zip(((), *self.stages), self.stages, strict=False)
        in_loop = {index: before for before, stage in in_series for index in stage}
        return in_loop | {index: (feeder,) for index, feeder in self.fed.items()}

    @property
    def members(self) -> tuple[int, ...]:
        """All cores, in the coolant's order."""
        return tuple(self.upstream)

    @property
    def has_fixed_flows(self) -> bool:
        """Whether each core has the stated flow, so that no resistance and no valve matters."""
        return not (self.pump or self.thermostat) and len(self.in_loop) == len(self.stages)


def unnamed_circuits(cores: Sequence[Core]) -> Iterator[Circuit]:
    """Yield the circuits that the keys `coolant.duty` and `coolant.fed_by` describe."""
    fed_cores: dict[str | None, list[int]] = {}
    for index, core in enumerate(cores):
        fed_cores.setdefault(core.fed_by, []).append(index)

    def downstream_of(feeder: int) -> Iterator[tuple[int, int]]:
        for index in fed_cores.get(cores[feeder].name, ()):
            yield index, feeder
            yield from downstream_of(index)

    for index in fed_cores.get(None, ()):
        core = cores[index]
        if (fed := dict(downstream_of(index))) or core.fixed_duty is not None:
            yield Circuit(None, ((index,),), CircuitPoint(core.coolant, core.fixed_duty), fed=fed)
