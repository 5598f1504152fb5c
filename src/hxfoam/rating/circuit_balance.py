"""The coolant inlets that a circuit gives its cores, from the cores' responses.

A core's *response* predicts its duty for another coolant inlet, from one rating on its present air:

    Q = s(ṁ)·(T_in − T_air)

The slope s is ε·C_min. It follows the flow ṁ by the core's conductance and its ε-NTU relation, and T_air is the
temperature that reproduces the rating. The source's outlet temperature is the one at which the duties add up to its
heat. Rating and balancing in turn converge to the circuit's steady state, in whichever model the cores are rated.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.performance import Performance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.circuit import Circuit, CircuitPoint, Thermostat
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, floats, solve_increasing
from hxfoam.physics.points import PerPoint
from hxfoam.rating.hydraulics import CircuitFlows, circuit_flows, with_coolant_flow
from hxfoam.rating.temperature_limits import temperature_limits

# The search for a thermostat's opening ends when the duties are within this fraction of the heat.
HEAT_TOLERANCE = 1e-4
# Newton's method takes over where it changes the opening by less than this fraction.
NEAR = 0.25
# It finds its slope over this fraction of the thermostat's range.
NUDGE = 1e-5


@dataclass(frozen=True, eq=False)
class Response:
    """How a core's duty and outlet temperature answer to its coolant's inlet temperature and flow."""

    exchanger: Exchanger
    rated: Performance
    secant: PerPoint = 0.0  # dQ/dT_in in W/K from two ratings on the same air; it is used where it is positive

    @cached_property
    def slope(self) -> PerPoint:
        """dQ/dT_in at the rated flow, in W/K.

        ε is taken as at least NTU/(1 + NTU), because the result's own ε is a poor measure of the slope where part of
        the air is warmer than the coolant and part is colder.
        """
        rated = self.rated
        effectiveness = np.maximum(rated.effectiveness, rated.ntu / (1 + rated.ntu))
        slope = np.where(self.secant > 0, self.secant, effectiveness * rated.min_capacity)
        return np.maximum(slope, 1e-9 * rated.min_capacity)

    def at_flow(self, flow: PerPoint | None) -> "LinearCore":
        """Return the response at another coolant flow in kg/s, or at the rated one for None."""
        rated = self.rated
        if flow is None:
            return LinearCore(rated.coolant_inlet, rated.coolant_outlet, rated.duty, self.slope, rated.coolant_capacity)
        capacity = rated.coolant_capacity * flow / rated.coolant_flow
        slope = np.minimum(self.slope * self._transfer(flow) / self._rated_transfer, capacity)
        duty = rated.duty * slope / self.slope
        outlet = rated.coolant_outlet + rated.duty / rated.coolant_capacity - duty / capacity
        return LinearCore(rated.coolant_inlet, outlet, duty, slope, capacity)

    @cached_property
    def _rated_transfer(self) -> PerPoint:
        return self._transfer(self.rated.coolant_flow)

    def _transfer(self, flow: PerPoint) -> PerPoint:
        """Return the analytic model's ε·C_min at this coolant flow and the rated temperatures, in W/K."""
        state = with_coolant_flow(self.rated.state, flow)
        ua = self.exchanger.characteristic.conductance(state.air_flow, state)
        capacities = state.air_capacity, state.coolant_capacity
        return self.exchanger.core.arrangement.effectiveness(ua, *capacities) * np.minimum(*capacities)


@dataclass(frozen=True, eq=False)
class LinearCore:
    """A core at one coolant flow, whose duty is linear in the inlet temperature. Units are K, W and W/K."""

    inlet: PerPoint
    outlet: PerPoint
    duty: PerPoint
    slope: PerPoint
    capacity: PerPoint

    def duty_at(self, inlet: PerPoint) -> PerPoint:
        return self.duty + self.slope * (inlet - self.inlet)

    def outlet_at(self, inlet: PerPoint) -> PerPoint:
        return self.outlet + (1 - self.slope / self.capacity) * (inlet - self.inlet)


@dataclass(frozen=True, eq=False)
class Supply:
    """What leaves a circuit's heat source."""

    coolant: Stream
    flows: CircuitFlows | None  # None if the circuit has fixed flows

    def flow_of(self, index: int) -> PerPoint | None:
        return self.flows.rated_flow(index) if self.flows else None


@dataclass(frozen=True, eq=False)
class CircuitBalance:
    """A circuit at a batch of operating points, with the responses of those of its cores that have been rated."""

    case: Case
    circuit: Circuit
    point: OperatingPoint
    exchangers: Sequence[Exchanger]
    responses: Mapping[int, Response]
    _last_flows: list[CircuitFlows] = field(default_factory=list)  # the guess for the next hydraulic solution

    @classmethod
    def of(
        cls,
        case: Case,
        circuit: Circuit,
        point: OperatingPoint,
        exchangers: Sequence[Exchanger],
        results: Sequence[Performance] | Mapping[int, Performance],
    ) -> "CircuitBalance":
        """Return the balance for these results of the case's cores, by index."""
        responses = {index: Response(exchangers[index], results[index]) for index in circuit.members}
        return cls(case, circuit, point, exchangers, responses)

    @cached_property
    def conditions(self) -> CircuitPoint:
        return self.point.conditions_of(self.case, self.circuit)

    def supply(self) -> Supply:
        """Return the supply at which the cores reject the source's heat, within the coolant's range of temperature."""
        return self.supply_at(self.source_temperature())

    def source_temperature(self) -> PerPoint:
        """Return the temperature of that supply in K. It is the first guess until all cores have been rated."""
        coolant = self.conditions.coolant
        heat = self.conditions.heat
        if heat is None or any(index not in self.responses for index in self.circuit.in_loop):
            return coolant.temperature
        last = self.responses[self.circuit.first].rated.coolant_inlet
        thermostat = self.circuit.thermostat
        wanted = self._regulated(thermostat, last, heat) if thermostat else last + self.shortfall_at(last)
        return np.clip(wanted, *temperature_limits(coolant.fluid))

    def _regulated(self, thermostat: Thermostat, last: PerPoint, heat: PerPoint) -> PerPoint:
        """Return the source's temperature under a thermostat, by a step of Newton's method from the `last` one.

        Where that step would change the opening much, the opening is searched for instead.
        """

        def rejected_at(temperature: PerPoint) -> Array:
            return floats(self._rejected(self.supply_at(temperature))[0])

        rejected = rejected_at(last)
        nudge = NUDGE * (thermostat.full - thermostat.opens)
        slope = (rejected_at(last + nudge) - rejected) / nudge
        stepped = last + (heat - rejected) / np.where(slope > 0, slope, np.nan)
        before = thermostat.opening(last)
        is_near = np.abs(thermostat.opening(stepped) - before) <= NEAR * before
        is_near &= (stepped >= thermostat.full) == (last >= thermostat.full)
        if is_near.all():
            return stepped

        opening = solve_increasing(lambda trial: rejected_at(thermostat.temperature(trial)), heat, 0, 1, HEAT_TOLERANCE)
        in_range = thermostat.temperature(opening)
        shortfall = self.shortfall_at(in_range)
        is_outside = np.where(shortfall > 0, opening >= 1, opening <= 0)
        return np.where(is_near, stepped, in_range + np.where(is_outside, shortfall, 0.0))

    def shortfall_at(self, temperature: PerPoint) -> PerPoint:
        """Return by how many K the source's outlet must exceed this temperature, with the flows as they are at it."""
        rejected, slope = self._rejected(self.supply_at(temperature))
        return (need(self.conditions.heat) - rejected) / slope

    def supply_at(self, temperature: PerPoint) -> Supply:
        """Return the supply with the source's outlet at this temperature, in K."""
        coolant = self.conditions.coolant.at(temperature)
        if self.circuit.has_fixed_flows:
            return Supply(coolant, None)
        states = {index: self.responses[index].rated.state for index in self.circuit.in_loop if index in self.responses}
        guess = self._last_flows.pop() if self._last_flows else None
        self._last_flows.append(
            circuit_flows(self.circuit, self.conditions, self.exchangers, temperature, states, guess)
        )
        return Supply(coolant, self._last_flows[0])

    def coolants(self, supply: Supply) -> Iterator[tuple[int, Stream]]:
        """Yield each core's index and its coolant's inlet, in the coolant's order."""
        fluid = supply.coolant.fluid
        entering: dict[int, Stream] = {}
        mixed: dict[tuple[int, ...], PerPoint] = {(): supply.coolant.temperature}

        def outlet_of(index: int) -> PerPoint:
            inlet = entering[index].temperature
            response = self.responses.get(index)
            return response.at_flow(supply.flow_of(index)).outlet_at(inlet) if response else inlet

        for index, upstream in self.circuit.upstream.items():
            if len(upstream) == 1:
                mixed[upstream] = outlet_of(upstream[0])
            elif upstream not in mixed:
                flows = floats([entering[one].mass_flow for one in upstream])
                mixed[upstream] = fluid.mixed(flows, floats([outlet_of(one) for one in upstream]), axis=0)
            own = self.point.coolants[index]
            if index in self.circuit.fed:
                entering[index] = own.fed(mixed[upstream], entering[upstream[0]].mass_flow)
            else:
                flow = supply.flows.rated_flow(index) if supply.flows else supply.coolant.mass_flow
                entering[index] = replace(own, temperature=mixed[upstream], mass_flow=flow)
            yield index, entering[index]

    def _rejected(self, supply: Supply) -> tuple[PerPoint, PerPoint]:
        """Return the sum of the duties in W, and its derivative by the source's temperature at these flows in W/K."""
        temperature = supply.coolant.temperature
        sensitivity: PerPoint = 1.0  # of `temperature` to the source's
        duty: PerPoint = 0.0
        slope: PerPoint = 0.0
        for stage in self.circuit.stages:
            cores = [self.responses[index].at_flow(supply.flow_of(index)) for index in stage]
            duty = duty + sum(core.duty_at(temperature) for core in cores)
            stage_slope = sum(core.slope for core in cores)
            slope = slope + sensitivity * stage_slope
            if stage is self.circuit.stages[-1]:
                break
            capacity = sum(core.capacity for core in cores)
            sensitivity = sensitivity * (1 - stage_slope / capacity)
            outlets = floats([core.outlet_at(temperature) for core in cores])
            flows = floats([supply.flows.rated_flow(index) for index in stage]) if supply.flows else 1 + 0 * outlets
            temperature = supply.coolant.fluid.mixed(flows, outlets, axis=0)
        return duty, slope
