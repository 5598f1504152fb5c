"""A circuit's temperatures and flows, as they follow from its cores' results in any model."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import BadValue, bad_input
from hxfoam.exchangers.characteristic.ranges import LocalFlow, outside
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.performance import Performance
from hxfoam.keys import need
from hxfoam.model.circuit import Circuit, CircuitPoint
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Mask
from hxfoam.physics.points import Batched, ConditionalMessage, PerPoint
from hxfoam.rating.hydraulics import TRACE, CircuitFlows, circuit_flows
from hxfoam.rating.result import Rating
from hxfoam.rating.temperature_limits import COLDEST, HOTTEST
from hxfoam.units import celsius

Performances = Sequence[Performance] | Mapping[int, Performance]  # by the core's index

# The duties may miss the source's heat by this fraction. Where a thermostat varies the flows, it allows for the small
# jump where the number of elements changes.
HEAT_TOLERANCE = 1e-4
THERMOSTAT_HEAT_TOLERANCE = 5e-4
# A pump may be off its curve by this fraction of its flow without a warning.
NEGLIGIBLE_OFF_CURVE = 0.02


@dataclass(frozen=True, eq=False)
class CircuitResult(Batched):
    """A circuit's steady state. Temperatures are in K."""

    source_outlet: PerPoint
    source_inlet: PerPoint  # the cores' outlet, mixed with the bypass
    heat: PerPoint  # the sum of the cores' duties, in W
    flows: CircuitFlows


def circuit_result(
    circuit: Circuit, conditions: CircuitPoint, exchangers: Sequence[Exchanger], results: Performances
) -> CircuitResult:
    """Return the state of a circuit whose cores have these results. h_inlet = h_outlet − ΣQ/ṁ."""
    outlet = results[circuit.first].coolant_inlet
    states = {index: results[index].state for index in circuit.in_loop}
    flows = circuit_flows(circuit, conditions, exchangers, outlet, states)
    heat = np.where(is_shut(circuit, conditions, results), 0.0, rejected_heat(circuit, results))[()]
    inlet = conditions.coolant.fluid.heated(outlet, -heat / np.maximum(flows.total, flows.trace))[()]
    return CircuitResult(outlet, inlet, heat, flows)


def rejected_heat(circuit: Circuit, results: Performances) -> PerPoint:
    """Return the sum of the duties of the cores that reject the source's heat, in W."""
    return sum(results[index].duty for index in circuit.in_loop)


def heat_scale(circuit: Circuit, results: Performances) -> PerPoint:
    """Return the reference for relative errors in a circuit's heat, in W."""
    return sum(results[index].duty_scale for index in circuit.in_loop)


def is_shut(circuit: Circuit, conditions: CircuitPoint, results: Performances) -> Mask:
    """Return where no coolant passes a circuit's cores, because its thermostat is closed or its pump stands still."""
    flow = sum(results[index].coolant_flow for index in circuit.stages[0])
    return np.asarray(flow <= 2 * len(circuit.stages[0]) * TRACE * conditions.coolant.mass_flow)


def has_no_flow(batch: Rating, index: int) -> Mask:
    """Return where a core gets no coolant."""
    circuit = batch.case.circuit_of(index)
    if circuit is None or circuit.has_fixed_flows:
        return np.array(False)
    results = {member: batch.cores[member].elements.performance for member in circuit.stages[0]}
    return is_shut(circuit, batch.point.conditions_of(batch.case, circuit), results)


def require_coolant_flow(rating: Rating, indices: Iterable[int], command: str) -> None:
    """Raise InputError if one of these cores gets no coolant in a rating of one point. `command` needs it to."""
    for index in indices:
        if has_no_flow(rating, index):
            cause = f"{rating.case.cores[index].name} gets no coolant at this point, so there is nothing to {command}"
            place = f"circuits.{need(rating.case.circuit_of(index)).name}"
            raise bad_input(rating.case.source.file, place, cause, "Choose a point at which the coolant passes it")


def missed_heat(
    circuit: Circuit, conditions: CircuitPoint, results: Performances, is_excused: Mask
) -> ConditionalMessage[BadValue]:
    """Return an error for the points at which no coolant temperature rejects the heat, unless that `is_excused`."""
    fluid = conditions.coolant.fluid
    heat = np.asarray(conditions.heat)

    def make_error(wanted: float, reached: float, inlet: float, is_shut: bool) -> BadValue:
        is_too_high = wanted > reached
        cause = f"{wanted / 1e3:.5g} kW is out of reach: the limit is {0 if is_shut else reached / 1e3:.5g} kW"
        where = f"with the coolant entering at {celsius(inlet)}, {_describe_end(fluid, is_too_high)}"
        key = "a limit" if circuit.name else "coolant.limit"
        or_limit = f". With {key}, `rate` and `run` report it as a failed limit" if is_too_high else ""
        remedy = "Let the pump run" if is_shut and circuit.pump else "Ask for less, or raise the flows"
        return BadValue(f"{cause}, {'since no coolant passes the cores' if is_shut else where}", remedy + or_limit)

    rejected = rejected_heat(circuit, results)
    tolerance = THERMOSTAT_HEAT_TOLERANCE if circuit.thermostat else HEAT_TOLERANCE
    is_met = np.abs(rejected - heat) <= tolerance * np.maximum(np.abs(heat), heat_scale(circuit, results))
    inlet = results[circuit.first].coolant_inlet
    shut = is_shut(circuit, conditions, results)
    return ConditionalMessage(~is_met & ~is_excused, make_error, heat, rejected, inlet, shut)


def _describe_end(fluid: Fluid, is_upper: bool) -> str:
    """Describe why the search for a coolant's temperature has ended where it has."""
    is_fluid_limit = fluid.highest <= HOTTEST if is_upper else fluid.lowest >= COLDEST
    why = f"beyond which {fluid.name} {fluid.above if is_upper else fluid.below}"
    return why if is_fluid_limit else "where the search ends"


def pump_warnings(batch: Rating, circuit: Circuit) -> Iterator[ConditionalMessage[str]]:
    """Yield a warning for the points at which a circuit's pump runs off its curve, without the circuit's name."""
    if circuit.pump is None:
        return
    conditions = batch.point.conditions_of(batch.case, circuit)
    results = [rated.elements.performance for rated in batch.cores]
    result = circuit_result(circuit, conditions, batch.exchangers, results)
    is_running = conditions.pump_speed > 0
    tested = circuit.pump.curve.flows[:, None] * np.where(is_running, conditions.pump_speed, 1.0) * 6e4
    flow = result.flows.total / conditions.coolant.fluid.density(result.source_outlet) * 6e4
    local = LocalFlow.uniform(np.where(is_running, flow, tested[-1]))
    file = f"{circuit.pump.file} at this speed"
    yield outside("pump's flow", local, tested, "L/min", file, "its curve", NEGLIGIBLE_OFF_CURVE)
