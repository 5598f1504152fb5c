"""The least refinement that gives a zone its layers of cells, and the distances within which it is needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.cfd.user_meshing.background import Hexahedra
from hxfoam.cfd.user_meshing.surfaces import Envelope
from hxfoam.errors import BadValue
from hxfoam.physics.numerics import Array, Ints, floats

COLUMNS = 120  # lines through the zone, on which the background cells are sampled
SAMPLES = 9  # points on each of them
HIGHEST_LEVEL = 12
ALIGNED = 1e-3  # the sine of the largest angle between a cell's edge and a zone's normal that counts as parallel
CLEARANCE = 0.03  # of a cell's size. A centre that is closer to the zone's face is not counted on.
_ROUND_OFF = 1e-6


@dataclass(frozen=True, eq=False)
class Refinement:
    """The refinement of one zone. Lengths are in m."""

    level: int
    split_axis: int | None  # the coordinate axis along which the cells of that level are halved once more, if any
    cell_size: float  # along the air's direction, after that
    is_aligned: bool  # whether the cells lie in layers parallel to the zone's faces
    distances: list[tuple[float, int]]  # from the zone's surface, each with its level, the finest first
    cells: int  # about how many of the finest cells there will be
    inside: Array  # a point in the zone and in the background mesh
    fraction_in_mesh: float  # of the zone's face


def plan_refinement(
    envelope: Envelope, cells: Hexahedra, layers: int, widest_cell: float, can_split: bool
) -> Refinement:
    """Return the lowest level that gives `layers` through the zone, and no cell wider than `widest_cell` in m.

    With `can_split`, the last level of a zone that faces along a coordinate axis halves its cells only along that axis.
    That takes about a quarter of the cells.

    Raises BadValue if the zone is outside the mesh, or far too small for it.
    """
    columns = _Columns.through(envelope, cells)
    levels = range(HIGHEST_LEVEL + 1)
    for_depth = next((level for level in levels if columns.has_layers(layers, level)), None)
    for_width = next((level for level in levels if columns.width <= (1 + _ROUND_OFF) * widest_cell * 2**level), None)
    if for_depth is None or for_width is None:
        cause = f"it is {envelope.depth:.3g} m deep, in background cells of {columns.thickness.max():.3g} m"
        raise BadValue(cause, "Check its unit, and that blockMeshDict gives metres")
    finest = max(for_depth, for_width)
    split_axis = columns.coordinate_axis if can_split and for_depth > for_width else None
    level = finest if split_axis is None else finest - 1
    reach = columns.extents.sum(axis=2).max() / 2
    half_diagonal = np.linalg.norm(columns.edges, axis=(2, 3)).max() / 2
    # snappyHexMesh keeps the cells on both sides of a surface at one level.
    refined_depth = envelope.depth + 4 * reach / 2**level
    cells_per_volume = 4**level * 2**finest * np.mean(1 / np.abs(np.linalg.det(columns.edges)))
    from_middle = np.linalg.norm(columns.middles - columns.middles.mean(axis=0), axis=1)
    return Refinement(
        level=level,
        split_axis=split_axis,
        cell_size=float(columns.thickness.max() / 2**finest),
        is_aligned=columns.are_aligned,
        distances=_distances(level, reach, half_diagonal),
        cells=round(columns.fraction_in_mesh * envelope.face_area * refined_depth * cells_per_volume),
        inside=columns.middles[np.argsort(from_middle)[len(from_middle) // 2]],  # clear of both a hub and the rim
        fraction_in_mesh=columns.fraction_in_mesh,
    )


@dataclass(frozen=True, eq=False)
class _Columns:
    """Lines through a zone's depth, and the background cell at some samples on each. Lengths are in m."""

    depth: float
    fraction_in_mesh: float  # the arrays have only those columns
    directions: Array  # unit vectors
    middles: Array
    cells: Ints  # with the axes (column, sample)
    centres: Array  # of those cells, measured along the column from its start
    edges: Array  # of those cells, with the further axes (edge, coordinate)

    @classmethod
    def through(cls, envelope: Envelope, cells: Hexahedra) -> "_Columns":
        starts, directions = envelope.columns(COLUMNS)
        steps = (np.arange(SAMPLES) + 0.5) / SAMPLES * envelope.depth
        found = cells.containing(starts[:, None] + steps[:, None] * directions[:, None])
        is_in_mesh = np.all(found >= 0, axis=1)
        if not is_in_mesh.any():
            raise BadValue("it lies outside the background mesh", "Check its position and unit")
        starts, directions, found = starts[is_in_mesh], directions[is_in_mesh], found[is_in_mesh]
        return cls(
            depth=envelope.depth,
            fraction_in_mesh=float(is_in_mesh.mean()),
            directions=directions,
            middles=starts + envelope.depth / 2 * directions,
            cells=found,
            centres=np.einsum("csk,ck->cs", cells.centres[found] - starts[:, None], directions),
            edges=cells.edges(found.ravel()).reshape(*found.shape, 3, 3),
        )

    @cached_property
    def extents(self) -> Array:
        """The extent of each edge along its column."""
        return np.abs(floats(np.einsum("csek,ck->cse", self.edges, self.directions)))

    @property
    def thickness(self) -> Array:
        """Each cell's size along its column. That of a cube is its edge, however it is turned."""
        return floats(np.linalg.norm(self.extents, axis=2))

    @property
    def width(self) -> float:
        """The largest extent of an edge across its column."""
        return float(np.sqrt(np.max(np.sum(self.edges**2, axis=3) - self.extents**2)))

    @property
    def are_aligned(self) -> bool:
        """Whether two edges of every cell are square to its column."""
        cosines = self.extents / np.linalg.norm(self.edges, axis=3)
        return bool(np.all(np.sort(cosines, axis=2)[:, :, 1] < ALIGNED))

    @property
    def coordinate_axis(self) -> int | None:
        """The coordinate axis along which all columns and one edge of every cell run, if there is one."""
        axis = int(np.argmax(np.abs(self.directions[0])))
        is_along = np.abs(np.delete(self.directions, axis, axis=1)).max() < ALIGNED
        return axis if is_along and self.are_aligned else None

    def has_layers(self, layers: int, level: int) -> bool:
        """Return whether every column crosses this many cells of a level.

        A zone is made of the cells whose centres lie in it. Where they are aligned with it, those can be counted, and
        may be enough though the zone is not quite as deep as that many cells.
        """
        size = self.thickness / 2**level
        if self.depth >= (layers - _ROUND_OFF) * size.max():
            return True
        first_centre = self.centres - self.thickness / 2 + size / 2
        first = np.maximum(np.ceil(CLEARANCE - first_centre / size), 0)
        last = np.minimum(np.floor((self.depth - first_centre) / size - CLEARANCE), 2**level - 1)
        is_another_cell = np.diff(self.cells, axis=1, prepend=-1) != 0
        counts = np.sum(np.maximum(last - first + 1, 0) * is_another_cell, axis=1)
        return self.are_aligned and bool(counts.min() >= layers)


def _distances(level: int, reach: float, half_diagonal: float) -> list[tuple[float, int]]:
    """Return the distances from the surface within which a cell must be split to each level.

    snappyHexMesh splits a cell by where its centre is. A cell of level j − 1 holds centres of the final level L up to
    r·(2^(1−j) − 2^−L) from its own, where r is half the extent of a background cell. For the two finest levels, which
    cost the most cells, r is the `reach` along the zone's normal. For the others it is `half_diagonal`, so that a zone
    which is smaller than a cell is found too.
    """
    return [
        (float((reach if own >= level - 1 else max(reach, half_diagonal)) * (2.0 ** (1 - own) - 2.0**-level)), own)
        for own in range(level, 0, -1)
    ]
