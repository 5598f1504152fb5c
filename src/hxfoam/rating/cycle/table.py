"""The interpolation of the cores' responses between ratings, which are scattered along the cycle."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from hxfoam.physics.numerics import Array, Ints, floats
from hxfoam.rating.cycle.network import Network
from hxfoam.rating.cycle.schedule import Schedule

# A change of temperature by this much, in K, counts as far as a change of a flow from zero to its greatest value.
TEMPERATURE_SCALE = 100.0
# The responses are those of this opening of a thermostat wherever it is opened less.
LEAST_OPENING = 0.01
# The table does not resolve coordinates that are closer than this. The smoothing is about its cube, and keeps the
# small jumps of the elements model from making the interpolation oscillate.
RESOLUTION = 1e-3
SMOOTHING = 1e-8


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Maps the trace's values and the state to the table's coordinates, each of which varies by about 1."""

    network: Network
    schedule: Schedule

    @cached_property
    def _columns(self) -> list[tuple[int, float, bool]]:
        """Each column that bears on the responses, its scale, and whether a flow goes with its square root."""
        network = self.network
        stored = {network.circuits[number].first for number in network.source_stores}
        heats = self.schedule.heat_columns
        only_stored = set(heats.values()) - {column for first, column in heats.items() if first not in stored}
        largest = np.abs(self.schedule.values).max(axis=0)
        return [
            (column, TEMPERATURE_SCALE if "temperature" in kind else largest[column], kind == "pressure difference")
            for column, kind in enumerate(self.schedule.kinds)
            if column not in only_stored and np.ptp(self.schedule.values[:, column]) > 0
        ]

    def __call__(self, values: Sequence[float], state: Sequence[float]) -> list[float]:
        coordinates = [temperature / TEMPERATURE_SCALE for temperature in state]
        for column, scale, is_pressure in self._columns:
            value = values[column] / scale
            coordinates.append(value / abs(value) ** 0.5 if is_pressure and value else value)
        for number, place in self.network.source_stores.items():
            if valve := self.network.circuits[number].thermostat:
                opening = (state[place] - valve.opens) / (valve.full - valve.opens)
                coordinates.append(min(max(opening, LEAST_OPENING), 1.0) ** 0.5)
        return coordinates


@dataclass(eq=False)
class ResponseTable:
    """Cubic radial basis functions through rated responses. Outside the box of its points, it is constant."""

    points: Array  # axes (rating, coordinate)
    responses: Array  # axes (rating, response)
    _axes: Array = field(init=False)  # the directions in which the points vary at all
    _bounds: Array = field(init=False)
    _interpolator: RBFInterpolator | None = field(init=False)

    def __post_init__(self) -> None:
        self._fit()

    def add(self, points: Array, responses: Array) -> None:
        """Add ratings, apart from those that the table holds already."""
        self.points = np.concatenate([self.points, points])
        self.responses = np.concatenate([self.responses, responses])
        self._fit()

    def _fit(self) -> None:
        cells = np.column_stack([np.round(self.points / RESOLUTION), np.zeros(len(self.points))])
        distinct = np.sort(np.unique(cells, axis=0, return_index=True)[1])
        self.points, self.responses = self.points[distinct], self.responses[distinct]
        self._bounds = floats([self.points.min(axis=0), self.points.max(axis=0)])
        self._interpolator = None
        if len(self.points) > 1:
            _, extents, directions = np.linalg.svd(self.points - self.points.mean(axis=0), full_matrices=False)
            self._axes = directions[extents > 1e-6 * extents[0]].T
            changes = self.responses - self.responses[0]  # so that a constant response is reproduced exactly
            self._interpolator = RBFInterpolator(self.points @ self._axes, changes, smoothing=SMOOTHING, kernel="cubic")

    def __call__(self, point: Sequence[float]) -> list[float]:
        responses = self.responses[0]
        if self._interpolator:
            inside = np.minimum(np.maximum(point, self._bounds[0]), self._bounds[1])
            responses = responses + self._interpolator(inside[None] @ self._axes)[0]
        return list(responses.tolist())


def farthest(candidates: Array, known: Array, count: int) -> Ints:
    """Choose up to `count` of the candidate points, each as far as possible from the known and the chosen ones."""
    chosen: list[int] = []
    if candidates.size:
        distances = KDTree(known).query(candidates)[0]
        while len(chosen) < count and distances.max() > RESOLUTION:
            chosen.append(int(distances.argmax()))
            distances = np.minimum(distances, np.linalg.norm(candidates - candidates[chosen[-1]], axis=1))
    return np.array(chosen, int)
