"""The finned or bare passages between two plates or tubes."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Passages:
    """The passages of one stream, with lengths in m. Bare channels are `plain`, with no thickness and pitch = width."""

    kind: str  # plain, louvered, offset_strip, wavy or turbulator
    height: float  # from plate to plate
    pitch: float  # from one fin wall to the next: half a wave of a corrugated fin
    thickness: float
    length: float  # along the flow
    repeat: float  # from one layer of these passages to the next: the tube pitch
    louver_pitch: float = np.nan
    louver_length: float = np.nan
    louver_angle: float = np.nan  # radians
    strip_length: float = np.nan
    wavelength: float = np.nan
    wave_height: float = np.nan  # from crest to trough, twice the amplitude

    @property
    def clear_width(self) -> float:
        return self.pitch - self.thickness

    @property
    def clear_height(self) -> float:
        return self.height - self.thickness

    @property
    def flow_area(self) -> float:
        """Return the free-flow area of one passage, in m²."""
        return self.clear_width * self.clear_height

    @property
    def stretch(self) -> float:
        """Return the developed length of a wavy fin over its straight length."""
        if self.kind != "wavy":
            return 1.0
        slope = np.pi * self.wave_height / self.wavelength * np.cos(np.linspace(0, np.pi, 64, endpoint=False))
        return float(np.mean(np.sqrt(1 + slope**2)))

    @property
    def fin_perimeter(self) -> float:
        """Return the fin area per length of one passage, in m, including the edges of offset strips."""
        edges = self.thickness * (2 * self.clear_height + self.clear_width) / self.strip_length
        return 2 * self.clear_height * self.stretch + (edges if self.kind == "offset_strip" else 0.0)

    @property
    def perimeter(self) -> float:
        """Return the heat-transfer area per length of one passage, in m."""
        return self.fin_perimeter + 2 * self.clear_width

    @property
    def hydraulic_diameter(self) -> float:
        return 4 * self.flow_area / self.perimeter
