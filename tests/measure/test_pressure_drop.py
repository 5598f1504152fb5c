"""A zone's Δp is the loss that the duct really has: that from its inlet to its outlet, since its walls have none."""

import shutil

import numpy as np
import pytest
from measure.known_ducts import (
    AHEAD,
    AREA,
    BEHIND,
    BUOYANT,
    DENSITY,
    SPEED,
    Duct,
    porosity,
    source,
    with_fan_baffle,
    with_stepped_core,
    with_tetrahedra,
)
from support import only_core
from tutorials import edit

import hxfoam
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.mesh.submesh import CellSelection, extract_submesh

pytestmark = pytest.mark.openfoam

CORE = (porosity("core"),)
FAN_RISE = 100.0


@pytest.mark.parametrize(
    ("solver", "layers", "momentum", "gradient", "viscosity"),
    [
        ("simpleFoam", 2, "upwind", "Gauss linear", 2e-5),
        ("simpleFoam", 3, "linearUpwind grad(U)", "leastSquares", 2e-5),
        ("simpleFoam", 4, "linearUpwindV limited", "cellLimited Gauss linear 1", 2e-5),
        ("buoyantSimpleFoam", 3, "linearUpwind limited", "Gauss linear", 2e-5),
        ("buoyantSimpleFoam", 5, "limitedLinearV 1", "Gauss linear", 2e-2),
    ],
)
def test_few_layers(tmp_path, solver, layers, momentum, gradient, viscosity):
    blocks = AHEAD, (0.04, layers, "core"), BEHIND
    solved = Duct(solver, blocks, momentum, gradient=gradient, viscosity=viscosity, models=CORE).solved(tmp_path)
    assert solved.figures()["air_dp_Pa"] == pytest.approx(solved.whole_drop(), rel=0.005)


@pytest.mark.parametrize("between", [1, 2])
def test_two_cores_close_together_each_lose_what_they_would_alone(tmp_path, between):
    blocks = AHEAD, (0.04, 3, "core"), (0.025 * between, between, ""), (0.04, 2, "second"), BEHIND
    both = Duct(blocks=blocks, models=(*CORE, porosity("second", 300))).solved(tmp_path / "both")
    first_alone = Duct(blocks=blocks, models=CORE).solved(tmp_path / "first").whole_drop()
    drops = [both.figures(name)["air_dp_Pa"] for name in ("core", "second")]
    assert sum(drops) == pytest.approx(both.whole_drop(), rel=1e-4)
    assert drops[0] == pytest.approx(first_alone, rel=0.005)


def test_a_momentum_source_right_behind_the_core(tmp_path):
    fan = source("fan", "U", f"({FAN_RISE * AREA / DENSITY} 0 0)")
    solved = Duct(blocks=(AHEAD, (0.04, 3, "core"), (0.03, 2, "fan"), BEHIND), models=(*CORE, fan)).solved(tmp_path)
    assert solved.figures()["air_dp_Pa"] == pytest.approx(solved.whole_drop() + FAN_RISE, rel=1e-4)


def test_a_fan_baffle_on_the_back_of_the_core(tmp_path):
    duct = Duct(momentum="linearUpwind grad(U)", models=CORE)
    with_fan_baffle(duct.write(tmp_path), 0.24, FAN_RISE)
    solved = duct.run(tmp_path)
    assert solved.figures()["air_dp_Pa"] == pytest.approx(solved.whole_drop() + FAN_RISE, rel=1e-4)

    average = shutil.copy(tmp_path / "300/p", tmp_path / "300/pMean")  # which has no condition with a jump
    edit(average, r"type +fixedJump;[^}]*", "type cyclic;")
    submesh = extract_submesh(solved.state, {"core": CellSelection("core")})
    instant, mean = (SolvedAir(solved.state, None, end, stated_density=DENSITY).fields(submesh) for end in ("", "Mean"))
    assert mean.faces.pressure == pytest.approx(instant.faces.pressure)


@pytest.mark.parametrize("gradient", ["Gauss linear", "leastSquares"])
def test_tetrahedra(tmp_path, gradient):
    duct = Duct(gradient=gradient, models=CORE, iterations=120)
    with_tetrahedra(duct.write(tmp_path))
    solved = duct.run(tmp_path)
    assert solved.figures()["air_dp_Pa"] == pytest.approx(solved.whole_drop(), rel=0.01)


@pytest.mark.parametrize(("run", "rise"), [(4, 12), (8, 8)])
def test_a_stepped_core(tmp_path, run, rise):
    normal = np.array([rise, -run, 0]) / np.hypot(run, rise)
    duct = Duct(momentum="linearUpwind limited", models=(porosity("core", e1=normal),), iterations=150)
    with_stepped_core(duct.write(tmp_path), run, rise)
    solved = duct.run(tmp_path)
    zone = solved.zone()
    is_step = zone.cells.faces[zone.rim.entries] < len(zone.air.mesh.neighbour)
    facing = is_step * (zone.cells.face_areas[zone.rim.entries] @ normal)
    assert zone.pressure_drop(facing < 0, facing > 0) == pytest.approx(solved.whole_drop(), rel=0.01)
    found = only_core(hxfoam.post(tmp_path, zone="core", density=DENSITY))["air_direction"]
    assert found == pytest.approx(normal, abs=0.02)


@pytest.mark.parametrize("solver", BUOYANT)
def test_the_weight_of_the_air_is_no_loss_wherever_the_origin_is(tmp_path, solver):
    """Upward through a heated core whose loss is half its head. Without gravity the duct has the same flow."""
    blocks = AHEAD, (0.2, 4, "core"), BEHIND
    upright = Duct(solver, blocks, models=(porosity("core", 2),), watts={"core": 4000}, gravity=(-9.81, 0, 0))
    upright.mesh = {"moved": lambda point: (point[0] + 12, *point[1:])}
    weightless = Duct(solver, blocks, models=upright.models, watts=upright.watts)
    solved = upright.solved(tmp_path / "upright")
    assert weightless.solved(tmp_path / "level").whole_drop() == pytest.approx(solved.figures()["air_dp_Pa"], rel=0.005)
    assert solved.figures()["duty_W"] == pytest.approx(4000, rel=1e-5)


def test_an_unheated_zone_is_checked_against_the_law_in_unheated_air(tmp_path):
    """Also where its Δp happens to be that of the heated core."""
    solved = Duct(blocks=(AHEAD, (0.04, 4, "core"), BEHIND), models=(porosity("core", 740),)).solved(tmp_path)
    core = {
        "zone": "core",
        "air_direction": [1, 0, 0],
        "coolant_direction": [0, 1, 0],
        "coolant": {"fluid": "Water", "temperature": "95 degC", "mass_flow": 1},
        "pressure_drop": {"G": 0, "H": 600},
        "heat": {"ua": 600},
    }
    case = {"air": {"temperature": "20 degC"}, "flow": {"case": str(tmp_path)}, "cores": {"core": core}}
    result = only_core(hxfoam.post(tmp_path, zone="core", case=case))
    (check,) = result["checks"]
    assert result["cfd"]["air_dp_Pa"] == pytest.approx(result["elements"]["air_dp_Pa"], rel=0.05)
    assert check["reference"] == "unheated air"
    assert 1 + check["deviation"] == pytest.approx(
        solved.whole_drop() / (600 * 0.04 * DENSITY * SPEED**2 / 2), rel=1e-3
    )
