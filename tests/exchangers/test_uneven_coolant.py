"""A coolant whose shares are given, against sums of one `ht` exchanger for each tube."""

import numpy as np
import pytest
from support import AIR_CAPACITY, CASES, CORE, exact_duty, only_core, plain_core, radiator
from tube_sums import FLOW, PLAIN, UA, coolant_mixed, power_law, power_law_table, ragged, tube_by_tube

import hxfoam
from hxfoam.physics.points import at_one_point
from hxfoam.rating.system import rate_case

PLACES = (np.arange(60) + 0.5) / 60


def rated(distribution, changes=None, **keys):
    return only_core(hxfoam.rate(radiator(changes, **PLAIN | {"coolant__distribution": distribution} | keys)))


def duty(distribution, changes=None, **keys):
    return rated(distribution, changes, **keys)["elements"]["duty_W"]


@pytest.mark.parametrize(
    ("keys", "same"),
    [
        ({}, {}),
        ({"coolant__mass_flow": 0.08}, {"flow": 0.08}),
        ({"passes": [25, 20, 15], "tubes": "vertical"}, {"passes": [25, 20, 15]}),
        ({"coolant_mixed": True}, {"subtype": coolant_mixed}),
    ],
)
def test_the_sum_over_the_tubes(keys, same):
    assert duty(ragged(0), **keys) == pytest.approx(tube_by_tube(ragged(0), **same), rel=0.0005)


def test_each_tube_has_the_ua_of_its_own_flow(tmp_path):
    expected = tube_by_tube(ragged(1), ua=power_law)
    assert duty(ragged(1), heat=power_law_table(tmp_path)) == pytest.approx(expected, rel=0.0005)


def test_air_and_coolant_that_are_both_uneven():
    air = AIR_CAPACITY / 60 * (1 + 2 * PLACES) / 2
    found = duty(ragged(2), {"air.velocity": {"expression": "1 + 2*z/0.7"}})
    assert found == pytest.approx(tube_by_tube(ragged(2), air=air), rel=0.0005)


def test_blocked_tubes_in_passes_front_to_back_leave_a_smaller_core():
    keys = {"passes": 2, "pass_layout": "front_to_back"}
    smaller = only_core(hxfoam.rate(radiator(**PLAIN | keys | {"height": 0.525, "heat": {"ua": 0.75 * UA}})))
    assert duty([1, 0, 1, 1], **keys) == pytest.approx(smaller["analytic"]["duty_W"], rel=0.001)


def test_every_form_gives_the_same_shares(tmp_path):
    shares = 1 + 3 * PLACES
    by_tube = [f"{number},{share}" for number, share in enumerate(shares, 1)]
    (tmp_path / "tubes.csv").write_text("\n".join(["Tube,Flow [L/min]", *by_tube[::-1]]))
    (tmp_path / "places.csv").write_text("z [mm];share [%]\n0;25\n700;100\n")
    forms = shares.tolist(), "1 + 3*z/0.7", {"table": tmp_path / "tubes.csv"}, {"table": tmp_path / "places.csv"}
    for form in forms:
        assert rated(form)["tubes"]["shares"] == pytest.approx(shares / shares.sum())
    assert rated("1 + 3*y/0.6", tubes="vertical")["tubes"]["shares"] == pytest.approx(shares / shares.sum())
    assert rated([1, 2, 3], coolant__distribution__blocked=2)["tubes"]["shares"] == [0.25, 0, 0.75]


def test_an_expression_may_block_less_than_a_strip():
    share = 1 - 0.004 / 0.7
    expected = exact_duty(UA * share, AIR_CAPACITY * share, 4000 * FLOW, 80)
    assert duty("not 0.300 < z < 0.304") == pytest.approx(expected, rel=0.0003)


@pytest.mark.parametrize("seed", range(3))
def test_properties(seed):
    """With the shipped table and a glycol, so that UA and the properties vary."""
    keys = {"coolant__fluid": "MEG-50%", "coolant__temperature": "90 degC", "passes": 1 + seed}
    shares = np.array(ragged(seed, 12, 2))

    def elements(distribution):
        return only_core(hxfoam.rate(radiator(**keys, coolant__distribution=distribution)))["elements"]

    even = only_core(hxfoam.rate(radiator(**keys)))["elements"]["duty_W"]
    uneven = elements(shares)
    assert elements([3] * 5)["duty_W"] == pytest.approx(even, rel=1e-9)
    assert elements(1e3 * shares)["duty_W"] == pytest.approx(uneven["duty_W"], rel=1e-9)
    mirrored = shares.reshape(1 + seed, -1)[:, ::-1].ravel()
    assert elements(mirrored)["duty_W"] == pytest.approx(uneven["duty_W"], rel=1e-9)
    assert uneven["duty_W"] < even
    assert uneven["unevenness"] == pytest.approx(0, abs=1e-9)
    assert uneven["passes"][-1]["coolant_outlet_C"] == pytest.approx(uneven["coolant_outlet_C"], abs=1e-6)


def test_a_core_can_be_rated_with_its_coolant_made_even():
    rating = rate_case(radiator(**PLAIN, coolant__distribution=[1, 0, 3]))
    (core,) = rating.cores
    inflow = core.elements.face.inflow
    even = at_one_point(core.exchanger.with_uniform_coolant().resolved, rating.point.air, inflow, core.core.coolant)
    assert even.performance.duty == pytest.approx(tube_by_tube([1]), rel=0.0005)


def test_a_blocked_tube_passes_no_heat_and_has_the_temperature_of_the_air():
    """Its water would freeze, which is no reason to refuse the rest."""
    keys = {"coolant__fluid": "Water", "coolant__temperature": "80 degC", "coolant__distribution": [1, 1, 0, 1, 1]}
    face = rate_case(radiator({"air.temperature": "-10 degC"}, **PLAIN | keys)).cores[0].elements.face
    blocked = (face.inflow.z_edges[1:] > 0.281) & (face.inflow.z_edges[:-1] < 0.419)
    assert np.array_equal(face.duty.sum(axis=0) == 0, blocked)
    assert face.coolant[:, blocked] == pytest.approx(263.15)


def test_a_fed_core_behind_sees_the_cold_streak_and_has_its_own_shares():
    front = plain_core(UA, 100, 4e5, coolant_mixed=True)
    front["coolant"]["distribution"] = [0, 1]
    back = plain_core(UA, 0, 0, coolant={"fed_by": "front", "distribution": [1, 0]})
    cores = hxfoam.rate(radiator({"cores": {"front": front, "back": back}}))["cores"]
    difference = 80 - cores["front"]["elements"]["duty_W"] / 4e5
    expected = exact_duty(UA / 2, AIR_CAPACITY / 2, 4e5, difference)
    assert cores["back"]["elements"]["duty_W"] == pytest.approx(expected, rel=0.0005)


def test_a_fixed_duty_needs_a_hotter_coolant():
    inlet = rated(ragged(3), coolant__duty="30 kW")["elements"]["coolant_inlet_C"]
    assert inlet == pytest.approx(20 + 80 * 30e3 / tube_by_tube(ragged(3)), abs=0.03)


def test_tubes_beyond_the_table_are_warned_of_but_blocked_ones_are_not(tmp_path):
    def warnings(shares):
        case = radiator(**PLAIN | {"heat": power_law_table(tmp_path), "coolant__distribution": shares})
        return [text for text in hxfoam.rate(case)["warnings"] if "coolant flow" in text]

    assert warnings([1, 1, 1, 0]) == []
    assert "on 25% of the face" in warnings([1, 1, 1, 0.01])[0]


def test_what_cannot_follow_it_says_so():
    case = radiator(coolant__distribution=[1, 0, 1])
    assert any("is maldistributed" in text for text in hxfoam.export(case, "fluent")["warnings"])
    with pytest.raises(hxfoam.InputError, match="tubes are numbered"):
        hxfoam.size(case, "30 kW", vary="height")
    with pytest.raises(hxfoam.InputError, match="refrigerant is taken to divide evenly"):
        hxfoam.load(CASES / "condenser.toml", {"cores.condenser.coolant.distribution": [1, 2]})
    with pytest.raises(hxfoam.InputError, match="the geometry has 43 tubes but the distribution has 2"):
        hxfoam.load(CASES / "louvered-radiator.toml", {f"{CORE}.coolant.distribution": [1, 2]})
    assert any("tube_count is not used" in text for text in radiator(tube_count=40).warnings)


@pytest.mark.parametrize(
    ("distribution", "keys", "words"),
    [
        ([], {}, "not a list of shares"),
        ([1, -1], {}, "negative"),
        ([1, "a"], {}, "distribution.shares"),
        ([0, 0], {}, "every tube is blocked"),
        ([1, 1, 0, 0], {"passes": 2}, "every tube of pass 2"),
        ([1, 1], {"tube_count": 3}, "Make them agree"),
        ([1] * 501, {}, "over the limit"),
        (3, {}, "not a table of keys"),
        ({}, {}, "exactly one of shares, expression, table"),
        ("1 + y", {}, "along the tubes"),
        ("z - 0.1", {}, "the share is -"),
        ("sqrt(z - 0.1)", {}, "finite"),
        ("tubes.csv", {}, "table = "),
        ({"blocked": [3]}, {}, "tube_count"),
        ({"blocked": [9]}, {"tube_count": 8}, "no tube 9"),
        ({"blocked": [0]}, {"tube_count": 8}, "distribution.blocked"),
        ({"shares": [1], "sheet": "A"}, {}, "there is none"),
    ],
)
def test_bad_shares(distribution, keys, words):
    with pytest.raises(hxfoam.InputError, match=words):
        radiator(coolant__distribution=distribution, **keys)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tube,share\n1,1\n2,1\n4,1", "no share for tube 3"),
        ("tube,share\n1,1\n2,1\n3,", "line 4.*has no share"),
        ("tube,share\n0,1\n1,1\n2,1", "line 2.*Number them 1, 2, 3"),
        ("tube,share\n1,1\n2,1\n2,3", "another share too"),
        ("tube,share\n1,1\n2,-1\n3,1", "line 3.*negative"),
        ("y [mm],share\n0,1\n600,2", "nor of z"),
        ("z [m],share\n0,1\n700,2", "Check the unit"),
    ],
)
def test_bad_tables(tmp_path, text, words):
    (tmp_path / "tubes.csv").write_text(text)
    with pytest.raises(hxfoam.InputError, match=words):
        radiator(coolant__distribution={"table": tmp_path / "tubes.csv"})
