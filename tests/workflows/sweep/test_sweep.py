"""Sweeps on this machine."""

import csv
import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from support import AIR_CAPACITY, CASES, COMMAND, CORE, RADIATOR, SMALL, command, exact_duty, flags

import hxfoam
from hxfoam.workflows.new import copy_example

FLOW = f"{CORE}.coolant.mass_flow"


def read_rows(folder):
    with (folder / "sweep.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def values(record, key):
    return np.array([row[f"radiator.elements.{key}"] for row in record["points"]])


def test_a_grid_meets_the_closed_form_and_outlives_a_bad_point(tmp_path):
    name = "=<script>1</script>"
    vary = "--vary", f"{FLOW}=0.5:2:4,-1", "--vary", "air.temperature=0,20 degC", "--vary", f"name={name}"
    done = command("sweep", RADIATOR, *vary, "--set", f"{CORE}.heat.ua=1500", "--out", tmp_path, "--json")
    assert (done.returncode, json.loads(done.stdout)["counts"]) == (2, {"rated": 8, "failed": 2})
    rows = read_rows(tmp_path)
    for row in rows[:8]:
        exact = exact_duty(1500, AIR_CAPACITY, 4000 * float(row[FLOW]), 100 - float(row["air.temperature"][:-4]))
        assert float(row["radiator.analytic.duty_W"]) == pytest.approx(exact, rel=1e-6)
        assert float(row["radiator.elements.duty_W"]) == pytest.approx(exact, rel=1e-3)
    assert "not above zero" in rows[-1]["error"] and rows[-1]["radiator.elements.duty_W"] == ""
    assert rows[0]["name"] == f"'{name}" and not any(".cfd." in key for key in rows[0])
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page and "&lt;script" in page and page.count("data:image/png") == 3


def test_the_q_table_is_regenerated(tmp_path):
    record = hxfoam.sweep(RADIATOR, tmp_path, points=CASES / "radiator-sweep-q-table.csv")
    table = np.loadtxt(CASES / "radiator-q.csv", delimiter=",", skiprows=1)[:, 1:]
    assert values(record, "duty_W") == pytest.approx(table.ravel(), rel=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "key", "sign"),
    [
        ({f"{CORE}.coolant.duty": "45 kW"}, "coolant_inlet_C", -1),
        ({"target.duty": "45 kW", "target.vary": "air_temperature"}, "air_inlet_C", 1),
        ({"target.duty": "45 kW", "target.vary": "air_flow"}, "air_mass_flow_kg_s", -1),
    ],
)
def test_more_coolant_makes_a_duty_easier(tmp_path, changes, key, sign):
    record = hxfoam.sweep(RADIATOR, tmp_path, points=CASES / "radiator-sweep-coolant-flow.csv", overrides=changes)
    assert values(record, "duty_W") == pytest.approx(45e3, rel=1e-4)
    assert np.all(sign * np.diff(values(record, key)) > 0)


@pytest.mark.slow
def test_profiles_are_resumed_until_an_input_changes(tmp_path):
    case, out = copy_example("radiator", tmp_path), tmp_path / "out"

    def again(**options):
        record = hxfoam.sweep(case, out, points=tmp_path / "radiator-sweep-profiles.csv", **options)
        return record, {path: path.stat().st_mtime_ns for path in (out / "points").iterdir()}

    first, written = again()
    step = 1 - 10 / (2 * 293.15)
    assert values(first, "uniformity.inlet_temperature")[4:] == pytest.approx(step)
    assert again() == (first, written)
    (tmp_path / "radiator-dp.csv").write_text("velocity [m/s],pressure drop [Pa]\n1,10\n2,40\n3,90\n")
    assert values(again()[0], "air_dp_Pa") == pytest.approx(40)
    changed = hxfoam.sweep(case, out, {"name": ["constant"]}, overrides={"air.velocity": 3})
    assert values(changed, "air_dp_Pa") == pytest.approx(90)


@pytest.mark.parametrize(
    ("vary", "options", "cause"),
    [
        (["air.velocty=1,2"], {}, "'velocity'"),
        (["air.velocity=1,2", "air.mass_flow=1,2"], {}, "replaces this one"),
        (["air.velocity=1,2"], {"model": "cdf"}, "--model"),
        (["air.velocity=1,2"], {"jobs": 0}, "--jobs"),
        (["air.velocity=1,2"], {"wait": False}, "need Slurm"),
        (["air.velocity=1,2"], {"executor": "slurm", "time": "soon"}, "--time"),
        (["air.velocity=1,2"], {}, "a sweep did not write"),
    ],
)
def test_refusals_write_nothing(tmp_path, vary, options, cause):
    (tmp_path / "sweep.csv").write_text("mine")
    with pytest.raises(hxfoam.InputError, match=cause):
        hxfoam.sweep(RADIATOR, tmp_path, vary, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def at_work_in(folder):
    return [p for p in Path("/proc").glob("[0-9]*/cwd") if p.exists() and p.resolve().is_relative_to(folder)]


@pytest.mark.openfoam
def test_cfd_in_parallel_is_interrupted_and_resumed(tmp_path):
    settings = flags(SMALL | {f"{CORE}.heat.ua": 1500})
    arguments = ["sweep", RADIATOR, "--vary", f"{FLOW}=1,2", "--model=cfd", "--jobs=2", "--out", tmp_path, *settings]
    with subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path) as process:
        while process.poll() is None and not any(tmp_path.glob("points/*/foam/log.*Foam")):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130 and not at_work_in(tmp_path)
    done = command(*arguments)
    assert done.returncode == 0, done.stderr
    for row in read_rows(tmp_path):
        exact = exact_duty(1500, AIR_CAPACITY, 4000 * float(row[FLOW]), 80)
        assert (row["status"], float(row["radiator.cfd.duty_W"])) == ("converged", pytest.approx(exact, rel=5e-3))
        assert (tmp_path / row["folder"] / "report.html").is_file()
    assert (tmp_path / "report.html").read_text().count("data:image/png") == 3
