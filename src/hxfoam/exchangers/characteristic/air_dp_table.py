"""Fit of the Darcy–Forchheimer coefficients G (viscous, in 1/m²) and H (inertial, in 1/m) to measured air Δp."""

import numpy as np

from hxfoam.model.data import AirDpData
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.numerics import Values
from hxfoam.physics.porous import PorousFit, fit_porous, heating_profile, pressure_drop_terms
from hxfoam.warning import LabelledWarning

POOR_FIT = 0.10  # a relative error of the fit above this gives a warning


def fit_air_dp(data: AirDpData, depth: float) -> PorousFit:
    """Fit G and H for a core of this depth, in m.

    Data from a heated core is reduced with the air's local properties inside it, so G and H are those of isothermal
    flow.
    """
    inside = None
    if np.any(data.air_outlet != data.air_inlet):
        samples = 32 if len(data.dp) < 5000 else 6  # through the depth; fewer keep a long log fast
        inside = heating_profile(data.air_inlet, data.air_outlet, *_transfer_units(data), samples)
    return fit_porous(
        pressure_drop_terms(data.air, data.mass_flux, depth, data.air_inlet, data.air_outlet, inside), data.dp
    )


def _transfer_units(data: AirDpData) -> tuple[Values, Values]:
    """Estimate the NTU of the air and of the coolant from the measured inlet and outlet temperatures.

    They only set the shape of the air's temperature profile through the depth, which is linear if they are zero.
    """
    if data.coolant_inlet is None:
        return 0.0, 0.0
    difference = np.where(data.coolant_inlet == data.air_inlet, np.inf, data.coolant_inlet - data.air_inlet)
    coolant_change = 0.0 if data.coolant_outlet is None else data.coolant_inlet - data.coolant_outlet
    air, coolant = (
        np.clip(change / difference, 1e-6, 0.95) for change in (data.air_outlet - data.air_inlet, coolant_change)
    )
    # `air` and `coolant` are temperature effectivenesses, so their inverses serve as capacity rates.
    effectiveness = np.maximum(air, coolant)
    ua = np.minimum(Arrangement().conductance(effectiveness, 1 / air, 1 / coolant), 20 / effectiveness)
    return ua * air, ua * coolant


def fit_warnings(data: AirDpData, fit: PorousFit) -> list[str]:
    """Return warnings if the data does not follow the Darcy–Forchheimer law, or is too sparse to check."""
    file = data.table.file
    warnings: list[str] = []
    worst = int(np.argmax(np.abs(fit.errors)))
    if abs(fit.errors[worst]) > POOR_FIT:
        warnings.append(
            LabelledWarning(
                f"{file} does not follow the Darcy–Forchheimer law: the fit misses {data.table.place(worst)} "
                f"by {fit.errors[worst]:+.0%}.",
                "Check that point, or keep only those near your flow.",
                cause="air Δp fit",
                size=fit.errors[worst],
            )
        )
    exponent = np.polyfit(np.log(data.mass_flux), np.log(data.dp), 1)[0]
    if not 0.95 <= exponent <= 2.05:
        warnings.append(
            LabelledWarning(
                f"Δp in {file} grows as velocity to the power {exponent:.2f}, but the Darcy–Forchheimer law "
                f"allows only 1 to 2; {'G' if exponent > 2 else 'H'} is held at or near zero.",
                "Check the table's columns and their units.",
                cause="air Δp exponent",
            )
        )
    if fit.standard_errors is None:
        finding = f"{file} has only two points, so the fit cannot be checked and has no confidence interval."
        warnings.append(LabelledWarning(finding, "Add a third.", cause="air Δp from two points"))
    return warnings
