"""Where the air that enters each core of a user's case has come from, and how its temperature answers to that."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hxfoam.cfd.user_case.tracers import TracedCore, TracedSource
from hxfoam.measure.core_zone import CoreAir
from hxfoam.measure.entering_maps import EnteringMaps
from hxfoam.model.saved_air import HeatSource, SavedFace
from hxfoam.physics.numerics import Array
from hxfoam.rating.saved_inflow import saved_face
from hxfoam.solving.user_case.installed_cores import RatedAir

UNRESOLVED = 1e-7  # smaller fractions are below the tracers' tolerance, and count as zero


@dataclass(frozen=True, eq=False)
class AirOrigins:
    """Fractions of the air that enters each core, by the cores' indices in the case."""

    recirculation: Array  # that has been through this core before
    # In row i and column j, the fraction of core i's air that last left core j. None in an older output folder.
    air_from: Array | None
    # The remaining fields are for saved air. Only the run itself has them, and not a folder that is measured again.
    faces: tuple[SavedFace, ...] | None = None
    sources: tuple[HeatSource, ...] = ()
    has_fresh_air: bool = True  # whether any air enters the case

    @classmethod
    def measure(cls, air: RatedAir, traced: Iterable[TracedCore | TracedSource]) -> "AirOrigins":
        """Return the tracers' mass-flow-weighted means, and their maps, in the air that enters the cores."""
        cores = air.air
        means = _entering_means(cores)
        maps = EnteringMaps.of(cores)
        ambient = air.rating.case.air
        specific_heat = float(ambient.fluid.specific_heat(ambient.temperature))
        recirculation = np.zeros(len(cores))
        air_from = np.zeros((len(cores), len(cores)))
        to_means, to_patterns, to_sources = [], [], []
        sources = []
        for index, tracers in enumerate(traced):
            if isinstance(tracers, TracedSource):
                sources.append(tracers.source)
                column = _column(maps(tracers.response))
                to_sources.append(column if tracers.source.is_patch else column / specific_heat)
                continue
            recirculation[index] = cores[index].entering(tracers.passed)
            air_from[:, index] = means @ tracers.last_left
            to_means.append(_column(maps(tracers.response)))
            to_patterns.append(_column(maps(tracers.pattern)))
        responses = sparse.hstack([*to_means, *to_patterns, *to_sources], "csr")
        faces = (replace(face, responses=responses[rows]) for face, rows in zip(faces_of(air), maps.rows, strict=True))
        return cls(_as_fractions(recirculation), _as_fractions(air_from), tuple(faces), tuple(sources))


def faces_of(air: RatedAir) -> list[SavedFace]:
    """Return the air at each core's face, as yet without responses."""
    return [saved_face(inflow, rated.elements) for inflow, rated in zip(air.inflows, air.rating.cores, strict=True)]


def outlet_patterns(air: RatedAir) -> list[Array]:
    """Return for the cells of each core how much hotter than the mean the air leaves their column, in K."""
    cores = zip(air.air, air.inflows, faces_of(air), strict=True)
    return [core.zone.cells.sampled(inflow, face.pattern) for core, inflow, face in cores]


def _column(values: Array) -> sparse.csc_array:
    return sparse.csc_array(np.where(np.abs(values) < UNRESOLVED, 0.0, values)[:, None])


def _as_fractions(values: Array) -> Array:
    return np.where(values < UNRESOLVED, 0.0, np.minimum(values, 1.0))


def _entering_means(cores: Sequence[CoreAir]) -> sparse.csr_array:
    """Return the matrix that turns a field on the sub-mesh into its mean in the air that enters each core."""
    places, weights = zip(*(core.faces.entering_weights(core.chart.front) for core in cores), strict=True)
    starts = np.cumsum([0, *map(len, places)])
    shape = len(cores), len(cores[0].faces.air.temperature)
    return sparse.csr_array((np.concatenate(weights), np.concatenate(places), starts), shape)
