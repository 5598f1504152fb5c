"""Tube-bank correlations against values worked out separately, against `ht` and `fluids`, and against each other."""

import fluids
import ht
import numpy as np
import pytest
from pytest import approx

from hxfoam.surfaces import bank_friction, bank_heat
from hxfoam.surfaces.bank import Bank
from hxfoam.surfaces.round_tubes import tube_friction, tube_nusselt

DROP = {correlation.name: correlation for correlation in bank_friction.CORRELATIONS}
HEAT = {correlation.name: correlation for correlation in bank_heat.CORRELATIONS}
SQUARE = Bank(1e-3, 2e-3, 2e-3, 10, False)
STAGGERED = Bank(1e-3, 2e-3, 2e-3, 10, True)
TRIANGLE = Bank(1e-3, 2e-3, 1.732e-3, 10, True)
LONG = Bank(1e-3, 2e-3, 2.828e-3, 10, True)
FLAT = Bank(1.0, 3.0, 0.8, 5, True)  # c = 1.7
RE = np.geomspace(1e-3, 1e6, 4001)


def at(correlation, re, bank, prandtl=0.7):
    return correlation.formula(np.array([float(re)]), bank, prandtl)[0]


def assert_smooth(values):
    assert np.all(np.isfinite(values) & (values > 0))
    assert np.abs(np.diff(np.log(values))).max() < 0.03


def test_free_flow_ratio():
    assert [bank.free_flow_ratio for bank in (SQUARE, TRIANGLE, FLAT)] == approx([0.5, 0.5, 1.4 / 3])
    assert Bank(1.0, 3.0, 0.8, 1, True).free_flow_ratio == approx(2 / 3)


@pytest.mark.parametrize(
    ("name", "bank", "re", "expected"),
    [
        ("gaddis-gnielinski", SQUARE, 1000, 10 * (0.03189 + 0.5560 * 0.5012 * 0.6321)),
        ("gaddis-gnielinski", STAGGERED, 1000, 10 * (0.03189 + 3.532 * 0.1778 * 0.6988)),
        ("gaddis-gnielinski", FLAT, 1000, 4 * (0.04876 + (2.659 * 0.1778 + 0.00544) * 0.6988)),
        ("jakob", SQUARE, 1e4, 40 * 0.204 * 0.2512),
        ("jakob", STAGGERED, 1e4, 40 * 0.368 * 0.2291),
        ("jakob", Bank(1.0, 1.5, 2.0, 10, False), 1e4, 40 * (0.044 + 0.16 * 1.993) * 0.2512),
        ("gunter-shaw", SQUARE, 10, 2 * 2.199 * 4.886 * 1.332),
        ("gunter-shaw", SQUARE, 1000, 2 * 0.2874 * 4.886 * 1.332),
        ("gunter-shaw", TRIANGLE, 1000, 2 * 0.2951 * 5.078 * 1.238 * 0.9173),
        ("kroulikova-2x2", TRIANGLE, 400, 6.322),
        ("kroulikova-2x3", LONG, 400, 5.168),
    ],
)
def test_euler_number_worked_out(name, bank, re, expected):
    assert at(DROP[name], re, bank) == approx(expected, rel=2e-3)


@pytest.mark.parametrize("re", [200, 400, 800])
def test_kroulikovas_power_laws_match_her_other_fit_without_its_fading_factor(re):
    assert at(DROP["kroulikova-2x2"], re, TRIANGLE) == approx(10 * (42.62 / re + 2.31 / re**0.25), rel=0.03)
    assert at(DROP["kroulikova-2x3"], re, LONG) == approx(10 * (70.67 / re + 1.48 / re**0.25), rel=0.03)


@pytest.mark.parametrize(
    ("bank", "re", "per_row"),
    [
        (Bank(1.0, 1.5, 1.5, 10, False), 300, 0.263 + 86.7 / 300),
        (Bank(1.0, 1.25, 1.25, 10, False), 1e4, 0.267 + 0.249 - 0.0927 + 0.01),
        (Bank(1.0, 1.5, 1.299, 10, True), 1e4, 0.203 + 0.248 - 0.0758 + 0.0104),
        (TRIANGLE, 2000, 0.343 + 0.1515 - 0.0179 + 0.0011),
    ],
)
def test_zukauskas_drop_matches_the_handbook_series(bank, re, per_row):
    assert at(DROP["zukauskas"], re, bank) == approx(10 * per_row, rel=0.08)


def test_zukauskas_drop_of_an_unequal_bank_matches_ht():
    expected = ht.dP_Zukauskas(1e4, 7, ST=0.0313, SL=0.0343, D=0.0164, rho=2, Vmax=1)
    assert at(DROP["zukauskas"], 1e4, Bank(0.0164, 0.0313, 0.0343, 7, True)) == approx(expected, rel=0.05)


@pytest.mark.parametrize("re", [30, 1e3, 1e5])
@pytest.mark.parametrize("bank", [SQUARE, TRIANGLE, FLAT])
def test_gnielinski_matches_ht(bank, re):
    streamed = re * bank.free_flow_ratio * np.pi / 2  # `ht` takes the face velocity and the streamed length
    expected = ht.Nu_HEDH_tube_bank(streamed, 0.7, 1.0, bank.rows, bank.b, bank.a) * 2 / np.pi
    assert at(HEAT["gnielinski"], re, bank) == approx(expected)


@pytest.mark.parametrize(
    ("bank", "re"), [(SQUARE, 30), (SQUARE, 1e4), (SQUARE, 5e5), *((TRIANGLE, re) for re in (30, 707, 1e4, 5e5))]
)
def test_zukauskas_heat_matches_ht(bank, re):
    assert at(HEAT["zukauskas"], re, bank) == approx(ht.Nu_Zukauskas_Bejan(re, 0.7, 10, bank.b, bank.a), rel=0.01)


def test_nusselt_number_worked_out():
    assert at(HEAT["zukauskas"], 400, SQUARE, 1) == approx(0.97 * 0.52 * 20)  # `ht` has the exponent as 0.05 here
    assert at(HEAT["grimison"], 1e4, SQUARE, 1) == approx(1.13 * 0.229 * 337.3, rel=1e-3)
    assert at(HEAT["grimison"], 1e4, Bank(1.0, 2, 1.5, 4, True), 1) == approx(1.13 * 0.89 * 0.452 * 187.1, rel=1e-3)


@pytest.mark.parametrize("bank", [SQUARE, TRIANGLE, Bank(1.0, 1.5, 1.5, 10, False), Bank(1.0, 1.5, 1.3, 10, True)])
def test_neighbours_agree(bank):
    for family, spread in ((DROP, 1.7), (HEAT, 1.3)):
        values = [at(each, 5e3, bank) for name, each in family.items() if "kroulikova" not in name]
        assert max(values) < spread * min(values)


@pytest.mark.parametrize("bank", [SQUARE, TRIANGLE, FLAT, Bank(1.0, 1.1, 1.0, 1, False), Bank(1.0, 8, 0.6, 40, True)])
def test_smooth_and_rising_with_flow(bank):
    for correlation in DROP.values():
        euler = correlation.formula(RE, bank, 0.7)
        assert_smooth(euler)
        assert np.all(np.diff(euler * RE**2) > 0), correlation.name
    for correlation in HEAT.values():
        for prandtl in (0.5, 0.7, 100):
            nusselt = correlation.formula(RE, bank, prandtl)
            assert_smooth(nusselt)
            assert np.all(np.diff(nusselt) > 0), correlation.name


def test_a_bundles_fit_applies_to_that_bundle_only():
    banks = (TRIANGLE, LONG, SQUARE)
    assert [DROP["kroulikova-2x2"].applies(bank) for bank in banks] == [True, False, False]
    assert [DROP["kroulikova-2x3"].applies(bank) for bank in banks] == [False, True, False]


def test_violations():
    assert DROP["gaddis-gnielinski"].violations(FLAT, np.array([300.0])) == []
    assert DROP["gaddis-gnielinski"].violations(Bank(1.0, 4, 2, 3, False), np.array([0.5])) == [
        "Re is 0.5, outside 2e+03 to 3e+05",
        "transverse pitch / diameter is 4, outside 1.25 to 3",
        "the number of rows is 3, below 5",
    ]
    assert HEAT["gnielinski"].violations(STAGGERED, np.array([5.0])) == ["Re is 5, outside 7.73 to 7.73e+05"]


def test_tube_nusselt():
    assert tube_nusselt(1e-3, 7, 400) == approx(3.66, rel=1e-3)
    for re in (50, 500, 2000):
        assert tube_nusselt(re, 7, 100) == approx(ht.laminar_entry_Baehr_Stephan(re, 7, 100, 1), rel=0.05)
    assert tube_nusselt(5e4, 7, 1e6) == approx(ht.turbulent_Gnielinski(5e4, 7, fluids.friction_factor(5e4)), rel=0.01)


def test_tube_friction():
    assert tube_friction(1, 1e4) == approx(16, rel=1e-4)
    assert 4 * 400 * tube_friction(1000, 400) == approx(64 / 1000 * 400 + 1.25, rel=2e-3)  # Hagenbach's excess
    assert 4 * tube_friction(5e4, 400) == approx(fluids.friction_factor(5e4), rel=0.015)


@pytest.mark.parametrize("length", [2, 30, 400])
def test_tube_is_smooth_through_transition(length):
    nusselt, friction = tube_nusselt(RE, 7, length), tube_friction(RE, length)
    assert np.all(np.diff(nusselt) > 0) and np.all(np.diff(friction * RE**2) > 0)
    assert np.abs(np.diff(np.log(nusselt))).max() < 0.05
    assert_smooth(friction)
