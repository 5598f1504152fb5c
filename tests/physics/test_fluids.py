import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from hxfoam.errors import BadValue
from hxfoam.model.stream import check_state
from hxfoam.physics.library import library_fluid


@pytest.mark.parametrize(("name", "theirs"), [("Air", "Air"), ("water", "Water"), ("MEG-50%", "INCOMP::MEG-50%")])
def test_properties_are_coolprops(name, theirs):
    fluid, temperatures = library_fluid(name, 2e5), np.array([283.7, 330.1, 368.9])
    for key, ours in (
        ("D", fluid.density),
        ("C", fluid.specific_heat),
        ("V", fluid.viscosity),
        ("L", fluid.conductivity),
    ):
        assert ours(temperatures) == pytest.approx(PropsSI(key, "T", temperatures, "P", 2e5, theirs), rel=1e-4)
    rises = np.diff(PropsSI("H", "T", temperatures, "P", 2e5, theirs))
    assert np.diff(fluid.enthalpy(temperatures)) == pytest.approx(rises, rel=3e-4)
    assert fluid.heated(temperatures[0], rises[0]) == pytest.approx(temperatures[1], abs=0.02)


def test_glycol_goes_on_smoothly_to_135_degrees():
    glycol = library_fluid("MEG-50%", 3e5)
    assert glycol.highest == pytest.approx(408.15)
    for values in (glycol.density, glycol.specific_heat, glycol.viscosity):
        before, after = np.diff(values(np.array([372.15, 373.15, 374.15])))
        assert after == pytest.approx(before, rel=0.05)


def test_boiling_and_freezing_points():
    assert library_fluid("Water", 101325.0).highest == pytest.approx(373.12, abs=0.02)
    glycol = library_fluid("MEG-50%", 101325.0)  # handbook values for half and half by mass
    assert (glycol.lowest - 273.15, glycol.highest - 273.15) == pytest.approx((-36, 107.2), abs=1)


@pytest.mark.parametrize(
    ("name", "hint"),
    [("Watr", "Water"), ("MEG", "concentration"), ("MEG-95%", "concentration"), ("REFPROP::Water", "Water")],
)
def test_unknown_names(name, hint):
    with pytest.raises(BadValue, match=hint):
        library_fluid(name, 1e5)


@pytest.mark.parametrize(
    ("name", "bar", "volatile"),
    [
        ("DowJ", 1, "INCOMP::DowJ"),
        ("DowJ2", 1, "INCOMP::DowJ"),
        ("TVP1", 2, "INCOMP::TVP1"),
        ("HC30", 1, "INCOMP::HC30"),
        ("LiBr-40%", 1, "INCOMP::LiBr[0.4]"),
        ("Hexane", 1, "Hexane"),
        ("AEG-30%", 0.5, "Water"),
    ],
)
def test_a_liquid_ends_where_its_vapour_pressure_reaches_the_pressure(name, bar, volatile):
    fluid = library_fluid(name, bar * 1e5)
    assert PropsSI("P", "T", fluid.highest, "Q", 0, volatile) == pytest.approx(bar * 1e5, rel=1e-4)
    with pytest.raises(BadValue, match="would boil"):
        check_state(fluid, fluid.highest + 1)
