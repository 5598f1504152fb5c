"""Reads a fan from its keys and its curve."""

import numpy as np

from hxfoam.inputs.air_path.fan_table import read_fan_table
from hxfoam.inputs.air_path.shroud import read_shroud, refuse_round_keys
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import FanCurveKeys, FanKeys
from hxfoam.inputs.schema.circuit import PumpKeys
from hxfoam.keys import Toml, need
from hxfoam.model.core import Box
from hxfoam.model.duct import Duct, Fan
from hxfoam.model.table import Table, group_means
from hxfoam.physics.fan import FanCurve
from hxfoam.physics.fluids import AIR_MOLAR_MASS
from hxfoam.physics.numerics import Array


def read_fan(reader: CaseReader, raw: Toml, duct: Duct | None, boxes: dict[str, Box] | None) -> Fan:
    """Read [fan]."""
    keys = reader.section(FanKeys, raw, "fan")
    file, curve = read_fan_curve(reader, keys, "fan")
    shroud = None
    if keys.diameter:
        shroud = read_shroud(reader, keys, keys.diameter, need(duct), need(boxes))
    else:
        refuse_round_keys(reader, keys)
    speed = fan_speed(keys) or 1.0
    return Fan(file, curve.at_speed(speed), keys.position == "pulling", speed, shroud, is_stopped=keys.speed == 0)


def read_fan_curve(reader: CaseReader, keys: FanCurveKeys, place: str) -> tuple[str, FanCurve]:
    """Return the name of a fan's table, and its curve at the table's speed. Rows at the same flow are averaged."""
    table = read_fan_table(reader, keys, place)
    role = table.first_of("air_volume_flow", "air_mass_flow") or "air_volume_flow"
    table = reader.record_table(table.using(role, "pressure_rise").requiring(role, "pressure_rise"))
    flows, group = np.unique(_volume_flows(table, role, keys.table_density), return_inverse=True)
    rises = group_means(group, table.values("pressure_rise"))
    if len(flows) < 2 or flows[0] < 0 or rises.max() <= 0 or rises[-1] >= rises.max():
        cause = "this is not a fan curve, whose pressure falls as the flow rises from zero"
        raise table.error("", cause, "Give two points or more, with the static pressure rise")
    return table.file, FanCurve(flows, rises, keys.table_density)


def fan_speed(keys: FanCurveKeys | PumpKeys) -> float:
    """Return a fan's or a pump's speed as a multiple of the speed of its table."""
    if keys.speed is None:
        return 1.0
    return keys.speed / need(keys.table_speed) if keys.speed else 0.0


def _volume_flows(table: Table, role: str, density: float) -> Array:
    """Return volume flows in m³/s at the table's `density`, from a mass, standard volume or actual volume flow."""
    values = table.values(role)
    if molar_density := table.columns[role].unit.molar_density:
        return values * molar_density * AIR_MOLAR_MASS / density
    return values / density if role == "air_mass_flow" else values
