"""Saved air: what finished CFD runs keep of the air at their cores, so that the cores can be rated again without them.

On a given flow the air's temperature is linear in whatever heats it. With θ = T − T_ambient, the air that enters a
cell of a core's face has

    θ = θ₀ + Σ R·(d − d₀)

where the index 0 marks the CFD's own solution, and each *driver* d has a *response* R. The drivers are, in this order:

- for each core, the mean θ of the air that leaves it;
- for each core, the amplitude of the pattern that this air had around its mean in the CFD, which is 1 there;
- for each other source, the θ of its patch or the power of its zone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from hxfoam.keys import Toml
from hxfoam.model.core import Box
from hxfoam.physics.face_outline import FaceOutline
from hxfoam.physics.grid_merging import merged_grid
from hxfoam.physics.map_interpolation import MapInterpolation
from hxfoam.physics.numerics import TINY, Array, Mask, floats

# The air that leaves a core has no pattern if its root-mean-square deviation is below this, in K.
LEAST_PATTERN = 1e-3
# A duty goes as about the 0.5th to 0.7th power of the mass flux, so it gains an eighth of the flux's relative variance
# that a coarser grid loses. Temperatures count relative to a usual difference between coolant and air, in K.
UNRESOLVED_VARIANCE = 0.008
TEMPERATURE_DIFFERENCE = 50.0
# The cells of each face in the search for a limiting ambient, which needs only the change from a finer rating.
ROUGH_CELLS = 9


@dataclass(frozen=True)
class HeatSource:
    """A patch with a fixed temperature, or a zone with a constant power."""

    name: str
    is_patch: bool
    value: float  # the patch's mean temperature in K, or the zone's power in W
    is_stated: bool  # whether the case file gave it, and not the user's OpenFOAM case


@dataclass(frozen=True, eq=False)
class SavedFace:
    """The air at one core's face in one CFD solution. Maps have the axes (y, z)."""

    y_edges: Array  # in m
    z_edges: Array
    mass_flux: Array  # in kg/(m²·s); negative where the air flows backwards
    entering: Array  # the temperature at which the air enters each cell, from either side, in K
    leaving: Array  # and that at which it leaves
    responses: sparse.csr_array  # of `entering` to each driver, with a row for each cell
    cover: Array | None = None  # the fraction of each cell that belongs to a face that is not a rectangle

    @cached_property
    def areas(self) -> Array:
        """The area of each cell, in m²."""
        return floats(
            np.outer(np.diff(self.y_edges), np.diff(self.z_edges)) * (1 if self.cover is None else self.cover)
        )

    @cached_property
    def flows(self) -> Array:
        """The mass flow through each cell, in kg/s."""
        return self.mass_flux * self.areas

    @cached_property
    def weights(self) -> Array:
        """Each cell's fraction of all the air that crosses the face in either direction, as a flat array."""
        return floats(np.abs(self.flows).ravel() / np.abs(self.flows).sum())

    @cached_property
    def inlet_weights(self) -> Array:
        """Each cell's fraction of the forward flow, as a flat array."""
        forward = np.maximum(self.flows, 0).ravel()
        return floats(forward / forward.sum())

    @cached_property
    def mean_entering(self) -> float:
        """The mean temperature of the air that enters the inlet face, in K."""
        return float(self.inlet_weights @ self.entering.ravel())

    @cached_property
    def mean_responses(self) -> Array:
        """The response of that temperature to each driver."""
        return floats(self.inlet_weights @ self.responses)

    @cached_property
    def mean_leaving(self) -> float:
        """The mean temperature of the air that leaves, in K."""
        return float(self.weights @ self.leaving.ravel())

    @cached_property
    def pattern(self) -> Array:
        """The deviation of the leaving air from its mean in K, or zero if that is negligible."""
        deviation = self.leaving - self.mean_leaving
        return deviation * (self.weights @ deviation.ravel() ** 2 > LEAST_PATTERN**2)

    @cached_property
    def projection(self) -> Array:
        """The weights that give the amplitude of `pattern` in a flat map of temperatures, by least squares."""
        weighted = self.weights * self.pattern.ravel()
        return floats(weighted / (weighted @ self.pattern.ravel() or 1.0))

    def relative_maps(self) -> list[Array]:
        """Return the mass flux over its mean, and both temperatures over `TEMPERATURE_DIFFERENCE`."""
        flux = self.mass_flux * self.areas.sum() / np.abs(self.flows).sum()
        return [flux, self.entering / TEMPERATURE_DIFFERENCE, self.leaving / TEMPERATURE_DIFFERENCE]

    def on_grid(self, y_edges: Array, z_edges: Array) -> "SavedFace":
        """Return this air on another grid, with the same flow of mass and of heat."""
        if np.array_equal(y_edges, self.y_edges) and np.array_equal(z_edges, self.z_edges):
            return self
        shape = len(y_edges) - 1, len(z_edges) - 1
        areas = sparse.csr_array(sparse.kron(_overlaps(y_edges, self.y_edges), _overlaps(z_edges, self.z_edges)))
        inside = np.ones(self.mass_flux.size) if self.cover is None else self.cover.ravel()
        flux = areas @ (inside * self.mass_flux.ravel()) / (areas @ inside + TINY)
        cover = None if self.cover is None else (areas @ inside / areas.sum(axis=1)).reshape(shape)
        # Only the air that flows the way of the new cell's net flow counts in its temperatures.
        rows, columns = areas.nonzero()
        along = np.maximum((inside * self.mass_flux.ravel())[columns] * np.sign(flux)[rows], 0) + 1e-12
        flows = sparse.csr_array((areas[rows, columns] * along, (rows, columns)), areas.shape)
        means = sparse.diags_array(1 / flows.sum(axis=1)) @ flows
        entering, leaving = ((means @ values.ravel()).reshape(shape) for values in (self.entering, self.leaving))
        responses = (means @ self.responses).tocsr()
        return SavedFace(y_edges, z_edges, flux.reshape(shape), entering, leaving, responses, cover)


def _overlaps(new: Array, old: Array) -> sparse.csr_array:
    """Return the length that each new interval (row) shares with each old one, once both span the same face."""
    old = new[0] + (old - old[0]) * np.ptp(new) / np.ptp(old)
    lengths = np.minimum.outer(new[1:], old[1:]) - np.maximum.outer(new[:-1], old[:-1])
    return sparse.csr_array(np.where(lengths > 1e-9 * np.ptp(new), lengths, 0.0))


@dataclass(frozen=True, eq=False)
class SavedShape:
    """A core's size and shape, as in `Core`, since the mesh that they were measured in is not at hand."""

    box: Box
    outline: FaceOutline | None
    slabs: tuple[float, ...]

    @property
    def fill(self) -> float:
        """The fraction of the rectangle around it that the face fills."""
        return self.outline.fill if self.outline else 1.0


@dataclass(frozen=True, eq=False)
class SavedPoint:
    """What one CFD solution keeps of its air. Arrays have an entry, or a row and a column, for each core."""

    name: str  # of the case, or of the point within its sweep
    document: Toml  # the case file's keys, with each core's type merged in
    checksums: dict[str, str]  # the SHA-256 of each table that they name
    cores: tuple[str, ...]
    shapes: tuple[SavedShape, ...]
    faces: tuple[SavedFace, ...]
    sources: tuple[HeatSource, ...]
    ambient: float  # in K
    pressure: float  # in Pa
    density: float  # of the ambient air, in kg/m³
    density_exponent: float  # the air's mass flow is proportional to this power of that density
    is_flow_given: bool  # whether the case states the flow through the cores, so that heat cannot change it
    is_only_heat: bool  # whether the air is at the ambient temperature wherever it has passed no core
    is_traced: bool  # whether tracers found the responses, and not an estimate
    resistances: Array  # each core's G and H, both times its depth, with the axes (core, coefficient)
    free_flows: Array  # the air flow at the free point of a core's fan, in kg/s; NaN if it has none
    recirculation: Array  # the fraction of a core's air that has been through it before
    air_from: Array  # in row i and column j, the fraction of core i's air that last left core j
    is_upstream: Mask  # whether core j (column) is upstream of core i (row)
    faults: tuple[str, ...]  # why the solution should not be trusted

    def in_order(self, cores: tuple[str, ...]) -> "SavedPoint":
        """Return this point with the same cores in another order."""
        if cores == self.cores:
            return self
        order = np.array([self.cores.index(name) for name in cores])
        drivers = np.concatenate([order, len(order) + order, 2 * len(order) + np.arange(len(self.sources))])
        return replace(
            self,
            cores=cores,
            shapes=tuple(self.shapes[index] for index in order),
            faces=tuple(replace(self.faces[i], responses=self.faces[i].responses[:, drivers]) for i in order),
            resistances=self.resistances[order],
            free_flows=self.free_flows[order],
            recirculation=self.recirculation[order],
            air_from=self.air_from[np.ix_(order, order)],
            is_upstream=self.is_upstream[np.ix_(order, order)],
        )


def on_one_grid(points: Sequence[SavedPoint], fewest: int, most: int) -> tuple[SavedPoint, ...]:
    """Return the points with one grid on each core's face, which is coarsened where the air varies least.

    It keeps `fewest` cells if it has them, and up to `most` if fewer would lose more than `UNRESOLVED_VARIANCE`.
    """
    by_core = []
    for index, first in enumerate(points[0].faces):
        faces = [point.faces[index].on_grid(first.y_edges, first.z_edges) for point in points]
        maps = [own for face in faces for own in face.relative_maps()]
        rows, columns = merged_grid(np.stack(maps, -1), first.areas, fewest, most, UNRESOLVED_VARIANCE * len(points))
        by_core.append([face.on_grid(first.y_edges[rows], first.z_edges[columns]) for face in faces])
    return tuple(replace(point, faces=faces) for point, faces in zip(points, zip(*by_core, strict=True), strict=True))


@dataclass(frozen=True)
class MapAxis:
    """A number in the case file in which the saved points differ."""

    key: str  # its dotted key
    component: int | None  # its place in a vector, if it is part of one
    unit: str  # in which the saved points state it; empty for a bare number
    scale: float  # the value in SI of one such unit

    @property
    def label(self) -> str:
        return self.key if self.component is None else f"{self.key}[{self.component}]"

    def shown(self, value: float) -> str:
        """Return a value in SI as text, in the axis's own unit."""
        return f"{value / self.scale:.5g} {self.unit}".strip()


@dataclass(frozen=True, eq=False)
class SavedAir:
    """The source of a case's air if it has `flow.results`: one or more saved points, with the case's cores in order."""

    folder: str  # as the case file names it
    checksum: str  # the SHA-256 of all saved points
    points: tuple[SavedPoint, ...]  # those of the chosen variant; a core's face has the same grid in all
    axes: tuple[MapAxis, ...]
    interpolation: MapInterpolation  # over the points' values on those axes
    source_keys: tuple[str, ...]  # the dotted key of each source of heat that the case may set
    # The case's value on each axis, and then that of each source, in SI. A source that is NaN stays as it was saved.
    settings: tuple[float, ...]
    notes: tuple[str, ...]

    @property
    def setting_keys(self) -> tuple[str, ...]:
        """The dotted key of each of `settings`, and of an operating point's `air_settings`."""
        return (*(axis.key for axis in self.axes), *self.source_keys)

    @cached_property
    def rough(self) -> "SavedAir":
        """The same air on a few cells of each face."""
        return replace(self, points=on_one_grid(self.points, ROUGH_CELLS, ROUGH_CELLS))

    @cached_property
    def order(self) -> list[int]:
        """The cores' indices, each after those that are upstream of it."""
        return np.argsort(self.is_upstream.sum(axis=1), kind="stable").tolist()

    @cached_property
    def is_upstream(self) -> Mask:
        """Whether core j (column) is upstream of core i (row) at every point."""
        return np.all([point.is_upstream for point in self.points], axis=0)
