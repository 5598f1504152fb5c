"""Puts a small core into every steady, single-region tutorial of the sourced OpenFOAM, and runs a few iterations.

    python scripts/run_tutorials.py WORK_FOLDER [NAME ...]

Each tutorial is meshed by its own Allrun, which is stopped where it would start the solver. One that runs in
parallel gets two ranks. Meshed cases stay in WORK_FOLDER and are used again.
The exit status is 1 if hxfoam failed on any tutorial, or changed it.
"""

import argparse
import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import Installation, find_openfoam
from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.user_setup import MODULES, SOLVERS, solver_name
from hxfoam.cfd.user_case.working_copy import append
from hxfoam.errors import InputError
from hxfoam.inputs.loader import load_case
from hxfoam.mesh.subdomains import FLOW_FIELDS, stored_states
from hxfoam.workflows.user_case.zone_checks import is_one_layer

RAN, REFUSED, FAILED = "ran", "refused", "FAILED"
SLOW_MESH, NO_MESH, SLOW_RUN = "meshing took too long", "its Allrun gave no case to solve", "solving took too long"
MESHING_FAILURE = re.compile(
    r"FOAM FATAL|symbol lookup error|: (command )?not found$", re.MULTILINE
)  # in a log of meshing
NO_COMPILING = "OpenFOAM does not compile its code for root"
ITERATIONS = 6  # of the solver, in each tutorial
PLACES = 12  # the number of random positions that are tried for the core
# Stands in for the solver. It records the case in which it was started, and waits to be stopped.
STAND_IN = '#!/bin/sh\ncase "$*" in *-postProcess*|*-help*) exit 0;; esac\npwd > "$STARTED"\nsleep 600\n'
CASE_FILE = """\
[air]
temperature = "20 degC"
[flow]
case = {case}
[solver]
max_iterations = {iterations}
[cores.core]
box = {box}
air_direction = {along}
coolant_direction = {across}
coolant = {{ fluid = "Water", temperature = "40 degC", mass_flow = {coolant} }}
pressure_drop = {{ G = {viscous}, H = {inertial} }}
heat = {{ ua = {ua} }}
"""


def steady_tutorials(root: Path) -> Iterator[Path]:
    for control in sorted(root.glob("**/system/controlDict")):
        case = control.parents[1]
        name = solver_name(Dictionaries(case))
        schemes = case / "system/fvSchemes"
        if name in SOLVERS or (name in MODULES and schemes.is_file() and "steadyState" in schemes.read_text()):
            yield case


def run_until(
    command: list[str], folder: Path, environment: dict[str, str], limit: float, stop_file: Path
) -> int | None:
    """Return a command's exit status, or None if it was stopped after `limit` seconds or when `stop_file` appeared."""
    with (folder / "log.script").open("w") as log:
        process = subprocess.Popen(
            command, cwd=folder, env=environment | {"PWD": str(folder)}, stdout=log, stderr=log, start_new_session=True
        )
    end = time.monotonic() + limit
    try:
        while process.poll() is None and time.monotonic() < end and not stop_file.exists():
            time.sleep(0.1)
        return process.poll()
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


def scripts_folder(tutorial: Path) -> Path:
    """Return the folder to copy for a tutorial. Some are templates for set-ups, or need the cases beside them."""
    if tutorial.parent.name == "setups.orig":
        return tutorial.parents[1]
    return tutorial.parent if (tutorial.parent / "common").is_dir() else tutorial


def mesh(foam: Installation, tutorial: Path, folder: Path, limit: float) -> Path | str:
    """Mesh a copy of a tutorial. Return the case that is ready to solve, or the reason why there is none."""
    started, outcome = folder / "started", folder / "outcome"
    if not (started.exists() or outcome.exists()):
        shutil.rmtree(folder, ignore_errors=True)
        copy = shutil.copytree(scripts_folder(tutorial), folder / "tutorial", ignore_dangling_symlinks=True)
        (folder / "bin").mkdir()
        for name in (*SOLVERS, "foamRun"):
            (folder / "bin" / name).write_text(STAND_IN)
            (folder / "bin" / name).chmod(0o755)
        for decomposition in copy.glob("**/system/decomposeParDict*"):
            append(decomposition, foam.dialect.render("user_case/slabs", ranks=2) + "coeffs { n (2 1 1); }")
        environment = foam.whole_environment | {"STARTED": str(started), "FOAM_TUTORIALS": str(tutorials_of(foam))}
        environment["PATH"] = f"{folder / 'bin'}:{environment['PATH']}"
        case_copy = copy / tutorial.relative_to(scripts_folder(tutorial))
        start = copy if tutorial.parent.name == "setups.orig" else case_copy
        default_script = "[ -d 0 ] || cp -r 0.orig 0; blockMesh && foamRun"
        script = next(
            (f"bash ./{name}" for name in ("Allrun", "Allrun-parallel") if (start / name).exists()), default_script
        )
        status = run_until(["sh", "-c", script], start, environment, limit, started)
        if not started.exists():
            outcome.write_text(SLOW_MESH if status is None else NO_MESH)
    if outcome.exists():
        return outcome.read_text()
    case = Path(started.read_text().strip())
    logs = [log for log in case.glob("log.*") if log.stat().st_mtime <= started.stat().st_mtime]
    has_failed = any(MESHING_FAILURE.search(log.read_text(errors="replace")) for log in logs)
    return NO_MESH if has_failed or not stored_states(case, "", FLOW_FIELDS) else case


def case_files(case: Path) -> Iterator[tuple[str, str]]:
    """Yield case files for a core of a few cells at one random position after another, in both air directions."""
    polymesh = stored_states(case, "", FLOW_FIELDS)[0].mesh(0)
    # In a two-dimensional case, the air cannot flow along the normal of the empty or wedge patches.
    flat = [patch.faces[:1] for patch in polymesh.patches if patch.kind in ("empty", "wedge") and patch.size]
    normals = {int(np.abs(polymesh.face_geometry(face)[1]).argmax()) for face in flat}
    axes = [axis for axis in range(3) if axis not in normals]
    for attempt, label in enumerate(np.random.default_rng(0).integers(polymesh.cell_count, size=PLACES)):
        axis = axes[0] if attempt < PLACES / 2 else axes[attempt % len(axes)]
        corners = polymesh.cells(np.array([label])).face_centres
        size = np.ptp(corners, axis=0)
        margin = 2 if attempt % 3 < 2 else 1  # cells on each side of this one
        extent = (2 * margin + 1) * size
        depth, area = extent[axis], extent.prod() / extent[axis]
        keys = {
            "case": json.dumps(str(case)),
            "iterations": ITERATIONS,
            "box": [(corners.min(0) - margin * size).tolist(), (corners.max(0) + margin * size).tolist()],
            "across": np.eye(3)[(axis + 1) % 3].tolist(),
            "coolant": area,
            "viscous": 1e3 / depth,
            "inertial": 1 / depth,
            "ua": 200 * area,
        }
        forward, backward = (
            CASE_FILE.format(along=(stop_file * np.eye(3)[axis]).tolist(), **keys) for stop_file in (1, -1)
        )
        yield forward, backward


def is_usable_position(file: Path) -> bool:
    """Return False if the core is refused at this position, or is only one cell layer deep there."""
    try:
        return not is_one_layer(load_case(file).flow, "core")
    except InputError as error:
        return not all(problem.place.startswith("cores.") for problem in error.problems)


def modification_times(case: Path) -> dict[Path, int]:
    return {file: file.lstat().st_mtime_ns for file in case.rglob("*")}


def solve(foam: Installation, case: Path, folder: Path, limit: float) -> tuple[str, str]:
    """Run hxfoam on a meshed tutorial, and return the outcome and hxfoam's error message."""
    file, out = folder / "core.toml", folder / "out"
    for both_directions in case_files(case):
        file.write_text(both_directions[0])
        if is_usable_position(file):
            break
    before = modification_times(case)
    for text in both_directions:
        file.write_text(text)
        shutil.rmtree(out, ignore_errors=True)
        command = [sys.executable, "-m", "hxfoam", "run", str(file), "--out", str(out)]
        status = run_until(command, folder, foam.whole_environment, limit, folder / "never")
        message = (folder / "log.script").read_text().rpartition("error: ")[2].replace(f"{folder}/", "").strip()
        if "Reverse it" not in message:
            break
    if modification_times(case) != before:
        return FAILED, "the tutorial's own files were changed"
    if status in (0, 4):  # so few iterations need not converge
        return RAN, ""
    if "administrator rights" in message:
        return NO_COMPILING, ""
    if status is None:
        return SLOW_RUN, ""
    return REFUSED if status == 2 else FAILED, message[-400:]


def tutorials_of(foam: Installation) -> Path:
    environment = foam.whole_environment
    return Path(environment.get("FOAM_TUTORIALS") or f"{environment['WM_PROJECT_DIR']}/tutorials")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", type=Path, help="a folder for the meshed cases and the results")
    parser.add_argument("names", nargs="*", help="only the tutorials whose paths hold one of these")
    parser.add_argument("--mesh-limit", type=float, default=40, help="seconds for a tutorial's Allrun")
    parser.add_argument("--solve-limit", type=float, default=120, help="seconds for hxfoam")
    options = parser.parse_args()
    foam = find_openfoam()
    root = tutorials_of(foam)
    if not root.is_dir():
        parser.error(f"there are no tutorials in {root}; set FOAM_TUTORIALS")
    counts = Counter()
    for tutorial in steady_tutorials(root):
        name = str(tutorial.relative_to(root))
        if options.names and not any(part in name for part in options.names):
            continue
        folder = options.work.resolve() / str(foam.release) / name.replace("/", "_")
        case = mesh(foam, tutorial, folder, options.mesh_limit)
        outcome, message = (case, "") if isinstance(case, str) else solve(foam, case, folder, options.solve_limit)
        counts[outcome] += 1
        print(f"{name}: {outcome}. {message}".strip(), flush=True)
    print(f"\nOpenFOAM {foam.release}, {counts.total()} tutorials")
    for outcome, count in counts.most_common():
        print(f"{count:4} {outcome}")
    return 1 if counts[FAILED] else 0


if __name__ == "__main__":
    sys.exit(main())
