"""A core in a CFD mesh: its cells, the fields that it is given, and what is measured on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Resolved, TubeFlows
from hxfoam.exchangers.tube_bands import Bands, tube_bands
from hxfoam.mesh.bins import Bins
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.passage import Passage, passage
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.slab import Cut
from hxfoam.model.coolant_split import Overlap
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Ints, Values, floats

# Keeps a cell with no flow tied to the other stream's temperature, as a share of the mean conductance.
LEAST_CONDUCTANCE = 1e-6
ON_EDGE = 1e-6  # as a fraction of the face's size


def pass_patches(core: Core) -> list[tuple[str, str]]:
    """Each pass's inlet and outlet in the coolant's region. Output folders depend on these names."""
    last = len(core.arrangement.shares)
    return [
        ("inlet" if n == 1 else f"pass{n}_in", "outlet" if n == last else f"pass{n}_out") for n in range(1, last + 1)
    ]


def tube_direction(core: Core, frame: Frame) -> Array:
    """The way that the coolant flows in the first pass."""
    return -frame.axes[2] if core.arrangement.vertical else frame.axes[1]


@dataclass(frozen=True, eq=False)
class CoreCells:
    """A core's cells in the air's mesh."""

    core: Core
    frame: Frame
    cells: Cells
    centres: Array  # in the core's frame
    passes: Ints  # that each cell belongs to
    partners: Ints  # the coolant cell that each overlaps
    cut: Cut | None = None  # where the cells are a half or a slice, stretched to the whole core
    relative_flows: Values = 1.0  # the coolant's flux in each cell, over the mean of its pass

    @cached_property
    def bands(self) -> Bands:
        return tube_bands(self.core.arrangement, self.frame, self.cells, self.passes)

    @cached_property
    def tubes(self) -> Overlap:
        """The strips of an uneven coolant that each cell stands for.

        A mirrored half has those of its image too, unless passes lie across it: it is then stretched over them all.
        """
        split = self.core.split
        assert split is not None
        arrangement = self.core.arrangement
        cut = self.cut
        has_passes_across = len(arrangement.shares) > 1 and not arrangement.in_depth
        if cut is None or cut.is_slice or cut.axis != arrangement.across_axis or has_passes_across:
            return split.overlap(self.bands.low, self.bands.high)
        low, high = ((ends + cut.at_start) / 2 for ends in (self.bands.low, self.bands.high))
        both = split.overlap(np.concatenate([low, 1 - high]), np.concatenate([high, 1 - low]))
        return Overlap(both.cells % len(low), both.strips, both.shares / 2)

    def carrying(self, tubes: TubeFlows | None) -> "CoreCells":
        """With the coolant of these tubes, if it is uneven."""
        if tubes is None:
            return self
        return replace(self, relative_flows=self.tubes.mean(tubes.relative[self.tubes.strips]))

    def sampled(self, inflow: Inflow, values: Array) -> Array:
        """The value of the part of the core's face that each cell lies behind.

        A cell of a mirrored half stands for its image too, and so has the mean of the two places. So has a cell
        whose centre lies on the edge between two parts.
        """
        places = self.centres[:, 1:] / self.frame.size[1:]
        if self.cut and not self.cut.is_slice:
            axis = self.cut.axis - 1
            places[:, axis] = (places[:, axis] + self.cut.at_start) / 2
            values = (values + np.flip(values, axis)) / 2
        rows, columns = (
            [np.searchsorted(edges[1:-1], (own + shift) * length) for shift in (-ON_EDGE, ON_EDGE)]
            for edges, own, length in zip(
                (inflow.y_edges, inflow.z_edges), places.T, self.core.box.size[1:], strict=True
            )
        )
        return floats(np.mean([values[row, column] for row in rows for column in columns], axis=0))

    def coolant_flux(self) -> Array:
        """Mass flux along the first pass's direction, for 1 kg/s spread over each pass's section."""
        arrangement = self.core.arrangement
        section = np.prod(self.frame.size) / self.frame.size[arrangement.tube_axis]
        return (-1.0) ** self.passes * self.relative_flows / (section * np.array(arrangement.shares)[self.passes])

    def straight(self, flux: Array, direction: Array) -> Passage:
        """The path of a stream that has each cell's own mass flux, all in one direction."""
        return passage(self.cells, flux[self.cells.members] * (self.cells.face_areas @ direction))

    def expected_air(self, inflow: Inflow) -> Passage:
        """The path of air that goes straight through from the core's face."""
        zone_area = self.frame.size[1] * self.frame.size[2]
        flux = self.sampled(inflow, inflow.mass_flux) * self.core.area / zone_area
        return self.straight(flux, self.frame.axes[0])

    def coolant_passage(self, mesh: PolyMesh, flux: Array | None) -> Passage:
        """The coolant's path, from the `flux` through its `mesh`; without one, straight along the tubes."""
        if flux is None:
            return self.straight(self.coolant_flux(), tube_direction(self.core, self.frame))
        cells = mesh.cells(np.arange(mesh.cell_count))
        return passage(cells, cells.signs * flux[cells.faces])

    def per_partner(self, values: Array) -> Array:
        """Means over the air cells of each coolant cell."""
        return np.bincount(self.partners, values) / np.bincount(self.partners)


def core_cells(mesh: PolyMesh, core: Core, frame: Frame, is_generated: bool = False) -> CoreCells:
    """The cells of the zone that has the core's word. Only a generated mesh gives a mixed coolant cells of its own."""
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
    """K and T_coolant, with which each cell of a core gives its air K·(T_coolant − T_air) per volume."""

    conductance: Array  # per volume, in W/(m³·K)
    temperature: Array | None = None  # None where OpenFOAM solves for it


@dataclass(frozen=True, eq=False)
class ZoneAir:
    """What the air does in a core's cells. The maps are on `bins`."""

    bins: Bins
    inflow: Inflow
    outlet_temperature: Array
    duty: Array
    drop: float
    cell_flux: Array  # each cell's mass flux along the depth
    passage: Passage


@dataclass(frozen=True)
class Mismatch:
    """How far a solution is from the settings that it was solved with, as a fraction."""

    what: str
    size: float
    limit: float  # beyond which it has not converged


@dataclass(frozen=True, eq=False)
class MeasuredCore:
    cfd: Resolved  # its duty is the air's
    coolant: Stream
    coolant_duty: float
    wanted: CoolantFields | None  # what these flows call for in a region that overlaps the core
    mismatches: tuple[Mismatch, ...]  # of the fields that were used

    @property
    def imbalance(self) -> float:
        """The air's duty less the coolant's, as a share of it."""
        return (self.cfd.performance.duty - self.coolant_duty) / self.cfd.performance.duty_scale


def with_floor(conductance: Array) -> Array:
    return np.maximum(conductance, LEAST_CONDUCTANCE * conductance.mean())
