"""The Darcy–Forchheimer law Δp/L = G·μ·v + ½·H·ρ·v², and its fit to data.

G is the viscous coefficient in 1/m², and H the inertial coefficient in 1/m. They are OpenFOAM's d and f.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import nnls
from scipy.special import stdtrit

from hxfoam.physics.effectiveness import crossflow_unmixed
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.points import Batched, PerPoint


@dataclass(frozen=True)
class PressureDropTerms:
    """The terms of Δp = G·viscous + H·inertial + acceleration, for air whose temperature changes through the core."""

    viscous: Array
    inertial: Array
    acceleration: Array

    def total(self, viscous: Values, inertial: Values) -> Array:
        """Return the pressure drop in Pa for the coefficients G and H."""
        return viscous * self.viscous + inertial * self.inertial + self.acceleration


def pressure_drop_terms(
    air: Fluid, mass_flux: Values, depth: Values, inlet: Values, outlet: Values, inside: Array | None = None
) -> PressureDropTerms:
    """Integrate the law through the `depth` in m, for a mass flux in kg/(m²·s).

    `inlet` and `outlet` are the air's temperatures. `inside` holds the temperatures of equal layers on its first
    axis, as from `heating_profile`. Without it, the air stays at its inlet temperature.
    """
    flux = floats(mass_flux)
    if inside is None:
        volume = 1 / air.density(inlet)
        kinematic = air.viscosity(inlet) * volume
    else:
        volumes = 1 / air.density(inside)
        volume = volumes.mean(axis=0)
        kinematic = (air.viscosity(inside) * volumes).mean(axis=0)
    expansion = 1 / air.density(outlet) - 1 / air.density(inlet)
    return PressureDropTerms(depth * kinematic * flux, depth * volume * flux * np.abs(flux) / 2, flux**2 * expansion)


def heating_profile(inlet: Values, outlet: Values, air_ntu: Values, coolant_ntu: Values, layers: int = 32) -> Array:
    """Return the air's mean temperature in equal layers through the depth, with the profile of unmixed crossflow.

    The first fraction ξ of the depth is an exchanger of its own, with ξ of the conductance and ξ of the
    coolant. Each NTU is UA over that stream's capacity rate; with `air_ntu` zero the rise is linear.
    """
    inlet, outlet, air_ntu, coolant_ntu = np.broadcast_arrays(inlet, outlet, air_ntu, coolant_ntu)
    depths = np.append((np.arange(layers) + 0.5) / layers, 1.0).reshape(-1, *(1,) * inlet.ndim)
    partial_ntu = np.maximum(air_ntu, 1e-9) * depths
    if coolant_ntu.any():
        larger = np.maximum(partial_ntu, coolant_ntu)
        rise = crossflow_unmixed(larger, np.minimum(partial_ntu, coolant_ntu) / larger) * partial_ntu / larger
    else:  # the coolant keeps its temperature
        rise = -np.expm1(-partial_ntu)
    return inlet + (outlet - inlet) * rise[:-1] / rise[-1]


@dataclass(frozen=True, eq=False)
class PorousFit(Batched):
    """The coefficients G and H. For a core known by its geometry, they are fitted at each operating point."""

    shared = ("errors", "standard_errors")

    viscous: PerPoint  # G, in 1/m²
    inertial: PerPoint  # H, in 1/m
    max_error: PerPoint = 0.0  # the largest relative error in Δp
    errors: Array = field(default_factory=lambda: np.zeros(0))  # relative, at each row of a table
    standard_errors: tuple[float, float] | None = None  # None when there are too few rows to tell

    def intervals(self) -> tuple[list[float], list[float]] | None:
        """Return the 95 % confidence intervals of G and H, cut off at zero."""
        if self.standard_errors is None:
            return None
        t = float(stdtrit(len(self.errors) - 2, 0.975))  # Student's t, two-sided
        viscous, inertial = (
            [max(value - t * error, 0.0), value + t * error]
            for value, error in zip((float(self.viscous), float(self.inertial)), self.standard_errors, strict=True)
        )
        return viscous, inertial


def fit_porous(terms: PressureDropTerms, measured: Array) -> PorousFit:
    """Fit G and H to measured pressure drops in Pa by non-negative least squares.

    The residuals are relative, so that low speeds count as much as high ones. The first axis runs over the speeds.
    If there is a second axis, it runs over operating points, and each gets a fit of its own.
    """
    columns = floats([terms.viscous, terms.inertial]) / measured
    target = 1 - terms.acceleration / measured
    scales = np.linalg.norm(columns, axis=1)
    columns = columns / scales[:, None]
    if measured.ndim == 1:
        coefficients = _non_negative_fit(columns.T, target)
    else:
        coefficients = np.transpose([_non_negative_fit(*point) for point in zip(columns.T, target.T, strict=True)])
    errors = np.sum(columns * coefficients[:, None], axis=0) - target
    viscous, inertial = coefficients / scales
    fit = PorousFit(viscous, inertial, np.abs(errors).max(axis=0))
    if measured.ndim > 1:
        return fit
    if len(measured) <= 2:
        return replace(fit, errors=errors)
    correlation = columns[0] @ columns[1]
    deviation = np.sqrt(errors @ errors / (len(measured) - 2) / (1 - correlation**2))
    return replace(fit, errors=errors, standard_errors=(deviation / scales[0], deviation / scales[1]))


def _non_negative_fit(design: Array, target: Array) -> Array:
    """Return the two coefficients, or NaN if the data are not finite, so that one bad point does not stop a batch."""
    try:
        return floats(nnls(design, target)[0])
    except ValueError:
        return np.full(2, np.nan)
