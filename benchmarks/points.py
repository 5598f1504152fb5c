"""Prints the CPU time, in seconds, that each further operating point adds to a sweep of a shipped case.

Usage: points.py CASE FOLDER. run.py starts this once for each case.
"""

import csv
import random
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import hxfoam

CASES = Path(__file__).resolve().parents[1] / "cases"
SMALL_SWEEP = 12  # the points of the small sweep, whose report already has as many face maps as a large one


@dataclass(frozen=True)
class RandomSweep:
    ranges: dict[str, tuple[float, float, str]]  # each key's least and greatest value, and their unit
    point_count: int  # the points of the large sweep


AIR_TEMPERATURE = {"air.temperature": (20, 40, "degC")}
RADIATOR = {"cores.radiator.coolant.mass_flow": (1, 3, "kg/s"), "cores.radiator.coolant.temperature": (80, 105, "degC")}
FAN = {"fan.speed": (1600, 2400, "rpm")}
REFRIGERANT = {
    "cores.condenser.coolant.mass_flow": (0.03, 0.05, "kg/s"),
    "cores.condenser.coolant.superheat": (15, 30, "K"),
}
SWEEPS = {
    "radiator": RandomSweep(AIR_TEMPERATURE | {"air.velocity": (2, 6, "m/s")} | RADIATOR, 3000),
    "louvered-radiator": RandomSweep(AIR_TEMPERATURE | FAN | RADIATOR, 3000),
    "condenser": RandomSweep(AIR_TEMPERATURE | {"air.velocity": (2, 4, "m/s")} | REFRIGERANT, 1000),
    "cooling-pack": RandomSweep(AIR_TEMPERATURE | FAN | RADIATOR | REFRIGERANT, 500),
}


def random_points(sweep: RandomSweep, count: int) -> list[dict[str, str]]:
    """Return the same random points at every call. No two have a value in common, so no cache serves two of them."""
    draw = random.Random(1).uniform
    return [
        {key: f"{draw(low, high):.6g} {unit}" for key, (low, high, unit) in sweep.ranges.items()} for _ in range(count)
    ]


def seconds_per_point(case: Path, sweep: RandomSweep, folder: Path) -> float:
    """Return the CPU time of the large sweep less that of the small one, per point, with table and report included."""

    def cpu_seconds(count: int, name: str) -> float:
        table = folder / f"{name}.csv"
        with table.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(sweep.ranges))
            writer.writeheader()
            writer.writerows(random_points(sweep, count))
        start = time.process_time()
        result = hxfoam.sweep(case, folder / name, points=table, jobs=1)
        assert result["status"] == "rated", result["counts"]
        return time.process_time() - start

    cpu_seconds(2, "first")  # loads the libraries and the fluids
    small = cpu_seconds(SMALL_SWEEP, "small")
    large = cpu_seconds(sweep.point_count, "large")
    return (large - small) / (sweep.point_count - SMALL_SWEEP)


def main(name: str, folder: str) -> None:
    Path(folder).mkdir()
    print(seconds_per_point(CASES / f"{name}.toml", SWEEPS[name], Path(folder)))


if __name__ == "__main__":
    main(*sys.argv[1:])
