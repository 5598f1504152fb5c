"""A fluid's properties as the polynomials in temperature, or the tables, that OpenFOAM takes."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array
from hxfoam.rating.result import Rating

MARGIN = 20.0  # how far the fit extends beyond the possible temperatures, in K
# A table extends this much further, in K, since a solver aborts at a temperature outside it.
TABLE_MARGIN = 200.0
TABLE_STEP = 2.0  # in K; interpolating an ideal gas's density then has a relative error of 10⁻⁵
NO_CONDUCTION = 1e-9  # W/(m·K)
STANDARD_TEMPERATURE = 298.15  # in K


@dataclass(frozen=True, eq=False)
class ThermoTable:
    """Properties at evenly spaced temperatures, in SI units. The enthalpy is zero at `STANDARD_TEMPERATURE`."""

    temperatures: Array
    density: Array
    specific_heat: Array
    enthalpy: Array
    viscosity: Array
    conductivity: Array


@dataclass(frozen=True, eq=False)
class Thermo:
    """A fluid's properties as polynomials in temperature, in SI units. Coefficients begin with the constant term."""

    name: str
    volume: Array  # the specific volume 1/ρ, with three terms; exact for an ideal gas at one pressure
    specific_heat: Array
    viscosity: Array
    limits: tuple[float, float]  # the range of the fit, in K

    def density(self, temperature: float | Array) -> Array:
        return 1 / np.polynomial.polynomial.polyval(temperature, self.volume)

    def tabulated(self) -> ThermoTable:
        """Tabulate the polynomials. Beyond the limits, each property keeps its value at the limit."""
        low = max(np.floor(self.limits[0]) - TABLE_MARGIN, 1.0)
        temperatures = np.arange(low, self.limits[1] + TABLE_MARGIN, TABLE_STEP)
        if not any(terms[1:].any() for terms in (self.volume, self.specific_heat, self.viscosity)):
            temperatures = temperatures[[0, -1]]
        within = np.clip(temperatures, *self.limits)
        specific_heat = np.polynomial.Polynomial(self.specific_heat)
        enthalpy = specific_heat.integ(lbnd=STANDARD_TEMPERATURE)
        return ThermoTable(
            temperatures,
            density=self.density(within),
            specific_heat=specific_heat(within),
            enthalpy=enthalpy(within) + specific_heat(within) * (temperatures - within),
            viscosity=np.polynomial.polynomial.polyval(within, self.viscosity),
            conductivity=np.full(len(temperatures), NO_CONDUCTION),
        )


def possible_temperatures(rating: Rating, air_inlets: Array, has_sources: bool) -> tuple[float, float]:
    """Return the range of temperatures that a solution may hold, in K.

    That is the range of the inlets. It is widened if a given heat or a heat source may shift the coolant's temperature.
    """
    inlets = [*air_inlets, *(rated.analytic.coolant_inlet for rated in rating.cores)]
    may_shift = has_sources or any(circuit.stated.heat is not None for circuit in rating.case.all_circuits)
    margin = 0.5 * (max(inlets) - min(inlets)) if may_shift else 0.0
    return float(min(inlets) - margin / 2), float(max(inlets) + margin)


def air_thermo(rating: Rating, possible: tuple[float, float]) -> Thermo:
    """Fit the air's properties, most closely over the temperatures that the elements model has on the cores' faces."""
    faces = [rated.elements.face for rated in rating.cores]
    expected = np.concatenate([t.ravel() for face in faces for t in (face.inflow.temperature, face.air_outlet)])
    return fit_thermo(rating.case.air.fluid, (expected.min(), expected.max()), possible, solves_flow=True)


def fit_thermo(fluid: Fluid, expected: tuple[float, float], possible: tuple[float, float], solves_flow: bool) -> Thermo:
    """Fit a fluid's properties closely over the `expected` temperatures, and roughly over the `possible` ones.

    A coolant's flow is prescribed (`solves_flow` is false), so only its specific heat varies with temperature.
    """
    limits = max(possible[0] - MARGIN, 1.0), possible[1] + MARGIN
    temperatures = np.concatenate([np.linspace(*expected, 100), np.linspace(*limits, 50)])
    weights = np.repeat([1.0, 0.003], [100, 50])

    def fitted(values: Array, max_degree: int, length: int) -> Array:
        coefficients = values[:1]
        for degree in range(1, max_degree + 1) if np.ptp(values) > 0 else ():
            polynomial = np.polynomial.Polynomial.fit(temperatures, values, degree, w=weights / values)
            errors = np.abs(polynomial(temperatures) / values - 1)
            if errors.max() < 0.5:
                coefficients = polynomial.convert().coef
            if errors[:100].max() < 3e-5:
                break
        return np.pad(coefficients, (0, length - len(coefficients)))

    inlet = np.full(len(temperatures), expected[1])
    volumes = 1 / fluid.density(temperatures if solves_flow else inlet)
    viscosities = fluid.viscosity(temperatures) if solves_flow else np.full(len(temperatures), 1e-3)
    specific_heats = fitted(fluid.specific_heat(temperatures), 6, 8)
    return Thermo(fluid.name, fitted(volumes, 2, 3), specific_heats, fitted(viscosities, 4, 8), limits)
