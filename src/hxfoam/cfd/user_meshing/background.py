"""The background mesh that snappyHexMesh refines: where it is, and the size and direction of its cells."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import run_command
from hxfoam.cfd.user_case.dictionaries import HXFOAM_PREFIX
from hxfoam.cfd.user_case.working_copy import copy_set_up
from hxfoam.cfd.user_meshing.commands import MeshingCommands
from hxfoam.errors import SolverError, bad_input
from hxfoam.mesh.foamfile import FoamFile, exists
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.reading import read_mesh
from hxfoam.physics.numerics import Array, Ints

HEX_FACES = 6
_PAIRS_AT_ONCE = 2_000_000  # of a point and a cell that may hold it
_ROUND_OFF = 1e-9  # of a cell's size, by which a point on one of its faces counts as inside


@dataclass(frozen=True, eq=False)
class Hexahedra:
    """Some hexahedral cells of the background mesh, in m."""

    face_centres: Array  # with the axes (cell, face, coordinate)
    normals: Array  # outward unit vectors, with the same axes
    low: Array  # the corners of each cell's bounding box
    high: Array

    @property
    def centres(self) -> Array:
        return np.asarray(self.face_centres.mean(axis=1))

    def edges(self, cells: Ints) -> Array:
        """Return the three vectors between each cell's opposite faces, with the axes (cell, edge, coordinate)."""
        normals, centres = self.normals[cells], self.face_centres[cells]
        opposite = np.einsum("cik,cjk->cij", normals, normals).argmin(axis=2)
        first = np.argsort(opposite < np.arange(HEX_FACES), axis=1, kind="stable")[:, :3]
        rows = np.arange(len(cells))[:, None]
        return np.asarray(centres[rows, opposite[rows, first]] - centres[rows, first])

    def containing(self, points: Array) -> Ints:
        """Return the index of the cell that holds each point, or −1. The points may have any leading axes."""
        flat = points.reshape(-1, 3)
        found = np.full(len(flat), -1)
        margins = _ROUND_OFF * (self.high - self.low).max(axis=1, keepdims=True, initial=0)
        step = max(1, _PAIRS_AT_ONCE // max(1, len(self.low)))
        for start in range(0, len(flat), step):
            some = flat[start : start + step, None]
            point, cell = np.nonzero(np.all((some >= self.low - margins) & (some <= self.high + margins), axis=2))
            beyond_faces = np.sum((some[point] - self.face_centres[cell]) * self.normals[cell], axis=2)
            is_inside = np.all(beyond_faces <= margins[cell], axis=1)
            found[start + point[is_inside]] = cell[is_inside]
        return found.reshape(points.shape[:-1])


class Background:
    """The background mesh, in the metres of the finished mesh."""

    def __init__(self, mesh: PolyMesh) -> None:
        self.mesh = mesh
        face_points = mesh.points[mesh.corners]
        cells = np.concatenate([mesh.owner, mesh.neighbour])
        faces = np.concatenate([np.arange(len(mesh.owner)), np.arange(len(mesh.neighbour))])
        counts = np.bincount(cells)
        by_cell = faces[np.argsort(cells, kind="stable")]
        self._low, self._high = (
            extreme.reduceat(extreme.reduceat(face_points, mesh.offsets[:-1])[by_cell], np.cumsum(counts) - counts)
            for extreme in (np.minimum, np.maximum)
        )
        self._is_hexahedron = counts == HEX_FACES

    def around(self, points: Array) -> Hexahedra:
        """Return the hexahedra that reach into the bounding box of these points. snappyHexMesh splits no others."""
        low, high = points.min(axis=0), points.max(axis=0)
        margin = 0.1 * (high - low).max()
        overlaps = np.all((self._high >= low - margin) & (self._low <= high + margin), axis=1)
        labels = np.flatnonzero(overlaps & self._is_hexahedron)
        if not len(labels):
            return Hexahedra(np.zeros((0, HEX_FACES, 3)), np.zeros((0, HEX_FACES, 3)), *np.zeros((2, 0, 3)))
        cells = self.mesh.cells(labels)
        order = np.argsort(cells.members, kind="stable").reshape(-1, HEX_FACES)
        normals = cells.face_areas / np.linalg.norm(cells.face_areas, axis=1, keepdims=True)
        return Hexahedra(cells.face_centres[order], normals[order], self._low[labels], self._high[labels])


def is_stored_background(case: Path) -> bool:
    """Return whether the case holds a mesh that snappyHexMesh has not yet refined."""
    folder = case / "constant/polyMesh"
    is_refined = exists(folder / "cellLevel") and FoamFile.open(folder / "cellLevel").labels().any()
    return exists(folder / "owner") and not is_refined and not exists(folder / "surfaceIndex")


def read_background(case: Path, commands: MeshingCommands, foam: Installation) -> Background:
    """Return the mesh that the case's blockMesh makes, or else the one that it holds.

    blockMesh runs in a temporary copy, so any grading, macro or code in its dictionary counts.
    """
    cause = "its commands do not run blockMesh"
    mesh = None
    if commands.runs("blockMesh"):
        try:
            mesh = _run_block_mesh(case, commands, foam)
        except SolverError as error:
            cause = str(error).partition(" Log: ")[0].rstrip(".")
    if mesh is None and not is_stored_background(case):
        cause = f"the size of its background cells is unknown, since {cause}"
        remedy = "Correct that, or run your commands up to snappyHexMesh, which leaves that mesh in constant/polyMesh"
        raise bad_input(case, "", cause, remedy)
    if mesh is None:
        mesh = read_mesh(case / "constant/polyMesh")
    scale = commands.scale_after("blockMesh" if commands.runs("blockMesh") else "snappyHexMesh")
    return Background(replace(mesh, points=scale * mesh.points))


def _run_block_mesh(case: Path, commands: MeshingCommands, foam: Installation) -> PolyMesh:
    with tempfile.TemporaryDirectory(prefix=HXFOAM_PREFIX) as temporary:
        copy = Path(temporary)
        copy_set_up(case, copy)
        dictionary = commands.dictionaries("blockMesh")[0]
        if not exists(copy / dictionary):
            raise SolverError(f"there is no {dictionary}")
        run_command(foam, copy, ["blockMesh", "-dict", dictionary])
        return read_mesh(copy / "constant/polyMesh")
