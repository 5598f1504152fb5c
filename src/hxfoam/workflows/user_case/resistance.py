"""A core's G and H as the user's solver gets them, corrected until the zone obeys the core's law.

A zone of few layers resists less than its coefficients say. And a solver's air may have another density or viscosity
than the real, heated air. One factor on both coefficients makes up for all of that: after each stage it is multiplied
by the law's Δp over the measured one.

Where other forces outweigh the resistance, as in a very open core, its Δp does not follow the factor. The correction is
then taken back, and the check of Δp shows the difference.
"""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.user_case.flow_solver import Porosity
from hxfoam.exchangers.core_cells import Mismatch
from hxfoam.measure.core_zone import CoreZone
from hxfoam.model.stream import Stream
from hxfoam.rating.measured_air import unheated_drop
from hxfoam.rating.rated import CoreRating

# A zone whose Δp is further than this from the core's law has not converged.
DROP_LIMIT = 0.01
# No mesh or fluid needs a factor beyond these. A flow that seems to is far from converged.
LEAST_FACTOR, GREATEST_FACTOR = 0.05, 4.0
LONGEST_STEP = 3.0  # the factor changes by no more than this multiple at once
# A change of the factor by more than the first fraction shows whether Δp follows it, by at least the second of that.
TELLING_STEP, LEAST_RESPONSE = 0.2, 0.3


@dataclass(frozen=True, eq=False)
class Resistance:
    rated: CoreRating  # whose G and H are used
    zone: CoreZone
    viscosity_ratio: float  # the real air's over the solver's
    factor: float
    first_factor: float  # that which is known before any flow is
    last: tuple[float, float] | None = None  # in the stage before: the factor, and Δp over the law's
    is_correctable: bool = True

    def porosity(self, transverse_factor: float) -> Porosity:
        """Spread over the zone, whose depth and face need not be the core's."""
        core = self.rated.core
        fit = self.rated.characteristic.porous
        depth, width, height = self.zone.placement.whole_frame.size
        speed_ratio = width * height / core.area  # in the core over that in the zone
        scale = np.array([1, transverse_factor, transverse_factor]) * self.factor * core.depth / depth
        viscous = scale * fit.viscous * speed_ratio * self.viscosity_ratio
        return Porosity(viscous, scale * fit.inertial * speed_ratio**2, self.factor)

    def mismatch(self, rated: CoreRating, drop: float) -> Mismatch:
        """Of the measured `drop`, with the core `rated` on the same air."""
        size = drop / rated.elements.performance.air_drop - 1
        return Mismatch(f"the Δp of {rated.core.name} is off its law", float(size), DROP_LIMIT)

    def corrected(self, rated: CoreRating, drop: float, air: Stream) -> "Resistance":
        """For the next stage. G and H from a geometry have been fitted anew, which the factor need not make up for."""
        if not self.is_correctable:
            return replace(self, rated=rated)
        ratio = float(drop / rated.elements.performance.air_drop)
        if not self._follows(ratio):
            return replace(self, rated=rated, factor=self.first_factor, is_correctable=False)
        refit = unheated_drop(rated, air) / unheated_drop(replace(rated, exchanger=self.rated.exchanger), air)
        step = np.clip(ratio, 1 / LONGEST_STEP, LONGEST_STEP)
        factor = float(np.clip(self.factor / (step * refit), LEAST_FACTOR, GREATEST_FACTOR))
        return replace(self, rated=rated, factor=factor, last=(self.factor, ratio))

    def _follows(self, ratio: float) -> bool:
        """Whether Δp over the law's, which is now `ratio`, has followed the last change of the factor."""
        if self.last is None:
            return True
        last_factor, last_ratio = self.last
        change = self.factor / last_factor - 1
        return abs(change) < TELLING_STEP or (ratio - last_ratio) / (abs(last_ratio) * change) > LEAST_RESPONSE
