"""Measures how the cost of a user's case grows with its number of cores, which share one face in one small mesh.

Run it as `python benchmarks/many_cores.py [CORES …]`. It prints CPU times in s, with those of OpenFOAM included.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from timing import ROOT

sys.path[:0] = [str(ROOT / "src"), str(ROOT / "tests")]

from user_cases import DIRECTIONS, duct, even, give_flow, in_case, simple_core

import hxfoam
from hxfoam.solving.user_case.frozen_heat import FrozenHeat

WIDTH, HEIGHT = 6.0, 6.0  # of the duct, in m
GRIDS = {
    2: (2, 1),
    12: (4, 3),
    48: (8, 6),
    200: (20, 10),
}  # by the number of cores: how many stand across and up the face
BLOCKS = [(0.1, 2, ""), (0.04, 2, ""), (0.1, 2, "")]


def cpu_seconds(step: Callable[[], object]) -> float:
    """Return the CPU time that a step takes, in this process and in those that it starts."""
    before = sum(os.times()[2:4]) + time.process_time()
    step()
    return sum(os.times()[2:4]) + time.process_time() - before


def case_with(folder: Path, count: int) -> dict:
    """Return a case whose cores tile the duct's cross-section, on its finished flow."""
    across, up = GRIDS[count]
    width, height = WIDTH / across, HEIGHT / up
    coil = {key: value for key, value in simple_core(ua=1e5 / count, flow=40 / count).items() if key != "zone"}
    cores = {
        f"c{y}_{z}": {"type": "coil", "box": [[0.1, y * width, z * height], [0.14, (y + 1) * width, (z + 1) * height]]}
        for y in range(across)
        for z in range(up)
    }
    return in_case(folder, cores, solve=False) | {"types": {"coil": coil | DIRECTIONS}}


def measure(folder: Path, count: int) -> dict[str, float]:
    """Return the CPU time of each step with this many cores."""
    seconds = {}
    trace = FrozenHeat.trace

    def timed_trace(*arguments):
        traced = []
        seconds["of which tracing"] = cpu_seconds(lambda: traced.append(trace(*arguments)))
        return traced[0]

    document = case_with(folder / "case", count)
    out = folder / f"out{count}"
    seconds["load"] = cpu_seconds(lambda: hxfoam.load(document))
    case = hxfoam.load(document)
    seconds["rate"] = cpu_seconds(lambda: hxfoam.rate(hxfoam.load(document, {"air.velocity": 2})))
    FrozenHeat.trace = timed_trace
    seconds["run"] = cpu_seconds(lambda: hxfoam.run(case, out))
    FrozenHeat.trace = trace
    seconds["post"] = cpu_seconds(lambda: hxfoam.post(out))
    seconds["stored MB"] = sum(file.stat().st_size for file in (out / "foam/cores").rglob("*") if file.is_file()) / 1e6
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        give_flow(duct(folder / "case", blocks=BLOCKS, size=(WIDTH, HEIGHT), across=(40, 30)), even)
        measure(folder, 2)  # loads the libraries
        for count in map(int, sys.argv[1:] or (12, 48, 200)):
            figures = "  ".join(f"{step} {value:.1f}" for step, value in measure(folder, count).items())
            print(f"{count:3} cores: {figures}", flush=True)


if __name__ == "__main__":
    main()
