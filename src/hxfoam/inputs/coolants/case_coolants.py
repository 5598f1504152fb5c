"""Reads the coolants of all cores: from their circuits, or from their own `coolant` sections."""

from collections.abc import Mapping

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.circuit import cores_in_circuits, read_circuits
from hxfoam.inputs.coolants.feeders import read_coolants
from hxfoam.inputs.coolants.interface import CoreCoolant
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.keys import Toml
from hxfoam.model.circuit import Circuit


def read_case_coolants(
    reader: CaseReader, keys: CaseKeys, cores: Mapping[str, CoreKeys]
) -> tuple[dict[str, CoreCoolant], list[Circuit | None]]:
    """Return each core's coolant by the core's name, and the circuits. One with errors is left out, or None."""
    raw = reader.attempt(getattr, keys, "circuits") or {}
    circuit_of = cores_in_circuits(raw)
    tables = {name: reader.attempt(getattr, core, "coolant") for name, core in cores.items()}
    circuits, in_circuits = read_circuits(reader, raw, tables) if cores else ([], {})
    own: dict[str, Toml | None] = {name: table for name, table in tables.items() if name not in circuit_of}
    for name, table in own.items():
        feeder = str((table or {}).get("fed_by"))
        if table == {} and "coolant" not in cores[name].model_fields_set:
            remedy = "Add it, or list the core in a circuit's `cores`" if raw else "Add it"
            reader.add_problem(f"cores.{name}.coolant", "this key is missing", remedy)
            own[name] = None
        elif table and "fed_by" in table and feeder in circuit_of:
            cause = f"the coolant of {feeder} goes on in circuits.{circuit_of[feeder]}"
            reader.add_problem(f"cores.{name}.coolant.fed_by", cause, f"List {name} in that circuit's `cores` instead")
            own[name] = None
    return read_coolants(reader, own) | in_circuits, circuits
