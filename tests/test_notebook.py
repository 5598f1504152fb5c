"""The notebook, run from top to bottom in a kernel that has no screen."""

import os
import re

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT, only_core, read_result

NOTEBOOK = ROOT / "notebooks/datasheet-to-maps.ipynb"


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_stored_without_outputs():
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.outputs or cell.execution_count for cell in code_cells(notebook))


@pytest.mark.openfoam
def test_it_runs_and_its_maps_add_up_to_the_duty(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    environment = {key: value for key, value in os.environ.items() if not key.endswith(("DISPLAY", "MPLBACKEND"))}
    environment["IPYTHONDIR"] = str(tmp_path / "ipython")
    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path, env=environment)
    nbformat.write(notebook, tmp_path / "executed.ipynb")

    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    printed = "".join(output.text for output in outputs if output.output_type == "stream")
    assert "Warning" not in printed
    upper_half, whole = map(float, re.search(r"passes (\S+) kW of (\S+) kW", printed).groups())
    result = read_result(tmp_path / "out-notebook/run")
    assert result["status"] == "converged"
    assert whole == pytest.approx(only_core(result)["cfd"]["duty_W"] / 1000, abs=0.1)
    assert upper_half > whole / 2  # the air is faster there
