"""Reads a coolant that stays a liquid or a gas."""

import numpy as np

from hxfoam.exchangers.characteristic.gas_cooler import is_supercritical
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.carbon_dioxide import CARBON_DIOXIDE, is_carbon_dioxide
from hxfoam.inputs.coolants.interface import CoolantKind, CoreCoolant
from hxfoam.inputs.cores.heat_transfer import read_heat
from hxfoam.inputs.cores.table_conditions import TestedFace
from hxfoam.inputs.fluids import checked_temperature, has_transport_properties, read_fluid, volume_flow_to_mass
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import CoolantKeys
from hxfoam.inputs.schema.tables import HeatKeys
from hxfoam.keys import need
from hxfoam.model.data import CondenserData, HeatData
from hxfoam.model.stream import Stream
from hxfoam.surfaces.construction import Construction

# The default absolute pressure of a coolant, in Pa.
DEFAULT_PRESSURE = 2.5e5
# The initial guess of the inlet temperature that gives a fixed duty, in K.
FIRST_GUESS = 350.0


class SinglePhaseCoolant(CoolantKind):
    """A liquid or gas. It is defined by its flow, and by its inlet temperature or the duty that it must reject."""

    def read_stream(self, reader: CaseReader, keys: CoolantKeys, place: str) -> Stream | None:
        flow_key = reader.attempt(reader.one_of, keys, place, "mass_flow", "volume_flow")
        heat_key = reader.attempt(reader.one_of, keys, place, "temperature", "duty", "fed_by")
        if keys.fluid is None:
            raise reader.error(f"{place}.fluid", "this key is missing", "Add it")
        pressure = keys.pressure or reader.default(f"{place}.pressure", DEFAULT_PRESSURE)
        is_assumed = keys.pressure is None
        name = CARBON_DIOXIDE if is_carbon_dioxide(keys.fluid) else keys.fluid
        fluid = read_fluid(reader, name, f"{place}.fluid", pressure)
        if need(heat_key) == "duty":
            temperature = float(np.clip(FIRST_GUESS, fluid.lowest, fluid.highest))
        else:
            temperature = checked_temperature(reader, fluid, need(keys.temperature), f"{place}.temperature")
        # Format 1 solved a supercritical fluid, with its peak of specific heat, like any other coolant.
        supercritical = is_supercritical(fluid) and not reader.is_format_1
        if need(flow_key) == "mass_flow":
            return Stream(
                fluid, temperature, need(keys.mass_flow), pressure, is_assumed, is_supercritical=supercritical
            )

        volume = need(keys.volume_flow)
        is_at_inlet = volume.molar_density is None
        if fluid.molar_mass and is_assumed and is_at_inlet:
            raise reader.error(f"{place}.pressure", "the volume flow of a gas depends on its pressure", "Add it")
        mass_flow = float(volume_flow_to_mass(reader, volume, fluid, temperature, f"{place}.volume_flow"))
        by_volume = heat_key == "duty" and is_at_inlet
        return Stream(fluid, temperature, mass_flow, pressure, is_assumed, by_volume, is_supercritical=supercritical)

    def read_reference(
        self, reader: CaseReader, keys: HeatKeys, place: str, air: AirKeys, coolant: CoreCoolant, face: TestedFace
    ) -> HeatData | CondenserData:
        heat = read_heat(reader, keys, place, air, coolant, face)
        if not isinstance(heat, HeatData) or not has_transport_properties(heat.coolant):
            cause = "a reference needs a table, and its coolant's viscosity and conductivity"
            raise reader.error(place, cause, "Give them")
        return heat

    def check_construction(self, reader: CaseReader, construction: Construction, stream: Stream, place: str) -> None:
        if construction.passes_per_slab > 1:
            raise reader.error(f"{place}.passes_per_slab", "only a condenser's slabs can be divided", "Remove the key")
        if construction.header_diameter:
            reader.warnings.append(f"{place}.header_diameter is not used: only a condenser's headers are modelled.")
