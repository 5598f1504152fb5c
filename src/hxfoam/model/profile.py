"""A profile: a velocity or a temperature that varies over the inlet."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.errors import bad_input
from hxfoam.physics.numerics import Array, midpoints

Function = Callable[[Array, Array], Array]
Outline = tuple[tuple[float, float], tuple[float, float]]  # a rectangle: its limits in y, and its limits in z

LARGEST_VALUE = 1e6  # in m/s or K; a profile that exceeds it is taken to be a mistake
MOST_STEPS = 16  # the most discontinuities that are located along each axis
# Discontinuities are searched along _LINES lines with _STATIONS samples each. A suspect interval is then sampled at
# _FINE_STATIONS points.
_LINES = 16
_STATIONS = 1000
_FINE_STATIONS = 2001
_MARGIN = 1e-4  # the fraction of the inlet's size that is left out at its edges
# An interval is suspect if its change exceeds this multiple of the median change, plus round-off.
_JUMP_RATIO = 5
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Profile:
    """A function of y and z, all in SI units. `file` and `place` say where it was given, for error messages."""

    function: Function
    outline: Outline
    file: str
    place: str
    region: str = "inlet"  # what the profile covers, for error messages

    def __call__(self, y: Array, z: Array) -> Array:
        y, z = np.broadcast_arrays(y, z)
        values = self.function(y, z)
        for index in np.flatnonzero(~(np.abs(values) < LARGEST_VALUE))[:1]:
            cause = f"the profile is {values.flat[index]:g} at y = {y.flat[index]:.4g} m, z = {z.flat[index]:.4g} m"
            raise bad_input(self.file, self.place, cause, f"Make it finite and physical over the whole {self.region}")
        return values

    @cached_property
    def steps(self) -> tuple[list[float], list[float]]:
        """The positions in y and in z of straight discontinuities, so that a mesh can have grid lines there."""
        return self._steps(0), self._steps(1)

    def _steps(self, axis: int) -> list[float]:
        """Locate the discontinuities along one axis.

        Unlike a steep slope, a discontinuity keeps most of its height however finely it is sampled.
        """
        stations = np.interp(np.linspace(_MARGIN, 1 - _MARGIN, _STATIONS), [0, 1], self.outline[axis])
        coarse = self._changes(axis, stations)
        positions = []
        for index in np.argsort(-coarse)[:MOST_STEPS]:
            if coarse[index] > _ROUNDING + _JUMP_RATIO * np.median(coarse):
                inside = np.linspace(stations[index], stations[index + 1], _FINE_STATIONS)
                fine = self._changes(axis, inside)
                if fine.max() > coarse[index] / 2:
                    positions.append(round(float(midpoints(inside)[np.argmax(fine)]), 6))
        return sorted(positions)

    def _changes(self, axis: int, stations: Array) -> Array:
        """Return the change from each station to the next along an axis, as the second largest over all lines."""
        lines = np.interp((np.arange(_LINES) + 0.5) / _LINES, [0, 1], self.outline[1 - axis])
        values = self(stations[:, None], lines) if axis == 0 else self(lines, stations[:, None])
        return np.sort(np.abs(np.diff(values, axis=0)), axis=1)[:, -2]
