"""The roles that a column can have, the words that headers use for them, and the roles that each purpose needs."""

import difflib
import math
import re
from dataclasses import dataclass

from hxfoam.inputs.tables.header_units import ANY_KIND
from hxfoam.units import tidy


@dataclass(frozen=True)
class QuantityWords:
    """The words by which a header may name a quantity.

    `span` is the possible range of a table's largest value, in SI.
    """

    kind: str  # the kind of unit, one of `units.KINDS`
    words: str  # the words that may occur in its name
    needs: str = ""  # one of these must occur, where the unit alone does not identify the quantity
    sided: bool = False  # whether it belongs to one stream, the air or the coolant
    span: tuple[float, float] = (0.0, math.inf)


_FLOW = "flow flowrate rate dot "
_TEMPERATURE = "temperature temp t "
_TEMPERATURE_SPAN = (0.0, 2000.0)
_GAUGE = "pressure press p static gauge "
_HEAT = (
    "heat rejection rejected transfer transferred rate duty q dot qdot power capacity load dissipation "
    "flow thermal cooling performance "
)
QUANTITIES = {
    "velocity": QuantityWords(
        "velocity", "velocity speed vel v u w face frontal approach flow standard std", sided=True, span=(0.05, 100)
    ),
    "mass_flow": QuantityWords("mass flow", _FLOW + "mass massflow m mdot mfr qm", sided=True, span=(1e-3, 300)),
    "volume_flow": QuantityWords(
        "volume flow",
        _FLOW + "volume volumetric vol v q vdot qv standard std normal actual fan pump",
        sided=True,
        span=(1e-6, 300),
    ),
    "mass_flux": QuantityWords(
        "mass flux", _FLOW + "mass flux velocity g face frontal per unit area", sided=True, span=(0.05, 150)
    ),
    "pressure_drop": QuantityWords(
        "pressure difference",
        "pressure press p d dp delta drop loss losses difference diff differential static resistance restriction",
        sided=True,
        span=(0.5, 2e6),
    ),
    "upstream_pressure": QuantityWords(
        "pressure difference", _GAUGE + "upstream before in", "upstream before inlet in", sided=True
    ),
    "downstream_pressure": QuantityWords(
        "pressure difference",
        _GAUGE + "downstream after outlet out exit",
        "downstream after outlet out exit",
        sided=True,
    ),
    "barometric_pressure": QuantityWords(
        "pressure",
        "pressure press p test barometer barometric baro atmospheric atm ambient amb absolute abs",
        "barometer barometric baro atmospheric atm ambient amb absolute abs",
    ),
    "inlet_difference": QuantityWords(
        "temperature difference",
        "itd etd initial entering temperature temp difference diff",
        "itd etd difference diff",
        span=(1, 1000),
    ),
    "speed": QuantityWords("rotational speed", "speed n fan pump rotational rotation shaft motor rpm", span=(30, 1e5)),
    "inlet_temperature": QuantityWords(
        "temperature", _TEMPERATURE + "inlet in entering entry on ambient", sided=True, span=_TEMPERATURE_SPAN
    ),
    "outlet_temperature": QuantityWords(
        "temperature",
        _TEMPERATURE + "outlet out leaving exit off",
        "outlet out leaving exit off",
        sided=True,
        span=_TEMPERATURE_SPAN,
    ),
    "inlet_pressure": QuantityWords(
        "pressure", "pressure press p inlet in condensing absolute abs", "inlet in condensing", sided=True
    ),
    "duty": QuantityWords("power", _HEAT, span=(500, 2e7)),
    "duty_per_kelvin": QuantityWords(
        "conductance",
        _HEAT + "specific per itd etd inlet entering temperature difference kelvin degree dt d t normalised normalized",
        "itd etd duty q rejection dissipation performance",
    ),
    "ua": QuantityWords("conductance", "ua ka ks u a conductance overall thermal value", "ua ka ks u conductance"),
    "effectiveness": QuantityWords(
        "fraction", "effectiveness eps epsilon ε e eff thermal", "effectiveness eps epsilon ε eff"
    ),
    "temperature": QuantityWords("temperature", _TEMPERATURE + "oil fluid", span=_TEMPERATURE_SPAN),
    "pressure_rise": QuantityWords(
        "pressure difference", "fan static pressure press rise increase p d dp delta ps sp fsp psf head", span=(1, 3e4)
    ),
    "pump_pressure": QuantityWords(
        "pressure difference", "pump pressure press rise increase p d dp delta differential head", span=(100, 5e6)
    ),
    "head": QuantityWords("length", "pump head h delivery dynamic tdh", "head h tdh", span=(0.02, 500)),
    "y": QuantityWords("length", "y position coordinate", "y"),
    "z": QuantityWords("length", "z position coordinate", "z"),
    "tube": QuantityWords("fraction", "tube channel row number no nr n index id", "tube channel"),
    "share": QuantityWords(
        "fraction",
        _FLOW + "share fraction relative weight factor ratio mass",
        "share fraction weight factor ratio flow",
    ),
    "density": QuantityWords("density", "density rho ρ", span=(0.01, 2e4)),
    "specific_heat": QuantityWords("specific heat", "specific heat capacity cp c p isobaric", span=(100, 2e4)),
    "viscosity": QuantityWords("viscosity", "dynamic absolute viscosity visc mu μ eta η"),
    "kinematic_viscosity": QuantityWords("kinematic viscosity", "kinematic kin viscosity visc nu ν"),
    "conductivity": QuantityWords("conductivity", "thermal conductivity k lambda λ", span=(0.003, 100)),
    "time": QuantityWords(
        "time",
        "time t elapsed test run log timestamp stamp relative rel unix epoch millis uptime seconds",
        "time t elapsed timestamp epoch millis uptime",
    ),
    "reynolds": QuantityWords("fraction", "re reynolds number", "re reynolds"),
    "colburn_j": QuantityWords("fraction", "j colburn factor", "j colburn"),
    "fanning_f": QuantityWords("fraction", "f fanning friction factor", "f fanning friction"),
}
_SIDES = {
    "air": {"air", "airside"},
    "coolant": {"coolant", "water", "glycol", "oil", "liquid", "charge", "tube", "fluid", "refrigerant"},
}
STREAM_WORDS = _SIDES["air"] | _SIDES["coolant"]
_FILLERS = {"the", "of", "side", "total", "mean", "avg", "smp", "average", "measured", "core", "across", "at", "inlet"}

AIR_FLOWS = ("air_velocity", "air_mass_flux", "air_mass_flow", "air_volume_flow")
COOLANT_FLOWS = ("coolant_mass_flow", "coolant_volume_flow")
TUBE_FLOWS = ("share", *COOLANT_FLOWS, "coolant_velocity")
HEAT_VALUES = ("duty", "duty_per_kelvin", "effectiveness", "ua")
GAUGES = ("air_upstream_pressure", "air_downstream_pressure")
# The state of a test's air, which is only used to check the case's keys.
AIR_STATE = ("barometric_pressure", "density")
_TEMPERATURES = tuple(f"{side}_{port}_temperature" for side in _SIDES for port in ("inlet", "outlet"))


@dataclass(frozen=True)
class TablePurpose:
    """The roles that one kind of table can use. It needs one role from each group in `needs`; `others` are optional.

    Its curve is the last group against the first. The other columns in use are that curve's parameters.
    """

    needs: tuple[tuple[str, ...], ...]
    others: tuple[str, ...] = ()
    side: str | None = None  # the stream of a flow or Δp whose header names none
    is_log: bool = False  # its rows are samples, of which some may have failed
    has_keys: bool = False  # the dotted keys of a case are roles too

    @property
    def roles(self) -> tuple[str, ...]:
        return (*(role for group in self.needs for role in group), *self.others)


PURPOSES = {
    "coolant pressure drop": TablePurpose(
        (COOLANT_FLOWS, ("coolant_pressure_drop",)), ("coolant_inlet_temperature",), "coolant"
    ),
    "fan": TablePurpose((("air_volume_flow", "air_mass_flow"), ("pressure_rise",)), ("speed", "density"), "air"),
    "pump": TablePurpose((COOLANT_FLOWS, ("head", "pump_pressure")), ("speed",), "coolant"),
    "velocity profile": TablePurpose((("y", "z"), ("air_velocity",)), side="air"),
    "temperature profile": TablePurpose((("y", "z"), ("temperature",))),
    "coolant profile": TablePurpose((("tube", "y", "z"), TUBE_FLOWS), side="coolant"),
    "pressure drop": TablePurpose(
        (AIR_FLOWS, ("air_pressure_drop",)), (*_TEMPERATURES, "duty", *GAUGES, *AIR_STATE), "air"
    ),
    "heat": TablePurpose(
        (AIR_FLOWS, (*HEAT_VALUES, "air_outlet_temperature", "coolant_outlet_temperature")),
        (*COOLANT_FLOWS, "air_inlet_temperature", "coolant_inlet_temperature", "inlet_difference", *AIR_STATE),
    ),
    "properties": TablePurpose(
        (("temperature",), ("density",), ("specific_heat",)), ("viscosity", "kinematic_viscosity", "conductivity")
    ),
    "rig log": TablePurpose(
        (
            ("air_inlet_temperature",),
            ("coolant_inlet_temperature",),
            ("air_outlet_temperature", "coolant_outlet_temperature", "duty"),
        ),
        (*AIR_FLOWS, *COOLANT_FLOWS, "air_pressure_drop", "coolant_pressure_drop", "time"),
        is_log=True,
    ),
    "condenser test": TablePurpose(
        (AIR_FLOWS, ("coolant_mass_flow",), ("coolant_inlet_pressure",), ("coolant_inlet_temperature",), ("duty",)),
        ("air_inlet_temperature",),
    ),
    "surface": TablePurpose((("reynolds",), ("colburn_j",), ("fanning_f",))),
    "trace": TablePurpose((("time",),), is_log=True, has_keys=True),
}
# The sections of a case file that have operating keys, and the kind of quantity of each such key, by its pattern.
_KEY_SECTIONS = ("air", "cores", "types", "circuits", "fan", "fans", "flow")
_KEY_KINDS = {
    r"flow\.parameters\..*": ANY_KIND,
    r"flow\.temperatures\..*|.*[._]temperature": "temperature",
    r"flow\.heat\..*|.*\.(duty|heat)": "power",
    r".*\.velocity": "velocity",
    r".*\.mass_flow": "mass flow",
    r".*\.volume_flow": "volume flow",
    r".*\.ram_pressure": "pressure difference",
    r".*\.pressure": "pressure",
    r".*\.speed": "rotational speed",
    r".*\.(superheat|subcooling)": "temperature difference",
    r".*\.quality": "fraction",
}


def is_case_key(name: str) -> bool:
    """Return whether a name is a dotted key in a section of a case file that has operating keys."""
    section, _, rest = name.partition(".")
    return section.lower() in _KEY_SECTIONS and bool(rest[:1].strip())


def resembles_case_key(name: str) -> bool:
    """Return whether a dotted name begins nearly as a key does, such as `circuit.engine.heat`."""
    section, _, rest = name.lower().partition(".")
    return bool(rest[:1].strip() and difflib.get_close_matches(section, _KEY_SECTIONS, cutoff=0.8))


def quantity_of(role: str) -> QuantityWords:
    """Return the quantity of a role, which is its name without the stream: "velocity" for "air_velocity"."""
    if "." in role:
        key = role.lower().replace(" ", "_")
        return QuantityWords(next((kind for end, kind in _KEY_KINDS.items() if re.fullmatch(end, key)), ANY_KIND), "")
    return QUANTITIES[role.removeprefix("air_").removeprefix("coolant_")]


def words_of(name: str) -> list[str]:
    """Split a header's name into lower-case words, also where it runs them together as in AirFlow or Tin."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", tidy(name))
    text = re.sub(r"[δ?](?=\s?[pt]\b)", "d", text.lower().replace("ṁ", "m").replace("\u0307", ""))
    text = re.sub(
        r"\b(air|water|coolant|oil|delta|t)(flow|flowrate|speed|velocity|temp|p|in|out|air)\b", r"\1 \2", text
    )
    return re.findall(r"[^\W_]+", text)


def fits(words: list[str], role: str) -> tuple[bool, str | None]:
    """Return whether every word belongs to the role's quantity, and which stream the words name."""
    quantity = quantity_of(role)
    given = set(words)
    side = next((side for side in ("coolant", "air") if given & _SIDES[side]), None)
    if given & _SIDES["air"] and side == "coolant" and "charge" not in given:
        return False, None
    rest = given - _SIDES["air"] - _SIDES["coolant"]
    fillers = _FILLERS - {"inlet"} if re.search("outlet|drop|downstream", role) else _FILLERS
    known = rest - fillers <= set(quantity.words.split())
    known = known and not (role == "pressure_rise" and "total" in given)  # which is not the static rise
    if role == "inlet_difference":  # and not the change of one stream's temperature
        known = known and side is None and bool(given & {"itd", "etd", "inlet", "initial", "entering"})
    return known and (not quantity.needs or bool(given & set(quantity.needs.split()))), side


def known_words() -> set[str]:
    """Return every word that a recognised header may use."""
    return {word for quantity in QUANTITIES.values() for word in quantity.words.split()} | STREAM_WORDS
