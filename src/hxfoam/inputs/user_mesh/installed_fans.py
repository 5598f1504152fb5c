"""Reads [fans]: catalogue curves on the baffles and cell zones of the user's case."""

import math

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.air_path.fan import fan_speed, read_fan_curve
from hxfoam.inputs.air_path.shroud import LARGEST_HUB
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.names import safe_names
from hxfoam.inputs.schema.air import InstalledFanKeys
from hxfoam.inputs.user_mesh.core_zones import listed
from hxfoam.keys import Toml, need
from hxfoam.mesh.submesh import SubMesh
from hxfoam.model.installed_fan import InstalledFan
from hxfoam.model.unmeshed_case import FanToMesh
from hxfoam.physics.numerics import floats

MESH_REMEDY = "Make it with `hxfoam mesh`, and name that copy as flow.case"


def read_installed_fans(reader: CaseReader, sections: Toml, cores: SubMesh) -> tuple[InstalledFan, ...]:
    """Read every [fans.NAME]. The sub-mesh of the `cores` has the names of all the case's patches and zones."""
    words = safe_names(list(sections))
    fans = [reader.attempt(_read_fan, reader, name, words[name], raw, cores) for name, raw in sections.items()]
    return tuple(map(need, fans))


def read_fan_disc(reader: CaseReader, name: str, word: str, keys: InstalledFanKeys) -> FanToMesh | None:
    """Return the disc that a fan's `centre`, `axis` and `diameter` give, or None if it has no centre and no axis."""
    place = f"fans.{name}"
    if keys.centre is None and keys.axis is None:
        return None
    if missing := [key for key in ("centre", "axis", "diameter") if getattr(keys, key) is None]:
        raise reader.error(f"{place}.{missing[0]}", "this key is missing", "Give centre, axis and diameter together")
    if keys.direction:
        raise reader.error(f"{place}.direction", "a fan with a centre blows along its `axis`", "Remove this key")
    if keys.patch is not None and keys.zone is not None:
        raise reader.error(place, "patch and zone are given together", "Give `patch` for a baffle, or else `zone`")
    if (keys.count or 1) > 1:
        raise reader.error(f"{place}.count", "a centre places one fan", "Give each fan its own [fans.NAME]")
    axis = floats(need(keys.axis)) / np.linalg.norm(need(keys.axis))
    patch = keys.patch or (f"{word}_fan" if keys.zone is None else None)
    centre, diameter = floats(need(keys.centre)), need(keys.diameter)
    return FanToMesh(name, keys.zone or word, patch, centre, axis, diameter, needs_baffle=bool(keys.patch))


def _read_fan(reader: CaseReader, name: str, word: str, raw: object, cores: SubMesh) -> InstalledFan:
    place = f"fans.{name}"
    keys = reader.section(InstalledFanKeys, raw, place)
    disc = reader.attempt(read_fan_disc, reader, name, word, keys)
    if disc and (disc.needs_baffle or any(patch.name == disc.patch for patch in cores.mesh.patches)):
        keys = keys.model_copy(update={"patch": disc.patch})
    elif disc:
        keys = keys.model_copy(update={"zone": disc.zone, "direction": keys.axis})
    if disc or (keys.lacks("centre") and keys.lacks("axis")):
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
        disc=disc,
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
            cause = f"the mesh has no patch {quoted(keys.patch)} of type cyclic"
            raise reader.error(f"{place}.patch", cause, MESH_REMEDY if keys.centre else remedy)
        return
    if keys.zone not in mesh.zones:
        cause = f"the mesh has no cell zone {quoted(keys.zone)}"
        raise reader.error(f"{place}.zone", cause, MESH_REMEDY if keys.centre else f"Choose among {listed(mesh.zones)}")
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
