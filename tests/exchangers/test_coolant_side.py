"""Tables carried to other coolants, an oil's viscosity at the wall, and a gas that expands."""

import re
from dataclasses import replace
from pathlib import Path

import fluids.compressible
import ht
import numpy as np
import pytest
from support import CASES, CORE, only_core

import hxfoam
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.physics.points import stack
from hxfoam.surfaces.varying_properties import compressible_dp
from hxfoam.workflows.output.migration import migrated

OIL = {"table": str(Path(__file__).with_name("oil.csv"))}
FINS = {"surface": "louvered", "height": 8e-3, "pitch": 1.4e-3, "thickness": 1e-4}
LOUVERS = {"louver_pitch": 1.1e-3, "louver_length": 6.5e-3, "louver_angle": "27 deg"}
CHANNEL = {"surface": "channel", "height": 1.6e-3}
STRIPS = {"surface": "offset_strip", "height": 3e-3, "pitch": 2e-3, "thickness": 2e-4, "strip_length": 5e-3}


def case(fluid, celsius, flow, speed=5, **core):
    coolant = {"fluid": fluid, "temperature": f"{celsius} degC", "mass_flow": flow}
    core = {"width": 0.6, "height": 0.5, "depth": 0.032, "coolant": coolant} | core
    return {"air": {"temperature": "25 degC", "velocity": speed}, "cores": {"c": core}}


def built(inside=CHANNEL, **keys):
    return {"geometry": {"wall": 3.5e-4, "conductivity": 190, "air": FINS | LOUVERS, "coolant": inside} | keys}


def analytic(document):
    return only_core(hxfoam.rate(document))["analytic"]


def measured(folder, fluid, celsius, flows, inside=CHANNEL):
    """The keys of a core that is known by a table, which is made from its geometry."""
    rows = [
        f"{speed},{flow},{analytic(case(fluid, celsius, flow, speed, **built(inside)))['duty_W']}"
        for speed in (2, 5, 8)
        for flow in flows
    ]
    (folder / "q.csv").write_text("\n".join(["face velocity [m/s],coolant mass flow [kg/s],duty [W]", *rows]))
    test = {"air_temperature": "25 degC", "coolant_temperature": f"{celsius} degC", "coolant_fluid": fluid}
    return {"heat": {"table": str(folder / "q.csv")} | test, "pressure_drop": {"G": 1e7, "H": 100}}


@pytest.mark.parametrize(
    ("tested", "flows", "inside", "used"),
    [
        (("Water", 80), (0.6, 1.2, 2), CHANNEL, ("MEG-50%", 55)),
        (("Water", 80), (0.15, 0.3, 0.5), CHANNEL, ("MPG-40%", 70)),
        (("Water", 80), (1.5, 3), CHANNEL, ("MEG-50%", 95)),
        (("Water", 80), (1.2,), CHANNEL, ("MEG-50%", 95)),
        (("Water", 80), (0.5, 1, 2), STRIPS, ("MEG-50%", 55)),
        (("MEG-50%", 90), (0.8, 1.6, 2.4, 3.2), CHANNEL, ("Water", 95)),
        ((OIL, 100), (0.3, 0.6, 1.2), CHANNEL, (OIL, 70)),
    ],
)
def test_a_carried_table_is_within_5_percent_or_its_range_holds_the_truth(tmp_path, tested, flows, inside, used):
    table = measured(tmp_path, *tested, flows, inside)
    for flow in {flows[0], flows[-1]}:
        result = hxfoam.rate(case(*used, flow, **table))
        miss = analytic(case(*used, flow, **built(inside)))["duty_W"] / only_core(result)["analytic"]["duty_W"] - 1
        stated = re.search(r"by ([-+]\d+)% to ([-+]\d+)%", " ".join(result["warnings"]))
        low, high = map(int, stated.groups()) if stated else (-5, 5)
        assert low <= 100 * miss <= high


def test_a_water_table_with_glycol(tmp_path):
    table = measured(tmp_path, "Water", 80, (0.6, 1.2, 2))
    document = case("MEG-50%", 95, 1.2, **table)
    result = hxfoam.rate(document)
    truth = analytic(case("MEG-50%", 95, 1.2, **built()))["duty_W"]
    assert only_core(result)["elements"]["duty_W"] == pytest.approx(truth, rel=0.05)
    assert "may turn laminar" in result["warnings"][-1]

    as_in_format_1 = analytic(migrated(document, 1, {}))
    assert as_in_format_1["duty_W"] > 1.25 * truth
    corrected = only_core(result)["analytic"]
    assert corrected["ua_W_K"] == pytest.approx(corrected["property_correction"] * as_in_format_1["ua_W_K"])
    constants = {"density": 1020, "specific_heat": 3600, "viscosity": 8e-4, "conductivity": 0.42}
    assert analytic(case(constants, 95, 1.2, **table))["ua_W_K"] == pytest.approx(as_in_format_1["ua_W_K"])


def test_a_table_of_one_coolant_flow_cannot_tell(tmp_path):
    result = hxfoam.rate(case("MEG-50%", 95, 1.2, **measured(tmp_path, "Water", 80, (1.2,))))
    assert only_core(result)["analytic"]["property_correction"] == 1
    assert "cannot separate" in result["warnings"][-1]


def test_a_table_is_reproduced_where_its_points_have_their_own_temperatures(tmp_path):
    points = [(v, m, 60 + 10 * m + v) for v in (2, 5, 8) for m in (0.6, 1.2, 2)]
    duties = [analytic(case("Water", t, m, v, **built()))["duty_W"] for v, m, t in points]
    header = "face velocity [m/s],coolant mass flow [kg/s],coolant inlet temperature [degC],duty [W]\n"
    (tmp_path / "q.csv").write_text(
        header + "".join(f"{v},{m},{t},{q}\n" for (v, m, t), q in zip(points, duties, strict=True))
    )
    heat = {"table": str(tmp_path / "q.csv"), "air_temperature": "25 degC"}
    for (speed, flow, celsius), duty in list(zip(points, duties, strict=True))[::4]:
        document = case("Water", celsius, flow, speed, heat=heat, pressure_drop={"G": 1e7, "H": 100})
        assert analytic(document)["duty_W"] == pytest.approx(duty, rel=1e-3)


def test_an_oil_is_thicker_at_a_cold_wall():
    document = case(OIL, 100, 0.6, **built())
    core = only_core(hxfoam.rate(document))
    result = core["elements"]
    side = core["geometry"]["coolant"]
    mean = (result["coolant_inlet_C"] + result["coolant_outlet_C"]) / 2
    wall = mean - result["duty_W"] / (side["h_W_m2K"] * side["area_m2"] * side["surface_efficiency"])
    bulk, at_wall = hxfoam.load(document).cores[0].coolant.fluid.viscosity(np.array([mean, wall]) + 273.15)

    plain = only_core(hxfoam.rate(migrated(document, 1, {})))["geometry"]["coolant"]
    sieder_tate = ht.laminar_entry_Seider_Tate(1, 1, 1, 1, bulk, at_wall) / ht.laminar_entry_Seider_Tate(1, 1, 1, 1)
    assert at_wall > 4 * bulk
    assert side["h_W_m2K"] / plain["h_W_m2K"] == pytest.approx(sieder_tate, rel=0.01)
    friction = side["f"] * side["reynolds"] / (plain["f"] * plain["reynolds"])
    assert friction == pytest.approx(np.sqrt(at_wall / bulk), rel=0.01)


@pytest.mark.parametrize("outlet", [1.99e5, 1.7e5, 1.1e5])
def test_a_gas_expands_as_in_an_isothermal_pipe(outlet):
    flow = fluids.compressible.isothermal_gas(rho=2.0, fd=0.03, P1=2e5, P2=outlet, L=4.0, D=0.005)
    momentum = (flow / (np.pi / 4 * 0.005**2)) ** 2 / 2.0
    assert compressible_dp(0.03 * 4.0 / 0.005 * momentum / 2, 2e5, momentum) == pytest.approx(2e5 - outlet, rel=1e-6)


def test_a_core_s_gas_expands():
    document = case("Air", 180, 0.3, **built(STRIPS))
    plain = analytic(migrated(document, 1, {}))["coolant_dp_Pa"]
    by_friction = 2.5e5 * (1 - np.sqrt(1 - 2 * plain / 2.5e5))
    assert 1.02 * plain < by_friction < analytic(document)["coolant_dp_Pa"] < 1.05 * by_friction


@pytest.mark.parametrize(("fluid", "celsius"), [("MEG-50%", 95), ("MPG-40%", 50), ("Water", 95), (OIL, 80)])
def test_a_carried_duty_rises_with_both_flows(fluid, celsius):
    """The shipped table fits a film that turns laminar below the flows that were tested.

    Its row of least air, whose UA falls as the coolant's flow rises, is left out.
    """
    changes = {"heat.correct_properties": True, "coolant.fluid": fluid, "coolant.temperature": f"{celsius} degC"}
    loaded = hxfoam.load(CASES / "two-pass.toml", {f"{CORE}.{key}": value for key, value in changes.items()})
    (core,) = loaded.cores
    points = [
        (replace(loaded.air, mass_flow=air), replace(core.coolant, mass_flow=coolant))
        for air in (0.5, 0.8, 1.3, 3, 10)
        for coolant in np.geomspace(0.1, 15, 80)
    ]
    duties = exchanger_of(core).lumped(*stack(points)).duty.reshape(5, 80)
    assert np.diff(duties, axis=0).min() > 0
    assert np.diff(duties, axis=1).min() > 0


@pytest.mark.parametrize("flow", [0.33, 0.45, 0.6])
def test_a_carried_duty_lies_within_its_own_range(flow):
    changes = {f"{CORE}.heat.correct_properties": True, f"{CORE}.coolant.mass_flow": flow}
    warnings = hxfoam.rate(hxfoam.load(CASES / "two-pass.toml", changes))["warnings"]
    low, high = map(int, re.search(r"by ([-+]\d+)% to ([-+]\d+)%", " ".join(warnings)).groups())
    assert low < 0 < high
