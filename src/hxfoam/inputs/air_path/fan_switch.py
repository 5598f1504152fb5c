"""Reads the thermal switches of [fan] and of [fans]."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from hxfoam.errors import quoted, suggestion
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.document import dotted_key
from hxfoam.keys import KeySchema, Temperature, Text, Toml, quantity
from hxfoam.model.circuit import Circuit
from hxfoam.model.core import Core
from hxfoam.model.fan_switch import FanSwitch
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning, Severity

LEAST_HYSTERESIS = 0.1  # in K
STEADY_FAN = "switch in a steady state"  # the cause of the warning that a cycle leaves out


class SwitchKeys(KeySchema):
    """The keys of [fan.switch] and [fans.NAME.switch]."""

    on: Temperature
    off: Temperature
    sensor: Text | None = None
    off_speed: Annotated[float, quantity("rotational speed", zero=True)] = 0.0


def read_fan_switches(reader: CaseReader, cores: Sequence[Core], circuits: Sequence[Circuit]) -> tuple[FanSwitch, ...]:
    """Read the switch of each fan that has one. A sensor is at a circuit's source outlet, or a core's coolant inlet."""
    sensors = {core.name: index for index, core in enumerate(cores)}
    sensors |= {circuit.name: circuit.first for circuit in circuits if circuit.name}
    usual = [circuit.name for circuit in circuits if circuit.name] or list(sensors)
    switches = (
        reader.attempt(_read_switch, reader, name, place, fan, sensors, usual)
        for name, place, fan in _fans(reader.document)
        if isinstance(fan, dict) and "switch" in fan
    )
    return tuple(filter(None, switches))


def _fans(document: Toml) -> Iterator[tuple[str, str, object]]:
    yield "fan", "fan", document.get("fan")
    if isinstance(fans := document.get("fans"), dict):
        yield from ((name, dotted_key("fans", name), fan) for name, fan in fans.items())


def _read_switch(
    reader: CaseReader, name: str, place: str, fan: Toml, sensors: dict[str, int], usual: list[str]
) -> FanSwitch:
    keys = reader.section(SwitchKeys, fan["switch"], f"{place}.switch")
    if keys.on - keys.off < LEAST_HYSTERESIS - 1e-9:
        cause = f"the fan would start at {celsius(keys.on)} and stop at {celsius(keys.off)}"
        raise reader.error(f"{place}.switch.off", cause, f"Put `off` at least {LEAST_HYSTERESIS} K below `on`")
    if keys.sensor is None and len(usual) > 1:
        remedy = f"Name a circuit or a core, such as {quoted(usual[0])}"
        raise reader.error(f"{place}.switch.sensor", "this key is missing", remedy)
    sensor = usual[0] if keys.sensor is None else keys.sensor
    if sensor not in sensors:
        cause = f"the case has no circuit or core {quoted(sensor)}"
        raise reader.error(f"{place}.switch.sensor", cause, suggestion(sensor, sensors))
    reader.warnings.append(
        LabelledWarning(
            f"{place}.switch acts only in a cycle. In this steady state the fan runs, although it stops once {sensor} "
            f"is below {celsius(keys.off)}.",
            "Use `hxfoam cycle` to have it switched.",
            cause=STEADY_FAN,
            severity=Severity.MINOR,
        )
    )
    return FanSwitch(name, place, sensor, sensors[sensor], keys.on, keys.off, keys.off_speed)
