"""The sizes that the cores of a folder of format 1 to 3 were solved with, in a user's mesh.

In those formats, the zone's measured width and height overruled the stated ones, except across a 2D slice. A mirrored
half counted twice. Today a stated size is the real core's, so the document is restated with the sizes that were used.
"""

import copy
from typing import Any

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.user_mesh.user_flow import read_user_flow
from hxfoam.keys import Toml, need, positive
from hxfoam.mesh.slab import Placement

_AXES = {"width": 1, "height": 2}
# Those formats warned of a stated size that the zone's missed by more than this fraction.
_NOTABLE_DIFFERENCE = 0.03

Size = list[float]  # depth, width and height, in m


def with_solved_sizes(document: Toml, result: dict[str, Any], reader: CaseReader) -> tuple[Toml, list[str]]:
    """The restated document, and a warning for each stated size that was overruled.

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
            if "flow" in document and abs(used / length - 1) > _NOTABLE_DIFFERENCE:  # with mesh.file, they are stored
                lengths = f"{used * 1e3:.4g} mm in the mesh, not {length * 1e3:.4g} mm"
                warnings.append(f"{name}: its {key} is {lengths}; the mesh's is used.")
        elif "flow" not in document:  # the stored mesh was made whole, so its zone has the size that was used
            del document["cores"][name][key]
    return document, warnings


def _stated_sizes(document: Toml) -> dict[tuple[str, str], float]:
    """By core and key. None in a generated duct, or in a damaged document, which is for its reader to refuse."""
    try:
        if "flow" not in document and "file" not in document.get("mesh", {}):
            return {}
        cores = document["cores"].items()
        return {(name, key): positive(core[key], "length") for name, core in cores for key in _AXES if key in core}
    except (KeyError, TypeError, AttributeError, ValueError):
        return {}


def _sizes_in_result(result: dict[str, Any]) -> dict[str, Size]:
    """By core; none if the result is missing or damaged."""
    try:
        cores = result["cores"].items()
        return {name: [positive(core["size_m"][axis], "length") for axis in range(3)] for name, core in cores}
    except (LookupError, TypeError, AttributeError, ValueError):
        return {}


def _sizes_in_mesh(document: Toml, reader: CaseReader) -> dict[str, Size]:
    """By core, measured on the cells that a run with [flow] has kept."""
    case = reader.section(CaseKeys, document, "")
    cores = {name: reader.section(CoreKeys, raw, f"cores.{name}") for name, raw in case.cores.items()}
    placements = read_user_flow(reader, case, cores).placements
    return {name: _solved_size(placements[name], keys) for name, keys in cores.items()}


def _solved_size(placement: Placement, keys: CoreKeys) -> Size:
    size = placement.frame.size.tolist()
    if (cut := placement.cut) and cut.is_slice:
        size[cut.axis] = need(keys.width if cut.axis == _AXES["width"] else keys.height)
    elif cut:
        size[cut.axis] *= 2
    return size
