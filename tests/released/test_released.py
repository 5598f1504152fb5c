"""What release 5a579da promised still holds. surface.json and format-1.tar.xz were written by that release."""

import json
import tarfile
from pathlib import Path

import pytest
from released import surface
from support import CASES, read_map, read_result

import hxfoam

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface.json").read_text())
# Wrong results that have been corrected since.
CORRECTED_KEYS = {"cores.*.table.air_inlet_C:str", "cores.*.table.coolant_inlet_C:str"}
# The air through the pack's front cores was up to 8 % low. tests/cfd/test_installed_cores.py holds it to the CFD.
CORRECTED_FIGURES = {"cooling-pack"}


def test_names():
    assert set(RELEASED["names"]) <= set(hxfoam.__all__)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_function_only_gains_optional_parameters(name):
    before, now = RELEASED["signatures"][name], surface.signatures()[name]
    positional = [parameter for parameter in before if parameter[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert all(parameter in now for parameter in before)
    assert all("_empty" not in parameter[2] for parameter in now if parameter not in before)


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_flags(name):
    before, now = RELEASED["flags"][name], surface.flags()[name]
    assert set(before) <= set(now)
    assert before.count("*") == now.count("*")


@pytest.mark.parametrize(
    ("case", "section"), [(case, section) for case, sections in RELEASED["case_keys"].items() for section in sections]
)
def test_case_keys(case, section):
    def is_known(key):
        try:
            hxfoam.load(CASES / f"{case}.toml", {f"{section}.{key}".lstrip("."): 1})
        except hxfoam.InputError as error:
            return not any(p.cause == "there is no such key" and p.place.endswith(key) for p in error.problems)
        return True

    assert not is_known("nonsense")
    assert all(map(is_known, RELEASED["case_keys"][case][section]))


@pytest.mark.openfoam
def test_result_keys(tmp_path):
    for name, result in surface.results(tmp_path).items():
        now = set(surface.key_paths(result))
        now |= {f"{path.rpartition(':')[0]}:any" for path in now}
        assert set(RELEASED["result_keys"][name]) - CORRECTED_KEYS - now == set(), name


@pytest.mark.parametrize("name", [name for name in RELEASED["figures"] if name not in CORRECTED_FIGURES])
def test_figures_of_the_shipped_cases(name):
    assert surface.figures(name) == pytest.approx(RELEASED["figures"][name], rel=5e-4)


@pytest.mark.parametrize("name", ["two-pass", "condenser", "inclined", "switched-correlation", "choked-gas"])
def test_a_format_1_folder_opens_whole(tmp_path, name):
    with tarfile.open(HERE / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    before = read_result(tmp_path / name)
    (core,) = before["cores"]
    map_before = read_map(tmp_path / name, core)
    now = hxfoam.post(tmp_path / name)
    assert (now["status"], now["run"]) == ("converged", before["run"])
    assert set(surface.key_paths(before)) <= set(surface.key_paths(now))
    for key in ("duty_W", "air_dp_Pa", "air_outlet_C", "coolant_outlet_C"):
        assert now["cores"][core]["cfd"][key] == pytest.approx(before["cores"][core]["cfd"][key], rel=2e-5)
    assert read_map(tmp_path / name, core)["duty_W"] == pytest.approx(map_before["duty_W"])
    assert (tmp_path / name / "report.html").is_file()
