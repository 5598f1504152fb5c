"""The mesh study: the same case on a coarser and a finer mesh."""

import contextlib
import json
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.monitors import DP_TOLERANCE_FACTOR
from hxfoam.cfd.setup import CaseSetup
from hxfoam.cfd.writing.case import write_case
from hxfoam.errors import bad_input
from hxfoam.physics.numerics import floats
from hxfoam.physics.richardson import convergence
from hxfoam.solving.flow_source import Progress, converge
from hxfoam.solving.generated_case.solver import GeneratedCase
from hxfoam.solving.solution import Solution

REFINEMENT_RATIO = 1.5  # of the cell sizes of two successive meshes


def other_meshes(setup: CaseSetup) -> list[CaseSetup]:
    """Return the setups of the coarser and the finer mesh.

    Both are planned at once, so that a mesh that is too large is refused before anything is solved.
    """
    case = setup.rating.case
    if case.user_mesh:
        raise bad_input(case.source.file, "mesh.file", "hxfoam cannot refine your mesh", "Run three meshes of your own")
    depth = setup.grid.block(case.cores[0].box)[0]
    # The core has so few cell layers that their rounded number must set the ratio in all directions.
    layers = depth.stop - depth.start
    others = [
        replace(setup, refinement=round(layers * scale) / layers) for scale in (1 / REFINEMENT_RATIO, REFINEMENT_RATIO)
    ]
    coarse, fine = ([_core_cells(s, index) for index in range(len(case.cores))] for s in others)
    if not all(coarse[index] < _core_cells(setup, index) < fine[index] for index in range(len(coarse))):
        raise bad_input(case.source.file, "mesh", "this mesh is too coarse to study", "Lower mesh.cell_size")
    return others


def _core_cells(setup: CaseSetup, index: int) -> int:
    """Return the number of cells in a core."""
    x, y, z = (part.stop - part.start for part in setup.grid.block(setup.rating.case.cores[index].box))
    return int(x * y * z)


def study_meshes(
    foam: Installation, setup: CaseSetup, solution: Solution, folder: Path, show: Callable[[Progress], None]
) -> dict[str, Any]:
    """Solve the coarser and the finer mesh, and return the record of the study with `solution` as its middle mesh.

    `folder` holds the two cases in turn. It is removed afterwards, unless a solver fails.
    """

    def solved(other: CaseSetup) -> Solution:
        shutil.rmtree(folder, ignore_errors=True)
        write_case(other, folder)
        return converge(GeneratedCase.open(foam, other, folder, show))

    coarse, fine = other_meshes(setup)
    solutions = [solved(coarse), solution, solved(fine)]
    shutil.rmtree(folder)
    cores = {
        core.name: _core_study([coarse, setup, fine], solutions, index)
        for index, core in enumerate(setup.rating.case.cores)
    }
    return {
        "cells": [one.run.cells for one in solutions],
        "converged": [not one.convergence_failures for one in solutions],
        "cores": cores,
    }


def _core_study(setups: list[CaseSetup], solutions: list[Solution], index: int) -> dict[str, Any]:
    """Extrapolate one core's duty and pressure drop by Richardson's method, over the mean cell size in the core."""
    sizes = floats([_core_cells(setup, index) for setup in setups]) ** (-1 / 3)
    tolerance = setups[0].rating.case.solver.tolerance
    results = [solution.cores[index].cfd.performance for solution in solutions]

    def extrapolated(values: list[float], noise: float) -> dict[str, Any]:
        estimate = convergence(sizes / sizes[1], floats(values), noise)
        return {
            "values": floats(values),
            "order": estimate.order,
            "extrapolated": estimate.extrapolated,
            "gci": estimate.index,
        }

    return {
        "duty_W": extrapolated([float(result.duty) for result in results], tolerance),
        "air_dp_Pa": extrapolated([float(result.air_dp) for result in results], DP_TOLERANCE_FACTOR * tolerance),
    }


def stored_mesh_study(result: Path, solution: Solution) -> dict[str, Any] | None:
    """Return the mesh study in an earlier result file, if its middle mesh is this solution."""
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        study = json.loads(result.read_bytes())["mesh_study"]
        duties = [figures["duty_W"]["values"][1] for figures in study["cores"].values()]
        if np.allclose(floats(duties), floats([core.cfd.performance.duty for core in solution.cores]), rtol=1e-4):
            return study
    return None
