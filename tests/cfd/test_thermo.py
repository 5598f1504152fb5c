"""The tables of properties that openfoam.org is given, against CoolProp."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import radiator

from hxfoam.cfd.thermo import fit_thermo


@pytest.mark.parametrize("hottest", [330.0, 500.0])
def test_a_table_of_air_is_coolprops(hottest):
    fluid = radiator({"air.fluid": "Air"}).air.fluid
    table = fit_thermo(fluid, (290.0, hottest), (290.0, hottest), solves_flow=True).tabulated()
    temperatures = np.random.default_rng(13).uniform(291, hottest, 50)

    def tabulated(values, at=temperatures):
        return np.interp(at, table.temperatures, values)

    def coolprop(name, at=temperatures):
        return PropsSI(name, "T", at, "P", 101325, "Air")

    assert tabulated(table.density) == pytest.approx(coolprop("D"), rel=2e-3)
    assert tabulated(table.viscosity) == pytest.approx(coolprop("V"), rel=1e-3)
    rise = tabulated(table.enthalpy) - tabulated(table.enthalpy, 290.0)
    assert rise == pytest.approx(coolprop("H") - coolprop("H", 290.0), rel=2e-4)
    assert np.all(np.diff(table.enthalpy) > 0)  # beyond the fit too, or no temperature could be found from it
