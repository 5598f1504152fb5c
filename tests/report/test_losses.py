"""The air flow that an installation costs, and losses in kelvin.

The coolant's capacity is so great that ε has a closed form.
"""

import re

import numpy as np
import pytest
from support import AIR_CAPACITY, exact_duty, plain_core, radiator, straight_fan
from user_cases import DENSITY, SPECIFIC_HEAT, VISCOSITY

import hxfoam
from hxfoam.inputs.loader import as_case
from hxfoam.mesh.frame import Frame
from hxfoam.rating.system import rate_case
from hxfoam.results.case_results import CaseResults
from hxfoam.results.losses import installation_losses
from hxfoam.results.series import upstream_cores

AREA = 0.42


def losses_of(case):
    return installation_losses(CaseResults(rate_case(as_case(case))))


def free_flow(depth):
    """Return the mass flow at which 400 − 200·Q, scaled from 1.2 kg/m³, meets Darcy–Forchheimer in this depth."""
    law = np.array([150 * DENSITY / 2 / AREA**2, 1e7 * VISCOSITY / AREA, 0]) * depth
    return DENSITY * np.roots(law - np.array([0, -200, 400]) * DENSITY / 1.2).max()


def test_a_bare_duct_loses_nothing_and_a_grille_costs_air(tmp_path):
    bare = straight_fan(tmp_path, table_density=1.2) | {"cores": {"hx": plain_core(1000, 100, 1e8)}}
    assert losses_of(radiator(bare)) == {}
    losses = losses_of(radiator(bare | {"duct.loss_coefficient": 20}))["hx"]
    assert losses.reference.mass_flow == pytest.approx(free_flow(0.03), rel=1e-4)
    free, actual = (exact_duty(1000, flow * SPECIFIC_HEAT, 1e8, 80) for flow in (free_flow(0.03), losses.actual_flow))
    assert (losses.ideal, losses.air_flow) == pytest.approx((free, actual - free), rel=2e-3)


def test_cores_in_series_share_the_free_point_of_their_fan(tmp_path):
    cores = {"front": plain_core(500, 60, 1e8), "rear": plain_core(900, 100, 1e8)}
    case = radiator(straight_fan(tmp_path, table_density=1.2) | {"cores": cores, "duct.loss_coefficient": 20})
    for losses in losses_of(case).values():
        assert losses.reference.mass_flow == pytest.approx(free_flow(0.06), rel=1e-4)


def test_a_datasheet_point_goes_before_the_fan(tmp_path):
    (tmp_path / "sheet.csv").write_text("air mass flow [kg/s],coolant mass flow [kg/s],duty [kW]\n3,2,60\n")
    core = plain_core(0, 100, 8000)
    core["heat"] = {"table": tmp_path / "sheet.csv", "air_temperature": "20 degC", "coolant_temperature": "100 degC"}
    losses = losses_of(radiator(straight_fan(tmp_path) | {"cores": {"hx": core}}))["hx"]
    assert (losses.reference.source, losses.ideal) == ("datasheet", pytest.approx(60e3, rel=2e-3))
    assert losses.air_flow == pytest.approx(losses.installed - 60e3, abs=120)


def test_with_a_fixed_duty_the_losses_are_in_kelvin(tmp_path):
    rear = plain_core(900, 100, 1e8)
    rear["coolant"] = {key: value for key, value in rear["coolant"].items() if key != "temperature"} | {"duty": "30 kW"}
    hxfoam.rate(radiator({"cores": {"front": plain_core(500, 60, 1e8), "rear": rear}}), tmp_path)
    table = (tmp_path / "report.html").read_text().split("changes in K")[1].split("</table>")[0]
    warming = exact_duty(500, AIR_CAPACITY, 1e8, 40) / AIR_CAPACITY
    ideal = 20 + 30e3 / exact_duty(900, AIR_CAPACITY, 1e8, 1)
    cells = [float(cell) for cell in re.findall(r"<td>([\d.]+)</td>", table)]
    assert cells == pytest.approx([ideal, warming, 0, 0, 0, ideal + warming], abs=0.06)


def frame(origin, axes=None, size=(0.04, 0.6, 0.6)):
    return Frame(np.array(origin, float), np.eye(3) if axes is None else np.array(axes, float), np.array(size))


@pytest.mark.parametrize(
    ("second", "air_from", "is_fed"),
    [
        (frame([0.1, 0, 0]), [[0, 0.9], [0.8, 0]], True),  # a pack, nearly all of whose air returns
        (frame([0.1, 0.4, 0]), [[0, 0], [0.3, 0]], True),  # a third of the faces overlap
        (frame([0, 1, 0]), [[0, 0], [0.7, 0]], False),  # the neighbour on a roof
        (frame([3, 0, 0]), [[0, 0], [0.1, 0]], False),  # the next cooler downwind
        (frame([1, 2, 0], [[0, 1, 0], [0, 0, 1], [1, 0, 0]]), [[0, 0], [1, 0]], True),  # behind a duct's bend
    ],
)
def test_which_core_is_upstream(second, air_from, is_fed):
    found = upstream_cores([frame([0, 0, 0]), second], np.ones(2), np.array(air_from))
    assert found.tolist() == [[False, False], [is_fed, False]]
