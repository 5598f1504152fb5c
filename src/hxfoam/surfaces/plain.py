"""Plain fins and bare rectangular channels, for gases and liquids, from laminar to turbulent flow.

Re is on the hydraulic diameter. Nu and f are means over the length, and the flow develops from the inlet.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial.polynomial import polyval

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.channel_flow import (
    LATE_TURBULENT_START,
    TURBULENT_START,
    developing_nusselt,
    through_transition,
    turbulent_nusselt,
)
from hxfoam.surfaces.correlation import Correlation, Limit
from hxfoam.surfaces.passages import Passages


def aspect_ratio(passages: Passages) -> float:
    """Return the short side of a passage's cross-section over the long side."""
    short, long = sorted((passages.clear_width, passages.clear_height))
    return short / long


def developed_nusselt(aspect: Values) -> Array:
    """Return the laminar Nu at uniform wall temperature, as a quintic in the aspect ratio (Shah and London 1978)."""
    return 7.541 * polyval(aspect, (1, -2.610, 4.970, -5.119, 2.702, -0.548))


def developed_friction(aspect: Values) -> Array:
    """Return the laminar f·Re: 24 times a quintic in the aspect ratio (Shah and London 1978)."""
    return 24 * polyval(aspect, (1, -1.3553, 1.9467, -1.7012, 0.9564, -0.2537))


def laminar_nusselt(reynolds: Values, passages: Passages, prandtl: Values) -> Array:
    """Return Gnielinski's Nu for a tube, with the rectangle's Nu∞ and its Lévêque constant 0.641·(f·Re)^⅓."""
    aspect = aspect_ratio(passages)
    graetz = reynolds * prandtl * passages.hydraulic_diameter / passages.length
    return developing_nusselt(developed_nusselt(aspect), 0.641 * np.cbrt(developed_friction(aspect)), graetz, prandtl)


def laminar_friction(reynolds: Values, passages: Passages) -> Array:
    """Return the apparent f, from (f·Re)² = (f·Re)∞² + 3.44²·Re·D_h/L (Muzychka and Yovanovich).

    It includes the momentum that the velocity profile gains as it develops.
    """
    entry = 3.44 * np.sqrt(reynolds * passages.hydraulic_diameter / passages.length)
    return np.hypot(developed_friction(aspect_ratio(passages)), entry) / reynolds


def turbulent_friction(reynolds: Values) -> Array:
    """f = (1.58·ln Re − 3.28)^−2, for developed flow along smooth walls (Filonenko)."""
    return (1.58 * np.log(reynolds) - 3.28) ** -2


def shah_gnielinski_j(reynolds: Array, passages: Passages, prandtl: Values, end: float = TURBULENT_START) -> Array:
    """j = Nu/(Re·Pr^⅓), with the laminar and the turbulent Nu joined from Re = 2300 to `end`."""
    slenderness = passages.length / passages.hydraulic_diameter
    nusselt = through_transition(
        reynolds,
        laminar=lambda re: laminar_nusselt(re, passages, prandtl),
        turbulent=lambda re: turbulent_nusselt(re, prandtl, turbulent_friction(re), slenderness),
        end=end,
    )
    return nusselt / (reynolds * np.cbrt(prandtl))


def gnielinski_1995_j(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """Return Shah and Gnielinski's j with the longer transition of Gnielinski (1995), from Re = 2300 to 10 000."""
    return shah_gnielinski_j(reynolds, passages, prandtl, LATE_TURBULENT_START)


def shah_gnielinski_f(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """Return the laminar and the turbulent f, joined across the transition as Nu is."""
    return through_transition(reynolds, lambda re: laminar_friction(re, passages), turbulent_friction)


_CHANNEL = Correlation[Passages](
    name="shah-gnielinski",
    kind="channel",
    source="Shah and London (1978), Laminar Flow Forced Convection in Ducts; Gnielinski (1976, 2013)",
    reynolds_length=lambda passages: passages.hydraulic_diameter,
    reynolds_range=(0.0, 1e6),
    j=shah_gnielinski_j,
    f=shah_gnielinski_f,
    j_accuracy=np.nan,
    f_accuracy=np.nan,
    limits=(Limit("length / D_h", lambda passages: passages.length / passages.hydraulic_diameter, 1, np.inf),),
    prandtl_range=(0.5, 2000.0),
)

# Between Kays and London's folded fins the transition is long, and j and f are lower than in a true rectangle.
CORRELATIONS: tuple[Correlation[Passages], ...] = (
    _CHANNEL,
    replace(
        _CHANNEL,
        name="gnielinski-1995",
        kind="plain",
        source="Shah and London (1978), Laminar Flow Forced Convection in Ducts; Gnielinski (1976, 1995)",
        j=gnielinski_1995_j,
        f=None,
        j_accuracy=0.35,
    ),
    replace(_CHANNEL, kind="plain", j_accuracy=0.35, f_accuracy=0.5),
)
