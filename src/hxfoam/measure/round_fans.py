"""The operating points of the round fans in a generated duct, measured as a fan catalogue defines them.

Each fan is a disc with an intake patch on its upstream side and a discharge patch on its downstream side. Its *intake
region* is the air just upstream of the disc. The pressure loss in that region is part of the fan's own curve.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.names import discharge_patch, intake_patch, skin_zone
from hxfoam.measure.air_fields import AirFields
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import TINY, Array, Mask, Values, floats

# The intake region extends this many fan diameters from the disc. Nearer to the rim, no mesh conserves total pressure.
INTAKE_EXTENT = 0.15
# Swirl lowers the mean pressure on a fan's discharge by this many dynamic pressures of the swirl, as found in the CFD.
SWIRL_SUCTION = 0.35

# A function that gives a fan's swirl velocity in m/s from its volume flow in m³/s and the air's density in kg/m³.
SwirlVelocity = Callable[[float, float], Values]


@dataclass(frozen=True)
class MeasuredFan:
    """The operating point of one round fan in a CFD solution."""

    volume_flow: float  # m³/s
    pressure_rise: (
        float  # Pa: the fan static pressure, which is static pressure downstream less total pressure upstream
    )
    density: float  # kg/m³, of the air at the intake
    intake_temperature: float  # K
    discharge_temperature: float  # K


def measure_fans(
    case: Case, shroud: Shroud, air: Region, fields: AirFields, cell_centres: Array, swirl_velocity: SwirlVelocity
) -> list[MeasuredFan]:
    """Measure the operating point of each fan of a shroud."""
    total_pressures = _upstream_total_pressures(case, shroud, air, fields, cell_centres)
    return [
        _measure_fan(case, air, fields, index, total_pressure, swirl_velocity)
        for index, total_pressure in enumerate(total_pressures)
    ]


def _upstream_total_pressures(
    case: Case, shroud: Shroud, air: Region, fields: AirFields, centres: Array
) -> list[float]:
    """Return the mass-flow-weighted total pressure of the air that enters each fan's intake region, in Pa."""
    mesh = air.mesh
    radii = floats([np.linalg.norm(centres[:, 1:] - centre, axis=1) for centre in shroud.centres])
    upstream_distance = shroud.position - centres[:, 0]
    is_upstream = upstream_distance > 0
    if shroud.pulls:
        is_upstream &= (upstream_distance < shroud.gap) & shroud.encloses(centres[:, 1], centres[:, 2])
    disc_distance = np.hypot(upstream_distance, np.maximum(radii.min(axis=0) - shroud.diameter / 2, 0))
    is_intake = _intake_cells(case, shroud, mesh, is_upstream & (disc_distance < INTAKE_EXTENT * shroud.diameter))

    flux = air.flux[: len(mesh.neighbour)]
    sides = mesh.owner[: len(flux)], mesh.neighbour
    upwind, downwind = np.where(flux > 0, sides, sides[::-1])
    enters = is_intake[downwind] & ~is_intake[upwind] & (upstream_distance[upwind] > 0)
    cells = upwind[enters]
    flows = np.abs(flux[enters])
    density = case.air.fluid.density(fields.temperature[cells])
    total_pressure = fields.pressure[cells] + density * np.sum(air.cells("U")[cells] ** 2, axis=1) / 2
    nearest_fan = radii.argmin(axis=0)[downwind[enters]]
    return [
        float(np.average(total_pressure, weights=flows * (nearest_fan == index) + TINY))
        for index in range(shroud.count)
    ]


def _intake_cells(case: Case, shroud: Shroud, mesh: PolyMesh, is_near_disc: Mask) -> Mask:
    """Return the cells near a disc and all that touch an intake patch, without those of the cores."""
    cells = is_near_disc.copy()
    for index in range(shroud.count):
        cells[mesh.owner[mesh.patch(intake_patch(index)).faces]] = True
    for core in case.cores:
        cells[mesh.zones[core.word]] = False
        cells[mesh.zones[skin_zone(core)]] = False
    return cells


def _measure_fan(
    case: Case,
    air: Region,
    fields: AirFields,
    index: int,
    upstream_total_pressure: float,
    swirl_velocity: SwirlVelocity,
) -> MeasuredFan:
    """Measure one fan.

    A pulling fan discharges into the open, so its downstream pressure is the outlet's. That of a pushing fan is the
    pressure at its disc, corrected for the suction of its swirl, which the fan also had on its test stand.
    """
    assert case.fan is not None
    mesh = air.mesh
    fluid = case.air.fluid
    intake = mesh.patch(intake_patch(index))
    discharge = mesh.patch(discharge_patch(index))
    intake_temperatures = fields.temperature[mesh.owner[intake.faces]]
    intake_flows = np.abs(air.flux[intake.faces]) + TINY
    volume_flow = np.sum(intake_flows / fluid.density(intake_temperatures))
    density = intake_flows.sum() / volume_flow

    discharge_flows = np.abs(air.flux[discharge.faces]) + TINY
    disc_pressure = np.average(fields.pressure[mesh.owner[discharge.faces]], weights=discharge_flows)
    suction = SWIRL_SUCTION * density * swirl_velocity(volume_flow, density) ** 2 / 2
    downstream_pressure = case.air.pressure if case.fan.pulling else disc_pressure + suction
    return MeasuredFan(
        volume_flow=float(volume_flow),
        pressure_rise=float(downstream_pressure - upstream_total_pressure),
        density=float(density),
        intake_temperature=float(fluid.mixed(intake_flows, intake_temperatures)),
        discharge_temperature=float(np.mean(air.on_patch("T", discharge))),
    )
