"""Units as engineers spell them, converted to SI by pint.

Only the spellings listed here reach pint, which left alone reads "cfm" as centifermi, "Nm3" as a yarn
count and "F" as farad.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from typing import Any

from hxfoam._cache import cached
from hxfoam.errors import BadValue, quoted

ZERO_CELSIUS = 273.15  # K
ATMOSPHERE = 101325.0  # Pa
GAS_CONSTANT = 8.314462618  # J/(mol·K)

# For each kind of quantity: its SI unit, and the units that an error message suggests.
KINDS = {
    "length": ("m", "mm, m or in"),
    "area": ("m^2", "m2 or cm2"),
    "velocity": ("m/s", "m/s, km/h or ft/min"),
    "mass flow": ("kg/s", "kg/s, kg/h or lb/min"),
    "mass flux": ("kg/(m^2*s)", "kg/(m2*s)"),
    "volume flow": ("m^3/s", "m3/h, L/min, CFM or GPM"),
    "pressure": ("Pa", "Pa, kPa, bar or psi"),
    "pressure difference": ("Pa", "Pa, mbar or inH2O"),
    "temperature": ("K", "degC, degF or K"),
    "temperature difference": ("K", "K"),
    "power": ("W", "W, kW or BTU/hr"),
    "conductance": ("W/K", "W/K, kW/K or BTU/(hr*degF)"),
    "heat capacity": ("J/K", "J/K or kJ/K"),
    "density": ("kg/m^3", "kg/m3"),
    "specific heat": ("J/(kg*K)", "J/(kg*K) or kJ/(kg*K)"),
    "viscosity": ("Pa*s", "Pa*s, mPa*s or cP"),
    "kinematic viscosity": ("m^2/s", "m2/s or cSt"),
    "conductivity": ("W/(m*K)", "W/(m*K)"),
    "inverse length": ("1/m", "1/m"),
    "inverse area": ("1/m^2", "1/m2"),
    "fouling": ("m**2*K/W", "m2*K/W"),
    "angle": ("radian", "deg"),
    "rotational speed": ("1/s", "rpm"),
    "time": ("s", "s or min"),
    "fraction": ("", "- or %"),
}

# pint's name for each accepted spelling, in lower case.
_PINT_NAMES = {
    spelling: name
    for name, spellings in {
        "meter": "m meter meters metre metres",
        "millimeter": "mm",
        "centimeter": "cm",
        "decimeter": "dm",
        "kilometer": "km",
        "micrometer": "um μm",
        "inch": "in inch inches",
        "foot": "ft foot feet",
        "second": "s sec second seconds",
        "minute": "min minute minutes",
        "hour": "h hr hour hours",
        "kilogram": "kg",
        "gram": "g",
        "metric_ton": "t",
        "pound": "lb lbm lbs",
        "liter": "l ltr liter liters litre litres",
        "milliliter": "ml",
        "gallon": "gal usgal",
        "imperial_gallon": "ukgal impgal",
        "pascal": "pa pascal",
        "micropascal": "upa μpa",
        "decapascal": "dapa",
        "hectopascal": "hpa",
        "kilopascal": "kpa",
        "bar": "bar",
        "millibar": "mbar",
        "atm": "atm",
        "psi": "psi psid",
        "inch_H2O": "inaq iwg iwc",
        "millimeter_H2O": "mmaq",
        "centimeter_H2O": "cmaq",
        "inch_Hg": "inhg",
        "millimeter_Hg": "mmhg",
        "newton": "n",
        "joule": "j",
        "kilojoule": "kj",
        "watt": "w watt watts",
        "kilowatt": "kw",
        "Btu_it": "btu",
        "kiloBtu_it": "kbtu",
        "kilocal_it": "kcal",
        "horsepower": "hp",
        "kelvin": "k kelvin degk degc c celsius",  # within a compound unit, a degree is a difference
        "rankine": "degr degf f fahrenheit",
        "centipoise": "cp",
        "centistokes": "cst",
        "percent": "%",
        "degree": "deg degree degrees",
        "radian": "rad",
        "(1/minute)": "rpm",
        "hertz": "hz",
        "(foot**3/minute)": "cfm acfm",
        "(meter**3/hour)": "cmh",
        "(meter**3/minute)": "cmm",
        "(gallon/minute)": "gpm usgpm",
        "(liter/minute)": "lpm",
        "(liter/hour)": "lph",
        "(foot/minute)": "fpm lfm",
        "(mile/hour)": "mph",
        "(kilometer/hour)": "kph",
        "(Btu_it/hour)": "btuh",
        "(kiloBtu_it/hour)": "mbh kbtuh",  # M is the Roman thousand
        "(kilogram*kelvin)": "kgk",
        "(meter*kelvin)": "mk",
        "(pascal*second)": "pas",
        "(millipascal*second)": "mpas",
    }.items()
    for spelling in spellings.split()
}
_CASE_SENSITIVE = {"MPa": "megapascal", "mPa": "millipascal", "MW": "megawatt", "mW": "milliwatt"}
# These are accepted only as a complete unit of time. In a compound unit, "ms" means metres times seconds.
_TIMES = {
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
}
# The zero of each temperature scale, in K.
_ZERO_OF_SCALE = {
    **dict.fromkeys(("k", "kelvin", "degk", "degr"), 0.0),
    **dict.fromkeys(("degc", "c", "celsius"), ZERO_CELSIUS),
    **dict.fromkeys(("degf", "f", "fahrenheit"), ZERO_CELSIUS - 32 / 1.8),
}
# Standard volumes are at one atmosphere and: 70 °F (SCFM), 0 °C (Nm³, Nl), 15 °C (Sm³).
_STANDARD_VOLUMES = (
    ("scfm", "cfm", 294.261),
    ("nm3", "m3", ZERO_CELSIUS),
    ("nl", "l", ZERO_CELSIUS),
    ("sm3", "m3", 288.15),
)
# A text with more characters than this is not taken for a unit.
_LONGEST_UNIT = 40
# No physical quantity is larger than this in any unit, nor smaller than its inverse.
_LARGEST_NUMBER = 1e15
_TERM = re.compile(r"([a-zμ%]+)(-?\d)?", re.IGNORECASE)
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)


@dataclass(frozen=True)
class Unit:
    """A conversion to SI: value × factor + offset. A standard volume also has a molar density, in mol/m³."""

    factor: float
    offset: float = 0.0
    molar_density: float | None = None

    def to_si(self, value: Any) -> Any:
        return value * self.factor + self.offset


def tidy(text: str) -> str:
    """Replace typographic characters by plain ones: superscripts, minus signs, non-breaking spaces, degree signs."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return text.replace("−", "-").replace("–", "-").replace("∆", "Δ").strip()


def _normalised(text: str) -> str:
    """Reduce the spellings of water and mercury columns, degrees, powers and "per" to one each."""
    for pattern, replacement in (
        (r"(in|mm|cm)(?:ch(?:es)?)?[. _]*(?:of )?(?:h[2 ]*[o0]|w\.?[gcs]\.?|water)", r"\1aq"),
        (r"(in|mm)[. ]*hg", r"\1hg"),
        (r"(?:°|deg(?:rees?)?)[. _]*([cfkr])(?:elsius|ahrenheit)?\b", r" deg\1"),
        (r"\s*(?:\^|\*\*)\s*", ""),
        (r" per ", "/"),
    ):
        text = re.sub(pattern, replacement, text, flags=re.IGNORECASE)
    return text.strip()


def _expression(text: str, kind: str) -> str | None:
    """Return the unit as a pint expression, or None. Everything after the first slash divides, as in "J/kg K"."""
    terms = []
    for index, part in enumerate(text.split("/")):
        for word in re.split(r"[\s*·⋅.()]+|-(?!\d)", part):
            if not word or (word == "1" and index == 0 and "/" in text):
                continue
            if _TERM.sub("", word):
                return None
            for symbol, power in _TERM.findall(word):
                name = _CASE_SENSITIVE.get(symbol) or _PINT_NAMES.get(symbol.lower())
                if symbol.lower() == "mpa" and kind == "viscosity":
                    name = "millipascal"
                if name is None:
                    return None
                terms.append(f"{name}**{int(power or 1) * (-1 if index else 1)}")
    return "*".join(terms) or None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def find_unit(text: str, kind: str) -> Unit | None:
    """Return the unit spelled `text`, or None if it is not a unit of that kind.

    >>> find_unit("in. H2O", "pressure difference").factor.__round__(2)
    249.09
    """
    if len(text) > _LONGEST_UNIT:
        return None
    text = _normalised(tidy(text))
    if text == KINDS[kind][0].replace("^", "") or (kind == "fraction" and text in ("-", "1")):
        return Unit(1.0)
    if kind == "time" and text.lower() in _TIMES:
        return Unit(_TIMES[text.lower()])
    if kind == "rotational speed" and text.lower() in ("r/min", "rev/min", "u/min", "tr/min"):
        text = "rpm"
    if (kind == "angle") != (text.lower() in ("°", "deg", "degree", "degrees", "rad")) or "rad/" in text.lower():
        return None  # to pint, an angle is a pure number
    bare, reference = _split_reference(text.replace("°", "deg"), kind)
    expression = _expression(bare, kind)
    factor = None if expression is None else _factor(expression, KINDS[kind][0])
    return None if factor is None else replace(reference, factor=factor)


def _split_reference(text: str, kind: str) -> tuple[str, Unit]:
    """Split off a unit's reference state: the zero of a temperature scale, gauge pressure, or a standard volume.

    Return the remaining text, and a `Unit` of factor 1 that holds the reference state. The text is empty for a
    temperature on an unknown scale.
    """
    if kind == "temperature":
        scale = text.strip("() ").lower()
        return (scale, Unit(1.0, _ZERO_OF_SCALE[scale])) if scale in _ZERO_OF_SCALE else ("", Unit(1.0))
    if kind == "volume flow":
        for prefix, actual, temperature in _STANDARD_VOLUMES:
            if text.lower().startswith(prefix):
                return actual + text[len(prefix) :], Unit(1.0, molar_density=ATMOSPHERE / (GAS_CONSTANT * temperature))
    elif pressure := re.fullmatch(r"(bar|mbar|psi|kpa) ?\(?(a|g|abs|gauge)\)?", text, re.IGNORECASE):
        is_gauge = kind == "pressure" and pressure[2].lower().startswith("g")
        return pressure[1], Unit(1.0, ATMOSPHERE if is_gauge else 0.0)
    return text, Unit(1.0)


def _factor(expression: str, target: str) -> float | None:
    """Return the factor to the `target` unit, or None. It is cached on disk, since pint is slow to start."""

    def compute() -> dict[str, Any]:
        quantity = _registry().Quantity(1.0, expression)
        return {"factor": float(quantity.m_as(target)) if quantity.is_compatible_with(target) else None}

    return cached("Pint", (expression, target), compute, lambda record: record["factor"] and float(record["factor"]))


def unit_of(text: str, kind: str) -> Unit:
    """Return the unit spelled `text`. Raise BadValue unless it is a unit of that kind."""
    if unit := find_unit(text, kind):
        return unit
    other = next((k for k in KINDS if find_unit(text, k)), None)
    cause = f"is a unit of {other}, not of {kind}" if other else "is not a known unit"
    raise BadValue(f"{quoted(text)} {cause}", f"Use a unit of {kind}, such as {KINDS[kind][1]}")


def is_pint_quantity(value: object) -> bool:
    """Return whether the value is a quantity of any pint registry, without importing pint."""
    return hasattr(value, "magnitude") and hasattr(value, "m_as")


def written(quantity: Any) -> Any:
    """Convert a pint quantity to its form in a case file: text, a bare number, or for an array a list of those."""
    if getattr(quantity.magnitude, "ndim", 0):
        return [written(item) for item in quantity]
    try:
        return _written_scalar(quantity)
    except BadValue:
        raise
    except (TypeError, ValueError, ArithmeticError):
        raise BadValue(f"{quoted(quantity)} is not a real quantity", "Give a real number with a unit") from None


def _written_scalar(quantity: Any) -> str | float:
    """Write a quantity in its own unit if hxfoam reads that spelling as pint does, and otherwise in SI."""
    number = float(quantity.magnitude)
    if "radian" in f"{quantity.to_root_units().units:D}":  # to pint, an angle is a pure number and a turn is 2π
        unit = "deg" if quantity.dimensionless else "rpm"
        return f"{float(quantity.m_as(unit)):.15g} {unit}"
    if quantity.dimensionless:
        pure = float(quantity.m_as(""))
        return int(pure) if pure.is_integer() else pure
    symbol = f"{quantity.units:~C}"
    for kind, (si_unit, _) in KINDS.items():
        if quantity.is_compatible_with(si_unit):
            in_si = float(quantity.m_as(si_unit))
            own_unit = find_unit(symbol, kind)
            if own_unit and math.isclose(own_unit.to_si(number), in_si, rel_tol=1e-12):
                return f"{number:.15g} {symbol}"
            return f"{in_si:.15g} {si_unit}"
    raise BadValue(f"no key takes a quantity such as {quoted(quantity)}", "Check its unit")


def split_quantity(value: object, kind: str) -> tuple[float, Unit]:
    """Return the number and unit of a text like "600 mm". A bare number is SI, but a temperature needs a unit."""
    example = f"Write a number and a unit of {kind}, such as {KINDS[kind][1]}"
    if is_pint_quantity(value):
        value = written(value)
    match = _QUANTITY.fullmatch(tidy(str(value))) if isinstance(value, str | Real) else None
    if match is None:
        raise BadValue(f"{quoted(value)} is not a number", example)
    digits, unit = match.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise BadValue(f"the comma in {quoted(value)} could mark decimals or thousands", "Use a decimal point")
    number = float(digits.replace(",", "."))
    if not math.isfinite(number) or abs(number) > _LARGEST_NUMBER or 0 < abs(number) < 1 / _LARGEST_NUMBER:
        raise BadValue(f"{quoted(value)} is beyond any physical size", "Check the exponent")
    if not unit and kind == "temperature":
        raise BadValue(f"the temperature {quoted(value)} has no unit", f'Write "{digits} degC", degF or K')
    return number, unit_of(unit, kind) if unit else Unit(1.0)


def to_si(value: object, kind: str) -> float:
    """Convert text, a number or a pint quantity of one of the `KINDS` to SI. Raise BadValue if that is impossible.

    >>> to_si("600 mm", "length"), round(to_si("212 °F", "temperature"), 6)
    (0.6, 373.15)
    """
    number, unit = split_quantity(value, kind)
    return float(unit.to_si(number))


def any_to_si(text: str) -> float:
    """Convert a quantity of whichever kind its unit has to SI. Raise BadValue if SI leaves its value in doubt.

    >>> any_to_si("36 km/h"), any_to_si("2 kW/m2")
    (10.0, 2000.0)
    """
    match = _QUANTITY.fullmatch(tidy(text))
    unit = match[2] if match else ""
    kind = next((kind for kind in KINDS if find_unit(unit, kind)), None)
    is_rotation = re.search(r"\b(rad|rev|rps|deg(ree)?s?)\b", _normalised(unit), re.IGNORECASE)
    if kind in ("angle", "rotational speed") or is_rotation:
        cause = f"{quoted(text)} is an angle or a rotational speed, which a case may hold in rpm, degrees or radians"
        raise BadValue(cause, "Give a bare number, in the unit that the case uses")
    if kind and unit_of(unit, kind).molar_density is None:
        return to_si(text, kind)
    expression = None if kind or len(unit) > _LONGEST_UNIT else _expression(_normalised(unit), "")
    if match is None or expression is None:
        raise BadValue(f"the unit of {quoted(text)} cannot be converted to SI", "Check it, or give a bare number")
    return to_si(match[1], "fraction") * float(_registry().Quantity(1.0, expression).to_base_units().magnitude)


def celsius(kelvin: float) -> str:
    """Format a temperature in K for a message, in °C."""
    return f"{kelvin - ZERO_CELSIUS:.1f} °C"
