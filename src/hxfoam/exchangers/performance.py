"""The results of rating one core, at one operating point or at each point of a batch.

Temperatures are in K, mass flows in kg/s, pressure drops in Pa, duties in W, and capacity rates C = ṁ·c_p in W/K.
"""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from hxfoam.exchangers.face import FACE, FaceResult
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import TINY, Array, Mask
from hxfoam.physics.points import Batched, PerPoint

S = TypeVar("S", bound=Stream)

# If the two inlet temperatures are closer than this, in K, the effectiveness cannot be found from the duty.
SAME_TEMPERATURE = 0.01
# The tolerances of the solvers can leave an effectiveness this far above 1.
SOLVER_ERROR = 1e-4
# A coolant whose capacity rate is below this fraction of the air's counts as having no flow.
NO_FLOW = 1e-9


def rounded_effectiveness(effectiveness: Array) -> PerPoint:
    """Clip an effectiveness to 1 where it exceeds 1 only by a solver's tolerance.

    A greater excess is left visible, because it reveals an error.
    """
    return np.where(effectiveness < 1 + SOLVER_ERROR, np.minimum(effectiveness, 1), effectiveness)[()]


@dataclass(frozen=True)
class CoreState(Batched):
    """The mean operating conditions of a core, on which its conductance and its coolant's pressure drop depend."""

    air_flow: PerPoint  # in kg/s
    coolant_flow: PerPoint
    air_capacity: PerPoint  # capacity rate, in W/K
    coolant_capacity: PerPoint
    air_temperature: PerPoint  # the mean of inlet and outlet, in K
    coolant_temperature: PerPoint  # the mean of inlet and outlet, in K
    air_inlet: PerPoint  # temperature, in K
    coolant_inlet: PerPoint


@dataclass(frozen=True)
class CoolantDpParts(Batched):
    """The components of the coolant's loss of total pressure, in Pa."""

    tubes: PerPoint
    tanks: PerPoint
    nozzles: PerPoint

    @property
    def total(self) -> PerPoint:
        return self.tubes + self.tanks + self.nozzles


@dataclass(frozen=True, eq=False)
class TubeFlows(Batched):
    """The non-uniform distribution of a coolant over the strips of its core's `CoolantSplit`."""

    signed_relative: Array  # each strip's flow per width, divided by the mean of its pass; negative for reverse flow
    is_converged: Mask  # whether the flow network of tanks and tubes has converged
    dp: CoolantDpParts | None  # None if the tubes' pressure drop is unknown

    @property
    def relative(self) -> Array:
        """The relative flows with reverse flow set to zero, so that such a point can be rated until it is rejected."""
        return np.maximum(self.signed_relative, 0)


@dataclass(frozen=True)
class LimitCheck(Batched):
    """The coolant's inlet temperature against its limit."""

    temperature: PerPoint  # the limit, in K
    margin: PerPoint  # the limit less the inlet temperature, in K; an upper bound where the figures are stopped
    limiting_ambient: PerPoint  # the air temperature at which the margin is zero, in K; NaN if there is none
    is_stopped: Mask | PerPoint  # whether the figures stop at the boiling point, or at the end of the fluid's data

    @property
    def stopped(self) -> Mask:
        """`is_stopped` as a truth value, which it no longer is in a point that was taken from a batch."""
        return np.asarray(self.is_stopped, bool)

    @property
    def passed(self) -> Mask:
        return (self.margin >= 0) & ~self.stopped


@dataclass(frozen=True, kw_only=True)
class Performance(Batched):
    """The overall results of a core. Outlet temperatures are mixed means."""

    duty: PerPoint  # in W; positive if the air is heated
    air_flow: PerPoint  # in kg/s, less any reverse flow
    forward_flow: PerPoint  # all air that enters the inlet face, in kg/s; `air_capacity` is based on it
    air_inlet: PerPoint  # temperature, in K
    air_outlet: PerPoint
    air_dp: PerPoint  # pressure drop, in Pa
    coolant_flow: PerPoint
    coolant_inlet: PerPoint
    coolant_outlet: PerPoint
    coolant_dp: PerPoint | None  # pressure drop, in Pa; None if the core has no data for it
    air_capacity: PerPoint  # capacity rate, in W/K
    coolant_capacity: PerPoint
    effectiveness: PerPoint
    ua: PerPoint  # in W/K
    tubes: TubeFlows | None = None  # only if the coolant is distributed non-uniformly
    joule_thomson_cooling: PerPoint = 0.0  # the Joule–Thomson cooling of the coolant by its pressure drop, in K
    fin_conduction_loss: PerPoint = 0.0  # the approximate fraction of the duty lost by fin conduction between passes
    limit: LimitCheck | None = None  # only in the final rating of a core with a `coolant.limit`
    detail: Any = None  # results that only the core's own kind of exchanger reads

    def with_backflow(self, air: Stream, face: FaceResult) -> "Performance":
        """Return the results corrected for the distribution of the air over this face.

        The effectiveness allows for non-uniform inlet temperatures. With reverse flow, `air_flow` becomes the net flow,
        and `air_outlet` the mixed temperature of the air that leaves the outlet face.
        """
        total = replace(self, effectiveness=self._effectiveness_on(face))
        flows = face.inflow.flows
        has_backflow: Mask = flows.min(axis=FACE) < 0
        if not has_backflow.any():
            return total
        outlet = air.fluid.mixed(np.maximum(flows, 0), face.air_outlet, FACE)
        air_outlet = np.asarray(np.where(has_backflow, outlet, self.air_outlet))
        return replace(total, air_flow=face.inflow.net_flow, air_outlet=air_outlet[()])

    def _effectiveness_on(self, face: FaceResult) -> PerPoint:
        """Return ε = duty/Q_max. For uniform inflow, Q_max = C_min·ΔT between the inlets.

        In general Q_max is the lesser of two limits. One is to heat all air that is colder than the entering coolant to
        the coolant's temperature. The other is to cool the coolant to the temperature of the coldest air. For a core
        that cools the air, the signs are reversed.
        """
        flows = face.inflow.flows
        entering = np.where(flows < 0, face.air_outlet, face.inflow.temperature)
        direction = np.where(self.duty < 0, -1.0, 1.0)
        differences = direction * (self.coolant_inlet - entering)
        flow_fractions = flows / np.maximum(flows, 0).sum(axis=FACE)

        mixed_difference = direction * (self.coolant_inlet - self.air_inlet)
        from_opposed_air = np.sum(np.maximum(flow_fractions, 0) * np.maximum(-differences, 0), axis=FACE)
        from_backflow = np.sum(np.maximum(-flow_fractions, 0) * np.maximum(differences, 0), axis=FACE)
        air_limit = self.air_capacity * (mixed_difference + from_opposed_air + from_backflow)

        largest_difference = np.max(np.where(flows != 0, differences, 0), axis=FACE)
        throttling_gain = np.maximum(-direction * self.joule_thomson_cooling, 0)
        coolant_limit = self.coolant_capacity * (largest_difference + throttling_gain)
        effectiveness = np.abs(self.duty) / np.maximum(np.minimum(air_limit, coolant_limit), TINY)
        return rounded_effectiveness(np.where(largest_difference > SAME_TEMPERATURE, effectiveness, self.effectiveness))

    def throttled(self, cooling: PerPoint) -> "Performance":
        """Return the results with the coolant's outlet temperature lowered by the Joule–Thomson `cooling`, in K."""
        return replace(self, coolant_outlet=self.coolant_outlet - cooling, joule_thomson_cooling=cooling)

    @property
    def min_capacity(self) -> PerPoint:
        """C_min, the lesser of the two capacity rates, in W/K."""
        return np.minimum(self.air_capacity, self.coolant_capacity)

    @property
    def capacity_ratio(self) -> PerPoint:
        """C_min/C_max."""
        return self.min_capacity / np.maximum(self.air_capacity, self.coolant_capacity)

    @property
    def ntu(self) -> PerPoint:
        """The number of transfer units, UA/C_min."""
        return self.ua / self.min_capacity

    @property
    def duty_scale(self) -> PerPoint:
        """The reference for relative errors in duty, in W: |duty|, but at least the duty of 1 K between the inlets.

        For a core without coolant flow, it is the duty that would warm the air by 1 K.
        """
        scale = np.maximum(np.abs(self.duty), self.min_capacity * np.maximum(self.effectiveness, 0.01))
        return np.where(self.coolant_capacity < NO_FLOW * self.air_capacity, self.air_capacity, scale)[()]

    @property
    def state(self) -> CoreState:
        """The mean operating conditions of this result."""
        return CoreState(
            air_flow=self.forward_flow,
            coolant_flow=self.coolant_flow,
            air_capacity=self.air_capacity,
            coolant_capacity=self.coolant_capacity,
            air_temperature=(self.air_inlet + self.air_outlet) / 2,
            coolant_temperature=(self.coolant_inlet + self.coolant_outlet + self.joule_thomson_cooling) / 2,
            air_inlet=self.air_inlet,
            coolant_inlet=self.coolant_inlet,
        )

    def coolant_stream(self, like: S) -> S:
        """Return the stream `like` with this result's coolant inlet temperature and flow.

        They differ from the case's if the duty is fixed, or if another core feeds this one.
        """
        return replace(like, temperature=self.coolant_inlet, mass_flow=self.coolant_flow)


@dataclass(frozen=True)
class PassResult(Batched):
    """One pass's duty in W, and the coolant's temperatures in its inlet and outlet tanks in K."""

    duty: PerPoint
    inlet: PerPoint
    outlet: PerPoint


@dataclass(frozen=True, eq=False)
class ResolvedPerformance(Batched):
    """A core's overall results together with their distribution over its face and its passes."""

    performance: Performance
    face: FaceResult
    coolant_range: tuple[PerPoint, PerPoint]  # the coolant's lowest and highest temperature in the core, in K
    passes: tuple[PassResult, ...] = ()
    restart: Any = None  # the solver's state, as a first guess for a similar rating
