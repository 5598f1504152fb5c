"""What kind of input each key of a case is, for `sweep` and `diff`."""

import re
from functools import cache

from hxfoam.inputs.coolants.circuit import cores_in_circuits
from hxfoam.inputs.cores.core_types import tables_in, with_types_merged
from hxfoam.inputs.document import key_path
from hxfoam.inputs.key_values import flattened
from hxfoam.keys import Toml

# These keys say where and how hard a design works. A change in them makes another operating point, and no variant.
_CONDITION = re.compile(
    r"(air|target|flow\.temperatures|flow\.heat)(\..*)?"
    r"|.*\.coolant\.(temperature|duty|limit|saturation_temperature|superheat|quality|subcooling)"
    r"|circuits\..*\.(heat|temperature|limit)"
)
# These may be either: a fan's speed may follow the operating point, or be the choice that is studied.
_SETTING = re.compile(
    r"flow\.parameters(\..*)?|fans?\.(.*\.)?speed|.*\.coolant\.(mass_flow|volume_flow|pressure)"
    r"|circuits\.[^.]*\.(mass_flow|volume_flow|pressure|pump\.speed)"
)

_path = cache(key_path)


def is_condition(key: str) -> bool:
    """Return whether a dotted key always belongs to the operating point, as the ambient temperature does."""
    return _CONDITION.fullmatch(".".join(_path(key))) is not None


def is_setting(key: str) -> bool:
    """Return whether a dotted key may belong to the operating point or to the design."""
    return _SETTING.fullmatch(".".join(_path(key))) is not None


def _cores(document: Toml) -> dict[str, Toml]:
    return tables_in(with_types_merged(document), "cores")


def fixed_duty_cores(document: Toml) -> frozenset[str]:
    """Return the cores whose duty or whose circuit's heat is given, so that their coolant temperature is found."""
    with_heat = {name for name, keys in tables_in(document, "circuits").items() if "heat" in keys}
    in_circuits = [core for core, circuit in circuits_of(document).items() if circuit in with_heat]
    with_duty = [name for name, keys in _cores(document).items() if "coolant.duty" in dict(flattened(keys))]
    return frozenset((*with_duty, *in_circuits))


def circuits_of(document: Toml) -> dict[str, str]:
    """Return the circuit of each core that is in one."""
    return cores_in_circuits(document.get("circuits"))


def groups_of(document: Toml) -> dict[str, str]:
    """Return the group of each core that has one."""
    return {name: str(keys["group"]) for name, keys in _cores(document).items() if "group" in keys}
