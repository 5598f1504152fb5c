"""Whose air each core takes in, on loops that are one cell across, where all air mixes at once."""

import json

import pytest
from support import exact_duty
from user_cases import DENSITY, SPECIFIC_HEAT, duct, give_flow, in_case, mesh_blocks, simple_core

import hxfoam
from hxfoam.cfd.user_case import tracers
from hxfoam.errors import InputError

pytestmark = pytest.mark.openfoam
AIR = DENSITY * 2 * 0.42 * SPECIFIC_HEAT  # W/K
CYCLIC = {"inlet": "cyclic; neighbourPatch outlet", "outlet": "cyclic; neighbourPatch inlet"}
GAP = (0.1, 2, "")
STACK = [GAP, (0.04, 4, "front"), GAP, (0.04, 4, "rear"), GAP]


def pack(front, rear):
    """Return two cores of one type, with these keys of their coolants."""
    coil = simple_core(ua=600, flow=50)
    cores = {"front": {"coolant": front}, "rear": {"coolant": rear}}
    cores = {name: {"type": "coil", "group": "pack", "zone": name} | keys for name, keys in cores.items()}
    return {"types": {"coil": {key: value for key, value in coil.items() if key != "zone"}}, "cores": cores}


def test_air_that_returns_from_the_core_behind_is_recirculation(tmp_path, monkeypatch):
    """A fraction r of the rear core's air returns to the front one. Each core heats its air by e·(T_coolant − T_in)."""
    monkeypatch.setattr(tracers, "CORES_AT_A_TIME", 1)
    r = 0.4
    fresh, shut, vent = ("fresh", "patch"), ("top", "wall"), ("vent", "patch")
    blocks = [(0.05, 1, ""), *STACK, (0.05, 1, "")]
    mesh_blocks(tmp_path / "loop", blocks, across=(1, 1), kinds=CYCLIC | {"top": [fresh, *[shut] * 5, vent]})

    def flux(centres, areas, patch):
        return 2 * areas[:, 0] * (r if patch else 1) + {"fresh": -0.84 * (1 - r), "vent": 0.84 * (1 - r)}.get(patch, 0)

    case = in_case(give_flow(tmp_path / "loop", flux), solve=False) | pack({"temperature": "60 degC"}, {})
    result = hxfoam.run(case, tmp_path / "out")
    front, rear = (result["cores"][name]["cfd"] for name in ("front", "rear"))
    assert front["air_from"] == pytest.approx({"front": 0, "rear": r}, abs=1e-4)
    assert rear["air_from"] == pytest.approx({"front": 1, "rear": 0}, abs=1e-4)
    assert [front["recirculation"], rear["recirculation"]] == pytest.approx([r, r], abs=1e-4)

    e = exact_duty(600, AIR, 2e5, 1) / AIR
    warming = r * e * (40 * (1 - e) + 80) / (1 - r * (1 - e) ** 2)
    assert front["air_inlet_C"] == pytest.approx(20 + warming, abs=0.05)
    assert front["air_inlet_C"] == pytest.approx(20 + front["air_from"]["rear"] * (rear["air_outlet_C"] - 20), abs=0.01)
    assert front["recirculation_loss_W"] == pytest.approx(e * AIR * warming, rel=0.005)
    assert rear["recirculation_loss_W"] == pytest.approx(e * AIR * (1 - e) * warming, rel=0.005)
    assert result["groups"]["pack"]["cfd"]["duty_W"] == pytest.approx(front["duty_W"] + rear["duty_W"])

    again = hxfoam.post(tmp_path / "out")
    assert again["cores"]["front"]["cfd"]["air_from"] == front["air_from"]
    (tmp_path / "out/foam/cores/air_origins.json").write_text(json.dumps({"recirculation": [0, 0], "air_from": [2]}))
    with pytest.raises(InputError, match=r"air_origins\.json"):
        hxfoam.post(tmp_path / "out")


def test_air_is_traced_beside_the_energy_equation_of_the_users_solver(tmp_path):
    case = duct(tmp_path / "case", "rhoSimpleFoam", STACK, across=(2, 1))
    result = hxfoam.run(in_case(case, air="air") | pack({"temperature": "60 degC"}, {}), tmp_path / "out", np=2)
    front, rear = (result["cores"][name]["cfd"] for name in ("front", "rear"))
    assert front["air_from"] == pytest.approx({"front": 0, "rear": 0}, abs=1e-4)
    assert rear["air_from"] == pytest.approx({"front": 1, "rear": 0}, abs=1e-4)
    assert rear["recirculation_loss_W"] == pytest.approx(0, abs=5)
