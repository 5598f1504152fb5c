"""What the air does in one core, from the fluxes through its cells' faces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.core_cells import ZoneAir
from hxfoam.exchangers.face import Inflow
from hxfoam.measure.face_chart import FaceChart, flat_chart
from hxfoam.mesh.frame import Frame, Rim, find_rim
from hxfoam.mesh.passage import passage
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.slab import Cut
from hxfoam.physics.numerics import TINY, Array, Ints, Mask, floats


@dataclass(frozen=True, eq=False)
class AirFields:
    """Values are those of the cells, followed by those of the boundary faces if a zone has open ones."""

    mesh: PolyMesh
    flux: Array  # kg/s through each face, out of its owner
    temperature: Array
    pressure: Array
    total_enthalpy: Array  # kinetic energy included, as in the solver's energy equation
    # Cells in which pressure falls steeply right up to their faces. Without it, a face has the interpolated pressure.
    steep: Mask | None
    # Whether heat was carried by the upwind scheme. If not, a zone's face has the temperature of the cell outside.
    upwind: bool = True

    def stretched(self, mesh: PolyMesh, factor: float) -> "AirFields":
        """On the same cells, stretched across the flow by `factor`, and with that much more flowing through them."""
        return replace(self, mesh=mesh, flux=self.flux * factor)


@dataclass(frozen=True, eq=False)
class ZoneFaces:
    """The air at a zone's faces. Arrays have an entry for each face of each cell, as in `Cells`."""

    air: AirFields
    cells: Cells
    rim: Rim

    @cached_property
    def outflow(self) -> Array:
        """kg/s out of the cell."""
        return self.cells.signs * self.air.flux[self.cells.faces]

    @cached_property
    def inside(self) -> Ints:
        """The place of the cell's own values."""
        return self.cells.labels[self.cells.members]

    @cached_property
    def beyond(self) -> Ints:
        """The place of the values on the face's other side. A wall has those of its cell."""
        places = self.air.mesh.across(self.cells.faces, self.cells.signs)
        walls = self.rim.entries[~self.rim.is_open]
        places[walls] = self.inside[walls]
        return places

    @cached_property
    def carried(self) -> Ints:
        """The place of the values that the flow carries through the face."""
        places = np.where(self.outflow > 0, self.inside, self.beyond)
        if not self.air.upwind:
            places[self.rim.entries] = self.beyond[self.rim.entries]
        return places

    def cell_duties(self) -> Array:
        """Each cell's Σ ṁ_out·(h_face − h_cell), in W.

        Summed over the zone, inner faces cancel and leave the enthalpy carried out less that carried in.
        """
        enthalpy = self.air.total_enthalpy
        gains = self.outflow * (enthalpy[self.carried] - enthalpy[self.inside])
        return floats(np.bincount(self.cells.members, gains, len(self.cells.labels)))

    def cell_fluxes(self) -> Array:
        """Each cell's mass flux vector, Σ ṁ_out·(x_face − x_cell)/V, in kg/(m²·s)."""
        cells = self.cells
        arms = cells.face_centres - cells.centres[cells.members]
        sums = [np.bincount(cells.members, self.outflow * arm, len(cells.labels)) for arm in arms.T]
        return np.column_stack(sums) / cells.volumes[:, None]

    def mean_pressure(self, side: Mask) -> float:
        """The mean by mass flow over some faces of the rim, each interpolated between the cells beside it."""
        cells = self.cells
        pressure = self.air.pressure
        entries = self.rim.entries[side]
        to_inside = np.linalg.norm(cells.face_centres[entries] - cells.centres[cells.members[entries]], axis=1)
        to_outside = np.linalg.norm(self.rim.beyond[side] - cells.face_centres[entries], axis=1)
        weight = to_outside / (to_inside + to_outside)
        if self.air.steep is not None:  # free air keeps its pressure right up to the core
            weight = weight * self.air.steep[self.beyond[entries]]
        outside = pressure[self.beyond[entries]]
        on_faces = outside + weight * (pressure[self.inside[entries]] - outside)
        return float(np.average(on_faces, weights=np.abs(self.outflow[entries]) + TINY))

    def entering_mean(self, side: Mask, values: Array) -> float:
        """The mean by mass flow of a field in the air that enters through some faces of the rim."""
        entries = self.rim.entries[side]
        return float(np.average(values[self.beyond[entries]], weights=np.maximum(-self.outflow[entries], 0) + TINY))


def heat_added(fields: AirFields, labels: Ints) -> float:
    """The W that the air gains in these cells."""
    cells = fields.mesh.cells(labels)
    rim = find_rim(fields.mesh, cells, np.ones(len(fields.flux) - len(fields.mesh.neighbour), bool))
    return float(ZoneFaces(fields, cells, rim).cell_duties().sum())


def measure_zone(air: AirFields, cells: Cells, rim: Rim, frame: Frame) -> ZoneAir:
    """Flow, temperatures, duty and Δp of a flat core."""
    return measure_on(ZoneFaces(air, cells, rim), flat_chart(air.mesh, cells, rim, frame))


def measure_on(zone: ZoneFaces, chart: FaceChart) -> ZoneAir:
    """Flow, temperatures, duty and Δp of a zone of any shape, with maps on its chart."""
    bins = chart.bins
    front = zone.rim.entries[chart.front]
    back = zone.rim.entries[chart.back]
    temperature = zone.air.temperature[zone.carried]
    inlet = bins.mean(chart.faces[front], temperature[front], zone.outflow[front])
    outlet = bins.mean(chart.faces[back], temperature[back], zone.outflow[back])
    cell_flux = np.sum(zone.cell_fluxes() * chart.through, axis=1)
    if bins.exact:
        flux = bins.total(chart.faces[front], -zone.outflow[front]) / bins.areas
        inflow = Inflow(bins.y_edges, bins.z_edges, flux, inlet, outlet)
        duty = bins.total(chart.cells, zone.cell_duties())
    else:
        flux, cover = _smoothed_flux(zone, chart, cell_flux)
        inflow = Inflow(bins.y_edges, bins.z_edges, flux, inlet, outlet, cover)
        duty = _scaled_to(inflow.flows * (outlet - inlet), float(zone.cell_duties().sum()))
    drop = zone.mean_pressure(chart.front) - zone.mean_pressure(chart.back)
    return ZoneAir(bins, inflow, outlet, duty, drop, cell_flux, passage(zone.cells, zone.outflow))


def _smoothed_flux(zone: ZoneFaces, chart: FaceChart, cell_flux: Array) -> tuple[Array, Array]:
    """The mass flux in each bin, and the factor on its area, where the bins are not the mesh's own faces.

    A bin then catches more or less than its share of faces. So it gets the mean flux of the cells behind it, and all
    are scaled to the flow through the front. Bins without cells count only in hxfoam's own meshes, whose cores are
    rectangles.
    """
    bins = chart.bins
    volumes = zone.cells.volumes
    covered = (bins.total(chart.cells, volumes) > 0) | (zone.air.steep is not None)
    cover = covered * bins.areas.sum() / (bins.areas * covered).sum()
    flux = bins.mean(chart.cells, cell_flux, volumes)
    entering = -zone.outflow[zone.rim.entries[chart.front]].sum()
    return flux * entering / ((flux * bins.areas * cover).sum() or TINY), cover


def _scaled_to(values: Array, total: float) -> Array:
    return values * total / values.sum() if values.sum() else values


def unfolded(inflow: Inflow, cut: Cut | None) -> Inflow:
    """The air over a whole mirrored core, from that measured on its half, which was stretched to the whole's size."""
    if cut is None or cut.is_slice:
        return inflow
    axis = cut.axis - 1

    def with_image(values: Array) -> Array:
        halves = [values, np.flip(values, axis)]
        return np.concatenate(halves[::-1] if cut.at_start else halves, axis)

    edges = [inflow.y_edges, inflow.z_edges]
    widths = np.diff(edges[axis]) / 2
    widths = np.concatenate([widths[::-1], widths] if cut.at_start else [widths, widths[::-1]])
    edges[axis] = edges[axis][0] + np.concatenate([[0], np.cumsum(widths)])
    return replace(
        inflow,
        y_edges=edges[0],
        z_edges=edges[1],
        mass_flux=with_image(inflow.mass_flux),
        temperature=with_image(inflow.temperature),
        behind=None if inflow.behind is None else with_image(inflow.behind),
        cover=None if inflow.cover is None else with_image(inflow.cover),
    )
