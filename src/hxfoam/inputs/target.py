"""Reads [target]: a duty that one core is to meet by varying one input."""

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.kinds import kind_of
from hxfoam.inputs.schema.case import TargetKeys
from hxfoam.keys import Toml
from hxfoam.model.case import Target, core_index
from hxfoam.model.core import Core


def read_target(reader: CaseReader, raw: Toml, cores: tuple[Core, ...], is_driven: bool) -> Target:
    """Read [target]. `is_driven` says whether a fan or ram pressure sets the air flow."""
    keys = reader.section(TargetKeys, raw, "target")
    with reader.errors_at("target.core"):
        index = core_index(cores, keys.core)
    core = cores[index]
    if core.fixed_duty is not None:
        raise reader.error("target", f"{core.name} has a fixed duty already", "Give its coolant a temperature")
    kind_of(core.coolant).check_target(reader, core, "target")
    if keys.vary == "air_flow" and is_driven:
        raise reader.error("target.vary", "the air flow is set by a fan or ram pressure", "Give a flow instead")
    if keys.vary == "coolant_flow" and (core.fed_by or any(other.fed_by == core.name for other in cores)):
        raise reader.error("target.vary", f"{core.name} shares its coolant with another core", "Vary something else")
    return Target(index, keys.duty, keys.vary)
