"""Reads a condensing refrigerant: its keys, the keys that it excludes, and the test data of a reference condenser."""

from dataclasses import astuple, replace

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.carbon_dioxide import CARBON_DIOXIDE, is_carbon_dioxide, may_condense
from hxfoam.inputs.coolants.interface import CoolantKind, CoreCoolant
from hxfoam.inputs.coolants.single_phase import SinglePhaseCoolant
from hxfoam.inputs.cores.table_conditions import TestedFace, air_flow_role, mass_flows, temperatures
from hxfoam.inputs.fluids import read_air_fluid
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import CoolantKeys, CoreKeys
from hxfoam.inputs.schema.tables import HeatKeys
from hxfoam.keys import need
from hxfoam.model.core import Core
from hxfoam.model.data import CondenserData, GivenUA, HeatData
from hxfoam.model.stream import RefrigerantStream, Stream
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import constant_fluid
from hxfoam.physics.refrigerant import Refrigerant, RefrigerantInlet
from hxfoam.physics.refrigerant_library import MAX_SUPERHEAT, is_refrigerant_name, library_refrigerant
from hxfoam.surfaces.construction import Construction
from hxfoam.units import celsius

# Any of these keys makes a coolant a condensing one.
_OWN_KEYS = {"saturation_temperature", "superheat", "quality", "subcooling"}
_TEST_COLUMNS = "duty", "coolant_mass_flow", "coolant_inlet_pressure", "coolant_inlet_temperature"
# The initial guesses of the flow (kg/s) or the dew point (K) that gives a required subcooling.
FIRST_FLOW = 0.05
FIRST_DEW_POINT = 323.15
# A temperature within this many kelvin of saturation is taken as saturated.
SATURATION_MARGIN = 0.02


class CondensingCoolant(CoolantKind):
    """A condensing refrigerant. It is defined by its inlet state and two of pressure, mass flow and subcooling."""

    def read_stream(self, reader: CaseReader, keys: CoolantKeys, place: str) -> Stream | None:
        """Return the refrigerant stream, or None if the coolant does not condense.

        A refrigerant given by pressure and temperature alone condenses, unless it enters as a liquid.
        """
        is_declared = bool(keys.model_fields_set & _OWN_KEYS)
        if not is_declared and not _is_implied(reader, keys, place):
            return None
        refrigerant = _named_refrigerant(reader, keys.fluid, f"{place}.fluid")
        pressure = _inlet_pressure(reader, keys, place, refrigerant)
        isobar = refrigerant.at(pressure)
        if not is_declared and need(keys.temperature) < isobar.bubble_point - SATURATION_MARGIN:
            boiling = celsius(float(isobar.bubble_point))
            reader.warnings.append(f"{place}: {refrigerant.name} enters as liquid, below {boiling}.")
            return None
        supply = _supply(reader, keys, place, refrigerant, pressure)
        liquid = replace(constant_fluid(*astuple(isobar.liquid)), name=refrigerant.name)
        return RefrigerantStream(liquid, float(isobar.dew_point), keys.mass_flow or FIRST_FLOW, pressure, supply=supply)

    def read_reference(
        self, reader: CaseReader, keys: HeatKeys, place: str, air: AirKeys, coolant: CoreCoolant, face: TestedFace
    ) -> HeatData | CondenserData:
        """Read the reference core's test as a condenser's, unless its `coolant_fluid` is not a refrigerant."""
        if keys.coolant_fluid is not None and not _can_condense(keys.coolant_fluid):
            return SinglePhaseCoolant().read_reference(reader, keys, place, air, coolant, face)
        name = keys.coolant_fluid or _supply_of(need(coolant.stream)).refrigerant.name
        refrigerant = _named_refrigerant(reader, name, f"{place}.coolant_fluid")
        return _read_test(reader, keys, place, air, refrigerant, face)

    def arranged(self, arrangement: Arrangement) -> Arrangement:
        """Return the arrangement with the coolant unmixed, since `coolant_mixed` has no effect on a condenser."""
        return replace(arrangement, mixed=False)

    def check_keys(self, reader: CaseReader, keys: CoreKeys, place: str) -> None:
        cause = "this does not suit a condenser"
        if keys.heat is not None and "ua" not in keys.heat:
            raise reader.error(f"{place}.heat", cause, "Give heat.ua, or its geometry")
        if keys.coolant_pressure_drop is not None:
            raise reader.error(f"{place}.coolant_pressure_drop", cause, "Remove it; Δp follows from a geometry")
        uniform_only = "a refrigerant is taken to divide evenly among the tubes"
        if keys.tanks is not None:
            raise reader.error(
                f"{place}.tanks", uniform_only, "Remove them; geometry.header_diameter describes its headers"
            )
        if "distribution" in keys.coolant:
            raise reader.error(f"{place}.coolant.distribution", uniform_only, "Remove it")

    def check_core(self, reader: CaseReader, core: Core, place: str) -> None:
        if isinstance(core.heat, GivenUA) and core.heat.ua == 0:
            raise reader.error(f"{place}.heat.ua", "nothing condenses without a conductance", "Give one above zero")

    def check_construction(self, reader: CaseReader, construction: Construction, stream: Stream, place: str) -> None:
        if key := construction.geometry.coolant_inserts_key():
            raise reader.error(f"{place}.{key}", "condensation is modelled in smooth channels", "Use multiport")
        refrigerant = _supply_of(stream).refrigerant
        if np.isnan(refrigerant.surface_tensions).any() or np.isnan(refrigerant.states).any():
            raise reader.error(place, f"CoolProp has no transport data for {refrigerant.name}", "Give heat.ua")

    def check_feeding(self, reader: CaseReader, place: str) -> None:
        raise reader.error(place, "a condenser cannot feed another core", "Make them passes of one")

    def check_target(self, reader: CaseReader, core: Core, place: str) -> None:
        if _supply_of(core.coolant).sought:
            raise reader.error(place, f"{core.name} has a subcooling to meet already", "Give its pressure and flow")

    def check_rig(self, reader: CaseReader, place: str) -> None:
        raise reader.error(place, "a condenser's log cannot be reduced", "Give its points as geometry.reference")


def _can_condense(name: object) -> bool:
    return is_refrigerant_name(name) or is_carbon_dioxide(name)


def _is_implied(reader: CaseReader, keys: CoolantKeys, place: str) -> bool:
    """Return whether the fluid, its pressure and its temperature imply a condenser."""
    if not (keys.pressure and keys.temperature):
        return False
    is_implied = may_condense(reader, keys, place) if is_carbon_dioxide(keys.fluid) else is_refrigerant_name(keys.fluid)
    return reader.default(f"{place}.may_condense", bool(is_implied))


def _supply_of(stream: Stream) -> RefrigerantInlet:
    assert isinstance(stream, RefrigerantStream)
    return stream.supply


def _named_refrigerant(reader: CaseReader, name: object, place: str) -> Refrigerant:
    if not isinstance(name, str):
        raise reader.error(place, "a condensing coolant must be a CoolProp fluid", 'Give a name such as "R134a"')
    with reader.errors_at(place):
        return library_refrigerant(CARBON_DIOXIDE if is_carbon_dioxide(name) else name)


def _inlet_pressure(reader: CaseReader, keys: CoolantKeys, place: str, refrigerant: Refrigerant) -> float:
    """Return the inlet pressure in Pa: as given, from the saturation temperature, or a guess if it is solved for."""
    key = None
    if keys.pressure or keys.saturation_temperature:
        key = reader.one_of(keys, place, "pressure", "saturation_temperature")
    coldest, hottest = refrigerant.dew_points[[0, -1]]
    if keys.pressure:
        pressure = keys.pressure
    elif keys.saturation_temperature is None:
        pressure = float(refrigerant.pressure_at(min(FIRST_DEW_POINT, keys.temperature or np.inf, hottest)))
    elif coldest <= keys.saturation_temperature <= hottest:
        pressure = float(refrigerant.pressure_at(keys.saturation_temperature))
    else:  # beyond the tables, so that the check below refuses it
        pressure = 0.0 if keys.saturation_temperature < coldest else np.inf
    with reader.errors_at(f"{place}.{key}"):
        _check_pressure(refrigerant, pressure)
    return pressure


def _supply(
    reader: CaseReader, keys: CoolantKeys, place: str, refrigerant: Refrigerant, pressure: float
) -> RefrigerantInlet:
    """Return the inlet state, and which of pressure and mass flow is to be solved for from the subcooling."""
    for key in sorted(keys.model_fields_set & {"duty", "volume_flow"}):
        raise reader.error(f"{place}.{key}", "a condenser does not take this key", "Use mass_flow or subcooling")
    if keys.limit is not None:
        cause = "a limit is on the inlet temperature, which for a condenser is set by its compressor"
        raise reader.error(f"{place}.limit", cause, "Remove it; give mass_flow and subcooling to find saturation_C")
    state_key = reader.one_of(keys, place, "temperature", "superheat", "quality")
    value = getattr(keys, state_key)
    if state_key != "quality":
        temperature = value if state_key == "temperature" else refrigerant.at(pressure).dew_point + value
        with reader.errors_at(f"{place}.{state_key}"):
            _check_superheat(refrigerant, pressure, temperature)
    given = {"pressure": keys.pressure or keys.saturation_temperature, "mass_flow": keys.mass_flow}
    sought = [name for name, known in given.items() if not known]
    if len(sought) != (0 if keys.subcooling is None else 1):
        cause = "a condenser needs two of mass_flow, subcooling and pressure (or saturation_temperature)"
        raise reader.error(place, cause, "Give exactly two; the third is found")
    return RefrigerantInlet(refrigerant, pressure, state_key, value, keys.subcooling, sought[0] if sought else None)


def _check_pressure(refrigerant: Refrigerant, pressure: float) -> None:
    """Raise BadValue unless the refrigerant condenses at this pressure."""
    name = refrigerant.name
    critical = refrigerant.critical_pressure
    low, high = refrigerant.pressures[[0, -1]]
    if pressure > high:
        how = "supercritical" if pressure >= critical else "too near supercritical"
        cause = f"the inlet is {how}: {name} does not condense above {critical / 1e5:.4g} bar"
        raise BadValue(cause, f"Stay below {high / 1e5:.4g} bar and {celsius(refrigerant.dew_points[-1])}")
    if pressure < low:
        cause = f"below {low / 1e5:.3g} bar {name} would be evaporating, and evaporators are not modelled"
        raise BadValue(cause, "Give the condensing pressure, absolute and with its unit")


def _check_superheat(refrigerant: Refrigerant, pressure: float, temperature: float) -> None:
    """Raise BadValue unless the refrigerant is a vapour within its tables."""
    dew_point = refrigerant.at(pressure).dew_point
    if not -SATURATION_MARGIN <= temperature - dew_point <= MAX_SUPERHEAT:
        cause = (
            f"{celsius(temperature)} is not 0 to {MAX_SUPERHEAT:g} K above the dew point, {celsius(float(dew_point))}"
        )
        raise BadValue(cause, "Check the pressure; for a wet inlet give quality")


def _read_test(
    reader: CaseReader, keys: HeatKeys, place: str, air: AirKeys, refrigerant: Refrigerant, face: TestedFace
) -> CondenserData:
    """Read the duties measured on a condenser with this face, each with the refrigerant's inlet state."""
    table = reader.table(keys, place, "condenser test")
    air_role = air_flow_role(table)
    table = table.using(air_role, "air_inlet_temperature", *_TEST_COLUMNS).requiring(air_role, *_TEST_COLUMNS)
    reader.record_table(table)
    fluid = read_air_fluid(reader, air, keys.air_pressure)
    stated = keys.air_temperature
    air_inlet = temperatures(reader, table, "air_inlet_temperature", fluid, stated, f"{place}.air_temperature")
    duty, flow, pressures, inlets = map(table.positive, _TEST_COLUMNS)
    supplies = []
    for point, (pressure, inlet) in enumerate(zip(pressures.tolist(), inlets.tolist(), strict=True)):
        try:
            _check_pressure(refrigerant, pressure)
            _check_superheat(refrigerant, pressure, inlet)
        except BadValue as error:
            raise error.at(table.file, table.place(point)) from None
        supplies.append(RefrigerantInlet(refrigerant, pressure, "temperature", inlet))
    air_flow = mass_flows(table, air_role, fluid, air_inlet, face.area)
    return CondenserData(table, fluid, air_flow, air_inlet, flow, tuple(supplies), duty, face.width, face.height)
