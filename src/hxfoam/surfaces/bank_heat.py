"""Heat transfer outside the tubes of a bank.

Nu is on the outer diameter and the mean over all rows, and Re on that diameter and the velocity in
the narrowest section; a and b are the pitches in diameters. The factors for wall properties are left out.
"""

import math

import numpy as np

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.bank import IN_LINE_HEAT_FROM, Bank, BankCorrelation, any_layout, longitudinal, transverse


def _void_fraction(bank: Bank) -> float:
    return 1 - math.pi / (4 * bank.a * min(bank.b, 1))


def _streamed_reynolds_factor(bank: Bank) -> float:
    """Return the factor from Re to Gnielinski's, which is on πd/2 and the face velocity over the void fraction."""
    return math.pi / 2 * bank.free_flow_ratio / _void_fraction(bank)


def gnielinski(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Nu = f_A·(0.3 + √(Nu_lam² + Nu_turb²)) on the streamed length πd/2; Gnielinski (1978), VDI Heat Atlas.

    With fewer than ten rows the first counts without the arrangement factor f_A. The turbulent term's
    denominator, which has a zero outside the data, is held below Re = 10 and Pr = 0.6.
    """
    streamed_reynolds = re * _streamed_reynolds_factor(bank)
    laminar = 0.664 * streamed_reynolds**0.5 * prandtl ** (1 / 3)
    denominator = 1 + 2.443 * np.maximum(streamed_reynolds, 10) ** -0.1 * (np.maximum(prandtl, 0.6) ** (2 / 3) - 1)
    turbulent = 0.037 * streamed_reynolds**0.8 * prandtl / denominator
    if bank.staggered:
        arrangement = 1 + 2 / (3 * bank.b)
    else:
        ratio = bank.b / bank.a
        arrangement = 1 + 0.7 * (ratio - 0.3) / (_void_fraction(bank) ** 1.5 * (ratio + 0.7) ** 2)
    if bank.rows < 10:
        arrangement = (1 + (bank.rows - 1) * arrangement) / bank.rows
    return 2 / math.pi * arrangement * (0.3 + np.hypot(laminar, turbulent))


# Žukauskas's mean Nu of a shallow bank over that of a deep one.
_ROWS = (1, 2, 3, 4, 5, 7, 10, 13, 16, 20)
_ROWS_IN_LINE = (0.70, 0.80, 0.86, 0.90, 0.92, 0.95, 0.97, 0.98, 0.99, 1)
_ROWS_STAGGERED = (0.64, 0.76, 0.84, 0.89, 0.92, 0.95, 0.97, 0.98, 0.99, 1)
_ROWS_STAGGERED_SLOW = (0.83, 0.88, 0.92, 0.94, 0.96, 0.97, 0.98, 0.99, 0.99, 1)  # below Re = 1000


def zukauskas(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Nu = C_rows·C·Re^m·Pr^0.36, with C and m in four ranges of Re; Žukauskas (1987).

    The published pieces differ by up to 30 % where they meet, so each is blended into the next over a factor of
    1.4 in Re on either side.
    """
    if bank.staggered:
        slow, fast = (np.interp(bank.rows, _ROWS, table) for table in (_ROWS_STAGGERED_SLOW, _ROWS_STAGGERED))
        fast *= min(bank.a / bank.b, 2) ** 0.2
        nusselt = 1.04 * slow * re**0.4
        pieces = ((500, 0.71 * slow, 0.5), (1e3, 0.35 * fast, 0.6), (2e5, 0.031 * fast, 0.8))
    else:
        rows = np.interp(bank.rows, _ROWS, _ROWS_IN_LINE)
        nusselt = 0.9 * rows * re**0.4
        pieces = ((100, 0.52 * rows, 0.5), (1e3, 0.27 * rows, 0.63), (2e5, 0.033 * rows, 0.8))
    for start, factor, exponent in pieces:
        weight = np.interp(np.log(re / start), (-math.log(1.4), math.log(1.4)), (0, 1))
        nusselt = (1 - weight) * nusselt + weight * factor * re**exponent
    return nusselt * prandtl**0.36


# Grimison's constants: for each a, the triples (b, C, m).
_Table = dict[float, tuple[tuple[float, float, float], ...]]
_GRIMISON_IN_LINE: _Table = {
    1.25: ((1.25, 0.348, 0.592), (1.5, 0.367, 0.586), (2, 0.418, 0.570), (3, 0.290, 0.601)),
    1.5: ((1.25, 0.275, 0.608), (1.5, 0.250, 0.620), (2, 0.299, 0.602), (3, 0.357, 0.584)),
    2: ((1.25, 0.100, 0.704), (1.5, 0.101, 0.702), (2, 0.229, 0.632), (3, 0.374, 0.581)),
    3: ((1.25, 0.0633, 0.752), (1.5, 0.0678, 0.744), (2, 0.198, 0.648), (3, 0.286, 0.608)),
}
_GRIMISON_STAGGERED: _Table = {
    1.25: ((1.25, 0.518, 0.556), (1.5, 0.451, 0.568), (2, 0.404, 0.572), (3, 0.310, 0.592)),
    1.5: ((1, 0.497, 0.558), (1.25, 0.505, 0.554), (1.5, 0.460, 0.562), (2, 0.416, 0.568), (3, 0.356, 0.580)),
    2: (
        (0.9, 0.446, 0.571),
        (1.125, 0.478, 0.565),
        (1.25, 0.519, 0.556),
        (1.5, 0.452, 0.568),
        (2, 0.482, 0.556),
        (3, 0.440, 0.562),
    ),
    3: (
        (0.6, 0.213, 0.636),
        (0.9, 0.401, 0.581),
        (1.125, 0.518, 0.560),
        (1.25, 0.522, 0.562),
        (1.5, 0.488, 0.568),
        (2, 0.449, 0.570),
        (3, 0.428, 0.574),
    ),
}
# Kays and Lo's factors for one to ten rows.
_KAYS_IN_LINE = (0.64, 0.80, 0.87, 0.90, 0.92, 0.94, 0.96, 0.98, 0.99, 1)
_KAYS_STAGGERED = (0.68, 0.75, 0.83, 0.89, 0.92, 0.95, 0.97, 0.98, 0.99, 1)


def grimison(re: Array, bank: Bank, prandtl: Values) -> Array:
    """Nu = 1.13·C_rows·C·Re^m·Pr^⅓; Grimison (1937). ln C and m are interpolated in his table, held at its edges."""
    table = _GRIMISON_STAGGERED if bank.staggered else _GRIMISON_IN_LINE
    columns = [np.transpose(column) for column in table.values()]
    log_c = np.interp(bank.a, list(table), [np.interp(bank.b, b, np.log(c)) for b, c, _ in columns])
    exponent = np.interp(bank.a, list(table), [np.interp(bank.b, b, m) for b, _, m in columns])
    rows = (_KAYS_STAGGERED if bank.staggered else _KAYS_IN_LINE)[min(bank.rows, 10) - 1]
    return 1.13 * rows * np.exp(log_c) * re**exponent * prandtl ** (1 / 3)


# The pitch ranges of Grimison's table. The other two authors state none, and are taken to hold no farther.
_PITCHES = (transverse(1.25, 3), longitudinal(1.25, 3, staggered=False), longitudinal(0.6, 3, staggered=True))

CORRELATIONS = (
    BankCorrelation(
        name="gnielinski",
        source="Gnielinski 1978 (VDI Heat Atlas)",
        reynolds_range=(10, 1e6),
        formula=gnielinski,
        accuracy=math.nan,
        applies=any_layout,
        limits=_PITCHES,
        in_line_from=IN_LINE_HEAT_FROM,
        reynolds_factor=_streamed_reynolds_factor,
    ),
    BankCorrelation(
        name="zukauskas",
        source="Žukauskas 1987",
        reynolds_range=(1.6, 2e6),
        formula=zukauskas,
        accuracy=math.nan,
        applies=any_layout,
        limits=_PITCHES,
        in_line_from=IN_LINE_HEAT_FROM,
    ),
    BankCorrelation(
        name="grimison",
        source="Grimison 1937",
        reynolds_range=(2e3, 4e4),
        formula=grimison,
        accuracy=0.25,
        applies=any_layout,
        limits=_PITCHES,
        in_line_from=IN_LINE_HEAT_FROM,
    ),
)


def best_first(bank: Bank) -> list[BankCorrelation]:
    """Return the correlations, with the default for this layout first.

    Žukauskas's is closest to Kays and London's staggered banks. In line all three are alike, and Gnielinski's is one
    smooth curve that depends on both pitches.
    """
    default = "zukauskas" if bank.staggered else "gnielinski"
    return sorted(CORRELATIONS, key=lambda correlation: correlation.name != default)
