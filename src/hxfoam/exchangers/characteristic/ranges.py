"""Limits of a characteristic's validity: the tested range of flows, and the pressure drop that a gas may have."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.numerics import TINY, Array
from hxfoam.physics.points import ConditionalMessage, PerPoint
from hxfoam.warning import LabelledWarning

# Density depends on temperature but not on pressure. A gas whose Δp/p exceeds the first value gets a warning, and one
# that exceeds the second gets an error.
COMPRESSIBLE = 0.04
CHOKED = 0.5
# No warning is given for a flow that is outside its tested range by less than this fraction, as a mean over the face.
# If the law's exponent is wrong by 0.2 out there, UA or Δp is then wrong by 2 %, and the duty by less.
NEGLIGIBLE = 0.1


@dataclass(frozen=True, eq=False)
class LocalFlow:
    """A flow that may vary over a core's face."""

    values: Array  # with the axes (cell, point)
    area_fractions: Array  # each cell's fraction of the face's area

    @classmethod
    def uniform(cls, value: PerPoint) -> "LocalFlow":
        """Return a flow that is uniform over the face."""
        return cls(np.reshape(value, (1, -1)), np.ones(1))

    def scaled(self, factor: PerPoint) -> "LocalFlow":
        return LocalFlow(self.values * factor, self.area_fractions)


def outside(
    name: str, flow: LocalFlow, tested: Array, unit: str, file: str, subject: str, negligible: float = NEGLIGIBLE
) -> ConditionalMessage[str]:
    """Return a warning for the points at which a flow is so far outside the tested range that it may matter.

    The distance from the range is taken relative to its nearest end, and averaged over the whole face, for each end
    alone. It must exceed `negligible`.

    `tested` holds the table's flows. It has the axes (value, point) if they differ from point to point. `name`, `unit`
    and `file` describe the flow in the message, and `subject` is what gets extrapolated.
    """
    low = tested.min(axis=0)
    high = tested.max(axis=0)
    below = np.maximum(low - flow.values, 0) / np.maximum(low, TINY)
    above = np.maximum(flow.values - high, 0) / high
    distance = np.maximum(flow.area_fractions @ below, flow.area_fractions @ above)
    fraction = flow.area_fractions @ (below + above > 0)
    is_uniform = np.ptp(flow.values, axis=0) <= 0.02 * flow.values.max(axis=0)

    def message(distance: float, fraction: float, is_uniform: bool, mean: float, low: float, high: float) -> str:
        what = f"{mean:.4g} {unit}" + ("" if is_uniform else " on average")
        where = "" if is_uniform or fraction > 0.995 else f" on {fraction:.0%} of the face"
        span = f"only {low:.4g} {unit}" if low == high else f"{low:.4g} to {high:.4g} {unit}"
        return LabelledWarning(
            f"the {name} ({what}) is outside the range of {file} ({span}){where}; {subject} is extrapolated.",
            "Add data at such flows.",
            cause=f"{subject} extrapolated in {name}",
            size=distance,
        )

    mean = flow.area_fractions @ flow.values
    return ConditionalMessage(distance > negligible, message, distance, fraction, is_uniform, mean, low, high)
