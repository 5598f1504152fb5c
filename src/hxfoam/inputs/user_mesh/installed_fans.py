"""Reads [fans]: catalogue curves on the baffles and cell zones of the user's case."""

import math

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.air_path.fan import fan_speed, read_fan_curve
from hxfoam.inputs.air_path.shroud import LARGEST_HUB
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import InstalledFanKeys
from hxfoam.inputs.user_mesh.core_zones import listed
from hxfoam.keys import Toml, need
from hxfoam.mesh.submesh import SubMesh
from hxfoam.model.installed_fan import InstalledFan
from hxfoam.physics.numerics import floats


def read_installed_fans(reader: CaseReader, sections: Toml, cores: SubMesh) -> tuple[InstalledFan, ...]:
    """Read every [fans.NAME]. The sub-mesh of the `cores` has the names of all the case's patches and zones."""
    fans = [reader.attempt(_read_fan, reader, name, raw, cores) for name, raw in sections.items()]
    return tuple(map(need, fans))


def _read_fan(reader: CaseReader, name: str, raw: object, cores: SubMesh) -> InstalledFan:
    place = f"fans.{name}"
    keys = reader.section(InstalledFanKeys, raw, place)
    reader.attempt(_check_position, reader, keys, place, cores)
    swept_area = reader.attempt(_swept_area, reader, keys, place)
    file, curve = read_fan_curve(reader, keys, place)
    return InstalledFan(
        name=name,
        file=file,
        curve=curve,
        speed=fan_speed(keys),
        revolutions=keys.table_speed if keys.speed is None else keys.speed,
        patch=keys.patch,
        zone=keys.zone,
        direction=floats(keys.direction) / np.linalg.norm(keys.direction) if keys.direction else None,
        count=keys.count,
        swept_area=swept_area,
        stopped_loss=keys.stopped_loss_coefficient,
    )


def _check_position(reader: CaseReader, keys: InstalledFanKeys, place: str, cores: SubMesh) -> None:
    mesh = cores.mesh
    if reader.one_of(keys, place, "patch", "zone") == "patch":
        if keys.direction:
            cause = "a fan on a baffle blows from `patch` to the baffle's other side"
            reader.add_problem(f"{place}.direction", cause, "Remove this key, and name the upstream side as `patch`")
        baffles = [patch.name for patch in mesh.patches if patch.kind == "cyclic"]
        if keys.patch not in baffles:
            remedy = f"Choose among {listed(baffles)}" if baffles else "Make one with createBaffles, or give a `zone`"
            raise reader.error(f"{place}.patch", f"the mesh has no patch {quoted(keys.patch)} of type cyclic", remedy)
        return
    if keys.zone not in mesh.zones:
        cause = f"the mesh has no cell zone {quoted(keys.zone)}"
        raise reader.error(f"{place}.zone", cause, f"Choose among {listed(mesh.zones)}")
    if not keys.direction:
        raise reader.error(f"{place}.direction", "this key is missing", "Give the way that it blows, as in [1, 0, 0]")
    for core, cells in cores.selected.items():
        if np.isin(cells, mesh.zones[keys.zone]).any():
            raise reader.error(f"{place}.zone", f"it shares cells with the core {core}", "Give the fan its own zone")


def _swept_area(reader: CaseReader, keys: InstalledFanKeys, place: str) -> float | None:
    if keys.diameter is None:
        if keys.hub_diameter:
            raise reader.error(f"{place}.hub_diameter", "it needs the fan's diameter too", f"Add {place}.diameter")
        return None
    if keys.hub_diameter > LARGEST_HUB * keys.diameter:
        raise reader.error(f"{place}.hub_diameter", f"it is over {LARGEST_HUB:.0%} of the diameter", "Check both")
    return math.pi / 4 * (keys.diameter**2 - keys.hub_diameter**2)
