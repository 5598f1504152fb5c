"""Recovering the core sizes that a folder of format 1 to 3 was solved with, where the mesh was the user's.

In those formats, the zone's measured width and height overrode the stated ones, except across a 2D slice, and a
mirrored half counted twice. Today a stated size is that of the real core, so the case document is rewritten with the
sizes that were used.
"""

import copy
from typing import Any

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.user_mesh.user_flow import read_user_flow
from hxfoam.keys import Toml, need, positive
from hxfoam.mesh.zone_shape import Placement

_AXES = {"width": 1, "height": 2}
# Those formats warned if the zone's size differed from the stated one by more than this fraction.
_NOTABLE_DIFFERENCE = 0.03

Size = list[float]  # depth, width and height, in m


def with_solved_sizes(document: Toml, result: dict[str, Any], reader: CaseReader) -> tuple[Toml, list[str]]:
    """Return the rewritten case document, and a warning for each stated size that was overridden.

    `result` is the contents of result.json, if the folder has one. `reader` finds the folder's mesh.
    """
    stated = _stated_sizes(document)
    if not stated:
        return document, []
    solved = _sizes_in_result(result)
    if "flow" in document and not all(name in solved for name, _ in stated):
        solved = reader.attempt(_sizes_in_mesh, document, reader) or {}
    document = copy.deepcopy(document)
    warnings = []
    for (name, key), length in stated.items():
        if name in solved:
            used = document["cores"][name][key] = solved[name][_AXES[key]]
            # with mesh.file, the manifest stores this warning
            if "flow" in document and abs(used / length - 1) > _NOTABLE_DIFFERENCE:
                lengths = f"{used * 1e3:.4g} mm in the mesh, not {length * 1e3:.4g} mm"
                warnings.append(f"{name}: its {key} is {lengths}; the mesh's is used.")
        elif "flow" not in document:  # the stored mesh is already mirrored, so its zone has the size that was used
            del document["cores"][name][key]
    return document, warnings


def _stated_sizes(document: Toml) -> dict[tuple[str, str], float]:
    """Return each stated width and height in m, by core and key.

    The result is empty for a generated duct, and for a damaged document, which the case reader reports.
    """
    try:
        if "flow" not in document and "file" not in document.get("mesh", {}):
            return {}
        cores = document["cores"].items()
        return {(name, key): positive(core[key], "length") for name, core in cores for key in _AXES if key in core}
    except (KeyError, TypeError, AttributeError, ValueError):
        return {}


def _sizes_in_result(result: dict[str, Any]) -> dict[str, Size]:
    """Return each core's size from the result, or nothing if the result is missing or damaged."""
    try:
        cores = result["cores"].items()
        return {name: [positive(core["size_m"][axis], "length") for axis in range(3)] for name, core in cores}
    except (LookupError, TypeError, AttributeError, ValueError):
        return {}


def _sizes_in_mesh(document: Toml, reader: CaseReader) -> dict[str, Size]:
    """Return each core's size, measured on the sub-mesh that a run with [flow] stored."""
    case = reader.section(CaseKeys, document, "")
    cores = {name: reader.section(CoreKeys, raw, f"cores.{name}") for name, raw in case.cores.items()}
    placements = read_user_flow(reader, case, cores).placements
    return {name: _solved_size(placements[name], keys) for name, keys in cores.items()}


def _solved_size(placement: Placement, keys: CoreKeys) -> Size:
    """Return the zone's size, with the stated size across a 2D slice and with a half model doubled."""
    size = placement.frame.size.tolist()
    if (cut := placement.cut) and cut.is_slice:
        size[cut.axis] = need(keys.width if cut.axis == _AXES["width"] else keys.height)
    elif cut:
        size[cut.axis] *= 2
    return size
