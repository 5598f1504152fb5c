"""Points rated together are those rated one by one."""

import pytest
from support import CASES, CORE, RADIATOR, radiator

import hxfoam
from hxfoam.workflows.sweep.batch import rate_batches
from hxfoam.workflows.sweep.points import plan_points
from hxfoam.workflows.sweep.study import Study, figures_of

REAL = {"air.fluid": "Air", f"{CORE}.coolant.fluid": "MEG-50%"}
FLOWS = ["air.velocity=0.3,2,9", f"{CORE}.coolant.mass_flow=0.02,1,3"]
VOLUMES = ["air.volume_flow=900 SCFM,1 m3/s", "air.temperature=-10,30 degC", f"{CORE}.coolant.volume_flow=60,90 L/min"]


def batched(case, vary):
    study, points = Study(RADIATOR, case.source.document, "rate", 1, CASES), plan_points(vary, None)[1]
    return study, points, {i: answer for batch in rate_batches(study, points) for i, answer in batch.items()}


@pytest.mark.parametrize(
    ("changes", "vary"),
    [
        ({}, FLOWS),
        (REAL, VOLUMES),
        (REAL | {f"{CORE}.passes": [0.6, 0.4], f"{CORE}.tubes": "vertical"}, VOLUMES),
        (REAL | {f"{CORE}.coolant_mixed": True, f"{CORE}.heat.ua": 1500}, VOLUMES),
        ({f"{CORE}.coolant_pressure_drop.table": "two-pass-coolant-dp.csv"}, [f"{CORE}.width=0.5,0.6", *FLOWS]),
    ],
)
def test_every_figure_and_warning_is_that_of_rate(changes, vary):
    study, points, answers = batched(radiator(changes), vary)
    assert len(answers) == len(points)
    for index, answer in answers.items():
        alone = hxfoam.rate(study.load(points[index]))
        assert answer.figures == pytest.approx(figures_of(alone), rel=1e-7, abs=1e-7)
        assert answer.warnings == alone["warnings"]


def test_impossible_points_are_left_to_the_general_way():
    vary = ["air.velocity=2,3,4,5,-1,fast,400", f"{CORE}.coolant.temperature=90,300 degC"]
    assert set(batched(radiator(REAL), vary)[2]) == {0, 2, 4, 6}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "vary"),
    [
        ("louvered-radiator", ["air.temperature=10,40 degC", "cores.radiator.coolant.temperature=80,100 degC"]),
        ("condenser", ["air.temperature=25,30,35,40 degC"]),
        ("cooling-pack", ["air.temperature=20,25,30,35 degC"]),
    ],
)
def test_geometry_condensers_and_fans_are_batched_too(name, vary):
    file = CASES / f"{name}.toml"
    study = Study(file, hxfoam.load(file).source.document, "rate", 1, CASES)
    points = plan_points(vary, None)[1]
    answers = {index: answer for batch in rate_batches(study, points) for index, answer in batch.items()}
    assert len(answers) == len(points)
    alone = hxfoam.rate(study.load(points[-1]))
    assert answers[len(points) - 1].figures == pytest.approx(figures_of(alone), rel=2e-4, abs=1e-3)
