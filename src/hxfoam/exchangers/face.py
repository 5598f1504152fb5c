"""The air over a core's face. Arrays have the axes (width, height), and in a batch that of the points too."""

from dataclasses import dataclass, field, replace

import numpy as np

from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array, midpoints
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.physics.uniformity import uniformity_index

FACE = (0, 1)  # the axes to sum over
ROUND_OFF = 1e-9


@dataclass(frozen=True, eq=False)
class Inflow(Batched):
    """The air that reaches a core's face, on a grid whose edges are measured from the face's lower corner."""

    shared = ("y_edges", "z_edges", "cover")

    y_edges: Array
    z_edges: Array
    mass_flux: Array  # kg/(m²·s); negative where air comes back
    temperature: Array
    behind: Array | None = None  # the temperature at the back, where it is known: returning air enters there
    cover: Array | None = None  # a factor on each cell's area, for a face that is no rectangle

    @property
    def areas(self) -> Array:
        """Shaped so that they multiply the other arrays."""
        areas = np.outer(np.diff(self.y_edges), np.diff(self.z_edges)) * (1 if self.cover is None else self.cover)
        return areas.reshape(areas.shape + (1,) * (self.mass_flux.ndim - 2))

    @property
    def flows(self) -> Array:
        return self.mass_flux * self.areas

    @property
    def net_flow(self) -> PerPoint:
        return self.flows.sum(axis=FACE)

    @property
    def entering(self) -> Array:
        """The temperature with which air enters: at the back where it returns, if that one is known."""
        return self.temperature if self.behind is None else np.where(self.mass_flux < 0, self.behind, self.temperature)

    @property
    def is_even(self) -> PerPoint:
        """Whether mass flux and temperature are the same all over the face."""
        fields = self.mass_flux, self.temperature
        return np.logical_and(*(np.ptp(values, axis=FACE) <= ROUND_OFF * values.max(axis=FACE) for values in fields))

    def velocity(self, air: Fluid) -> Array:
        """The superficial velocity at the face, in m/s."""
        return self.mass_flux / air.density(self.temperature)

    def share_of(self, where: Array) -> PerPoint:
        """The share of the face's area on which something holds."""
        return np.sum(where * self.areas, axis=FACE) / self.areas.sum()

    def mean(self, air: Stream) -> Stream:
        """The air that enters at the front, mixed."""
        forward = np.maximum(self.flows, 0)
        temperature = air.fluid.mixed(forward, self.temperature, FACE)
        return replace(air, temperature=temperature, mass_flow=forward.sum(axis=FACE))

    def warmed(self, rise: float) -> "Inflow":
        """The same flows, so many kelvin warmer."""
        behind = None if self.behind is None else self.behind + rise
        return replace(self, temperature=self.temperature + rise, behind=behind)

    def on_face(self, width: float, height: float) -> "Inflow":
        """The same pattern and net flow, on a rectangular face of this size."""
        y_edges = (self.y_edges - self.y_edges[0]) * width / np.ptp(self.y_edges)
        z_edges = (self.z_edges - self.z_edges[0]) * height / np.ptp(self.z_edges)
        stretched = replace(self, y_edges=y_edges, z_edges=z_edges, cover=None)
        return replace(stretched, mass_flux=self.mass_flux * self.net_flow / stretched.net_flow)

    def evened(self, temperature: PerPoint) -> "Inflow":
        """The same net flow, spread evenly and all at one temperature."""
        even = np.ones(self.mass_flux.shape)
        return replace(self, mass_flux=even * self.net_flow / self.areas.sum(), temperature=even * temperature)


@dataclass(frozen=True, eq=False)
class FaceMap(Batched):
    """Results over the face, on the inflow's grid."""

    inflow: Inflow
    air_outlet: Array
    duty: Array  # of each cell, in W
    coolant: Array | None  # its mean temperature through the depth
    own: dict[str, Array] = field(default_factory=dict)  # what only this kind of exchanger maps, by name

    @property
    def heat_flux(self) -> Array:
        """The duty per area of the face, in W/m²."""
        return self.duty / np.maximum(self.inflow.areas, TINY)

    def uniformity(self, air: Fluid) -> dict[str, PerPoint]:
        inflow = self.inflow
        fields = {
            "inlet_velocity": inflow.velocity(air),
            "inlet_temperature": inflow.temperature,
            "outlet_temperature": self.air_outlet,
        }
        return {name: uniformity_index(values, inflow.areas, FACE) for name, values in fields.items()}

    def subdivided(self, y_edges: Array, z_edges: Array) -> "FaceMap":
        """The map of one point on a finer grid, which must hold all of this one's edges."""
        coarse = self.inflow
        rows = np.searchsorted(coarse.y_edges[1:-1], midpoints(y_edges))
        parents = np.ix_(rows, np.searchsorted(coarse.z_edges[1:-1], midpoints(z_edges)))
        fine = Inflow(y_edges, z_edges, coarse.mass_flux[parents], coarse.temperature[parents])
        return FaceMap(
            fine,
            self.air_outlet[parents],
            (self.duty / coarse.areas)[parents] * fine.areas,
            None if self.coolant is None else self.coolant[parents],
            {name: values[parents] for name, values in self.own.items()},
        )
