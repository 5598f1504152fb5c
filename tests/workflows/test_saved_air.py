"""Rating on saved air. The expected values are closed forms, or new CFD solutions."""

import csv
import io
import json
import shutil

import ht
import pytest
from saved_maps import WALL_RESPONSE, air_flow, saved_case, saved_point, write_map
from support import CASES
from user_cases import SPECIFIC_HEAT, duct, give_flow, in_case, simple_core

import hxfoam
from hxfoam.errors import InputError


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("map"))


def top_tank(duty, flow, ambient=20, wall=100, recirculation=0.3):
    """In °C. The air's rise θ at the inlet is r·(θ + Q/C) + f·θ_wall."""
    air, coolant = flow * SPECIFIC_HEAT, 0.5 * 4000
    rise = (recirculation * duty / air + WALL_RESPONSE * (wall - ambient)) / (1 - recirculation)
    least = min(air, coolant)
    return (
        ambient
        + rise
        + duty / (least * ht.effectiveness_from_NTU(1500 / least, least / max(air, coolant), "crossflow"))
    )


def radiator(result, model="analytic"):
    return result["cores"]["radiator"][model]


@pytest.mark.parametrize("recirculation", [0.0, 0.3, 0.97])
def test_a_fixed_duty_in_recirculating_air_has_its_closed_form(tmp_path, recirculation):
    file = write_map(tmp_path, [saved_point(recirculation=recirculation)])
    result = hxfoam.rate(saved_case(file, duty="1 kW"))
    expected = top_tank(1000, air_flow(30, 2000), recirculation=recirculation)
    assert radiator(result)["coolant_inlet_C"] == pytest.approx(expected, abs=0.01)
    assert radiator(result, "elements")["coolant_inlet_C"] == pytest.approx(expected, abs=0.01)


def test_between_the_points_it_follows_the_ambient_and_the_wall_and_finds_the_limiting_ambient(saved):
    overrides = {"air.temperature": "35 degC", "flow.temperatures.engine": "150 degC"}
    result = hxfoam.rate(hxfoam.load(saved_case(saved, 45, 700, duty="20 kW", limit="95 degC"), overrides))
    figures = radiator(result)
    assert figures["air_mass_flow_kg_s"] == pytest.approx(air_flow(45, 700))
    assert figures["coolant_inlet_C"] == pytest.approx(top_tank(20e3, air_flow(45, 700), 35, 150), abs=0.01)
    assert top_tank(20e3, air_flow(45, 700), figures["limiting_ambient_C"], 150) == pytest.approx(95, abs=0.02)
    assert result["saved_air"]["parameters"] == {"flow.parameters.speed": "45 km/h", "fans.main.speed": "700 rpm"}
    assert len(result["saved_air"]["points"]) == 4


def test_a_sweep_is_rated_in_a_batch_and_warns_outside_the_map(saved, tmp_path):
    vary = ["flow.parameters.speed=20,100,150 km/h", "flow.temperatures.engine=60,120 degC"]
    rows = hxfoam.sweep(saved_case(saved, duty="20 kW"), tmp_path, vary)["points"]
    assert not list((tmp_path / "points").iterdir())
    for row in rows:
        speed, wall = (float(row[key].split()[0]) for key in ("flow.parameters.speed", "flow.temperatures.engine"))
        expected = top_tank(20e3, air_flow(speed, 2000), wall=wall)
        assert row["radiator.analytic.coolant_inlet_C"] == pytest.approx(expected, abs=0.01 if speed < 130 else 0.2)
        assert ("is 150 km/h, and the nearest on the map 130 km/h" in row["warnings"]) == (speed == 150)


def test_the_error_from_hotter_air_is_given_with_its_size(saved):
    result = hxfoam.rate(saved_case(saved, 30, 1300, duty="35 kW"))
    error = 323.15 / (radiator(result, "elements")["air_outlet_C"] + 273.15) - 1
    assert result["saved_air"]["cores"]["radiator"]["flow_error"] == pytest.approx(error)
    assert any(f"up to {-error:.1%} less" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"flow.parameters.grille": 0.5}, "flow.parameters.grille: the saved air was solved without this key"),
        ({"flow.parameters.speed": "fast"}, "flow.parameters.speed: .* is invalid"),
        ({"fans.main.speed": "-5 rpm"}, "fans.main.speed: .* is invalid"),
        ({"fans.main.count": 2}, "fans.main.count"),
        ({"fans": {}}, "fans.main.speed: .* is missing"),
        ({"cores.radiator.width": "650 mm"}, "cores.radiator.width: .* 600 mm"),
        ({"cores.radiator.tubes": "vertical"}, "cores.radiator.tubes"),
        ({"cores.oil": simple_core()}, "the saved air has no core 'oil'"),
        ({"flow.heat.battery": "1 kW"}, "flow.heat.battery: the saved air has no response"),
        ({"flow.variant": "sealed"}, "flow.variant: .* 'base'"),
        ({"flow.results": "nowhere"}, "flow.results: .* does not exist"),
        ({"flow.results": str(CASES)}, "is not an output folder"),
        ({"flow.results": str(CASES / "radiator.toml")}, "is no saved air"),
    ],
)
def test_what_the_saved_air_cannot_follow_is_refused(saved, overrides, message):
    with pytest.raises(InputError, match=message):
        hxfoam.load(saved_case(saved), overrides)


def test_another_pressure_drop_and_an_unsound_or_failed_point_are_warned_of(tmp_path):
    points = [saved_point(0), saved_point(50), saved_point(100, faults=("it had not converged",))]
    file = write_map(tmp_path, points, ["top speed (failed)"])
    near = " ".join(hxfoam.rate(saved_case(file, 20))["warnings"])
    assert "no air at top speed (failed)" in near
    assert "not converged" not in near
    assert "pressure drop" not in near
    deeper = {"cores.radiator.pressure_drop": {"G": 1.2 * 1.7e7, "H": 1.2 * 185}}
    far = " ".join(hxfoam.rate(hxfoam.load(saved_case(file, 80), deeper))["warnings"])
    assert "it had not converged" in far
    assert "its pressure drop is 20% higher" in far


def test_a_variant_is_chosen_by_its_case_and_by_parameters_in_words(tmp_path):
    def variant(name, flap, recirculation):
        document = saved_case()
        document["flow"] |= {"case": name, "parameters": {"speed": "30 km/h", "flap": flap}}
        return saved_point(recirculation=recirculation, document=document)

    file = write_map(
        tmp_path, [variant("base", "open", 0.3), variant("sealed", "open", 0.2), variant("sealed", "shut", 0.1)]
    )
    case = saved_case(file)
    with pytest.raises(InputError, match="one of 'base', 'sealed'"):
        hxfoam.load(case)
    with pytest.raises(InputError, match=r"flap: .* 'open', 'shut'"):
        hxfoam.load(case, {"flow.variant": "sealed"})
    result = hxfoam.rate(hxfoam.load(case, {"flow.variant": "sealed", "flow.parameters.flap": "shut"}))
    assert result["saved_air"]["cores"]["radiator"]["recirculation"] == 0.1


def test_a_result_reopens_without_the_saved_air_and_is_not_reused_once_that_changes(tmp_path):
    case = saved_case(write_map(tmp_path, [saved_point()]), duty="10 kW")
    result = hxfoam.rate(case, tmp_path / "out")
    assert "Rated on saved air" in (tmp_path / "out/report.html").read_text()

    def swept():
        (row,) = hxfoam.sweep(case, tmp_path / "sweep", {"air.temperature": ["20 degC"]})["points"]
        return row["radiator.analytic.coolant_inlet_C"]

    assert swept() == radiator(result)["coolant_inlet_C"]
    write_map(tmp_path, [saved_point(recirculation=0.5)])
    assert swept() == pytest.approx(top_tank(10e3, air_flow(30, 2000), recirculation=0.5), abs=0.01)
    assert hxfoam.post(tmp_path / "out") == result
    with pytest.raises(InputError, match="takes the place of the CFD"):
        hxfoam.run(case, tmp_path / "cfd")


def test_the_exported_tables_hold_the_map_and_its_linear_law(saved):
    files = hxfoam.export(saved_case(saved), "tables")["files"]
    rows = list(csv.DictReader(io.StringIO(files["radiator-air.csv"])))
    assert len(rows) == 12
    for row in rows:
        place = float(row["flow.parameters.speed [km/h]"]), float(row["fans.main.speed [rpm]"])
        assert float(row["air mass flow [kg/s]"]) == pytest.approx(air_flow(*place))
        law = [float(row[name]) for name in ("from core radiator [K/K]", "from patch engine [K/K]", "offset [K]")]
        assert law == pytest.approx([0.3, WALL_RESPONSE, 0], abs=1e-9)


def returning(centres, areas, patch):
    """2 m/s on average, in a shear that sends the air backwards along the floor."""
    return areas[:, 0] * (2 + 5 * (centres[:, 2] / 0.7 - 0.5))


@pytest.mark.openfoam
def test_other_loads_and_sources_agree_with_a_heat_solution_on_the_same_flow(tmp_path):
    blocks = [(0.1, 2, "heater"), (0.04, 3, "front"), (0.05, 2, ""), (0.04, 3, "rear"), (0.1, 2, "")]
    case = give_flow(duct(tmp_path / "case", blocks=blocks, across=(6, 8)), returning)
    cores = {"front": simple_core(zone="front", flow=0.1), "rear": simple_core(zone="rear")}
    temperatures = {"inlet": "30 degC", "outlet": "40 degC", "top": "200 degC"}
    document = in_case(case, cores, solve=False, heat={"heater": "3 kW"}, temperatures=temperatures)
    changes = {
        "cores.front.coolant.temperature": "60 degC",
        "cores.rear.coolant.duty": "30 kW",
        "flow.heat.heater": "8 kW",
        "flow.temperatures.inlet": "10 degC",
        "flow.temperatures.outlet": "70 degC",
    }
    hxfoam.run(document, tmp_path / "out")
    solved = hxfoam.run(hxfoam.load(document, changes), tmp_path / "again")
    for name in ("case", "out/foam"):
        shutil.rmtree(tmp_path / name)
    rated = hxfoam.rate(hxfoam.load(document, changes | {"flow.results": tmp_path / "out"}))
    for name, core in solved["cores"].items():
        for key, tolerance in (("air_inlet_C", 0.1), ("air_outlet_C", 0.1), ("coolant_inlet_C", 0.5)):
            assert rated["cores"][name]["elements"][key] == pytest.approx(core["elements"][key], abs=tolerance), key


@pytest.mark.openfoam
def test_a_generated_duct_gives_its_air_even_from_a_folder_that_saved_none(reference_run, tmp_path):
    out = shutil.copytree(reference_run[0], tmp_path / "out")
    (out / "air.npz").unlink()
    settings = {"flow.results": out, "cores.radiator.coolant.mass_flow": 1.0}
    with pytest.raises(InputError, match="hxfoam post"):
        hxfoam.load(CASES / "radiator.toml", settings)
    hxfoam.post(out)
    assert json.loads((out / "result.json").read_text())["status"] == "converged"
    estimated = hxfoam.rate(hxfoam.load(CASES / "radiator.toml", {"cores.radiator.coolant.mass_flow": 1.0}))
    rated = hxfoam.rate(hxfoam.load(CASES / "radiator.toml", settings))
    assert radiator(rated, "elements")["duty_W"] == pytest.approx(radiator(estimated)["duty_W"], rel=1e-3)
    with pytest.raises(InputError, match=r"air\.velocity: the saved air was solved only with"):
        hxfoam.load(CASES / "radiator.toml", settings | {"air.velocity": 3})


def test_a_circuit_with_a_thermostat_reaches_its_limit_at_the_limiting_ambient(saved):
    case = saved_case(saved)
    coolant = case["cores"]["radiator"].pop("coolant")
    circuit = {"fluid": coolant["fluid"], "mass_flow": 0.5, "heat": "10 kW", "cores": ["radiator"], "limit": "95 degC"}
    case["circuits"] = {"engine": circuit | {"thermostat": {"opens": "80 degC", "full": "90 degC"}}}
    figures = hxfoam.rate(case)["circuits"]["engine"]["analytic"]
    assert 0 < figures["thermostat_opening"] < 1
    assert top_tank(10e3, air_flow(30, 2000), figures["limiting_ambient_C"]) == pytest.approx(95, abs=0.02)
