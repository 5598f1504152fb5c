"""Where the air that enters each core of a user's case has come from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hxfoam.cfd.user_case.tracers import TracedCore
from hxfoam.measure.core_zone import CoreAir
from hxfoam.physics.numerics import Array

UNRESOLVED = 1e-7  # smaller fractions are below the tracers' tolerance, and count as zero


@dataclass(frozen=True, eq=False)
class AirOrigins:
    """Fractions of the air that enters each core, by the cores' indices in the case."""

    recirculation: Array  # that has been through this core before
    # In row i and column j, the fraction of core i's air that last left core j. None in an older output folder.
    air_from: Array | None

    @classmethod
    def measure(cls, cores: Sequence[CoreAir], traced: Iterable[TracedCore]) -> "AirOrigins":
        """Return the mass-flow-weighted means of each core's tracers over the air that enters the cores."""
        means = _entering_means(cores)
        recirculation = np.zeros(len(cores))
        air_from = np.zeros((len(cores), len(cores)))
        for index, tracers in enumerate(traced):
            recirculation[index] = cores[index].entering(tracers.passed)
            air_from[:, index] = means @ tracers.last_left
        return cls(_as_fractions(recirculation), _as_fractions(air_from))


def _as_fractions(values: Array) -> Array:
    return np.where(values < UNRESOLVED, 0.0, np.minimum(values, 1.0))


def _entering_means(cores: Sequence[CoreAir]) -> sparse.csr_array:
    """Return the matrix that turns a field on the sub-mesh into its mean in the air that enters each core."""
    places, weights = zip(*(core.faces.entering_weights(core.chart.front) for core in cores), strict=True)
    starts = np.cumsum([0, *map(len, places)])
    shape = len(cores), len(cores[0].faces.air.temperature)
    return sparse.csr_array((np.concatenate(weights), np.concatenate(places), starts), shape)
