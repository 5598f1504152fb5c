"""The quantities that a column can hold, and the words that headers use for them."""

import re
from dataclasses import dataclass

from hxfoam.units import tidy


@dataclass(frozen=True)
class Format1Quantity:
    """The words by which a header may name a quantity."""

    kind: str  # the kind of unit
    words: str  # the words that may occur in its name
    needs: str = ""  # one of these must occur, where the unit alone does not identify the quantity
    sided: bool = False  # whether it belongs to one stream, the air or the coolant


_FLOW = "flow flowrate rate dot "
_TEMPERATURE = "temperature temp t "
_HEAT = (
    "heat rejection rejected transfer transferred rate duty q dot qdot power capacity load dissipation "
    "flow thermal cooling performance "
)
QUANTITIES = {
    "velocity": Format1Quantity("velocity", "velocity speed vel v u w face frontal approach flow", sided=True),
    "mass_flow": Format1Quantity("mass flow", _FLOW + "mass massflow m mdot mfr qm", sided=True),
    "volume_flow": Format1Quantity(
        "volume flow", _FLOW + "volume volumetric vol v q vdot qv standard actual fan", sided=True
    ),
    "mass_flux": Format1Quantity("mass flux", "mass flux velocity g face", sided=True),
    "pressure_drop": Format1Quantity(
        "pressure difference",
        "pressure press p d dp delta drop loss losses difference diff differential static resistance restriction",
        sided=True,
    ),
    "inlet_temperature": Format1Quantity(
        "temperature", _TEMPERATURE + "inlet in entering entry on ambient", sided=True
    ),
    "outlet_temperature": Format1Quantity(
        "temperature", _TEMPERATURE + "outlet out leaving exit off", "outlet out leaving exit off", sided=True
    ),
    "inlet_pressure": Format1Quantity(
        "pressure", "pressure press p inlet in condensing absolute abs", "inlet in condensing", sided=True
    ),
    "duty": Format1Quantity("power", _HEAT),
    "duty_per_kelvin": Format1Quantity(
        "conductance",
        _HEAT + "specific per itd etd inlet entering temperature difference kelvin degree dt d t normalised normalized",
        "itd etd duty q rejection dissipation performance",
    ),
    "ua": Format1Quantity("conductance", "ua ka ks u a conductance overall thermal value", "ua ka ks u conductance"),
    "effectiveness": Format1Quantity(
        "fraction", "effectiveness eps epsilon ε e eff thermal", "effectiveness eps epsilon ε eff"
    ),
    "temperature": Format1Quantity("temperature", _TEMPERATURE + "oil fluid"),
    "pressure_rise": Format1Quantity(
        "pressure difference", "fan static pressure press rise increase p d dp delta ps sp fsp psf head"
    ),
    "y": Format1Quantity("length", "y position coordinate", "y"),
    "z": Format1Quantity("length", "z position coordinate", "z"),
    "density": Format1Quantity("density", "density rho ρ"),
    "specific_heat": Format1Quantity("specific heat", "specific heat capacity cp c p isobaric"),
    "viscosity": Format1Quantity("viscosity", "dynamic absolute viscosity visc mu μ eta η"),
    "kinematic_viscosity": Format1Quantity("kinematic viscosity", "kinematic kin viscosity visc nu ν"),
    "conductivity": Format1Quantity("conductivity", "thermal conductivity k lambda λ"),
    "time": Format1Quantity("time", "time t elapsed test run log timestamp stamp", "time t elapsed timestamp"),
    "reynolds": Format1Quantity("fraction", "re reynolds number", "re reynolds"),
    "colburn_j": Format1Quantity("fraction", "j colburn factor", "j colburn"),
    "fanning_f": Format1Quantity("fraction", "f fanning friction factor", "f fanning friction"),
}
_SIDES = {
    "air": {"air", "airside"},
    "coolant": {"coolant", "water", "glycol", "oil", "liquid", "charge", "tube", "fluid", "refrigerant"},
}
_FILLERS = {"the", "of", "side", "total", "mean", "avg", "average", "measured", "core", "across", "at", "inlet"}

AIR_FLOWS = ("air_velocity", "air_mass_flux", "air_mass_flow", "air_volume_flow")
COOLANT_FLOWS = ("coolant_mass_flow", "coolant_volume_flow")
HEAT_VALUES = ("duty", "duty_per_kelvin", "effectiveness", "ua")
_TEMPERATURES = tuple(f"{side}_{port}_temperature" for side in _SIDES for port in ("inlet", "outlet"))


@dataclass(frozen=True)
class Format1Purpose:
    """The roles that one kind of table can use, of which it needs one from each group."""

    needs: tuple[tuple[str, ...], ...]
    others: tuple[str, ...] = ()
    side: str | None = None  # the stream of a flow or Δp whose header names none

    @property
    def roles(self) -> tuple[str, ...]:
        return (*(role for group in self.needs for role in group), *self.others)


PURPOSES = {
    "coolant pressure drop": Format1Purpose(
        (COOLANT_FLOWS, ("coolant_pressure_drop",)), ("coolant_inlet_temperature",), "coolant"
    ),
    "fan": Format1Purpose((("air_volume_flow", "air_mass_flow"), ("pressure_rise",)), side="air"),
    "velocity profile": Format1Purpose((("y", "z"), ("air_velocity",)), side="air"),
    "temperature profile": Format1Purpose((("y", "z"), ("temperature",))),
    "pressure drop": Format1Purpose((AIR_FLOWS, ("air_pressure_drop",)), (*_TEMPERATURES, "duty"), "air"),
    "heat": Format1Purpose(
        (AIR_FLOWS, (*HEAT_VALUES, "air_outlet_temperature", "coolant_outlet_temperature")),
        (*COOLANT_FLOWS, "air_inlet_temperature", "coolant_inlet_temperature"),
    ),
    "properties": Format1Purpose(
        (("temperature",), ("density",), ("specific_heat",)), ("viscosity", "kinematic_viscosity", "conductivity")
    ),
    "rig log": Format1Purpose(
        (
            AIR_FLOWS,
            COOLANT_FLOWS,
            ("air_inlet_temperature",),
            ("coolant_inlet_temperature",),
            ("air_outlet_temperature", "coolant_outlet_temperature", "duty"),
        ),
        ("air_pressure_drop", "coolant_pressure_drop", "time"),
    ),
    "condenser test": Format1Purpose(
        (AIR_FLOWS, ("duty",), ("coolant_mass_flow",), ("coolant_inlet_pressure",), ("coolant_inlet_temperature",)),
        ("air_inlet_temperature",),
    ),
    "surface": Format1Purpose((("reynolds",), ("colburn_j",), ("fanning_f",))),
}


def quantity_of(role: str) -> Format1Quantity:
    return QUANTITIES[role.removeprefix("air_").removeprefix("coolant_")]


def words_of(name: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", tidy(name))
    text = re.sub(r"[δ?](?=\s?[pt]\b)", "d", text.lower().replace("ṁ", "m").replace("\u0307", ""))
    text = re.sub(
        r"\b(air|water|coolant|oil|delta|t)(flow|flowrate|speed|velocity|temp|p|in|out|air)\b", r"\1 \2", text
    )
    return re.findall(r"[^\W_]+", text)


def fits(words: list[str], role: str) -> tuple[bool, str | None]:
    """Return whether every word belongs to the role's quantity, and which stream the words name."""
    quantity, given = quantity_of(role), set(words)
    side = next((side for side in ("coolant", "air") if given & _SIDES[side]), None)
    if given & _SIDES["air"] and side == "coolant" and "charge" not in given:
        return False, None
    rest = given - _SIDES["air"] - _SIDES["coolant"]
    fillers = _FILLERS - {"inlet"} if "outlet" in role or "drop" in role else _FILLERS
    known = rest - fillers <= set(quantity.words.split())
    known = known and not (role == "pressure_rise" and "total" in given)  # which is not the static rise
    return known and (not quantity.needs or bool(rest & set(quantity.needs.split()))), side
