"""Maps over a core's inlet face: the air that arrives, and the local results.

Arrays have the axes (y, z), that is width and height. In a batch they have a third axis for the operating points.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array, Ints, Mask, midpoints
from hxfoam.physics.planes import subdivided
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.physics.uniformity import uniformity_index

FACE = (0, 1)  # the y and z axes, for sums over the face
ROUND_OFF = 1e-9  # relative differences below this do not make an inflow non-uniform
# The highest inlet temperature leaves out cells with less than this fraction of the face's mean forward mass flux.
STILL_FRACTION = 0.1
OUTLINE_CELLS = 32  # along each side of a map that only shows an outline


@dataclass(frozen=True, eq=False)
class Inflow(Batched):
    """The air that reaches a core's inlet face, on a grid whose edges are in m from the face's lower corner."""

    shared = ("y_edges", "z_edges", "cover")

    y_edges: Array
    z_edges: Array
    mass_flux: Array  # in kg/(m²·s); negative where the air flows backwards
    temperature: Array  # at the inlet face, in K
    outlet_face_temperature: Array | None = (
        None  # the temperature at the outlet face in K, if known; reverse flow enters with it
    )
    cover: Array | None = None  # a factor on each cell's area for a face that is not a rectangle; 0 outside the face

    @property
    def areas(self) -> Array:
        """The area of each cell in m², shaped to broadcast against the other arrays."""
        areas = np.outer(np.diff(self.y_edges), np.diff(self.z_edges)) * (1 if self.cover is None else self.cover)
        return areas.reshape(areas.shape + (1,) * (self.mass_flux.ndim - 2))

    @property
    def flows(self) -> Array:
        """The mass flow through each cell, in kg/s."""
        return self.mass_flux * self.areas

    @property
    def net_flow(self) -> PerPoint:
        """The mass flow through the whole face, less any reverse flow, in kg/s."""
        return self.flows.sum(axis=FACE)

    @property
    def entering(self) -> Array:
        """The temperature at which air enters each cell, in K. For reverse flow it is the outlet face's, if known."""
        return (
            self.temperature
            if self.outlet_face_temperature is None
            else np.where(self.mass_flux < 0, self.outlet_face_temperature, self.temperature)
        )

    @property
    def is_uniform(self) -> Mask:
        """Whether mass flux and temperature are both uniform over the face."""
        fields = self.mass_flux, self.temperature
        return np.logical_and(*(np.ptp(values, axis=FACE) <= ROUND_OFF * values.max(axis=FACE) for values in fields))

    @property
    def highest_temperature(self) -> PerPoint:
        """The highest inlet temperature in K, apart from cells that carry almost no air forwards."""
        mean_flux = np.maximum(self.flows, 0).sum(axis=FACE) / self.areas.sum()
        carries_air = (self.mass_flux >= STILL_FRACTION * mean_flux) & (self.areas > 0)
        return np.max(np.where(carries_air, self.temperature, -np.inf), axis=FACE)

    def velocity(self, air: Fluid) -> Array:
        """Return the superficial velocity in each cell, in m/s."""
        return self.mass_flux / air.density(self.temperature)

    def area_fraction(self, where: Array) -> PerPoint:
        """Return the fraction of the face's area in which `where` is true."""
        return np.sum(where * self.areas, axis=FACE) / self.areas.sum()

    def mean(self, air: Stream) -> Stream:
        """Return `air` with the total mass flow and mixed temperature of the forward flow through the face."""
        forward = np.maximum(self.flows, 0)
        temperature = air.fluid.mixed(forward, self.temperature, FACE)
        return replace(air, temperature=temperature, mass_flow=forward.sum(axis=FACE))

    def warmed(self, rise: float) -> "Inflow":
        """Return the same mass fluxes at temperatures that are higher by `rise`, in K."""
        behind = None if self.outlet_face_temperature is None else self.outlet_face_temperature + rise
        return replace(self, temperature=self.temperature + rise, outlet_face_temperature=behind)

    def on_face(self, width: float, height: float) -> "Inflow":
        """Return the same pattern and net flow, stretched onto a rectangular face of this size in m."""
        y_edges = (self.y_edges - self.y_edges[0]) * width / np.ptp(self.y_edges)
        z_edges = (self.z_edges - self.z_edges[0]) * height / np.ptp(self.z_edges)
        stretched = replace(self, y_edges=y_edges, z_edges=z_edges, cover=None)
        return replace(stretched, mass_flux=self.mass_flux * self.net_flow / stretched.net_flow)

    def on_core(self, core: Core) -> "Inflow":
        """Return the same pattern and net flow on the face of a real core, within its outline if it has one."""
        stretched = self.on_face(*core.overall_size[1:].tolist())
        if core.outline is None:
            return stretched
        outlined = replace(stretched, cover=core.outline.cover_of(stretched.y_edges, stretched.z_edges))
        return replace(outlined, mass_flux=self.mass_flux * self.net_flow / np.sum(self.mass_flux * outlined.areas))

    def made_uniform(self, temperature: PerPoint) -> "Inflow":
        """Return a uniform inflow with the same net flow, at this temperature in K."""
        ones = np.ones(self.mass_flux.shape)
        return replace(self, mass_flux=ones * self.net_flow / self.areas.sum(), temperature=ones * temperature)


@dataclass(frozen=True, eq=False)
class FaceResult(Batched):
    """The local results over a core's face, on the grid of its inflow."""

    inflow: Inflow
    air_outlet: Array  # the air's temperature at the outlet face, in K
    duty: Array  # of each cell, in W
    coolant: Array | None  # the coolant's temperature, averaged through the depth, in K
    extra_maps: dict[str, Array] = field(default_factory=dict)  # further maps by name, such as a refrigerant's quality

    @property
    def heat_flux(self) -> Array:
        """The duty per frontal area, in W/m²."""
        return self.duty / np.maximum(self.inflow.areas, TINY) * (self.inflow.areas > 0)

    def uniformity(self, air: Fluid) -> dict[str, PerPoint]:
        """Return the uniformity indices of the inlet velocity and of the inlet and outlet temperatures."""
        inflow = self.inflow
        fields = {
            "inlet_velocity": inflow.velocity(air),
            "inlet_temperature": inflow.temperature,
            "outlet_temperature": self.air_outlet,
        }
        return {name: uniformity_index(values, inflow.areas, FACE) for name, values in fields.items()}

    def subdivided(self, y_edges: Array, z_edges: Array) -> "FaceResult":
        """Return the map of a single point on a finer grid, which must include all edges of the present one."""
        coarse = self.inflow
        rows = np.searchsorted(coarse.y_edges[1:-1], midpoints(y_edges))
        parents = np.ix_(rows, np.searchsorted(coarse.z_edges[1:-1], midpoints(z_edges)))
        return self._on_grid(y_edges, z_edges, parents)

    def within_outline(self, core: Core) -> "FaceResult":
        """Return the map of a single point within the core's outline, if it was rated on its equivalent rectangle."""
        coarse = self.inflow
        if core.outline is None or coarse.cover is not None:
            return self
        y, z = np.linspace(0, 1, OUTLINE_CELLS + 1), core.outline.height_above(coarse.z_edges / core.height)
        z = subdivided(z, np.ceil(np.diff(z) * OUTLINE_CELLS).astype(int).tolist())
        rows = np.searchsorted(coarse.y_edges[1:-1], midpoints(y) * core.width)
        columns = np.searchsorted(coarse.z_edges[1:-1], core.outline.area_below(midpoints(z)) * core.height)
        _, width, height = core.overall_size
        fine = self._on_grid(y * width, z * height, np.ix_(rows, columns), core.outline.cover_of(y, z))
        return replace(fine, duty=fine.duty * self.duty.sum() / (fine.duty.sum() or 1))

    def _on_grid(
        self, y_edges: Array, z_edges: Array, parents: tuple[Ints, ...], cover: Array | None = None
    ) -> "FaceResult":
        """Return the map on a grid whose cells take their values from the cells `parents`."""
        coarse = self.inflow
        fine = Inflow(y_edges, z_edges, coarse.mass_flux[parents], coarse.temperature[parents], cover=cover)
        return FaceResult(
            fine,
            self.air_outlet[parents],
            (self.duty / coarse.areas)[parents] * fine.areas,
            None if self.coolant is None else self.coolant[parents],
            {name: values[parents] for name, values in self.extra_maps.items()},
        )
