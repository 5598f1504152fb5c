"""The constants and helper functions that many tests share."""

import csv
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import ht
import numpy as np

import hxfoam
from hxfoam.cfd.dialects import dialect_of
from hxfoam.cfd.running.installation import find_openfoam, release_to_write

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "cases"
RADIATOR = CASES / "radiator.toml"
CORE = "cores.radiator"
COMMAND = [sys.executable, "-m", "hxfoam"]
# From the usual start, which is close to the answer, a solver that did nothing would pass most tests.
COLD = {"solver.start": "uniform"}
SMALL = COLD | {"mesh.cell_size": "60 mm"}
# The reference radiator's capacity rates, worked out from its case file.
AIR_FLOW = 2 * 0.6 * 0.7 * 1.18415
AIR_CAPACITY = AIR_FLOW * 1003.62
COOLANT_CAPACITY = 2.8 * 4000
# Uniformity of 10 to 30 °C, in kelvin; Petřík gives 0.991 and 0.983.
RAMP, STEP = 1 - 5 / (2 * 293.15), 1 - 10 / (2 * 293.15)


@cache
def installed():
    """Return the OpenFOAM that the tests run: whichever is sourced, or else the system's."""
    return find_openfoam()


@cache
def default_dialect():
    """Return the dialect that hxfoam writes here. Unlike `installed`, this works without OpenFOAM.

    Use it at the top level of a test module, which `scripts/test --quick` imports too.
    """
    return dialect_of(release_to_write(None))


def radiator(changes=None, **core):
    """Load the reference case from a uniform start. Keywords change keys of its core, with __ for a dot."""
    changes = COLD | dict(changes or {}) | {f"{CORE}.{key.replace('__', '.')}": value for key, value in core.items()}
    return hxfoam.load(RADIATOR, changes)


def only_core(result):
    (core,) = result["cores"].values()
    return core


def exact_duty(ua, air, coolant, difference, subtype="crossflow"):
    """Return the duty in W by the ht library's ε-NTU, from UA and the capacity rates in W/K and the ITD in K."""
    weaker, stronger = sorted((air, coolant))
    return ht.effectiveness_from_NTU(ua / weaker, weaker / stronger, subtype) * weaker * difference


def flags(changes):
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]


def command(*arguments, cwd=None, env=None):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, cwd=cwd, env=os.environ | (env or {})
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def read_result(folder):
    return json.loads((folder / "result.json").read_text())


def read_map(folder, name="radiator"):
    with (folder / "maps" / f"{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}


def fake_program(folder, name, script):
    """Return the environment variables with which the program `name` is this shell script."""
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return {"PATH": f"{folder}:{os.environ['PATH']}"}


def side_by_side_duty(ua, air, coolant, difference, shares):
    """Return the duty in W of passes side by side: each has fresh air, and the coolant from the previous pass."""
    total = 0.0
    for share in shares:
        total += exact_duty(ua * share, air * share, coolant, difference - total / coolant)
    return total


def plain_core(ua, temperature, capacity, **keys):
    """Return the keys of a core as large as the reference radiator, with constant properties."""
    coolant = {
        "fluid": {"density": 1000, "specific_heat": 4000},
        "temperature": f"{temperature} degC",
        "mass_flow": capacity / 4000,
    }
    core = {"width": 0.6, "height": 0.7, "depth": 0.03, "pressure_drop": {"G": 1e7, "H": 150}, "heat": {"ua": ua}}
    return core | {"coolant": coolant} | keys


def straight_fan(folder, **keys):
    """Return the keys of a fan whose pressure rise falls linearly from 400 Pa at no flow to zero at 2 m³/s."""
    (folder / "fan.csv").write_text("Airflow (m3/h),Static pressure (Pa)\n0,400\n3600,200\n7200,0\n")
    return {"fan.table": folder / "fan.csv"} | {f"fan.{key}": value for key, value in keys.items()}
