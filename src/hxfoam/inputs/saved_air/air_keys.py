"""The keys of a case file that shape the air's flow, in a form in which a case and a saved point can be compared."""

import contextlib
import json
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from hxfoam.errors import BadValue
from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.inputs.key_values import comparable, flattened
from hxfoam.inputs.user_mesh.parameters import parameter_of
from hxfoam.keys import Toml
from hxfoam.units import split_quantity, to_si

_SEPARATOR = "\n"  # between the names of a key in the patterns below, since a name may hold a dot
_AIR_FLOW = r"air\n(velocity|mass_flow|volume_flow|ram_pressure)(\n.*)*"
_AIR_PATH = re.compile(
    rf"(flow\nparameters|fans?|duct|blockages|obstacles|mesh|air\ntemperature)(\n.*)+|{_AIR_FLOW}"
    r"|cores\n.*\npressure_drop\ntransverse_factor"
)
# These place a core. The saved air has its position, so a case may leave them out.
_POSITION = re.compile(
    r"cores\n.*\n(zone|box|corners|stl|seal|air_direction|coolant_direction|mirrored|gap|offset|beside)(\n.*)*"
)
# These tell the variants of a sweep apart. Otherwise what they give is compared: the core's size and its Δp.
_DESIGN = re.compile(r"cores\n.*\n(width|height|depth|(pressure_drop|geometry)\n.*(\n.*)*)")
# A fan's switch acts only in a drive cycle, by way of its speed.
_NOT_AIR = re.compile(r"(fan|fans\n.*)\nswitch(\n.*)*")
_KINDS = {
    "speed": "rotational speed",
    "velocity": "velocity",
    "mass_flow": "mass flow",
    "volume_flow": "volume flow",
    "ram_pressure": "pressure difference",
}
_UNIT = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?[\s)\]]*([^\s\d.,()\[\]+-].*)")


@dataclass(frozen=True)
class KeyValue:
    """The value of one key."""

    text: str  # as it was written
    same: Hashable  # equal for values that mean the same
    numbers: tuple[float, ...] | None = None  # in SI, if saved points that differ in it can be interpolated


def _matches(pattern: re.Pattern[str], key: str) -> bool:
    return pattern.fullmatch(_SEPARATOR.join(key_path(key))) is not None


def is_position(key: str) -> bool:
    return _matches(_POSITION, key)


def is_design(key: str) -> bool:
    return _matches(_DESIGN, key) and not _matches(_AIR_PATH, key)


def is_air_flow(key: str) -> bool:
    return _matches(re.compile(_AIR_FLOW), key)


def air_values(document: Toml, checksum_of: Callable[[str, str], str]) -> dict[str, KeyValue]:
    """Return by dotted key the values that shape the air's flow. `document` has each core's type merged in.

    A table is known by its contents, whose checksum `checksum_of` returns for its name and its key.
    """
    values = {}
    for key, value in flattened(document):
        if (_matches(_AIR_PATH, key) or is_position(key) or is_design(key)) and not _matches(_NOT_AIR, key):
            values[key] = _value(key, value, checksum_of)
    for key in [key for key in values if key.startswith("fan") and key.endswith(".table_speed")]:
        speed = dotted_key(*key_path(key)[:-1], "speed")
        values.setdefault(speed, _value(speed, values[key].text, checksum_of))
    return values


def _value(key: str, value: object, checksum_of: Callable[[str, str], str]) -> KeyValue:
    text = value if isinstance(value, str) else json.dumps(value, default=str)
    path = key_path(key)
    if path[0] != "flow" and isinstance(value, str):
        if path[-1] == "table":
            return KeyValue(text, checksum_of(value, key))
        if path[-1] in ("file", "stl"):  # a mesh or a surface is not opened
            return KeyValue(text, re.split(r"[/\\]", value.rstrip("/"))[-1])
    if (numbers := numbers_of(key, value)) is not None:
        return KeyValue(text, tuple(f"{number + 0.0:.9g}" for number in numbers), numbers)
    return KeyValue(text, comparable(value))


def numbers_of(key: str, value: object) -> tuple[float, ...] | None:
    """Return in SI the number or vector of a key that can be an axis of a map, and otherwise None.

    >>> numbers_of("flow.parameters.U", ["36 km/h", 0, 0]), numbers_of("fans.main.speed", "600 rpm")
    ((10.0, 0.0, 0.0), (10.0,))
    """
    with contextlib.suppress(BadValue, ValueError):
        match key_path(key):
            case ["flow", "parameters", _]:
                words = re.findall(r"[^\s()]+", parameter_of(value).text.removeprefix("uniform "))
                return None if any(word[0].isalpha() for word in words) else tuple(map(float, words))
            case ["fans", _, "speed" as name] | ["fan", "speed" as name] | ["air", name] if name in _KINDS:
                is_standard_volume = split_quantity(value, _KINDS[name])[1].molar_density is not None
                number = to_si(value, _KINDS[name])
                return None if is_standard_volume or (number < 0 and name != "ram_pressure") else (number,)
    return None


def unit_in(key: str, value: KeyValue) -> tuple[str, float]:
    """Return the unit in which a number of this value is written, and that unit's size in SI.

    It is empty for a bare number, and for a unit with an offset, such as °C. Those are shown in SI.
    """
    if match := _UNIT.search(value.text):
        unit = re.split(r'["\]]', match[1])[0].strip()
        zero, one = (numbers_of(key, f"{number} {unit}") for number in (0, 1))
        if zero == (0.0,) and one:
            return unit, one[0]
    return "", 1.0
