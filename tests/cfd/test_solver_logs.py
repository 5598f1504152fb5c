"""Residuals and continuity errors, as PyFoam's analysers read them from the logs of each release."""

import tarfile
from pathlib import Path

import numpy as np
import pytest

from hxfoam.cfd.dialects import dialect_of, release_named
from hxfoam.cfd.running.residuals import stalled_residuals
from hxfoam.cfd.running.solver_log import Equation, read_solver_log
from hxfoam.report.drawing import png
from hxfoam.report.residual_figure import residual_figure
from hxfoam.results.residual_curves import residual_curves

RELEASES = Path(__file__).with_name("releases")


def dialect(release="v1912"):
    return dialect_of(release_named(release))


def solving(field, residual, sweeps=1):
    return f"GAMG:  Solving for {field}, Initial residual = {residual}, Final residual = 1e-12, No Iterations {sweeps}"


def log_of(folder, *lines):
    (folder / "log.simpleFoam").write_text("\n".join(lines))
    return read_solver_log(folder / "log.simpleFoam", dialect())


def numbers_after(phrase, text):
    return [float(part.split(",")[0]) for part in text.split(phrase)[1:]]


@pytest.mark.parametrize("release", ["v2412", "13"])
def test_the_regions_of_a_multi_region_log_are_kept_apart(tmp_path, release):
    name = f"log.{dialect(release).heat_solver}"
    with tarfile.open(RELEASES / f"{release}.tar.xz") as archive:
        text = archive.extractfile(f"two-pass/foam/{name}").read().decode()
    (tmp_path / name).write_text(text)

    curves = residual_curves(read_solver_log(tmp_path / name, dialect(release)))

    enthalpy = numbers_after("Solving for h, Initial residual = ", text)  # each iteration solves the air first
    assert curves.residuals["h in air"].y.tolist() == enthalpy[0::2]
    assert curves.residuals["h in coolant_radiator"].y.tolist() == enthalpy[1::2]
    assert curves.residuals["p_rgh in air"].x.tolist() == list(range(1, text.count("ExecutionTime") + 1))
    assert curves.continuity["sum local in air"].y.tolist() == numbers_after("sum local = ", text)
    assert curves.continuity["|global| in air"].y.tolist() == np.abs(numbers_after("global = ", text)).tolist()


def test_a_restart_from_an_earlier_time_replaces_the_later_iterations(tmp_path):
    solved = [(1, 1.0), (2, 0.5), (3, 0.4), (4, 0.3), (3, 0.2)]
    log = log_of(tmp_path, *(f"Time = {time}\n{solving('p', residual)}" for time, residual in solved))
    line = residual_curves(log).residuals["p"]
    assert (line.x.tolist(), line.y.tolist()) == ([1, 2, 3], [1.0, 0.5, 0.2])


def test_the_times_of_a_users_case_become_iteration_numbers(tmp_path):
    log = log_of(tmp_path, *(f"Time = {100 + step / 4}s\n{solving('p', 1 / step)}" for step in (1, 2, 4, 8)))
    line = residual_curves(log.renumbered(3)).residuals["p"]
    assert (line.x.tolist(), line.y.tolist()) == ([1, 2, 3], [0.5, 0.25, 0.125])


def test_correctors_vectors_and_unfinished_lines(tmp_path):
    log = log_of(
        tmp_path,
        solving("yPsi", 1),
        "Time = 1",
        solving("rho", 0, sweeps=0),
        solving("U", "(0.1 0.3 0.2)"),
        solving("p", 0.8),
        solving("p", 0.01),
        "GAMG:  Solving for k, Initial residual = 0.1, Final resi",
        "time step continuity errors : sum local = 1, global = 1, cumulative = 1e-/*-----*\\",
    )
    curves = residual_curves(log)
    assert {label: line.y.tolist() for label, line in curves.residuals.items()} == {"U": [0.3], "p": [0.8]}
    assert not curves.continuity
    stalled = stalled_residuals(log, [Equation("", field) for field in ("U", "p", "k")])
    assert list(map(str, stalled)) == ["the residual of U went only from 0.3 to 0.3", "k was not solved"]


@pytest.mark.parametrize(("fields", "residual"), [(1, 0), (1, "nan"), (40, 0.1)])
def test_the_chart_can_be_drawn_of_any_log(tmp_path, fields, residual):
    log = log_of(tmp_path, "Time = 1", *(solving(f"field{index}", residual) for index in range(fields)))
    assert png(residual_figure, residual_curves(log)).startswith(b"\x89PNG")
