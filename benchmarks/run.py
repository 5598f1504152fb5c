"""Measures the figures of docs/performance.md. The arguments choose among `PARTS`; without any, all are run."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import ht
import numpy as np
from checking import checking_a_large_case
from cycle import drive_cycles
from operating_points import sweep_against_single_runs
from timing import CPUS, ROOT, Cost, environment, timed, timed_hxfoam
from user_case import in_a_users_case

RADIATOR = ROOT / "cases/radiator.toml"
REPEATS = 5
BASELINE_PRESSURE = 101325  # at the baseline's outlet, in Pa
# The Darcy–Forchheimer pressure drop in Pa with the baseline's own G and H, which come from another fit than hxfoam's.
BASELINE_DP = 0.04 * (16980108.47 * 1.855e-5 * 2 + 184.5536977 * 1.18415 * 2**2 / 2)


def uniform_mesh(size: str, layers: int) -> list[str]:
    """Return the options for a mesh without grading, with this cell size and so many cell layers in the core."""
    return [f"--set=mesh.{setting}" for setting in (f"cell_size={size}", f"core_layers={layers}", "growth=1")]


def run(out: Path, *options: str, ranks: int = 1) -> tuple[Cost, dict]:
    """Solve the reference radiator, and return the cost and the result."""
    cost = timed_hxfoam("run", RADIATOR, "--out", out, "--np", ranks, *options, cpus=ranks)
    return cost, json.loads((out / "result.json").read_text())


def solver_seconds(out: Path, clock: str) -> float:
    """Return the last `ClockTime` (wall clock, in whole seconds) or `ExecutionTime` (CPU) in the solver's log."""
    (log,) = (out / "foam").glob("log.*Multi*")
    return float(re.findall(rf"{clock} = (\S+)", log.read_text())[-1])


def against_the_baseline(folder: Path) -> None:
    """Print the cost and the errors of hxfoam, and of the same radiator set up by hand in benchmarks/baseline."""
    case = shutil.copytree(ROOT / "benchmarks/baseline", folder / "baseline")
    timed_hxfoam("rate", RADIATOR)  # fills the caches
    baseline = timed(case / "Allrun")
    runs = {
        "default mesh": run(folder / "default"),
        "baseline's mesh": run(folder / "same", *uniform_mesh("10mm", 4)),
        "the same, cold start": run(folder / "cold", *uniform_mesh("10mm", 4), "--set=solver.start=uniform"),
    }
    rated = runs["default mesh"][1]["cores"]["radiator"]["analytic"]
    air_capacity = rated["ua_W_K"] / rated["ntu"]
    effectiveness = ht.effectiveness_from_NTU(rated["ntu"], rated["capacity_ratio"], "crossflow")
    exact_duty = effectiveness * air_capacity * (rated["coolant_inlet_C"] - rated["air_inlet_C"])

    def row(name: str, cost: Cost, duty: float, pressure_drop: float, exact_dp: float) -> None:
        speed_up = baseline.seconds / cost.seconds
        errors = f"duty {duty / exact_duty - 1:+.3%}  Δp {pressure_drop / exact_dp - 1:+.3%}"
        print(f"{name:22}{cost.seconds:6.1f} s {cost.memory:5.0f} MB {speed_up:5.1f} times  {errors}")

    # The last value of each of the baseline's monitors: the outlet temperature `t` and the inlet pressure `p`.
    last = {file.parents[1].name: np.loadtxt(file)[-1, 1] for file in case.glob("postProcessing/air/*/*/*.dat")}
    temperature_rise = last["t"] - 273.15 - rated["air_inlet_C"]
    row("baseline", baseline, air_capacity * temperature_rise, last["p"] - BASELINE_PRESSURE, BASELINE_DP)
    for name, (cost, result) in runs.items():
        cfd = result["cores"]["radiator"]["cfd"]
        row(name, cost, cfd["duty_W"], cfd["air_dp_Pa"], rated["air_dp_Pa"])
    cost = timed_hxfoam("run", ROOT / "cases/fan-shroud.toml", "--out", folder / "fan")
    speed_up = baseline.seconds / cost.seconds
    print(f"{'with fan and shroud':22}{cost.seconds:6.1f} s {cost.memory:5.0f} MB {speed_up:5.1f} times")


def split_of_a_run(folder: Path) -> None:
    """Print the median time that the default run spends in the solver and outside it, with all CPUs available."""
    repeats = []
    for _ in range(1 + REPEATS):  # the first run only fills the caches
        cost = timed_hxfoam("run", RADIATOR, "--out", folder / "split", cpus=len(CPUS))
        solver = solver_seconds(folder / "split", "ExecutionTime")
        repeats.append((solver, cost.seconds - solver, cost.cpu_seconds - solver))
        shutil.rmtree(folder / "split")
    solver, rest, cpu = np.median(repeats[1:], axis=0)
    print(f"{'default run':22}the solver {solver:.2f} s, the rest {rest:.2f} s; CPU time of the rest {cpu:.2f} s")


def further_points(folder: Path) -> None:
    """Print the CPU time that each further operating point adds to a sweep, for four shipped cases."""
    for case in ("radiator", "louvered-radiator", "condenser", "cooling-pack"):
        command = [sys.executable, ROOT / "benchmarks/points.py", case, folder / f"points-{case}"]
        seconds = float(subprocess.check_output(command, env=environment()))
        print(f"{case:22}{1e3 * seconds:6.2f} ms for each further point")


def without_cfd(folder: Path) -> None:
    """Print the CPU time of commands that need no OpenFOAM. Most of that of a single rating is start-up."""
    for name, arguments in (
        ("--help", ["--help"]),
        ("rate", ["rate", RADIATOR]),
        ("rate, CoolProp fluids", ["rate", ROOT / "cases/hollow-fibre.toml"]),
        ("rate, condenser", ["rate", ROOT / "cases/condenser.toml"]),
    ):
        print(f"{name:22}{median(timed_hxfoam(*arguments).cpu_seconds for _ in range(REPEATS)):6.2f} s")
    grid = "--vary=air.velocity=2:4:100 m/s", "--vary=cores.radiator.coolant.mass_flow=1:3:100 kg/s"
    cost = timed_hxfoam("sweep", RADIATOR, *grid, "--out", folder / "sweep")
    print(f"{'10 000 rated points':22}{cost.cpu_seconds:6.2f} s")


def scaling(folder: Path) -> None:
    """Print how time and memory grow with ten times the cells, and what a second MPI rank saves."""
    measurements = []
    for mesh, ranks in ((uniform_mesh("12.8mm", 3), 1), (uniform_mesh("5.9mm", 7), 1), (uniform_mesh("5.9mm", 7), 2)):
        cost, result = run(folder / "scale", *mesh, ranks=ranks)
        solver = solver_seconds(folder / "scale", "ClockTime")
        cells = result["run"]["cells"]
        print(f"{cells:8} cells, np {ranks}  {cost.seconds:6.1f} s {cost.memory:5.0f} MB, the solver {solver:.1f} s")
        measurements.append(np.array([cells, cost.seconds, cost.memory, solver]))
        shutil.rmtree(folder / "scale")
    small, large, parallel = measurements
    print("{:.1f} times the cells: {:.1f} times the time, {:.1f} times the memory".format(*large / small))
    print("two ranks: the solver {3:.2f} times faster, the whole command {1:.2f}".format(*large / parallel))


PARTS = {
    "baseline": against_the_baseline,
    "split": split_of_a_run,
    "points": further_points,
    "cycle": drive_cycles,
    "start": without_cfd,
    "scale": scaling,
    "user": in_a_users_case,
    "check": checking_a_large_case,
    "sweep": sweep_against_single_runs,
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()!r}. Choose among {', '.join(PARTS)}.")
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or PARTS:
            PARTS[name](Path(folder))


if __name__ == "__main__":
    main()
