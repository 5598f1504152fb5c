"""Reads a core's air-side and coolant-side pressure drops from their keys and tables."""

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.contradictions import check_density, check_face
from hxfoam.inputs.cores.table_conditions import (
    TestedFace,
    mass_flows,
    temperature_column,
    temperatures,
    without_zero_flow,
)
from hxfoam.inputs.fluids import read_air_fluid, read_fluid
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.tables import CoolantPressureDropKeys, PressureDropKeys, TestKeys
from hxfoam.inputs.tables.headers import split_of
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import AIR_FLOWS, COOLANT_FLOWS
from hxfoam.keys import need
from hxfoam.model.data import AirDpData, CoolantDpData, PorousCoefficients
from hxfoam.model.stream import Stream
from hxfoam.model.table import Table
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array

# A fit needs the highest flow to be at least this multiple of the lowest.
LEAST_SPAN = 1.05
_COOLANT_INLET = "coolant_inlet_temperature"
_COOLANT_OUTLET = "coolant_outlet_temperature"


def read_air_dp(
    reader: CaseReader, keys: PressureDropKeys, place: str, air: AirKeys | None, face: TestedFace | None
) -> AirDpData | PorousCoefficients:
    """Read the air's Δp, as a table or as the coefficients G and H. `face` is that of the tested core."""
    if keys.table is not None:
        if keys.G is not None or keys.H is not None:
            raise reader.error(place, "a table is given together with G or H", "Give table, or G and H")
        return read_air_dp_table(reader, keys, place, air, face)
    if keys.G is None or keys.H is None:
        raise reader.error(place, "there is neither a table nor both G and H", "Give table, or G and H")
    if keys.G == keys.H == 0:
        raise reader.error(place, "G and H are both zero, so nothing guides the air", "Make one positive")
    return PorousCoefficients(keys.G, keys.H)


def read_air_dp_table(
    reader: CaseReader, keys: TestKeys, place: str, air: AirKeys | None, face: TestedFace | None
) -> AirDpData:
    """Read a table of the air's Δp. The tested `face` is needed only if the table holds flows or duties."""
    table = whole = reader.table(keys, place, "pressure drop")
    flow_role = table.first_of(*AIR_FLOWS) or AIR_FLOWS[0]
    heating_role = table.first_of("air_outlet_temperature", "duty")
    hot_core_roles = (_COOLANT_INLET, _COOLANT_OUTLET, heating_role) if heating_role else ()
    table = table.using(flow_role, "air_pressure_drop", "air_inlet_temperature", *hot_core_roles)
    table = table.requiring(flow_role, "air_pressure_drop")
    table = reader.record_table(without_zero_flow(table, [flow_role], "air_pressure_drop"))

    dp = table.positive("air_pressure_drop")
    fluid = read_air_fluid(reader, need(air), keys.air_pressure)
    stated = keys.air_temperature
    inlet = temperatures(reader, table, "air_inlet_temperature", fluid, stated, f"{place}.air_temperature")
    check_density(whole, fluid.density(inlet))
    if face is not None:
        check_face(table, face.width, face.height)
    area = need(face).area if flow_role.endswith("flow") or heating_role == "duty" else 1.0
    flux = mass_flows(table, flow_role, fluid, inlet, area) / area
    if flux.max() < LEAST_SPAN * flux.min():
        raise table.error("", "a fit needs two air speeds or more", "Add points, or give G and H")
    coolant_inlet = table.positive(_COOLANT_INLET) if _COOLANT_INLET in table else None
    coolant_outlet = table.positive(_COOLANT_OUTLET) if _COOLANT_OUTLET in table else None
    if heating_role is None:
        _warn_of_unread_temperature(reader, table)
    outlet = _air_outlet(table, fluid, flux * area, inlet)
    return AirDpData(table, fluid, flux, dp, inlet, outlet, coolant_inlet, coolant_outlet)


def _air_outlet(table: Table, air: Fluid, mass_flow: Array, inlet: Array) -> Array:
    """Return the air's outlet temperature in K: as measured, from the duty, or equal to the inlet's if unheated."""
    if "air_outlet_temperature" in table:
        return temperature_column(table, "air_outlet_temperature", air)
    if "duty" not in table:
        return inlet
    duty = table.values("duty")
    if _COOLANT_INLET in table:  # it gives the direction of the heat flow, whatever signs the table uses
        duty = np.abs(duty) * np.sign(table.values(_COOLANT_INLET) - inlet)
    return air.heated(inlet, duty / mass_flow)


def _warn_of_unread_temperature(reader: CaseReader, table: Table) -> None:
    """Warn of an unused column of temperatures, which may be the air outlet of a heated core."""
    for header in table.notable:
        if split_of(header, "temperature"):
            reader.mark_used(table, header)
            advice = TableOptions("pressure drop", by_flags=reader.by_flags).example(
                "columns", {"air_outlet_temperature": "ITS HEADER"}
            )
            reader.warnings.append(
                f"{table.file}: Δp is taken as measured on a cold core, and the column {quoted(header)} is not used. "
                f"If the core was hot, name its outlet with {advice}."
            )
            return


def read_coolant_dp(reader: CaseReader, keys: CoolantPressureDropKeys, place: str, coolant: Stream) -> CoolantDpData:
    """Read a table of the coolant's Δp.

    A table that states neither fluid nor temperature is taken to be valid for the core's `coolant` as it enters.
    """
    table = reader.table(keys, place, "coolant pressure drop")
    flow_role = table.first_of(*COOLANT_FLOWS) or COOLANT_FLOWS[0]
    table = table.using(flow_role, "coolant_pressure_drop", _COOLANT_INLET)
    table = table.requiring(flow_role, "coolant_pressure_drop")
    table = reader.record_table(without_zero_flow(table, [flow_role], "coolant_pressure_drop"))

    fluid = coolant.fluid
    if keys.coolant_fluid is not None:
        fluid = read_fluid(reader, keys.coolant_fluid, f"{place}.coolant_fluid", float(coolant.pressure))
    is_stated = _COOLANT_INLET in table or keys.coolant_temperature is not None or keys.coolant_fluid is not None
    by_key = keys.coolant_temperature if is_stated else float(coolant.temperature)
    temperature = temperatures(reader, table, _COOLANT_INLET, fluid, by_key, f"{place}.coolant_temperature")
    flows = mass_flows(table, flow_role, fluid, temperature)
    if flows.max() < LEAST_SPAN * flows.min():
        raise table.error("", "a fit needs two flows or more", "Add points")
    dp = table.positive("coolant_pressure_drop")
    return CoolantDpData(table, fluid, flows, dp, temperature if is_stated else None, keys.includes_tanks)
