"""Compares saved air with new CFD solutions of the front end, and times a further point on it.

Usage: saved_air.py FOLDER. The CFD takes about 25 minutes of CPU time. What FOLDER already holds of it is used again.
"""

import contextlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

from points import AIR_TEMPERATURE, RandomSweep, seconds_per_point
from timing import ROOT, environment

import hxfoam

LOAD = {
    "cores.radiator.coolant.duty": "15 kW",
    "cores.radiator.coolant.mass_flow": "1 kg/s",
    "cores.ltr.coolant.duty": "3 kW",
}
SPEED, FAN = "flow.parameters.speed", "fans.main.speed"
MAP = [f"{SPEED}=2,30,70,130 km/h", f"{FAN}=0,1300,2600 rpm"]
BETWEEN = [("15 km/h", "2000 rpm"), ("50 km/h", "650 rpm"), ("100 km/h", "1950 rpm"), ("10 km/h", "2400 rpm")]
IDLE = {SPEED: "2 km/h", "air.temperature": "45 degC", "cores.radiator.coolant.mass_flow": "0.4 kg/s"}
FURTHER_POINTS = RandomSweep(
    AIR_TEMPERATURE | {SPEED: (20, 130, "km/h"), FAN: (0, 2600, "rpm"), "cores.radiator.coolant.duty": (10, 25, "kW")},
    1000,
)


def front_end(folder: Path) -> Path:
    """Return the case file of a meshed copy of the front end."""
    case = folder / "saved-front-end"
    if not (case / "base").exists():
        shutil.copytree(ROOT / "cases/front-end", case, dirs_exist_ok=True)
        subprocess.run([case / "Allmesh", "base"], check=True, stdout=subprocess.DEVNULL, env=environment())
    return case / "front-end.toml"


def solved(file: Path, settings: dict[str, object], out: Path) -> dict:
    if not (out / "result.json").exists():
        with contextlib.suppress(hxfoam.NotConvergedError):  # its status is printed
            hxfoam.run(hxfoam.load(file, settings), out)
    return json.loads((out / "result.json").read_text())


def compare(label: str, cfd: dict, saved: dict) -> None:
    print(f"{label}: the CFD is {cfd['status']}")
    for name, core in cfd["cores"].items():
        expected, found = core["cfd"], saved["cores"][name]["elements"]
        difference = found["coolant_inlet_C"] - expected["coolant_inlet_C"]
        flow = found["air_mass_flow_kg_s"] / expected["air_mass_flow_kg_s"] - 1
        print(f"  {name:10}{expected['coolant_inlet_C']:7.2f} °C, saved {difference:+.2f} K; air {flow:+.2%}")


def between_the_points(file: Path, folder: Path) -> None:
    if not (folder / "map/sweep.csv").exists():
        hxfoam.sweep(file, folder / "map", MAP, overrides=LOAD, model="cfd", jobs=1)
    for number, place in enumerate(BETWEEN):
        settings = LOAD | dict(zip((SPEED, FAN), place, strict=True))
        saved = hxfoam.rate(hxfoam.load(file, settings | {"flow.results": folder / "map"}))
        compare(", ".join(place), solved(file, settings, folder / f"between-{number}"), saved)


def at_other_loads(file: Path, folder: Path) -> None:
    def at(factor: float) -> dict[str, object]:
        return IDLE | {"cores.radiator.coolant.duty": factor * 12e3, "cores.ltr.coolant.duty": factor * 2e3}

    solved(file, at(1), folder / "idle")
    held = {"flow.case": folder / "idle/foam/flow", "flow.solve": False, "flow.parameters": {}}
    for factor in (0.5, 1.3):
        saved = hxfoam.rate(hxfoam.load(file, at(factor) | {"flow.results": folder / "idle"}))
        compare(f"idle, {factor} of the load", solved(file, at(factor) | held, folder / f"idle-{factor}"), saved)


def on_saved_air(folder: Path) -> None:
    """Print the coolants' inlet temperatures by the CFD and on saved air, and the CPU time of a further point."""
    file = front_end(folder)
    between_the_points(file, folder)
    at_other_loads(file, folder)
    case = hxfoam.load(file, LOAD | {"flow.results": folder / "map"})
    shutil.rmtree(folder / "further", ignore_errors=True)
    (folder / "further").mkdir()
    print(f"{1e3 * seconds_per_point(case, FURTHER_POINTS, folder / 'further'):.2f} ms for each further point")


if __name__ == "__main__":
    on_saved_air(Path(sys.argv[1]).resolve())
