"""The air that reaches the cores according to saved air, at a batch of operating points.

Between saved points, each core's net flow is interpolated by `MapInterpolation`. Its maps are those of a mixture of the
points' streams, each in proportion to its linear weight and its flow.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.saved_air import SavedFace, SavedPoint
from hxfoam.physics.numerics import Array, floats


def leaving_temperatures(result: ResolvedPerformance) -> Array:
    """Return the temperature in K at which the air leaves each cell of a face, on whichever side that is."""
    face = result.face
    return np.where(face.inflow.mass_flux < 0, face.inflow.temperature, face.air_outlet)


def saved_face(inflow: Inflow, result: ResolvedPerformance) -> SavedFace:
    """Return what is saved of one point's inflow and of the core's result on it, as yet without responses."""
    responses = sparse.csr_array((inflow.mass_flux.size, 0))
    maps = inflow.mass_flux, inflow.entering, leaving_temperatures(result)
    return SavedFace(inflow.y_edges, inflow.z_edges, *maps, responses, inflow.cover)


class SavedInflow:
    """The inflow of each core, as a function of the cores' results. The last axis of an array is the batch's."""

    def __init__(self, case: Case, point: OperatingPoint) -> None:
        self.saved = need(case.saved_air)
        self.ambient = np.atleast_1d(floats(point.air.temperature))
        self.density = floats(point.air.fluid.density(self.ambient))
        settings = floats([np.broadcast_to(value, self.ambient.shape) for value in point.air_settings])
        settings = settings.reshape(len(point.air_settings), len(self.ambient))
        self.places, self.sources = np.split(settings, [len(self.saved.axes)])
        self.weights = self.saved.interpolation.weights(self.places.T).T  # with the axes (saved point, point)
        self._used = np.flatnonzero(self.weights.any(axis=1))
        self._results: dict[int, ResolvedPerformance] = {}

    @property
    def order(self) -> list[int]:
        return self.saved.order

    def inflow(self, index: int, results: Mapping[int, ResolvedPerformance]) -> Inflow:
        """Return a core's inflow, given the results so far by core. A core without one heats the air as in the CFD."""
        self.follow(results)
        rise = np.zeros((self.saved.points[0].faces[index].mass_flux.size, len(self.ambient)))
        for (number, saved), changes in zip(self._points(), self.changes, strict=True):
            face = saved.faces[index]
            rise += self.shares[number, index] * (
                face.entering.reshape(-1, 1) - saved.ambient + face.responses @ changes
            )
        flux = self.fluxes[index]
        temperature = self.ambient + rise.reshape(flux.shape)
        return Inflow(face.y_edges, face.z_edges, flux, temperature, temperature, face.cover)

    def mean_inlets(self, cores: slice = slice(None)) -> Array:
        """Return the mean inlet temperatures in K that `changes` now give, with the axes (core, point)."""
        rises, responses = self._mean_laws
        return floats(
            self.ambient
            + np.sum(self.shares[self._used, cores] * (rises[:, cores] + responses[:, cores] @ self.changes), axis=0)
        )

    @cached_property
    def _mean_laws(self) -> tuple[Array, Array]:
        """The cores' mean θ₀ and mean responses, with the axes (saved point that has a weight, core, driver)."""
        points = [saved for _, saved in self._points()]
        rises = [[[face.mean_entering - saved.ambient] for face in saved.faces] for saved in points]
        return floats(rises), floats([[face.mean_responses for face in saved.faces] for saved in points])

    def follow(self, results: Mapping[int, ResolvedPerformance]) -> None:
        """Bring `changes` up to date with those of the results that it has not seen."""
        count = len(self.saved.order)
        for index, result in results.items():
            if self._results.get(index) is not result:
                self._results[index] = result
                rise = leaving_temperatures(result).reshape(-1, len(self.ambient)) - self.ambient
                for (_, saved), changes in zip(self._points(), self.changes, strict=True):
                    face = saved.faces[index]
                    changes[index] = face.weights @ rise - (face.mean_leaving - saved.ambient)
                    changes[count + index] = face.projection @ rise - face.pattern.any()

    @cached_property
    def changes(self) -> Array:
        """Each driver's d − d₀, with the axes (saved point that has a weight, driver, point)."""
        count = len(self.saved.order)
        changes = np.zeros((len(self._used), 2 * count + len(self.sources), len(self.ambient)))
        for (_, saved), own in zip(self._points(), changes, strict=True):
            for source, stated, row in zip(saved.sources, self.sources, own[2 * count :], strict=True):
                value = np.where(np.isnan(stated), source.value, stated)
                if source.is_patch:
                    row[:] = (value - self.ambient) - (source.value - saved.ambient)
                else:  # a denser flow is heated less
                    row[:] = value / self._density_factor(saved, self.density) - source.value
        return changes

    @cached_property
    def flows(self) -> Array:
        """Each core's net mass flow in kg/s, with the axes (core, point)."""
        found = self.saved.interpolation.flows(self.places.T, self._saved_flows).T
        return floats(found * self.density_factor)

    @cached_property
    def density_factor(self) -> Array:
        """The factor on the flows for this ambient air, in place of that of the first saved point."""
        return self._density_factor(self.saved.points[0], self.density)

    @cached_property
    def shares(self) -> Array:
        """Each saved point's share in the air of each core, with the axes (saved point, core, point)."""
        flows = self.weights[:, None] * self._saved_flows[:, :, None]
        return floats(flows / flows.sum(axis=0))

    def mixed(self, values: Array) -> Array:
        """Return the mean by `shares` of values with the axes (saved point, core, …), with an axis of points added."""
        return floats(np.einsum("kcp,kc...->c...p", self.shares, values))

    @cached_property
    def _saved_flows(self) -> Array:
        """The net flows in the ambient air of the first saved point, in kg/s, with the axes (saved point, core)."""
        reference = floats(self.saved.points[0].density)
        return floats(
            [
                [face.flows.sum() * self._density_factor(saved, reference) for face in saved.faces]
                for saved in self.saved.points
            ]
        )

    @cached_property
    def fluxes(self) -> list[Array]:
        fluxes = []
        for index, flow in enumerate(self.flows):
            faces = [saved.faces[index] for _, saved in self._points()]
            patterns = np.stack([face.mass_flux / face.flows.sum() for face in faces], axis=-1)
            fluxes.append(patterns @ self.shares[self._used, index] * flow)
        return fluxes

    def _points(self) -> Iterator[tuple[int, SavedPoint]]:
        """Yield the number and the data of each saved point that has a weight."""
        return ((number, self.saved.points[number]) for number in self._used.tolist())

    @staticmethod
    def _density_factor(saved: SavedPoint, density: Array) -> Array:
        return floats((density / saved.density) ** saved.density_exponent)
