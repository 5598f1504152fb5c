"""`check` as its user meets it: what it says, refuses and writes, and that `run` says the same first."""

import json
import logging
import shutil

import numpy as np
import pytest
import pyvista
from block_cases import block_case, box, planes
from meshes import own_case, write_duct
from support import RADIATOR, command, radiator
from tutorials import edit, foam
from user_cases import even, fingerprint, give_flow, in_case, simple_core, write, write_field

import hxfoam
from hxfoam.errors import InputError

X = [-0.2, -0.1, -0.03, 0, 0.01, 0.02, 0.03, 0.04, 0.07, 0.14, 0.24]
ZONES = {"radiator": box((0, 0.04), (0, 0.6)), "thin": box((0.07, 0.14), (0, 0.6)), "room": box((-0.2, -0.1))}


@pytest.fixture
def gap(tmp_path):
    """A core of 600 × 700 mm with a gap of 10 mm beside it, to which its side is open."""
    return block_case(tmp_path / "case", np.array(X), planes(0, 0.6, 0.61, size=0.2), planes(0, 0.7, size=0.35), ZONES)


def test_a_case_is_measured_and_nothing_is_written(gap, tmp_path):
    before = fingerprint(tmp_path)
    result = hxfoam.check(in_case(gap, temperatures={"walls": "60 degC"}, heat={"room": "2 kW"}))
    assert fingerprint(tmp_path) == before
    core = result["cores"]["radiator"]
    assert core["size_m"] == pytest.approx([0.04, 0.6, 0.7])
    assert (core["layers"], core["air_direction"], core["coolant_direction"]) == (4, [1, 0, 0], [0, 1, 0])
    assert [core["open_side_fraction"], core["leak_area_m2"]] == pytest.approx([0.7 / 2.6, 0.007])
    assert (result["status"], result["exit_status"], result["refusals"]) == ("ready", 0, [])
    sides, leak = result["warnings"]
    assert "27% of the area of its sides is open" in sides
    assert "70 cm²" in leak
    assert all(word in " ".join(result["added"]) for word in ("G = 1.7e+07", "2000 W in the zone room", "60.0 °C"))
    assert json.loads(json.dumps(result)) == result
    assert hxfoam.to_frame(result)[["core", "layers", "status"]].to_numpy().tolist() == [["radiator", 4, "ready"]]


def test_all_refusals_come_at_once_and_run_has_the_same(gap, tmp_path):
    edit(gap / "system/controlDict", r"(application|solver) \w+;", "application pimpleFoam;")
    porosity = "plug { type explicitPorositySource; selectionMode all; }"
    write(gap, "constant/fvOptions", porosity)
    cores = {"radiator": simple_core(), "thin": simple_core(zone="thin")}
    case = in_case(gap, cores, parameters={"missing": 1})
    result = hxfoam.check(case)
    places = {"flow.parameters.missing", "application", "cores.thin", "plug"}
    assert {refusal["place"] for refusal in result["refusals"]} == places
    assert (result["status"], result["exit_status"], result["cores"]["thin"]["layers"]) == ("refused", 2, 1)
    with pytest.raises(InputError) as error:
        hxfoam.run(case, tmp_path / "out")
    assert [vars(problem) for problem in error.value.problems] == result["refusals"]
    assert not (tmp_path / "out").exists()

    cores["radiator"]["zone"] = "misspelt"
    cores["thin"]["heat"] = {"ua": "much"}
    with pytest.raises(InputError) as error:
        hxfoam.check(case)
    assert {problem.place for problem in error.value.problems} == places | {"cores.radiator.zone", "cores.thin.heat.ua"}


def test_a_case_without_a_mesh_is_sent_to_the_mesher(gap):
    shutil.rmtree(gap / "constant/polyMesh")
    with pytest.raises(InputError, match=r"has no mesh yet.*`hxfoam mesh"):
        hxfoam.check(in_case(gap))


def test_a_finished_flow_tells_of_heat_left_out_and_of_a_reversed_core(gap):
    give_flow(gap, even, (0, 0.04))
    conditions = {'".*"': "type zeroGradient;", "walls": "type fixedGradient; gradient uniform 5;"}
    write_field(gap, "1/T", "0 0 0 1 0 0 0", "uniform 293.15", conditions)
    result = hxfoam.check(in_case(gap, {"radiator": simple_core(air_direction=[-1, 0, 0])}, solve=False))
    assert "The heat from the patch walls." in result["left_out"]
    (refusal,) = result["refusals"]
    assert refusal["place"] == "cores.radiator.air_direction"
    assert "-0.84 m³/s" in refusal["cause"]


def test_a_generated_duct_has_the_layers_and_bypass_that_it_is_given():
    case = radiator(
        {"duct.bypass": {"left": "10 mm", "top": "20 mm"}, "mesh": {"core_layers": 5, "cell_size": "100 mm"}}
    )
    core = hxfoam.check(case)["cores"]["radiator"]
    assert [core["layers"], core["open_side_fraction"]] == [5, 0]
    assert core["leak_area_m2"] == pytest.approx(0.61 * 0.72 - 0.6 * 0.7)


@pytest.mark.openfoam
def test_an_own_mesh_is_sealed_but_keeps_its_gap(tmp_path):
    write_duct(tmp_path / "duct.msh", in_core=box((0, 0.04), (0, 0.275)))
    result = hxfoam.check(radiator(own_case(str(tmp_path / "duct.msh"))))
    core = result["cores"]["radiator"]
    assert [core["layers"], core["open_side_fraction"], core["leak_area_m2"]] == pytest.approx([4, 0, 0.025 * 0.2])
    assert any("Frictionless walls" in sentence for sentence in result["added"])
    assert any("50 cm²" in warning for warning in result["warnings"])


def test_the_folder_shows_the_passes_and_the_gap_in_place(gap, tmp_path):
    name = "<b>radiator</b>"
    case = in_case(gap, {name: simple_core(passes=2, coolant_direction=[0, -1, 0])})
    result = hxfoam.check(case, tmp_path / "out")
    assert json.loads((tmp_path / "out/result.json").read_text()) == result
    assert name not in (tmp_path / "out/report.html").read_text()
    surface = pyvista.read(tmp_path / "out/check.vtp")
    areas, centres = surface.compute_cell_sizes()["Area"], surface.cell_centers().points
    assert areas[surface["kind"] == 4].sum() == pytest.approx(0.007)
    # The core's z is air × coolant, which points down, so the first pass is the upper one.
    # Most of an arrow's triangles are in its tip.
    first, second = (centres[surface["pass"] == number].mean(axis=0) for number in (1, 2))
    assert [first[2], second[2]] == pytest.approx([0.525, 0.175], abs=0.005)
    assert first[1] < 0.3 < second[1]
    with pytest.raises(InputError, match="did not write"):
        hxfoam.check(case, gap)


def test_the_command_prints_a_refusal_and_fails():
    process = command("check", RADIATOR, "--json", "--set", "mesh.cell_size=0.1 mm")
    assert process.returncode == 2
    assert json.loads(process.stdout)["refusals"][0]["remedy"] in process.stderr


@pytest.mark.openfoam
@pytest.mark.parametrize("handler", ["uncollated", "collated"])
def test_a_decomposed_case_gives_the_same(gap, handler):
    whole = hxfoam.check(in_case(gap))["cores"]["radiator"]
    write(
        gap, "system/decomposeParDict", "numberOfSubdomains 4; method simple; simpleCoeffs { n (2 1 2); delta 0.001; }"
    )
    foam(gap, "decomposePar", "-fileHandler", handler)
    shutil.rmtree(gap / "constant/polyMesh")
    split = hxfoam.check(in_case(gap))["cores"]["radiator"]
    assert split.pop("leaks")[0]["centre_m"][1:] == pytest.approx(whole.pop("leaks")[0]["centre_m"][1:])
    assert split == whole


@pytest.mark.openfoam
def test_run_warns_before_it_solves_and_once_in_its_result(tmp_path, caplog):
    gap = block_case(tmp_path / "case", np.array(X), planes(0, 0.6, 0.7, size=0.1), planes(0, 0.7, size=0.7), ZONES)
    warned_at_start = []
    with caplog.at_level(logging.WARNING, "hxfoam"):
        result = hxfoam.run(in_case(gap), tmp_path / "out", progress=lambda _: warned_at_start.append(caplog.messages))
    assert warned_at_start[0] == [f"warning: {warning}" for warning in hxfoam.check(in_case(gap))["warnings"]]
    for words in ("sides", "leak path"):
        assert sum(words in warning for warning in result["warnings"]) == 1
    assert hxfoam.post(tmp_path / "out")["warnings"] == result["warnings"]


def test_a_sealed_core_keeps_its_leak_and_an_unstated_side_is_marked(gap):
    core = simple_core(seal=True)
    del core["air_direction"]
    result = hxfoam.check(in_case(gap, {"radiator": core}))
    core = result["cores"]["radiator"]
    assert [core["open_side_fraction"], core["leak_area_m2"]] == pytest.approx([0, 0.007])
    assert (core["air_side_from"], np.abs(core["air_direction"]).tolist()) == ("assumed", [1, 0, 0])
    assert "Frictionless walls on the open sides of radiator: 0.028 m²." in result["added"]
    assert not any("sides" in warning for warning in result["warnings"])


def test_a_v_in_one_zone_is_measured_unfolded_with_its_gap(tmp_path):
    """Two stair-stepped slabs at ±45°, 283 mm deep, across a duct but for 50 mm at one side."""

    def vee(points):
        along = points[:, 0] + np.abs(points[:, 2] - 1.5)
        return (along > 1.51) & (along < 1.91) & (points[:, 1] < 0.6)

    grid = planes(-0.3, 2.2, size=0.1), planes(0, 0.6, 0.65, size=0.2), planes(0, 3, size=0.1)
    case = block_case(tmp_path / "case", *grid, {"radiator": vee})
    core = hxfoam.check(in_case(case, {"radiator": simple_core(seal=True)}))["cores"]["radiator"]
    assert np.abs([part["normal"] for part in core["parts"]]) == pytest.approx(
        np.array([[1, 0, 1]] * 2) / 2**0.5, abs=0.03
    )
    assert core["layers"] == pytest.approx(0.283 / 0.1, rel=0.1)
    assert [core["open_side_fraction"], core["leak_area_m2"]] == pytest.approx([0, 0.05 * 3], rel=0.05)
