"""With the default correlations, duty is continuous and rises with either flow."""

import numpy as np
import pytest
from support import CASES, only_core

import hxfoam
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.inputs.loader import load_case
from hxfoam.physics.points import at_one_point

FINS = {"height": 8e-3, "pitch": 2.2e-3, "thickness": 1.5e-4}
LOUVERED = FINS | {"surface": "louvered", "louver_pitch": 1.1e-3, "louver_length": 6.5e-3, "louver_angle": "27 deg"}
STRIPS = FINS | {"surface": "offset_strip", "strip_length": 3.2e-3}
WAVY = FINS | {"surface": "wavy", "wavelength": 10.8e-3, "wave_height": 1.5e-3}
CHANNEL = {"surface": "channel", "height": 1.6e-3}
BANK = {"type": "tube_bank", "diameter": 4e-3, "transverse_pitch": 8e-3, "longitudinal_pitch": 7e-3, "rows": 6}
GEOMETRIES = {
    "louvered": {"air": LOUVERED, "coolant": CHANNEL},
    "strips": {"air": STRIPS, "coolant": STRIPS | {"height": 2.5e-3}},
    "wavy": {"air": WAVY, "coolant": CHANNEL | {"surface": "turbulator"}},
    "plain": {"air": FINS | {"surface": "plain"}, "coolant": CHANNEL | {"surface": "multiport", "thickness": 3e-4}},
    "in line": BANK | {"layout": "in_line"},
    "staggered": BANK | {"layout": "staggered"},
}


def core_of(kind, **changes):
    coolant = {"fluid": "MEG-50%", "temperature": "95 degC", "mass_flow": 2}
    geometry = {"wall": 3.5e-4, "conductivity": 190} | GEOMETRIES[kind]
    core = {"width": 0.6, "height": 0.5, "depth": 0.06, "coolant": coolant, "geometry": geometry}
    return {"air": {"temperature": "35 degC", "velocity": 5}, "cores": {"c": core | changes}}


def powers(values, results):
    """d ln(result) / d ln(value) between neighbours. A jump shows as a power that no smooth law has."""
    return np.diff(np.log(results)) / np.diff(np.log(values))


def lumped_duty(case):
    return at_one_point(exchanger_of(case.cores[0]).lumped, case.air, case.cores[0].coolant).duty


def duty_at(kind, key, value):
    case = load_case(core_of(kind), {key: value})
    return lumped_duty(case)


def jittered(low, high, count, seed):
    return np.geomspace(low, high, count) * np.random.default_rng(seed).uniform(1, 1.005, count)


@pytest.mark.parametrize("kind", GEOMETRIES)
@pytest.mark.parametrize(("key", "low", "high"), [("air.velocity", 0.3, 30), ("cores.c.coolant.mass_flow", 0.1, 15)])
def test_duty_rises_with_a_flow_and_never_faster_than_it(kind, key, low, high):
    flows = jittered(low, high, 70, seed=1)
    found = powers(flows, [duty_at(kind, key, flow) for flow in flows])
    assert found.min() > 0
    assert found.max() < 1.2  # only the change to turbulent flow can pass 1


@pytest.mark.parametrize("kind", ["louvered", "strips", "wavy", "plain"])
def test_duty_rises_with_depth_except_as_the_coolant_turns_laminar(kind):
    depths = jittered(0.012, 0.2, 50, seed=2)
    found = powers(depths, [duty_at(kind, "cores.c.depth", depth) for depth in depths])
    assert np.abs(found).max() < 1
    for step in np.flatnonzero(found <= 0):
        ends = [hxfoam.rate(core_of(kind, depth=depth)) for depth in depths[step : step + 2]]
        faster, slower = (only_core(end)["geometry"]["coolant"]["reynolds"] for end in ends)
        assert faster > 2300
        assert slower < 4000


@pytest.mark.parametrize("kind", ["in line", "staggered"])
def test_duty_rises_with_the_rows_of_a_bank(kind):
    cases = [load_case(core_of(kind, depth=7e-3 * rows), {"cores.c.geometry.rows": rows}) for rows in range(1, 25)]
    duties = [lumped_duty(c) for c in cases]
    assert np.all(np.diff(duties) > 0)


@pytest.mark.parametrize(
    ("kind", "heat", "friction"),
    [
        ("louvered", "chang-wang", "chang-2000"),
        ("strips", "kim-2011-air", "manglik-bergles"),
        ("wavy", "awad-muzychka", "awad-muzychka"),
        ("staggered", "zukauskas", "gaddis-gnielinski"),
    ],
)
def test_the_default_is_the_same_at_any_speed_and_depth_and_warns_outside_its_range(kind, heat, friction):
    for velocity, depth in ((0.001, 0.045), (2.2, 0.06), (15, 0.1)):
        result = hxfoam.rate(load_case(core_of(kind, depth=depth), {"air.velocity": velocity}))
        air = only_core(result)["geometry"]["air"]
        assert (air["correlation"], air["friction_correlation"]) == (heat, friction)
        assert velocity > 1 or f"{heat} is used outside its range: Re" in " ".join(result["warnings"])


def test_a_condenser_has_no_steps_where_its_flow_changes_regime():
    flows = jittered(0.06, 0.075, 30, seed=3)
    duties = []
    for flow in flows:
        case = hxfoam.load(CASES / "condenser.toml", {"cores.condenser.coolant.mass_flow": flow})
        duties.append(lumped_duty(case))
    found = powers(flows, duties)
    assert found.min() > 0
    assert np.abs(np.diff(found)).max() < 0.02


@pytest.mark.slow
def test_size_finds_what_a_scan_finds_although_duty_dips():
    depths = np.arange(380, 470, 2) / 1e4
    duties = np.array([only_core(hxfoam.rate(core_of("louvered", depth=d)))["elements"]["duty_W"] for d in depths])
    peak = np.flatnonzero(np.diff(duties) < 0)[0]
    trough = duties[peak:].min()
    for duty in ((duties[peak] + trough) / 2, duties[peak] - 1, duties[-2] - 1):
        first = depths[np.argmax(duties >= duty)]
        found = hxfoam.size(core_of("louvered"), duty, vary="depth")["size"]["size_m"]
        assert first - 2e-4 < found <= first + 1e-9
