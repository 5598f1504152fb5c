"""Plate fins as a path for heat from one row of a coil's tubes to the next."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hxfoam.physics.numerics import TINY, Array, Values, decay_mean, floats
from hxfoam.surfaces.coil import Coil


@dataclass(frozen=True)
class FinBridge:
    """The conduction path between the collars of two neighbouring rows, over the whole face of a core."""

    rows: int
    bare_conductance: float  # G₀: the conductance in W/K if the fins gave no heat to the air
    span: float  # the mean conduction length: from a collar's rim to the middle of the nearest in the next row, in m
    fin_conduction: float  # conductivity times thickness, in W/K

    @classmethod
    def of(cls, coil: Coil, conductivity: float, row_length: float) -> "FinBridge":
        """Build the path, with G₀ = k·t·(L/pitch)·(P_t/P_l)/(1 − φ), where L is the total tube length of one row.

        That is the conductance of a plate whose path is shortened by its area fraction φ of isothermal collars.
        Waves lengthen the path. With `conductance`, it is within about 15 % of the plate solved by finite differences
        while P_t/P_l is 1 to 1.7.
        """
        cell = coil.transverse_pitch * coil.longitudinal_pitch
        collars = math.pi * coil.collar**2 / 4 / cell
        stretch = math.hypot(1, coil.wave_slope)
        fin_conduction = conductivity * coil.thickness
        shape = coil.transverse_pitch / (coil.longitudinal_pitch * stretch) / (1 - collars)
        span = math.hypot(coil.longitudinal_pitch, coil.transverse_pitch / 2) - coil.collar / 2
        return cls(coil.rows, fin_conduction * row_length / coil.pitch * shape, span * stretch, fin_conduction)

    def conductance(self, film: Values) -> Array:
        """Return G₀·m·l/sinh(m·l) in W/K, as for a straight fin between two walls, with m = √(2h/(k·t)) and span l."""
        fin_parameter = self.span * np.sqrt(2 * floats(film) / self.fin_conduction)
        return floats(self.bare_conductance * np.exp(-fin_parameter) / decay_mean(2 * fin_parameter))

    def between_passes(self, pass_fractions: tuple[float, ...], film: Values, films: Values) -> list[Array]:
        """Return the conductance in W/K between the passes' mean walls. `pass_fractions` divides the rows.

        `film` is the air's h, and `films` the sum of the whole core's conductances from its walls to both streams.
        Of a pass with n rows only one takes the heat in, which adds n − 1 times the resistance of its films.
        """
        added = [max(self.rows - 1 / fraction, 0) / films for fraction in pass_fractions]
        through_fins = 1 / (self.conductance(film) + TINY)
        return [1 / (through_fins + one + other) for one, other in pairwise(added)]
