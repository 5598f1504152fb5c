"""The inputs that a target may vary: how each is set in a case, and the range over which it is searched."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.circuit import Circuit, CircuitPoint
from hxfoam.model.inlet import warmed
from hxfoam.model.stream import Stream
from hxfoam.model.target import Target
from hxfoam.rating.temperature_limits import temperature_limits
from hxfoam.units import celsius

FASTEST_AIR = 60.0  # in m/s; the upper limit of the search for an air flow
# Without bounds, a fan or a pump is tried between these multiples of its table's speed.
SLOWEST, FASTEST = 0.01, 2.0
# The spacing of the trial values, in their logarithm: flows double, and temperatures rise by about 25 K.
FLOW_STEP = math.log(2)
TEMPERATURE_STEP = 0.08


@dataclass(frozen=True)
class SearchRange:
    """The range over which a target's input is searched, in SI units."""

    stated: float  # the value that the case states
    low: float  # above zero, since the search goes by the logarithm
    high: float
    step: float  # between trials, in the logarithm of the value
    at_low: str = ""  # describes the lower end in an error message, if its value would not
    at_high: str = ""


def named_circuit(case: Case, core: int) -> Circuit | None:
    """Return the [circuits.NAME] that supplies the core with this index, if one does."""
    return next((circuit for circuit in case.circuits if core in circuit.members), None)


def varied_coolant(case: Case, core: int) -> Stream:
    """Return the coolant that a target on this core varies: that of its circuit, or else its own."""
    circuit = named_circuit(case, core)
    return circuit.stated.coolant if circuit else case.cores[core].coolant


def with_value(case: Case, value: float) -> Case:
    """Return the case with the input that its target varies set to `value`, in SI units."""
    target = need(case.target)
    coolant = varied_coolant(case, target.core)
    match target.vary:
        case "air_flow":
            return replace(case, air=replace(case.air, mass_flow=value))
        case "air_temperature":
            air, inlet = warmed(case.air, case.inlet, case.duct.outline, value - float(case.air.temperature))
            return replace(case, air=air, inlet=inlet)
        case "coolant_flow":
            by_volume = target.by_volume and named_circuit(case, target.core) is not None
            return _with_coolant(case, target, replace(coolant, mass_flow=value, by_volume=by_volume))
        case "coolant_temperature":
            mass_flow = float(replace(coolant, by_volume=target.by_volume).at(value).mass_flow)
            return _with_coolant(case, target, replace(coolant, temperature=value, mass_flow=mass_flow))
        case "pump_speed":
            circuit = need(named_circuit(case, target.core))
            multiple = value / (target.table_speeds[0] * need(circuit.pump).speed)
            return _with_conditions(case, circuit, replace(circuit.stated, pump_speed=multiple))
        case "fan_speed":
            return _with_fan_speed(case, target, value)


def _with_coolant(case: Case, target: Target, coolant: Stream) -> Case:
    if circuit := named_circuit(case, target.core):
        return _with_conditions(case, circuit, replace(circuit.stated, coolant=coolant))
    cores = list(case.cores)
    cores[target.core] = replace(cores[target.core], coolant=coolant)
    return replace(case, cores=tuple(cores))


def _with_conditions(case: Case, circuit: Circuit, stated: CircuitPoint) -> Case:
    return replace(
        case, circuits=tuple(replace(own, stated=stated) if own is circuit else own for own in case.circuits)
    )


def _with_fan_speed(case: Case, target: Target, revolutions: float) -> Case:
    """Return the case with its [fan], or the target's fans of [fans], at this speed in 1/s."""
    if saved := case.saved_air:
        changed = tuple(revolutions if axis in target.saved_axes else own for axis, own in enumerate(saved.settings))
        return replace(case, saved_air=replace(saved, settings=changed))
    if case.flow:
        multiples = {name: revolutions / own for name, own in zip(target.fans, target.table_speeds, strict=True)}
        fans = tuple(
            replace(fan, speed=multiples[fan.name], revolutions=revolutions) if fan.name in multiples else fan
            for fan in case.flow.fans
        )
        return replace(case, flow=replace(case.flow, fans=fans))
    fan = need(case.fan)
    multiple = revolutions / target.table_speeds[0] or 1.0  # a stopped fan keeps the curve of its table
    shroud = fan.shroud and replace(fan.shroud, revolutions=multiple * target.table_speeds[0])
    curve = fan.curve.at_speed(multiple / fan.speed)
    return replace(case, fan=replace(fan, curve=curve, speed=multiple, shroud=shroud, is_stopped=not revolutions))


def search_range(case: Case) -> SearchRange:
    """Return the range of the input that the case's target varies: its bounds, or else all that makes sense."""
    target = need(case.target)
    whole = _whole_range(case, target)
    low, high = target.low or whole.low, target.high or whole.high
    if low >= high:  # one bound lies beyond the whole range
        low, high = (low, 2 * low) if target.low else (high / 2, high)
        whole = replace(whole, at_low="", at_high="")
    return replace(whole, stated=min(max(whole.stated, low), high), low=low, high=high)


def _whole_range(case: Case, target: Target) -> SearchRange:
    coolant = varied_coolant(case, target.core)
    match target.vary:
        case "air_temperature" | "coolant_temperature":
            stream = coolant if target.varies_coolant else case.air
            return SearchRange(float(stream.temperature), *temperature_limits(stream.fluid), TEMPERATURE_STEP)
        case "air_flow":
            high = FASTEST_AIR * case.duct.area * float(case.air.fluid.density(case.air.temperature))
            ends = "with next to no air", f"with air at {FASTEST_AIR:g} m/s"
            return SearchRange(float(case.air.mass_flow), 1e-7 * high, high, FLOW_STEP, *ends)
        case "coolant_flow":
            ends = "with next to no coolant", "however much coolant flows"
            return SearchRange(float(coolant.mass_flow), 1e-6 * case.duct.area, 1e6 * case.duct.area, FLOW_STEP, *ends)
        case "fan_speed" | "pump_speed":
            return _speed_range(case, target)


def _speed_range(case: Case, target: Target) -> SearchRange:
    """Return the range of a fan's or a pump's speed, in 1/s. On saved air it is that of the saved points."""
    if target.vary == "fan_speed" and (saved := case.saved_air):
        axis = target.saved_axes[0]
        slowest, fastest = np.sort(saved.interpolation.points[:, axis])[[0, -1]].tolist()
        low = max(slowest, SLOWEST * fastest)
        ends = (f"{described(target, end)}, where the saved points end" for end in (low, fastest))
        return SearchRange(saved.settings[axis], low, fastest, FLOW_STEP / 2, *ends)
    table_speed = min(target.table_speeds)
    if target.vary == "pump_speed":
        circuit = need(named_circuit(case, target.core))
        stated = float(table_speed * need(circuit.pump).speed * circuit.stated.pump_speed)
    elif case.flow:
        stated = next(need(fan.revolutions) for fan in case.flow.fans if fan.name == target.fans[0])
    else:
        stated = table_speed * need(case.fan).speed
    at_high = f"{described(target, FASTEST * table_speed)}, which is {FASTEST:g} times its table's speed"
    return SearchRange(stated, SLOWEST * table_speed, FASTEST * table_speed, FLOW_STEP / 2, at_high=at_high)


def described(target: Target, value: float) -> str:
    """Describe a value of a target's input, for a message."""
    medium, _, kind = target.vary.partition("_")
    if kind == "flow":
        return f"with {value:.4g} kg/s of {medium}"
    return f"with the {medium} at {celsius(value) if kind == 'temperature' else f'{60 * value:.0f} rpm'}"
