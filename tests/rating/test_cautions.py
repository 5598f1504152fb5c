"""Gases that lose their pressure, cores that may be wet, and effectiveness that is out of reach."""

import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import AIR_CAPACITY, CORE, RADIATOR, radiator

import hxfoam
from hxfoam.workflows.sweep.batch import rate_batches
from hxfoam.workflows.sweep.points import plan_points
from hxfoam.workflows.sweep.study import Study

LOUVERED = {"surface": "louvered", "height": 8e-3, "pitch": 1.4e-3, "thickness": 1e-4, "louver_pitch": 1.1e-3}
CHARGE_AIR = {
    "wall": 4e-4,
    "conductivity": 190,
    "air": LOUVERED | {"louver_length": 6.5e-3, "louver_angle": "27 deg"},
    "coolant": {"surface": "offset_strip", "height": 6e-3, "pitch": 1.8e-3, "thickness": 1e-4, "strip_length": 5e-3},
}


def warnings(case):
    return " ".join(hxfoam.rate(case)["warnings"])


def charge_air(flow):
    coolant = {"fluid": "Air", "temperature": "180 degC", "mass_flow": flow, "pressure": "1.5 bar"}
    core = {"width": 0.6, "height": 0.2, "depth": 0.05, "coolant": coolant, "geometry": CHARGE_AIR}
    return {"air": {"temperature": "25 degC", "velocity": 6}, "cores": {"c": core}}


def test_a_gas_that_loses_its_pressure_in_a_geometry():
    assert "is a gas" not in warnings(charge_air(0.04))
    assert "is a gas and loses" in warnings(charge_air(0.2))
    with pytest.raises(hxfoam.InputError, match=r"cores.c.coolant: this gas would lose 9\d% of its pressure"):
        hxfoam.rate(charge_air(0.5))


def batched(case, vary):
    study = Study(RADIATOR, case.source.document, "rate", 1, RADIATOR.parent)
    points = plan_points(vary, None)[1]
    answers = {index: answer for batch in rate_batches(study, points) for index, answer in batch.items()}
    for index, answer in answers.items():
        assert answer.warnings == hxfoam.rate(study.load(points[index]))["warnings"]
    return answers


@pytest.mark.parametrize("fluid", ["Air", {"density": 1.6, "specific_heat": 1010}])
def test_a_gas_that_loses_its_pressure_by_a_table_also_in_a_batch(fluid, tmp_path):
    (tmp_path / "dp.csv").write_text("Coolant mass flow (kg/s),Coolant pressure drop (kPa)\n0.1,1\n0.5,25\n1,100\n")
    gas = {"coolant__fluid": fluid, "coolant__pressure": "1.5 bar", "coolant_pressure_drop__table": tmp_path / "dp.csv"}
    answers = batched(radiator(heat__ua=300, **gas), [f"{CORE}.coolant.mass_flow=0.2:1:9"])
    assert set(answers) == set(range(7))  # 0.9 kg/s loses 81 of 150 kPa
    assert "is a gas" not in " ".join(answers[0].warnings)
    assert "loses 6% of its pressure (1.5 bar absolute)" in answers[1].warnings[-1]
    with pytest.raises(hxfoam.InputError, match="would lose 54%"):
        hxfoam.rate(radiator(heat__ua=300, coolant__mass_flow=0.9, **gas))


def test_a_cold_core_says_from_which_humidity_it_may_be_wet():
    cold = {"air.temperature": "30 degC", f"{CORE}.coolant.temperature": "7 degC"}
    expected = PropsSI("P", "T", 280.15, "Q", 0, "Water") / PropsSI("P", "T", 303.15, "Q", 0, "Water")
    said = re.search(r"wet from a relative humidity of (\d+)%", warnings(radiator(cold)))
    assert int(said[1]) == round(100 * expected)
    for dry in ({"air.relative_humidity": 0}, {"air.relative_humidity": 0.2}, {"air.temperature": "8 degC"}):
        assert "wet" not in warnings(radiator(cold | dry))
    assert "wet" not in warnings(radiator({"air.temperature": "150 degC"}))
    answers = batched(radiator(cold), ["air.temperature=0:40:9 degC"])
    assert ["wet" in " ".join(answer.warnings) for answer in answers.values()] == [False] * 3 + [True] * 6


@pytest.mark.parametrize("name", ["openfoam", "openfoam-org", "fluent", "star-ccm"])
def test_an_exported_effectiveness_stops_at_the_limit_of_a_mixed_coolant(name):
    table = hxfoam.export(radiator(heat__effectiveness=0.8, coolant_mixed=True), name)["cores"]["radiator"]["table"]
    air = np.array(table["air_mass_flow_kg_s"])[1:, None] * 1003.62
    coolant = np.array(table["coolant_mass_flow_kg_s"])[1:] * 4000
    limit = coolant * -np.expm1(-air / coolant)
    expected = 80 * np.minimum(0.8 * np.minimum(air, coolant), limit)
    assert np.array(table["heat_W"])[1:, 1:] == pytest.approx(expected, rel=1e-6)
    assert np.isclose(expected, 0.8 * 80 * AIR_CAPACITY).any()


@pytest.mark.parametrize(("height", "is_warned"), [(0.21, False), (0.35, True)])
def test_a_large_blockage_is_warned_of(height, is_warned):
    warnings = " ".join(hxfoam.rate(radiator({"blockages.beam.height": height}))["warnings"])
    assert (f"The blockages cover {height / 0.7:.0%} of the duct" in warnings) == is_warned


def test_blockages_that_together_nearly_close_the_duct_are_refused():
    beams = {"low": {"height": 0.34, "offset": [0, 0]}, "high": {"height": 0.34, "offset": [0, 0.36]}}
    with pytest.raises(hxfoam.InputError, match="they cover 97% of it"):
        hxfoam.rate(radiator({"blockages": beams}))
