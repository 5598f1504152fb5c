"""The keys at the top of a case file."""

from typing import Annotated, Literal

from hxfoam.inputs.schema.air import AirKeys, ProfileKeys
from hxfoam.inputs.schema.coolant_split import DistributionKeys, PortKeys, TanksKeys
from hxfoam.inputs.schema.core import CoolantKeys, CoreKeys
from hxfoam.inputs.schema.tables import HeatKeys, PressureDropKeys
from hxfoam.keys import KeySchema, Text, Toml, signed


class CaseKeys(KeySchema):
    """The top-level keys of a case file."""

    name: Text | None = None
    air: Toml
    cores: Toml
    fan: Toml | None = None
    blockages: Toml = {}
    obstacles: Toml = {}
    target: Toml | None = None
    duct: Toml = {}
    mesh: Toml = {}
    flow: Toml | None = None
    solver: Toml = {}


class TargetKeys(KeySchema):
    """The keys of [target]: a duty to meet by varying one input."""

    core: Text | None = None
    duty: Annotated[float, signed("power")]
    vary: Literal["air_flow", "coolant_flow", "air_temperature"]


# The sections that have alternatives, by their path; * is any core.
SECTION_AT: dict[tuple[str, ...], type[KeySchema]] = {
    ("air",): AirKeys,
    ("air", "temperature"): ProfileKeys,
    ("air", "velocity"): ProfileKeys,
    ("cores", "*"): CoreKeys,
    ("cores", "*", "coolant"): CoolantKeys,
    ("cores", "*", "coolant", "distribution"): DistributionKeys,
    ("cores", "*", "tanks"): TanksKeys,
    ("cores", "*", "tanks", "inlet"): PortKeys,
    ("cores", "*", "tanks", "outlet"): PortKeys,
    ("cores", "*", "pressure_drop"): PressureDropKeys,
    ("cores", "*", "heat"): HeatKeys,
}
