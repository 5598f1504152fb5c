"""The distances between the points of a CFD sweep, which decide their order and whose solution each starts from."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.physics.numerics import Array
from hxfoam.units import any_to_si
from hxfoam.workflows.sweep.points import Point, as_text, number_and_unit

# A key's whole range counts as this distance. Keys that drive the flow count as 1.
OTHER_MESH = 0.2
OTHER_KEY = 0.05


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The points of a sweep as coordinates. Their distance is the weighted sum of their differences in each key."""

    points: Sequence[Point]
    coordinates: Array  # a row for each point. Numbers span 0 to 1, and other values are whole numbers
    weights: Array  # of each column

    @classmethod
    def of(cls, points: Sequence[Point]) -> "Neighbours":
        keys = [key for key in dict.fromkeys(key for point in points for key in point) if key != "name"]
        columns = [(key, _coordinates([point.get(key) for point in points])) for key in keys]
        weights = [_weight(key) for key, own in columns for _ in range(own.shape[1])]
        return cls(points, np.hstack([np.zeros((len(points), 0)), *(own for _, own in columns)]), np.array(weights))

    def nearest_to(self, point: Point) -> list[Point]:
        """Return the other points, nearest first.

        >>> points = [{"flow.parameters.U": speed} for speed in ("1 m/s", "36 km/h", "8 m/s")]
        >>> Neighbours.of(points).nearest_to(points[1])
        [{'flow.parameters.U': '8 m/s'}, {'flow.parameters.U': '1 m/s'}]
        """
        order = np.argsort(self._distances(self.coordinates[self.points.index(point)]), kind="stable")
        return [self.points[index] for index in order if self.points[index] != point]

    def in_order(self, unsolved: Sequence[Point]) -> list[int]:
        """Return the indices of `unsolved` in the order to solve them: always the one nearest to a solved point.

        If none is solved, the first is the most central.
        """
        own = np.array([self.coordinates[self.points.index(point)] for point in unsolved])
        gaps = np.full(len(unsolved), np.inf)
        for solved in (row for point, row in zip(self.points, self.coordinates, strict=True) if point not in unsolved):
            gaps = np.minimum(gaps, self._distances(solved, own))
        order: list[int] = []
        while len(order) < len(unsolved):
            is_first = not order and np.isinf(gaps).all()
            order.append(int(np.argmin([self._distances(row).sum() for row in own] if is_first else gaps)))
            gaps = np.minimum(gaps, self._distances(own[order[-1]], own))
            gaps[order] = np.inf
        return order

    def _distances(self, row: Array, others: Array | None = None) -> Array:
        return np.minimum(np.abs((self.coordinates if others is None else others) - row), 1) @ self.weights


def _weight(key: str) -> float:
    return OTHER_MESH if key == "flow.case" else 1.0 if key.startswith(("flow.parameters", "fans.")) else OTHER_KEY


def _coordinates(values: list[object]) -> Array:
    """Return the values of one key as columns: a number or each component of a vector, or else a label."""
    numbers = [[_number(part) for part in (value if isinstance(value, list) else [value])] for value in values]
    known = [row for row in numbers if np.isfinite(row).all()]
    labels = {text: index for index, text in enumerate(dict.fromkeys(map(as_text, values)))}
    if len({len(row) for row in known}) != 1:
        return np.array([[labels[as_text(value)]] for value in values], float)
    span = np.ptp(known, axis=0).max() or 1.0
    scaled = np.array([row if row in known else np.full(len(known[0]), np.nan) for row in numbers])
    scaled = (scaled - np.min(known, axis=0)) / span
    apart = np.array([[2.0 + labels[as_text(value)]] for value in values])  # a word, or the case's own value
    return np.where(np.isnan(scaled), apart, scaled)


def _number(value: object) -> float:
    """Return a value in SI, or as it stands if its unit has no such value. Return NaN if it is not a number."""
    found = number_and_unit(value)
    if found and found[1]:
        with contextlib.suppress(BadValue):
            return any_to_si(str(value))
    return found[0] if found else np.nan
