"""Real results have the declared keys with the declared types, and no others."""

import json
import typing
from types import UnionType
from typing import Union, get_args, get_origin, is_typeddict

import pytest
from released import surface
from support import CASES, RADIATOR

import hxfoam

TYPES = {
    "post": hxfoam.ZoneResult,
    "export": hxfoam.ExportResult,
    "compare": hxfoam.CompareResult,
    "size": hxfoam.SizeResult,
    "sweep": hxfoam.SweepResult,
    "reduce": hxfoam.ReduceResult,
    "validate": hxfoam.ValidateResult,
}


def faults(value, kind, path=""):
    """Where a value departs from a type."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return min((faults(value, part, path) for part in parts), key=len)
    if is_typeddict(kind) and isinstance(value, dict):
        declared = typing.get_type_hints(kind)
        found = [f"{path}.{key} is not declared" for key in value.keys() - declared.keys()]
        found += [f"{path}.{key} is missing" for key in kind.__required_keys__ - value.keys()]
        return found + [
            f for key in value if key in declared for f in faults(value[key], declared[key], f"{path}.{key}")
        ]
    if origin in (list, dict) and isinstance(value, origin):
        items = value.items() if origin is dict else enumerate(value)
        return [fault for key, item in items for fault in faults(item, parts[-1], f"{path}.{key}")]
    fits = type(value) is kind or (kind is float and type(value) is int)
    return [] if fits else [f"{path} is {type(value).__name__}, not {kind}"]


def test_a_departure_is_noticed():
    result = hxfoam.rate(RADIATOR)
    figures = result["cores"]["radiator"]["elements"]
    figures["new"] = figures.pop("ntu")
    figures["passes"][0]["duty_W"] = None
    assert len(faults(result, hxfoam.Result)) == 3


@pytest.mark.openfoam
def test_a_result_of_each_verb(tmp_path):
    for name, result in surface.results(tmp_path).items():
        assert faults(result, TYPES.get(name, hxfoam.Result)) == [], name
        assert json.loads(json.dumps(result, allow_nan=False)) == result, name
        assert result["version"] == hxfoam.__version__, name
    assert faults(hxfoam.post(tmp_path / "run"), hxfoam.Result) == []
    assert faults(hxfoam.post(tmp_path / "run", zone="radiator"), hxfoam.ZoneResult) == []


def rate_for_temperature():
    return hxfoam.rate(hxfoam.load(RADIATOR, {"target": {"duty": "50 kW", "vary": "air_temperature"}}))


def rate_with_tanks():
    changes = {"air.velocity": 3, "cores.radiator.tanks": {"layout": "U", "diameter": "30 mm"}}
    return hxfoam.rate(hxfoam.load(CASES / "louvered-radiator.toml", changes))


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda: hxfoam.fit(CASES / "radiator-dp.csv", "40 mm"), hxfoam.FitResult),
        (rate_for_temperature, hxfoam.Result),
        (rate_with_tanks, hxfoam.Result),
        (lambda: hxfoam.rate(CASES / "cooling-pack.toml"), hxfoam.Result),
        (lambda: hxfoam.rate(CASES / "hollow-fibre-geometry.toml"), hxfoam.Result),
        (lambda: hxfoam.compare(CASES / "plate-bar.toml", side="coolant"), hxfoam.CompareResult),
        (lambda: hxfoam.export(CASES / "condenser.toml", "fluent"), hxfoam.ExportResult),
        (lambda: hxfoam.reduce(CASES / "plate-bar.csv", coolant="Water"), hxfoam.ReduceResult),
        (lambda: hxfoam.reduce(CASES / "plate-bar.csv", CASES / "plate-bar.toml"), hxfoam.ReduceResult),
        (lambda: hxfoam.reduce(CASES / "hollow-fibre-rg021.csv", CASES / "hollow-fibre.toml"), hxfoam.ReduceResult),
    ],
)
def test_the_keys_that_only_some_results_have(make, kind):
    assert faults(make(), kind) == []
