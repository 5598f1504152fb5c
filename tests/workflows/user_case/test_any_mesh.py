"""A core's flow and duty do not depend on the user's mesh."""

import ht
import numpy as np
import pytest
from measure.known_ducts import with_tetrahedra
from support import exact_duty, only_core
from tutorials import edit
from user_cases import DENSITY, SPECIFIC_HEAT, duct, even, give_flow, in_case, law, simple_core, write_field

import hxfoam
from hxfoam.report.summary import verdict

pytestmark = pytest.mark.openfoam

AREA = 0.42


def pressure_driven(case, layers, pressure):
    """A duct whose only resistance is the core, between two static pressures."""
    duct(case, blocks=[(0.1, 5, ""), (0.04, layers, "radiator"), (0.1, 5, "")], across=(3, 1), iterations=300)
    free = {'".*"': "type slip;", "inlet": "type zeroGradient;", "outlet": "type zeroGradient;"}
    write_field(case, "0/U", "0 1 -1 0 0 0 0", "uniform (1.5 0 0)", free, "volVectorField")
    ends = {"inlet": pressure / DENSITY, "outlet": 0}
    fixed = {patch: f"type fixedValue; value uniform {value};" for patch, value in ends.items()}
    write_field(case, "0/p", "0 2 -2 0 0 0 0", "uniform 0", {'".*"': "type zeroGradient;"} | fixed)
    return case


@pytest.mark.parametrize("layers", [2, 3, 5])
def test_a_pressure_driven_duct_has_the_laws_flow(tmp_path, layers):
    result = hxfoam.run(in_case(pressure_driven(tmp_path / "case", layers, law(2))), tmp_path / "out")
    core = only_core(result)
    flow = core["cfd"]["air_mass_flow_kg_s"]
    assert flow == pytest.approx(2 * AREA * DENSITY, rel=0.01)
    assert core["cfd"]["duty_W"] == pytest.approx(exact_duty(1500, flow * SPECIFIC_HEAT, 2000, 80), rel=0.003)
    assert core["cfd"]["resistance_factor"] > 1.01  # few layers resist too little
    assert [check["independent"] for check in core["checks"]] == [False, False, True]
    assert verdict(result).level == "good"


@pytest.mark.parametrize("solver", ["simpleFoam", "rhoSimpleFoam"])
def test_five_rows_on_two_layers(tmp_path, solver):
    """At an NTU of 4, each cell's conductance is six times its air's capacity rate."""
    case = duct(tmp_path / "case", solver, [(0.1, 5, ""), (0.04, 2, "radiator"), (0.1, 5, "")], across=(3, 1))
    coil = simple_core(ua=4000, flow=0.3, passes=5, pass_layout="front_to_back", coolant_mixed=True)
    cfd = only_core(hxfoam.run(in_case(case, {"coil": coil}), tmp_path / "out"))["cfd"]
    air = cfd["air_mass_flow_kg_s"] * SPECIFIC_HEAT
    effectiveness = ht.temperature_effectiveness_air_cooler(air / 1200, 4000 / air, rows=5, passes=5)
    assert cfd["duty_W"] == pytest.approx(effectiveness * air * 80, rel=0.003)


def test_tetrahedra(tmp_path):
    case = duct(tmp_path / "case", iterations=150)
    with_tetrahedra(case)
    edit(case / "system/fvSolution", "pRefCell", "nNonOrthogonalCorrectors 1; pRefCell")
    core = simple_core(ua=500, flow=0.1, zone="core")
    cfd = only_core(hxfoam.run(in_case(case, {"core": core}), tmp_path / "out"))["cfd"]
    assert cfd["duty_W"] == pytest.approx(exact_duty(500, 2 * 0.06 * DENSITY * SPECIFIC_HEAT, 400, 80), rel=0.01)
    assert cfd["air_dp_Pa"] == pytest.approx(law(2), rel=0.03)


def test_a_stepped_zone(tmp_path):
    """A core that leans by 30° across a duct of cubes, two to three of them deep."""
    case = duct(tmp_path / "case", blocks=[(1.0, 50, "")], size=(0.4, 0.02), across=(20, 1), iterations=200)
    along, across = np.array([[3**0.5, 1, 0], [-1, 3**0.5, 0]]) / 2
    middle = np.array([0.4, 0.2, 0.01])
    reach = 0.025 * along + across + [0, 0, 1]
    width = 0.4 / across[1]
    core = simple_core(ua=50, flow=0.01, air_direction=along.tolist(), coolant_direction=across.tolist(), depth=0.04)
    core |= {"box": [(middle - reach).tolist(), (middle + reach).tolist()], "width": width, "height": 0.02}
    del core["zone"]
    cfd = only_core(hxfoam.run(in_case(case, {"core": core}), tmp_path / "out"))["cfd"]
    assert cfd["duty_W"] == pytest.approx(exact_duty(50, 2 * 0.008 * DENSITY * SPECIFIC_HEAT, 40, 80), rel=0.01)
    assert cfd["air_dp_Pa"] == pytest.approx(law(2 * 0.4 / width), rel=0.03)
    assert cfd["air_inlet_C"] == pytest.approx(20, abs=0.01)  # though some air leaves and enters again at the steps


def test_a_stated_width_is_the_real_cores(tmp_path):
    """The zone is 600 mm wide. All of its air passes the real core, at the speed that goes with 750 mm."""
    case = duct(tmp_path / "case", across=(3, 1))
    result = hxfoam.run(in_case(case, {"radiator": simple_core(width="750 mm")}), tmp_path / "out")
    assert only_core(result)["size_m"] == pytest.approx([0.04, 0.75, 0.7])
    assert only_core(result)["cfd"]["air_dp_Pa"] == pytest.approx(law(2 * 600 / 750), rel=0.01)
    assert "its width is 600 mm in the mesh, not 750 mm" in " ".join(result["warnings"])


def test_one_layer_is_refused_before_solving(tmp_path):
    case = duct(tmp_path / "case", blocks=[(0.1, 2, ""), (0.04, 1, "radiator"), (0.1, 2, "")], across=(2, 1))
    with pytest.raises(hxfoam.InputError, match=r"cores\.radiator: its zone is one cell deep"):
        hxfoam.run(in_case(case), tmp_path / "out")
    assert not (tmp_path / "out").exists()
    given = hxfoam.run(in_case(give_flow(case, even), solve=False), tmp_path / "out")
    duty = exact_duty(1500, 2 * AREA * DENSITY * SPECIFIC_HEAT, 2000, 80)
    assert only_core(given)["cfd"]["duty_W"] == pytest.approx(duty, rel=0.003)
