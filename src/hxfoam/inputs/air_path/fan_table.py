"""The one curve of a fan's table that a case uses."""

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.contradictions import differ
from hxfoam.inputs.schema.air import FanKeys
from hxfoam.model.table import Table

_PER_MINUTE = 60


def read_fan_table(reader: CaseReader, keys: FanKeys) -> Table:
    """The curve at `table_speed`, or else the nearest to `speed`. A column of speeds fills in `keys.table_speed`."""
    table = reader.table(keys, "fan", "fan")
    if keys.table_speed is None and "speed" in table:
        keys.table_speed = float(table.values("speed").mean())
        if keys.speed and differ("speed", keys.speed, keys.table_speed):
            rpm = _PER_MINUTE * keys.table_speed
            reader.warnings.append(f"{table.file}: the curve at {rpm:.0f} rpm is scaled to fan.speed by the fan laws.")
    if keys.speed and keys.table_speed is None:
        raise reader.error("fan.table_speed", "a speed means nothing without that of the table", "Add this key")
    if "speed" in table:
        reader.note_used(table, table.columns["speed"].header)
    return table
