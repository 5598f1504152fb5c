"""Pressure drop across a tube bank, as the Euler number of the whole bank: Δp/(½ρ·v_max²).

Re is on the outer diameter and v_max; a, b and c are the transverse, longitudinal and diagonal pitches
in diameters, n the rows. All are isothermal: the factors for the viscosity at the wall are left out.
"""

import math

import numpy as np

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.bank import (
    IN_LINE_FRICTION_FROM,
    Bank,
    BankCorrelation,
    BankLimit,
    any_layout,
    diagonal,
    longitudinal,
    row_count,
    transverse,
)


def gaddis_gnielinski(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Eu = n·(f_lam/Re + (ξ_turb + ξ_ends)·F), where F blends in the turbulent part; n − 1 gaps if they are diagonal.

    Gaddis and Gnielinski (1985), as in the VDI Heat Atlas and Kroulíková's eq. 2.14–2.36.
    """
    a = bank.a
    b = bank.b
    c = bank.c
    if bank.narrowest_on_diagonal:
        gaps = bank.rows - 1
        pitch = c
        ends = (2 * (c - 1) / (a * (a - 1))) ** 2
    else:
        gaps = bank.rows
        pitch = a
        ends = 1 / a**2
    laminar = 280 * math.pi * ((b**0.5 - 0.6) ** 2 + 0.75) / ((4 * a * b - math.pi) * pitch**1.6) / re
    if bank.staggered:
        ratio = min(a / b, 3 / 0.6)  # held at the end of the data, beyond which the cubic turns negative
        turbulent = (2.5 + 1.2 / (a - 0.85) ** 1.08 + 0.4 * (1 / ratio - 1) ** 3 - 0.01 * (ratio - 1) ** 3) / re**0.25
        blend = 1 - np.exp(-(re + 200) / 1000)
    else:
        shape = (0.22 + 1.2 * (1 - 0.94 / b) ** 0.6 / (a - 0.85) ** 1.3) * 10 ** (0.47 * (b / a - 1.5))
        turbulent = (shape + 0.03 * (a - 1) * (b - 1)) / re ** (0.1 * b / a)
        blend = 1 - np.exp(-(re + 1000) / 2000)
    return gaps * (laminar + (turbulent + ends * max(1 / bank.rows - 1 / 10, 0)) * blend)


# Žukauskas's charts of the Euler number per row, for square and for equilateral banks. Up to Re = 1000 the
# values are those of the Heat Exchanger Design Handbook's series, above it readings of the charts (by `ht`).
# The two agree from Re = 5000 to 10 000; around 1000, `ht`'s smoothed curves lie 10 to 27 % below the series.
_CHART_PITCHES = (1.25, 1.5, 2.0)
_CHART_RE = (10, 20, 50, 100, 200, 500, 1e3, 5e3, 1e4, 3e4, 1e5, 3e5, 1e6)
_IN_LINE = (
    (21.7, 10.8, 4.45, 2.35, 1.31, 0.686, 0.479, 0.5, 0.436, 0.353, 0.278, 0.252, 0.252),
    (8.93, 4.6, 2.0, 1.13, 0.696, 0.436, 0.35, 0.34, 0.323, 0.283, 0.239, 0.225, 0.224),
    (3.57, 2.04, 1.11, 0.695, 0.456, 0.299, 0.244, 0.226, 0.225, 0.196, 0.178, 0.18, 0.179),
)
_STAGGERED = (
    (27.5, 13.8, 5.86, 3.3, 2.04, 1.29, 1.04, 0.609, 0.516, 0.377, 0.273, 0.223, 0.226),
    (10.4, 5.94, 2.86, 1.78, 1.24, 0.905, 0.794, 0.469, 0.404, 0.3, 0.212, 0.178, 0.204),
    (3.35, 2.57, 1.55, 1.15, 0.928, 0.727, 0.583, 0.413, 0.356, 0.264, 0.189, 0.16, 0.191),
)
# Readings of the correction χ at four decades of Re, for each (a − 1)/(b − 1) in line and each a/b staggered.
# It is 1 by definition for the square and the equilateral bank.
_IN_LINE_RATIOS = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_IN_LINE_CHI = (
    (5.59, 4.71, 3.52, 2.6),
    (3.41, 3.02, 2.52, 2.01),
    (1.62, 1.62, 1.46, 1.35),
    (1.0, 1.0, 1.0, 1.0),
    (0.586, 0.639, 0.691, 0.775),
    (0.301, 0.344, 0.432, 0.545),
)
_STAGGERED_RATIOS = (0.5, 0.8, 1.155, 1.5, 2.0, 3.5)
_STAGGERED_CHI = (
    (0.997, 1.02, 1.16, 1.4),
    (0.994, 0.995, 1.05, 1.18),
    (1.0, 1.0, 1.0, 1.0),
    (1.14, 1.07, 1.01, 0.946),
    (1.32, 1.16, 1.04, 0.935),
    (1.68, 1.34, 1.12, 0.941),
)


def _pitch_parameter(bank: Bank) -> float:
    return bank.a / bank.b if bank.staggered else (bank.a - 1) / max(bank.b - 1, 1e-9)


def _read_chart(
    re: Array, at: float, knots: tuple[float, ...], labels: tuple[float, ...], curves: tuple[tuple[float, ...], ...]
) -> Array:
    """Interpolate a log-log chart at Re and at the curve label `at`. Values are constant beyond its edges."""
    curve = [np.interp(math.log(at), np.log(labels), column) for column in np.log(curves).T]
    return np.exp(np.interp(np.log(re), np.log(knots), curve))


def zukauskas(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Eu = n·χ·ξ, with ξ and the pitch correction χ interpolated in the charts of Žukauskas (1972).

    Below Re = 10, ξ continues as 1/Re. Below its first curve (Re = 1000 in line, 100 staggered) χ is constant.
    """
    if bank.staggered:
        per_row = _read_chart(re, bank.a, _CHART_RE, _CHART_PITCHES, _STAGGERED)
        chi = _read_chart(re, _pitch_parameter(bank), (1e2, 1e3, 1e4, 1e5), _STAGGERED_RATIOS, _STAGGERED_CHI)
    else:
        per_row = _read_chart(re, bank.b, _CHART_RE, _CHART_PITCHES, _IN_LINE)
        chi = _read_chart(re, _pitch_parameter(bank), (1e3, 1e4, 1e5, 1e6), _IN_LINE_RATIOS, _IN_LINE_CHI)
    return bank.rows * chi * per_row * np.maximum(_CHART_RE[0] / re, 1)


def jakob(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Eu = 4·n·f, after Jakob (1938). It has no laminar part.

    Staggered, f = (0.25 + 0.118/(a − 1)^1.08)·Re^−0.16; in line, (0.044 + 0.08·b/(a − 1)^(0.43 + 1.13/b))·Re^−0.15.
    """
    a = bank.a
    b = bank.b
    if bank.staggered:
        return 4 * bank.rows * (0.25 + 0.118 / (a - 1) ** 1.08) * re**-0.16
    return 4 * bank.rows * (0.044 + 0.08 * b / (a - 1) ** (0.43 + 1.13 / b)) * re**-0.15


def _volumetric_diameter(bank: Bank) -> float:
    """Return four times the free volume over the tube surface, in tube diameters."""
    return 4 * bank.a * bank.b / math.pi - 1


def gunter_shaw(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Eu = 2·φ·(n·b/d_v)·(d_v/a)^0.4·(b/a)^0.6, after Gunter and Shaw (1945).

    φ is the greater of 90/Re_v and 0.96·Re_v^−0.145, which meet at 203; Re_v is on the volumetric diameter d_v.
    """
    d_v = _volumetric_diameter(bank)
    half_f = np.maximum(90 / (re * d_v), 0.96 * (re * d_v) ** -0.145)
    return 2 * half_f * bank.rows * bank.b / d_v * (d_v / bank.a) ** 0.4 * (bank.b / bank.a) ** 0.6


# Kroulíková fits each bundle twice. Her second form (eq. 6.7) gives about half of these power laws as
# printed, and agrees with them only without its factor 1 − exp(…), so the power laws are the ones used.
def kroulikova_2x2(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Eu = n·6.28·Re^−0.3832, for staggered hollow fibres with a = c = 2. Kroulíková (2022), eq. 6.2–6.4."""
    return bank.rows * 6.28 * re**-0.3832


def kroulikova_2x3(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Eu = n·11.77·Re^−0.5217, for staggered hollow fibres with a = 2, c = 3. Kroulíková (2022), eq. 6.5–6.6."""
    return bank.rows * 11.77 * re**-0.5217


def _like_bundle(bank: Bank, a: float, c: float) -> bool:
    """Return whether the pitches are within 5 % of a tested bundle's. A fit to one bundle applies no further."""
    return bank.staggered and math.isclose(bank.a, a, rel_tol=0.05) and math.isclose(bank.c, c, rel_tol=0.05)


CORRELATIONS = (
    BankCorrelation(
        name="gaddis-gnielinski",
        source="Gaddis and Gnielinski 1985 (VDI Heat Atlas)",
        reynolds_range=(1, 3e5),
        formula=gaddis_gnielinski,
        accuracy=0.35,
        in_line_from=IN_LINE_FRICTION_FROM,
        applies=any_layout,
        limits=(
            transverse(1.25, 3),
            longitudinal(1.2, 3, staggered=False),
            longitudinal(0.6, 3, staggered=True),
            diagonal(1.25, math.inf),
            row_count(5),
        ),
    ),
    BankCorrelation(
        name="zukauskas",
        source="Žukauskas 1972",
        reynolds_range=(10, 1e6),
        formula=zukauskas,
        accuracy=0.5,
        in_line_from=IN_LINE_FRICTION_FROM,
        applies=any_layout,
        limits=(
            longitudinal(1.25, 2, staggered=False),
            BankLimit("transverse gap / longitudinal gap", _pitch_parameter, 0.1, 5, staggered=False),
            transverse(1.25, 2, staggered=True),
            BankLimit("transverse pitch / longitudinal pitch", _pitch_parameter, 0.5, 3.5, staggered=True),
            row_count(10),
        ),
    ),
    BankCorrelation(
        name="jakob",
        source="Jakob 1938",
        reynolds_range=(2e3, 4e4),
        formula=jakob,
        accuracy=0.8,
        in_line_from=IN_LINE_FRICTION_FROM,
        applies=any_layout,
        limits=(transverse(1.25, 3), longitudinal(1.25, 3, staggered=False), longitudinal(0.6, 3, staggered=True)),
    ),
    BankCorrelation(
        name="gunter-shaw",
        source="Gunter and Shaw 1945",
        reynolds_range=(0.01, 3e5),
        formula=gunter_shaw,
        accuracy=2.5,
        in_line_from=IN_LINE_FRICTION_FROM,
        applies=any_layout,
        limits=(transverse(1.25, 5),),
        reynolds_factor=_volumetric_diameter,
    ),
    BankCorrelation(
        name="kroulikova-2x2",
        source="Kroulíková 2022, bundle RG025",
        reynolds_range=(200, 800),
        formula=kroulikova_2x2,
        accuracy=0.10,
        applies=lambda bank: _like_bundle(bank, 2, 2),
        limits=(transverse(2, 2), diagonal(2, 2)),
        is_confirmed=False,
    ),
    BankCorrelation(
        name="kroulikova-2x3",
        source="Kroulíková 2022, bundle RG026",
        reynolds_range=(200, 800),
        formula=kroulikova_2x3,
        accuracy=0.10,
        applies=lambda bank: _like_bundle(bank, 2, 3),
        limits=(transverse(2, 2), diagonal(3, 3)),
        is_confirmed=False,
    ),
)
