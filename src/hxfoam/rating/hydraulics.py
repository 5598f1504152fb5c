"""The coolant's flows in a circuit, at given temperatures.

The pump drives the flow ṁ through the lines, and then through two branches in parallel: the cores and the bypass. Each
port of the thermostat passes its own opening's fraction of what its branch would pass when fully open, at the same Δp:

    ṁ = θ·x + (1 − θ)·y        Δp_cores(x) = Δp_bypass(y) = Δp_pump(ṁ) − Δp_lines(ṁ)

θ is the opening, and θ·x goes through the cores. With a stated flow, or a bypass of unknown resistance, x = y = ṁ.
Cores in parallel have the same Δp. The network is solved by Newton's method: linearised, it reduces in closed form.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.performance import CoreState
from hxfoam.keys import need
from hxfoam.model.circuit import Circuit, CircuitPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import TINY, Array, floats
from hxfoam.physics.points import Batched, PerPoint

# The models divide by the coolant's flow. So a core without flow is rated with this fraction of the circuit's.
TRACE = 1e-12
# Cores in parallel divide a smaller fraction of the flow than this in the same ratio as they divide this one.
LEAST_DIVIDED = 1e-3
# Newton's method ends with a relative step below this. The remaining error is about its square.
LAST_STEP = 1e-5
UNDAMPED_STEPS = 20
MOST_STEPS = 200
LONGEST_STEP = 4.0  # the factor by which a flow may change in one step
DIFFERENCE = 1e-6  # the relative change of a flow by which a slope is found


@dataclass(frozen=True, eq=False)
class CircuitFlows(Batched):
    """The mass flows of a circuit, in kg/s."""

    total: PerPoint  # through the heat source
    through_cores: PerPoint  # the rest takes the bypass
    cores: dict[int, PerPoint]  # by the core's index
    opening: PerPoint  # of the thermostat; 1 without one
    pump_rise: PerPoint  # in Pa; NaN without a pump
    trace: PerPoint  # the flow with which a core that has none is rated
    restart: "_OpenFlows | None" = None

    def rated_flow(self, index: int) -> PerPoint:
        """Return the flow with which to rate a core. It is never quite zero."""
        return np.maximum(self.cores[index], self.trace)


@dataclass(frozen=True, eq=False)
class _OpenFlows(Batched):
    """The unknowns of a circuit with a pump: the flows of the fully open branches, in kg/s."""

    cores: dict[int, Array]
    bypass: Array


@dataclass(frozen=True)
class _Linear:
    """A linearised pressure drop, Δp = intercept + slope·ṁ."""

    intercept: PerPoint
    slope: PerPoint

    @classmethod
    def tangent(cls, flow: PerPoint, dp: PerPoint, slope: PerPoint) -> "_Linear":
        return cls(dp - slope * flow, slope)

    @classmethod
    def in_series(cls, parts: Sequence["_Linear"]) -> "_Linear":
        return cls(sum(part.intercept for part in parts), sum(part.slope for part in parts))

    @classmethod
    def in_parallel(cls, parts: Sequence["_Linear"], openings: Sequence[PerPoint] | None = None) -> "_Linear":
        pairs = list(zip(parts, openings or [1.0] * len(parts), strict=True))
        slope = 1 / sum(opening / part.slope for part, opening in pairs)
        return cls(slope * sum(opening * part.intercept / part.slope for part, opening in pairs), slope)

    def dp(self, flow: PerPoint) -> PerPoint:
        return self.intercept + self.slope * flow

    def flow(self, dp: PerPoint) -> PerPoint:
        return (dp - self.intercept) / self.slope


def circuit_flows(
    circuit: Circuit,
    conditions: CircuitPoint,
    exchangers: Sequence[Exchanger],
    source_temperature: PerPoint,
    states: Mapping[int, CoreState] | None = None,
    guess: CircuitFlows | None = None,
) -> CircuitFlows:
    """Return the flows with the coolant leaving the heat source at this temperature, in K.

    A volume flow is taken at that temperature. The cores' `states`, by index, give the temperatures on which their Δp
    depends; a core without one is at the source's. `guess` is a similar result, which saves steps.
    """
    coolant = conditions.coolant.at(source_temperature)
    ones = np.ones(np.broadcast(coolant.temperature, coolant.mass_flow, conditions.pump_speed).shape)
    opening = circuit.thermostat.opening(source_temperature) * ones if circuit.thermostat else ones
    network = _Network(circuit, exchangers, replace(coolant, mass_flow=coolant.mass_flow * ones), states or {})
    total = fully_open = floats(network.coolant.mass_flow)
    rise = np.nan * ones
    restart = None
    is_running = ones
    if circuit.pump:
        is_running = ones * (conditions.pump_speed > 0)
        speed = np.where(is_running, conditions.pump_speed, 1.0)
        restart = network.pumped(opening, speed, guess.restart if guess else None)
        fully_open = floats(sum(restart.cores[index] for index in circuit.stages[0]))
        total = opening * fully_open + (1 - opening) * restart.bypass
        rise = circuit.pump.rise(total / network.density, network.density, speed) * is_running
    through_cores = opening * fully_open * is_running
    start = restart.cores if restart else network.divided_equally(total)
    fractions = network.fractions(np.maximum(opening, LEAST_DIVIDED) * fully_open, start)
    cores: dict[int, PerPoint] = {index: fraction * through_cores for index, fraction in fractions.items()}
    trace = TRACE * conditions.coolant.mass_flow
    return CircuitFlows(total * is_running, through_cores, cores, opening, rise, trace, restart)


def isothermal_state(coolant: Stream) -> CoreState:
    """Return the state of a core that transfers no heat, which suffices for its coolant's pressure drop."""
    temperature = coolant.temperature * np.ones(np.shape(coolant.mass_flow))
    capacity = coolant.mass_flow * coolant.fluid.specific_heat(temperature)
    return CoreState(coolant.mass_flow, coolant.mass_flow, capacity, capacity, *[temperature] * 4)


@dataclass(frozen=True, eq=False)
class _Network:
    """A circuit's resistances at fixed temperatures."""

    circuit: Circuit
    exchangers: Sequence[Exchanger]
    coolant: Stream  # at the source's outlet
    states: Mapping[int, CoreState]
    density: Array = field(init=False)

    def __post_init__(self) -> None:
        vars(self)["density"] = self.coolant.fluid.density(self.coolant.temperature)

    def divided_equally(self, flow: Array) -> dict[int, Array]:
        return {index: flow / len(stage) for stage in self.circuit.stages for index in stage}

    def fractions(self, flow: Array, start: Mapping[int, Array]) -> dict[int, PerPoint]:
        """Return each core's fraction of this flow through the cores. `start` holds a guess of their ratios."""
        fractions: dict[int, PerPoint] = {}
        for stage in self.circuit.stages:
            flows = {index: start[index] * flow / sum(start[other] for other in stage) for index in stage}
            for step in range(MOST_STEPS if len(stage) > 1 and self._resists(stage) else 0):
                laws = {index: self._core_law(index, flows[index]) for index in stage}
                dp = _Linear.in_parallel(list(laws.values())).dp(flow)
                flows, has_converged = _stepped(flows, {index: law.flow(dp) for index, law in laws.items()}, step)
                if has_converged:
                    break
            fractions |= {index: own / sum(flows.values()) for index, own in flows.items()}
        return fractions

    def pumped(self, opening: Array, speed: Array, start: _OpenFlows | None) -> _OpenFlows:
        """Return the flows at which the pump's pressure rise equals the circuit's pressure drop."""
        guess = floats(self.coolant.mass_flow * speed)
        flows = start or _OpenFlows(self.divided_equally(guess), guess)
        for step in range(MOST_STEPS):
            wanted = self._linearised_solution(flows, opening, speed)
            cores, cores_converged = _stepped(flows.cores, wanted.cores, step)
            bypass, bypass_converged = _stepped({0: flows.bypass}, {0: wanted.bypass}, step)
            flows = _OpenFlows(cores, bypass[0])
            if cores_converged and bypass_converged:
                return flows
        raise BadValue("no flow was found at which its curve meets the circuit's Δp", "Check the curve and its units")

    def _linearised_solution(self, flows: _OpenFlows, opening: Array, speed: Array) -> _OpenFlows:
        """Return the flows that solve the network as it is linearised about these flows."""
        circuit = self.circuit
        resisting = [stage for stage in circuit.stages if self._resists(stage)]
        laws = {index: self._core_law(index, flows.cores[index]) for stage in resisting for index in stage}
        stages = {stage: _Linear.in_parallel([laws[index] for index in stage]) for stage in resisting}
        cores = both = _Linear.in_series(list(stages.values()))
        if circuit.bypass:
            bypass = _quadratic(circuit.bypass.coefficient(self.density), flows.bypass)
            both = _Linear.in_parallel([cores, bypass], [opening, 1 - opening])

        present = opening * sum(flows.cores[index] for index in circuit.stages[0]) + (1 - opening) * flows.bypass
        lines = _quadratic(circuit.lines.coefficient(self.density) if circuit.lines else 0.0, present)
        total = floats(_Linear.in_series([both, lines, self._pump_law(present, speed)]).flow(0.0))
        through_cores = through_bypass = total
        if circuit.bypass:
            through_cores, through_bypass = (floats(branch.flow(both.dp(total))) for branch in (cores, bypass))
        by_resistance = {
            index: floats(laws[index].flow(law.dp(through_cores))) for stage, law in stages.items() for index in stage
        }
        return _OpenFlows(self.divided_equally(through_cores) | by_resistance, through_bypass)

    def _resists(self, stage: tuple[int, ...]) -> bool:
        """Return whether the Δp of these cores in parallel is known. The reader allows for all of them, or none."""
        return self.exchangers[stage[0]].characteristic.coolant_dp_law is not None

    def _core_law(self, index: int, flow: Array) -> _Linear:
        characteristic = self.exchangers[index].characteristic
        state = self.states.get(index) or isothermal_state(self.coolant)

        def dp_at(flow: Array) -> PerPoint:
            return need(characteristic.coolant_flow(with_coolant_flow(state, flow), self.coolant.pressure)[1])

        dp = dp_at(flow)
        slope = (dp_at(flow * (1 + DIFFERENCE)) - dp) / (flow * DIFFERENCE)
        # A Δp that grows more slowly than the flow, as a poor fit may, would send Newton's method astray.
        return _Linear.tangent(flow, dp, np.maximum(slope, dp / flow / 2 + TINY))

    def _pump_law(self, flow: Array, speed: Array) -> _Linear:
        """Return the pump as a negative pressure drop. Where its curve rises with the flow, it counts as level."""
        flows = floats([flow, flow * (1 + DIFFERENCE)])
        rise, further = need(self.circuit.pump).rise(flows / self.density, self.density, speed)
        return _Linear.tangent(flow, -rise, np.maximum((rise - further) / (flow * DIFFERENCE), 0))


def with_coolant_flow(state: CoreState, flow: PerPoint) -> CoreState:
    """Return a core's state with another coolant flow in kg/s, at the same temperatures."""
    return replace(state, coolant_flow=flow, coolant_capacity=state.coolant_capacity * flow / state.coolant_flow)


def _quadratic(coefficient: PerPoint, flow: PerPoint) -> _Linear:
    return _Linear.tangent(flow, coefficient * flow**2, 2 * coefficient * flow)


def _stepped(flows: Mapping[int, Array], wanted: Mapping[int, PerPoint], step: int) -> tuple[dict[int, Array], bool]:
    """Return the flows after one step towards those `wanted`, and whether that step was the last one needed."""
    ratios = {key: np.clip(wanted[key] / flow, 1 / LONGEST_STEP, LONGEST_STEP) for key, flow in flows.items()}
    has_converged = not any(np.any(np.abs(ratio - 1) > LAST_STEP) for ratio in ratios.values())
    relaxation = 1.0 if step < UNDAMPED_STEPS else 0.25
    return {key: flow * (1 + relaxation * (ratios[key] - 1)) for key, flow in flows.items()}, has_converged
