"""Files that other releases wrote from our own cases. scripts/release_fixtures.py makes them."""

import re
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import AIR_CAPACITY, AIR_FLOW, COOLANT_CAPACITY, exact_duty, only_core, radiator, side_by_side_duty
from user_cases import CONSTANT_AIR, DENSITY, SPECIFIC_HEAT, law, simple_core

import hxfoam
from hxfoam.mesh.reading import NON_CONFORMAL, read_mesh
from hxfoam.mesh.stitching import stitched

FORMS = "ascii", "binary", "collated"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    for release in ("v2412", "13"):
        with tarfile.open(Path(__file__).parent / "releases" / f"{release}.tar.xz") as archive:
            archive.extractall(folder / release, filter="data")
    return folder


@pytest.fixture(params=["v2412", "13"])
def written(request, unpacked):
    return unpacked / request.param


def monitored(written, name):
    """Return the last value of one of OpenFOAM's own function objects."""
    files = written.glob(f"two-pass/foam/postProcessing/*/{name}/*/*.dat")
    return float(max(files, key=lambda file: int(file.parent.name)).read_text().split()[-1])


def openfoams_figures(written):
    duty = COOLANT_CAPACITY * (373.15 - monitored(written, "radiator.coolantOut"))
    return duty, monitored(written, "radiator.pFront") - monitored(written, "radiator.pBack")


def test_the_fixtures_hold_what_broke_earlier_readers(unpacked):
    (temperature,) = unpacked.glob("v2412/two-pass/foam/[1-9]*/coolant_radiator/T")
    assert re.search(rb"outlets\s*\{\s*\w+\s*\{.*\}\s*\}.*value", temperature.read_bytes(), re.DOTALL)
    for form in ("ascii", "binary"):
        zones = (unpacked / "v2412" / form / "constant/polyMesh/cellZones").read_bytes()
        assert 0 < zones.index(b"meta") < zones.index(b"}") - 5000


def test_a_two_pass_folder_is_measured_whichever_release_is_installed(written):
    result = hxfoam.post(written / "two-pass")
    assert (result["status"], result["run"]["openfoam"]) == ("converged", written.name)
    core = only_core(result)
    duty, drop = openfoams_figures(written)
    assert core["cfd"]["duty_W"] == pytest.approx(duty, rel=1e-4)
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(drop, rel=1e-3)
    exact = side_by_side_duty(core["analytic"]["ua_W_K"], AIR_CAPACITY, COOLANT_CAPACITY, 80, [0.5, 0.5])
    assert duty == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("form", FORMS)
def test_a_zone_is_measured_in_every_form(written, form):
    measured = only_core(hxfoam.post(written / form, zone="radiator"))["cfd"]
    duty, drop = openfoams_figures(written)
    assert measured["air_mass_flow_kg_s"] == pytest.approx(AIR_FLOW, rel=1e-5)
    assert measured["duty_W"] == pytest.approx(duty, rel=1e-4)  # so with the case's own specific heat
    assert measured["air_dp_Pa"] == pytest.approx(drop, rel=2e-3)


@pytest.mark.parametrize("form", FORMS[:2])
def test_its_mesh_serves_as_mesh_file(written, form, tmp_path):
    changes = {"mesh.file": written / form, "mesh.slip": ["walls"], "cores.radiator.zone": "radiator"}
    changes |= {"cores.radiator.air_direction": [1, 0, 0], "cores.radiator.coolant_direction": [0, 1, 0]}
    foam = hxfoam.generate(radiator(changes), tmp_path)
    coolant = read_mesh(foam / "constant/coolant_radiator/polyMesh")
    assert coolant.cells(np.arange(coolant.cell_count)).volumes.sum() == pytest.approx(0.6 * 0.7 * 0.04)


def test_a_zone_downstream_of_a_non_conformal_couple(unpacked):
    measured = only_core(hxfoam.post(unpacked / "13/coupled", zone="core"))["cfd"]
    assert measured["air_mass_flow_kg_s"] == pytest.approx(2 * 0.01 * 1.18415, rel=1e-4)
    assert measured["air_dp_Pa"] == pytest.approx(0.04 * (1e7 * 1.855e-5 * 2 + 150 * 1.18415 * 2**2 / 2), rel=0.02)


@pytest.mark.openfoam
def test_a_non_conformal_couple_is_stitched(unpacked, tmp_path):
    keys = {"air": {"temperature": "20 degC", "fluid": CONSTANT_AIR, "velocity": 2}, "duct": {"walls": "slip"}}
    keys |= {"mesh": {"file": str(unpacked / "13/coupled")}, "cores": {"core": simple_core(30, 0.02, zone="core")}}
    cfd = only_core(hxfoam.run(keys, tmp_path / "out"))["cfd"]
    assert cfd["duty_W"] == pytest.approx(exact_duty(30, 0.02 * DENSITY * SPECIFIC_HEAT, 80, 80), rel=0.005)
    assert cfd["air_dp_Pa"] == pytest.approx(law(2), rel=0.03)


def test_a_couple_whose_sides_do_not_cover_each_other_is_refused(unpacked):
    mesh = read_mesh(unpacked / "13/coupled/constant/polyMesh")
    mesh = replace(mesh, points=mesh.points.copy())
    mesh.points[mesh.corners_of(mesh.patch("before").faces)[1], 1] += 0.01
    with pytest.raises(ValueError, match="before and behind are not flat, or do not cover each other"):
        stitched(mesh, NON_CONFORMAL)
