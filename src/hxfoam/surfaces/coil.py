"""Plate fins on a staggered bank of round tubes: the dimensions that a coil's correlations read."""

import math
from dataclasses import dataclass

from hxfoam.surfaces.bank import Bank


@dataclass(frozen=True)
class Coil:
    """The dimensions of a finned-tube coil. Lengths are in m, and areas are in m² per metre of one tube."""

    collar: float  # the tube's outer diameter, with the fin's collar around it
    transverse_pitch: float
    longitudinal_pitch: float
    rows: int
    pitch: float  # of the fins
    thickness: float
    wave_height: float = 0.0  # of a herringbone wave, from crest to trough
    wave_slope: float = 0.0  # that height over half the wavelength
    louver_slope: float = 0.0  # a louver's height over its pitch

    @property
    def bank(self) -> Bank:
        """Return the bank of bare tubes that the collars form without their fins."""
        return Bank(self.collar, self.transverse_pitch, self.longitudinal_pitch, self.rows, staggered=True)

    @property
    def length(self) -> float:
        """Return the flow depth of the fins, which reach half a pitch beyond the first and the last row."""
        return self.rows * self.longitudinal_pitch

    @property
    def gap(self) -> float:
        """Return the clear space between two fins."""
        return self.pitch - self.thickness

    @property
    def free_flow_ratio(self) -> float:
        """Return σ, the minimum free-flow area over the face area."""
        return self.bank.free_flow_ratio * self.gap / self.pitch

    @property
    def fin_area(self) -> float:
        """Return the area of both faces of the fins, including the area that waves add."""
        plate = self.transverse_pitch * self.longitudinal_pitch - math.pi * self.collar**2 / 4
        return 2 * plate * math.hypot(1, self.wave_slope) / self.pitch

    @property
    def area(self) -> float:
        """Return the total air-side area: the fins, and the collars between them."""
        return self.fin_area + math.pi * self.collar * self.gap / self.pitch

    @property
    def area_ratio(self) -> float:
        """Return the total air-side area over that of the bare tube."""
        return self.area / (math.pi * (self.collar - 2 * self.thickness))

    @property
    def hydraulic_diameter(self) -> float:
        """Return D_h = 4·(minimum free-flow area)·depth / (total area)."""
        return 4 * self.free_flow_ratio * self.transverse_pitch * self.longitudinal_pitch / self.area

    @property
    def fin_length(self) -> float:
        """Return the length of the equivalent straight fin, r·(R/r − 1)·(1 + 0.35·ln(R/r)), after Schmidt (1949).

        r is the collar's radius and R that of the round fin equivalent to one tube's part of the plate. With M and L
        half the distances to the nearer and the farther neighbour, R = 1.27·M·√(L/M − 0.3) for the hexagon of a
        staggered bank, and 1.28·M·√(L/M − 0.2) for the rectangle of a single row.
        """
        if self.rows == 1:
            near, far = sorted((self.transverse_pitch / 2, self.longitudinal_pitch / 2))
            outer = 1.28 * near * math.sqrt(far / near - 0.2)
        else:
            near = min(self.transverse_pitch / 2, self.longitudinal_pitch)
            far = self.bank.c * self.collar / 2
            outer = 1.27 * near * math.sqrt(far / near - 0.3)
        radius = self.collar / 2
        return (outer - radius) * (1 + 0.35 * math.log(outer / radius))
