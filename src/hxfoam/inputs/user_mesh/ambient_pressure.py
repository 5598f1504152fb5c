"""The ambient pressure that a user's case implies, where the case file states none."""

import contextlib
from pathlib import Path

from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.mesh.foamfile import Dictionary, FoamFileError, exists
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.fluids import AIR_MOLAR_MASS
from hxfoam.units import ATMOSPHERE, GAS_CONSTANT

# A case within this fraction of the standard atmosphere, such as one at 1 bar, is taken to be at sea level.
SEA_LEVEL = 0.02
# Pa; any other value is a gauge pressure, or not that of air.
LOWEST, HIGHEST = 0.1 * ATMOSPHERE, 100 * ATMOSPHERE


def implied_pressure(folder: Path, state: Subdomains) -> float | None:
    """Return the pressure (Pa) at which air has the density that the case's equation of state gives it.

    Return None at sea level, and if the case's density is not tied to a temperature.
    """
    name = "physicalProperties" if exists(folder / "constant/physicalProperties") else "thermophysicalProperties"
    with contextlib.suppress(FoamFileError, OSError):
        pressure = _by_equation_of_state(read_dictionary(folder, f"constant/{name}"), folder, state)
        if pressure and LOWEST < pressure < HIGHEST and abs(pressure / ATMOSPHERE - 1) > SEA_LEVEL:
            return pressure
    return None


def _pressure_field(folder: Path, state: Subdomains) -> Dictionary:
    """Return the field file `p` of the first subdomain, with the files that it includes."""
    if state.is_collated:
        return state.open(0, state.time, "p").dictionary()
    return read_dictionary(folder, str((state.roots[0] / state.time / "p").relative_to(folder)))


def _by_equation_of_state(properties: Dictionary, folder: Path, state: Subdomains) -> float | None:
    mixture = properties.child("mixture")
    match properties.child("thermoType").word("equationOfState"):
        case "perfectGas":
            return float(_pressure_field(folder, state).numbers("internalField").mean())
        case "incompressiblePerfectGas":
            return mixture.child("equationOfState").number("pRef")
        case "Boussinesq":
            reference = mixture.child("equationOfState")
            return reference.number("rho0") * reference.number("T0") * GAS_CONSTANT / AIR_MOLAR_MASS
    return None
