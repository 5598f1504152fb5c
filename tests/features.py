"""A small case for each feature of the rating, with its sizes drawn from a seed."""

import numpy as np
from support import CASES

FINS = {"surface": "louvered", "height": 8e-3, "pitch": 1.4e-3, "thickness": 1e-4}
PLATE_FIN = {
    "wall": 3.5e-4,
    "conductivity": 190,
    "air": FINS | {"louver_pitch": 1.1e-3, "louver_length": 6.5e-3, "louver_angle": "27 deg"},
    "coolant": {"surface": "channel", "height": 1.6e-3},
}
COIL = {
    "type": "finned_tube",
    "diameter": "9.52 mm",
    "wall": "0.35 mm",
    "conductivity": 390,
    "transverse_pitch": "25.4 mm",
    "longitudinal_pitch": "22 mm",
    "rows": 3,
    "circuits": 2,
    "air": {
        "surface": "wavy",
        "pitch": "2.1 mm",
        "thickness": "0.12 mm",
        "conductivity": 220,
        "wavelength": "11 mm",
        "wave_height": "1.5 mm",
    },
}
SLABS = {"passes": 3, "pass_layout": "front_to_back", "coolant_mixed": True}
TABLE = {
    "table": CASES / "radiator-q.csv",
    "air_temperature": "48.89 degC",
    "coolant_temperature": "115.56 degC",
    "coolant_fluid": "MEG-50%",
}
DROP = {"G": 1e7, "H": 150}
FAN = {"table": CASES / "pack-fan.csv", "table_speed": "2400 rpm", "speed": "2000 rpm"}


def coil(coolant, **keys):
    """The keys of a core of three rows, which are passes from back to front."""
    return {"width": 0.6, "height": 0.4572, "depth": 0.066, "geometry": COIL, "coolant": coolant} | SLABS | keys


def carbon_dioxide(bar):
    return {"fluid": "CO2", "pressure": bar * 1e5, "temperature": "100 degC", "mass_flow": 0.04}


def features(seed):
    """Case files by name. The core of interest is `c`, and the air enters at about 20 °C."""
    uniform = np.random.default_rng(seed).uniform
    air = {"temperature": "20 degC", "velocity": uniform(1, 6)}
    water = {"fluid": "Water", "temperature": f"{uniform(50, 95)} degC", "mass_flow": uniform(0.05, 1)}
    box = {"width": 0.6, "height": 0.7, "depth": 0.04, "coolant": water}
    plain = box | {"heat": {"ua": uniform(300, 5000)}, "pressure_drop": DROP}
    small = plain | {"width": uniform(0.2, 0.5), "height": uniform(0.2, 0.6), "heat": {"ua": uniform(100, 600)}}
    r134a = {"fluid": "R134a", "pressure": uniform(10e5, 20e5), "superheat": "25 K", "mass_flow": uniform(0.02, 0.06)}
    driven = {"temperature": "20 degC", "ram_pressure": uniform(0, 200)}
    round_fan = FAN | {"diameter": uniform(0.35, 0.55), "hub_diameter": 0.12, "gap": uniform(0.03, 0.2)}

    def case(core, air=air, front=None, **tables):
        return {"air": air, "cores": ({"front": front} if front else {}) | {"c": core}} | tables

    def with_temperature(expression):
        return air | {"temperature": {"expression": expression, "unit": "degC"}}

    return {
        "passes": case(plain | {"passes": [0.6, 0.4]}),
        "counterflow": case(plain | SLABS),
        "chilled": case(plain | {"coolant": water | {"temperature": "5 degC"}}),
        "corrected table": case(plain | {"heat": TABLE, "coolant": water | {"fluid": "MPG-40%"}}),
        "plate fin": case(box | {"geometry": PLATE_FIN}),
        "uneven coolant": case(plain | {"coolant": water | {"distribution": f"1 + {uniform(1, 5)}*z"}}),
        "coil": case(coil(water)),
        "gas cooler": case(coil(carbon_dioxide(80))),
        "condenser": case(plain | {"coolant": r134a, "passes": 3}),
        "condensing coil": case(coil(r134a)),
        "temperature profile": case(plain | {"passes": 2}, with_temperature(f"5 + {uniform(10, 50)}*z")),
        "air hotter in part": case(plain, with_temperature("where(z < 0.15, 110, 10)")),
        "reversed air": case(plain, air | {"velocity": {"expression": f"{air['velocity']}*where(z < 0.15, -1, 1)"}}),
        "stack": case(plain | {"offset": [0, 0]}, front=small),
        "coolant in series": case(plain, front=plain | {"coolant": {"fed_by": "c"}, "heat": {"ua": 5}}),
        "blockage": case(plain, blockages={"beam": {"height": uniform(0.05, 0.6), "gap": uniform(0.01, 0.1)}}),
        "fan": case(plain, driven, fan=FAN),
        "pulling fan": case(plain, driven, fan=round_fan | {"position": "pulling"}),
        "pushing fan": case(plain, driven, fan=round_fan | {"position": "pushing", "efficiency": uniform(0.2, 0.8)}),
        "recirculation": case(
            plain,
            driven,
            fan=round_fan | {"position": "pulling"},
            duct={"bypass": {"top": 0.05}, "loss_coefficient": 9},
        ),
    }
