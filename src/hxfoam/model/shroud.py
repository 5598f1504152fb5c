"""Round fans in a flat plate at a gap from the cores, sealed to a frame round all of them."""

import math
from dataclasses import dataclass

import numpy as np

from hxfoam.model.profile import Outline
from hxfoam.physics.numerics import Array, Mask, Values


@dataclass(frozen=True, eq=False)
class Opening:
    """An open flap or a leak: a rectangular hole in the plate."""

    name: str
    low: Array  # y and z of its corners
    high: Array

    @property
    def area(self) -> float:
        return float(np.prod(self.high - self.low))

    def covers(self, y: Array, z: Array) -> Mask:
        return (self.low[0] < y) & (y < self.high[0]) & (self.low[1] < z) & (z < self.high[1])


@dataclass(frozen=True, eq=False)
class Shroud:
    """Lengths are in metres, and places in the frame of the stack. The fans are alike."""

    position: float  # of the plate, along the air
    gap: float  # between the plate and the nearest core
    outline: Outline  # of the plate and its frame; the rest of the duct's is a passage round them
    reach: tuple[float, float]  # of the frame, along the air
    diameter: float
    hub_diameter: float
    centres: tuple[tuple[float, float], ...]
    openings: tuple[Opening, ...]
    stopped_loss: float  # of a fan's standing blades, in dynamic pressures of the air between them
    efficiency: float | None  # total pressure rise times flow, over shaft power; without it there is no swirl
    revolutions: float | None  # per second, at which the fan's curve holds

    @property
    def count(self) -> int:
        return len(self.centres)

    @property
    def pulls(self) -> bool:
        return self.position > 0

    @property
    def area(self) -> float:
        """Of the whole plate."""
        return float(np.prod(np.ptp(self.outline, axis=1)))

    @property
    def swept_area(self) -> float:
        """Of one fan, between its hub and its tips."""
        return math.pi / 4 * (self.diameter**2 - self.hub_diameter**2)

    @property
    def mean_radius(self) -> float:
        """Of the swept area."""
        return (self.diameter**3 - self.hub_diameter**3) / (3 * (self.diameter**2 - self.hub_diameter**2))

    @property
    def stopped_resistance(self) -> float:
        """Δp/(ρ·Q²) of one stopped fan, in 1/m⁴: the loss in its blades, and the dynamic pressure of its jet."""
        return (1 + self.stopped_loss) / (2 * self.swept_area**2)

    def dynamic_pressure(self, volume_flow: Values, density: Values) -> Values:
        """½·ρ·v·|v| of one fan's flow through its swept area, in Pa."""
        return density * volume_flow * np.abs(volume_flow) / (2 * self.swept_area**2)

    def encloses(self, y: Array, z: Array) -> Mask:
        """Whether these points lie within the frame, as seen along the air."""
        (left, right), (bottom, top) = self.outline
        return (left < y) & (y < right) & (bottom < z) & (z < top)

    def sweeps(self, y: Array, z: Array) -> Mask:
        """Whether the blades of any fan pass these points."""
        diameters = 2 * np.min([np.hypot(y - centre[0], z - centre[1]) for centre in self.centres], axis=0)
        return (self.hub_diameter <= diameters) & (diameters < self.diameter)
