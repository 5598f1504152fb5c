"""The real solver on round fans in a shroud. The curve is straight: 400 Pa at no flow, and none at 2 m³/s."""

import math

import numpy as np
import pytest
from rating.test_shroud import DENSITY, FLAP, NO_CORE, RECIRCULATING, shrouded
from support import only_core

import hxfoam
from hxfoam.mesh.region import read_region

pytestmark = pytest.mark.openfoam

COARSE = {"mesh.cell_size": "60 mm", "mesh.core_layers": 4, "duct.downstream": "80 mm", "solver.tolerance": 2e-4}


def test_a_fan_alone_gives_its_table_and_its_torque(tmp_path):
    changes = COARSE | NO_CORE | {"air.ram_pressure": -200}
    case = shrouded(tmp_path, changes, gap=0.2, table_speed="3000 rpm", efficiency=0.8)
    result = hxfoam.run(case, tmp_path / "out")
    assert result["duct"]["cfd"]["air_mass_flow_kg_s"] == pytest.approx(DENSITY, rel=0.02)

    air = read_region(tmp_path / "out/foam", "air", result["run"]["iterations"])
    disc = air.mesh.patch("fan1Discharge")
    arms = air.mesh.face_geometry(disc.faces)[0] - [0, 0.3, 0.35]
    torque = -air.flux[disc.faces] @ np.cross(arms, air.on_patch("U", disc))[:, 0]
    air_power = 200 + DENSITY / 2 / (math.pi / 4 * (0.4**2 - 0.1**2)) ** 2
    assert torque * 2 * math.pi * 50 == pytest.approx(air_power / 0.8, rel=0.02)


@pytest.mark.parametrize(
    ("fan", "count"),
    [
        ({"gap": 0.04, "openings": {"leak": FLAP}}, 1),
        ({"gap": 0.08, "position": "pushing", "diameter": 0.34, "centres": [[0.3, 0.175], [0.3, 0.525]]}, 2),
    ],
    ids=["pulling past a leak", "two pushing"],
)
def test_with_a_core(tmp_path, fan, count):
    case = shrouded(tmp_path, COARSE | {"air.fluid": "Air", "duct.loss_coefficient": 2}, **fan)
    result = hxfoam.run(case, tmp_path / "out")
    point = result["fan"]["cfd"]
    core = only_core(result)
    on_curve = (400 - 200 * point["volume_flow_m3_s"]) * point["density_kg_m3"] / DENSITY
    assert point["pressure_rise_Pa"] == pytest.approx(on_curve, rel=0.005)
    assert core["cfd"]["duty_W"] == pytest.approx(core["elements"]["duty_W"], rel=0.01)
    assert result["duct"]["cfd"]["air_outlet_C"] == pytest.approx(core["cfd"]["air_outlet_C"], abs=0.1)

    through_core = core["cfd"]["air_mass_flow_kg_s"] / (count * point["volume_flow_m3_s"] * point["density_kg_m3"])
    assert (through_core < 0.995) == ("openings" in fan)
    assert through_core < 1.001
    estimate = only_core(hxfoam.rate(case))["elements"]
    assert estimate["air_mass_flow_kg_s"] == pytest.approx(core["cfd"]["air_mass_flow_kg_s"], rel=0.05)


@pytest.mark.pictures
def test_hot_air_recirculates_around_the_shroud(tmp_path):
    """Part of it blows as far as the inlet. None of its heat may be lost there."""
    case = shrouded(tmp_path, COARSE | RECIRCULATING | {"duct.upstream": "100 mm"}, gap=0.08)
    result = hxfoam.run(case, tmp_path / "out")
    core = only_core(result)["cfd"]
    share = 1 - result["duct"]["cfd"]["air_mass_flow_kg_s"] / core["air_mass_flow_kg_s"]
    assert 0.1 < share == pytest.approx(core["recirculation"], rel=1e-3)
    assert core["air_inlet_C"] - 20 == pytest.approx(share * (core["air_outlet_C"] - 20), rel=0.03)
    assert only_core(hxfoam.rate(case))["elements"]["duty_W"] == pytest.approx(core["duty_W"], rel=0.03)
