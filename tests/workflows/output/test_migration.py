"""Folders of format 2 open with the models that they were solved with. tests/released has those of format 1."""

import json

import pytest
from support import CASES, only_core

import hxfoam
from hxfoam.workflows.output.migration import migrated


@pytest.mark.openfoam
def test_a_coil_whose_fins_conducted_nothing(tmp_path):
    case = hxfoam.load(CASES / "dry-cooler.toml", {"cores.coil.geometry.fins_cut": True, "mesh.cell_size": "100 mm"})
    solved = hxfoam.run(case, tmp_path)
    manifest = json.loads((tmp_path / "hxfoam.json").read_text())
    del manifest["case"]["cores"]["coil"]["geometry"]["fins_cut"]
    (tmp_path / "hxfoam.json").write_text(json.dumps(manifest | {"format": 2}))
    again = hxfoam.post(tmp_path)
    assert again["status"] == "converged"
    assert only_core(again)["elements"]["duty_W"] == pytest.approx(only_core(solved)["elements"]["duty_W"])


@pytest.mark.parametrize(("fluid", "is_corrected"), [("R744", False), ("co2", False), ("Air", True)])
def test_a_gas_cooler_with_strips_that_was_never_rated(fluid, is_corrected):
    geometry = {"air": {"surface": "offset_strip"}, "coolant": {"surface": "plain"}}
    document = {"cores": {"a": {"coolant": {"fluid": fluid}, "geometry": geometry}}}
    restated = migrated(document, 2, {})["cores"]["a"]["geometry"]
    assert restated["air"]["correlation"] == "manglik-bergles"
    assert restated.get("correct_properties", True) == is_corrected
    assert migrated(document, 3, {}) == document
