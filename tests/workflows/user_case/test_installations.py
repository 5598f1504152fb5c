"""Whole installations, whose flow is solved."""

import os
import subprocess

import pytest
from support import command, installed, only_core, read_result
from tutorials import foam, is_org
from user_cases import duct, fingerprint, in_case, simple_core, write, write_field

import hxfoam

pytestmark = pytest.mark.openfoam


@pytest.mark.slow
@pytest.mark.skipif(is_org(), reason="the example is a case for openfoam.com")
def test_the_shipped_car_on_two_ranks(tmp_path):
    assert command("new", "car", tmp_path / "car").returncode == 0
    subprocess.run([tmp_path / "car/Allmesh"], env=os.environ | installed().environment, check=True)
    before = fingerprint(tmp_path / "car")
    done = command("run", tmp_path / "car/car.toml", "--np", 2, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    assert fingerprint(tmp_path / "car") == before
    result = read_result(tmp_path / "out")
    cfd, elements = only_core(result)["cfd"], only_core(result)["elements"]
    assert cfd["duty_W"] == pytest.approx(elements["duty_W"], rel=0.02)
    assert sum(result["flow"]["boundary_heat_W"].values()) == pytest.approx(cfd["duty_W"], rel=0.005)
    assert cfd["air_dp_Pa"] == pytest.approx(elements["air_dp_Pa"], rel=0.05)
    assert 0 < cfd["spread"]["duty_W"] < 0.05 * cfd["duty_W"]


@pytest.mark.skipif(is_org(), reason="the example is a case for openfoam.com")
def test_the_shipped_racks_coil_takes_what_rack_and_roof_give(tmp_path):
    assert command("new", "rack", tmp_path / "rack").returncode == 0
    subprocess.run([tmp_path / "rack/Allmesh"], env=os.environ | installed().environment, check=True)
    result = hxfoam.run(tmp_path / "rack/rack.toml", tmp_path / "out")
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(-20500, rel=0.003)
    assert result["flow"]["boundary_heat_W"]["roof"] == pytest.approx(-500, rel=0.005)
    assert (only_core(result)["cfd"]["recirculation"], result["warnings"]) == (pytest.approx(1, abs=1e-3), [])


def test_a_closed_room_with_a_fan_of_its_own(tmp_path):
    """A momentum source in the lower half drives air round through the coil, and back over it."""
    blocks = [(0.3, 6, ""), (0.1, 2, "heater"), (0.04, 4, ""), (0.3, 6, "")]
    case = duct(
        tmp_path / "room",
        blocks=blocks,
        size=(0.6, 0.6),
        across=(2, 8),
        velocity=0,
        iterations=300,
        kinds={"inlet": "wall", "outlet": "wall"},
    )
    write_field(case, "0/U", "0 1 -1 0 0 0 0", "uniform (0 0 0)", {'".*"': "type noSlip;"}, "volVectorField")
    write_field(case, "0/p", "0 2 -2 0 0 0 0", "uniform 0", {'".*"': "type zeroGradient;"})
    transport = case / "constant" / ("physicalProperties" if is_org() else "transportProperties")
    transport.write_text(transport.read_text().replace("1e-5", "1e-2"))
    box = "box (0.1 -1 -1) (0.3 1 0.3);"
    if is_org():
        fan = f"type semiImplicitSource; cellZone {{ type box; {box} }} volumeMode specific;"
        write(case, "constant/fvModels", f"fan {{ {fan} sources {{ U {{ explicit (20 0 0); implicit 0; }} }} }}")
    else:
        actions = f"{{ name fan; type cellSet; action new; source boxToCell; {box} }}"
        write(case, "system/topoSetDict", f"actions ({actions});")
        foam(case, "topoSet")
        fan = "type vectorSemiImplicitSource; selectionMode cellSet; cellSet fan; volumeMode specific;"
        write(case, "system/fvOptions", f"fan {{ {fan} injectionRateSuSp {{ U ((20 0 0) 0); }} }}")
    coil = simple_core(100, box=[[0.4, -1, -1], [0.44, 1, 0.3]], pressure_drop={"G": 1e6, "H": 20})
    del coil["zone"]
    coil["coolant"]["temperature"] = "15 degC"
    result = hxfoam.run(in_case(case, {"coil": coil}, air="Air", heat={"heater": "1 kW"}), tmp_path / "out")
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(-1000, rel=0.005)
    assert only_core(result)["cfd"]["recirculation"] > 0.999
