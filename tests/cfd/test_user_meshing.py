"""The plan of a core's refinement and walls, and the reading of a user's scripts. None of it needs OpenFOAM."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from snappy_cases import box

from hxfoam.cfd.user_meshing.background import Background
from hxfoam.cfd.user_meshing.commands import find_commands
from hxfoam.cfd.user_meshing.refinement import plan_refinement
from hxfoam.cfd.user_meshing.surfaces import Envelope
from hxfoam.mesh.core_shape import CoreShape, area_vectors
from hxfoam.mesh.polymesh import box_mesh


def area(triangles):
    return np.linalg.norm(area_vectors(triangles), axis=1).sum()


@pytest.mark.parametrize("seed", range(12))
def test_the_level_is_the_lowest_that_puts_three_centres_into_the_depth(seed):
    random = np.random.default_rng(seed)
    planes = np.cumsum(random.uniform(0.05, 0.3, 8))
    front, depth = random.uniform(planes[1], planes[4]), random.uniform(0.01, 0.1)
    shape = CoreShape.from_corners(np.array([[front, 0.1, 0.1], [front, 0.9, 0.1], [front, 0.1, 0.9]]), depth, None)
    cells = Background(box_mesh(planes, np.linspace(0, 1, 4), np.linspace(0, 1, 3))).around(shape.frame.corners)
    level = plan_refinement(Envelope.of(shape), cells, layers=3, widest_cell=1, can_split=False).level

    def layers(level, clearance):
        fine = np.interp(np.arange(7 * 2**level + 1) / 2**level, range(8), planes)
        centres, margins = (fine[1:] + fine[:-1]) / 2, clearance * np.diff(fine)
        return np.sum((centres - margins > front) & (centres + margins < front + depth))

    assert layers(level, 0) >= 3
    assert level == 0 or layers(level - 1, 0.05) < 3


@pytest.mark.parametrize("seed", range(4))
def test_the_sides_of_a_turned_box_and_their_lips(seed):
    axes = Rotation.random(rng=seed).as_matrix()
    envelope = Envelope.of(CoreShape.from_surface(box((0.04, 0.5, 0.3), axes=axes), axes[0]))
    assert area(envelope.triangles[envelope.is_side]) == pytest.approx(0.04 * 1.6)
    lips = envelope.lips(envelope.is_side, 0.005)
    assert (area(lips), np.ptp(lips @ axes[0])) == pytest.approx((2 * 0.005 * 1.6, 0.05))


@pytest.mark.parametrize("mitre", [0, 0.04])
def test_the_sides_of_a_bent_core_are_its_top_bottom_and_ends(mitre):
    outline = np.array([[0, 0], [1 + mitre, 0], [1 - mitre, 0.05], [0.05, 0.05], [0.05, 0.8], [0, 0.8]])
    low, high = (np.column_stack([outline, np.full(6, z)]) for z in (0, 0.6))
    caps = [level[[0, i, i + 1]] for level in (low, high) for i in range(1, 5)]
    mantle = [t for i in range(6) for t in ([low[i - 1], low[i], high[i]], [low[i - 1], high[i], high[i - 1]])]
    triangles = np.array(caps + mantle)
    envelope = Envelope.of(CoreShape(triangles, CoreShape.from_surface(triangles, np.eye(3)[0]).frame, is_slab=False))
    assert envelope.depth == pytest.approx(0.05)
    assert area(envelope.triangles[envelope.is_side]) == pytest.approx(
        2 * 0.05 * 1.75 + 0.6 * (0.05 + np.hypot(0.05, 2 * mitre))
    )


ALLRUN = """#!/bin/sh
. ${WM_PROJECT_DIR:?}/bin/tools/RunFunctions    # blockMesh; createBaffles
application=$(getApplication)
./Allrun.pre
echo "Starting simpleFoam"
runParallel potentialFoam
runParallel \\
    $application
runApplication reconstructPar
"""
ALLRUN_PRE = """runApplication blockMesh -dict system/blocks && runApplication decomposePar
mpirun -np 2 snappyHexMesh -parallel -overwrite > log.snappyHexMesh
runApplication transformPoints "scale=(1e-3 1e-3 1e-3)"
"""


def test_a_script_is_followed_into_those_that_it_calls_and_ended_before_the_solver(tmp_path):
    (tmp_path / "Allrun").write_text(ALLRUN)
    (tmp_path / "Allrun.pre").write_text(ALLRUN_PRE)
    commands = find_commands(tmp_path, needs_baffles=False)
    assert commands.dictionaries("blockMesh") == ["system/blocks"]
    assert (commands.scale_after("snappyHexMesh"), commands.runs("createBaffles")) == (0.001, False)
    before, after = commands.written.split("exit 0")
    assert before.endswith("runParallel potentialFoam\n")
    assert "$application" in after
