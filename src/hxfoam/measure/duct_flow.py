"""The air flow through a generated duct as a whole, measured on its inlet and outlet patches."""

from dataclasses import dataclass

import numpy as np

from hxfoam.measure.air_fields import AirFields
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.physics.numerics import TINY


@dataclass(frozen=True)
class MeasuredDuctFlow:
    """The air flow from the inlet to the outlet of a duct without round fans."""

    mass_flow: float  # kg/s
    pressure_drop: float  # Pa: the flow-weighted static pressure in the inlet's cells, less the outlet's pressure
    outlet_temperature: float  # K: the mixed mean of the air that leaves


def measure_duct_flow(case: Case, air: Region, fields: AirFields) -> MeasuredDuctFlow:
    """Measure the mass flow, static pressure drop and outlet temperature of the duct."""
    inlet = air.mesh.patch("inlet")
    outlet = air.mesh.patch("outlet")
    inlet_pressure = np.average(fields.pressure[air.mesh.owner[inlet.faces]], weights=np.abs(air.flux[inlet.faces]))
    outflow = np.maximum(air.flux[outlet.faces], 0)
    outlet_temperature = case.air.fluid.mixed(outflow, fields.temperature[air.mesh.owner[outlet.faces]])
    return MeasuredDuctFlow(inlet_mass_flow(air), float(inlet_pressure - case.air.pressure), float(outlet_temperature))


def inlet_mass_flow(air: Region) -> float:
    """Return the net mass flow into the duct through its inlet, in kg/s."""
    return float(-air.flux[air.mesh.patch("inlet").faces].sum())


def inlet_total_pressure(case: Case, air: Region) -> float:
    """Return the flow-weighted total pressure of the entering air, less the outlet's static pressure, in Pa."""
    inlet = air.mesh.patch("inlet")
    density = case.air.fluid.density(air.on_patch("T", inlet))
    dynamic_pressure = density * np.sum(air.on_patch("U", inlet) ** 2, axis=1) / 2
    inflow = np.maximum(-air.flux[inlet.faces], 0) + TINY
    return float(np.average(air.on_patch("p_rgh", inlet) + dynamic_pressure, weights=inflow) - case.air.pressure)


def density_error(case: Case, heated: AirFields, flow: Region) -> float:
    """Return the relative error of the density with which a separately solved flow was computed.

    `flow` holds the temperature that the flow solver used, and `heated` the one that the heat solver then found. The
    error |ρ(T_flow) / ρ(T_heated) − 1| is averaged over the cells of each core, and the largest average is returned.
    """
    density = case.air.fluid.density
    errors = np.abs(density(flow.cells("T")) / density(heated.temperature[: heated.mesh.cell_count]) - 1)
    return max(float(errors[heated.mesh.zones[core.word]].mean()) for core in case.cores)
