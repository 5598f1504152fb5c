"""A small case with a coolant circuit, and a solution of it that shares no code with hxfoam."""

import ht
import numpy as np
from scipy.optimize import brentq, fsolve
from user_cases import CONSTANT_WATER

CONSTANT_AIR = {"density": 1.18, "specific_heat": 1006, "viscosity": 1.85e-5, "conductivity": 0.026}
AMBIENT = 25.0
OPENS, FULL = 80.0, 92.0
DENSITY, SPECIFIC_HEAT = CONSTANT_WATER["density"], CONSTANT_WATER["specific_heat"]
FACE = {"width": 0.6, "height": 0.35, "depth": 0.04, "pressure_drop": {"G": 1e7, "H": 150}}
AIR_CAPACITY = 3 * 0.6 * 0.35 * CONSTANT_AIR["density"] * CONSTANT_AIR["specific_heat"]  # of each core, in W/K
UA = {"upper": 900.0, "lower": 1400.0}
# The coolant's Δp in each core is a·ṁ + b·ṁ², in Pa at kg/s.
CORE_DP = {"upper": (4e3, 30e3), "lower": (1e3, 55e3)}
LINES, BYPASS = 12e3, 20e3  # Δp/ṁ²


def pump_head(flow):
    """The pump's head in m at a mass flow in kg/s."""
    return 7 - 0.8 * flow**2


def engine(folder, **keys):
    """Two cores side by side in air at 3 m/s, in parallel in a circuit with a pump and a thermostat.

    `keys` change the circuit, and None removes a key.
    """
    rows = "".join(f"{60 * flow:.6g},{pump_head(flow):.9g}\n" for flow in np.linspace(0, 2.8, 57))
    (folder / "pump.csv").write_text("flow [L/min],head [m]\n" + rows)
    cores = {}
    for name, (linear, quadratic) in CORE_DP.items():
        rows = "".join(f"{flow},{linear * flow + quadratic * flow**2}\n" for flow in (0.01, 0.5, 1, 2))
        (folder / f"{name}.csv").write_text("coolant mass flow [kg/s],coolant pressure drop [Pa]\n" + rows)
        cores[name] = FACE | {"heat": {"ua": UA[name]}, "coolant_pressure_drop": {"table": folder / f"{name}.csv"}}
    cores["lower"] |= {"beside": "upper", "offset": [0, 0]}
    cores["upper"] |= {"offset": [0, 0.35]}
    circuit = {
        "fluid": CONSTANT_WATER,
        "heat": "40 kW",
        "cores": [["upper", "lower"]],
        "pump": {"table": folder / "pump.csv", "table_speed": "3000 rpm"},
        "lines": {"pressure_drop": LINES, "mass_flow": 1},
        "bypass": {"pressure_drop": BYPASS, "volume_flow": "60 L/min"},
        "thermostat": {"opens": f"{OPENS} degC", "full": f"{FULL} degC"},
    }
    return {
        "air": {"temperature": f"{AMBIENT} degC", "velocity": 3, "fluid": CONSTANT_AIR},
        "cores": cores,
        "circuits": {"engine": {key: value for key, value in (circuit | keys).items() if value is not None}},
    }


def at_stated_flow(folder, **keys):
    """The same case with 1.2 kg/s in place of the pump."""
    return engine(folder, **{"pump": None, "lines": None, "bypass": None, "mass_flow": 1.2} | keys)


def core_duty(ua, air_capacity, flow, difference):
    """The duty of a crossflow core in W, by the ht library."""
    least, most = sorted((air_capacity, flow * SPECIFIC_HEAT))
    return ht.effectiveness_from_NTU(ua / least, least / most, "crossflow") * least * difference if flow else 0.0


def _core_flow(name, dp):
    linear, quadratic = CORE_DP[name]
    return (np.sqrt(linear**2 + 4 * quadratic * dp) - linear) / (2 * quadratic)


def solved_at(outlet, speed=1.0):
    """The circuit of `engine` with this temperature at the source's outlet, in °C, and this fraction of the speed."""
    opening = min(max((outlet - OPENS) / (FULL - OPENS), 0), 1)

    def flows(dp):
        """The flows through the cores and through the source, for this Δp across the thermostat's two branches."""
        through_cores = opening * sum(_core_flow(name, dp) for name in UA)
        return through_cores, through_cores + (1 - opening) * np.sqrt(dp / BYPASS)

    def rise(flow):
        return DENSITY * 9.80665 * speed**2 * pump_head(flow / speed)

    dp = brentq(lambda dp: rise(flows(dp)[1]) - LINES * flows(dp)[1] ** 2 - dp, 1e-6, 1e6, xtol=1e-9)
    through_cores, total = flows(dp)
    (across,) = fsolve(lambda dp: sum(_core_flow(name, dp) for name in UA) - through_cores, 1.0) if opening else [0]
    cores = {name: _core_flow(name, across) for name in UA}
    duties = {name: core_duty(UA[name], AIR_CAPACITY, cores[name], outlet - AMBIENT) for name in UA}
    circuit = {
        "source_outlet_C": outlet,
        "source_inlet_C": outlet - sum(duties.values()) / (total * SPECIFIC_HEAT),
        "heat_W": sum(duties.values()),
        "mass_flow_kg_s": total,
        "bypass_mass_flow_kg_s": total - through_cores,
        "thermostat_opening": opening,
        "pump_pressure_rise_Pa": rise(total),
    }
    return circuit, {name: {"coolant_mass_flow_kg_s": cores[name], "duty_W": duties[name]} for name in UA}


def solved_for(heat, speed=1.0):
    """The circuit of `engine` with this heat in W."""
    return solved_at(brentq(lambda outlet: solved_at(outlet, speed)[0]["heat_W"] - heat, OPENS, 200), speed)
