"""Saved air from closed forms, for tests that need no OpenFOAM."""

import numpy as np
from scipy import sparse
from user_cases import CONSTANT_AIR, CONSTANT_WATER, DENSITY, G, H

from hxfoam.inputs.saved_air.file import as_bytes
from hxfoam.model.core import Box
from hxfoam.model.saved_air import HeatSource, SavedFace, SavedPoint, SavedShape

AMBIENT = 293.15
SIZE = np.array([0.04, 0.6, 0.7])
WALL = HeatSource("engine", True, 373.15, True)
WALL_RESPONSE = 0.05


def air_flow(speed, fan):
    """In kg/s, from a ram pressure and a fan's that add up. `speed` is in km/h and `fan` in rpm."""
    return np.sqrt((speed / 50) ** 2 + (fan / 2000) ** 2 + 0.01)


def saved_case(results="", speed=30, fan=2000, **coolant):
    """A radiator of constant properties beside a hot engine."""
    coolant = {"fluid": CONSTANT_WATER, "mass_flow": 0.5} | (coolant or {"temperature": "90 degC"})
    return {
        "air": {"temperature": "20 degC", "fluid": CONSTANT_AIR},
        "flow": ({"results": str(results)} if results else {"case": "base"})
        | {"parameters": {"speed": f"{speed} km/h"}, "temperatures": {"engine": "100 degC"}},
        "fans": {"main": {"speed": f"{fan} rpm"}},
        "cores": {"radiator": {"coolant": coolant, "pressure_drop": {"G": G, "H": H}, "heat": {"ua": 1500}}},
    }


def saved_point(speed=30, fan=2000, recirculation=0.3, document=None, faults=()):
    """Uniform air, of which a fixed fraction is the radiator's own, which left it 30 K above the ambient."""
    ones = np.ones((1, 1))
    entering = AMBIENT + 30 * recirculation + WALL_RESPONSE * (WALL.value - AMBIENT)
    flux = air_flow(speed, fan) / (SIZE[1] * SIZE[2])
    responses = sparse.csr_array([[recirculation, 0, WALL_RESPONSE]])
    edges = (np.array([0, length]) for length in SIZE[1:])
    return SavedPoint(
        name=f"{speed} km/h, {fan} rpm",
        document=document or saved_case(speed=speed, fan=fan),
        checksums={},
        cores=("radiator",),
        shapes=(SavedShape(Box(np.zeros(3), SIZE), None, (0, 1)),),
        faces=(SavedFace(*edges, flux * ones, entering * ones, (AMBIENT + 30) * ones, responses),),
        sources=(WALL,),
        ambient=AMBIENT,
        pressure=101325.0,
        density=DENSITY,
        density_exponent=1.0,
        is_flow_given=False,
        is_only_heat=False,
        is_traced=True,
        resistances=np.array([[G, H]]) * SIZE[0],
        free_flows=np.array([np.nan]),
        recirculation=np.array([recirculation]),
        air_from=np.array([[recirculation]]),
        is_upstream=np.zeros((1, 1), bool),
        faults=faults,
    )


def write_map(folder, points=None, left_out=()):
    """Write saved points, by default a 4 × 3 grid of vehicle speed and fan speed, and return the file."""
    points = points or [saved_point(speed, fan) for speed in (0, 30, 70, 130) for fan in (0, 1300, 2600)]
    (folder / "air.npz").write_bytes(as_bytes(points, left_out))
    return folder / "air.npz"
