"""CO2 is a condenser's refrigerant below 73.77 bar and a gas cooler's above. The fluid itself has no step there."""

import pytest
from features import COIL, carbon_dioxide, coil

import hxfoam


def duty(bar, air="20 degC", **keys):
    case = {"air": {"temperature": air, "velocity": 2.5}, "cores": {"c": coil(carbon_dioxide(bar), **keys)}}
    return hxfoam.rate(case)["cores"]["c"]["elements"]["duty_W"]


@pytest.mark.slow
@pytest.mark.parametrize("air", ["10 degC", "20 degC", "35 degC"])
def test_the_duty_has_no_step_of_a_percent(air):
    assert duty(73.76, air) == pytest.approx(duty(73.8, air), rel=0.01)


def test_fins_conduct_alike_on_both_sides():
    """Two solvers find that conduction, by methods that have only the fins' conductance in common."""
    below, above = (1 - duty(bar) / duty(bar, geometry=COIL | {"fins_cut": True}) for bar in (73.76, 73.8))
    assert above > 0.02
    assert below == pytest.approx(above, rel=0.1)
