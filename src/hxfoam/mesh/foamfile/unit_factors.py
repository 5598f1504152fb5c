"""The units that a value may have in square brackets, as OpenFOAM's etc/controlDict defines them."""

import re

# The size of each unit in OpenFOAM's base units: kg, m, s, K and kmol.
_FACTORS = {
    **dict.fromkeys(("1", "kg", "m", "s", "K", "kmol", "A", "Cd", "Hz", "N", "Pa", "J", "W"), 1.0),
    **{"g": 1e-3, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "l": 1e-3, "ml": 1e-6, "mol": 1e-3},
    **{"us": 1e-6, "ms": 1e-3, "min": 60.0, "hr": 3600.0},
    **{"bar": 1e5, "atm": 101325.0, "kPa": 1e3, "MPa": 1e6, "cal": 4.184, "kcal": 4184.0, "cSt": 1e-6, "cP": 1e-3},
}
_EXPONENTS = re.compile(r"(-?[\d.]+ ){4,6}-?[\d.]+")
_TERM = re.compile(r" ?([*/]?) ?([A-Za-z]+|1)(?: ?\^ ?(-?\d(?:\.\d+)?))?")


def factor_of(units: str) -> float | None:
    """Return the factor that converts a value in these units to SI, or None if the units are unknown.

    >>> factor_of("0 2 -1 0 0 0 0"), factor_of("mm^2/s"), factor_of("kg m^-1 s^-1"), factor_of("furlong")
    (1.0, 1e-06, 1.0, None)
    """
    if _EXPONENTS.fullmatch(units):
        return 1.0
    if _TERM.sub("", units):
        return None
    factor = 1.0
    for operator, name, power in _TERM.findall(units):
        if name not in _FACTORS:
            return None
        factor *= _FACTORS[name] ** (float(power or 1) * (-1 if operator == "/" else 1))
    return factor
