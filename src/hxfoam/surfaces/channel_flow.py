"""Gnielinski's relations for flow inside a smooth channel of any section, from laminar to turbulent.

Re and Nu are on the hydraulic diameter D, and Nu is the mean over the length L at a uniform wall temperature.
"""

from collections.abc import Callable

import numpy as np

from hxfoam.physics.numerics import Array, Values, floats

LAMINAR_END = 2300.0
TURBULENT_START = 4000.0
# Where the transition ends in Gnielinski (1995), as Aulich (2020, eq. 131 and 132) gives it from the VDI Heat Atlas.
LATE_TURBULENT_START = 1e4


def developing_nusselt(developed: Values, leveque: Values, graetz: Values, prandtl: Values) -> Array:
    """Return laminar Nu: Nu³ = Nu∞³ + 0.7³ + (C·Gz^⅓ − 0.7)³ + (2 / (1 + 22·Pr))^½·Gz^1.5, with Gz = Re·Pr·D/L.

    A sum of asymptotes (VDI Heat Atlas, G1): the section's `developed` Nu∞, the thermal entry with Lévêque's
    constant C for that section, and the boundary layer of the developing flow.
    """
    thermal_entry = leveque * np.cbrt(graetz)
    flow_entry = (2 / (1 + 22 * prandtl)) ** (1 / 6) * np.sqrt(graetz)
    return np.cbrt(developed**3 + 0.7**3 + (thermal_entry - 0.7) ** 3 + flow_entry**3)


def turbulent_nusselt(reynolds: Values, prandtl: Values, fanning: Values, length_over_diameter: Values) -> Array:
    """Nu = (f/2)·(Re − 1000)·Pr / (1 + 12.7·(f/2)^½·(Pr^⅔ − 1))·(1 + (D/L)^⅔) (Gnielinski 1976)."""
    half_f = fanning / 2
    developed = half_f * (reynolds - 1000) * prandtl / (1 + 12.7 * np.sqrt(half_f) * (prandtl ** (2 / 3) - 1))
    return developed * (1 + length_over_diameter ** (-2 / 3))


def through_transition(
    reynolds: Values,
    laminar: Callable[[Array], Array],
    turbulent: Callable[[Array], Array],
    end: float = TURBULENT_START,
) -> Array:
    """Return Nu or f at any Re, linear in Re from the laminar value at 2300 to the turbulent at `end` (Gnielinski
    2013).

    In a very short channel the laminar boundary layer gives more than the turbulent formula, and is kept.
    """
    slow = np.minimum(reynolds, LAMINAR_END)
    fast = np.maximum(reynolds, end)
    weight = np.interp(reynolds, (LAMINAR_END, end), (0, 1))
    return floats((1 - weight) * laminar(slow) + weight * np.maximum(turbulent(fast), laminar(fast)))
