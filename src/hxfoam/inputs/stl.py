"""Reads a surface from an STL file, ASCII or binary."""

import re
import tempfile
from pathlib import Path

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.physics.numerics import Array, floats
from hxfoam.units import find_unit

FEWEST_TRIANGLES = 4  # that can enclose a volume
_VERTEX = re.compile(rb"vertex\s+\S+\s+\S+\s+\S+", re.IGNORECASE)


def read_triangles(reader: CaseReader, file: str, unit: str, place: str, file_place: str) -> Array:
    """Return a file's triangles in m, as an array with the axes (triangle, corner, coordinate).

    `place` is the section that has the key `unit`, and `file_place` the key that names the file.
    """
    if (length := find_unit(unit, "length")) is None:
        raise reader.error(f"{place}.unit", f"{quoted(unit)} is not a unit of length", "Use m, mm or in")
    triangles = _parsed(reader.content(file, file_place)) * length.factor
    if len(triangles) < FEWEST_TRIANGLES or not np.isfinite(triangles).all():
        raise reader.error(file_place, f"{quoted(file)} is not a whole STL surface", "Export it again")
    return triangles


def _parsed(content: bytes) -> Array:
    """Return the triangles that meshio reads, or none if the file is damaged."""
    import meshio

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "surface.stl")
        path.write_bytes(_in_plain_layout(content))
        try:
            with np.errstate(over="ignore"):  # meshio first takes text for a binary file's count of triangles
                surface = meshio.stl.read(path)
            return floats(surface.points[surface.cells_dict["triangle"]])
        except (meshio.ReadError, ValueError, LookupError, AttributeError):
            return np.zeros((0, 3, 3))


def _in_plain_layout(content: bytes) -> bytes:
    """Return an ASCII file in the one layout that meshio reads, whatever its letter case, line ends and normals.

    A binary file has a header of 80 bytes, its count of triangles, and 50 bytes for each. It is returned as it is.
    """
    if len(content) == 84 + 50 * int.from_bytes(content[80:84], "little"):
        return content
    vertices = [b" ".join(vertex.split()) for vertex in _VERTEX.findall(content)]
    facets = (b"\n".join([b"facet normal 0 0 0", *vertices[first : first + 3]]) for first in range(0, len(vertices), 3))
    return b"\n".join([b"solid", *facets])
