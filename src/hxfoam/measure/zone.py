"""Measure flow, temperatures, duty and pressure drop of a cell zone from the fluxes through its faces.

A zone's *rim* is the set of faces between it and the rest of the mesh. Air enters through the rim's *front*, and leaves
through its *back*. *Bins* are the pixels of a face map.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from hxfoam.exchangers.core_cells import ZoneAir
from hxfoam.exchangers.face import Inflow
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.face_chart import FaceChart, flat_chart
from hxfoam.mesh.frame import Frame, ZoneBoundary, find_zone_boundary
from hxfoam.mesh.passage import passage
from hxfoam.mesh.polymesh import Cells
from hxfoam.mesh.zone_shape import SymmetryCut
from hxfoam.physics.numerics import TINY, Array, Ints, Mask, floats, midpoints

# A face's net flow has a temperature only if it is at least this fraction of all that crosses the face, either way.
MOSTLY_THROUGH = 0.5


@dataclass(frozen=True, eq=False)
class ZoneFaces:
    """The air at a zone's faces. Arrays have an entry for each face of each cell, as in `Cells`."""

    air: AirFields
    cells: Cells
    rim: ZoneBoundary

    @cached_property
    def outflow(self) -> Array:
        """Return the mass flow out of the cell through each face, in kg/s."""
        return self.cells.signs * self.air.flux[self.cells.faces]

    @cached_property
    def inside(self) -> Ints:
        """Return the index of the cell's own values in a field."""
        return self.cells.labels[self.cells.members]

    @cached_property
    def beyond(self) -> Ints:
        """Return the index of the values on each face's other side. A wall has the values of its cell."""
        places = self.air.mesh.across(self.cells.faces, self.cells.signs)
        walls = self.rim.entries[~self.rim.is_open]
        places[walls] = self.inside[walls]
        return places

    def cell_duties(self) -> Array:
        """Return the heat that each cell's air gains, in W: its net energy outflow, less Σ ṁ_out times its own energy.

        Summed over the zone, inner faces cancel. The second term takes out the effect of continuity errors.
        """
        leaving = self.cells.signs * self.air.faces.energy_flux[self.cells.faces]
        gains = leaving - self.outflow * self.air.energy[self.inside]
        return floats(np.bincount(self.cells.members, gains, len(self.cells.labels)))

    def temperatures(self, side: Mask) -> Array:
        """Return the temperatures at which the mass flux carries all the heat that crosses these faces of the rim.

        Heat that diffuses through faces with little flow is shared among all, in proportion to their flow.
        """
        entries = self.rim.entries[side]
        faces = self.cells.faces[entries]
        outflow = self.outflow[entries]
        conducted = self.cells.signs[entries] @ self.air.faces.conduction[faces]
        rises = np.sign(outflow) * conducted / (np.abs(outflow).sum() + TINY)
        return self.air.fluid.heated(self.air.faces.temperature[faces], rises)

    def cell_fluxes(self) -> Array:
        """Return each cell's mass flux vector, Σ ṁ_out·(x_face − x_cell)/V, in kg/(m²·s)."""
        cells = self.cells
        arms = cells.face_centres - cells.centres[cells.members]
        sums = [np.bincount(cells.members, self.outflow * arm, len(cells.labels)) for arm in arms.T]
        return np.column_stack(sums) / cells.volumes[:, None]

    def pressure_drop(self, front: Mask, back: Mask) -> float:
        """Return the pressure drop from the front to the back, in Pa, without the hydrostatic head.

        With the zone's mean density ρ̄, it is the fall in p − ρ̄·g·x, less Σ (ρ − ρ̄)·Σ ṁ_out·(−g·x)/ṁ over the cells.
        """
        cells = self.cells
        density = self.air.buoyant_density[cells.labels]
        mean_density = float(np.average(density, weights=cells.volumes))
        potential = self.air.faces.potential[cells.faces]
        in_cells = np.bincount(cells.members, potential) / np.bincount(cells.members)
        lifted = (density - mean_density)[cells.members] @ (self.outflow * (potential - in_cells[cells.members]))
        flow = np.abs(self.outflow[self.rim.entries[front | back]]).sum() / 2 + TINY
        ahead = self._mean_pressure(front, -1, mean_density)
        return ahead - self._mean_pressure(back, 1, mean_density) - float(lifted / flow)

    def _mean_pressure(self, side: Mask, outwards: int, density: float) -> float:
        """Return the mass-flow-weighted mean of p − ρ·g·x just outside these faces of the rim, in Pa.

        `outwards` is 1 if the air leaves through them, and −1 if it enters.
        """
        entries = self.rim.entries[side]
        faces = self.cells.faces[entries]
        signs = self.cells.signs[entries]
        outside = (signs > 0).astype(int)  # the column of the owner is 0, and of the neighbour 1
        values = self.air.faces
        pressure = values.pressure[faces, outside] + density * values.potential[faces]
        flows = np.abs(self.outflow[entries]) + TINY
        stresses = outwards * (signs @ values.stress_flux[faces, outside])
        return float(np.average(pressure, weights=flows) + stresses / flows.sum())

    def entering_mean(self, side: Mask, values: Array) -> float:
        """Return the mass-flow-weighted mean of a field in the air that enters through these faces of the rim."""
        places, weights = self.entering_weights(side)
        return float(values[places] @ weights)

    def entering_weights(self, side: Mask) -> tuple[Ints, Array]:
        """Return the indices in a field, and the weights, that give `entering_mean`."""
        entries = self.rim.entries[side]
        flows = np.maximum(-self.outflow[entries], 0) + TINY
        return self.beyond[entries], flows / flows.sum()


def heat_added(fields: AirFields, labels: Ints) -> float:
    """Return the heat that the air gains in these cells, in W. They must be selected cells of the sub-mesh."""
    cells = fields.mesh.cells(labels)
    return (
        float(ZoneFaces(fields, cells, find_zone_boundary(fields.mesh, cells)).cell_duties().sum())
        if len(labels)
        else 0.0
    )


def measure_zone(air: AirFields, cells: Cells, rim: ZoneBoundary, frame: Frame) -> ZoneAir:
    """Measure flow, temperatures, duty and pressure drop of a core with this frame."""
    return measure_on(ZoneFaces(air, cells, rim), flat_chart(air.mesh, cells, rim, frame))


def measure_on(zone: ZoneFaces, chart: FaceChart) -> ZoneAir:
    """Measure flow, temperatures, duty and pressure drop of a zone of any shape, with maps on its chart."""
    bins = chart.bins
    front = zone.rim.entries[chart.front]
    back = zone.rim.entries[chart.back]
    inlet = bins.mean(chart.faces[front], zone.temperatures(chart.front), zone.outflow[front])
    outlet = bins.mean(chart.faces[back], zone.temperatures(chart.back), zone.outflow[back])
    cell_flux = np.sum(zone.cell_fluxes() * chart.through, axis=1)
    if bins.exact:
        flux = bins.total(chart.faces[front], -zone.outflow[front]) / bins.areas
        flux *= _through_flow(zone, chart) / ((flux * bins.areas).sum() or TINY)
        inflow = Inflow(bins.y_edges, bins.z_edges, flux, inlet, outlet)
        duty = bins.total(chart.cells, zone.cell_duties())
    else:
        flux, cover = _smoothed_flux(zone, chart, cell_flux)
        flows = flux * bins.areas * cover
        duty = np.zeros(flows.shape)
        cell_duties = zone.cell_duties()
        for cells, own in chart.parts():
            on_rim = cells[zone.cells.members[zone.rim.entries]]
            inlet[own] = _carrying_net_heat(zone, chart.front & on_rim, inlet[own], flows[own])
            outlet[own] = _carrying_net_heat(zone, chart.back & on_rim, outlet[own], flows[own])
            duty[own] = _scaled_to((flows * (outlet - inlet))[own], float(cell_duties[cells].sum()))
        inflow = Inflow(bins.y_edges, bins.z_edges, flux, inlet, outlet, cover)
    drop = zone.pressure_drop(chart.front, chart.back)
    return ZoneAir(bins, inflow, outlet, duty, drop, cell_flux, passage(zone.cells, zone.outflow))


def _carrying_net_heat(zone: ZoneFaces, side: Mask, temperatures: Array, flows: Array) -> Array:
    """Shift a map of temperatures so that its `flows` carry the net heat that crosses this side of the zone.

    Air that leaves through one step of a stepped face and comes back through the next is no warmer inflow.
    """
    outflow = zone.outflow[zone.rim.entries[side]]
    if abs(outflow.sum()) <= MOSTLY_THROUGH * np.abs(outflow).sum() or not flows.sum():
        return temperatures
    on_faces = np.average(zone.temperatures(side), weights=outflow)
    return temperatures + on_faces - np.average(temperatures, weights=flows)


def _through_flow(zone: ZoneFaces, chart: FaceChart) -> float:
    """Return the mass flow through the zone, in kg/s. Air that crosses the sides passes half the depth on average."""
    outflow = zone.outflow[zone.rim.entries]
    return float(-outflow[chart.front].sum() - outflow[chart.side].sum() / 2)


def _smoothed_flux(zone: ZoneFaces, chart: FaceChart, cell_flux: Array) -> tuple[Array, Array]:
    """Return each bin's mass flux and the factor on its area, for bins that are not the mesh's own faces.

    A bin then catches an arbitrary number of faces. So it gets the mean flux of the cells behind it, and all bins
    are scaled to the flow through the zone.
    """
    bins = chart.bins
    volumes = zone.cells.volumes
    if (cover := chart.cover) is None:
        covered = _covered_bins(zone.cells, chart)
        cover = covered * bins.areas.sum() / (bins.areas * covered).sum()
    flux = bins.mean(chart.cells, cell_flux, volumes)
    return flux * _through_flow(zone, chart) / ((flux * bins.areas * cover).sum() or TINY), cover


def _covered_bins(cells: Cells, chart: FaceChart) -> Mask:
    """Return which bins have a cell behind them: all, if the face is a rectangle. A coarse cell may cover several."""
    bins = chart.bins
    covered = bins.total(chart.cells, cells.volumes) > 0
    if covered.all():
        return covered
    widths = np.zeros(len(cells.labels))
    np.maximum.at(widths, cells.members, 2 * np.linalg.norm((chart.faces - chart.cells[cells.members])[:, 1:], axis=1))
    middles = np.stack(np.meshgrid(midpoints(bins.y_edges), midpoints(bins.z_edges), indexing="ij"), axis=-1)
    reached = KDTree(middles.reshape(-1, 2)).query_ball_point(chart.cells[:, 1:], widths)
    covered.flat[[index for own in reached for index in own]] = True
    return covered


def _scaled_to(values: Array, total: float) -> Array:
    return values * total / values.sum() if values.sum() else values


def unfolded(inflow: Inflow, cut: SymmetryCut | None) -> Inflow:
    """Return the inflow over a whole core from that on its symmetric half, which was stretched to the whole's size."""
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
        outlet_face_temperature=None
        if inflow.outlet_face_temperature is None
        else with_image(inflow.outlet_face_temperature),
        cover=None if inflow.cover is None else with_image(inflow.cover),
    )
