"""Positions the cores in a generated duct. x runs with the air, y across the width and z up the height."""

from itertools import combinations

import numpy as np

from hxfoam.errors import suggestion
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.core import IN_A_MESH, CoreKeys
from hxfoam.keys import need
from hxfoam.model.core import SKIN_FRACTION, Box
from hxfoam.physics.numerics import floats
from hxfoam.physics.planes import SAME_EDGE


def place_cores(reader: CaseReader, cores: dict[str, CoreKeys]) -> dict[str, Box]:
    """Return each core's box. A core is downstream of all earlier ones, or beside one. The first begins at x = 0."""
    for name, keys in cores.items():
        _check_keys(reader, keys, f"cores.{name}")
    boxes: dict[str, Box] = {}
    for name, keys in cores.items():
        inlet_x = _inlet_x(reader, keys, f"cores.{name}", boxes)
        size = floats([need(keys.depth), need(keys.width), need(keys.height)])
        boxes[name] = Box(floats([inlet_x, *keys.offset]), size)
    for (first, one), (second, other) in combinations(boxes.items(), 2):
        if np.all(one.overlap(other) > SAME_EDGE * one.size):
            raise reader.error(f"cores.{second}.offset", f"this core overlaps {first}", "Move it with offset = [y, z]")
    return boxes


def _check_keys(reader: CaseReader, keys: CoreKeys, place: str) -> None:
    for key in ("width", "height", "depth"):
        if keys.lacks(key):
            reader.add_problem(f"{place}.{key}", "this key is missing", "Add it")
    for key in sorted(keys.model_fields_set & set(IN_A_MESH)):
        reader.add_problem(f"{place}.{key}", "this is for a mesh of your own", "Give mesh.file, or remove it")


def _inlet_x(reader: CaseReader, keys: CoreKeys, place: str, earlier: dict[str, Box]) -> float:
    """Return the x of a core's inlet face, in m. `earlier` holds the cores that precede it in the case file."""
    if keys.beside is not None:
        if keys.beside not in earlier:
            remedy = suggestion(keys.beside, earlier) if earlier else "Remove the key"
            raise reader.error(f"{place}.beside", "no core of that name comes before this one", remedy)
        inlet_x = earlier[keys.beside].low[0]
        if inlet_x != max(box.low[0] for box in earlier.values()):
            raise reader.error(f"{place}.beside", "the cores are not in the order of the air", "Move this one up")
        return inlet_x
    if not earlier:
        return 0.0
    last = max(earlier.values(), key=lambda box: box.high[0])
    least_gap = SKIN_FRACTION * (need(keys.depth) + last.size[0])
    return last.high[0] + max(keys.gap, least_gap)
