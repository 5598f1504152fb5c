"""The points of a sweep: lists and ranges of values, and the rows of a points file, combined into a full grid."""

import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from hxfoam.errors import BadValue, bad_input, quoted
from hxfoam.inputs.document import as_setting, as_toml, parse_value, setting_texts
from hxfoam.keys import Toml
from hxfoam.workflows.sweep.points_file import REMARK, VECTOR, read_points

Point = dict[str, object]  # dotted keys and their values, as for --set
Vary = Mapping[str, object] | Iterable[str]
MAX_POINTS = 200_000
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({NUMBER})\s*:\s*({NUMBER})\s*:\s*(\d{{1,9}})(?![\d.])\s*([^:,]*)")
_QUANTITY = re.compile(rf"({NUMBER})\s*(.*)")


def plan_points(vary: Vary, file: Path | None, document: Toml | None = None) -> tuple[list[str], list[Point]]:
    """Return the varied keys, and the points: each row of the file with each combination of the values in `vary`.

    The last key changes fastest. `document` is the case file's contents, whose spelling the file's headers adopt. The
    file's columns of remarks are returned among the keys.
    """
    keys, rows = read_points(file, document or {}) if file else ([], [{}])
    axes = [rows]
    for key, specification in _settings(vary):
        try:
            if key in keys:
                raise BadValue("this key is varied twice", "Give all its values in one place")
            axes.append([{key: value} for value in _values(specification)])
        except BadValue as error:
            raise error.at("--vary", key) from None
        keys.append(key)
    if not keys:
        raise bad_input("sweep", "", "nothing is varied", "Add --vary KEY=V1,V2 or --points FILE")
    if (count := math.prod(map(len, axes))) > MAX_POINTS:
        raise bad_input("sweep", "", f"{count} points are over the limit of {MAX_POINTS}", "Use fewer values")
    return keys, [{k: v for part in parts for k, v in part.items()} for parts in itertools.product(*axes)]


def without_remarks(point: Point) -> Point:
    """Return a point without the columns of remarks, which set no key."""
    return {key: value for key, value in point.items() if not key.startswith(REMARK)}


def as_text(value: object) -> str:
    """Return a value as it is shown in the sweep's table."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def number_and_unit(value: object) -> tuple[float, str] | None:
    """Split a value such as "2 m/s" into its number and its unit. Return None if it is not a quantity."""
    match = _QUANTITY.fullmatch(str(value))
    return (float(match[1]), match[2]) if match and math.isfinite(float(match[1])) else None


def _settings(vary: Vary | None) -> Iterator[tuple[str, object]]:
    """Yield each varied key with its values, from a mapping or from `KEY=VALUES` strings."""
    if isinstance(vary, Mapping):
        yield from ((as_setting(key, "--vary"), values) for key, values in vary.items())
        return
    for setting in () if vary is None else setting_texts(vary, "--vary"):
        key, equals, values = setting.partition("=")
        if not equals or not key.strip():
            raise bad_input("--vary", "", f"{quoted(setting)} is not KEY=VALUES", "Write it as in air.velocity=1,2,4")
        yield key.strip(), values


def _values(specification: object) -> list[object]:
    """Return the list of values of one key. A unit after the last value applies to all of them.

    >>> _values("1, 2 km/h"), _values("1:2:3 kg/s"), _values("2,[0.6, 0.4]")
    (['1 km/h', '2 km/h'], ['1 kg/s', '1.5 kg/s', '2 kg/s'], [2, [0.6, 0.4]])
    """
    if not isinstance(specification, str):
        is_single = isinstance(specification, Mapping | bytes) or not getattr(specification, "ndim", 1)
        listed = list(specification) if isinstance(specification, Iterable) and not is_single else [specification]
        if not listed:
            raise BadValue("there are no values", "Give one or more")
        return [as_toml(value) for value in listed]
    texts = [text for item in _items(specification) for text in _expanded(item)]
    if all(re.fullmatch(NUMBER, text) for text in texts[:-1]) and (last := number_and_unit(texts[-1])):
        texts[:-1] = [f"{text} {last[1]}".strip() for text in texts[:-1]]
    elif all(map(VECTOR.fullmatch, texts[:-1])) and (vector := VECTOR.match(texts[-1])):
        texts[:-1] = [text + texts[-1][vector.end() :] for text in texts[:-1]]
    return [parse_value(text) for text in texts]


def _items(text: str) -> list[str]:
    """Split text at the commas that are outside brackets and quotes."""
    items = [""]
    depth = 0
    for token in re.findall(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", text, re.DOTALL):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "," and depth == 0:
            items.append("")
        else:
            items[-1] += token
    if not all(item.strip() for item in items):
        raise BadValue(f"{quoted(text)} has an empty value", "Write V1,V2,… or START:STOP:COUNT")
    return [item.strip() for item in items]


def _expanded(item: str) -> list[str]:
    """Expand START:STOP:COUNT into evenly spaced values. Any other item is returned as it is."""
    if not re.match(rf"{NUMBER}[^:]*:\s*{NUMBER}", item):
        return [item]
    match = _RANGE.fullmatch(item)
    if match is None or not 2 <= int(match[3]) <= MAX_POINTS:
        remedy = f"Write START:STOP:COUNT and then the unit, as in 1:5:9 m/s, with a count of 2 to {MAX_POINTS}"
        raise BadValue(f"{quoted(item)} is not a range", remedy)
    start = float(match[1])
    stop = float(match[2])
    steps = int(match[3]) - 1
    return [f"{(start * (steps - i) + stop * i) / steps:.10g} {match[4]}".strip() for i in range(steps + 1)]
