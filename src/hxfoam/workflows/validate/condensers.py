"""Verification of condensers against a closed form, CoolProp's enthalpies and another published model."""

import math
from collections.abc import Iterator

from hxfoam.workflows.validate.findings import DUTY, Finding, compared
from hxfoam.workflows.validate.references import enthalpy
from hxfoam.workflows.validate.runner import COARSE, GroupRunner, example, rated


def saturated(runner: GroupRunner) -> Iterator[Finding]:
    """Compare a condenser that stays two-phase with Q = C_air·ΔT·(1 − exp(−NTU))."""
    label = "R134a at 55 °C, NTU 1.2"
    air = {"density": 1.2, "specific_heat": 1000, "viscosity": 1.8e-5}
    coolant = {"fluid": "R134a", "saturation_temperature": "55 degC", "quality": 1, "mass_flow": 0.1}
    changes = {
        "cores.condenser.heat.ua": 600,
        "cores.condenser.pressure_drop": {"G": 1e7, "H": 150},
        "cores.condenser.coolant": coolant,
        "air": {"fluid": air, "temperature": "30 degC", "mass_flow": 0.5},
    }
    core = runner.solved(label, example("condenser", changes | COARSE))
    yield from compared(label, core, DUTY, 500 * 25 * -math.expm1(-1.2), analytic=1e-6, elements=0.001, cfd=0.003)


def three_zones(runner: GroupRunner) -> Iterator[Finding]:
    """Check the energy balance of a condenser that desuperheats, condenses and subcools in non-uniform inflow."""
    core = runner.solved(
        "non-uniform inflow", example("condenser", COARSE | {"air.velocity": {"expression": "1.8 + 2.5*y"}})
    )
    for model in ("elements", "cfd"):
        record = core[model]
        pressure = record["coolant_inlet_pressure_Pa"]
        lost = enthalpy("R134a", pressure, record["coolant_inlet_C"])
        lost -= enthalpy("R134a", pressure - record["coolant_dp_Pa"], record["coolant_outlet_C"])
        gained = enthalpy("Air", 101325, record["air_outlet_C"]) - enthalpy("Air", 101325, record["air_inlet_C"])
        gain = gained * record["air_mass_flow_kg_s"]
        loss = lost * record["coolant_mass_flow_kg_s"]
        yield Finding("against the refrigerant's loss", "air's gain", model, gain, loss, 0.002, "W")
    yield from compared("against elements", core, DUTY, core["elements"]["duty_W"], cfd=0.01)


def achp(_: GroupRunner) -> Iterator[Finding]:
    """Compare the duty with that of the worked example of ACHP, Purdue University's condenser model."""
    yield from compared("as published", rated(example("condenser-achp")), DUTY, 12930, analytic=None, elements=None)
