"""A core in a CFD mesh: its cell zone, the heat-source fields that it is given, and the results measured on it.

To save cells, a mesh may hold only a mirrored half or a thin slice of the core. `CoreCells.cut` then says so.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import distance_transform_edt

from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance, TubeFlows
from hxfoam.exchangers.tube_bands import TubeBands, tube_bands
from hxfoam.mesh.bins import Bins
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.passage import Passage, passage
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.shaped_frame import part_areas, part_at
from hxfoam.mesh.zone_shape import SymmetryCut
from hxfoam.model.coolant_split import Overlap
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Ints, Values, floats

# The least conductance of a cell, as a fraction of the mean. It ties the temperature of a cell without flow to that of
# the other stream.
LEAST_CONDUCTANCE = 1e-6
ON_EDGE = 1e-6  # a cell centre this close to an edge, as a fraction of the face's size, lies on that edge


def pass_patches(core: Core) -> list[tuple[str, str]]:
    """Return the names of each pass's inlet and outlet patch in the coolant region. Stored cases depend on them."""
    last = len(core.arrangement.pass_fractions)
    return [
        ("inlet" if n == 1 else f"pass{n}_in", "outlet" if n == last else f"pass{n}_out") for n in range(1, last + 1)
    ]


def tube_direction(core: Core, frame: Frame) -> Array:
    """Return the unit vector of the coolant's flow in the first pass, in the coordinates of the mesh."""
    return -frame.axes[2] if core.arrangement.vertical else frame.axes[1]


@dataclass(frozen=True, eq=False)
class CoreCells:
    """The cells of a core's zone in the air mesh, and their relation to its passes and tubes."""

    core: Core
    frame: Frame  # the core's position, axes and size in the mesh
    cells: Cells
    centres: Array  # of the cells in the core's frame, in m
    passes: Ints  # the index of the pass that each cell belongs to
    partners: Ints  # the index of the cell of the coolant mesh that each cell overlaps
    cut: SymmetryCut | None = None  # set if the cells are only a half or a slice, which is stretched to the whole core
    relative_flows: Values = 1.0  # the coolant's mass flux in each cell, divided by the mean of its pass

    @cached_property
    def face_fractions(self) -> Array:
        """Each cell's fraction of the core's face: its volume over the depth of its flat part, normalised."""
        depths = floats([part.size[0] for part in self.frame.parts])[part_at(self.frame, self.cells.centres)]
        areas = self.cells.volumes / depths
        return areas / areas.sum()

    @cached_property
    def bands(self) -> TubeBands:
        """The range of tubes that each cell represents."""
        return tube_bands(self.core.arrangement, self.frame, self.cells, self.passes)

    @cached_property
    def tubes(self) -> Overlap:
        """The strips of a non-uniformly distributed coolant (see `CoolantSplit`) that each cell represents.

        A cell of a mirrored half also represents the strips of its mirror image. The exception is a core whose passes
        lie side by side across the mirror plane: the half is then stretched over all of them.
        """
        split = self.core.split
        assert split is not None
        arrangement = self.core.arrangement
        cut = self.cut
        has_passes_across = len(arrangement.pass_fractions) > 1 and not arrangement.in_depth
        if cut is None or cut.is_slice or cut.axis != arrangement.across_axis or has_passes_across:
            return split.overlap(self.bands.low, self.bands.high)
        low, high = ((ends + cut.at_start) / 2 for ends in (self.bands.low, self.bands.high))
        both = split.overlap(np.concatenate([low, 1 - high]), np.concatenate([high, 1 - low]))
        return Overlap(both.cells % len(low), both.strips, both.fractions / 2)

    def with_tube_flows(self, tubes: TubeFlows | None) -> "CoreCells":
        """Return these cells with the coolant's flow distributed as in `tubes`. None means uniform flow."""
        if tubes is None:
            return self
        return replace(self, relative_flows=self.tubes.mean(tubes.relative[self.tubes.strips]))

    def sampled(self, inflow: Inflow, values: Array) -> Array:
        """Return, for each cell, the entry of the face map `values` that lies upstream of it.

        `values` is on the grid of `inflow`. A cell of a mirrored half gets the mean of its own place and its mirror
        image. A cell whose centre lies on a grid line gets the mean of both sides.
        """
        places = self.centres[:, 1:] / self.frame.size[1:]
        if not inflow.areas.all():  # a cell at the edge of an outline may lie in a blank bin
            values = values[
                tuple(distance_transform_edt(inflow.areas == 0, return_distances=False, return_indices=True))
            ]
        if self.cut and not self.cut.is_slice:
            axis = self.cut.axis - 1
            places[:, axis] = (places[:, axis] + self.cut.at_start) / 2
            values = (values + np.flip(values, axis)) / 2
        rows, columns = (
            [np.searchsorted(edges[1:-1], (fractions + shift) * np.ptp(edges)) for shift in (-ON_EDGE, ON_EDGE)]
            for edges, fractions in zip((inflow.y_edges, inflow.z_edges), places.T, strict=True)
        )
        return floats(np.mean([values[row, column] for row in rows for column in columns], axis=0))

    def coolant_flux(self) -> Array:
        """Return each cell's coolant mass flux for a total flow of 1 kg/s, in kg/(m²·s).

        The flow is spread over each pass's whole cross-section, and is positive in the direction of the first pass.
        """
        arrangement = self.core.arrangement
        section = np.prod(self.frame.size) / self.frame.size[arrangement.tube_axis]
        return (
            (-1.0) ** self.passes * self.relative_flows / (section * np.array(arrangement.pass_fractions)[self.passes])
        )

    def straight(self, flux: Array, direction: Array) -> Passage:
        """Return the flow through the cells for a stream with the mass flux `flux` in each, along `direction`.

        `direction` is one vector for all cells, or one for each.
        """
        cells = self.cells
        directions = np.broadcast_to(direction, cells.centres.shape)[cells.members]
        return passage(cells, flux[cells.members] * np.sum(cells.face_areas * directions, axis=1))

    def expected_air(self, inflow: Inflow) -> Passage:
        """Return the flow through the cells if the air of `inflow` passes straight through the core."""
        flux = self.sampled(inflow, inflow.mass_flux) * self.core.area / part_areas(self.frame).sum()
        return self.straight(flux, self.frame.normals(self.cells.centres))

    def coolant_passage(self, mesh: PolyMesh, flux: Array | None) -> Passage:
        """Return the coolant's flow from the face `flux` of its `mesh`, or, without one, straight along the tubes."""
        if flux is None:
            return self.straight(self.coolant_flux(), tube_direction(self.core, self.frame))
        cells = mesh.cells(np.arange(mesh.cell_count))
        return passage(cells, cells.signs * flux[cells.faces])

    def per_partner(self, values: Array) -> Array:
        """Return, for each coolant cell, the mean of `values` over the air cells that overlap it."""
        return np.bincount(self.partners, values) / np.bincount(self.partners)


def core_cells(mesh: PolyMesh, core: Core, frame: Frame, is_generated: bool = False) -> CoreCells:
    """Return the cells of the core's zone in `mesh`.

    Each air cell has its own coolant cell, except for a mixed coolant in a generated mesh: there one coolant cell spans
    the depth of a pass.
    """
    arrangement = core.arrangement
    cells = mesh.cells(mesh.zones[core.word])
    centres = frame.local(cells.centres)
    passes = arrangement.pass_at(centres[:, arrangement.pass_axis] / frame.size[arrangement.pass_axis])
    partners = np.arange(len(centres))
    if arrangement.mixed and is_generated:  # both meshes are numbered layer by layer
        per_layer = int(np.sum(centres[:, 0] < centres[0, 0] + 1e-6 * core.depth))
        partners = partners % per_layer + per_layer * (passes.max() - passes) * arrangement.in_depth
    return CoreCells(core, frame, cells, centres, passes, partners)


@dataclass(frozen=True, eq=False)
class CoolantFields:
    """The fields K and T_coolant of a core's volumetric heat source, q = K·(T_coolant − T_air) in W/m³."""

    conductance: Array  # K, in W/(m³·K)
    temperature: Array | None = None  # T_coolant, in K; None if OpenFOAM solves for it


@dataclass(frozen=True, eq=False)
class ZoneAir:
    """The air flow measured on a core's cell zone in a CFD solution. The maps are on the grid `bins` over its face."""

    bins: Bins
    inflow: Inflow
    outlet_temperature: Array  # map, in K
    duty: Array  # map of the heat that the air gains, in W
    dp: float  # pressure drop across the zone, in Pa
    cell_flux: Array  # each cell's mass flux along the core's depth, in kg/(m²·s)
    passage: Passage  # the mass flows from cell to cell


@dataclass(frozen=True)
class Mismatch:
    """A residual of the coupling: the relative difference between a solution and a setting that it was solved with."""

    description: str  # describes the difference, for a message
    size: float  # as a fraction
    limit: float  # the coupling has not converged while the size exceeds this


@dataclass(frozen=True, eq=False)
class MeasuredCore:
    """A core's results as measured in a CFD solution."""

    cfd: ResolvedPerformance  # its duty is the heat that the air gains
    coolant: Stream  # as it enters
    coolant_duty: float  # the heat that the coolant loses, in W
    required_fields: CoolantFields | None  # the source fields that the measured flows require, if the core has any
    mismatches: tuple[Mismatch, ...]  # between the solution and the fields that it was solved with

    @property
    def imbalance(self) -> float:
        """The energy imbalance: the air's duty less the coolant's, as a fraction of the duty."""
        performance = self.cfd.performance
        return float((performance.duty - self.coolant_duty) / performance.duty_scale)


def with_floor(conductance: Array) -> Array:
    """Return the cells' conductances, raised to at least `LEAST_CONDUCTANCE` times their mean."""
    return np.maximum(conductance, LEAST_CONDUCTANCE * conductance.mean())
