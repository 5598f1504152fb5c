"""The conditions under which a table was measured, from its columns or else from the keys beside it."""

from dataclasses import dataclass

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.fluids import volume_to_mass
from hxfoam.inputs.tables.roles import AIR_FLOWS
from hxfoam.model.stream import check_state
from hxfoam.model.table import Table, in_words
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array

# At zero flow, a duty or Δp up to this fraction of the table's largest is taken for an instrument's offset.
MOST_OFFSET = 0.02


@dataclass(frozen=True)
class TestedFace:
    """The size of a tested core's face, in metres."""

    width: float
    height: float

    @property
    def area(self) -> float:
        return self.width * self.height


def air_flow_role(table: Table) -> str:
    """Return the role of the column with a test's air flow. A mass flow is preferred, since it needs no conversion."""
    return table.first_of("air_mass_flow", *AIR_FLOWS) or AIR_FLOWS[0]


def temperatures(reader: CaseReader, table: Table, role: str, fluid: Fluid, stated: float | None, place: str) -> Array:
    """Return a temperature (K) at each point: from the column `role`, or else as `stated` by the key at `place`."""
    if role in table:
        return temperature_column(table, role, fluid)
    if stated is None:
        cause = f"{table.file} means nothing without the {in_words(role)} of its test"
        raise reader.error(place, cause, "Add this key, or such a column")
    with reader.errors_at(place):
        check_state(fluid, stated)
    return np.full(len(table), stated)


def temperature_column(table: Table, role: str, fluid: Fluid) -> Array:
    """Return a column of temperatures, in K. Raise an error if the fluid changes phase or has no data at one."""
    values = table.positive(role)
    for point in (int(np.argmin(values)), int(np.argmax(values))):
        try:
            check_state(fluid, values[point])
        except BadValue as error:
            raise error.at(table.file, table.place(point)) from None
    return values


def mass_flows(table: Table, role: str, fluid: Fluid, inlet: Array, area: float = 1.0) -> Array:
    """Return mass flows in kg/s from a column of velocity, mass flux, mass flow or volume flow.

    `inlet` is the inlet temperature in K, and `area` is the face area in m².
    """
    values = table.positive(role)
    if role.endswith("velocity"):
        values = values * area
    if role.endswith(("velocity", "volume_flow")):
        try:
            return volume_to_mass(values, table.columns[role].unit.molar_density, fluid, inlet, role.startswith("air"))
        except BadValue as error:
            raise error.at(table.file, "header") from None
    return values * area if role.endswith("flux") else values


def without_zero_flow(table: Table, flows: list[str], value: str | None) -> Table:
    """Remove the points with zero flow, such as (0, 0), through which every fitted curve passes anyway.

    `flows` are the roles of the flow columns. `value` is the role of a column that must be zero at zero flow.
    """
    has_no_flow = np.any([table.values(role) == 0 for role in flows], axis=0)
    if value is not None:
        values = np.abs(table.values(value))
        cause = f"there is no flow, but the {in_words(value)} is not zero"
        table.refuse(has_no_flow & (values > MOST_OFFSET * values.max()), cause, "Correct or remove the point")
    if has_no_flow.all():
        raise table.error("", "no point has any flow", "Add measured points")
    return table.only(~has_no_flow)
