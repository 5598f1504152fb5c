"""`coolant.limit`: the margin, the limiting ambient, and a design that overheats."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import AIR_CAPACITY, CORE, SMALL, exact_duty, only_core, plain_core, radiator, straight_fan
from user_cases import CONSTANT_WATER, duct, even, give_flow, in_case, simple_core

import hxfoam
from hxfoam.errors import InputError
from hxfoam.exchangers.face import Inflow
from hxfoam.physics.points import stack
from hxfoam.rating.system import System
from hxfoam.results.record import elements_record, plain

MODELS = ("analytic", "elements")
BOILING = PropsSI("T", "P", 2e5, "Q", 0, "Water") - 273.15
# The duty of the cores below in W per kelvin between the inlets, by the ht library.
PER_KELVIN = exact_duty(1500, AIR_CAPACITY, 2000, 1)
CONSTANT = {"fluid": CONSTANT_WATER, "mass_flow": 0.5}
WATER = {"fluid": "Water", "pressure": "2 bar", "mass_flow": 0.5}


def with_coolant(coolant, changes=None, **keys):
    """The reference radiator's duct with a core of known UA, in air at 20 °C."""
    own = {"air.temperature": "20 degC", f"{CORE}.heat": {"ua": 1500}, f"{CORE}.coolant": coolant | keys}
    return radiator(own | (changes or {}))


def about_limits(result):
    return [text for text in result["warnings"] if "limit" in text]


@pytest.mark.parametrize("limit", [100, 70])
def test_margin_and_limiting_ambient_of_a_fixed_duty(limit):
    result = hxfoam.rate(with_coolant(CONSTANT, duty="40 kW", limit=f"{limit} degC"))
    margin = limit - 20 - 40e3 / PER_KELVIN
    for model in MODELS:
        figures = only_core(result)[model]
        assert figures["margin_K"] == pytest.approx(margin, abs=0.05)
        assert figures["limiting_ambient_C"] == pytest.approx(20 + margin, abs=0.05)
        assert (figures["limit_passed"], figures["stopped_at_boiling"]) == (margin > 0, False)
    assert (only_core(result)["coolant_limit_C"], result["limits_passed"]) == (limit, margin > 0)
    assert [f"by {-margin:.1f} K" in text for text in about_limits(result)] == [True] * int(margin < 0)


@pytest.mark.parametrize(("limit", "margin"), [("105 degC", 10), ("203 degF", 0), ("90 degC", -5)])
def test_a_stated_inlet_has_no_limiting_ambient(limit, margin):
    figures = only_core(hxfoam.rate(with_coolant(WATER, temperature="95 degC", limit=limit)))["elements"]
    assert (figures["margin_K"], figures["limiting_ambient_C"], figures["limit_passed"]) == (margin, None, margin >= 0)


def chain(first, second):
    """Two cores in a stack with real air, of which the one behind feeds the one in front."""
    cores = {"front": plain_core(900, 0, 1), "back": plain_core(1500, 0, 1)}
    cores["back"]["coolant"] = WATER | first
    cores["front"]["coolant"] = {"fed_by": "back"} | second
    return {"air": {"temperature": "20 degC", "velocity": 3}, "cores": cores}


def assert_no_margin_at_the_limiting_ambient(case, changes, name):
    core = hxfoam.rate(hxfoam.load(case, changes))["cores"][name]
    for model in MODELS:
        ambient = core[model]["limiting_ambient_C"]
        again = hxfoam.rate(hxfoam.load(case, changes | {"air.temperature": f"{ambient} degC"}))
        assert again["cores"][name][model]["margin_K"] == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("first", [{"duty": "25 kW"}, {"temperature": "90 degC"}], ids=["fixed duty", "stated inlet"])
def test_a_fed_core_has_no_margin_at_its_limiting_ambient(first):
    assert_no_margin_at_the_limiting_ambient(chain(first, {"limit": "80 degC"}), {}, "front")


@pytest.mark.parametrize("duty", ["40 kW", "110 kW"], ids=["passes", "overheats"])
def test_the_limiting_ambient_allows_for_a_fan_in_thinner_air(tmp_path, duty):
    core = plain_core(1500, 0, 1, coolant=WATER | {"duty": duty, "limit": "105 degC"})
    case = {"air": {"temperature": "20 degC"}, "cores": {"core": core}}
    assert_no_margin_at_the_limiting_ambient(case, straight_fan(tmp_path), "core")


def test_a_batch_has_the_limits_of_its_points_alone():
    cases = [with_coolant(WATER, duty=f"{duty} kW", limit="100 degC") for duty in (30, 55, 80, 800)]
    batch = System.of(cases[0]).rate(stack([case.operating_point for case in cases]))
    columns = plain(elements_record(batch.cores[0], cases[0].air.fluid))
    for key in ("margin_K", "limiting_ambient_C", "limit_passed", "stopped_at_boiling"):
        assert columns[key] == pytest.approx(
            [only_core(hxfoam.rate(case))["elements"][key] for case in cases], abs=0.01
        )
    assert columns["limiting_ambient_C"][-1] is None


def test_export_refuses_figures_that_have_stopped():
    with pytest.raises(InputError, match="out of reach"):
        hxfoam.export(with_coolant(WATER, duty="80 kW", limit="110 degC"), "fluent")


def test_glycol_is_near_boiling_where_its_data_end_first():
    warnings = hxfoam.rate(with_coolant({"fluid": "MEG-50%", "mass_flow": 0.5}, temperature="132 degC"))["warnings"]
    assert any("near boiling" in text for text in warnings)


def test_overheating_is_a_result_only_with_a_limit():
    with pytest.raises(InputError, match="out of reach"):
        hxfoam.rate(with_coolant(WATER, duty="80 kW"))
    result = hxfoam.rate(with_coolant(WATER, duty="80 kW", limit="110 degC"))
    figures = only_core(result)["elements"]
    assert figures["margin_K"] == pytest.approx(110 - BOILING, abs=0.01)
    assert figures["duty_W"] == pytest.approx(PER_KELVIN * (BOILING - 20), rel=0.02)
    assert (figures["stopped_at_boiling"], figures["limit_passed"], result["limits_passed"]) == (True, False, False)
    assert not any("Do not trust" in text for text in result["warnings"])
    (warning,) = about_limits(result)
    assert f"by at least {BOILING - 110:.1f} K" in warning and "figures stop" in warning


def test_a_core_cannot_pass_on_coolant_whose_figures_have_stopped():
    result = hxfoam.rate(chain({"duty": "90 kW"}, {"limit": "118 degC"}))
    figures = result["cores"]["front"]["elements"]
    assert figures["margin_K"] > 0 and figures["stopped_at_boiling"] and not result["limits_passed"]


@pytest.mark.parametrize(("duty", "passed"), [("40 kW", True), ("80 kW", False)])
def test_the_boiling_point_replaces_a_higher_limit(duty, passed):
    result = hxfoam.rate(with_coolant(WATER, duty=duty, limit="140 degC"))
    figures = only_core(result)["elements"]
    assert figures["margin_K"] == pytest.approx(BOILING - figures["coolant_inlet_C"], abs=0.01)
    assert result["limits_passed"] is passed
    assert any("limit of 140" in text and "would boil" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("keys", "is_warned"), [({}, True), ({"limit": "118 degC"}, False), ({"pressure": 4e5}, False)]
)
def test_a_liquid_near_boiling_is_warned_of_without_a_limit(keys, is_warned):
    warnings = hxfoam.rate(with_coolant(WATER, temperature="116 degC", **keys))["warnings"]
    assert any("near boiling" in text for text in warnings) is is_warned


@pytest.mark.parametrize("limit", [110, "110 kW", "-5 K", True, ["110 degC"]])
def test_a_limit_must_be_a_temperature(limit):
    with pytest.raises(InputError, match=r"coolant\.limit"):
        with_coolant(WATER, duty="40 kW", limit=limit)


def test_a_condenser_takes_no_limit():
    refrigerant = {"fluid": "R134a", "pressure": "15 bar", "superheat": "20 K", "mass_flow": 0.05}
    with pytest.raises(InputError, match=r"coolant\.limit.*condenser"):
        with_coolant(refrigerant, limit="90 degC")


def test_the_highest_intake_temperature_leaves_out_still_and_reversed_air():
    flux = np.array([[3.0, 1.0, 0.01, -1.0]])
    inflow = Inflow(np.arange(2.0), np.arange(5.0), flux, np.array([[300.0, 310.0, 350.0, 360.0]]))
    assert inflow.highest_temperature == 310


def assert_stopped(result):
    figures = only_core(result)["cfd"]
    assert (result["status"], result["limits_passed"], figures["stopped_at_boiling"]) == ("converged", False, True)
    assert figures["margin_K"] == pytest.approx(110 - BOILING, abs=0.01)
    assert figures["limiting_ambient_C"] == pytest.approx(110 - 80e3 / PER_KELVIN, abs=1.5)
    assert "by at least" in result["warnings"][0]
    assert not any("Do not trust" in text for text in result["warnings"])


@pytest.mark.openfoam
def test_overheating_is_a_result_in_a_generated_duct(tmp_path):
    assert_stopped(hxfoam.run(with_coolant(WATER, SMALL, duty="80 kW", limit="110 degC"), tmp_path))


@pytest.mark.openfoam
def test_overheating_is_a_result_in_a_users_case(tmp_path):
    core = simple_core(coolant=WATER | {"duty": "80 kW", "limit": "110 degC"})
    case = in_case(give_flow(duct(tmp_path / "case"), even), {"radiator": core}, solve=False)
    assert_stopped(hxfoam.run(case, tmp_path / "out"))
    assert_stopped(hxfoam.post(tmp_path / "out"))
    assert "velocities held" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    zone = hxfoam.post(tmp_path / "case", zone="radiator", density=1.18415, case={k: case[k] for k in ("air", "cores")})
    assert only_core(zone)["elements"]["stopped_at_boiling"] and not zone["limits_passed"]
