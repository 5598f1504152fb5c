"""The keys at the top of a case file."""

from typing import Annotated, Any

from hxfoam.inputs.schema.air import AirKeys, InstalledFanKeys, ProfileKeys
from hxfoam.inputs.schema.circuit import CircuitKeys, ResistanceKeys
from hxfoam.inputs.schema.coolant_split import DistributionKeys, PortKeys, TanksKeys
from hxfoam.inputs.schema.core import CoolantKeys, CoreKeys
from hxfoam.inputs.schema.mesh import AnyFlowKeys
from hxfoam.inputs.schema.tables import HeatKeys, PressureDropKeys
from hxfoam.keys import KeySchema, Names, Temperature, Text, Toml, signed
from hxfoam.model.target import Varied


class CaseKeys(KeySchema):
    """The top-level keys of a case file."""

    name: Text | None = None
    air: Toml
    cores: Toml
    types: Toml = {}
    circuits: Toml = {}
    fan: Toml | None = None
    fans: Toml = {}
    blockages: Toml = {}
    obstacles: Toml = {}
    target: Toml | None = None
    duct: Toml = {}
    mesh: Toml = {}
    flow: Toml | None = None
    solver: Toml = {}


class TargetKeys(KeySchema):
    """The keys of [target]: a duty or an air outlet temperature to reach by varying one input."""

    alternatives = ((("duty",), ("air_outlet",)),)
    core: Text | None = None
    duty: Annotated[float | None, signed("power")] = None
    air_outlet: Temperature | None = None
    vary: Varied
    fan: Names | None = None
    min: Any = None  # what kind of quantity the bounds are depends on `vary`
    max: Any = None


# The sections that have alternatives, by their path; * is any core or circuit.
SECTION_AT: dict[tuple[str, ...], type[KeySchema]] = {
    ("air",): AirKeys,
    ("air", "temperature"): ProfileKeys,
    ("air", "velocity"): ProfileKeys,
    ("flow",): AnyFlowKeys,
    ("target",): TargetKeys,
    ("fans", "*"): InstalledFanKeys,
    ("circuits", "*"): CircuitKeys,
    ("circuits", "*", "lines"): ResistanceKeys,
    ("circuits", "*", "bypass"): ResistanceKeys,
    ("cores", "*"): CoreKeys,
    ("cores", "*", "coolant"): CoolantKeys,
    ("cores", "*", "coolant", "distribution"): DistributionKeys,
    ("cores", "*", "tanks"): TanksKeys,
    ("cores", "*", "tanks", "inlet"): PortKeys,
    ("cores", "*", "tanks", "outlet"): PortKeys,
    ("cores", "*", "pressure_drop"): PressureDropKeys,
    ("cores", "*", "heat"): HeatKeys,
}


def alternatives_to(path: list[str], name: str) -> list[str]:
    """Return the keys that `name` excludes in the table at `path`. A type has the keys of a core.

    >>> alternatives_to(["types", "coil", "coolant"], "mass_flow")
    ['volume_flow']
    """
    is_named = len(path) > 1 and path[0] in ("cores", "types", "circuits")
    section = SECTION_AT.get((path[0].replace("types", "cores"), "*", *path[2:]) if is_named else tuple(path))
    choices = [groups for groups in (section.alternatives if section else ()) if any(name in keys for keys in groups)]
    return [key for groups in choices for group in groups if name not in group for key in group]
