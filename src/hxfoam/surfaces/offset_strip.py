"""Offset strip fins, with clear width s, clear height h, thickness t and strip length l.

α = s/h, δ = t/l and γ = t/s. The authors differ on the hydraulic diameter D, and each formula takes Re on its own.
"""

import numpy as np

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.correlation import Correlation, Limit
from hxfoam.surfaces.passages import Passages

KIM_REYNOLDS = (100.0, 6000.0)
JOSHI_WEBB_TRANSITION = 1000.0  # its width in Re


def _alpha(passages: Passages) -> float:
    return passages.clear_width / passages.clear_height


def _delta(passages: Passages) -> float:
    return passages.thickness / passages.strip_length


def _gamma(passages: Passages) -> float:
    return passages.thickness / passages.clear_width


def _ratios(passages: Passages, alpha: float, delta: float, gamma: float) -> float:
    """Return the product of α, δ and γ, each raised to the given power."""
    return _alpha(passages) ** alpha * _delta(passages) ** delta * _gamma(passages) ** gamma


def blockage(passages: Passages) -> float:
    """Return the fraction of the cross-section that is metal."""
    return 1 - passages.flow_area / (passages.pitch * passages.height)


def rectangle_diameter(passages: Passages) -> float:
    """D = 2·s·h / (s + h), as Manson and Wieting have it."""
    return 2 * passages.flow_area / (passages.clear_width + passages.clear_height)


def joshi_webb_diameter(passages: Passages) -> float:
    """D = 2·(s − t)·h / (s + h + h·t/l)."""
    width = passages.clear_width
    height = passages.clear_height
    if width <= passages.thickness:
        raise ValueError("Joshi and Webb's hydraulic diameter needs fins that are thinner than the gap between them")
    return 2 * (width - passages.thickness) * height / (width + height + height * _delta(passages))


def manglik_bergles_j(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """j = 0.6522·Re^−0.5403·α^−0.1541·δ^0.1499·γ^−0.0678·(1 + turbulent term)^0.1 (Manglik and Bergles 1995)."""
    laminar = 0.6522 * reynolds**-0.5403 * _ratios(passages, -0.1541, 0.1499, -0.0678)
    return laminar * (1 + 5.269e-5 * reynolds**1.340 * _ratios(passages, 0.504, 0.456, -1.055)) ** 0.1


def manglik_bergles_f(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """f = 9.6243·Re^−0.7422·α^−0.1856·δ^0.3053·γ^−0.2659·(1 + turbulent term)^0.1 (Manglik and Bergles 1995)."""
    laminar = 9.6243 * reynolds**-0.7422 * _ratios(passages, -0.1856, 0.3053, -0.2659)
    return laminar * (1 + 7.669e-8 * reynolds**4.429 * _ratios(passages, 0.920, 3.767, 0.236)) ** 0.1


def wieting_j(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """j = 0.483·(l/D)^−0.162·α^−0.184·Re^−0.536, then 0.242·(l/D)^−0.322·(t/D)^0.089·Re^−0.368 (Wieting 1975).

    The regime changes where the two cross, as he advises for the transition.
    """
    diameter = rectangle_diameter(passages)
    strip = passages.strip_length / diameter
    thickness = passages.thickness / diameter
    laminar = 0.483 * strip**-0.162 * _alpha(passages) ** -0.184 * reynolds**-0.536
    return np.maximum(laminar, 0.242 * strip**-0.322 * thickness**0.089 * reynolds**-0.368)


def wieting_f(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """f = 7.661·(l/D)^−0.384·α^−0.092·Re^−0.712, then 1.136·(l/D)^−0.781·(t/D)^0.534·Re^−0.198 (Wieting 1975)."""
    diameter = rectangle_diameter(passages)
    strip = passages.strip_length / diameter
    thickness = passages.thickness / diameter
    laminar = 7.661 * strip**-0.384 * _alpha(passages) ** -0.092 * reynolds**-0.712
    return np.maximum(laminar, 1.136 * strip**-0.781 * thickness**0.534 * reynolds**-0.198)


def joshi_webb_critical(passages: Passages) -> float:
    """Return the Re* at which the wakes start to oscillate.

    It solves Re* = 257·(l/s)^1.23·δ^0.58·D / (t + 1.328·(l·D/Re*)^½).
    """
    diameter = joshi_webb_diameter(passages)
    strip = passages.strip_length
    thickness = passages.thickness
    wake = 257 * (strip / passages.clear_width) ** 1.23 * _delta(passages) ** 0.58 * diameter
    layer = 1.328 * (strip * diameter) ** 0.5
    return (2 * wake / (layer + (layer**2 + 4 * thickness * wake) ** 0.5)) ** 2


def _joshi_webb_regimes(reynolds: Array, passages: Passages) -> tuple[Array, Array, Array]:
    """Return Re for the laminar formula, Re for the turbulent one, and the weight of the turbulent one."""
    start = joshi_webb_critical(passages)
    end = start + JOSHI_WEBB_TRANSITION
    return np.minimum(reynolds, start), np.maximum(reynolds, end), np.asarray(np.interp(reynolds, (start, end), (0, 1)))


def joshi_webb_j(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """j = 0.53·Re^−0.5·(l/D)^−0.15·α^−0.14, then 0.21·Re^−0.4·(l/D)^−0.24·(t/D)^0.02 (Joshi and Webb 1987).

    They give nothing from Re* to Re* + 1000. Here j·Re is linear across that gap, and stays level if it would fall.
    """
    diameter = joshi_webb_diameter(passages)
    strip = passages.strip_length / diameter
    thickness = passages.thickness / diameter
    low, high, weight = _joshi_webb_regimes(reynolds, passages)
    laminar = 0.53 * low**0.5 * strip**-0.15 * _alpha(passages) ** -0.14
    turbulent = 0.21 * high**0.6 * strip**-0.24 * thickness**0.02
    return (laminar + weight * np.maximum(turbulent - laminar, 0)) / reynolds


def joshi_webb_f(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """f = 8.12·Re^−0.74·(l/D)^−0.41·α^−0.02, then 1.12·Re^−0.36·(l/D)^−0.65·(t/D)^0.17 (Joshi and Webb 1987).

    f·Re is linear across the gap from Re* to Re* + 1000.
    """
    diameter = joshi_webb_diameter(passages)
    strip = passages.strip_length / diameter
    thickness = passages.thickness / diameter
    low, high, weight = _joshi_webb_regimes(reynolds, passages)
    laminar = 8.12 * low**0.26 * strip**-0.41 * _alpha(passages) ** -0.02
    turbulent = 1.12 * high**0.64 * strip**-0.65 * thickness**0.17
    return (laminar + weight * (turbulent - laminar)) / reynolds


def _kim_power(reynolds: Array, a: float, b: float) -> Array:
    """Return Re^(a·ln Re − b). It turns upward outside the data, so there its tangent is used, no steeper than 1/Re."""
    inside = np.clip(reynolds, *KIM_REYNOLDS)
    log = np.log(inside)
    return inside ** (a * log - b) * (reynolds / inside) ** np.maximum(2 * a * log - b, -1)


def kim_air_j(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """j = 0.655·α^−0.136·δ^0.236·γ^−0.158·Re^(0.015·ln Re − 0.623) (Kim et al. 2011, for air and blockage < 20 %).

    It is eq. 100 of Aulich (2020). Their formulae for more blockage would make j jump with the pitch, and are left out.
    """
    return 0.655 * _ratios(passages, -0.136, 0.236, -0.158) * _kim_power(reynolds, 0.015, 0.623)


def kim_j(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """j = e^1.96·α^−0.098·δ^0.235·γ^−0.154·Re^(0.0634·ln Re − 1.3)·Pr^0.00348 (Kim et al. 2011, blockage < 20 %).

    Aulich (2020, eq. 107) prints 1.96 for e^1.96, which gives 0.28 of the same authors' j for air.
    """
    return (
        np.exp(1.96) * _ratios(passages, -0.098, 0.235, -0.154) * _kim_power(reynolds, 0.0634, 1.3) * prandtl**0.00348
    )


def kim_f(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """f = e^7.91·α^−0.159·δ^0.358·γ^−0.033·Re^(0.126·ln Re − 2.3) (Kim et al. 2011, blockage < 20 %)."""
    return np.exp(7.91) * _ratios(passages, -0.159, 0.358, -0.033) * _kim_power(reynolds, 0.126, 2.3)


def _manson_strip(passages: Passages) -> float:
    return min(passages.strip_length / rectangle_diameter(passages), 3.5)


def manson_j(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """j = 0.6 / (Re·l/D)^½, with l/D at most 3.5 (Manson 1950)."""
    return 0.6 / np.sqrt(reynolds * _manson_strip(passages))


def manson_f(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """f·l/D = 11.8·Re^−0.67, then 0.38·Re^−0.24, with l/D at most 3.5 (Manson 1950).

    He changes over at Re = 3500, with a jump of 8 %. Here the change is where the two cross, at 2950.
    """
    return np.maximum(11.8 * reynolds**-0.67, 0.38 * reynolds**-0.24) / _manson_strip(passages)


def bhowmik_lee_f(reynolds: Array, passages: Passages, prandtl: Values) -> Array:
    """f = 10·Re^−0.68, from simulations of one fin in water (Bhowmik and Lee 2009)."""
    return 10 * reynolds**-0.68


# Manglik and Bergles, Wieting, and Joshi and Webb fitted much the same cores, most of them Kays and London's. Where
# an author's own bounds are not known, they are those of Manglik and Bergles.
_KAYS_LONDON_LIMITS: tuple[Limit[Passages], ...] = (
    Limit("clear width / clear height", _alpha, 0.134, 0.997),
    Limit("thickness / strip length", _delta, 0.012, 0.048),
    Limit("thickness / clear width", _gamma, 0.041, 0.121),
)

_KIM_SOURCE = "Kim, Lee, Yook and Lee (2011), Int. J. Heat Mass Transfer 54, 2073–2079"
_KIM_BLOCKAGE = Limit("blockage", blockage, 0.05, 0.2)

CORRELATIONS: tuple[Correlation[Passages], ...] = (
    Correlation(
        name="manglik-bergles",
        kind="offset_strip",
        source="Manglik and Bergles (1995), Exp. Therm. Fluid Sci. 10, 171–180",
        reynolds_length=lambda passages: passages.hydraulic_diameter,
        reynolds_range=(120.0, 1e4),
        j=manglik_bergles_j,
        f=manglik_bergles_f,
        j_accuracy=0.25,
        f_accuracy=0.25,
        limits=_KAYS_LONDON_LIMITS,
        prandtl_range=(0.5, 15.0),  # the data are for air; the authors expect it to hold this far
    ),
    # Fitted to simulations, yet closer to Kays and London's measurements than those that were fitted to them.
    Correlation(
        name="kim-2011-air",
        kind="offset_strip",
        source=_KIM_SOURCE,
        reynolds_length=lambda passages: passages.hydraulic_diameter,
        reynolds_range=KIM_REYNOLDS,
        j=kim_air_j,
        f=None,  # theirs is that of kim-2011
        j_accuracy=0.25,
        f_accuracy=np.nan,
        limits=(  # the ratios are those of Kays and London's surfaces
            _KIM_BLOCKAGE,
            Limit("clear width / clear height", _alpha, 0.134, 0.997),
            Limit("thickness / strip length", _delta, 0.012, 0.08),
            Limit("thickness / clear width", _gamma, 0.041, 0.162),
        ),
    ),
    Correlation(
        name="wieting",
        kind="offset_strip",
        source="Wieting (1975), J. Heat Transfer 97, 488–490",
        reynolds_length=rectangle_diameter,
        reynolds_range=(120.0, 4e4),
        j=wieting_j,
        f=wieting_f,
        j_accuracy=0.25,
        f_accuracy=0.3,
        hydraulic_diameter=rectangle_diameter,
        limits=(Limit("strip length / D_h", lambda fin: fin.strip_length / rectangle_diameter(fin), 1.5, 2.5),),
    ),
    Correlation(
        name="joshi-webb",
        kind="offset_strip",
        source="Joshi and Webb (1987), Int. J. Heat Mass Transfer 30, 69–84",
        reynolds_length=joshi_webb_diameter,
        reynolds_range=(120.0, 1e4),
        j=joshi_webb_j,
        f=joshi_webb_f,
        j_accuracy=0.55,
        f_accuracy=0.45,
        hydraulic_diameter=joshi_webb_diameter,
        limits=_KAYS_LONDON_LIMITS,
        unconfirmed=("j", "f"),
    ),
    Correlation(
        name="kim-2011",
        kind="offset_strip",
        source=_KIM_SOURCE,
        reynolds_length=lambda passages: passages.hydraulic_diameter,
        reynolds_range=KIM_REYNOLDS,
        j=kim_j,
        f=kim_f,
        j_accuracy=0.2,
        f_accuracy=0.3,
        limits=(_KIM_BLOCKAGE,),
        unconfirmed=("j", "f"),
        prandtl_range=(0.7, 50.0),
    ),
    Correlation(
        name="manson",
        kind="offset_strip",
        source="Manson (1950), NACA report on interrupted plane fins staggered in successive rows",
        reynolds_length=rectangle_diameter,
        reynolds_range=(370.0, 9020.0),
        j=manson_j,
        f=manson_f,
        j_accuracy=0.3,
        f_accuracy=0.5,
        hydraulic_diameter=rectangle_diameter,
        limits=_KAYS_LONDON_LIMITS,
        unconfirmed=("j", "f"),
    ),
    Correlation(
        name="bhowmik-lee",
        kind="offset_strip",
        source="Bhowmik and Lee (2009), Int. Commun. Heat Mass Transfer 36, 259–263",
        reynolds_length=joshi_webb_diameter,
        reynolds_range=(10.0, 3500.0),
        j=None,  # theirs is half as much again as the others, and its power of Pr is unclear
        f=bhowmik_lee_f,
        j_accuracy=np.nan,
        f_accuracy=np.nan,
        hydraulic_diameter=joshi_webb_diameter,
        limits=(
            Limit("clear width / clear height", _alpha, 1.0, 1.0),
            Limit("thickness / strip length", _delta, 0.167, 0.167),
            Limit("thickness / clear width", _gamma, 0.167, 0.167),
        ),
        unconfirmed=("f",),
        prandtl_range=(0.5, 15.0),
    ),
)
