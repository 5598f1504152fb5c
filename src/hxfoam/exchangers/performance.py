"""What a model says about a core, at one point or at each of a batch."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from hxfoam.exchangers.face import FACE, FaceMap
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import TINY, Array, Mask
from hxfoam.physics.points import Batched, PerPoint

S = TypeVar("S", bound=Stream)

# With inlets closer than this, in K, effectiveness is 0/0.
SAME_TEMPERATURE = 0.01
# The tolerances of the solvers can leave an effectiveness this far above 1.
SOLVER_ERROR = 1e-4


def rounded_effectiveness(effectiveness: Array) -> PerPoint:
    """1 where it exceeds that only by a solver's error. Any greater excess stays, since it shows a fault."""
    return np.where(effectiveness < 1 + SOLVER_ERROR, np.minimum(effectiveness, 1), effectiveness)[()]


@dataclass(frozen=True)
class CoreState(Batched):
    """What a core's conductance may depend on: mass flows, capacity rates in W/K, and temperatures."""

    air_flow: PerPoint
    coolant_flow: PerPoint
    air_capacity: PerPoint
    coolant_capacity: PerPoint
    air_temperature: PerPoint  # the mean of inlet and outlet
    coolant_temperature: PerPoint  # likewise
    air_inlet: PerPoint
    coolant_inlet: PerPoint


@dataclass(frozen=True)
class CoolantDrops(Batched):
    """The parts of the coolant's loss of total pressure, in Pa."""

    tubes: PerPoint
    tanks: PerPoint
    nozzles: PerPoint

    @property
    def total(self) -> PerPoint:
        return self.tubes + self.tanks + self.nozzles


@dataclass(frozen=True, eq=False)
class TubeFlows(Batched):
    """An uneven coolant, in the strips of its core's `split`."""

    found: Array  # each strip's flow per width over the mean of its pass; negative where it runs backwards
    is_settled: PerPoint  # whether the tanks' network has a solution
    drops: CoolantDrops | None  # None if the tubes' Δp is not known

    @property
    def relative(self) -> Array:
        """As found. A point with reversed flow is refused, and these only carry its rating that far."""
        return np.maximum(self.found, 0)


@dataclass(frozen=True, kw_only=True)
class Performance(Batched):
    """Outlet temperatures are those after mixing. Duty is positive when it heats the air."""

    duty: PerPoint
    air_flow: PerPoint  # net of any that returns
    forward_flow: PerPoint  # all that enters at the front; the air's capacity rate is that of this
    air_inlet: PerPoint
    air_outlet: PerPoint
    air_drop: PerPoint
    coolant_flow: PerPoint
    coolant_inlet: PerPoint
    coolant_outlet: PerPoint
    coolant_drop: PerPoint | None
    air_capacity: PerPoint
    coolant_capacity: PerPoint
    effectiveness: PerPoint
    ua: PerPoint
    tubes: TubeFlows | None = None  # of a core whose coolant is uneven
    throttling: PerPoint = 0.0  # by which its loss of pressure has cooled the leaving coolant, in K
    lost_to_fins: PerPoint = 0.0  # about what their conduction between passes costs, as a share of the duty
    detail: Any = None  # what only the core's own kind of exchanger reads

    def with_backflow(self, air: Stream, face: FaceMap) -> "Performance":
        """With the figures that depend on how the air is spread over this face.

        Where some air returns, the flow is the net one, and the outlet that of the air that leaves at the back.
        """
        total = replace(self, effectiveness=self._effectiveness_on(face))
        flows = face.inflow.flows
        returns: Mask = flows.min(axis=FACE) < 0
        if not returns.any():
            return total
        outlet = air.fluid.mixed(np.maximum(flows, 0), face.air_outlet, FACE)
        chosen = np.asarray(np.where(returns, outlet, self.air_outlet))
        return replace(total, air_flow=face.inflow.net_flow, air_outlet=chosen[()])

    def _effectiveness_on(self, face: FaceMap) -> PerPoint:
        """ε = duty / the greatest duty that the two streams allow, which in uniform air is C_min·ΔT between the inlets.

        At most, all air that is colder than the entering coolant is heated to its temperature, and the coolant is
        cooled to that of the coldest air. Where the air is cooled, it is the other way round.
        """
        flows = face.inflow.flows
        entering = np.where(flows < 0, face.air_outlet, face.inflow.temperature)
        direction = np.where(self.duty < 0, -1.0, 1.0)
        differences = direction * (self.coolant_inlet - entering)
        shares = flows / np.maximum(flows, 0).sum(axis=FACE)

        of_mixed_air = direction * (self.coolant_inlet - self.air_inlet)
        opposed = np.sum(np.maximum(shares, 0) * np.maximum(-differences, 0), axis=FACE)
        returning = np.sum(np.maximum(-shares, 0) * np.maximum(differences, 0), axis=FACE)
        by_air = self.air_capacity * (of_mixed_air + opposed + returning)

        widest = np.max(np.where(flows != 0, differences, 0), axis=FACE)
        by_coolant = self.coolant_capacity * (widest + np.maximum(-direction * self.throttling, 0))
        effectiveness = np.abs(self.duty) / np.maximum(np.minimum(by_air, by_coolant), TINY)
        return rounded_effectiveness(np.where(widest > SAME_TEMPERATURE, effectiveness, self.effectiveness))

    def throttled(self, cooling: PerPoint) -> "Performance":
        """With the coolant leaving so many kelvin colder than it would at its inlet's pressure."""
        return replace(self, coolant_outlet=self.coolant_outlet - cooling, throttling=cooling)

    @property
    def weaker_capacity(self) -> PerPoint:
        return np.minimum(self.air_capacity, self.coolant_capacity)

    @property
    def capacity_ratio(self) -> PerPoint:
        return self.weaker_capacity / np.maximum(self.air_capacity, self.coolant_capacity)

    @property
    def ntu(self) -> PerPoint:
        return self.ua / self.weaker_capacity

    @property
    def duty_scale(self) -> PerPoint:
        """What an error in duty is measured against: the duty, or that of 1 K if it is less."""
        return np.maximum(np.abs(self.duty), self.weaker_capacity * np.maximum(self.effectiveness, 0.01))

    @property
    def state(self) -> CoreState:
        return CoreState(
            air_flow=self.forward_flow,
            coolant_flow=self.coolant_flow,
            air_capacity=self.air_capacity,
            coolant_capacity=self.coolant_capacity,
            air_temperature=(self.air_inlet + self.air_outlet) / 2,
            coolant_temperature=(self.coolant_inlet + self.coolant_outlet + self.throttling) / 2,
            air_inlet=self.air_inlet,
            coolant_inlet=self.coolant_inlet,
        )

    def coolant_stream(self, like: S) -> S:
        """The coolant as it entered, which may have been sought or handed on."""
        return replace(like, temperature=self.coolant_inlet, mass_flow=self.coolant_flow)


@dataclass(frozen=True)
class PassResult(Batched):
    """One pass's duty, and the coolant's temperatures in the tanks before and after it."""

    duty: PerPoint
    inlet: PerPoint
    outlet: PerPoint


@dataclass(frozen=True, eq=False)
class Resolved(Batched):
    """The answer of a model that sees the face."""

    performance: Performance
    face: FaceMap
    coolant_range: tuple[PerPoint, PerPoint]  # its lowest and highest temperature
    passes: tuple[PassResult, ...] = ()
    restart: Any = None  # the solver's state, as a first guess for a like rating. It is not divided by points
