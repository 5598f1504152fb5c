"""Reads the keys that `hxfoam mesh` needs. They are read by themselves, since a whole `Case` needs the mesh."""

import re
from collections import Counter
from pathlib import Path

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.core_types import check_types, located_as_written, with_types_merged
from hxfoam.inputs.loader import locator
from hxfoam.inputs.names import safe_names
from hxfoam.inputs.schema.air import InstalledFanKeys
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.schema.mesh import FlowKeys
from hxfoam.inputs.user_mesh.core_shapes import read_core_shape
from hxfoam.inputs.user_mesh.installed_fans import read_fan_disc
from hxfoam.keys import Toml, need
from hxfoam.model.unmeshed_case import CoreToMesh, FanToMesh, UnmeshedCase

_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_-]{0,79}")  # a name that is safe as a keyword and as a file's name


def read_unmeshed_case(document: Toml, path: Path) -> UnmeshedCase:
    """Return the cores and fans to mesh, from the case file at `path`. Raise InputError with all problems found."""
    check_types(document, str(path))
    merged = with_types_merged(document)
    reader = CaseReader(str(path), locator(path), document=merged)
    case = reader.attempt(_read_case, reader, merged)
    if case is None or reader.problems:
        raise located_as_written(reader.problems, document)
    return case


def _read_case(reader: CaseReader, document: Toml) -> UnmeshedCase:
    keys = reader.section(CaseKeys, document, "")
    folder = reader.attempt(_folder, reader, keys)
    cores = {
        name: reader.attempt(_core, reader, name, word, keys.cores[name])
        for name, word in safe_names(list(keys.cores)).items()
    }
    fans = {
        name: reader.attempt(_fan, reader, name, word, keys.fans[name])
        for name, word in safe_names(list(keys.fans)).items()
    }
    if not reader.problems and not any([*cores.values(), *fans.values()]):
        cause = "no core has `corners` or `stl`, and no fan has `centre`, so there is nothing to add to the mesh"
        raise reader.error("cores", cause, "Give a core's `corners` and `depth`, or its `stl`")
    notes = [
        f"{section}.{name} has no {position}, so it is left to your own meshing commands."
        for section, parts, position in (("cores", cores, "corners or stl"), ("fans", fans, "centre"))
        for name, part in parts.items()
        if part is None
    ]
    case = UnmeshedCase(
        reader.file, need(folder), tuple(filter(None, cores.values())), tuple(filter(None, fans.values())), tuple(notes)
    )
    _check_names(reader, case)
    return case


def _folder(reader: CaseReader, keys: CaseKeys) -> Path:
    if keys.flow is None:
        raise reader.error("flow.case", "this key is missing", "Name your snappyHexMesh case under [flow]")
    name = reader.section(FlowKeys, keys.flow, "flow").case
    with reader.errors_at("flow.case"):
        folder = reader.locate(name)
    if "\0" in name or not (folder / "system").is_dir():
        cause = f"{quoted(name)} is not an OpenFOAM case"
        raise reader.error("flow.case", cause, "Name the folder that holds your system/snappyHexMeshDict")
    return folder


def _core(reader: CaseReader, name: str, word: str, raw: object) -> CoreToMesh | None:
    keys = reader.section(CoreKeys, raw, f"cores.{name}")
    shape = read_core_shape(reader, name, keys)
    place = f"cores.{name}.{'corners' if keys.corners else 'stl'}"
    return CoreToMesh(name, place, keys.zone or word, shape) if shape else None


def _fan(reader: CaseReader, name: str, word: str, raw: object) -> FanToMesh | None:
    return read_fan_disc(reader, name, word, reader.section(InstalledFanKeys, raw, f"fans.{name}"))


def _check_names(reader: CaseReader, case: UnmeshedCase) -> None:
    """Report each zone or patch whose name OpenFOAM cannot take, or that two cores or fans would share."""
    zones = {f"cores.{core.name}.zone": core.zone for core in case.cores}
    zones |= {f"fans.{fan.name}.zone": fan.zone for fan in case.fans}
    patches = {f"fans.{fan.name}.patch": fan.patch for fan in case.fans if fan.patch}
    for names in (zones, patches):
        counts = Counter(name.lower() for name in names.values())
        for place, name in names.items():
            if not _WORD.fullmatch(name):
                remedy = "Begin it with a letter, and use only letters, digits, _ and -"
                reader.add_problem(place, f"{quoted(name)} cannot be a name in OpenFOAM's dictionaries", remedy)
            elif counts[name.lower()] > 1:
                reader.add_problem(place, f"another core or fan has the name {quoted(name)} too", "Choose another")
