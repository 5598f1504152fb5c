"""Reads a Δp table for the `fit` command, which takes the test conditions from options instead of a case file."""

from dataclasses import dataclass
from pathlib import Path

from hxfoam.errors import InputError, bad_input
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.pressure_drop import read_air_dp_table
from hxfoam.inputs.cores.table_conditions import TestedFace
from hxfoam.inputs.document import parse_value
from hxfoam.inputs.plausibility import AIR_PRESSURE, DEPTH, SIDE, fluid_warnings, table_warnings
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.tables import PressureDropKeys
from hxfoam.inputs.tables.flags import TableFlags, at_its_flag
from hxfoam.keys import KeySchema, Length, Toml, need
from hxfoam.model.data import AirDpData

# The default air temperature of `fit`. A column of temperatures overrides it without a warning.
DEFAULT_TEST_AIR = "20 degC"


class _DepthKeys(KeySchema):
    depth: Length


@dataclass(frozen=True, eq=False)
class StandaloneTable:
    """All that is needed to fit the coefficients G and H."""

    data: AirDpData
    depth: float  # m
    transverse_factor: float
    warnings: list[str]


def read_standalone_table(table: Path, options: Toml, flags: TableFlags) -> StandaloneTable:
    """Read the table. `options` holds `depth`, `fluid` and keys of `pressure_drop`, each as for `--set`, or None."""
    given = {
        key: parse_value(value) if isinstance(value, str) else value
        for key, value in options.items()
        if value is not None
    }
    reader = CaseReader("", Path, by_flags=True, document=dict(given))
    size = reader.section(_DepthKeys, {"depth": given.pop("depth", None)}, "")
    air = AirKeys.model_construct(fluid=given.pop("fluid", "Air"))
    keys = reader.section(PressureDropKeys, given | flags.as_keys(table), "")
    if given.get("air_temperature") == DEFAULT_TEST_AIR:
        keys.model_fields_set.discard("air_temperature")
    face = reader.attempt(lambda: TestedFace(need(keys.test_width), need(keys.test_height)))
    data = reader.attempt(read_air_dp_table, reader, keys, "", air, face)
    if reader.problems:
        raise InputError(*(at_its_flag(problem, "TABLE") for problem in reader.problems))
    if data is None:  # the reading was abandoned because the table needs the size of the face
        cause = "flows and duties in this table need the size of the face"
        raise bad_input(table, "", cause, "Add --width and --height")
    warnings = [
        *DEPTH.warnings_for("--depth", size.depth),
        *SIDE.warnings_for("--width", keys.test_width or 0.0),
        *SIDE.warnings_for("--height", keys.test_height or 0.0),
        *AIR_PRESSURE.warnings_for("--air-pressure", keys.air_pressure),
        *fluid_warnings("--fluid", data.air),
        *table_warnings(data.table, face.area if face else 0.0),
    ]
    return StandaloneTable(data, size.depth, keys.transverse_factor, warnings + reader.all_warnings())
