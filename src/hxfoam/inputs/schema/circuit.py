"""The keys of a coolant circuit."""

from typing import Annotated, Any

from pydantic import PlainValidator

from hxfoam.errors import BadValue, quoted
from hxfoam.keys import (
    KeySchema,
    MassFlow,
    Pressure,
    RotationalSpeed,
    TableKeys,
    Temperature,
    Toml,
    Volume,
    quantity,
    signed,
)


def _stages(value: object) -> list[list[str]]:
    """Return the cores' names as groups in parallel, which are in series."""
    entries = value if isinstance(value, list) else [value]
    stages = [entry if isinstance(entry, list) else [entry] for entry in entries]
    if not stages or not all(stage and all(type(name) in (str, int) for name in stage) for stage in stages):
        remedy = (
            'List their names in series, with one inner list for those in parallel, as in [["left", "right"], "oil"]'
        )
        raise BadValue(f"{quoted(value)} is not a list of cores", remedy)
    return [[str(name) for name in stage] for stage in stages]


def _pump(value: object) -> Toml:
    if not isinstance(value, str | dict):
        raise BadValue(f"{quoted(value)} is not a pump's curve", 'Name its table, as in { table = "pump.csv" }')
    return {"table": value} if isinstance(value, str) else value


class CircuitKeys(KeySchema):
    """The keys of [circuits.NAME]."""

    alternatives = ((("mass_flow",), ("volume_flow",), ("pump", "lines", "bypass")), (("heat",), ("temperature",)))
    fluid: Any
    pressure: Pressure | None = None
    heat: Annotated[float, signed("power")] | None = None
    temperature: Temperature | None = None
    cores: Annotated[list[list[str]], PlainValidator(_stages)]
    mass_flow: MassFlow | None = None
    volume_flow: Volume | None = None
    pump: Annotated[Toml, PlainValidator(_pump)] | None = None
    lines: Toml | None = None
    bypass: Toml | None = None
    thermostat: Toml | None = None
    heat_capacity: Annotated[float, quantity("heat capacity", zero=True)] | None = None
    limit: Temperature | None = None


class PumpKeys(TableKeys):
    """The keys of [circuits.NAME.pump]."""

    table_speed: RotationalSpeed | None = None
    table_density: Annotated[float, quantity("density")] | None = None
    speed: Annotated[float, quantity("rotational speed", zero=True)] | None = None


class ResistanceKeys(KeySchema):
    """The keys of [circuits.NAME.lines] and [circuits.NAME.bypass]: the pressure drop at one flow."""

    alternatives = ((("mass_flow",), ("volume_flow",)),)
    pressure_drop: Annotated[float, quantity("pressure difference")]
    mass_flow: MassFlow | None = None
    volume_flow: Volume | None = None


class ThermostatKeys(KeySchema):
    """The keys of [circuits.NAME.thermostat]."""

    opens: Temperature
    full: Temperature
