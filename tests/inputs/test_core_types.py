"""Types, groups and `cores.*`. The expected case is always the same one, written out by hand."""

import copy

import pytest
from user_cases import CONSTANT_AIR, CONSTANT_WATER, G, H

import hxfoam
from hxfoam.errors import InputError

COIL = {
    "width": 0.3,
    "height": 0.4,
    "depth": 0.04,
    "coolant": {"fluid": CONSTANT_WATER, "temperature": "90 degC", "mass_flow": 0.5},
    "pressure_drop": {"G": G, "H": H},
    "heat": {"ua": 400},
}
AIR = {"temperature": "20 degC", "velocity": 3, "fluid": CONSTANT_AIR}
BESIDE = {"beside": "a", "offset": [0.3, 0]}


def typed(b=None, coil=COIL):
    cores = {"a": {"type": "coil"}, "b": {"type": "coil", **BESIDE, **(b or {})}}
    return copy.deepcopy({"air": AIR, "types": {"coil": coil}, "cores": cores})


def by_hand(a=None, b=None):
    return {"air": AIR, "cores": {"a": COIL | (a or {}), "b": COIL | BESIDE | (b or {})}}


def coolant(**keys):
    return {"coolant": {"fluid": CONSTANT_WATER, "mass_flow": 0.5, **keys}}


@pytest.mark.parametrize(
    ("own", "written_out"),
    [
        ({"coolant": {"temperature": "70 degC"}}, coolant(temperature="70 degC")),
        ({"coolant": {"duty": "5 kW"}}, coolant(duty="5 kW")),
        ({"coolant": {"fed_by": "a"}}, {"coolant": {"fed_by": "a"}}),
        ({"heat": {"effectiveness": 0.5}, "passes": 2}, {"heat": {"effectiveness": 0.5}, "passes": 2}),
    ],
)
def test_a_cores_keys_override_its_types(own, written_out):
    assert hxfoam.rate(typed(own)) == hxfoam.rate(by_hand(b=written_out))


def test_overrides_reach_all_cores_or_those_that_inherit():
    case = typed({"coolant": {"duty": "5 kW"}})
    warm = coolant(temperature="60 degC")
    assert (
        hxfoam.rate(hxfoam.load(case, ["cores.*.coolant.temperature=60 degC"]))["cores"]
        == (hxfoam.rate(by_hand(warm, warm))["cores"])
    )
    for key in ("types.coil", "types.*"):
        loaded = hxfoam.load(case, {f"{key}.coolant.temperature": "60 degC"})
        assert hxfoam.rate(loaded) == hxfoam.rate(by_hand(warm, coolant(duty="5 kW")))


def test_resizing_a_type_warns_as_resizing_its_cores_does():
    resized = hxfoam.rate(hxfoam.load(typed(), {"types.coil.height": 0.5}))
    assert resized == hxfoam.rate(hxfoam.load(by_hand(), {"cores.*.height": 0.5}))
    (warning,) = [text for text in resized["warnings"] if "heat.ua was given for a height of 400 mm" in text]
    assert warning.startswith(", ".join(resized["cores"]))


def test_another_type_is_no_resizing():
    case = typed()
    case["types"]["tall"] = COIL | {"height": 0.5}
    result = hxfoam.rate(hxfoam.load(case, {"cores.*.type": "tall"}))
    expected = hxfoam.rate(by_hand({"height": 0.5}, {"height": 0.5}))
    assert result["warnings"] == ["types.coil is not used, since no core has this type.", *expected["warnings"]]
    assert result["cores"] == expected["cores"]


@pytest.mark.parametrize("key", ["cores.*", "types.coil"])
def test_a_batch_of_a_sweep_equals_its_points(key, tmp_path):
    case = typed({"coolant": {"duty": "5 kW"}})
    varied = f"{key}.coolant.temperature"
    rows = hxfoam.sweep(case, vary={varied: "330,340,350,360 K"}, out=tmp_path)["points"]
    alone = hxfoam.rate(hxfoam.load(case, {varied: "360 K"}))["cores"]
    for name in "ab":
        assert rows[-1][f"{name}.elements.duty_W"] == pytest.approx(alone[name]["elements"]["duty_W"], rel=1e-6)


@pytest.mark.parametrize(
    ("overrides", "place"),
    [
        ({"types.coil.coolant.temperatur": 1}, "types.coil.coolant.temperatur"),
        ({"types.coil.heat.ua": "hot", "cores.a.heat.ua": 400}, "types.coil.heat.ua (for b)"),
        ({"cores.b.heat.ua": "hot"}, "cores.b.heat.ua"),
        ({"cores.b.type": "col"}, "cores.b.type"),
        ({"cores.b.type": ["coil"]}, "cores.b.type"),
        ({"cores.b.group": ["A"]}, "cores.b.group"),
        ({"types.coil.type": "coil"}, "types.coil.type"),
        ({"types.spare": 3}, "types.spare"),
        ({"types": 3}, "types"),
        ({"types.col.depth": 1}, "--set types.col.depth"),
        ({"cores.*": {}}, "--set cores.*"),
    ],
)
def test_an_error_names_the_place_where_the_key_stands(overrides, place):
    with pytest.raises(InputError) as raised:
        hxfoam.load(typed(), overrides)
    assert [problem.place for problem in raised.value.problems] == [place]


def test_a_key_that_no_core_inherits_is_reported():
    warning = hxfoam.rate(hxfoam.load(typed(), {"cores.*.coolant.duty": "5 kW"}))["warnings"][0]
    assert warning.startswith("types.coil: not used") and "coolant.temperature" in warning


def test_a_group_has_the_totals_of_its_cores():
    case = by_hand({"group": "pack"}, {"group": "pack"})
    case["cores"]["behind"] = COIL | {"width": 0.6, "group": "pack"}
    case["cores"]["last"] = COIL | {"width": 0.6}
    result = hxfoam.rate(case)
    assert list(result["groups"]) == ["pack"] and "group" not in result["cores"]["last"]
    for model, totals in result["groups"]["pack"].items():
        a, b, behind = (result["cores"][name][model] for name in ("a", "b", "behind"))
        assert totals["duty_W"] == pytest.approx(a["duty_W"] + b["duty_W"] + behind["duty_W"])
        assert totals["air_mass_flow_kg_s"] == pytest.approx(2 * result["duct"][model]["air_mass_flow_kg_s"])
        assert totals["air_inlet_C"] == pytest.approx((20 + behind["air_inlet_C"]) / 2)
        assert totals["air_inlet_max_C"] == behind["air_inlet_max_C"]
    behind = result["cores"]["behind"]["elements"]
    assert behind["air_inlet_max_C"] > behind["air_inlet_C"] + 1  # the air is hottest where the coolant enters


def test_a_duct_says_why_it_takes_fewer_cores():
    with pytest.raises(InputError, match=r"21 cores.*\[flow\], can have 200"):
        hxfoam.load({"air": AIR, "cores": {f"c{index}": COIL for index in range(21)}})
