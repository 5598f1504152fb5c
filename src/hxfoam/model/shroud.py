"""A fan shroud: a flat plate with round fans, at a distance from the cores and sealed to a frame around them."""

import math
from dataclasses import dataclass

import numpy as np

from hxfoam.model.profile import Outline
from hxfoam.physics.fan import stopped_resistance
from hxfoam.physics.numerics import Array, Mask, Values


@dataclass(frozen=True, eq=False)
class Opening:
    """A rectangular hole in the shroud's plate, such as an open flap or a leak."""

    name: str
    low: Array  # y and z of its lower corner, in m
    high: Array  # y and z of its upper corner, in m

    @property
    def area(self) -> float:
        return float(np.prod(self.high - self.low))

    def covers(self, y: Array, z: Array) -> Mask:
        """Return whether each of these points lies within the opening."""
        return (self.low[0] < y) & (y < self.high[0]) & (self.low[1] < z) & (z < self.high[1])


@dataclass(frozen=True, eq=False)
class Shroud:
    """A shroud with one or more identical fans. Lengths are in metres, and positions in the frame of the stack."""

    position: float  # x of the plate
    gap: float  # between the plate and the nearest core
    outline: Outline  # of the plate and its frame; the rest of the duct's cross-section is a bypass
    x_range: tuple[float, float]  # the range of x that the frame covers
    diameter: float  # of each fan, at its blade tips
    hub_diameter: float
    centres: tuple[tuple[float, float], ...]  # y and z of each fan's axis
    openings: tuple[Opening, ...]
    stopped_loss: float  # the loss coefficient of a stopped fan, in dynamic pressures in its swept area
    efficiency: float | None  # total pressure rise times volume flow, over shaft power; None means no swirl
    revolutions: float | None  # the rotational speed at which the fan curve holds, in 1/s

    @property
    def count(self) -> int:
        """The number of fans."""
        return len(self.centres)

    @property
    def pulls(self) -> bool:
        """Whether the fans are downstream of the cores."""
        return self.position > 0

    @property
    def area(self) -> float:
        """The area of the whole plate, in m²."""
        return float(np.prod(np.ptp(self.outline, axis=1)))

    @property
    def swept_area(self) -> float:
        """The annular area of one fan between its hub and its blade tips, in m²."""
        return math.pi / 4 * (self.diameter**2 - self.hub_diameter**2)

    @property
    def mean_radius(self) -> float:
        """The area-weighted mean radius of the swept area, in m."""
        return (self.diameter**3 - self.hub_diameter**3) / (3 * (self.diameter**2 - self.hub_diameter**2))

    @property
    def stopped_resistance(self) -> float:
        """Δp/(ρ·Q²) of one stopped fan, in 1/m⁴: the loss in its blades, and the dynamic pressure of its jet."""
        return stopped_resistance(self.swept_area, self.stopped_loss)

    def dynamic_pressure(self, volume_flow: Values, density: Values) -> Values:
        """Return ½·ρ·v·|v| in Pa, for one fan's volume flow in m³/s through its swept area."""
        return density * volume_flow * np.abs(volume_flow) / (2 * self.swept_area**2)

    def encloses(self, y: Array, z: Array) -> Mask:
        """Return whether each of these points lies within the frame, as seen along the air flow."""
        (left, right), (bottom, top) = self.outline
        return (left < y) & (y < right) & (bottom < z) & (z < top)

    def sweeps(self, y: Array, z: Array) -> Mask:
        """Return whether each of these points lies in the swept area of a fan."""
        diameters = 2 * np.min([np.hypot(y - centre[0], z - centre[1]) for centre in self.centres], axis=0)
        return (self.hub_diameter <= diameters) & (diameters < self.diameter)
