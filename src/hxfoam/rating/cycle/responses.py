"""The cores' responses at moments of a cycle, from the elements model on the case's own air.

The circuits are cut open, and each core is rated with the coolant that gives it its present mean temperature in a
steady state. So the heat that a core releases from its store reaches the cores downstream. That coolant depends on the
responses in turn, so the two are iterated, in batches.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hxfoam.errors import BadValue, bad_input
from hxfoam.exchangers.performance import Performance
from hxfoam.model.circuit import Circuit, CircuitPoint
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Ints, Mask, floats
from hxfoam.physics.points import PerPoint, stack, take
from hxfoam.rating.cycle.network import LEAST_CONDUCTANCE, CoreFlows, CoreResponse, Network, SourceResponse
from hxfoam.rating.cycle.schedule import FansOn, Schedule
from hxfoam.rating.cycle.table import LEAST_OPENING
from hxfoam.rating.hydraulics import circuit_flows
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.rating.stack import StackState, analytic, elements
from hxfoam.rating.system import System
from hxfoam.rating.temperature_limits import temperature_limits

# A core is rated with at least this fraction of its greatest flow, so that its conductance is known when it has none.
LEAST_FLOW = 0.003
# A core is rated with coolant within this many K of the temperatures that are present in it.
FARTHEST_INLET = 20.0
# The iteration ends when the coolants change by less than this in K, and their flows by less than this fraction.
TEMPERATURE_TOLERANCE = 0.05
FLOW_TOLERANCE = 1e-3
MOST_ITERATIONS = 40
UNDAMPED_ITERATIONS = 10
# Once this fraction of a batch has converged, the rest goes on as a batch of its own.
DONE_FRACTION = 0.7
# The relative tolerance of the air's flow and the duties, and that for the first guess of the coolants.
AIR_TOLERANCE = 1e-4
ROUGH_TOLERANCE = 1e-2
FIRST_EXCESS = 40.0  # the first guess of a source's temperature above the air's, in K


class Moment(NamedTuple):
    """All that decides the heat flows at one time."""

    time: float
    values: list[float]  # of the trace's columns
    state: list[float]
    fans_on: FansOn


@dataclass(frozen=True, eq=False)
class RatedBatch:
    """The rating of some of the moments that were asked for."""

    moments: Ints  # their places among those moments
    rating: Rating  # of the case with its circuits cut open
    is_idle: dict[int, Mask]  # where a core has next to no coolant, and was rated with more; by its index


@dataclass(frozen=True, eq=False)
class _Supply:
    """The coolants with which a batch is rated."""

    coolants: tuple[Stream, ...]
    open_flows: dict[int, PerPoint]  # by the core's index, as in `CoreResponse`
    is_idle: dict[int, Mask]
    sources: Sequence[tuple[PerPoint, PerPoint]]  # each circuit's temperature and mass flow at its source's outlet


@dataclass(frozen=True, eq=False)
class Rater:
    """Rates a case's cores at moments of a cycle."""

    network: Network
    schedule: Schedule
    system: System  # of the case with its single-phase circuits cut open

    @classmethod
    def of(cls, network: Network, schedule: Schedule) -> "Rater":
        case = network.case
        cores = tuple(
            replace(core, fixed_duty=None, fed_by=None, coolant_limit=None)
            if index in network.circuit_numbers
            else core
            for index, core in enumerate(case.cores)
        )
        return cls(network, schedule, System.of(replace(case, cores=cores, circuits=(), warnings=())))

    def rate(self, moments: Sequence[Moment], guesses: Array | None = None) -> tuple[Array, list[RatedBatch]]:
        """Return the responses with the axes (moment, response), and the ratings. `guesses` are similar responses."""
        points = [self.schedule.point_at(floats(moment.values), moment.fans_on) for moment in moments]
        groups: dict[Hashable, list[int]] = {}
        for place, point in enumerate(points):
            groups.setdefault(point.batch_key, []).append(place)
        responses, batches = [], []
        waiting = [(np.array(places), None if guesses is None else guesses[places]) for places in groups.values()]
        while waiting:
            places, guess = waiting.pop()
            batch = _Batch(self, [moments[place] for place in places], stack([points[place] for place in places]))
            with np.errstate(all="ignore"):
                own, rating, supply, is_done = batch.solve(guess)
            responses.append(own[is_done])
            is_idle = {index: mask[is_done] for index, mask in supply.is_idle.items()}
            batches.append(RatedBatch(places[is_done], rating if is_done.all() else take(rating, is_done), is_idle))
            if not is_done.all():
                waiting.append((places[~is_done], own[~is_done]))
        order = np.argsort(np.concatenate([batch.moments for batch in batches]))
        return np.concatenate(responses)[order], batches


@dataclass(frozen=True, eq=False)
class _Batch:
    """Moments whose fluids are the same, so that they can be rated together."""

    rater: Rater
    moments: Sequence[Moment]
    points: OperatingPoint

    @cached_property
    def network(self) -> Network:
        return self.rater.network

    def solve(self, guesses: Array | None) -> tuple[Array, Rating, _Supply, Mask]:
        """Iterate between the coolants and the responses until most moments agree. The mask says which do."""
        supply = self._first_supply() if guesses is None else self._supply(guesses, None, None)
        system, starts = self.rater.system.refitted(self._point(supply))
        solved = starts.get(elements) or starts.get(analytic)
        for iteration in range(MOST_ITERATIONS):
            point = self._point(supply)
            is_rough = guesses is None and iteration == 0
            solved, path = system.solve(point, elements, solved, ROUGH_TOLERANCE if is_rough else AIR_TOLERANCE)
            responses = self._responses(solved, supply)
            wanted = self._supply(responses, solved, supply if iteration >= UNDAMPED_ITERATIONS else None)
            is_done = np.all(list(map(_is_same, wanted.coolants, supply.coolants)), axis=0)
            if not is_rough and is_done.mean() >= DONE_FRACTION:
                results = (solved.cores[index] for index in range(len(system.exchangers)))
                cores = (
                    CoreRating(exchanger, result.performance, result, 0.0)
                    for exchanger, result in zip(system.exchangers, results, strict=True)
                )
                paths = {"elements": path} if path else {}
                return responses, Rating(system.case, point, tuple(cores), paths), supply, is_done
            supply = wanted
        cause = "the coolants and the air do not converge to one operating point"
        raise bad_input(self.network.case.source.file, "", cause, "Give each circuit and core its heat_capacity")

    def _conditions(self, circuit: Circuit) -> CircuitPoint:
        return self.points.conditions_of(self.network.case, circuit)

    def _point(self, supply: _Supply) -> OperatingPoint:
        in_network = self.network.circuit_numbers
        duties = tuple(None if index in in_network else duty for index, duty in enumerate(self.points.fixed_duties))
        return replace(self.points, coolants=supply.coolants, fixed_duties=duties, circuits=())

    def _first_supply(self) -> _Supply:
        """Return a first guess, in which all cores of a circuit get coolant at the source's temperature."""
        outlets = []
        for number, circuit in enumerate(self.network.circuits):
            conditions = self._conditions(circuit)
            outlet = conditions.coolant.temperature
            if (place := self.network.source_stores.get(number)) is not None:
                outlet = floats([moment.state[place] for moment in self.moments])
            elif conditions.heat is not None:
                outlet = self.points.air.temperature + FIRST_EXCESS * np.sign(conditions.heat)
                outlet = np.maximum(outlet, circuit.thermostat.full) if circuit.thermostat else outlet
            outlets.append(np.clip(outlet, *temperature_limits(conditions.coolant.fluid)))
        supply = self._flows(outlets, None)
        coolants = list(supply.coolants)
        for index, number in self.network.circuit_numbers.items():
            coolants[index] = replace(coolants[index], temperature=outlets[number])
        return replace(supply, coolants=tuple(coolants))

    def _supply(self, responses: Array, solved: StackState | None, last: _Supply | None) -> _Supply:
        """Return the coolants that these responses ask for. With the `last` supply, the sources go only half way."""
        network = self.network
        rows = zip(responses.tolist(), self.moments, strict=True)
        instants = [network.instant(row, moment.values, moment.state) for row, moment in rows]
        outlets = []
        for number, circuit in enumerate(network.circuits):
            limits = temperature_limits(self._conditions(circuit).coolant.fluid)
            outlet = np.clip([instant.sources[number].outlet for instant in instants], *limits)
            outlets.append((outlet + last.sources[number][0]) / 2 if last else outlet)
        supply = self._flows(outlets, solved)
        coolants = list(supply.coolants)
        _, of_cores = network.unpacked(list(responses.T))
        for index in network.circuit_numbers:
            flows = CoreFlows(*floats([instant.cores[index] for instant in instants]).T)
            inlet = _equivalent_inlet(coolants[index], of_cores[index], flows)
            inlet = (inlet + last.coolants[index].temperature) / 2 if last else inlet
            coolants[index] = replace(coolants[index], temperature=inlet)
        return replace(supply, coolants=tuple(coolants))

    def _flows(self, outlets: Sequence[Array], solved: StackState | None) -> _Supply:
        """Return the supply with the circuits' flows at these temperatures of their sources."""
        case = self.network.case
        states = {index: result.performance.state for index, result in solved.cores.items()} if solved else None
        coolants = list(self.points.coolants)
        open_flows: dict[int, PerPoint] = {}
        is_idle = {}
        sources = []
        for circuit, outlet in zip(self.network.circuits, outlets, strict=True):
            conditions = self._conditions(circuit)
            valve = circuit.thermostat
            try:
                flows = opened = circuit_flows(circuit, conditions, self.rater.system.exchangers, outlet, states)
                if valve and np.any(flows.opening < LEAST_OPENING):
                    ajar = np.maximum(outlet, valve.temperature(LEAST_OPENING))
                    opened = circuit_flows(circuit, conditions, self.rater.system.exchangers, ajar, states, flows)
            except BadValue as error:
                raise error.at(case.source.file, f"circuits.{circuit.name}") from None
            sources.append((outlet, flows.total))
            for index, upstream in circuit.upstream.items():
                if index in circuit.fed:
                    open_flows[index] = coolants[index].fed(outlet, open_flows[upstream[0]]).mass_flow
                else:
                    open_flows[index] = opened.cores[index] / opened.opening
                rated_flow = np.maximum(
                    open_flows[index] * opened.opening, LEAST_FLOW * case.cores[index].coolant.mass_flow
                )
                is_idle[index] = np.asarray(rated_flow > 1.001 * open_flows[index] * flows.opening)
                coolants[index] = replace(coolants[index], mass_flow=rated_flow)
        return _Supply(tuple(coolants), open_flows, is_idle, sources)

    def _responses(self, solved: StackState, supply: _Supply) -> Array:
        columns: list[PerPoint] = []
        for circuit, (outlet, flow) in zip(self.network.circuits, supply.sources, strict=True):
            stated = self._conditions(circuit).coolant
            duty = sum(solved.cores[index].performance.duty for index in circuit.in_loop)
            through_cores = sum(supply.coolants[index].mass_flow for index in circuit.stages[0])
            inlet = stated.fluid.heated(outlet, -duty / np.maximum(flow, through_cores))
            specific_heat = stated.fluid.mean_specific_heat(inlet, outlet)
            columns += _fields(
                SourceResponse, stated.temperature, flow, specific_heat, *temperature_limits(stated.fluid)
            )
        for index, coolant in enumerate(supply.coolants):
            result = solved.cores[index].performance
            columns += _core_response(result, supply.open_flows.get(index), coolant.mass_flow)
        return floats(np.broadcast_arrays(*columns, self.points.air.temperature)[:-1]).T


def _fields(record: type[SourceResponse | CoreResponse], *columns: PerPoint) -> list[PerPoint]:
    assert len(columns) == len(record._fields)
    return list(columns)


def _core_response(result: Performance, open_flow: PerPoint | None, rated_flow: PerPoint) -> list[PerPoint]:
    """Return a core's `CoreResponse` as columns. `open_flow` is None for a refrigerant.

    K = C_air·(1 − exp(−UA/C_air)) is the conductance from a core at one temperature to the entering air.
    """
    conductance: PerPoint = 0.0
    shift: PerPoint = 0.0
    specific_heat: PerPoint = 0.0
    if open_flow is not None:
        conductance = np.maximum(-result.air_capacity * np.expm1(-result.ua / result.air_capacity), LEAST_CONDUCTANCE)
        shift = result.duty / _slope(conductance, result.coolant_capacity) - (result.coolant_inlet - result.air_inlet)
        specific_heat = result.coolant_capacity / rated_flow
    return _fields(
        CoreResponse,
        conductance,
        shift,
        result.air_inlet,
        result.air_flow,
        result.air_capacity / result.forward_flow,
        result.coolant_flow if open_flow is None else open_flow,
        specific_heat,
        result.joule_thomson_cooling,
        result.duty,
        result.coolant_inlet,
        result.coolant_outlet,
    )


def _slope(conductance: PerPoint, capacity_rate: PerPoint) -> Array:
    """Return e·ṁ·c_p, the steady duty for each kelvin between the inlets, in W/K."""
    return floats(-capacity_rate * np.expm1(-conductance / capacity_rate))


def _equivalent_inlet(coolant: Stream, response: CoreResponse, flows: CoreFlows) -> Array:
    """Return the inlet temperature at which this flow of coolant gives a core its present mean in a steady state."""
    conductance = np.maximum(response.conductance, LEAST_CONDUCTANCE)
    slope = _slope(conductance, coolant.mass_flow * response.specific_heat)
    inlet = flows.air_inlet + (flows.mean - flows.air_inlet) * conductance / slope
    present = floats([flows.inlet, flows.mean, flows.air_inlet])
    inlet = np.clip(inlet, present.min(axis=0) - FARTHEST_INLET, present.max(axis=0) + FARTHEST_INLET)
    return np.clip(inlet, *temperature_limits(coolant.fluid))


def _is_same(wanted: Stream, rated: Stream) -> Mask:
    is_other = np.abs(wanted.temperature - rated.temperature) > TEMPERATURE_TOLERANCE
    return np.asarray(~(is_other | (np.abs(wanted.mass_flow - rated.mass_flow) > FLOW_TOLERANCE * rated.mass_flow)))
