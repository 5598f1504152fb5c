"""A Δp table with its conditions given as options instead of by a case file."""

from dataclasses import dataclass
from pathlib import Path

from hxfoam.errors import InputError, bad_input
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.pressure_drop import read_drop_table
from hxfoam.inputs.cores.table_conditions import Face
from hxfoam.inputs.document import parse_value
from hxfoam.inputs.plausibility import AIR_PRESSURE, DEPTH, SIDE, fluid_doubts, table_doubts
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.tables import DropKeys
from hxfoam.inputs.tables.flags import TableFlags, at_its_flag
from hxfoam.keys import Length, Section, Toml, need
from hxfoam.model.data import DropData

# The default of `fit`, which a column of temperatures replaces without a warning.
USUAL_TEST_AIR = "20 degC"


class _DepthKeys(Section):
    depth: Length


@dataclass(frozen=True, eq=False)
class BareTable:
    """All that a fit of G and H needs."""

    data: DropData
    depth: float  # m
    transverse_factor: float
    warnings: list[str]


def read_bare_table(table: Path, options: Toml, flags: TableFlags) -> BareTable:
    """`options` holds `depth`, `fluid` and keys of a `pressure_drop`, each as `--set` takes it, or None."""
    given = {
        key: parse_value(value) if isinstance(value, str) else value
        for key, value in options.items()
        if value is not None
    }
    reader = CaseReader("", Path, by_flags=True, document=dict(given))
    size = reader.section(_DepthKeys, {"depth": given.pop("depth", None)}, "")
    air = AirKeys.model_construct(fluid=given.pop("fluid", "Air"))
    keys = reader.section(DropKeys, given | flags.as_keys(table), "")
    if given.get("air_temperature") == USUAL_TEST_AIR:
        keys.model_fields_set.discard("air_temperature")
    face = reader.attempt(lambda: Face(need(keys.test_width), need(keys.test_height)))
    data = reader.attempt(read_drop_table, reader, keys, "", air, face)
    if reader.problems:
        raise InputError(*(at_its_flag(problem, "TABLE") for problem in reader.problems))
    if data is None:  # given up for want of the face, which is no problem until it is needed
        cause = "flows and duties in this table need the size of the face"
        raise bad_input(table, "", cause, "Add --width and --height")
    doubts = [
        *DEPTH.doubt("--depth", size.depth),
        *SIDE.doubt("--width", keys.test_width or 0.0),
        *SIDE.doubt("--height", keys.test_height or 0.0),
        *AIR_PRESSURE.doubt("--air-pressure", keys.air_pressure),
        *fluid_doubts("--fluid", data.air),
        *table_doubts(data.table, face.area if face else 0.0),
    ]
    return BareTable(data, size.depth, keys.transverse_factor, doubts + reader.all_warnings())
