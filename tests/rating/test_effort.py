"""Ratings with iterations inside iterations, by their count of the costliest step."""

from unittest import mock

import pytest
from features import COIL, DROP, FAN, coil

import hxfoam
from hxfoam.exchangers.condenser import models
from hxfoam.physics.cell_network import CellNetwork


def steam_coil(air_temperature, **coolant):
    steam = {"fluid": "Water", "pressure": "2 bar", "quality": 1} | coolant
    core = coil(steam, geometry=COIL | {"circuits": 18})
    return {"air": {"temperature": air_temperature, "velocity": 2.5}, "cores": {"c": core}}


def test_the_steam_that_a_coil_condenses_in_frosty_air_is_found_in_few_marches():
    with mock.patch.object(models, "condense", wraps=models.condense) as march:
        result = hxfoam.rate(steam_coil("-5 degC", subcooling="1 K"))["cores"]["c"]["elements"]
    assert result["subcooling_K"] == pytest.approx(1, abs=0.01)
    assert result["air_outlet_C"] < result["saturation_C"]
    assert sum(not call.kwargs["lumped"] for call in march.call_args_list) < 40


def test_condensate_that_would_freeze_is_refused():
    with pytest.raises(hxfoam.InputError, match="where it freezes"):
        hxfoam.rate(steam_coil("-5 degC", mass_flow=1e-3))


def test_a_fixed_duty_behind_a_fan_is_met_in_few_solutions():
    water = {"fluid": "Water", "mass_flow": 0.3}
    front = {"width": 0.6, "height": 0.3, "depth": 0.04, "heat": {"ua": 300}, "pressure_drop": DROP}
    case = {
        "air": {"temperature": "10 degC"},
        "fan": FAN | {"diameter": 0.4, "position": "pushing"},
        "duct": {"bypass": {"top": 0.05}, "loss_coefficient": 9},
        "cores": {"front": front | {"coolant": water | {"temperature": "90 degC"}}, "c": coil(water | {"duty": 9e3})},
    }
    with mock.patch.object(CellNetwork, "solve", autospec=True, side_effect=CellNetwork.solve) as solve:
        result = hxfoam.rate(case)
    assert result["cores"]["c"]["elements"]["duty_W"] == pytest.approx(9e3, rel=1e-5)
    assert solve.call_count < 120
