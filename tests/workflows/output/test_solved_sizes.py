"""Up to format 3, a zone's measured size overruled the stated one. Such a folder keeps the size it was solved with."""

from pathlib import Path

import pytest
from released.test_format_3 import unpacked
from support import only_core, read_result
from user_cases import duct, in_case, simple_core

import hxfoam
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.workflows.output.manifest import stored_format
from hxfoam.workflows.output.solved_sizes import with_solved_sizes


@pytest.mark.parametrize("result", ["kept", "deleted", "damaged"])
@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("flow-coil", "coil: its width is 600 mm in the mesh, not 660 mm; the mesh's is used."),
        ("flow-slice", "radiator: its width is 600 mm in the mesh, not 660 mm; the mesh's is used."),
        ("own-mesh", "radiator: its height is 200 mm in the mesh, not 220 mm; the mesh's is used."),
    ],
    ids=["flow-coil", "flow-slice", "own-mesh"],
)
def test_a_released_folder(tmp_path, name, warning, result):
    folder = unpacked(name, tmp_path)
    before = only_core(read_result(folder))
    if result == "deleted":
        (folder / "result.json").unlink()
    if result == "damaged":
        (folder / "result.json").write_text(
            (folder / "result.json").read_text().replace('"size_m": [', '"size_m": [0,')
        )
    now = hxfoam.post(folder)
    assert stored_format(folder) == 3
    assert only_core(now)["size_m"] == pytest.approx(before["size_m"])
    assert only_core(now)["elements"]["duty_W"] == pytest.approx(before["elements"]["duty_W"], rel=2e-5)
    assert [text for text in now["warnings"] if "in the mesh, not" in text] == [warning]


MIRROR = "symmetryPlane"
SLICE = {"top": "empty", "bottom": "empty"}


@pytest.mark.openfoam
@pytest.mark.parametrize(
    ("sides", "stated", "solved"),
    [
        ({}, {"width": 0.33}, {"width": 0.3}),
        ({"left": MIRROR}, {"width": 0.33, "height": 0.25}, {"width": 0.3, "height": 0.2}),
        ({"left": MIRROR}, {"width": 0.66, "mirrored": True}, {"width": 0.6}),
        (
            {"left": MIRROR, "top": MIRROR},
            {"width": 0.33, "height": 0.44, "mirrored": True},
            {"width": 0.3, "height": 0.4},
        ),
        (SLICE, {"width": 0.33, "height": 0.7}, {"width": 0.3, "height": 0.7}),
        (SLICE | {"left": MIRROR}, {"width": 0.66, "height": 0.7, "mirrored": True}, {"width": 0.6, "height": 0.2}),
    ],
    ids=["whole", "on a plane", "half", "half on two planes", "slice", "half of a slice"],
)
def test_a_zone_of_300_by_200_mm_without_a_result(tmp_path, sides, stated, solved):
    case = duct(tmp_path / "case", size=(0.3, 0.2), across=(2, 1), kinds=sides)
    document = in_case(case, {"radiator": simple_core(**stated)})
    core = with_solved_sizes(document, {}, CaseReader("case.toml", Path))[0]["cores"]["radiator"]
    assert {key: core[key] for key in ("width", "height") if key in core} == pytest.approx(solved)


def test_a_generated_duct_keeps_its_stated_size():
    document = {"mesh": {"cell_size": "50 mm"}, "cores": {"radiator": {"width": "660 mm"}}}
    result = {"cores": {"radiator": {"size_m": [0.04, 0.6, 0.7]}}}
    assert with_solved_sizes(document, result, CaseReader("case.toml", Path)) == (document, [])
