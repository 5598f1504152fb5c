"""Separating the two sides' thermal resistances by how UA varies with each flow (a Wilson plot)."""

import numpy as np

from hxfoam.exchangers.characteristic.series import AIR_EXPONENTS, COOLANT_EXPONENTS, count_levels, fit_series
from hxfoam.physics.numerics import Array
from hxfoam.results.keys.reduction import SeriesRecord, SideConductance
from hxfoam.workflows.reduce.balance import Quantities

MIN_POINTS = 6  # one more than the fit's largest number of constants
MIN_SPREAD = 0.05  # the coolant flow must vary by this fraction at a given air flow, to exceed a rig's scatter
LEVELS_FOR_AN_EXPONENT = 3  # with fewer distinct flows, a side's exponent is assumed instead of fitted


def series_fit(points: Quantities) -> SeriesRecord | None:
    """Fit each side's conductance as C·ṁ^n. Return None unless the two flows were varied independently."""
    has_ua = points["ua"] > 0
    air, coolant, ua = (points[name][has_ua] for name in ("air_mass_flow", "coolant_mass_flow", "ua"))
    if len(ua) < MIN_POINTS or not _are_independent(air, coolant):
        return None
    fit = fit_series(air, coolant, ua, np.ones(len(ua)))
    return SeriesRecord(
        wall_resistance_K_W=fit.wall,
        max_error=np.abs(fit.ua(air, coolant) / ua - 1).max(),
        air=_conductance(air, fit.air, fit.air_exponent, AIR_EXPONENTS),
        coolant=_conductance(coolant, fit.coolant, fit.coolant_exponent, COOLANT_EXPONENTS),
    )


def _are_independent(air: Array, coolant: Array) -> bool:
    """Return whether both flows vary, and the coolant flow is not simply a power of the air flow."""
    if min(count_levels(air), count_levels(coolant)) < 2:
        return False
    x = np.log(air)
    y = np.log(coolant)
    return bool(np.std(y - np.polyval(np.polyfit(x, y, 1), x)) >= MIN_SPREAD)


def _conductance(
    flow: Array, resistance: float, exponent: float, bounds: tuple[float, float]
) -> SideConductance | None:
    """Return one side's record from its resistance at 1 kg/s, in K/W. Return None if that resistance is zero."""
    if not resistance:
        return None
    if count_levels(flow) < LEVELS_FOR_AN_EXPONENT:
        origin = "assumed"
    else:
        origin = "at its limit" if exponent in bounds else "fitted"
    return SideConductance(C_W_K=1 / resistance, n=exponent, exponent=origin)
