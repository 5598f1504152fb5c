"""Measures the time that hxfoam adds to a user's own simpleFoam run, counted in iterations of that solver."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from timing import ROOT, timed

ITERATIONS = 10  # the flow need not converge for its cost to be known
HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object dictionary; }\n"
ZONE = """actions ({ name cells; type cellSet; action new; source boxToCell; box (0.99 0.4 0.4) (1.26 1.2 1.2); }
{ name radiator; type cellZoneSet; action new; source setToCellZone; set cells; });"""
OVERRIDES = [
    "fans={}",
    "cores.radiator.air_direction=[1,0,0]",
    "cores.radiator.depth=40mm",
    "cores.radiator.heat.ua=3000",
    f"solver.max_iterations={ITERATIONS}",
]
# A script that runs hxfoam and records its peak memory. The run ends as "not converged", but does all of its work.
RUN = """import contextlib, pathlib, resource, sys, hxfoam
with contextlib.suppress(hxfoam.NotConvergedError):
    hxfoam.run(hxfoam.load(sys.argv[1], sys.argv[3:]), sys.argv[2])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
pathlib.Path(sys.argv[2] + ".peak").write_text(f"{peak:.0f}")"""
TWO_SUBDOMAINS = "numberOfSubdomains 2; method simple; simpleCoeffs { n (2 1 1); delta 0.001; }"


def openfoam(case: Path, script: str) -> None:
    """Run a shell script of OpenFOAM commands in a case."""
    script = f'export WM_PROJECT_DIR="${{WM_PROJECT_DIR:-/usr/share/openfoam}}"; {script}'
    subprocess.run(["sh", "-c", script], cwd=case, check=True, stdout=subprocess.DEVNULL)


def write_tunnel(case: Path, cells_across: int) -> None:
    """Write the shipped car's wind tunnel and solver settings on a uniform mesh, with a core in place of the car."""
    shutil.copytree(ROOT / "cases/car", case)
    blocks = case / "system/blockMeshDict"
    cells = f"({round(cells_across * 7 / 1.6)} {cells_across} {cells_across})"
    blocks.write_text(blocks.read_text().replace("(35 8 8)", cells))
    (case / "system/topoSetDict").write_text(HEADER + ZONE)
    openfoam(case, "blockMesh && topoSet && cp -r 0.orig 0")


def run(case: Path, out: Path) -> tuple[float, int]:
    """Return the CPU time of the whole command in s, and the peak memory of hxfoam's own process in MB."""
    cost = timed(sys.executable, "-c", RUN, case / "car.toml", out, *OVERRIDES, cpus=2)
    return cost.cpu_seconds, int(Path(f"{out}.peak").read_text())


def in_a_users_case(folder: Path) -> None:
    """Print the command's CPU time less that of the solver's iterations, and its memory on one and on two ranks."""
    case, out = folder / "tunnel", folder / "tunnel-out"
    write_tunnel(case, 77)
    seconds, memory = run(case, out)
    runs = (out / "foam/flow/log.simpleFoam").read_text().split("Starting time loop")[1:]
    # The first iteration of each run includes the solver's start-up and the last one its output, so both are left out.
    clocks = [np.array(re.findall(r"ExecutionTime = (\S+)", log), float) for log in runs]
    steps = [np.diff(clock)[:-1] for clock in clocks]
    iteration = float(np.concatenate(steps).mean())
    added = seconds - ITERATIONS * iteration
    cells = json.loads((out / "result.json").read_text())["run"]["cells"]
    print(
        f"{cells} cells: an iteration takes {iteration:.2f} s; hxfoam adds {added:.0f} s, or "
        f"{added / iteration:.1f} iterations; its own process takes {memory} MB",
        flush=True,
    )

    shutil.rmtree(out)
    (case / "system/decomposeParDict").write_text(HEADER + TWO_SUBDOMAINS)
    openfoam(case, "decomposePar && rm -r 0 constant/polyMesh")
    print(f"decomposed for two ranks, its own process takes {run(case, out)[1]} MB")
    shutil.rmtree(case)
    shutil.rmtree(out)
