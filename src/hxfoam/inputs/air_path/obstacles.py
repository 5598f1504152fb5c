"""Reads obstacles in the generated duct from STL surfaces."""

import re

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import ObstacleKeys
from hxfoam.keys import need
from hxfoam.model.core import Box
from hxfoam.model.duct import STL_RECORD, Duct, Obstacle
from hxfoam.physics.numerics import Array, floats
from hxfoam.units import find_unit

# A binary STL file has a header of 80 bytes, then the number of triangles in four bytes.
_COUNT = slice(80, 84)
FEWEST_TRIANGLES = 4  # that can enclose a volume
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
    triangles = _read_triangles(reader, keys, place)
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


def _read_triangles(reader: CaseReader, keys: ObstacleKeys, place: str) -> Array:
    """Return the triangles in m, moved by the offset, as an array with the axes (triangle, corner, coordinate)."""
    if (unit := find_unit(keys.unit, "length")) is None:
        raise reader.error(f"{place}.unit", f"{quoted(keys.unit)} is not a unit of length", "Use m, mm or in")
    content = reader.content(keys.file, f"{place}.file")
    try:
        triangles = _parse_stl(content) * unit.factor + keys.offset
    except ValueError:
        triangles = np.zeros(0)
    if len(triangles) < FEWEST_TRIANGLES or not np.isfinite(triangles).all():
        raise reader.error(f"{place}.file", f"{quoted(keys.file)} is not a whole STL surface", "Export it again")
    return triangles


def _parse_stl(content: bytes) -> Array:
    """Parse binary or ASCII STL.

    A file is binary if its length matches its count of triangles, since a binary header may begin with "solid" too.
    """
    count = int.from_bytes(content[_COUNT], "little")
    if len(content) == _COUNT.stop + count * STL_RECORD.itemsize:
        return floats(np.frombuffer(content, STL_RECORD, offset=_COUNT.stop)["corners"])
    vertices = re.findall(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", content, re.IGNORECASE)
    return np.array(vertices, float).reshape(-1, 3, 3)


def _fits(box: Box, duct: Duct) -> bool:
    side = np.sqrt(duct.area)
    is_inside = np.all(duct.overlap(box.low[1:], box.high[1:]) > 0)
    is_near = max(abs(box.low[0]), abs(box.high[0])) <= LARGEST * side
    return bool(is_inside and is_near and SMALLEST * side < box.size.max() < LARGEST * side)
