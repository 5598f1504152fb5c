"""Corrections for a coolant's properties that vary between the bulk and the wall, and between inlet and outlet."""

import numpy as np

from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.surfaces.channel_flow import LAMINAR_END, TURBULENT_START

# The wall's viscosity counts for oils, and for what is as viscous: not at all below the first Prandtl number, and fully
# above the second. For water and warm glycol its effect is far inside the correlations' accuracy.
OIL_PRANDTL = 20.0, 40.0
# h ∝ (μ_wall/μ)^−this (Sieder and Tate 1936), whose data span these ratios.
FILM_EXPONENT = 0.14
VISCOSITY_RATIOS = 0.1, 230.0
# f ∝ (μ_wall/μ)^these: laminar after Deissler (1951), turbulent after Petukhov (1970).
LAMINAR_COOLED = 0.5
LAMINAR_HEATED = 0.58
TURBULENT = 0.25
# The outlet pressure of a choked gas flow is set to this fraction of its inlet pressure.
MIN_PRESSURE_RATIO = 0.01
EXPANSION_ITERATIONS = 40


def effective_ratio(ratio: Array, prandtl: Array) -> Array:
    """Return μ_wall/μ, weighted by how far the correction applies at this Pr. It is 1 for a thin liquid or a gas."""
    return floats(np.clip(ratio, *VISCOSITY_RATIOS) ** np.interp(prandtl, OIL_PRANDTL, (0, 1)))


def film_factor(ratio: Values) -> Array:
    """Return the factor on h for a liquid that is `ratio` times as viscous at the wall as in the bulk.

    >>> round(float(film_factor(6)), 3)
    0.778
    """
    return floats(ratio) ** -FILM_EXPONENT


def friction_factor(ratio: Values, reynolds: Values) -> Array:
    """Return the factor on f at this `ratio` μ_wall/μ. Its exponent is linear in Re through the transition.

    >>> float(friction_factor(4, 100))
    2.0
    """
    laminar = np.where(floats(ratio) > 1, LAMINAR_COOLED, LAMINAR_HEATED)
    turbulence = np.interp(reynolds, (LAMINAR_END, TURBULENT_START), (0, 1))
    return floats(ratio ** (laminar + turbulence * (TURBULENT - laminar)))


def compressible_dp(drop: Values, pressure: Values, momentum: Values) -> Array:
    """Return the Δp of a gas whose density follows its pressure: p₁² − p₂² = 2·p₁·(Δp₀ + G²/ρ₁·ln(p₁/p₂)).

    Δp₀ is the `drop` that it would have at the density ρ₁ of its inlet `pressure`, and `momentum` is G²/ρ₁. All are
    in Pa. Where no p₂ meets this, the flow chokes.
    """
    pressure_ratio = np.ones(np.shape(drop))  # p₂/p₁
    for _ in range(EXPANSION_ITERATIONS):
        pressure_ratio = np.sqrt(
            np.maximum(1 - 2 * (drop - momentum * np.log(pressure_ratio)) / pressure, MIN_PRESSURE_RATIO**2)
        )
    return floats(pressure * (1 - pressure_ratio))
