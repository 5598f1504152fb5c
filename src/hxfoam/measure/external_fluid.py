"""The fluid that a case was solved with, as far as the dictionaries in its constant/ tell."""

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
    """In SI units, with temperatures in K. A property is None if the case gives it in no way that is known here."""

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
        """One of an incompressible solver's, such as nu or Pr."""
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
        """Whether the enthalpy is ∫c_p·dT + p/ρ, so that a pressure drop warms the fluid."""
        return self.is_org and self._model("equationOfState") in _INCOMPRESSIBLE

    def specific_heat(self, temperatures: Array) -> Array | None:
        """c_p from a constant, a polynomial, JANAF's two or a table."""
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
        """c_p − c_v: R for an ideal gas, and nothing to speak of for a liquid."""
        return self._gas_constant if self._model("equationOfState") == "perfectGas" else 0.0

    def density(self, pressures: Array, temperatures: Array) -> Array | None:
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
        with contextlib.suppress(FoamFileError):
            entries = self._part("transport")
            if self._model("transport") == "sutherland":
                return entries.number("As") * np.sqrt(temperatures) / (1 + entries.number("Ts") / temperatures)
            return _function_of_temperature(entries, "mu", temperatures)
        return None

    def conductivity(self, temperatures: Array, specific_heats: Array) -> Array | None:
        """With Sutherland's viscosity, it is by the modified Eucken relation: μ·(1.32·c_v + 1.77·R)."""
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
        """In J/(kg·K). The molar mass is given in kg/kmol."""
        specie = self._part("specie")
        if not specie.number("molWeight") > 0:
            raise specie.error("molWeight", "is not positive")
        return GAS_CONSTANT * 1e3 / specie.number("molWeight")


def _function_of_temperature(entries: Dictionary, key: str, temperatures: Array) -> Array | None:
    """A property that is given as a table, a constant or a polynomial."""
    if table := dict(entries.children()).get(key):
        return _tabulated(table, temperatures)
    if key in entries:
        return np.full(len(temperatures), entries.number(key))
    return polynomial(temperatures, entries.numbers(f"{key}Coeffs<8>"))


def _tabulated(table: Dictionary, temperatures: Array) -> Array | None:
    """openfoam.org's tables: pairs of T and the value; or an even grid over p and T, if p makes no difference in it."""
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
    """c_p/R is a quartic in T, with other coefficients above Tcommon."""
    low, high = (polynomial(temperatures, entries.numbers(key).ravel()[:5]) for key in ("lowCpCoeffs", "highCpCoeffs"))
    return gas_constant * np.where(temperatures < entries.number("Tcommon"), low, high)
