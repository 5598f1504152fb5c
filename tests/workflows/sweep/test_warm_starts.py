"""In a CFD sweep of a user's case, a point starts from the nearest solved one, and keeps its own boundary values."""

import json
import random

import pytest
from support import exact_duty
from tutorials import edit
from user_cases import DENSITY, SPECIFIC_HEAT, duct, in_case, law

import hxfoam
from hxfoam.inputs.document import NO_FILE
from hxfoam.inputs.user_mesh.parameters import parameter_of
from hxfoam.workflows.sweep.neighbours import Neighbours
from hxfoam.workflows.sweep.points import plan_points
from hxfoam.workflows.sweep.study import Study

SPEED = "flow.parameters.speed"
ITERATIONS = 100


def duct_with_speed(folder, across):
    case = duct(folder, velocity="$speed", iterations=ITERATIONS, across=across)
    edit(case / "0/U", "dimensions", "speed 2; dimensions")
    return case


@pytest.mark.openfoam
def test_points_start_from_their_neighbours_and_agree_with_the_closed_form(tmp_path):
    case, finer = duct_with_speed(tmp_path / "case", (3, 2)), duct_with_speed(tmp_path / "finer", (4, 2))
    points, out = tmp_path / "points.csv", tmp_path / "out"
    points.write_text(f"name,flow.case,{SPEED} [km/h]\nslow,{case},7.2\n")
    hxfoam.sweep(in_case(case), out, points=points, model="cfd")
    points.write_text(points.read_text() + f"finer,{finer},10.8\nfast,{case},9\n")

    slow, mapped, fast = hxfoam.sweep(in_case(case), out, points=points, model="cfd", jobs=1)["points"]

    assert [row["started_from"] for row in (slow, fast, mapped)] == ["", slow["folder"], fast["folder"]]
    assert fast["run.iterations"] < ITERATIONS <= slow["run.iterations"]
    for row, speed in ((fast, 2.5), (mapped, 3)):
        air = speed * 0.42 * DENSITY
        assert row["status"] == "converged"
        assert row["radiator.cfd.air_mass_flow_kg_s"] == pytest.approx(air, rel=1e-4)
        assert row["radiator.cfd.air_dp_Pa"] == pytest.approx(law(speed), rel=0.01)
        assert row["radiator.cfd.duty_W"] == pytest.approx(exact_duty(1500, air * SPECIFIC_HEAT, 2000, 80), rel=0.003)
    assert json.loads((out / fast["folder"] / "result.json").read_text())["flow"]["started_from"] == slow["folder"]

    plan = plan_points((), points)[1]
    study = Study(NO_FILE.absolute(), in_case(case), "cfd", 1, out, neighbours=Neighbours.of(plan))
    assert [point.name for point in study.solved_near(plan[0])] == [fast["folder"], mapped["folder"]]
    edit(case / "system/fvSolution", "U 0.7", "U 0.75")  # which makes the points of that case stale
    assert [point.name for point in study.solved_near(plan[0])] == [mapped["folder"]]

    with pytest.raises(hxfoam.InputError, match="no top-level entry 'sped'"):
        hxfoam.sweep(in_case(case), tmp_path / "refused", {"flow.parameters.sped": [1, 2]}, model="cfd")
    assert not (tmp_path / "refused").exists()


def test_each_point_is_solved_next_to_a_solved_one():
    rng = random.Random(24)
    for count in range(3, 30, 2):
        speeds = rng.sample(range(100), count)
        points = [{SPEED: f"{speed} km/h", "name": str(rng.random())} for speed in speeds]
        order = [speeds[index] for index in Neighbours.of(points).in_order(points)]
        assert sorted(order) == sorted(speeds) and order[0] == sorted(speeds)[count // 2]
        for done in range(1, count):
            gaps = [min(abs(speed - solved) for solved in order[:done]) for speed in order[done:]]
            assert gaps[0] == min(gaps)


def test_a_unit_applies_to_every_vector(tmp_path):
    (tmp_path / "points.csv").write_text('flow.parameters.U [km/h]\n(36 0 0)\n"[0, 72, 0]"\n')
    for vary, file in (((), tmp_path / "points.csv"), (["flow.parameters.U=(36 0 0),[0,72,0] km/h"], None)):
        written = [parameter_of(point["flow.parameters.U"]).text for point in plan_points(vary, file)[1]]
        assert written == ["(10 0 0)", "(0 20 0)"]
