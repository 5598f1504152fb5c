"""Reads a core's heat transfer data: a table of tests, a conductance UA, or an effectiveness."""

import re
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.interface import CoreCoolant
from hxfoam.inputs.cores.contradictions import check_density, check_face, differ
from hxfoam.inputs.cores.table_conditions import TestedFace, air_flow_role, mass_flows, temperatures, without_zero_flow
from hxfoam.inputs.fluids import read_air_fluid, read_fluid, volume_flow_to_mass
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.tables import HeatKeys
from hxfoam.inputs.tables.cells import rough_value
from hxfoam.inputs.tables.roles import COOLANT_FLOWS, HEAT_VALUES
from hxfoam.keys import need
from hxfoam.model.data import CorrectionSettings, GivenEffectiveness, GivenUA, HeatData
from hxfoam.model.stream import check_state
from hxfoam.model.table import Table
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.library import concentration_of, plain_name
from hxfoam.physics.numerics import Array
from hxfoam.warning import LabelledWarning

# The default coolant pressure of a heat test, in Pa. It is high enough to prevent boiling, and a liquid's properties
# barely depend on it.
TEST_PRESSURE = 6e5
# The default inlet temperatures of a test whose results barely depend on them, in K.
DEFAULT_AIR_INLET = 298.15
DEFAULT_COOLANT_INLET = 358.15

INLETS = "air_inlet_temperature", "coolant_inlet_temperature"
OUTLETS = "air_outlet_temperature", "coolant_outlet_temperature"
ITD = "inlet_difference"  # the inlet temperature difference, T_coolant,in − T_air,in
_COOLANT_HEADERS = "coolant", "fluid", "medium", "test fluid", "test coolant"
_CONCENTRATION_HEADER = re.compile(r"(glycol|concentration|glycol concentration)\W*%\W*", re.IGNORECASE)
# The roles of results that do not depend on the inlet temperature difference.
_PER_KELVIN = "duty_per_kelvin", "effectiveness", "ua"


@dataclass(frozen=True)
class _Roles:
    """Which columns of a heat table hold its flows and its result."""

    air_flow: str
    coolant_flow: str | None  # None if a key gives it
    value: str | None  # None if the duty must be computed from outlet temperatures

    @property
    def flows(self) -> list[str]:
        return [role for role in (self.air_flow, self.coolant_flow) if role]


@dataclass(frozen=True, eq=False)
class _TestStream:
    """One stream of the test. The arrays have one element for each test point."""

    fluid: Fluid
    mass_flow: Array  # kg/s
    inlet: Array  # temperature, K

    def gain(self, outlet: Array) -> Array:
        """Return the heat that the stream gains, ṁ·(h_out − h_in), in W. `outlet` is its outlet temperature."""
        return self.mass_flow * (self.fluid.enthalpy(outlet) - self.fluid.enthalpy(self.inlet))


def read_heat(
    reader: CaseReader,
    keys: HeatKeys,
    place: str,
    air: AirKeys | None,
    coolant: CoreCoolant | None,
    face: TestedFace | None,
) -> HeatData | GivenUA | GivenEffectiveness:
    """Read [cores.NAME.heat]. `face` is that of the tested core.

    The test is assumed to have used the case's `air` and the core's `coolant`, unless it names another coolant.
    """
    form = reader.one_of(keys, place, "table", "ua", "effectiveness")
    if form == "table":
        return _read_tests(reader, keys, place, air, coolant, face)
    if form == "ua":
        return GivenUA(need(keys.ua))
    if need(keys.effectiveness) >= 1:
        raise reader.error(f"{place}.effectiveness", "no core reaches an effectiveness of 1", "Give less")
    return GivenEffectiveness(need(keys.effectiveness))


def _read_tests(
    reader: CaseReader,
    keys: HeatKeys,
    place: str,
    air: AirKeys | None,
    coolant: CoreCoolant | None,
    face: TestedFace | None,
) -> HeatData:
    whole = reader.table(keys, place, "heat")
    table, roles = _used_part(reader, whole)
    air_fluid = read_air_fluid(reader, need(air), keys.air_pressure)
    coolant_fluid = _tested_coolant(reader, keys, place, coolant, roles)
    air_inlet, coolant_inlet = _inlets(reader, keys, place, table, roles, air_fluid, coolant_fluid)
    face = need(face)
    check_face(table, face.width, face.height)
    check_density(whole, air_fluid.density(air_inlet))
    _check_named_coolant(table, keys, coolant_fluid)
    air_flow = mass_flows(table, roles.air_flow, air_fluid, air_inlet, face.area)
    coolant_flow = _coolant_flow(reader, keys, place, table, coolant_fluid, coolant_inlet)
    if roles.value in _PER_KELVIN:
        kind = roles.value
        values = table.positive(kind)
    else:
        kind = "duty_per_kelvin"
        air_stream = _TestStream(air_fluid, air_flow, air_inlet)
        coolant_stream = _TestStream(coolant_fluid, coolant_flow, coolant_inlet)
        difference = _inlet_difference(reader, table, coolant_inlet - air_inlet)
        values = _duty_per_kelvin(table, air_stream, coolant_stream, difference)
    return HeatData(
        table=table,
        air=air_fluid,
        coolant=coolant_fluid,
        air_flow=air_flow,
        coolant_flow=coolant_flow,
        air_inlet=air_inlet,
        coolant_inlet=coolant_inlet,
        kind=kind,
        values=values,
        width=face.width,
        height=face.height,
        correction=CorrectionSettings(keys.correct_properties, keys.coolant_temperature),
    )


def _used_part(reader: CaseReader, table: Table) -> tuple[Table, _Roles]:
    """Reduce the table to one column for each flow, inlet temperature and result, and to the points with flow."""
    roles = _Roles(air_flow_role(table), table.first_of(*COOLANT_FLOWS), table.first_of(*HEAT_VALUES))
    results = (roles.value,) if roles.value else OUTLETS
    difference = None if roles.value in _PER_KELVIN else ITD
    table = table.using(*roles.flows, *INLETS, *results, difference)
    table = table.requiring(roles.air_flow, roles.value or table.first_of(*OUTLETS) or "duty")
    zero_without_flow = None if roles.value == "effectiveness" else roles.value
    table = reader.record_table(without_zero_flow(table, roles.flows, zero_without_flow))
    if roles.value is None:
        reader.warnings.append(
            LabelledWarning(
                f"{table.file}: no column holds the duty, so it is taken from the outlet temperatures.",
                "If one does, name it in `columns`.",
            )
        )
    return table, roles


def _tested_coolant(
    reader: CaseReader, keys: HeatKeys, place: str, core_coolant: CoreCoolant | None, roles: _Roles
) -> Fluid:
    """Return the coolant of the test, at the test's pressure.

    A gas without a stated test pressure is taken at the core's own, and is refused if its flow is given by volume.
    """
    pressure = keys.coolant_pressure or reader.default(f"{place}.coolant_pressure", TEST_PRESSURE)
    if keys.coolant_fluid is None:
        fluid = read_fluid(reader, need(core_coolant).keys.fluid, f"{need(core_coolant).place}.fluid", pressure)
    else:
        fluid = read_fluid(reader, keys.coolant_fluid, f"{place}.coolant_fluid", pressure)
    is_gas = bool(fluid.molar_mass)
    if not is_gas or keys.coolant_pressure is not None:
        return fluid
    if roles.coolant_flow == "coolant_volume_flow" or keys.coolant_volume_flow:
        raise reader.error(f"{place}.coolant_pressure", "the volume flow of a gas depends on its pressure", "Add it")
    return read_fluid(reader, fluid.name, place, need(core_coolant).keys.pressure or keys.air_pressure)


def _inlets(
    reader: CaseReader, keys: HeatKeys, place: str, table: Table, roles: _Roles, air: Fluid, coolant: Fluid
) -> tuple[Array, Array]:
    """Return the inlet temperatures of the air and of the coolant at each test point, in K.

    If the table holds neither a duty nor a volume flow, they only set specific heats, and defaults are good enough.
    """
    air_temperature = keys.air_temperature
    coolant_temperature = keys.coolant_temperature
    is_by_mass = all("mass" in role for role in roles.flows) and keys.coolant_volume_flow is None
    if roles.value in _PER_KELVIN and is_by_mass:
        air_temperature = air_temperature or reader.default(f"{place}.air_temperature", DEFAULT_AIR_INLET)
        usual = float(min(DEFAULT_COOLANT_INLET, coolant.highest))
        coolant_temperature = coolant_temperature or reader.default(f"{place}.coolant_temperature", usual)
    air_role, coolant_role = INLETS
    air_inlet = reader.attempt(temperatures, reader, table, air_role, air, air_temperature, f"{place}.air_temperature")
    if ITD in table and coolant_role not in table and coolant_temperature is None:
        coolant_inlet = need(air_inlet) + table.positive(ITD)
        with reader.errors_at(f"{place}.air_temperature"):
            check_state(coolant, coolant_inlet)
        return need(air_inlet), coolant_inlet
    coolant_inlet = temperatures(
        reader, table, coolant_role, coolant, coolant_temperature, f"{place}.coolant_temperature"
    )
    return need(air_inlet), coolant_inlet


def _coolant_flow(reader: CaseReader, keys: HeatKeys, place: str, table: Table, fluid: Fluid, inlet: Array) -> Array:
    """Return the coolant's mass flow at each point, in kg/s, from a column or else from a key."""
    if role := table.first_of(*COOLANT_FLOWS):
        return mass_flows(table, role, fluid, inlet)
    if keys.coolant_volume_flow:
        return volume_flow_to_mass(reader, keys.coolant_volume_flow, fluid, inlet, f"{place}.coolant_volume_flow")
    if keys.coolant_mass_flow:
        return np.full(len(table), keys.coolant_mass_flow)
    cause = f"no column of {table.file} is recognised as the coolant's flow"
    remedy = "Give the test's coolant_mass_flow or coolant_volume_flow, or name the column in columns"
    raise reader.error(place, cause, remedy)


def _check_named_coolant(table: Table, keys: HeatKeys, fluid: Fluid) -> None:
    """Refuse a column that names another coolant than the assumed one, unless `coolant_fluid` is given."""
    if keys.coolant_fluid is not None:
        return
    for header, text in table.labels.items():
        is_other_fluid = header.lower() in _COOLANT_HEADERS and plain_name(text) != fluid.name.lower()
        percent = rough_value(text) if _CONCENTRATION_HEADER.fullmatch(header) else None
        is_other_mix = percent is not None and differ("", percent / 100, concentration_of(fluid.name) or 0.0)
        if is_other_fluid or is_other_mix:
            cause = f"the column {quoted(header)} says {quoted(text)}, but the test is taken as run with {fluid.name}"
            raise table.error("", cause, "Give the test's coolant as coolant_fluid")


def _inlet_difference(reader: CaseReader, table: Table, by_inlets: Array) -> Array:
    """Return T_coolant,in − T_air,in at each point, in K. `by_inlets` is the difference of the inlet temperatures.

    A column of this difference overrides the keys. Any other contradiction is an error.
    """
    inlets = f"the inlet temperatures are {np.abs(by_inlets).mean():.1f} K apart"
    if ITD not in table:
        if ITD in table.notes and differ(ITD, np.abs(by_inlets).mean(), table.notes[ITD].value):
            cause = f"a note says {quoted(table.notes[ITD].text)}, but {inlets}"
            raise table.error("", cause, "Give the test's air_temperature and coolant_temperature to match it")
        return by_inlets
    stated = table.positive(ITD)
    if differ(ITD, np.abs(by_inlets), stated):
        says = f"the column {quoted(table.columns[ITD].header)} says {stated.mean():.1f} K"
        if "duty" not in table or all(role in table for role in INLETS):
            raise table.error("", f"{says}, but {inlets}", "Correct one of them")
        keys = "by air_temperature and coolant_temperature"
        reader.warnings.append(
            LabelledWarning(f"{table.file}: {says} and is used, although {keys} {inlets}.", "Correct one of them.")
        )
    return np.where(by_inlets < 0, -stated, stated)


def _duty_per_kelvin(table: Table, air: _TestStream, coolant: _TestStream, difference: Array) -> Array:
    """Return Q / (T_coolant,in − T_air,in), in W/K. Q is the table's duty, or else the mean of the streams' duties."""
    table.refuse(difference == 0, "the test's two inlet temperatures are equal", "Give those of the test")
    if "duty" in table:
        return _duty_magnitude(table, difference) / np.abs(difference)
    air_role, coolant_role = OUTLETS
    duties = []
    if air_role in table:
        duties.append(air.gain(table.positive(air_role)))
    if coolant_role in table:
        duties.append(-coolant.gain(table.positive(coolant_role)))
    is_backwards = np.any(np.array(duties) / difference <= 0, axis=0)
    table.refuse(is_backwards, "by these temperatures heat flows from cold to hot", "Check the columns")
    return np.mean(duties, axis=0) / difference


def _duty_magnitude(table: Table, difference: Array) -> Array:
    """Return the magnitude of each duty, in W.

    A table may write every duty as negative, or as the heat that the air gains. Other negative duties are errors.
    """
    duty = table.values("duty")
    follows_a_convention = np.all(duty < 0) or np.all(duty * difference > 0)
    return np.abs(duty) if follows_a_convention else table.positive("duty")
