"""Reads obstacles in the generated duct from STL surfaces."""

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import ObstacleKeys
from hxfoam.inputs.stl import read_triangles
from hxfoam.keys import need
from hxfoam.model.core import Box
from hxfoam.model.duct import Duct, Obstacle

# The limits of an obstacle's size and distance, as multiples of the square root of the duct's cross-section. Beyond
# them, it is taken to be in the wrong unit.
SMALLEST = 1 / 200
LARGEST = 10


def read_obstacle(
    reader: CaseReader, name: str, raw: object, duct: Duct | None, boxes: dict[str, Box] | None
) -> Obstacle:
    """Read [obstacles.NAME]. The obstacle must lie at least partly in the duct, and clear of the cores' `boxes`."""
    place = f"obstacles.{name}"
    keys = reader.section(ObstacleKeys, raw, place)
    triangles = read_triangles(reader, keys.file, keys.unit, place, f"{place}.file") + keys.offset
    duct = need(duct)
    in_stack_frame = triangles.reshape(-1, 3) @ duct.axes.T
    box = Box(in_stack_frame.min(axis=0), np.ptp(in_stack_frame, axis=0))
    if not _fits(box, duct):
        ends = zip("xyz", box.low, box.high, strict=True)
        spans = ", ".join(f"{axis} = {low:.4g} to {high:.4g} m" for axis, low, high in ends)
        raise reader.error(place, f"it spans {spans}, which does not fit this duct", "Check its unit and offset")
    for core, other in need(boxes).items():
        if np.all(box.overlap(other) > 0):
            raise reader.error(place, f"its bounding box reaches into {core}", "Move it with offset, or split it")
    return Obstacle(name, triangles, box, keys.refinement)


def _fits(box: Box, duct: Duct) -> bool:
    side = np.sqrt(duct.area)
    is_inside = np.all(duct.overlap(box.low[1:], box.high[1:]) > 0)
    is_near = max(abs(box.low[0]), abs(box.high[0])) <= LARGEST * side
    return bool(is_inside and is_near and SMALLEST * side < box.size.max() < LARGEST * side)
