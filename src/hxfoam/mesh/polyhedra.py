"""Converting cells of a mesh to a pyvista grid.

pyvista's own reader is not used: it gives single precision, and opens whatever a file's #include names.
"""

from typing import Any

import numpy as np

from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Ints


def as_pyvista(mesh: PolyMesh, labels: Ints) -> Any:
    """Return these cells as an UnstructuredGrid of polyhedra, in the order of `labels`."""
    import pyvista

    cells = mesh.cells(labels)
    by_cell = np.argsort(cells.members, kind="stable")
    offsets, corners = mesh.corners_of(cells.faces[by_cell], flipped=cells.signs[by_cell] < 0)
    used, corners = np.unique(corners, return_inverse=True)

    # VTK's stream: for each cell its length and its number of faces, and for each face its size and its corners.
    faces = np.insert(corners, offsets[:-1], np.diff(offsets))
    face_counts = np.bincount(cells.members)
    lengths = np.bincount(cells.members[by_cell], np.diff(offsets) + 1).astype(int)
    starts = np.cumsum(lengths) - lengths
    stream = np.insert(faces, np.repeat(starts, 2), np.column_stack([lengths + 1, face_counts]).ravel())
    kinds = np.full(len(labels), pyvista.CellType.POLYHEDRON, np.uint8)
    return pyvista.UnstructuredGrid(stream, kinds, mesh.points[used])
