"""Interpolation between the points of a map of air flows, whether they form a grid or are scattered.

Ram pressure and a fan's pressure are quadratic in their speeds, and a core's pressure drop is nearly so in its flow. So
the square of a mass flow is close to a quadratic in the speeds, where the flow itself bends sharply from the fan's
regime to that of ram air. It is that square which is interpolated, with splines on a grid and with radial basis
functions otherwise. The result is kept close to the flows of the surrounding points. Too few points for a quadratic are
interpolated linearly in the flow.

All else takes the linear `weights`, which are never negative, so that a fraction stays a fraction.
"""

import itertools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import LinearNDInterpolator, RBFInterpolator, make_interp_spline
from scipy.optimize import nnls

from hxfoam.physics.numerics import Array, Ints, floats

# Distances below this fraction of the map's extent are round-off.
NEGLIGIBLE = 1e-6
# Beyond the map, a flow falls to no less than this fraction of that at its edge.
LEAST_FLOW_FRACTION = 0.1
# The weight of the equation which makes the weights of the nearest place add up to 1.
_SUM_WEIGHT = 1e4
# A polynomial is determined by the points if its smallest singular value is above this fraction of the largest.
_WELL_POSED = 1e-3
# Within a triangle of points, a flow may truly be lower than at all its corners. It is kept within this factor of them.
_TRIANGLE_MARGIN = 1.25


class _Region(ABC):
    """The region that the points span. Arrays of places have the axes (place, coordinate)."""

    @abstractmethod
    def nearest(self, places: Array) -> Array:
        """Return the nearest places within the region."""

    @abstractmethod
    def weights(self, places: Array) -> Array:
        """Return the linear weights for places within the region, with the axes (place, point)."""

    @abstractmethod
    def flows(self, places: Array, known: Array) -> Array:
        """Interpolate flows with the axes (point, core) to places within the region."""


@dataclass(frozen=True, eq=False)
class _Grid(_Region):
    """Points at every combination of some values of each coordinate."""

    values: list[Array]
    order: Ints  # the points in the grid's order, in which the last coordinate changes fastest

    def nearest(self, places: Array) -> Array:
        return np.clip(places, [own[0] for own in self.values], [own[-1] for own in self.values])

    def weights(self, places: Array) -> Array:
        weights = np.ones((len(places), 1))
        for axis in range(len(self.values)):
            weights = (weights[:, :, None] * self._basis(axis, places, 1)[:, None]).reshape(len(places), -1)
        return weights[:, np.argsort(self.order)]

    def flows(self, places: Array, known: Array) -> Array:
        flows = np.broadcast_to(known[self.order], (len(places), *known.shape))
        for axis, own in enumerate(self.values):
            flows = flows.reshape(len(places), len(own), -1)
            linear = self._basis(axis, places, 1)
            if len(own) == 2:
                flows = np.einsum("pk,pkc->pc", linear, flows)
            else:
                squares = np.einsum("pk,pkc->pc", self._basis(axis, places, min(3, len(own) - 1)), flows**2)
                flows = _root_between(squares, flows, linear)
        return floats(flows.reshape(len(places), -1))

    def _basis(self, axis: int, places: Array, degree: int) -> Array:
        """Return the weight of each of a coordinate's values in a spline of this degree."""
        own = self.values[axis]
        return floats(make_interp_spline(own, np.eye(len(own)), degree)(places[:, axis]))


@dataclass(frozen=True, eq=False)
class _Scatter(_Region):
    """Points that span two or more coordinates, and form no grid."""

    points: Array

    @cached_property
    def _linear(self) -> LinearNDInterpolator:
        return LinearNDInterpolator(self.points, np.eye(len(self.points)))

    @cached_property
    def _determine_a_quadratic(self) -> bool:
        terms = np.column_stack([np.ones(len(self.points)), self.points]).T
        pairs = floats([one * other for one, other in itertools.combinations_with_replacement(terms, 2)])
        return bool(np.linalg.matrix_rank(pairs, rtol=_WELL_POSED) == len(pairs))

    def nearest(self, places: Array) -> Array:
        return self.weights(places) @ self.points

    def weights(self, places: Array) -> Array:
        weights = floats(self._linear(places))
        equations = np.vstack([self.points.T, np.full(len(self.points), _SUM_WEIGHT)])
        for index in np.flatnonzero(np.isnan(weights[:, 0])):
            on_hull = nnls(equations, np.append(places[index], _SUM_WEIGHT))[0] @ self.points
            # A step towards the middle finds the nearest points along a straight edge of the hull.
            weights[index] = self._linear(on_hull + NEGLIGIBLE / 10 * (self.points.mean(axis=0) - on_hull))[0]
            if np.isnan(weights[index, 0]):
                weights[index] = nnls(equations, np.append(on_hull, _SUM_WEIGHT))[0]
        return weights

    def flows(self, places: Array, known: Array) -> Array:
        weights = self.weights(places)
        if not self._determine_a_quadratic:
            return weights @ known
        squares = RBFInterpolator(self.points, known**2, kernel="cubic", degree=2)(places)
        return _root_between(squares, known[None], weights, _TRIANGLE_MARGIN)


def _root_between(squares: Array, flows: Array, weights: Array, margin: float = 1.0) -> Array:
    """Return the roots of `squares`, within a factor `margin` of the `flows` of the points that have a weight.

    `flows` has the axes (place, point, core).
    """
    surrounds = (weights > NEGLIGIBLE)[:, :, None]
    least = np.where(surrounds, flows, np.inf).min(axis=1)
    most = np.where(surrounds, flows, 0.0).max(axis=1)
    return floats(np.clip(np.sqrt(np.maximum(squares, 0)), least / margin, most * margin))


@dataclass(frozen=True, eq=False)
class MapInterpolation:
    """Interpolates between distinct `points`, with the axes (point, coordinate). Each coordinate must vary.

    A single point has no coordinates. Places have the axes (place, coordinate).

    >>> ram_and_fan = MapInterpolation(floats([[0], [10], [30]]))
    >>> ram_and_fan.flows(floats([[4]]), np.hypot(3, [[0], [10], [30]])).round(9).tolist()
    [[5.0]]
    """

    points: Array

    def weights(self, places: Array) -> Array:
        """Return the points' linear weights at the nearest places on the map, with the axes (place, point)."""
        weights = self._region.weights(self._region.nearest(self._reduced(places)))
        weights = np.where(weights > NEGLIGIBLE, weights, 0.0)
        return floats(weights / weights.sum(axis=1, keepdims=True))

    def nearest(self, places: Array) -> Array:
        """Return the nearest places on the map, with each coordinate measured in its own range."""
        found = self._region.nearest(self._reduced(places)) @ self._directions
        return floats(self.points[0] + found * np.ptp(self.points, axis=0))

    def flows(self, places: Array, known: Array) -> Array:
        """Interpolate positive mass flows with the axes (point, core), and return them as (place, core).

        Beyond the map they go on with the slope that they have over as long a distance within it.
        """
        region = self._region
        wanted = self._reduced(places)
        edge = region.nearest(wanted)
        at_edge = region.flows(edge, known)
        beyond = np.linalg.norm(wanted - edge, axis=1)
        if not np.any(beyond > NEGLIGIBLE):
            return at_edge
        within = region.nearest(2 * edge - wanted)
        ratio = beyond / np.maximum(np.linalg.norm(within - edge, axis=1), NEGLIGIBLE)
        is_sloped = np.linalg.norm(within - edge, axis=1) > 100 * NEGLIGIBLE
        extended = at_edge + (at_edge - region.flows(within, known)) * (ratio * is_sloped)[:, None]
        return floats(np.maximum(extended, LEAST_FLOW_FRACTION * at_edge))

    @cached_property
    def _directions(self) -> Array:
        """Orthonormal rows that span the points. They are fewer than the coordinates if some only vary together."""
        scaled = (self.points - self.points[0]) / np.ptp(self.points, axis=0)
        if not scaled.size:
            return np.zeros((0, 0))
        _, sizes, directions = np.linalg.svd(scaled, full_matrices=False)
        spanned = directions[sizes > NEGLIGIBLE]
        return np.eye(scaled.shape[1]) if len(spanned) == scaled.shape[1] else floats(spanned)

    def _reduced(self, places: Array) -> Array:
        return floats((places - self.points[0]) / np.ptp(self.points, axis=0) @ self._directions.T)

    @cached_property
    def _region(self) -> _Region:
        points = self._reduced(self.points)
        values = [np.unique(column) for column in points.T]
        if np.prod([len(own) for own in values]) != len(points):
            return _Scatter(points)
        return _Grid(values, np.lexsort(points.T[::-1]) if values else np.zeros(1, int))
