"""A circuit in the CFD, in sweeps, and in the other commands."""

import pytest
from coolant_loops import CONSTANT_AIR, OPENS, SPECIFIC_HEAT, core_duty, engine, solved_for
from saved_maps import saved_case, saved_point, write_map
from scipy.optimize import brentq
from support import SMALL
from user_cases import CONSTANT_WATER, duct, even, give_flow, in_case, simple_core

import hxfoam
from hxfoam.errors import InputError
from hxfoam.report.verdicts import limits_verdict

HEAT = "circuits.engine.heat"


def test_a_sweep_s_batch_has_the_figures_and_verdicts_of_single_points(tmp_path):
    case = engine(tmp_path, limit="100 degC")
    heats = [0.0, 30e3, 62e3, 90e3]
    result = hxfoam.sweep(case, tmp_path / "sweep", vary={HEAT: heats})
    assert not list((tmp_path / "sweep").glob("points/*.json"))  # which only a point that is rated alone leaves
    outlets = [row["circuits.engine.elements.source_outlet_C"] for row in result["points"]]
    assert outlets[1:] == pytest.approx([solved_for(heat)[0]["source_outlet_C"] for heat in heats[1:]], abs=0.03)
    assert result["points"][0]["upper.elements.coolant_mass_flow_kg_s"] == 0
    report = (tmp_path / "sweep" / "report.html").read_text(encoding="utf-8")
    assert "A limit is exceeded at 1 of 4 points" in report
    assert f"The least margin is −{outlets[-1] - 100:.1f} K, in circuit engine" in report


def test_the_report_diff_and_to_frame_have_the_circuit(tmp_path):
    margins = {}
    for name, speed in (("slow", 0.5), ("fast", 1.0)):
        case = engine(tmp_path, heat=70e3, limit="100 degC")
        result = hxfoam.rate(hxfoam.load(case, {"circuits.engine.pump.speed": f"{3000 * speed} rpm"}), tmp_path / name)
        margins[name] = 100 - solved_for(70e3, speed)[0]["source_outlet_C"]
    sentence = f"Limit passed: circuit engine is {margins['fast']:.1f} K below its limit of 100 °C."
    assert limits_verdict(result).sentence == sentence
    assert "passes upper and lower in parallel" in (tmp_path / "fast" / "report.html").read_text(encoding="utf-8")
    assert set(hxfoam.to_frame(result)["circuits.engine.thermostat_opening"].round(2)) == {
        round(solved_for(70e3)[0]["thermostat_opening"], 2)
    }
    diff = hxfoam.diff(tmp_path / "slow", tmp_path / "fast")
    change = diff["comparisons"][0]["circuits"]["engine"]["margin_K"]["change"]
    assert change == pytest.approx(margins["fast"] - margins["slow"], abs=0.05)
    assert (diff["better"], diff["ranked_by"]) == ("fast", "margin_K")
    assert "engine" in set(hxfoam.to_frame(diff)["circuit"])


def test_export_and_size(tmp_path):
    exported = hxfoam.export(engine(tmp_path), out=tmp_path / "export")
    assert any("comes from circuits.engine" in text for text in exported["warnings"])
    with pytest.raises(InputError, match="upper gets no coolant at this point"):
        hxfoam.export(engine(tmp_path, heat=0), out=tmp_path / "shut")
    with pytest.raises(InputError, match=r"follows from the heat of circuits\.engine"):
        hxfoam.size(engine(tmp_path), duty="10 kW", vary="width", core="upper")


@pytest.mark.openfoam
def test_a_generated_duct_with_a_partly_open_thermostat_reopens(tmp_path):
    result = hxfoam.run(hxfoam.load(engine(tmp_path, heat=62e3, limit="100 degC"), SMALL), tmp_path / "out")
    figures = result["circuits"]["engine"]["cfd"]
    expected = solved_for(62e3)[0]
    assert (result["status"], result["limits_passed"]) == ("converged", True)
    assert figures["source_outlet_C"] == pytest.approx(expected["source_outlet_C"], abs=0.2)
    assert (figures["heat_W"], figures["mass_flow_kg_s"]) == pytest.approx((62e3, expected["mass_flow_kg_s"]), 2e-3)
    (tmp_path / "pump.csv").unlink()
    assert hxfoam.post(tmp_path / "out")["circuits"] == result["circuits"]


@pytest.mark.openfoam
@pytest.mark.parametrize("solver", ["simpleFoam", "rhoSimpleFoam", None])
def test_a_thermostat_in_a_user_s_case(tmp_path, solver):
    folder = duct(tmp_path / "case", solver or "simpleFoam", iterations=150)
    if solver is None:
        give_flow(folder, even)
    core = {key: value for key, value in simple_core().items() if key != "coolant"}
    case = in_case(folder, {"radiator": core}, CONSTANT_AIR, solve=solver is not None)
    thermostat = {"opens": f"{OPENS} degC", "full": "100 degC"}
    circuit = {"fluid": CONSTANT_WATER, "heat": 42e3, "cores": ["radiator"], "mass_flow": 1, "thermostat": thermostat}
    result = hxfoam.run(case | {"circuits": {"engine": circuit | {"limit": "95 degC"}}}, tmp_path / "out")

    air_capacity = result["cores"]["radiator"]["cfd"]["air_mass_flow_kg_s"] * CONSTANT_AIR["specific_heat"]
    outlet = brentq(lambda t: core_duty(1500, air_capacity, (t - OPENS) / 20, t - 20) - 42e3, OPENS + 0.5, 100)
    figures = result["circuits"]["engine"]["cfd"]
    assert result["status"] == "converged"
    assert (figures["source_outlet_C"], figures["margin_K"]) == pytest.approx((outlet, 95 - outlet), abs=0.1)
    assert figures["source_inlet_C"] == pytest.approx(outlet - 42e3 / SPECIFIC_HEAT, abs=0.1)
    assert hxfoam.post(tmp_path / "out")["circuits"]["engine"]["cfd"] == pytest.approx(figures, rel=1e-4)


def test_a_thermostat_on_saved_air_that_recirculates(tmp_path):
    case = saved_case(write_map(tmp_path, [saved_point(recirculation=0.3)]))
    del case["cores"]["radiator"]["coolant"]
    thermostat = {"opens": f"{OPENS} degC", "full": "100 degC"}
    circuit = {"fluid": CONSTANT_WATER, "heat": 30e3, "cores": ["radiator"], "mass_flow": 1, "thermostat": thermostat}
    result = hxfoam.rate(case | {"circuits": {"engine": circuit}})
    radiator = result["cores"]["radiator"]["analytic"]
    figures = result["circuits"]["engine"]["analytic"]
    air_capacity = 30e3 / (radiator["air_outlet_C"] - radiator["air_inlet_C"])
    difference = figures["source_outlet_C"] - radiator["air_inlet_C"]
    assert radiator["air_inlet_C"] > 30
    assert core_duty(1500, air_capacity, (figures["source_outlet_C"] - OPENS) / 20, difference) == pytest.approx(
        30e3, 1e-4
    )
