"""An obstructed duct as a row of stages: the blockages, each plane of cores, and a shroud's plate."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hxfoam.errors import bad_input
from hxfoam.model.case import Case
from hxfoam.model.duct import MOST_BLOCKED
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import Array, Ints, midpoints
from hxfoam.rating.plan import blocked_fraction, shadow, span

BLOCKED, OPEN = -2, -1


@dataclass(frozen=True, eq=False)
class Stage:
    """One plane across the duct, on a grid with the axes (y, z). Places along the air are in metres."""

    kind: Literal["blockages", "cores", "plate"]
    contents: Ints  # of each cell: a core's index, OPEN or BLOCKED. A fan's cells count as BLOCKED
    start: float
    ends: Array  # of each cell: from where its air is free to move sideways


def stages_of(case: Case, y: Array, z: Array) -> tuple[Stage, ...]:
    """In the order of the air, on cells with these edges, which must include those of every core and blockage."""
    stages = [_cores(case, start, y, z) for start in {float(core.box.low[0]) for core in case.cores}]
    if case.blockages:
        stages.append(_blockages(case, y, z))
    if case.shroud:
        stages.append(_plate(case.shroud, y, z))
    return tuple(sorted(stages, key=lambda stage: stage.start))


def _cores(case: Case, start: float, y: Array, z: Array) -> Stage:
    contents = np.full((len(y) - 1, len(z) - 1), OPEN)
    ends = np.full(contents.shape, start)
    for index, core in enumerate(case.cores):
        if core.box.low[0] == start:
            cells = span(y, core.box, 1), span(z, core.box, 2)
            contents[cells] = index
            ends[cells] = core.box.high[0]
    return Stage("cores", contents, start, ends)


def _blockages(case: Case, y: Array, z: Array) -> Stage:
    """All as one, which ends where the last does."""
    covered = np.any([shadow(blockage, y, z) for blockage in case.blockages], axis=0)
    if (fraction := blocked_fraction(case)) > MOST_BLOCKED + 1e-9:
        cause = f"together they close the duct: they cover {fraction:.0%} of it"
        raise bad_input(case.source.file, "blockages", cause, f"Let them cover at most {MOST_BLOCKED:.0%}")
    start = min(float(blockage.box.low[0]) for blockage in case.blockages)
    end = max(float(blockage.box.high[0]) for blockage in case.blockages)
    return Stage("blockages", np.where(covered, BLOCKED, OPEN), start, np.full(covered.shape, end))


def _plate(shroud: Shroud, y: Array, z: Array) -> Stage:
    contents = np.full((len(y) - 1, len(z) - 1), BLOCKED)
    for opening in shroud.openings:
        contents[opening.covers(midpoints(y)[:, None], midpoints(z))] = OPEN
    return Stage("plate", contents, shroud.position, np.full(contents.shape, shroud.position))
