"""Warnings about values that are far from those of any real core. The usual cause is a wrong unit."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import quoted
from hxfoam.model.case import Case
from hxfoam.model.circuit import Circuit, CircuitPoint
from hxfoam.model.core import Core
from hxfoam.model.data import AirDpData, GivenUA, HeatData, PorousCoefficients
from hxfoam.model.stream import Stream
from hxfoam.model.table import Table
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.library import concentration_of
from hxfoam.units import unit_of

# A solution weaker than this was probably given as a fraction where per cent are read.
LEAST_CONCENTRATION = 0.01


@dataclass(frozen=True)
class PlausibleRange:
    """The range of a quantity for any real core, from a computer's cooler to a power station's."""

    kind: str  # the kind of unit, one of `units.KINDS`
    low: float  # in SI
    high: float
    # The unit for display, then the units that the user may have meant, the likeliest first.
    units: tuple[str, ...]

    def times(self, factor: float) -> "PlausibleRange":
        return replace(self, low=self.low * factor, high=self.high * factor)

    def warnings_for(self, name: str, value: float, written: float | None = None) -> Iterator[str]:
        """Yield a warning if the value, in SI, is outside the range. `written` is the number that the user typed."""
        if self.low <= value <= self.high or not value > 0:
            return
        number = value if written is None else written
        fitting = (unit for unit in self.units if self.low <= number * unit_of(unit, self.kind).factor <= self.high)
        likely = next(fitting, None)
        advice = f"Was {number:g} {likely} meant?" if likely else "Check its unit."
        unit = self.units[0]
        scale = unit_of(unit, self.kind).factor
        usual = f"{_rounded(self.low / scale)} to {_rounded(self.high / scale)} {unit}"
        yield f"{name} is {value / scale:.4g} {unit}, far from any real core's ({usual}). {advice}"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.1g}'):g}"


DEPTH = PlausibleRange("length", 0.003, 1.0, ("m", "mm", "cm", "in"))
SIDE = PlausibleRange("length", 0.015, 15.0, ("m", "mm", "cm", "in"))
VELOCITY = PlausibleRange("velocity", 0.05, 50.0, ("m/s", "km/h", "ft/min"))
AIR_PRESSURE = PlausibleRange("pressure", 1e4, 5e6, ("Pa", "bar", "kPa", "mbar", "psi"))
COOLANT_PRESSURE = PlausibleRange("pressure", 5e3, 4e7, ("Pa", "bar", "kPa", "psi"))
AIR_PRESSURE_DROP = PlausibleRange("pressure difference", 1.0, 2e4, ("Pa", "mbar", "kPa", "inH2O"))
COOLANT_PRESSURE_DROP = PlausibleRange("pressure difference", 20.0, 3e6, ("Pa", "kPa", "bar", "mbar"))
VISCOUS = PlausibleRange("inverse area", 1e3, 1e11, ("1/m^2", "1/mm^2"))
INERTIAL = PlausibleRange("inverse length", 0.5, 5e4, ("1/m", "1/mm"))
# These ranges are per square metre of the core's face.
AIR_FLOW = PlausibleRange("mass flow", 0.05, 60.0, ("kg/s", "kg/h", "kg/min", "g/s"))
AIR_VOLUME = PlausibleRange("volume flow", 0.05, 50.0, ("m3/s", "m3/h", "CFM", "m3/min"))
COOLANT_FLOW = PlausibleRange("mass flow", 0.01, 150.0, ("kg/s", "kg/h", "kg/min", "g/s"))
COOLANT_VOLUME = PlausibleRange("volume flow", 1e-5, 0.15, ("m3/s", "L/min", "m3/h", "L/h"))
CONDUCTANCE = PlausibleRange("conductance", 50.0, 2e5, ("W/K", "kW/K"))
DUTY = PlausibleRange("power", 1e3, 1e7, ("W", "kW", "BTU/hr"))
# The name and range of each fluid property, by its attribute in `Fluid`.
_PROPERTIES = {
    "densities": ("density", PlausibleRange("density", 0.05, 14_000.0, ("kg/m3", "g/cm3"))),
    "specific_heats": ("specific heat", PlausibleRange("specific heat", 100.0, 2e4, ("J/(kg*K)", "kJ/(kg*K)"))),
    "viscosities": ("viscosity", PlausibleRange("viscosity", 3e-6, 2.0, ("Pa*s", "mPa*s", "uPa*s"))),
    "conductivities": ("conductivity", PlausibleRange("conductivity", 0.005, 20.0, ("W/(m*K)", "mW/(m*K)"))),
}
_LIQUID_DENSITY = PlausibleRange("density", 400.0, 14_000.0, ("kg/m3", "g/cm3", "lb/ft3"))
# A fluid with a higher viscosity (Pa·s) is a liquid. One with a higher conductivity (W/(m·K)) is water-based.
_LEAST_LIQUID_VISCOSITY = 2e-4
_WATER_BASED_CONDUCTIVITY = 0.3
_WATER_BASED_VISCOSITY = PlausibleRange("viscosity", 5e-5, 0.2, ("Pa*s", "mPa*s"))
# The ranges of a table's columns, by role: first those that scale with the face area, then those that do not.
_PER_FACE_AREA = {
    "air_mass_flow": AIR_FLOW,
    "air_volume_flow": AIR_VOLUME,
    "coolant_mass_flow": COOLANT_FLOW,
    "duty": DUTY,
    "duty_per_kelvin": CONDUCTANCE,
    "ua": CONDUCTANCE,
}
_ABSOLUTE = {
    "air_velocity": VELOCITY,
    "air_pressure_drop": AIR_PRESSURE_DROP,
    "coolant_pressure_drop": COOLANT_PRESSURE_DROP,
}


def case_warnings(case: Case) -> Iterator[str]:
    """Yield a warning for each implausible value in a case.

    Flows and duties are judged per face area, so they are checked only if width and height are plausible.
    """
    yield from AIR_PRESSURE.warnings_for("air.pressure", float(case.air.pressure))
    yield from fluid_warnings("air.fluid", case.air.fluid)
    faces_are_plausible = True
    for core in case.cores:
        face_warnings = [*SIDE.warnings_for("its width", core.width), *SIDE.warnings_for("its height", core.height)]
        faces_are_plausible &= not face_warnings
        warnings = [
            *face_warnings,
            *DEPTH.warnings_for("its depth", core.depth),
            *(() if face_warnings else _core_warnings(case, core)),
        ]
        yield from (f"{core.name}: {warning}" for warning in warnings)
    if faces_are_plausible:
        for circuit in case.circuits:
            yield from circuit_warnings(case, circuit, circuit.stated)
        yield from _air_flow_warnings(case)
    if faces_are_plausible and case.target and case.target.quantity == "duty":
        yield from DUTY.times(case.cores[case.target.core].area).warnings_for("target.duty", abs(case.target.wanted))


def _air_flow_warnings(case: Case) -> Iterator[str]:
    """Check the air flow in the form that the case gives it. A fan's flow is still NaN, and passes."""
    air_section = case.source.document["air"]
    area = max(core.area for core in case.cores)
    flow = float(case.air.mass_flow)
    volume = flow / float(case.air.fluid.density(case.air.temperature))
    if "mass_flow" in air_section:
        yield from AIR_FLOW.times(area).warnings_for("air.mass_flow", flow)
    elif "volume_flow" in air_section:
        yield from AIR_VOLUME.times(area).warnings_for("air.volume_flow", volume)
    else:
        yield from VELOCITY.warnings_for("air.velocity", volume / case.duct.inlet_area)


def has_implausible_flow(
    case: Case, air: Stream | None = None, coolants: Iterable[tuple[Stream, float | None]] = ()
) -> bool:
    """Return whether a flow or duty is implausible, in the case itself or with this other air or these coolants."""
    changed_cores = [
        replace(core, coolant=stream, fixed_duty=duty)
        for core, (stream, duty) in zip(case.cores, coolants, strict=False)
    ]
    air_is_implausible = any(any(_air_flow_warnings(replace(case, air=each))) for each in (case.air, air) if each)
    return air_is_implausible or any(any(_coolant_warnings(case, core)) for core in (*case.cores, *changed_cores))


def circuit_warnings(case: Case, circuit: Circuit, conditions: CircuitPoint) -> Iterator[str]:
    """Check a circuit's fluid, and its flow and heat against the face area of its cores."""
    place = f"circuits.{circuit.name}"
    keys = case.source.document["circuits"][circuit.name]
    area = sum(case.cores[index].area for index in circuit.in_loop)
    coolant = conditions.coolant
    if "mass_flow" in keys:
        yield from COOLANT_FLOW.times(area).warnings_for(f"{place}.mass_flow", float(coolant.mass_flow))
    else:
        volume = float(coolant.mass_flow / coolant.fluid.density(coolant.temperature))
        name = f"the flow in the middle of {circuit.pump.file}" if circuit.pump else f"{place}.volume_flow"
        yield from COOLANT_VOLUME.times(area).warnings_for(name, volume)
    yield from COOLANT_PRESSURE.warnings_for(f"{place}.pressure", float(coolant.pressure))
    yield from DUTY.times(area).warnings_for(f"{place}.heat", abs(float(conditions.heat or 0.0)))
    yield from fluid_warnings(f"{place}.fluid", coolant.fluid, isinstance(keys["fluid"], str))
    for key, resistance in (("lines", circuit.lines), ("bypass", circuit.bypass)):
        if resistance:
            yield from COOLANT_PRESSURE_DROP.warnings_for(f"{place}.{key}.pressure_drop", resistance.dp)
            plausible, flow_key = (COOLANT_VOLUME, "volume") if resistance.by_volume else (COOLANT_FLOW, "mass")
            yield from plausible.times(area).warnings_for(f"{place}.{key}.{flow_key}_flow", resistance.flow)


def _is_in_named_circuit(case: Case, core: Core) -> bool:
    return any(case.cores[index].name == core.name for circuit in case.circuits for index in circuit.members)


def _coolant_warnings(case: Case, core: Core) -> Iterator[str]:
    if _is_in_named_circuit(case, core):
        return
    coolant = core.coolant
    flow = float(coolant.mass_flow)
    is_by_volume = "volume_flow" in case.source.cores[core.name]["coolant"]
    if is_by_volume and not coolant.fluid.is_gas(coolant.temperature):
        volume = flow / float(coolant.fluid.density(coolant.temperature))
        yield from COOLANT_VOLUME.times(core.area).warnings_for("its coolant's flow", volume)
    else:
        yield from COOLANT_FLOW.times(core.area).warnings_for("its coolant's flow", flow)
    yield from COOLANT_PRESSURE.warnings_for("its coolant's pressure", float(coolant.pressure))
    yield from DUTY.times(core.area).warnings_for("its duty", abs(core.fixed_duty or 0.0))


def _core_warnings(case: Case, core: Core) -> Iterator[str]:
    yield from _coolant_warnings(case, core)
    if not _is_in_named_circuit(case, core):
        is_named = isinstance(case.source.cores[core.name]["coolant"].get("fluid", ""), str)
        yield from fluid_warnings("its coolant", core.coolant.fluid, is_named)
    if isinstance(core.heat, GivenUA):
        yield from CONDUCTANCE.times(core.area).warnings_for("its UA", core.heat.ua)
    if isinstance(core.heat, HeatData):
        yield from SIDE.warnings_for("its test_width", core.heat.width)
        yield from SIDE.warnings_for("its test_height", core.heat.height)
        yield from table_warnings(core.heat.table, core.heat.width * core.heat.height)
        if core.heat.coolant.name != core.coolant.fluid.name:
            yield from fluid_warnings("its test's coolant", core.heat.coolant)
    if isinstance(core.pressure_drop, AirDpData):
        yield from table_warnings(core.pressure_drop.table, core.area)
    if isinstance(core.pressure_drop, PorousCoefficients):
        yield from VISCOUS.warnings_for("its G", core.pressure_drop.viscous)
        yield from INERTIAL.warnings_for("its H", core.pressure_drop.inertial)
    if core.coolant_dp_data:
        yield from table_warnings(core.coolant_dp_data.table, core.area)


def table_warnings(table: Table, area: float = math.nan) -> Iterator[str]:
    """Check the largest value of each column. Flows and duties are checked only if the face `area` (m²) is known."""
    scaled_ranges = {role: plausible.times(area) for role, plausible in _PER_FACE_AREA.items() if area > 0}
    for role, plausible in (_ABSOLUTE | scaled_ranges).items():
        if role in table:
            column = table.columns[role]
            name = f"the largest value of {quoted(column.header)} in {table.file}"
            yield from plausible.warnings_for(name, np.abs(column.values).max(), np.abs(column.written).max())


def fluid_warnings(name: str, fluid: Fluid, is_named: bool = False) -> Iterator[str]:
    """Check the concentration of a solution, and the median of each property that the user gave."""
    concentration = concentration_of(fluid.name)
    if concentration is not None and 0 < concentration <= LEAST_CONCENTRATION:
        meant = f"{fluid.name.partition('-')[0]}-{1e4 * concentration:g}%"
        yield f"{name} is {fluid.name}, which is nearly pure water. Was {meant} meant?"
    if is_named or fluid.molar_mass or np.isfinite(fluid.atmospheric_boiling):
        return  # the properties come from CoolProp
    medians = {attribute: float(np.median(getattr(fluid, attribute))) for attribute in _PROPERTIES}
    for attribute, (label, plausible) in _PROPERTIES.items():
        if attribute == "densities" and medians["viscosities"] > _LEAST_LIQUID_VISCOSITY:
            plausible = _LIQUID_DENSITY
        if attribute == "viscosities" and medians["conductivities"] > _WATER_BASED_CONDUCTIVITY:
            plausible = _WATER_BASED_VISCOSITY
        yield from plausible.warnings_for(f"the {label} of {name}", medians[attribute])
