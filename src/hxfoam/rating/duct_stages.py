"""The duct as a sequence of stages along the flow: the blockages, each plane of cores, and a shroud's plate."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hxfoam.errors import bad_input
from hxfoam.model.case import Case
from hxfoam.model.duct import MOST_BLOCKED
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import Array, Ints, midpoints
from hxfoam.rating.duct_grid import blocked_fraction, cell_range, covered_cells

BLOCKED, OPEN = -2, -1  # the contents of a cell that holds no core


@dataclass(frozen=True, eq=False)
class DuctStage:
    """One plane of obstructions across the duct, on a grid with the axes (y, z)."""

    kind: Literal["blockages", "cores", "plate"]
    contents: Ints  # of each cell: a core's index, OPEN or BLOCKED. A fan's cells count as BLOCKED
    start: float  # x of the stage's upstream face, in m
    ends: Array  # x in m at which the air leaves each cell, and is free to flow sideways again


def stages_of(case: Case, y: Array, z: Array) -> tuple[DuctStage, ...]:
    """Return the stages from upstream to downstream. The grid lines must include all edges of cores and blockages."""
    stages = [_core_stage(case, start, y, z) for start in {float(core.box.low[0]) for core in case.cores}]
    if case.blockages:
        stages.append(_blockage_stage(case, y, z))
    if case.shroud:
        stages.append(_plate_stage(case.shroud, y, z))
    return tuple(sorted(stages, key=lambda stage: stage.start))


def _core_stage(case: Case, start: float, y: Array, z: Array) -> DuctStage:
    """Return the stage of all cores whose inlet face is at x = `start`."""
    contents = np.full((len(y) - 1, len(z) - 1), OPEN)
    ends = np.full(contents.shape, start)
    for index, core in enumerate(case.cores):
        if core.box.low[0] == start:
            cells = cell_range(y, core.box, 1), cell_range(z, core.box, 2)
            contents[cells] = index
            ends[cells] = core.box.high[0]
    return DuctStage("cores", contents, start, ends)


def _blockage_stage(case: Case, y: Array, z: Array) -> DuctStage:
    """Return one stage for all blockages together, from the upstream face of the first to the end of the last."""
    covered = np.any([covered_cells(blockage, y, z) for blockage in case.blockages], axis=0)
    if (fraction := blocked_fraction(case)) > MOST_BLOCKED + 1e-9:
        cause = f"together they close the duct: they cover {fraction:.0%} of it"
        raise bad_input(case.source.file, "blockages", cause, f"Let them cover at most {MOST_BLOCKED:.0%}")
    start = min(float(blockage.box.low[0]) for blockage in case.blockages)
    end = max(float(blockage.box.high[0]) for blockage in case.blockages)
    return DuctStage("blockages", np.where(covered, BLOCKED, OPEN), start, np.full(covered.shape, end))


def _plate_stage(shroud: Shroud, y: Array, z: Array) -> DuctStage:
    """Return the stage of a shroud's plate, which is blocked except at its openings."""
    contents = np.full((len(y) - 1, len(z) - 1), BLOCKED)
    for opening in shroud.openings:
        contents[opening.covers(midpoints(y)[:, None], midpoints(z))] = OPEN
    return DuctStage("plate", contents, shroud.position, np.full(contents.shape, shroud.position))
