"""The Darcy–Forchheimer G and H that the user's solver gets, corrected until the zone obeys the core's Δp law.

A zone of few layers resists less than its coefficients say. And a solver's air may have another density or viscosity
than the real, heated air. One factor on both coefficients makes up for all of that: after each interval of the solver
it is multiplied by the law's Δp over the measured one.

Where other forces outweigh the resistance, as in a very open core, its Δp does not follow the factor. The correction is
then taken back, and the check of Δp shows the difference.
"""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.user_case.flow_solver import Porosity
from hxfoam.exchangers.core_cells import Mismatch
from hxfoam.measure.core_zone import CoreZone
from hxfoam.mesh.shaped_frame import part_areas
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array
from hxfoam.physics.porous import pressure_drop_terms
from hxfoam.rating.result import CoreRating

# A zone whose Δp is further than this from the core's law has not converged.
DROP_LIMIT = 0.01
# No mesh or fluid needs a factor beyond these. A flow that seems to is far from converged.
LEAST_FACTOR, GREATEST_FACTOR = 0.05, 4.0
LONGEST_STEP = 3.0  # the factor changes by no more than this multiple at once
# After a relative change of the factor above the first value, Δp must follow by at least the second fraction of it.
SIGNIFICANT_STEP, LEAST_RESPONSE = 0.2, 0.3
USUAL_RELAXATION = 0.8  # of a steady solver's momentum equation


@dataclass(frozen=True)
class Correction:
    """The part of a resistance that changes from one interval of the solver to the next."""

    viscous: float  # G in 1/m²; for a core given by geometry, G and H are refitted to its measured air
    inertial: float  # H in 1/m
    factor: float  # multiplies both
    first_factor: float  # the factor that was estimated before any flow was solved
    last_factor: float | None = None  # in the previous interval
    last_ratio: float | None = None  # the measured Δp over the law's, in the previous interval
    is_correctable: bool = True
    heating: float = 1.0  # the part of `factor` that stands for the heated air, which an isothermal solver lacks

    def is_followed(self, ratio: float) -> bool:
        """Tell whether the measured Δp over the law's, now `ratio`, has followed the last change of the factor."""
        if self.last_factor is None or self.last_ratio is None:
            return True
        change = self.factor / self.last_factor - 1
        return (
            abs(change) < SIGNIFICANT_STEP
            or (ratio - self.last_ratio) / (abs(self.last_ratio) * change) > LEAST_RESPONSE
        )


@dataclass(frozen=True, eq=False)
class Resistance:
    """One core's resistance in the user's mesh."""

    zone: CoreZone
    viscosity_ratio: float  # the real air's over the solver's
    correction: Correction

    @classmethod
    def first(cls, rated: CoreRating, zone: CoreZone, viscosity_ratio: float, heating: float) -> "Resistance":
        fit = rated.characteristic.porous
        return cls(
            zone,
            viscosity_ratio,
            Correction(float(fit.viscous), float(fit.inertial), heating, heating, heating=heating),
        )

    def porosity(self, transverse_factor: float, part: int) -> Porosity:
        """Return the coefficients for one flat part of the zone, whose depth and area may differ from the core's."""
        core = self.zone.core
        own = self.correction
        frame = self.zone.placement.whole_frame
        depth = frame.parts[part].size[0]
        speed_ratio = part_areas(frame).sum() / core.area  # in the core over that in the zone
        scale = np.array([1, transverse_factor, transverse_factor]) * own.factor * core.depth / depth
        viscous = scale * own.viscous * speed_ratio * self.viscosity_ratio
        return Porosity(viscous, scale * own.inertial * speed_ratio**2, own.factor)

    def reheated(self, heating: float) -> "Resistance":
        """Return the resistance for air whose heating multiplies the core's Δp by this other factor."""
        old = self.correction
        factor = old.factor * heating / old.heating
        return replace(self, correction=replace(old, factor=factor, heating=heating, last_factor=None))

    def corrected(self, rated: CoreRating, drop: float, air: Stream, heating: float) -> "Resistance":
        """Return the resistance for the next interval, from the measured `drop` and the core `rated` on that air."""
        old = self.correction
        fit = rated.characteristic.porous
        new = replace(old, viscous=float(fit.viscous), inertial=float(fit.inertial), heating=heating)
        ratio = float(drop / rated.elements.performance.air_dp)
        if not (old.is_correctable and old.is_followed(ratio)):
            return replace(self, correction=replace(new, factor=old.first_factor, is_correctable=False))
        terms = pressure_drop_terms(
            air.fluid, rated.analytic.air_flow / rated.core.area, 1.0, air.temperature, air.temperature
        )
        refit = terms.total(new.viscous, new.inertial) / terms.total(old.viscous, old.inertial)
        step = np.clip(ratio, 1 / LONGEST_STEP, LONGEST_STEP)
        factor = float(np.clip(old.factor / (step * refit), LEAST_FACTOR, GREATEST_FACTOR))
        return replace(self, correction=replace(new, factor=factor, last_factor=old.factor, last_ratio=ratio))


def drop_mismatch(rated: CoreRating, drop: float) -> Mismatch:
    """Compare the measured pressure `drop` with that of the core `rated` on the same air."""
    size = drop / rated.elements.performance.air_dp - 1
    return Mismatch(f"the Δp of {rated.core.name} is off its law", float(size), DROP_LIMIT)


def pressure_lag(speeds: Array, transverse_factor: float) -> float:
    """Return the fraction by which a zone's mean Δp exceeds its steady one, while its air had these `speeds`.

    OpenFOAM puts the trace of the resistance tensor, (1 + 2·t) times the streamwise resistance, on the diagonal of the
    momentum equation, and relaxes that by α. It acts as an inertia, so a change ΔU in one iteration takes an extra
    (1 + 2·t)/α·ΔU/U of the pressure drop.

    >>> round(pressure_lag(np.linspace(0.99, 1.01, 42), transverse_factor=20), 3)
    0.025
    """
    if len(speeds) < 2 or not speeds.mean():
        return 0.0
    return float((1 + 2 * transverse_factor) / USUAL_RELAXATION * np.diff(speeds).mean() / speeds.mean())
