"""A coolant's temperature over a cycle: its peak, and its time above a limit or at its boiling point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.physics.numerics import Array, Ints, Mask
from hxfoam.rating.limits import MARGIN_DECIMALS
from hxfoam.results.keys.cycle import CyclePeak
from hxfoam.units import ZERO_CELSIUS

# A temperature counts as the peak once it is within this of it, in K, so that a plateau's peak is at its start.
PEAK_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Course:
    """A circuit's source outlet, or a core's coolant inlet, at all samples of a cycle. Temperatures are in K."""

    name: str
    times: Array  # in s
    temperatures: Array
    is_boiling: Mask  # where its source is held at the coolant's highest temperature
    limit: float | None

    @cached_property
    def peak_sample(self) -> int:
        return int(np.argmax(self.temperatures >= self.temperatures.max() - PEAK_TOLERANCE))

    @cached_property
    def margins(self) -> Array:
        assert self.limit is not None
        return np.round(self.limit - self.temperatures, MARGIN_DECIMALS)

    @cached_property
    def _boiling_fractions(self) -> Array:
        return (self.is_boiling[:-1].astype(float) + self.is_boiling[1:]) / 2

    @property
    def boiling_time(self) -> float:
        return float(self._boiling_fractions @ np.diff(self.times))

    @property
    def time_above_limit(self) -> float:
        """The time with a negative margin, which is linear between the samples, or with a boiling coolant."""
        first, last = self.margins[:-1], self.margins[1:]
        negative = np.maximum(-first, 0) + np.maximum(-last, 0)
        fractions = np.divide(negative, np.abs(first) + np.abs(last), out=np.zeros(len(first)), where=negative > 0)
        return float(np.maximum(fractions, self._boiling_fractions) @ np.diff(self.times))

    @property
    def has_failed(self) -> bool:
        return self.limit is not None and bool(self.margins.min() < 0 or self.is_boiling.any())

    def record(self, shown: Ints) -> CyclePeak:
        """Return the figures, with the margin at the samples that are `shown`."""
        record = CyclePeak(
            peak_C=self.temperatures[self.peak_sample] - ZERO_CELSIUS,
            peak_time_s=self.times[self.peak_sample],
            boiling_time_s=self.boiling_time,
        )
        if self.limit is not None:
            record["limit_C"] = self.limit - ZERO_CELSIUS
            record["time_above_limit_s"] = self.time_above_limit
            record["limit_passed"] = not self.has_failed
            record["margin_K"] = self.margins[shown].tolist()
        return record
