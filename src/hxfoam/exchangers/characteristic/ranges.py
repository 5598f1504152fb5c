"""Limits of a characteristic's validity: the tested range of flows, and the pressure drop that a gas may have."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.numerics import Array
from hxfoam.physics.points import ConditionalMessage, PerPoint

# Density depends on temperature but not on pressure. A gas whose Δp/p exceeds the first value gets a warning, and one
# that exceeds the second gets an error.
COMPRESSIBLE = 0.04
CHOKED = 0.5
# A flow counts as inside the tested range if it misses the range by less than this fraction.
MARGIN = 0.005
# No warning is given while at most this fraction of the face is outside the range.
NEGLIGIBLE_FRACTION = 0.05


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


def outside(name: str, flow: LocalFlow, tested: Array, unit: str, file: str, subject: str) -> ConditionalMessage[str]:
    """Return a warning for the points at which a flow leaves the tested range on a significant part of the face.

    `tested` holds the table's flows. It has the axes (value, point) if they differ from point to point. `name`, `unit`
    and `file` describe the flow in the message, and `subject` is what gets extrapolated.
    """
    low = tested.min(axis=0)
    high = tested.max(axis=0)
    fraction = flow.area_fractions @ ((flow.values < low * (1 - MARGIN)) | (flow.values > high * (1 + MARGIN)))
    is_uniform = np.ptp(flow.values, axis=0) <= 0.02 * flow.values.max(axis=0)

    def message(fraction: float, is_uniform: bool, mean: float, low: float, high: float) -> str:
        what = f"{mean:.4g} {unit}" if is_uniform else f"on {fraction:.0%} of the face"
        span = f"{low:.4g} to {high:.4g} {unit}"
        return f"the {name} ({what}) is outside the range of {file} ({span}); {subject} is extrapolated."

    return ConditionalMessage(
        fraction > NEGLIGIBLE_FRACTION, message, fraction, is_uniform, flow.area_fractions @ flow.values, low, high
    )
