"""The result record of a core whose coolant is not distributed uniformly over its tubes."""

import numpy as np

from hxfoam.exchangers.performance import TubeFlows
from hxfoam.model.coolant_split import CoolantSplit
from hxfoam.physics.numerics import Array, midpoints
from hxfoam.physics.points import PerPoint
from hxfoam.physics.uniformity import uniformity_index
from hxfoam.results.keys.model import TubesRecord


def coolant_uniformity(split: CoolantSplit, flows: TubeFlows) -> PerPoint:
    """Return the uniformity index of the tubes' relative flows, at one operating point or at each point of a batch."""
    widths = split.widths.reshape(-1, *(1,) * (flows.relative.ndim - 1))
    return uniformity_index(flows.relative, widths, 0)


def tubes_record(split: CoolantSplit, flows: TubeFlows) -> TubesRecord:
    """Return each tube's flow at one operating point. A tube in which two passes meet has the sum of its two parts."""

    def by_tube(values: Array) -> Array:
        return np.bincount(split.tubes, values * split.widths) / np.bincount(split.tubes, split.widths)

    fractions = flows.relative * split.widths
    for strips in split.passes:
        fractions[strips] /= fractions[strips].sum()
    return {
        "positions_m": by_tube(midpoints(split.edges)).tolist(),
        "shares": np.bincount(split.tubes, fractions).tolist(),
        "relative_flows": by_tube(flows.relative).tolist(),
    }
