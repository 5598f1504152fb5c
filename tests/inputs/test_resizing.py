"""A core's data keeps its size when overrides resize the core, and `size` gives keys that reproduce its answer."""

import copy
import json
import shutil
import tomllib

import pytest
from support import CASES, CORE, RADIATOR, command, only_core, radiator

import hxfoam
from hxfoam.inputs.loader import load_case, rebuild_case

PLATE_BAR = CASES / "plate-bar.toml"
TALLER = {f"{CORE}.height": "1400 mm", f"{CORE}.coolant.mass_flow": 5.6}


def figures(case):
    result = only_core(hxfoam.rate(case))["elements"]
    return result["duty_W"], result["air_dp_Pa"]


def warnings(case):
    return " ".join(hxfoam.rate(case)["warnings"])


@pytest.fixture
def by_flow(tmp_path):
    """The reference radiator, with its Δp against a mass flow."""
    for name in ("radiator.toml", "radiator-q.csv"):
        shutil.copy(CASES / name, tmp_path)
    (tmp_path / "radiator-dp.csv").write_text("Air mass flow (kg/s),Air pressure drop (Pa)\n0.5,14\n1,40\n2,128\n")
    return tmp_path / "radiator.toml"


@pytest.fixture
def with_reference(tmp_path):
    (tmp_path / "rig.csv").write_text("\n".join((CASES / "plate-bar.csv").read_text().splitlines()[:4]))
    (tmp_path / "case.toml").write_text(
        PLATE_BAR.read_text() + '[cores.cooler.geometry.reference]\ntable = "rig.csv"\n'
    )
    return tmp_path / "case.toml"


def test_twice_the_tubes_and_coolant_pass_twice_the_heat_at_the_same_pressure_drop(by_flow):
    duty, drop = figures(by_flow)
    core = tomllib.loads(by_flow.read_text())["cores"]["radiator"]
    whole = core | {"height": 1.4, "coolant": core["coolant"] | {"mass_flow": 5.6}}
    for overrides in (TALLER, {CORE: whole}, {"cores": {"radiator": whole}}):
        assert figures(hxfoam.load(by_flow, overrides)) == pytest.approx((2 * duty, drop), rel=1e-9)


def test_a_stated_test_size_wins():
    stated = radiator(height=1.4, test_height=1.4)
    document = copy.deepcopy(radiator().source.document)
    document["cores"]["radiator"]["height"] = 1.4
    assert figures(stated) == figures(rebuild_case(radiator(), document))


def test_a_sweep_keeps_the_size_in_the_file(tmp_path):
    (tmp_path / "points.csv").write_text(f"{CORE}.height [mm],{CORE}.coolant.mass_flow\n700,2.8\n1400,5.6\n")
    duty = figures(RADIATOR)[0]
    swept = hxfoam.sweep(
        RADIATOR, tmp_path / "a", points=tmp_path / "points.csv", overrides={f"{CORE}.height": 1}, jobs=1
    )
    assert [row["radiator.elements.duty_W"] for row in swept["points"]] == pytest.approx([duty, 2 * duty])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({f"{CORE}.depth": "60 mm"}, "radiator-q.csv holds for a depth of 40 mm, not 60 mm"),
        ({f"{CORE}.depth": "60 mm"}, "radiator-dp.csv holds for a depth of 40 mm, not 60 mm"),
        (TALLER | {f"{CORE}.heat.table": "./radiator-q.csv"}, "taken as measured on a height of 1400 mm"),
        ({f"{CORE}.width": 0.8}, "two-pass-coolant-dp.csv holds for a width of 600 mm, not 800 mm"),
    ],
)
def test_what_cannot_follow_the_size_is_warned_of_also_from_the_stored_document(overrides, words):
    case = hxfoam.load(CASES / "two-pass.toml", overrides)
    assert words in warnings(case)
    assert hxfoam.rate(rebuild_case(case, json.loads(json.dumps(case.source.document)))) == hxfoam.rate(case)


def test_given_coefficients_follow_the_depth_and_a_given_ua_is_warned_of():
    plain = {"pressure_drop__G": 1e7, "pressure_drop__H": 150, "heat__ua": 1600}
    document = radiator(**plain).source.document
    deeper = load_case(document, {f"{CORE}.depth": 0.08})
    duty, drop = figures(document)
    assert figures(deeper) == pytest.approx((duty, 2 * drop))
    assert "heat.ua was given for a depth of 40 mm, not 80 mm" in warnings(deeper)
    assert not warnings(radiator(depth=0.08, **plain))


def test_the_same_size_in_other_units_is_no_change():
    assert "given_for" not in radiator(depth="4 cm").source.document["cores"]["radiator"]


def test_a_reference_stays_the_core_in_the_file(with_reference):
    geometry = "cores.cooler.geometry"
    changes = {"cores.cooler.height": 0.96, f"{geometry}.channels": 81, f"{geometry}.air.pitch": "2 mm"}
    tested = hxfoam.load(with_reference, changes).cores[0].heat.reference.construction
    assert tested.size == pytest.approx([0.065, 0.482, 0.487])
    assert (tested.geometry.channels, tested.geometry.air.passages.pitch) == (41, pytest.approx(2.4e-3))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "vary", "duty"),
    [
        ("by_flow", "height", 70e3),
        ("by_flow", "width", 3e3),
        ("plate-bar", "height", 22e3),
        ("plate-bar", "depth", 22e3),
        ("hollow-fibre-geometry", "depth", 18e3),
        ("hollow-fibre-geometry", "height", 18e3),
        ("with_reference", "height", 22e3),
        ("with_reference", "depth", 22e3),
    ],
)
def test_the_keys_of_size_give_its_rating_as_overrides_and_in_the_file(case, vary, duty, request):
    file = CASES / f"{case}.toml" if "-" in case else request.getfixturevalue(case)
    sized = hxfoam.size(file, duty, vary=vary)
    found = sized.pop("size")
    assert found["set_by"] == ["duty"]
    assert duty <= only_core(sized)["elements"]["duty_W"] < 1.06 * duty
    again = hxfoam.load(file, [f"{key}={value}" for key, value in found["keys"].items()])
    assert hxfoam.rate(again) == sized
    edited = copy.deepcopy(again.source.document)
    edited["cores"][found["core"]].pop("given_for", None)
    assert figures(rebuild_case(again, edited)) == pytest.approx(figures(again), rel=1e-9)


def test_the_size_alone_gives_the_duty_of_a_table_core_and_the_keys_are_printed():
    height = hxfoam.size(RADIATOR, "70 kW")["size"]["size_m"]
    assert figures(radiator(height=height - 1e-4))[0] < 70e3 <= figures(radiator(height=height))[0]
    printed = command("size", RADIATOR, "--duty", "70kW").stdout
    assert f"--set {CORE}.height={height * 1e3:g}mm --set {CORE}.test_height=700mm" in printed
