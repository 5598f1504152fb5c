"""Small cases and traces for the tests of `cycle`. Their fluids have constant properties, for the closed forms."""

import math
from pathlib import Path

import numpy as np

AMBIENT = 20.0  # °C
AIR_RATE = 1.0 * 1000  # the capacity rates, in W/K
COOLANT_RATE = 0.5 * 4000
UA = 900.0
CAPACITY = 50e3  # of the circuit, in J/K
# From a core at one temperature to the entering air, and between the inlets of a cross flow whose coolant is mixed.
CONDUCTANCE = AIR_RATE * (1 - math.exp(-UA / AIR_RATE))
SLOPE = COOLANT_RATE * (1 - math.exp(-CONDUCTANCE / COOLANT_RATE))

AIR = {"density": 1.2, "specific_heat": 1000, "viscosity": 1.8e-5, "conductivity": 0.026}
COOLANT = {"density": 1000, "specific_heat": 4000, "viscosity": 1e-3, "conductivity": 0.6}
HEAT = "circuits.engine.heat [kW]"


def core(**keys):
    size = {"width": 0.5, "height": 0.4, "depth": 0.03}
    return size | {"coolant_mixed": True, "pressure_drop": {"G": 2e7, "H": 200}, "heat": {"ua": UA}} | keys


def engine(**keys):
    """Return a case with one circuit, which has these further keys."""
    circuit = {"fluid": COOLANT, "heat": "20 kW", "mass_flow": 0.5, "cores": ["radiator"], "heat_capacity": CAPACITY}
    return {
        "air": {"fluid": AIR, "temperature": f"{AMBIENT} degC", "mass_flow": 1.0},
        "circuits": {"engine": circuit | keys},
        "cores": {"radiator": core()},
    }


def lone_core(coolant, **keys):
    """Return a case without circuits."""
    radiator = core(coolant={"fluid": COOLANT, "mass_flow": 0.5} | coolant, **keys)
    return {"air": engine()["air"], "cores": {"radiator": radiator}}


def with_fan(case, folder, **switch):
    """Return the case with a switched fan and ram air in place of its stated air flow."""
    table = Path(folder) / "fan.csv"
    table.write_text("air flow [m3/s],pressure rise [Pa]\n0,300\n0.6,220\n1.2,100\n1.6,0\n")
    air = {key: value for key, value in case["air"].items() if key != "mass_flow"} | {"ram_pressure": 20.0}
    fan = {"table": str(table), "table_speed": "2000 rpm"} | ({"switch": switch} if switch else {})
    return case | {"air": air, "fan": fan}


def trace(folder, times, columns):
    """Write a trace with these columns by header, and return its path."""
    path = Path(folder) / "trace.csv"
    rows = np.column_stack(np.broadcast_arrays(times, *columns.values()))
    np.savetxt(path, rows, delimiter=",", header=",".join(["time [s]", *columns]), comments="", fmt="%.12g")
    return path
