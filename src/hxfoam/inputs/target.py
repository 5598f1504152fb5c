"""Reads [target]: a duty or an air outlet temperature that one core is to reach by varying one input."""

from dataclasses import replace

from hxfoam.errors import BadValue, quoted, suggestion
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.kinds import kind_of
from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.inputs.fluids import volume_to_mass
from hxfoam.inputs.schema.case import TargetKeys
from hxfoam.keys import Toml, need, positive
from hxfoam.model.case import Case, core_index
from hxfoam.model.stream import RefrigerantStream, Stream, check_state
from hxfoam.model.target import Target
from hxfoam.rating.varied_input import named_circuit, varied_coolant
from hxfoam.units import split_quantity

VARY = "target.vary"


def read_target(reader: CaseReader, raw: Toml, case: Case) -> Target:
    """Read [target], for a case whose other sections have been read."""
    keys = reader.section(TargetKeys, raw, "target")
    reader.attempt(reader.one_of, keys, "target", "duty", "air_outlet")
    with reader.errors_at("target.core"):
        index = core_index(case.cores, keys.core)
    if keys.duty is not None:
        target = Target(index, "duty", keys.duty, keys.vary)
    else:
        target = Target(index, "air_outlet", need(keys.air_outlet), keys.vary)
        with reader.errors_at(target.place):
            check_state(case.air.fluid, target.wanted)
    _check_core(reader, case, target)
    with reader.errors_at(VARY):
        (_check_coolant if target.varies_coolant else _check_air)(case, target)
    if target.vary == "fan_speed":
        target = _with_fans(reader, keys, case, target)
    if keys.fan is not None and not target.fans:
        raise reader.error("target.fan", "this names the fans of [fans] whose speed is varied", "Remove it")
    return _with_bounds(reader, keys, case, replace(target, table_speeds=_table_speeds(reader, case, target)))


def _check_core(reader: CaseReader, case: Case, target: Target) -> None:
    """Refuse a target on a core whose other keys have settled the result already."""
    core = case.cores[target.core]
    circuit = named_circuit(case, target.core)
    if target.quantity == "duty" or target.varies_coolant:
        if core.fixed_duty is not None:
            raise reader.error("target", f"{core.name} has a fixed duty already", "Give its coolant a temperature")
        if circuit and circuit.stated.heat is not None and circuit.in_loop == (target.core,):
            cause = f"{core.name} rejects all the heat of the circuit {circuit.name} already"
            raise reader.error("target", cause, "Give the circuit a temperature in place of its heat")
    kind_of(core.coolant).check_target(reader, core, "target")


def _check_coolant(case: Case, target: Target) -> None:
    """Raise BadValue if the core's coolant does not have the input that the target varies."""
    core = case.cores[target.core]
    circuit = named_circuit(case, target.core)
    has_pump = bool(circuit and circuit.pump)
    if target.vary == "pump_speed" and not has_pump:
        raise BadValue(f"{core.name} is not in a circuit with a pump", "Vary coolant_flow")
    if target.vary == "coolant_flow":
        if has_pump:
            raise BadValue(f"a pump sets the flow through {core.name}", "Vary pump_speed")
        if core.fed_by or any(other.fed_by == core.name for other in case.cores):
            raise BadValue(f"{core.name} shares its coolant with another core", "Vary something else")
    if target.vary == "coolant_temperature":
        if core.fed_by:
            raise BadValue(f"{core.name} has the coolant that leaves {core.fed_by}", "Make them a [circuits.NAME]")
        if circuit and circuit.stated.heat is not None:
            cause = f"the temperatures in the circuit {circuit.name} follow from its heat"
            raise BadValue(cause, "Give it a temperature in place of its heat")
        if isinstance(core.coolant, RefrigerantStream):
            raise BadValue(f"the temperature in {core.name} follows from its pressure", "Vary something else")


def _check_air(case: Case, target: Target) -> None:
    """Raise BadValue if the case's air does not have the input that the target varies."""
    if target.vary == "air_flow":
        if case.flow:
            raise BadValue("with [flow], the air flow is that of your own case", "Vary fan_speed, or the coolant")
        if case.is_driven:
            raise BadValue("the air flow is set by a fan or ram pressure", "Give a flow instead, or vary fan_speed")
    if target.vary == "air_temperature" and case.flow:
        cause = "with flow.case, the air's temperature is a boundary condition of your own case"
        raise BadValue(cause, "Run it without [target], and then vary the temperature on its flow.results")
    if target.vary == "fan_speed":
        if not (case.fan or case.saved_air or (case.flow and case.flow.fans)):
            raise BadValue("the case has no fan", "Add [fan], or with [flow] a [fans.NAME]")
        if case.flow and not case.flow.solve:
            raise BadValue("a finished flow is taken as it is, whatever the fan's speed", "Set flow.solve = true")


def _with_fans(reader: CaseReader, keys: TargetKeys, case: Case, target: Target) -> Target:
    """Return the target with the fans whose common speed it varies. Saved air has those whose speed is an axis."""
    if not case.saved_air:
        return replace(
            target, fans=_chosen_fans(reader, keys, [fan.name for fan in case.flow.fans]) if case.flow else ()
        )
    axes = case.saved_air.setting_keys
    if "fan.speed" in axes:
        return replace(target, saved_axes=(axes.index("fan.speed"),))
    known = [key_path(key)[1] for key in axes if key.startswith("fans.")]
    if not known:
        cause = "the saved points do not differ in a fan's speed"
        raise reader.error(VARY, cause, "Sweep that speed with CFD, and name the sweep in flow.results")
    names = _chosen_fans(reader, keys, known)
    return replace(target, fans=names, saved_axes=tuple(axes.index(dotted_key("fans", one, "speed")) for one in names))


def _chosen_fans(reader: CaseReader, keys: TargetKeys, known: list[str]) -> tuple[str, ...]:
    """Return those of the `known` fans that `target.fan` names, or the only one."""
    if keys.fan is None and len(known) > 1:
        remedy = f"Name one of {', '.join(known)}, or list several that run at one speed"
        raise reader.error("target.fan", "this key is missing, and the case has several fans", remedy)
    for name in keys.fan or ():
        if name not in known:
            cause = f"{quoted(name)} is not a fan whose speed can be varied"
            raise reader.error("target.fan", cause, suggestion(name, known))
    return tuple(dict.fromkeys(keys.fan or known))


def _table_speeds(reader: CaseReader, case: Case, target: Target) -> tuple[float, ...]:
    """Return the speed in 1/s of the table of each fan, or of the pump, whose speed is varied."""
    document = case.source.document
    sections = {f"fans.{name}": document["fans"][name] for name in target.fans if case.flow}
    if target.vary == "pump_speed":
        name = need(named_circuit(case, target.core)).name
        sections = {f"circuits.{name}.pump": document["circuits"][name]["pump"]}
    elif target.vary == "fan_speed" and case.fan:
        sections = {"fan": document["fan"]}
    for place, section in sections.items():
        if "table_speed" not in section:
            cause = "this key is missing, and [target] varies the speed"
            raise reader.error(f"{place}.table_speed", cause, "Give the speed at which the table was measured")
    return tuple(positive(section["table_speed"], "rotational speed") for section in sections.values())


def _with_bounds(reader: CaseReader, keys: TargetKeys, case: Case, target: Target) -> Target:
    """Return the target with its bounds in SI units, and with whether its coolant's flow goes by volume."""
    stream = varied_coolant(case, target.core) if target.varies_coolant else case.air
    stated = {name: value for name, value in (("min", keys.min), ("max", keys.max)) if value is not None}
    bounds, kinds = {}, set()
    for name, value in stated.items():
        with reader.errors_at(f"target.{name}"):
            kind = _kind_of_bound(value, target)
            bounds[name] = _bound(value, kind, case, target, stream, may_be_zero=name == "min")
        kinds |= {kind} if bounds[name] else set()
    if len(bounds) == 2 and bounds["min"] >= bounds["max"]:
        raise reader.error("target.max", f"{quoted(keys.max)} is not above min, {quoted(keys.min)}", "Correct one")
    if target.vary == "fan_speed" and bounds.get("min") == 0 and case.fan and not case.shroud:
        raise reader.error("target.min", "only a round fan can be stopped", "Add fan.diameter, or give a least speed")
    by_volume = _is_stated_by_volume(case, target)
    if target.vary == "coolant_flow" and kinds:
        if len(kinds) > 1 and named_circuit(case, target.core):
            raise reader.error("target.max", "min is another kind of flow", "Give both by mass, or both by volume")
        by_volume = "volume flow" in kinds and not stream.fluid.is_gas(stream.temperature)
    return replace(target, low=bounds.get("min"), high=bounds.get("max"), by_volume=by_volume)


def _kind_of_bound(value: object, target: Target) -> str:
    """Return the kind of quantity that a bound is. A flow's is told by its unit, and a bare number is a mass flow."""
    if not target.vary.endswith("_flow"):
        return "temperature" if target.vary.endswith("_temperature") else "rotational speed"
    kinds = ["mass flow", "volume flow", *([] if target.varies_coolant else ["velocity"])]
    for kind in kinds:
        try:
            split_quantity(value, kind)
        except BadValue:
            continue
        return kind
    raise BadValue(f"{quoted(value)} is not a {' or '.join(kinds)}", 'Write it as in "2 kg/s" or "120 L/min"')


def _bound(value: object, kind: str, case: Case, target: Target, stream: Stream, may_be_zero: bool) -> float:
    """Return a bound in kg/s, K or 1/s. Raises BadValue."""
    number = positive(value, kind, zero=may_be_zero and kind != "temperature")
    if kind == "temperature":
        check_state(stream.fluid, number)
    if kind == "velocity":
        return float(number * case.duct.inlet_area * stream.fluid.density(stream.temperature))
    if kind == "volume flow":
        molar_density = split_quantity(value, kind)[1].molar_density
        return float(volume_to_mass(number, molar_density, stream.fluid, stream.temperature, not target.varies_coolant))
    return number


def _is_stated_by_volume(case: Case, target: Target) -> bool:
    """Tell whether the case gives the core's coolant an actual volume flow, which a change of temperature keeps."""
    if circuit := named_circuit(case, target.core):
        return circuit.stated.coolant.by_volume
    volume_flow = case.source.cores[case.cores[target.core].name].get("coolant", {}).get("volume_flow")
    return volume_flow is not None and split_quantity(volume_flow, "volume flow")[1].molar_density is None
