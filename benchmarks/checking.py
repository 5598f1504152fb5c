"""Measures `hxfoam check` on a case of two million cells."""

import json
import shutil
from pathlib import Path

from timing import timed_hxfoam
from user_case import HEADER, OVERRIDES, openfoam, write_tunnel

# A bulkhead across the tunnel at the core's front, but for the core and a slot beside it, two cells wide.
BULKHEAD = """actions ({ name wall; type faceSet; action new; source boxToFace; box (0.99 -9 -9) (0.992 9 9); }
{ name wall; type faceSet; action delete; source boxToFace; box (0 0.4 0.4) (2 1.245 1.2); }
{ name wall; type faceZoneSet; action new; source setToFaceZone; faceSet wall; });"""
BAFFLES = """internalFacesOnly true; baffles { wall { type faceZone; zoneName wall; patches {
master { name bulkhead; type wall; } slave { name bulkhead; type wall; } } } }"""


def checking_a_large_case(folder: Path) -> None:
    """Print the CPU time and memory of `check`: in the open tunnel, with a gap to find, and with pictures."""
    case, out = folder / "checked", folder / "checked-out"
    write_tunnel(case, 77)

    def measure(label: str, *options: object) -> None:
        cost = timed_hxfoam("check", case / "car.toml", *(f"--set={override}" for override in OVERRIDES), *options)
        print(f"{label:32}{cost.cpu_seconds:5.0f} s {cost.memory:5.0f} MB", flush=True)

    measure("a core in the open")
    (case / "system/topoSetDict").write_text(HEADER + BULKHEAD)
    (case / "system/createBafflesDict").write_text(HEADER + BAFFLES)
    openfoam(case, "rm -r 0 && topoSet && createBaffles -overwrite && cp -r 0.orig 0")
    measure("in a bulkhead with a gap")
    measure("the same with --out", "--out", out)
    result = json.loads((out / "result.json").read_text())
    print(f"{result['mesh_cells']} cells; the gap has {result['cores']['radiator']['leak_area_m2']:.4f} m²")
    shutil.rmtree(case)
    shutil.rmtree(out)
