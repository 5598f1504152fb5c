"""j and f of plate fins on staggered round tubes, in air.

Re is on the collar's diameter D and the narrowest section. The symbols are N rows, P_t and P_l tube pitches across and
along the flow, F fin pitch, s the gap between fins, D_h hydraulic diameter, A the area over that of the bare tubes,
and t the slope of a wave or a louver. f covers entrance and exit, and j the contact between collar and tube.

These are regressions with logarithms in their exponents, which diverge beyond their data. So rows and slopes are
clipped at the edge of the data, and beyond its Re each is extrapolated as a power law.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces import bank_friction
from hxfoam.surfaces.coil import Coil
from hxfoam.surfaces.correlation import Correlation, Formula, Limit

MM = 1e-3
MAX_ROWS = 6  # deeper coils are fully developed
# The powers of Re below and above the data.
J_POWERS = -0.5, -0.4
F_POWERS = -1.0, -0.2
# Two published formulae that jump at Re = 1000 are joined by a power law between these.
BLEND_RANGE = 700.0, 1400.0

Range = tuple[float, float]
Fit = Callable[[Array, Coil], Array]  # a published formula, of Re


def wang_plain_j(re: Array, coil: Coil) -> Array:
    """Wang, Chi and Chang (2000), for one row and for more:

    j = 0.108 Re^−0.29 (P_t/P_l)^(1.9 − 0.23 ln Re) (F/D)^−1.084 (F/D_h)^−0.786 (F/P_t)^(−0.236 + 0.126 ln Re)
    j = 0.086 Re^P3 N^P4 (F/D)^P5 (F/D_h)^P6 (F/P_t)^−0.93
    """
    log_re = np.log(re)
    rows = coil.rows
    pitch_over_collar = coil.pitch / coil.collar
    pitch_over_dh = coil.pitch / coil.hydraulic_diameter
    pitch_over_pt = coil.pitch / coil.transverse_pitch
    if rows == 1:
        pitches = _pl_over_pt(coil) ** (0.23 * log_re - 1.9) * pitch_over_pt ** (0.126 * log_re - 0.236)
        return 0.108 * re**-0.29 * pitches * pitch_over_collar**-1.084 * pitch_over_dh**-0.786
    p3 = -0.361 - 0.042 * rows / log_re + 0.158 * np.log(rows * pitch_over_collar**0.41)
    p4 = -1.224 - 0.076 * (coil.longitudinal_pitch / coil.hydraulic_diameter) ** 1.42 / log_re
    p5 = -0.083 + 0.058 * rows / log_re
    p6 = -5.735 + 1.21 * np.log(re / rows)
    return 0.086 * re**p3 * rows**p4 * pitch_over_collar**p5 * pitch_over_dh**p6 * pitch_over_pt**-0.93


def wang_plain_f(re: Array, coil: Coil) -> Array:
    """Wang, Chi and Chang (2000): f = 0.0267 Re^F1 (P_t/P_l)^F2 (F/D)^F3."""
    pitches = 1 / _pl_over_pt(coil)
    pitch_over_collar = coil.pitch / coil.collar
    f1 = -0.764 + 0.739 * pitches + 0.177 * pitch_over_collar - 0.00758 / coil.rows
    f2 = -15.689 + 64.021 / np.log(re)
    f3 = 1.696 - 15.695 / np.log(re)
    return 0.0267 * re**f1 * pitches**f2 * pitch_over_collar**f3


def kim_wavy_j(re: Array, coil: Coil) -> Array:
    """Kim, Yun and Webb (1997), with H the waves' height:

    j = 0.394 Re^−0.357 (P_t/P_l)^−0.272 (s/D)^−0.205 t^0.558 (H/s)^−0.133

    For one or two rows it is multiplied by 1.35 − 0.162 N below Re = 1000, and by 0.978 − 0.01 N above.
    """
    shape = _pl_over_pt(coil) ** 0.272 * (coil.gap / coil.collar) ** -0.205 * coil.wave_slope**0.558
    deep = 0.394 * re**-0.357 * shape * (coil.wave_height / coil.gap) ** -0.133
    if coil.rows > 2:
        return deep
    return deep * _blended(re, lambda _: 1.35 - 0.162 * coil.rows, lambda _: 0.978 - 0.01 * coil.rows)


def kim_wavy_f(re: Array, coil: Coil) -> Array:
    """Kim, Yun and Webb (1997): the fins' part of the area has

    f = 4.467 Re^−0.423 (P_t/P_l)^−1.08 (s/D)^−0.0339 t^0.672

    and to that is added the drag of Žukauskas's bare bank, on the length of tube that shows between the fins.
    """
    fins = 4.467 * re**-0.423 * _pl_over_pt(coil) ** 1.08 * (coil.gap / coil.collar) ** -0.0339 * coil.wave_slope**0.672
    tubes = bank_friction.zukauskas(re, coil.bank, np.nan) * coil.hydraulic_diameter / (4 * coil.length)
    return fins * coil.fin_area / coil.area + tubes * coil.gap / coil.pitch


def wang_wavy_j(re: Array, coil: Coil) -> Array:
    """Wang, Jang and Chiou (1999): j = 0.324 Re^J1 (F/P_l)^J2 t^J3 (P_l/P_t)^J4 N^0.428."""
    rows = coil.rows
    slope = coil.wave_slope
    spacing = (coil.pitch / coil.collar) ** 0.6 * (coil.longitudinal_pitch / coil.hydraulic_diameter) ** 0.54
    j1 = -0.229 + 0.115 * spacing * rows**-0.284 * np.log(0.5 * slope)
    j2 = -0.251 + 0.232 * rows**1.37 / (np.log(re) - 2.303)
    j3 = -0.439 * (coil.pitch / coil.hydraulic_diameter) ** 0.09 * _pl_over_pt(coil) ** -1.75 * rows**-0.93
    j4 = 0.502 * (np.log(re) - 2.54)
    return 0.324 * re**j1 * _pitch_over_pl(coil) ** j2 * slope**j3 * _pl_over_pt(coil) ** j4 * rows**0.428


def wang_wavy_f(re: Array, coil: Coil) -> Array:
    """Wang, Jang and Chiou (1999): f = 0.01915 Re^F1 t^F2 (F/P_l)^F3 (ln A)^−5.35 (D_h/D)^1.3796 N^−0.0916."""
    slope = coil.wave_slope
    log_area = np.log(coil.area_ratio)
    f1 = 0.4604 - 0.01336 * _pitch_over_pl(coil) ** 0.58 * log_area * slope**-1.5
    f2 = 3.247 * (coil.pitch / coil.transverse_pitch) ** 1.4 * log_area
    f3 = -20.113 / np.log(re)
    shape = log_area**-5.35 * (coil.hydraulic_diameter / coil.collar) ** 1.3796 * coil.rows**-0.0916
    return 0.01915 * re**f1 * slope**f2 * _pitch_over_pl(coil) ** f3 * shape


def wang_louvered_j(re: Array, coil: Coil) -> Array:
    """Wang, Lee, Chang and Lin (1999): one formula below Re = 1000 and another above.

    Where the second starts so much lower that h would fall between them, it stays level instead.
    """
    joined = _blended(re, lambda slow: _slow_louvered_j(slow, coil), lambda fast: _fast_louvered_j(fast, coil))
    below_blend = np.minimum(re, BLEND_RANGE[0])
    return np.maximum(joined, _slow_louvered_j(below_blend, coil) * below_blend / re)


def _slow_louvered_j(re: Array, coil: Coil) -> Array:
    """j = 14.3117 Re^J1 (F/D)^J2 t^J3 (F/P_l)^J4 (P_l/P_t)^−1.724."""
    pl_over_pt = _pl_over_pt(coil)
    slope = coil.louver_slope
    j1 = -0.991 - 0.1055 * pl_over_pt**3.1 * np.log(slope)
    j2 = -0.7344 + 2.1059 * coil.rows**0.55 / (np.log(re) - 3.2)
    j3 = 0.08485 * pl_over_pt**-4.4 * coil.rows**-0.68
    j4 = -0.1741 * np.log(coil.rows)
    return (
        14.3117
        * re**j1
        * (coil.pitch / coil.collar) ** j2
        * slope**j3
        * _pitch_over_pl(coil) ** j4
        * pl_over_pt**-1.724
    )


def _fast_louvered_j(re: Array, coil: Coil) -> Array:
    """j = 1.1373 Re^J5 (F/P_l)^J6 t^J7 (P_l/P_t)^J8 N^0.3545."""
    rows = coil.rows
    slope = coil.louver_slope
    j5 = -0.6027 + 0.02593 * (coil.longitudinal_pitch / coil.hydraulic_diameter) ** 0.52 * rows**-0.5 * np.log(slope)
    j6 = -0.4776 + 0.40774 * rows**0.7 / (np.log(re) - 4.4)
    j7 = -0.58655 * (coil.pitch / coil.hydraulic_diameter) ** 2.3 * _pl_over_pt(coil) ** -1.6 * rows**-0.65
    j8 = 0.0814 * (np.log(re) - 3)
    return 1.1373 * re**j5 * _pitch_over_pl(coil) ** j6 * slope**j7 * _pl_over_pt(coil) ** j8 * rows**0.3545


def wang_louvered_f(re: Array, coil: Coil) -> Array:
    """Wang, Lee, Chang and Lin (1999), for one row and for more:

    f = 0.00317 Re^F1 (F/P_l)^F2 (D_h/D)^F3 t^F4 (ln A)^−6.0483
    f = 0.06393 Re^F5 (F/D)^F6 (D_h/D)^F7 t^F8 N^F9 (ln Re − 4)^−1.093
    """
    log_re = np.log(re)
    log_area = np.log(coil.area_ratio)
    slope = coil.louver_slope
    pitch_over_pl = _pitch_over_pl(coil)
    pitch_over_pt = coil.pitch / coil.transverse_pitch
    passage = coil.hydraulic_diameter / coil.collar
    if coil.rows == 1:
        f1 = 0.1691 + 4.4118 * pitch_over_pl**-0.3 * slope**-2 * np.log(_pl_over_pt(coil)) * pitch_over_pt**3
        f2 = -2.6642 - 14.3809 / log_re
        f3 = -0.6816 * np.log(pitch_over_pl)
        f4 = 6.4668 * pitch_over_pt**1.7 * log_area
        return 0.00317 * re**f1 * pitch_over_pl**f2 * passage**f3 * slope**f4 * log_area**-6.0483
    f5 = 0.1395 - 0.0101 * pitch_over_pl**0.58 * slope**-2 * log_area * _pl_over_pt(coil) ** 1.9
    f6 = -6.4367 / log_re
    f7 = 0.07191 * log_re
    f8 = -2.0585 * pitch_over_pt**1.67 * log_re
    f9 = 0.1036 * np.log(_pl_over_pt(coil))
    shape = (coil.pitch / coil.collar) ** f6 * passage**f7 * slope**f8 * coil.rows**f9
    return 0.06393 * re**f5 * shape * (log_re - 4) ** -1.093


def _pl_over_pt(coil: Coil) -> float:
    """Return the longitudinal over the transverse tube pitch, P_l/P_t."""
    return coil.longitudinal_pitch / coil.transverse_pitch


def _pitch_over_pl(coil: Coil) -> float:
    """Return the fin pitch over the longitudinal tube pitch, F/P_l."""
    return coil.pitch / coil.longitudinal_pitch


def _blended(re: Array, slow: Callable[[Array], Values], fast: Callable[[Array], Values]) -> Array:
    """Return one formula below `BLEND_RANGE` and another above it, joined by a power law."""
    start, end = BLEND_RANGE
    weight = np.clip(np.log(re / start) / np.log(end / start), 0, 1)
    return slow(np.minimum(re, start)) ** (1 - weight) * fast(np.maximum(re, end)) ** weight


def _extrapolated(fit: Fit, reynolds_range: Range, slopes: Range, powers: tuple[float, float]) -> Formula[Coil]:
    """Extend a published formula to any Re, any number of rows and any slope."""
    below, above = powers

    def formula(reynolds: Array, coil: Coil, prandtl: Values) -> Array:
        clipped_coil = replace(
            coil,
            rows=min(coil.rows, MAX_ROWS),
            wave_slope=coil.wave_slope and float(np.clip(coil.wave_slope, *slopes)),
            louver_slope=coil.louver_slope and float(np.clip(coil.louver_slope, *slopes)),
        )
        inside = np.clip(reynolds, *reynolds_range)
        return fit(inside, clipped_coil) * (reynolds / inside) ** np.where(reynolds < inside, below, above)

    return formula


_PITCH_RATIO = Limit[Coil](
    "transverse pitch / longitudinal pitch", lambda coil: 1 / _pl_over_pt(coil), 1, 1.7, is_assumed=True
)


def _correlation(
    name: str,
    kind: str,
    source: str,
    *,
    j: Fit,
    f: Fit,
    reynolds: Range,
    millimetres: dict[str, Range],
    slopes: Range = (0.0, 0.0),
    is_assumed: bool = False,
) -> Correlation[Coil]:
    """Build a correlation. `millimetres` has the range of each `Coil` length in its data, and `slopes` that of the
    slope.

    `is_assumed` marks ranges that are estimates, because no available source gives them. The range of P_t/P_l is
    always an estimate.
    """

    def length(field: str, span: Range) -> Limit[Coil]:
        return Limit(f"{field.replace('_', ' ')} in mm", lambda coil: getattr(coil, field) / MM, *span)

    limits = [length(field, span) for field, span in millimetres.items()]
    limits.append(Limit("the number of rows", lambda coil: coil.rows, 1, MAX_ROWS))
    if kind == "wavy":
        limits.append(Limit("wave height / half the wavelength", lambda coil: coil.wave_slope, *slopes))
    if kind == "louvered":
        limits.append(Limit("louver height / louver pitch", lambda coil: coil.louver_slope, *slopes))
    limits = [replace(limit, is_assumed=is_assumed) for limit in limits]
    limits.append(_PITCH_RATIO)
    return Correlation(
        name=name,
        kind=kind,
        source=source,
        reynolds_length=lambda coil: coil.collar,
        reynolds_range=reynolds,
        j=_extrapolated(j, reynolds, slopes, J_POWERS),
        f=_extrapolated(f, reynolds, slopes, F_POWERS),
        j_accuracy=np.nan,
        f_accuracy=np.nan,
        limits=tuple(limits),
        includes_end_losses=True,
    )


# Best first. Kim's plain powers stay sensible on tubes and pitches for which Wang's wavy formula does not.
# The ranges that are not assumed are from Shah and Sekulić (2003), as python-hvac quotes them.
CORRELATIONS = (
    _correlation(
        "wang-2000",
        "plain",
        "Wang, Chi and Chang (2000), Int. J. Heat Mass Transfer 43, 2693–2700",
        j=wang_plain_j,
        f=wang_plain_f,
        reynolds=(300, 20_000),
        millimetres={
            "collar": (6.9, 13.6),
            "transverse_pitch": (20.4, 31.8),
            "longitudinal_pitch": (12.7, 32),
            "pitch": (1, 8.7),
        },
    ),
    _correlation(
        "kim-1997",
        "wavy",
        "Kim, Yun and Webb (1997), J. Heat Transfer 119",
        j=kim_wavy_j,
        f=kim_wavy_f,
        reynolds=(500, 6000),
        millimetres={"collar": (9.5, 13.6), "transverse_pitch": (25.4, 31.8), "pitch": (1.6, 4.3)},
        slopes=(0.18, 0.69),
        is_assumed=True,
    ),
    _correlation(
        "wang-1999",
        "wavy",
        "Wang, Jang and Chiou (1999), Int. J. Heat Mass Transfer 42",
        j=wang_wavy_j,
        f=wang_wavy_f,
        reynolds=(300, 8000),
        millimetres={
            "collar": (8.58, 10.38),
            "transverse_pitch": (25.4, 25.4),
            "longitudinal_pitch": (19.05, 25.04),
            "pitch": (1.21, 3.66),
        },
        slopes=(0.258, 0.335),
    ),
    _correlation(
        "wang-1999",
        "louvered",
        "Wang, Lee, Chang and Lin (1999), Int. J. Heat Mass Transfer 42",
        j=wang_louvered_j,
        f=wang_louvered_f,
        reynolds=(300, 7000),
        millimetres={
            "collar": (6.9, 10.42),
            "transverse_pitch": (17.7, 25.4),
            "longitudinal_pitch": (12.7, 22),
            "pitch": (1.2, 2.5),
        },
        slopes=(0.28, 0.6),
        is_assumed=True,
    ),
)
