"""Tracing the air, and the heat that it carries, with passive scalars on a frozen flux.

Each core has these tracers, which are 0 in fresh air:

- one that is 1 in its cells and passes the other cores unchanged, and so marks all air that has been through the core;
- one that is 0 in the other cores, and so marks the air that last left it;
- where walls have a fixed temperature, one that is 0 on those too, and so is the response to the core's outlet;
- one that is like the last, but has the pattern of the core's outlet temperatures in place of 1.

Every other source of heat has one tracer, which is 0 in all cores.

The tracers of a few cores or sources are solved at a time. So the time grows in proportion to their number, and the
memory does not grow at all.
"""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.thermo import Thermo
from hxfoam.cfd.user_case.frozen_air import FrozenFlow, ThermalBoundaries, Tracer
from hxfoam.cfd.user_case.heat_solver import HeatSolver, heated_zone
from hxfoam.cfd.user_case.user_models import HeatedCells
from hxfoam.model.saved_air import HeatSource
from hxfoam.physics.numerics import Array, Ints

CORES_AT_A_TIME = 16
# A tracer's equation is linear, and each iteration cuts its error a thousandfold. Its residual cannot tell when it is
# done: OpenFOAM scales that by the field's variation, of which a closed room leaves none.
ITERATIONS = 3
# An inlet that returns an outlet's air lags by one iteration, so each iteration follows the air once round that loop.
ITERATIONS_WITH_MAPPED_INLETS = 30
# OpenFOAM fixes a field to one value in a zone, so a pattern is made of this many zones.
PATTERN_LEVELS = 12
# A patch of the user's own T that is within this of the ambient, in K, is taken to follow it and is not traced.
SAME_TEMPERATURE = 1.0
_ALL_CORES = "cores"


@dataclass(frozen=True, eq=False)
class TracedCore:
    """One core's tracers on the sub-mesh, in the cells and then on the boundary faces."""

    passed: Array  # the fraction of the air that has been through the core
    last_left: Array  # the fraction that has been through no other core since
    response: Array  # the rise in temperature for each kelvin by which all air leaves the core hotter
    pattern: Array  # the rise in temperature that the pattern of its outlet temperatures causes, in K


@dataclass(frozen=True, eq=False)
class TracedSource:
    """The response to one source on the sub-mesh: in K/K for a patch, and in J/kg for each watt of a zone."""

    source: HeatSource
    response: Array


@dataclass(frozen=True, eq=False)
class TracerCase:
    """A case of the heat solver that solves only tracers."""

    solver: HeatSolver
    boundaries: ThermalBoundaries
    sources: list[HeatSource]  # the zones first, in the order of the solver's

    @classmethod
    def write(
        cls,
        solver: HeatSolver,
        flow: FrozenFlow,
        stated: Mapping[str, float],
        heated: Mapping[HeatedCells, float],
        stated_zones: Mapping[str, float],
    ) -> "TracerCase":
        """Write the mesh and the flow.

        `stated` holds the temperatures of `flow.temperatures` in K, `heated` all constant sources in W, and
        `stated_zones` those of `flow.heat`.
        """
        boundaries = solver.write_air(flow, stated, list(heated))
        sources = [HeatSource(cells.name, False, power, cells.name in stated_zones) for cells, power in heated.items()]
        for name, temperatures in boundaries.fixed_temperatures().items():
            if name in stated or np.abs(temperatures - flow.air.temperature).max() > SAME_TEMPERATURE:
                sources.append(HeatSource(name, True, stated.get(name, float(temperatures.mean())), name in stated))
        return cls(solver, boundaries, sources)

    def solve(self, thermo: Thermo, patterns: Sequence[Array]) -> Iterator[TracedCore | TracedSource]:
        """Yield the tracers of each core and then of each source, and remove the case.

        `patterns` holds, for the cells of each core, the deviation of its outlet temperature from the mean in K.
        """
        solver = self.solver
        cells = [solver.submesh.selected[core.name] for core in solver.cores]
        iterations = ITERATIONS_WITH_MAPPED_INLETS if self.boundaries.mapped_from else ITERATIONS
        everything = range(len(cells) + len(self.sources))
        for first in everything[::CORES_AT_A_TIME]:
            batch = everything[first : first + CORES_AT_A_TIME]
            zones = {_ALL_CORES: np.concatenate(cells)}
            groups = [
                self._core_tracers(slot, index, cells, patterns[index], zones)
                if index < len(cells)
                else [self._source_tracer(slot, index - len(cells))]
                for slot, index in enumerate(batch)
            ]
            tracers = list({tracer.name: tracer for group in groups for tracer in group}.values())
            solver.write_tracers(tracers, zones, self.boundaries)
            solver.write_models(thermo, [], tracers)
            solver.solve_tracers(tracers, iterations)
            for index, group in zip(batch, groups, strict=True):
                names = [tracer.name for tracer in group]
                fields = {name: solver.submesh.values(solver.air, name)[0] for name in set(names)}
                if index < len(cells):
                    yield TracedCore(*(fields[name] for name in names))
                else:
                    yield TracedSource(self.sources[index - len(cells)], fields[names[0]])
        shutil.rmtree(solver.folder)

    def _core_tracers(
        self, slot: int, index: int, cells: Sequence[Ints], pattern: Array, zones: dict[str, Ints]
    ) -> list[Tracer]:
        """Return a core's tracers in the order of `TracedCore`, and add their cell zones to `zones`.

        A tracer that would be the same as the one before it is that one.
        """
        zones[f"core{slot}"] = cells[index]
        own = {f"core{slot}": 1.0}
        others = {}
        passed = last_left = Tracer(f"tracer_passed{slot}", own)
        if len(cells) > 1:
            zones[f"others{slot}"] = np.concatenate([*cells[:index], *cells[index + 1 :]])
            others = {f"others{slot}": 0.0}
            last_left = Tracer(f"tracer_last{slot}", own | others)
        response = last_left
        if self.boundaries.fixed_walls:
            response = Tracer(f"tracer_heat{slot}", own | others, carries_heat=True)
        levels = {}
        for number, members in enumerate(_levels(pattern)):
            zones[f"level{slot}_{number}"] = cells[index][members]
            levels[f"level{slot}_{number}"] = float(pattern[members].mean())
        return [passed, last_left, response, Tracer(f"tracer_pattern{slot}", levels | others, carries_heat=True)]

    def _source_tracer(self, slot: int, index: int) -> Tracer:
        source = self.sources[index]
        patch, zone = (source.name, None) if source.is_patch else (None, heated_zone(index))
        return Tracer(f"tracer_source{slot}", {_ALL_CORES: 0.0}, carries_heat=True, one_on=patch, heated_zone=zone)


def _levels(values: Array) -> list[Ints]:
    """Return the indices of the values in each of up to `PATTERN_LEVELS` bands of equal width."""
    bounds = np.linspace(values.min(), values.max(), PATTERN_LEVELS + 1)[1:-1]
    bands = np.searchsorted(bounds, values)
    return [np.flatnonzero(bands == band) for band in np.unique(bands)]
