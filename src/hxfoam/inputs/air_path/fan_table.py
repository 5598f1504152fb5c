"""Chooses the one curve of a fan's or a pump's table that a case uses."""

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.contradictions import differ
from hxfoam.inputs.schema.air import FanCurveKeys
from hxfoam.inputs.schema.circuit import PumpKeys
from hxfoam.model.table import Table

_PER_MINUTE = 60


def read_fan_table(reader: CaseReader, keys: FanCurveKeys | PumpKeys, place: str, purpose: str = "fan") -> Table:
    """Return the curve at `table_speed`, or else the one nearest to `speed`.

    If `keys.table_speed` is not given, it is set from the table's column of speeds.
    """
    table = reader.table(keys, place, purpose)
    if keys.table_speed is None and "speed" in table:
        keys.table_speed = float(table.values("speed").mean())
        if keys.speed and differ("speed", keys.speed, keys.table_speed):
            rpm = _PER_MINUTE * keys.table_speed
            reader.warnings.append(
                f"{table.file}: the curve at {rpm:.0f} rpm is scaled to {place}.speed by the {purpose} laws."
            )
    if keys.speed and keys.table_speed is None:
        raise reader.error(f"{place}.table_speed", "a speed means nothing without that of the table", "Add this key")
    if "speed" in table:
        reader.mark_used(table, table.columns["speed"].header)
    return table
