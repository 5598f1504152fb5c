"""The real solver with maldistributed coolant, on meshes that do not follow the tubes."""

import numpy as np
import pytest
from meshes import own_case, write_duct
from support import AIR_CAPACITY, CORE, SMALL, only_core, radiator, read_map
from tube_sums import PLAIN, power_law, power_law_table, ragged, tube_by_tube
from user_cases import duct, give_flow, in_case, simple_core

import hxfoam

pytestmark = pytest.mark.openfoam


@pytest.mark.pictures
def test_sixty_tubes_in_two_passes_on_twelve_rows(tmp_path):
    """The first row is blocked altogether, and others in part."""
    shares = [0] * 5 + ragged(0)[5:]
    keys = PLAIN | {"heat": power_law_table(tmp_path), "passes": [35, 25], "coolant__distribution": shares}
    result = hxfoam.run(radiator(SMALL, **keys), tmp_path / "out")
    core = only_core(result)
    assert core["cfd"]["duty_W"] == pytest.approx(tube_by_tube(shares, [35, 25], power_law), rel=0.001)
    assert core["analytic"]["duty_W"] > 1.1 * core["cfd"]["duty_W"]
    assert all(check["passed"] for check in core["checks"])
    face = read_map(tmp_path / "out")
    assert len(np.unique(face["z_m"])) == 12
    assert face["air_outlet_C"][face["z_m"] < 0.05] == pytest.approx(20, abs=0.05)
    assert "flow in each tube" in (tmp_path / "out/report.html").read_text()


def test_tetrahedra_keep_the_coolant_out_of_blocked_tubes(tmp_path):
    """The two lowest of five tubes are blocked, and the cells follow no tube."""
    fractions = [0, 0, 1, 2, 3]
    changes = own_case(write_duct(tmp_path / "m.msh", tets=True)) | {f"{CORE}.coolant.distribution": fractions}
    cfd = only_core(hxfoam.run(radiator(changes), tmp_path / "out"))["cfd"]
    air_capacity = 2 * 0.06 * 1.18415 * 1003.62
    assert cfd["duty_W"] == pytest.approx(tube_by_tube(fractions, ua=260, air=air_capacity, flow=0.1), rel=0.01)
    face = read_map(tmp_path / "out")
    assert face["air_outlet_C"][face["z_m"] < 0.04] == pytest.approx(20, abs=0.5)


def test_a_mirrored_half_of_a_users_case_carries_the_tubes_of_both_halves(tmp_path):
    """The air is fastest in the middle of the core, and the coolant is not symmetric."""
    half = duct(tmp_path / "half", size=(0.6, 0.35), across=(8, 3), kinds={"bottom": "symmetryPlane"})
    speeds = np.array([3.0, 2.0, 1.0])
    give_flow(half, lambda centres, areas, patch: areas[:, 0] * speeds[np.digitize(centres[:, 2], [0.1, 0.25])])
    shares = [0, 0, 0.2, 0.2, 1, 2, 2, 0, 1, 1, 0.5, 0.3]
    core = simple_core(1200, 0.4, mirrored=True)
    core["coolant"]["distribution"] = shares
    case = in_case(half, {"radiator": core}, solve=False)
    expected = tube_by_tube(shares, air=AIR_CAPACITY / 24 * np.repeat([*speeds[::-1], *speeds], 2))
    assert only_core(hxfoam.run(case, tmp_path / "out"))["cfd"]["duty_W"] == pytest.approx(expected, rel=0.003)
    measured = only_core(hxfoam.post(half, zone="radiator", case=case))
    assert measured["elements"]["duty_W"] == pytest.approx(expected, rel=0.001)
    assert measured["tubes"]["shares"] == pytest.approx(np.array(shares) / sum(shares))
