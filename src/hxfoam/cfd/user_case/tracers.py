"""Tracing the cores' air with passive scalars on a frozen flux.

Each core has two tracers, which are 1 in its cells and 0 in fresh air. One passes the other cores unchanged, and so
marks all air that has been through the core. The other is 0 in them, and so marks the air that last left it.

The tracers of a few cores are solved at a time. So the time grows in proportion to the number of cores, and the memory
does not grow at all.
"""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.thermo import Thermo
from hxfoam.cfd.user_case.frozen_air import FrozenFlow, ThermalBoundaries
from hxfoam.cfd.user_case.heat_solver import HeatSolver, Tracer
from hxfoam.physics.numerics import Array, Ints

CORES_AT_A_TIME = 16
# A tracer's equation is linear, and each iteration cuts its error a thousandfold. Its residual cannot tell when it is
# done: OpenFOAM scales that by the field's variation, of which a closed room leaves none.
ITERATIONS = 3
# An inlet that returns an outlet's air lags by one iteration, so each iteration follows the air once round that loop.
ITERATIONS_WITH_MAPPED_INLETS = 30


@dataclass(frozen=True, eq=False)
class TracedCore:
    """One core's tracers on the sub-mesh, in the cells and then on the boundary faces."""

    passed: Array  # the fraction of the air that has been through the core
    last_left: Array  # the fraction that has been through no other core since


@dataclass(frozen=True, eq=False)
class TracerCase:
    """A case of the heat solver that solves only tracers."""

    solver: HeatSolver
    boundaries: ThermalBoundaries

    @classmethod
    def write(cls, solver: HeatSolver, flow: FrozenFlow, stated: Mapping[str, float]) -> "TracerCase":
        """Write the mesh and the fields. `stated` holds the temperatures of `flow.temperatures` by patch, in K."""
        fields = [tracer.name for tracer in _tracers(solver, min(len(solver.cores), CORES_AT_A_TIME))]
        return cls(solver, solver.write_air(flow, stated, [], fields))

    def solve(self, thermo: Thermo) -> Iterator[TracedCore]:
        """Yield the tracers of each core in turn, and then remove the case."""
        solver = self.solver
        cells = [solver.submesh.selected[core.name] for core in solver.cores]
        iterations = ITERATIONS_WITH_MAPPED_INLETS if self.boundaries.mapped_from else ITERATIONS
        for first in range(0, len(cells), CORES_AT_A_TIME):
            batch = range(len(cells))[first : first + CORES_AT_A_TIME]
            tracers = _tracers(solver, len(batch))
            solver.write_zones(_zones(cells, batch))
            solver.write_models(thermo, [], tracers)
            solver.solve_tracers(tracers, iterations)
            for slot in range(len(batch)):
                own = [tracer.name for tracer in tracers if tracer.one_in == f"core{slot}"]
                fields = [solver.submesh.values(solver.air, name)[0] for name in own]
                yield TracedCore(passed=fields[0], last_left=fields[-1])
        shutil.rmtree(solver.folder)


def _tracers(solver: HeatSolver, count: int) -> list[Tracer]:
    """Return the tracers of a batch of this many cores. A lone core's two tracers are one and the same."""
    tracers = [Tracer(f"tracer_passed{slot}", f"core{slot}") for slot in range(count)]
    if len(solver.cores) > 1:
        tracers += [Tracer(f"tracer_last{slot}", f"core{slot}", f"others{slot}") for slot in range(count)]
    return tracers


def _zones(cells: Sequence[Ints], batch: range) -> dict[str, Ints]:
    """Return the cell zones of a batch: each of its cores, and all cores but that one."""
    zones = {}
    for slot, index in enumerate(batch):
        zones[f"core{slot}"] = cells[index]
        zones[f"others{slot}"] = np.concatenate([np.zeros(0, int), *cells[:index], *cells[index + 1 :]])
    return zones
