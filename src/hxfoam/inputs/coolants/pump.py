"""Reads a circuit's pump from its keys and its curve."""

import numpy as np
from scipy.constants import g as GRAVITY

from hxfoam.inputs.air_path.fan import fan_speed
from hxfoam.inputs.air_path.fan_table import read_fan_table
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.circuit import PumpKeys
from hxfoam.inputs.tables.roles import COOLANT_FLOWS
from hxfoam.keys import Toml
from hxfoam.model.circuit import Pump
from hxfoam.model.table import group_means
from hxfoam.physics.fan import FanCurve


def read_pump(reader: CaseReader, raw: Toml, place: str, coolant_density: float) -> tuple[Pump, float]:
    """Return the pump, and its speed as a multiple of `Pump.speed`: 1, or 0 if it stands still.

    A head H gives the pressure rise ρ·g·H. A pressure is taken as measured with the circuit's coolant, unless
    `table_density` is given. Rows at the same flow are averaged.
    """
    keys = reader.section(PumpKeys, raw, place)
    table = read_fan_table(reader, keys, place, "pump")
    flow_role = table.first_of(*reversed(COOLANT_FLOWS)) or COOLANT_FLOWS[-1]
    rise_role = table.first_of("head", "pump_pressure") or "head"
    table = reader.record_table(table.using(flow_role, rise_role).requiring(flow_role, rise_role))

    density = keys.table_density or coolant_density
    volume_flows = table.values(flow_role) / (density if flow_role == "coolant_mass_flow" else 1.0)
    flows, group = np.unique(volume_flows, return_inverse=True)
    rises = group_means(group, table.values(rise_role)) * (density * GRAVITY if rise_role == "head" else 1.0)
    if len(flows) < 2 or flows[0] < 0 or rises.max() <= 0 or rises[-1] >= rises.max():
        cause = "this is not a pump curve, whose head falls as the flow rises from zero"
        raise table.error("", cause, "Give two points or more, with the head or the pressure rise")
    speed = fan_speed(keys) or 1.0
    follows_density = rise_role == "head" or keys.table_density is not None
    pump = Pump(table.file, FanCurve(flows, rises, density).at_speed(speed), speed, follows_density)
    return pump, 0.0 if keys.speed == 0 else 1.0
