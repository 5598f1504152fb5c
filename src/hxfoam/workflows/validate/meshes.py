"""Verification that the results do not depend on the mesh or on its decomposition."""

import math
from collections.abc import Iterator
from itertools import pairwise

from hxfoam.workflows.validate.findings import AIR_DP, DUTY, Finding, compared
from hxfoam.workflows.validate.references import AIR_CAPACITY, COOLANT_SPECIFIC_HEAT, exact_duty
from hxfoam.workflows.validate.runner import COARSE, GroupRunner, example, radiator

MESHES = (100, 2), (50, 4), (25, 8)  # cell size in mm, layers


def s_duct(runner: GroupRunner) -> Iterator[Finding]:
    """Compare the CFD with the elements model for an inclined radiator in an imported mesh."""
    label = "as shipped"
    core = runner.solved(label, example("s-duct"))
    yield from compared(label, core, DUTY, core["elements"]["duty_W"], cfd=0.015)
    yield from compared(label, core, AIR_DP, core["elements"]["air_dp_Pa"], cfd=0.04)
    yield Finding(label, "coolant's duty", "cfd", core["cfd"]["coolant_duty_W"], core["cfd"]["duty_W"], 5e-4, "W")


def convergence(runner: GroupRunner) -> Iterator[Finding]:
    """Check that the error in duty falls as the mesh is refined.

    Each mesh's tolerance is the error of the one before.
    """
    ua = 3 * AIR_CAPACITY
    exact = exact_duty(ua, AIR_CAPACITY, AIR_CAPACITY, 80)
    errors = list[float]()
    for size, layers in MESHES:
        label = f"{size} mm, {layers} layers"
        mesh = {"mesh.cell_size": f"{size} mm", "mesh.core_layers": layers}
        core = runner.solved(
            label, radiator(mesh, heat__ua=ua, coolant__mass_flow=AIR_CAPACITY / COOLANT_SPECIFIC_HEAT)
        )
        yield from compared(label, core, DUTY, exact, cfd=errors[-1] if errors else None)
        errors.append(abs(core["cfd"]["duty_W"] / exact - 1))
    for label, (coarse, fine) in zip(("coarse to medium", "medium to fine"), pairwise(errors), strict=True):
        yield Finding(label, "observed order", "cfd", math.log2(coarse / fine), None, None)


def mpi(runner: GroupRunner) -> Iterator[Finding]:
    """Compare a run on two MPI ranks with a serial run."""
    serial, parallel = (runner.solved(f"np {ranks}", radiator(COARSE), ranks) for ranks in (1, 2))
    yield from compared("2 ranks", parallel, DUTY, serial["cfd"]["duty_W"], cfd=2e-5)
    yield from compared("2 ranks", parallel, AIR_DP, serial["cfd"]["air_dp_Pa"], cfd=2e-4)
