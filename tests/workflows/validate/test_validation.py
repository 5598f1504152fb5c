import json
import math
import sys

import pytest
from support import read_result

import hxfoam
import hxfoam.cli.validate
from hxfoam.cli import main
from hxfoam.workflows.validate import run_validation, validate
from hxfoam.workflows.validate.findings import Finding
from hxfoam.workflows.validate.groups import ComparisonGroup


def command(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["hxfoam", "validate", *map(str, arguments)])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code


def group(name, *values, tolerance=0.01):
    def compare(_):
        for value in values:
            yield Finding("a case", "duty", "cfd", value, 100.0, tolerance, "W")

    return ComparisonGroup(name, "verification", name, compare, "")


@pytest.mark.openfoam
def test_cheap_groups_pass_and_information_is_no_pass(tmp_path, monkeypatch, capsys):
    only = [word for name in ("saturated", "plate-bar-scaled", "achp") for word in ("--only", name)]
    assert command(monkeypatch, "--out", tmp_path, "--json", *only) == 0
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert result == read_result(tmp_path)
    assert [group["status"] for group in result["groups"]] == ["passed", "passed", "information"]
    assert result["counts"] == {"passed": 7, "failed": 0, "information": 2, "inputs_returned": 0}
    assert "[3/3] achp" in printed.err
    page = (tmp_path / "report.html").read_text()
    assert page.index("<h2>Verification") < page.index("<h2>Validation")
    assert "Not run: radiator" in page


@pytest.mark.parametrize("value", [102.0, math.nan, None], ids=["outside", "nan", "crash"])
def test_a_failure_gives_a_nonzero_exit_and_the_rest_still_runs(tmp_path, monkeypatch, capsys, value):
    monkeypatch.setattr(run_validation, "GROUPS", (group("bad", 100.0, value), group("good", 100.5)))
    assert command(monkeypatch, "--out", tmp_path) == 1
    assert "these groups failed: bad." in capsys.readouterr().err
    bad, good = read_result(tmp_path)["groups"]
    assert (bad["status"], bad["findings"][0]["passed"], good["status"]) == ("failed", True, "passed")
    assert (bad["fault"] is not None) == (value is None)
    assert "Failed: bad." in (tmp_path / "report.html").read_text()


def test_only_its_own_folder_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(run_validation, "GROUPS", (group("good", 100.0), group("stated", 50.0, tolerance=None)))
    assert [validate(tmp_path / "out", name)["status"] for name in ("good", "stated")] == ["passed", "information"]
    assert read_result(tmp_path / "out")["not_run"] == ["good"]
    with pytest.raises(hxfoam.InputError, match="hxfoam did not write"):
        validate(tmp_path)


def test_an_unknown_group_is_refused(tmp_path):
    with pytest.raises(hxfoam.InputError, match="Write 'radiator'"):
        validate(tmp_path / "out", ["radiater"])
    assert not (tmp_path / "out").exists()


def test_inputs_that_come_back_are_no_passes(tmp_path):
    result = validate(tmp_path, "dp-table")
    assert result["counts"] == {"passed": 0, "failed": 0, "information": 0, "inputs_returned": 10}
    assert "<h2>Validation" not in (tmp_path / "report.html").read_text()
