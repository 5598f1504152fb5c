"""Compares a sweep of the front end's operating points with a run of its own for each of them."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from timing import ROOT, environment, timed_hxfoam

CORE = "radiator"


def settings_of(row: dict[str, str]) -> list[str]:
    """Return a row of the points file as options. A header such as `air.temperature [degC]` gives the unit."""
    parts = {header: header.rstrip("]").partition(" [") for header in row}
    return [f"--set={key}={row[header]} {unit}".strip() for header, (key, _, unit) in parts.items()]


def sweep_against_single_runs(folder: Path, example: Path = ROOT / "cases/front-end") -> None:
    """Print each point's top tank temperature and iterations both ways, and the ratio of the total CPU times."""
    case = shutil.copytree(example, folder / "front-end")
    with_hxfoam = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run([case / "Allmesh"], check=True, stdout=subprocess.DEVNULL, env=environment() | with_hxfoam)
    file, points, out = case / "front-end.toml", case / "front-end-sweep-points.csv", folder / "front-end-sweep"
    timed_hxfoam("rate", file, "--set=air.velocity=3")  # fills the caches
    sweep = timed_hxfoam("sweep", file, "--points", points, "--model=cfd", "--jobs=1", "--out", out)
    print(f"the sweep takes {sweep.cpu_seconds:.0f} s of CPU time")
    swept = {row["name"]: row for row in csv.DictReader((out / "sweep.csv").read_text().splitlines())}
    names = {row["folder"]: name for name, row in swept.items()}
    seconds = 0.0
    for index, point in enumerate(csv.DictReader(points.read_text().splitlines())):
        cost = timed_hxfoam("run", file, *settings_of(point), "--out", folder / f"front-end-{index}")
        seconds += cost.cpu_seconds
        alone = json.loads((folder / f"front-end-{index}/result.json").read_text())
        top_tank = alone["cores"][CORE]["cfd"]["coolant_inlet_C"]
        row = swept[point["name"]]
        difference = float(row[f"{CORE}.cfd.coolant_inlet_C"]) - top_tank
        print(
            f"{point['name']:18}alone {top_tank:6.2f} °C, {alone['run']['iterations']:4} iterations, "
            f"{cost.cpu_seconds:4.0f} s; in the sweep {difference:+.2f} K, {row['run.iterations']:>4} iterations "
            f"from {names.get(row['started_from'], 'its initial fields')}"
        )
    print(f"the runs take {seconds:.0f} s, and the sweep {sweep.cpu_seconds / seconds:.0%} of that")
