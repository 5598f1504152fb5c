"""When the solver stops, and whether that counts as converged."""

import subprocess

import pytest
from support import SMALL, default_dialect, radiator
from tutorials import edit

import hxfoam

pytestmark = pytest.mark.openfoam

SOLVER_LOG = f"log.{default_dialect().heat_solver}"


@pytest.mark.parametrize(
    ("regions", "stalled"),
    [(["air", "coolant_radiator"], "the residual of p_rgh in air"), (["coolant_radiator"], "h in coolant_radiator")],
)
def test_a_solver_that_does_nothing_has_not_converged_even_from_the_rated_start(tmp_path, regions, stalled):
    case = radiator(SMALL | {"solver.start": "rated"})
    foam = hxfoam.generate(case, tmp_path)
    for region in regions:
        edit(foam / "system" / region / "fvSolution", r"tolerance +1e-\d+;", "tolerance 1e30;")
    with pytest.raises(hxfoam.NotConvergedError) as raised:
        hxfoam.run(case, tmp_path)
    assert any(stalled in warning for warning in raised.value.result["warnings"])


@pytest.mark.parametrize("changes", [{"coolant__temperature": "20 degC"}, {"heat__ua": 0}])
def test_a_core_that_passes_no_heat_converges(tmp_path, changes):
    assert hxfoam.run(radiator(SMALL | {"solver.start": "rated"}, **changes), tmp_path)["status"] == "converged"


def test_allrun_twice_is_still_converged_and_a_missing_log_is_said(tmp_path):
    foam = hxfoam.generate(radiator(SMALL), tmp_path)
    for _ in range(2):
        subprocess.run([foam / "Allrun"], check=True)
    assert hxfoam.post(tmp_path)["status"] == "converged"
    assert 'alt="Residuals"' in (tmp_path / "report.html").read_text()
    (foam / SOLVER_LOG).unlink()
    assert any("log is missing" in warning for warning in hxfoam.post(tmp_path)["warnings"])
    assert 'alt="Residuals"' not in (tmp_path / "report.html").read_text()


def test_a_prime_limit_on_iterations_writes_checkpoints_and_the_end_only(tmp_path):
    foam = hxfoam.generate(radiator({"mesh.cell_size": "200 mm", "solver.max_iterations": 211}), tmp_path)
    edit(foam / "system/controlDict", r"purgeWrite +2;", "purgeWrite 0;")
    edit(foam / "system/controlDict", r"nIterStartUp +\d+;", "nIterStartUp 999;")  # never settled, on openfoam.com
    edit(foam / "Allrun", r"n <= 10", "1")  # nor on openfoam.org
    assert subprocess.run([foam / "Allrun"]).returncode == 4
    assert sorted(int(folder.name) for folder in foam.glob("[1-9]*")) == [100, 200, 211]


def test_a_path_with_spaces_needs_no_proc(tmp_path):
    foam = hxfoam.generate(radiator(SMALL), tmp_path / "a b")
    subprocess.run([foam / "Allrun"], check=True)
    hxfoam.run(radiator(SMALL), tmp_path / "c d")
    for log in tmp_path.glob(f"*/foam/{SOLVER_LOG}"):
        (case,) = (line.split()[-1] for line in log.read_text().splitlines() if line.startswith("Case "))
        assert not case.startswith("/proc")
        assert not (tmp_path / case).parent.exists()  # the link is gone again
