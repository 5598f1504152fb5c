"""The chart of residuals in the report of a run in a user's case."""

import re

import pytest
from user_cases import duct, in_case

import hxfoam

pytestmark = pytest.mark.openfoam


@pytest.mark.parametrize("solver", ["simpleFoam", "rhoSimpleFoam"])
def test_it_covers_all_intervals_and_post_needs_no_log(tmp_path, monkeypatch, solver):
    drawn = []
    monkeypatch.setattr("hxfoam.report.page.png", lambda draw, *arguments: drawn.append((draw, arguments)) or b"")

    def residual_charts():
        charts = [arguments[0] for draw, arguments in drawn if draw.__name__ == "residual_figure"]
        drawn.clear()
        return charts

    out = tmp_path / "out"
    result = hxfoam.run(in_case(duct(tmp_path / "case", solver)), out)
    log = out / f"foam/flow/log.{result['flow']['solver']}"
    assert log.read_text().count("Create time") > 1
    iterations = result["run"]["iterations"]
    logged = [float(value) for value in re.findall(r"sum local = (\S+),", log.read_text())]
    (after_run,) = residual_charts()
    hxfoam.post(out)
    (after_post,) = residual_charts()
    for curves in (after_run, after_post):
        assert curves.residuals["p"].x.tolist() == list(range(1, iterations + 1))
        assert curves.continuity["sum local"].y.tolist() == logged[-iterations:]

    log.unlink()
    assert hxfoam.post(out)["status"] == result["status"]
    assert not residual_charts()
