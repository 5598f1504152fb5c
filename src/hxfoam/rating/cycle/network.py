"""The heat flows between the sources, the cores and the air at one instant, and the rates of change that they cause.

A circuit's heat capacity is lumped at its source's outlet, whose temperature is T:

    C_source·dT/dt = heat − Σ ṁ·c_p·(T_in − T_out)        over the circuit's cores

A core's heat capacity is at its mean temperature T_mean:

    C_core·dT_mean/dt = ṁ·c_p·(T_in − T_out) − Q

Along the tubes the coolant approaches the air's inlet temperature exponentially, as it does in a steady state. With the
conductance K to that air, N = K/(ṁ·c_p) and e = 1 − exp(−N):

    Q = K·(T_mean − T_air) + e·ṁ·c_p·s        T_out = T_air + (T_mean − T_air)·N/(exp(N) − 1) − e·s

The shift s makes Q equal to the duty of the elements model, so every steady state is that model's. A core with no flow
cools towards its air, and a core with no heat capacity is always in its steady state.

Everything here is plain arithmetic on one instant, since the integrator calls it many thousands of times.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from scipy.optimize import brentq

from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.circuit import Circuit, CircuitPoint
from hxfoam.model.fan_switch import FanSwitch
from hxfoam.model.heat_capacity import heat_capacity_of
from hxfoam.model.stream import RefrigerantStream
from hxfoam.rating.cycle.schedule import Schedule

LEAST_CONDUCTANCE = 1e-9  # in W/K; it keeps N finite with no flow of air or of coolant
LARGEST_EXPONENT = 500.0
BOILING_TOLERANCE = 1e-6  # a source within this of its highest temperature, in K, is held there


class CoreResponse(NamedTuple):
    """What one rating says of a core, in SI units. A refrigerant's core is described by the rated figures alone."""

    conductance: float  # K
    shift: float  # s
    air_inlet: float
    air_flow: float
    air_specific_heat: float
    open_flow: float  # the coolant's mass flow, divided by the thermostat's opening
    specific_heat: float
    throttling: float  # the Joule–Thomson cooling of the coolant
    rated_duty: float
    rated_inlet: float
    rated_outlet: float


class SourceResponse(NamedTuple):
    """What one rating says of a circuit's source, in SI units."""

    stated_temperature: float  # it applies if the source has no stated heat
    mass_flow: float
    specific_heat: float
    lowest: float  # the range of temperature in which its coolant can be rated
    highest: float


class CoreFlows(NamedTuple):
    """A core at one instant, in SI units."""

    inlet: float
    outlet: float
    mean: float  # T_mean
    duty: float  # the heat to the air
    supplied: float  # the heat that the coolant gives up
    mass_flow: float
    air_inlet: float
    air_outlet: float
    air_flow: float


class SourceFlows(NamedTuple):
    """A circuit's source at one instant, in SI units."""

    outlet: float
    inlet: float
    heat: float  # as stated, or else what keeps its stated temperature
    rejected: float  # the heat that the coolant gives up in the cores
    vented: float  # the heat that finds no way out while the coolant is held at its highest temperature
    opening: float
    mass_flow: float


class Instant(NamedTuple):
    """All sources and cores at one instant, in the order of `Network.circuits` and of the case's cores."""

    sources: list[SourceFlows]
    cores: list[CoreFlows]


@dataclass(frozen=True, eq=False)
class Network:
    """The circuits of a case, and what stores heat in them.

    The *state* is the temperature of each store in K: first the sources' outlets, and then the cores' means. The
    *responses* are the fields of each source's `SourceResponse` and then of each `CoreResponse`, in one list.
    """

    case: Case
    circuits: tuple[Circuit, ...]  # each single-phase core is in one of them, if only by itself
    heat_columns: dict[int, int]  # as in `Schedule`
    source_stores: dict[int, int]  # a source's place in the state, by its circuit's number
    core_stores: dict[int, int]  # a core's place in the state, by its index
    capacities: tuple[float, ...]  # of the stores, in J/K

    @classmethod
    def of(cls, case: Case, schedule: Schedule) -> "Network":
        alone = (
            Circuit(None, ((index,),), CircuitPoint(core.coolant, None))
            for index, core in enumerate(case.cores)
            if case.circuit_of(index) is None
        )
        circuits = tuple(
            circuit
            for circuit in (*case.all_circuits, *alone)
            if not isinstance(circuit.stated.coolant, RefrigerantStream)
        )
        heated = ((number, circuit) for number, circuit in enumerate(circuits) if circuit.stated.heat is not None)
        of_sources = {number: circuit.heat_capacity for number, circuit in heated if circuit.heat_capacity}
        members = sorted(index for circuit in circuits for index in circuit.members)
        of_cores = {index: value for index in members if (value := heat_capacity_of(case.cores[index]).value)}
        return cls(
            case,
            circuits,
            schedule.heat_columns,
            {number: place for place, number in enumerate(of_sources)},
            {index: place for place, index in enumerate(of_cores, len(of_sources))},
            (*of_sources.values(), *of_cores.values()),
        )

    def without_stores(self) -> "Network":
        """Return the network with no heat capacity, whose every instant is a steady state."""
        return replace(self, source_stores={}, core_stores={}, capacities=())

    @cached_property
    def circuit_numbers(self) -> dict[int, int]:
        """The number of each single-phase core's circuit, by the core's index."""
        return {index: number for number, circuit in enumerate(self.circuits) for index in circuit.members}

    @property
    def store_cores(self) -> list[int]:
        """For each store, the index of its core, or of the first core of its source's circuit."""
        return [*(self.circuits[number].first for number in self.source_stores), *self.core_stores]

    def state_of(self, instant: Instant) -> list[float]:
        """Return the temperatures of the stores at an instant."""
        sources = [instant.sources[number].outlet for number in self.source_stores]
        return sources + [instant.cores[index].mean for index in self.core_stores]

    def sensed(self, switch: FanSwitch, instant: Instant) -> float:
        """Return the temperature on which a fan switches, in K."""
        return instant.cores[switch.core].inlet

    def unpacked(self, responses: Sequence[float]) -> tuple[list[SourceResponse], list[CoreResponse]]:
        """Split the list of responses into those of the sources and those of the cores."""
        per_source, per_core = len(SourceResponse._fields), len(CoreResponse._fields)
        end = per_source * len(self.circuits)
        return (
            [SourceResponse(*responses[at : at + per_source]) for at in range(0, end, per_source)],
            [CoreResponse(*responses[at : at + per_core]) for at in range(end, len(responses), per_core)],
        )

    def instant(self, responses: Sequence[float], values: Sequence[float], state: Sequence[float]) -> Instant:
        """Return the heat flows for these responses, these values of the trace's columns and this state."""
        of_sources, of_cores = self.unpacked(responses)
        means = {index: state[place] for index, place in self.core_stores.items()}
        cores: dict[int, CoreFlows] = {}
        sources = []
        for number, (circuit, response) in enumerate(zip(self.circuits, of_sources, strict=True)):
            column = self.heat_columns.get(circuit.first)
            stated = circuit.stated.heat
            heat = None if stated is None else float(stated if column is None else values[column])
            loop = _Loop(circuit, response, of_cores, means, heat)
            source, members = loop.flows(state[self.source_stores[number]] if number in self.source_stores else None)
            sources.append(source)
            cores |= members
        return Instant(sources, [cores.get(index) or _as_rated(one) for index, one in enumerate(of_cores)])

    def rates(self, instant: Instant) -> list[float]:
        """Return the rate of change of each store's temperature, in K/s."""
        sources = (instant.sources[number] for number in self.source_stores)
        cores = (instant.cores[index] for index in self.core_stores)
        gains = [one.heat - one.rejected - one.vented for one in sources] + [one.supplied - one.duty for one in cores]
        return [gain / capacity for gain, capacity in zip(gains, self.capacities, strict=True)]

    def fastest_rate(self, responses: Sequence[float]) -> float:
        """Estimate the inverse of the shortest time constant, in 1/s."""
        _, cores = self.unpacked(responses)
        conductances = [one.conductance + one.open_flow * one.specific_heat for one in cores]
        of_stores = [sum(conductances[i] for i in self.circuits[number].stages[0]) for number in self.source_stores]
        of_stores += [conductances[index] for index in self.core_stores]
        return max((own / capacity for own, capacity in zip(of_stores, self.capacities, strict=True)), default=0.0)


class _Loop(NamedTuple):
    """One circuit at one instant."""

    circuit: Circuit
    source: SourceResponse
    cores: Sequence[CoreResponse]
    means: dict[int, float]  # the temperatures of the cores that store heat
    heat: float | None

    def flows(self, stored_temperature: float | None) -> tuple[SourceFlows, dict[int, CoreFlows]]:
        """Return the source and the cores. `stored_temperature` is that of a source which stores heat."""
        source = self.source
        if self.heat is None:
            outlet = source.stated_temperature
        else:
            outlet = min(self._balanced() if stored_temperature is None else stored_temperature, source.highest)
        cores = self._cores_at(outlet)
        rejected = sum(cores[index].supplied for index in self.circuit.in_loop)
        heat = rejected if self.heat is None else self.heat
        vented = max(heat - rejected, 0.0) if outlet >= source.highest - BOILING_TOLERANCE else 0.0
        flow = max(source.mass_flow, sum(cores[index].mass_flow for index in self.circuit.stages[0]))
        inlet = outlet - rejected / max(flow * source.specific_heat, LEAST_CONDUCTANCE)
        return SourceFlows(outlet, inlet, heat, rejected, vented, self._opening(outlet), flow), cores

    def _opening(self, temperature: float) -> float:
        valve = self.circuit.thermostat
        return min(max((temperature - valve.opens) / (valve.full - valve.opens), 0.0), 1.0) if valve else 1.0

    def _cores_at(self, source_outlet: float) -> dict[int, CoreFlows]:
        opening = self._opening(source_outlet)
        cores: dict[int, CoreFlows] = {}
        for index, upstream in self.circuit.upstream.items():
            inlet = source_outlet
            if upstream:
                rates = [
                    max(self.cores[i].open_flow * self.cores[i].specific_heat, LEAST_CONDUCTANCE) for i in upstream
                ]
                inlet = sum(rate * cores[i].outlet for rate, i in zip(rates, upstream, strict=True)) / sum(rates)
            cores[index] = _core_flows(self.cores[index], inlet, opening, self.means.get(index))
        return cores

    def _excess(self, source_outlet: float) -> float:
        cores = self._cores_at(source_outlet)
        return sum(cores[index].supplied for index in self.circuit.in_loop) - need(self.heat)

    def _balanced(self) -> float:
        """Return the outlet temperature of a source that stores no heat: that at which the cores take all of it."""
        valve = self.circuit.thermostat
        start = valve.full if valve else self.cores[self.circuit.first].air_inlet
        excess = self._excess(start)
        if valve and excess > 0:
            if need(self.heat) < 0:
                return -math.inf  # no coolant passes the cores, so nothing makes up for the heat that is taken
            if self._excess(valve.opens) >= 0:
                return valve.opens
            return float(brentq(self._excess, valve.opens, valve.full, xtol=1e-9))
        slope = self._excess(start + 1) - excess  # at a fixed opening, the excess is linear in the temperature
        return start - excess / max(slope, LEAST_CONDUCTANCE)


def _core_flows(core: CoreResponse, inlet: float, opening: float, mean: float | None) -> CoreFlows:
    """Return a core's flows by the formulas at the top. `mean` is its temperature if it stores heat."""
    mass_flow = max(core.open_flow, 0.0) * opening
    capacity_rate = mass_flow * core.specific_heat
    conductance = max(core.conductance, LEAST_CONDUCTANCE)
    ntu = conductance / max(capacity_rate, LEAST_CONDUCTANCE**2)
    effectiveness = -math.expm1(-ntu)
    excess = (inlet - core.air_inlet) * effectiveness / ntu if mean is None else mean - core.air_inlet
    duty = conductance * excess + effectiveness * capacity_rate * core.shift
    outlet = core.air_inlet + excess * ntu / math.expm1(min(ntu, LARGEST_EXPONENT)) - effectiveness * core.shift
    return CoreFlows(
        inlet,
        outlet - core.throttling,
        core.air_inlet + excess,
        duty,
        capacity_rate * (inlet - outlet),
        mass_flow,
        *_air_side(core, duty, conductance),
    )


def _as_rated(core: CoreResponse) -> CoreFlows:
    duty = core.rated_duty
    mean = (core.rated_inlet + core.rated_outlet) / 2
    return CoreFlows(core.rated_inlet, core.rated_outlet, mean, duty, duty, core.open_flow, *_air_side(core, duty, 0.0))


def _air_side(core: CoreResponse, duty: float, conductance: float) -> tuple[float, float, float]:
    """Return the air's inlet and outlet temperatures, and its mass flow. Its capacity rate is never below K."""
    capacity_rate = max(core.air_flow * core.air_specific_heat, conductance, LEAST_CONDUCTANCE)
    return core.air_inlet, core.air_inlet + duty / capacity_rate, core.air_flow
