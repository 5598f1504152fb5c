"""A correlation made from the user's own table of j and f."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.interpolation import MonotoneCubic
from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.correlation import Correlation, Formula, S, Surface


@dataclass(frozen=True, eq=False)
class MeasuredSurface:
    """Colburn's j and Fanning's f at increasing Reynolds numbers. f is without entrance and exit losses."""

    file: str
    reynolds: Array
    j: Array
    f: Array


def _interpolation(reynolds: Array, values: Array) -> Formula[Surface]:
    """Return a monotone cubic in the logarithms. Both ends continue as power laws with exponents from −1 to 0."""
    x = np.log(reynolds)
    y = np.log(values)
    curve = MonotoneCubic(x, y)
    first, last = np.clip(np.diff(y)[[0, -1]] / np.diff(x)[[0, -1]], -1, 0)

    def factor(re: Array, surface: Surface, prandtl: Values) -> Array:
        log_re = np.log(re)
        return np.exp(curve(log_re) + first * np.minimum(log_re - x[0], 0) + last * np.maximum(log_re - x[-1], 0))

    return factor


def tabulated(measured: MeasuredSurface, diameter: float, accuracy: float) -> Correlation[S]:
    """Return a correlation through the measured points, whose Re and f are based on this hydraulic diameter in m."""
    return Correlation(
        name="table",
        kind="table",
        source=measured.file,
        reynolds_length=lambda _: diameter,
        reynolds_range=(float(measured.reynolds[0]), float(measured.reynolds[-1])),
        j=_interpolation(measured.reynolds, measured.j),
        f=_interpolation(measured.reynolds, measured.f),
        j_accuracy=accuracy,
        f_accuracy=accuracy,
        limits=(),
        hydraulic_diameter=lambda _: diameter,
        prandtl_range=(0.0, np.inf),
    )
