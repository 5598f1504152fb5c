"""Rating of cores on given air, each with the coolant that its circuit gives it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Performance, ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.model.circuit import Circuit
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.points import PerPoint
from hxfoam.rating.circuit_balance import CircuitBalance, Response, Supply

# A model rates one core. Its arguments are the exchanger, the mixed inlet air, the inflow over the face, the coolant,
# and optionally a similar result as a first guess.
Model = Callable[[Exchanger, Stream, Inflow, Stream, ResolvedPerformance | None], ResolvedPerformance]

# A coolant's inlet has converged when its temperature changes by less than this in K, and its flow by this fraction.
TEMPERATURE_TOLERANCE = 1e-5
FLOW_TOLERANCE = 1e-6
MOST_ITERATIONS = 60


@dataclass
class _Damping:
    """The under-relaxation of a source's temperature, which sets in only where its steps oscillate without shrinking.

    That happens if the balance falls on the small jump in duty where the number of elements changes with the flow.
    """

    temperature: PerPoint
    last_step: PerPoint = 0.0
    factor: PerPoint = 1.0

    def towards(self, wanted: PerPoint) -> PerPoint:
        step = wanted - self.temperature
        oscillates = (step * self.last_step < 0) & (np.abs(step) > 0.5 * np.abs(self.last_step))
        is_steady = step * self.last_step > 0
        self.factor = np.where(oscillates, self.factor / 4, np.minimum(self.factor * np.where(is_steady, 1.5, 1), 1))
        self.last_step = step
        self.temperature = self.temperature + self.factor * step
        return self.temperature


@dataclass(eq=False)
class CoreRater:
    """Rates the cores of a case with one model at a batch of points, and keeps their latest `results` by index.

    A core that is not rated again takes part in its circuit by the response of its latest result.
    """

    case: Case
    point: OperatingPoint
    exchangers: Sequence[Exchanger]
    model: Model
    results: dict[int, ResolvedPerformance] = field(default_factory=dict)
    _responses: dict[int, Response] = field(default_factory=dict, init=False)
    _balances: dict[Circuit, CircuitBalance] = field(default_factory=dict, init=False)
    _supplies: dict[Circuit, Supply] = field(default_factory=dict, init=False)
    _dampings: dict[Circuit, _Damping] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        self.results = dict(self.results)
        for circuit in self.case.all_circuits:
            self._balances[circuit] = CircuitBalance(self.case, circuit, self.point, self.exchangers, self._responses)
            for index in self.results.keys() & circuit.members:
                self._responses[index] = Response(self.exchangers[index], self.results[index].performance)

    def next_iteration(self) -> None:
        """Have each circuit balanced again, on the latest responses, before the next of its cores is rated."""
        self._supplies.clear()

    def rate(self, index: int, inflow: Inflow) -> None:
        """Rate one core once, starting from its latest result. This is for a caller that iterates anyway."""
        self._rate(index, inflow, self._coolant_of(index), self.results.get(index))

    def step(self, inflows: Mapping[int, Inflow]) -> None:
        """Balance the circuits, and rate each of these cores once on its inflow."""
        self.next_iteration()
        for index in self._in_coolant_order(inflows):
            self.rate(index, inflows[index])

    def settle(self, inflows: Mapping[int, Inflow]) -> None:
        """Rate these cores on their inflows until their coolants' inlets no longer change."""
        by_circuit: dict[Circuit | None, list[int]] = {}
        for index in self._in_coolant_order(inflows):
            by_circuit.setdefault(self.case.circuit_of(index), []).append(index)
        for index in by_circuit.pop(None, ()):
            self._rate(index, inflows[index], self.point.coolants[index])
        for circuit, indices in by_circuit.items():
            assert circuit is not None
            self._settle(circuit, {index: inflows[index] for index in indices})

    def _settle(self, circuit: Circuit, inflows: Mapping[int, Inflow]) -> None:
        for iteration in range(MOST_ITERATIONS):
            self._supplies.pop(circuit, None)
            has_converged = True
            for index, inflow in inflows.items():
                coolant = self._coolant_of(index)
                last = self.results[index].performance if iteration else None
                if last is None or not _has_inlet(last, coolant):
                    self._rate(index, inflow, coolant, on_same_air=last if circuit.has_fixed_flows else None)
                    has_converged = False
            if has_converged:
                return

    def _in_coolant_order(self, indices: Iterable[int]) -> list[int]:
        order = {index: number for circuit in self._balances for number, index in enumerate(circuit.members)}
        return sorted(indices, key=lambda index: order.get(index, 0))

    def _coolant_of(self, index: int) -> Stream:
        circuit = self.case.circuit_of(index)
        if circuit is None:
            return self.point.coolants[index]
        balance = self._balances[circuit]
        if circuit not in self._supplies:
            try:
                self._supplies[circuit] = balance.supply_at(self._source_temperature(balance))
            except BadValue as error:
                raise error.at(self.case.source.file, f"circuits.{circuit.name}") from None
        return next(coolant for member, coolant in balance.coolants(self._supplies[circuit]) if member == index)

    def _source_temperature(self, balance: CircuitBalance) -> PerPoint:
        wanted = balance.source_temperature()
        if balance.circuit.thermostat is None:
            return wanted
        return self._dampings.setdefault(balance.circuit, _Damping(wanted)).towards(wanted)

    def _rate(
        self,
        index: int,
        inflow: Inflow,
        coolant: Stream,
        guess: ResolvedPerformance | None = None,
        on_same_air: Performance | None = None,
    ) -> None:
        """Rate one core. An earlier result `on_same_air` gives its response the slope of the secant."""
        exchanger = self.exchangers[index]
        try:
            self.results[index] = self.model(exchanger, inflow.mean(self.point.air), inflow, coolant, guess)
        except BadValue as error:
            raise error.at(self.case.source.file, f"cores.{exchanger.core.name}.heat") from None
        if self.case.circuit_of(index) is None:
            return
        result = self.results[index].performance
        secant = np.zeros(np.shape(result.duty))
        if on_same_air:
            secant += self._responses[index].secant
            step = result.coolant_inlet - on_same_air.coolant_inlet
            np.divide(
                result.duty - on_same_air.duty, step, out=secant, where=np.abs(step) > 100 * TEMPERATURE_TOLERANCE
            )
        self._responses[index] = Response(exchanger, result, secant)


def _has_inlet(result: Performance, coolant: Stream) -> bool:
    """Return whether a core was rated with this coolant, within the tolerances."""
    is_warmer = np.abs(coolant.temperature - result.coolant_inlet) > TEMPERATURE_TOLERANCE
    has_other_flow = np.abs(coolant.mass_flow - result.coolant_flow) > FLOW_TOLERANCE * coolant.mass_flow
    return not np.any(is_warmer | has_other_flow)
