"""The grid planes of the generated duct's mesh.

The coordinates are those of the stack of cores: x along the air flow, y across the width and z upwards. A skin is one
very thin layer of cells on a core's upstream and downstream face, with half of the core's resistance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.meshing.resolution import core_resolution, duty_error
from hxfoam.errors import bad_input
from hxfoam.model.case import Case
from hxfoam.model.core import SKIN_FRACTION, Box
from hxfoam.physics.numerics import Array, midpoints
from hxfoam.physics.planes import distinct, subdivided
from hxfoam.rating.duct_grid import cell_counts, cell_range, edge_positions
from hxfoam.rating.result import Rating
from hxfoam.warning import LabelledWarning

MOST_CELLS = 20_000_000
# The default number of cells across the duct, for uniform and for non-uniform flow.
CELLS_ACROSS = 24
CELLS_ACROSS_NONUNIFORM = 30
# The default expansion ratio of adjacent cells along the ducts, for uniform and for non-uniform flow.
GROWTH = 1.5
GROWTH_NONUNIFORM = 1.3
# In non-uniform flow, the ducts' first cell is the base cell size divided by this.
FIRST_CELL_DIVISOR = 2.5
LONGEST_CELL = 4  # along the ducts, as a multiple of the base cell size
LEAST_BESIDE_AN_EDGE = 3  # cells between two edges of cores or blockages, in an obstructed duct
# A number of layers is rounded up only if it exceeds a whole number by more than this.
ROUNDING_SLACK = 0.05
# The least number of cells in a gap along which air flows sideways.
GAP_CELLS = 4
# A mesh gets a warning if its predicted relative error in duty is above this.
WARNING_DUTY_ERROR = 0.003


@dataclass(frozen=True, eq=False)
class DuctGrid:
    """A rectilinear grid over the duct."""

    planes: tuple[Array, Array, Array]  # their positions along x, y and z, in m
    rigid: tuple[float, float]  # the range of x that tilts as a rigid body; the ducts are sheared to meet it
    warnings: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of cells along each axis."""
        return tuple(len(planes) - 1 for planes in self.planes)

    def block(self, box: Box) -> tuple[slice, slice, slice]:
        """Return the ranges of cell indices that a box covers."""
        x, y, z = (cell_range(planes, box, axis) for axis, planes in enumerate(self.planes))
        return x, y, z


@dataclass(frozen=True)
class _Grading:
    """Cells that grow geometrically from the size `first` to the size `largest`, in m."""

    first: float
    growth: float
    largest: float

    def count(self, length: float) -> int:
        growing = 0 if self.growth == 1 else math.ceil(math.log(self.largest / self.first, self.growth))
        reach = 0.0 if self.growth == 1 else self.first * (self.growth**growing - 1) / (self.growth - 1)
        if reach >= length:
            return max(2, round(math.log(1 + length * (self.growth - 1) / self.first, self.growth)))
        return max(2, growing + round((length - reach) / self.largest))

    def planes(self, length: float) -> Array:
        steps = np.arange(self.count(length)) * math.log(self.growth)
        sizes = np.exp(np.minimum(math.log(self.first) + steps, math.log(self.largest)))
        return np.cumsum(sizes) * length / sizes.sum()


def has_skins(case: Case) -> bool:
    """Return whether the cores get skins against an oscillating pressure.

    A skewed mesh has none, since its flow solver weights the interpolation of pressure instead.
    """
    return not case.is_skewed


def plan_grid(rating: Rating, refinement: float = 1.0) -> DuctGrid:
    """Return the grid for a rated case. Raises InputError if it would have too many cells.

    `refinement` multiplies the number of cells in each direction.
    """
    case = rating.case
    size, sizes, layers = _cell_sizes(rating, refinement)
    across = [_counts_across(case, axis, sizes[axis]) for axis in (1, 2)]
    fixed_planes, counts = _through_the_stack(case, layers, size, refinement)
    grading = _duct_grading(case, layers, size, refinement)
    # The ducts are measured from the stack's nearest corner, so a tilt lengthens them on average.
    slant = abs(math.sin(case.duct.inclination)) * np.ptp(case.duct.outline[1]) / 2
    lengths = case.duct.upstream + slant, case.duct.downstream + slant

    air_cells = (sum(counts) + sum(map(grading.count, lengths))) * sum(across[0]) * sum(across[1])
    coolant_cells = sum(count * core.area / size**2 for core, count in zip(case.cores, layers, strict=True))
    if (cells := air_cells + coolant_cells) > MOST_CELLS:
        cause = f"the mesh would have {cells:.3g} cells, and the limit is {MOST_CELLS // 10**6} million"
        raise bad_input(case.source.file, "mesh", cause, "Raise mesh.cell_size or mesh.growth, or shorten the duct")

    upstream, downstream = (grading.planes(length) for length in lengths)
    x = np.concatenate(
        [fixed_planes[0] - upstream[::-1], subdivided(fixed_planes, counts), fixed_planes[-1] + downstream]
    )
    y, z = (subdivided(edge_positions(case, axis), across[axis - 1]) for axis in (1, 2))
    grid = DuctGrid((x, y, z), (float(fixed_planes[0] - upstream[0]), float(fixed_planes[-1] + downstream[0])), ())
    return replace(grid, warnings=tuple(_warnings(rating, grid)))


def _cell_sizes(rating: Rating, refinement: float) -> tuple[float, list[float], list[int]]:
    """Return the base cell size, the size along each axis (finer along tubes that need it), and each core's layers."""
    case = rating.case
    is_uniform = case.is_straight and not case.inlet.profiles
    size = case.mesh.cell_size or math.sqrt(case.duct.area) / (CELLS_ACROSS if is_uniform else CELLS_ACROSS_NONUNIFORM)
    sizes = [size, size, size]
    layers = []
    for rated in rating.cores:
        count, tube_cells = core_resolution(case, rated, size)
        layers.append(max(1, round(count * refinement)))
        if case.mesh.cell_size is None:
            axis = rated.core.arrangement.tube_axis
            sizes[axis] = min(sizes[axis], rated.core.box.size[axis] / tube_cells)
    return size / refinement, [along_axis / refinement for along_axis in sizes], layers


def _counts_across(case: Case, axis: int, size: float) -> list[int]:
    """Return the number of cells between successive edges of cores and blockages, and at least two in all."""
    counts = cell_counts(case, axis, size, LEAST_BESIDE_AN_EDGE if case.is_obstructed else 1)
    return counts if sum(counts) > 1 else [2]


def _duct_grading(case: Case, layers: list[int], size: float, refinement: float) -> _Grading:
    """Return how the cells grow away from the stack."""
    growth = (case.mesh.growth or (GROWTH if case.is_straight else GROWTH_NONUNIFORM)) ** (1 / refinement)
    if growth == 1:
        return _Grading(size, 1, size)
    thinnest = min(core.depth / count for core, count in zip(case.cores, layers, strict=True))
    first = min(size, growth * thinnest) if case.is_straight else size / FIRST_CELL_DIVISOR
    return _Grading(first, growth, LONGEST_CELL * size)


def _planes_in_the_stack(case: Case, size: float) -> Array:
    """Return the x of the required planes: the faces of cores, skins, passes and blockages, and a shroud's plate."""
    planes = [float(face[0]) for core in case.cores for face in (core.box.low, core.box.high)]
    for core in case.cores:
        if has_skins(case):
            planes += [core.box.low[0] - SKIN_FRACTION * core.depth, core.box.high[0] + SKIN_FRACTION * core.depth]
        if core.arrangement.in_depth:
            planes += (core.box.low[0] + core.arrangement.pass_planes(core.box.size)).tolist()
    planes += [float(face[0]) for blockage in case.blockages for face in (blockage.box.low, blockage.box.high)]
    if case.shroud:
        planes.append(case.shroud.position)
    for obstacle in case.obstacles:  # uniform cells around it, as snappyHexMesh's background mesh
        ends = obstacle.box.low[0] - 2 * size, obstacle.box.high[0] + 2 * size
        planes += [float(x) for x in ends if not min(planes) - size < x < max(planes) + size]
    return distinct(planes, min(planes), max(planes))


def _through_the_stack(case: Case, layers: list[int], size: float, refinement: float) -> tuple[Array, list[int]]:
    """Return the x of the required planes, and the number of cells between successive ones."""
    fixed_planes = _planes_in_the_stack(case, size)
    two_skins = (
        2.5 * SKIN_FRACTION * max(core.depth for core in case.cores)
    )  # two skins back to back, with room to spare
    counts = []
    for middle, length in zip(midpoints(fixed_planes), np.diff(fixed_planes), strict=True):
        core_layers = [
            count * length / core.depth
            for core, count in zip(case.cores, layers, strict=True)
            if core.box.low[0] < middle < core.box.high[0]
        ]
        if core_layers or length < two_skins:
            counts.append(max(1, math.ceil(max(core_layers, default=0) - ROUNDING_SLACK)))
        elif case.is_straight:
            counts.append(max(round(length / size), 1))
        else:
            cells_per_size = 1 if case.obstacles else 2
            counts.append(max(round(cells_per_size * length / size), round(GAP_CELLS * refinement)))
    return fixed_planes, counts


def _warnings(rating: Rating, grid: DuctGrid) -> list[str]:
    warnings: list[str] = []
    for rated in rating.cores:
        core = rated.core
        counts = [cells.stop - cells.start for cells in grid.block(core.box)]
        layers = counts[0]
        tube_cells = counts[core.arrangement.tube_axis]
        if abs(error := duty_error(rated, layers, tube_cells)) > WARNING_DUTY_ERROR:
            warnings.append(
                LabelledWarning(
                    f"{layers} layers and {tube_cells} cells along the tubes are expected to cost {error:.1%} in duty.",
                    "Raise mesh.core_layers or lower mesh.cell_size.",
                    size=error,
                    subject=core.name,
                )
            )
    return warnings
