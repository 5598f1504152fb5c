"""The fluid properties that a case was solved with, read from the dictionaries in its constant/ directory."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.mesh.foamfile import Dictionary, FoamFileError, exists
from hxfoam.physics.numerics import Array
from hxfoam.units import GAS_CONSTANT

polynomial = np.polynomial.polynomial.polyval

# openfoam.org adds p/ρ to the enthalpy of a fluid that has one of these equations of state.
_INCOMPRESSIBLE = ("rhoConst", "Boussinesq", "icoPolynomial", "incompressiblePerfectGas")


@dataclass(frozen=True, eq=False)
class CaseProperties:
    """A case's fluid properties in SI units. A property is None if the case gives it by a model unknown here."""

    entries: Dictionary
    is_org: bool  # whether the file is openfoam.org's

    @classmethod
    def read(cls, case: Path, region: str, is_kinematic: bool) -> "CaseProperties":
        own = "transportProperties" if is_kinematic else "thermophysicalProperties"
        for name in ("physicalProperties", own):
            path = Path("constant", region, name)
            if exists(case / path):
                with contextlib.suppress(FoamFileError):
                    return cls(read_dictionary(case, str(path)), is_org=name != own)
        return cls(Dictionary(case), is_org=False)

    def constant(self, key: str) -> float | None:
        """Return a constant of an incompressible solver, such as nu or Pr."""
        with contextlib.suppress(FoamFileError):
            return self.entries.number(key)
        return None

    @property
    def solves_internal_energy(self) -> bool:
        return self._model("energy").endswith("InternalEnergy")

    @property
    def has_constant_density(self) -> bool:
        return self._model("equationOfState") == "rhoConst"

    @property
    def adds_flow_work(self) -> bool:
        """Tell whether the enthalpy is ∫c_p·dT + p/ρ, so that a pressure drop warms the fluid."""
        return self.is_org and self._model("equationOfState") in _INCOMPRESSIBLE

    def specific_heat(self, temperatures: Array) -> Array | None:
        """Return c_p in J/(kg·K), from a constant, a polynomial, JANAF coefficients or a table."""
        with contextlib.suppress(FoamFileError):
            entries = self._part("thermodynamics")
            if "Cv" in entries and "Cp" not in entries:
                return np.full(len(temperatures), entries.number("Cv") + self.expansion_work)
            if "lowCpCoeffs" in entries:
                return _janaf(entries, self._gas_constant, temperatures)
            return _function_of_temperature(entries, "Cp", temperatures)
        return None

    @property
    def expansion_work(self) -> float:
        """Return c_p − c_v in J/(kg·K): the gas constant for an ideal gas, and otherwise zero."""
        return self._gas_constant if self._model("equationOfState") == "perfectGas" else 0.0

    def density(self, pressures: Array, temperatures: Array) -> Array | None:
        """Return the density from the case's equation of state, in kg/m³."""
        model = self._model("equationOfState")
        with contextlib.suppress(FoamFileError):
            if model == "perfectGas":
                return pressures / (self._gas_constant * temperatures)
            entries = self._part("equationOfState")
            if model == "incompressiblePerfectGas":
                return entries.number("pRef") / (self._gas_constant * temperatures)
            if model == "Boussinesq":
                return entries.number("rho0") * (1 - entries.number("beta") * (temperatures - entries.number("T0")))
            if model == "rPolynomial":
                return 1 / polynomial(temperatures, entries.numbers("C").ravel()[:3])
            return _function_of_temperature(entries, "rho", temperatures)
        return None

    def viscosity(self, temperatures: Array) -> Array | None:
        """Return the dynamic viscosity, in Pa·s."""
        with contextlib.suppress(FoamFileError):
            entries = self._part("transport")
            if self._model("transport") == "sutherland":
                return entries.number("As") * np.sqrt(temperatures) / (1 + entries.number("Ts") / temperatures)
            return _function_of_temperature(entries, "mu", temperatures)
        return None

    def conductivity(self, temperatures: Array, specific_heats: Array) -> Array | None:
        """Return the thermal conductivity in W/(m·K).

        With Sutherland's viscosity it follows the modified Eucken relation, k = μ·(1.32·c_v + 1.77·R).
        """
        viscosity = self.viscosity(temperatures)
        with contextlib.suppress(FoamFileError):
            entries = self._part("transport")
            if viscosity is not None and self._model("transport") == "sutherland":
                return viscosity * (1.32 * (specific_heats - self.expansion_work) + 1.77 * self._gas_constant)
            if viscosity is not None and "Pr" in entries:
                return viscosity * specific_heats / entries.number("Pr")
            return _function_of_temperature(entries, "kappa", temperatures)
        return None

    def _model(self, key: str) -> str:
        with contextlib.suppress(FoamFileError):
            return self.entries.child("thermoType").word(key)
        return ""

    def _part(self, name: str) -> Dictionary:
        return self.entries.child("mixture").child(name)

    @property
    def _gas_constant(self) -> float:
        """Return the specific gas constant in J/(kg·K). OpenFOAM gives the molar mass in kg/kmol."""
        specie = self._part("specie")
        if not specie.number("molWeight") > 0:
            raise specie.error("molWeight", "is not positive")
        return GAS_CONSTANT * 1e3 / specie.number("molWeight")


def _function_of_temperature(entries: Dictionary, key: str, temperatures: Array) -> Array | None:
    """Evaluate a property that is given as a table, a constant or a polynomial."""
    if table := dict(entries.children()).get(key):
        return _tabulated(table, temperatures)
    if key in entries:
        return np.full(len(temperatures), entries.number(key))
    return polynomial(temperatures, entries.numbers(f"{key}Coeffs<8>"))


def _tabulated(table: Dictionary, temperatures: Array) -> Array | None:
    """Interpolate a property table of openfoam.org.

    It holds pairs of T and value, or a uniform grid over p and T. A grid whose values depend on p gives None.
    """
    values = table.numbers("values")
    if values.ndim != 2 or not values.size:
        return None
    if "low" not in table:
        return np.interp(temperatures, values[:, 0], values[:, -1])
    ends = [table.numbers(end).ravel() for end in ("low", "high")]
    if np.ptp(values, axis=0).any() or any(len(end) != 2 for end in ends):
        return None
    return np.interp(temperatures, np.linspace(ends[0][1], ends[1][1], values.shape[1]), values[0])


def _janaf(entries: Dictionary, gas_constant: float, temperatures: Array) -> Array:
    """Evaluate c_p from JANAF coefficients: c_p/R is a quartic in T, with other coefficients above Tcommon."""
    low, high = (polynomial(temperatures, entries.numbers(key).ravel()[:5]) for key in ("lowCpCoeffs", "highCpCoeffs"))
    return gas_constant * np.where(temperatures < entries.number("Tcommon"), low, high)
