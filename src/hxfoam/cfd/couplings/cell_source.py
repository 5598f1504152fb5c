"""The elements model's heat as a semi-implicit source in a zone's cells, whatever their number and shape.

Each cell gains K·(T_source − T_air) per volume. This is the elements model made linear in the air's temperature, so
solving with it is a Newton step:

1. The core is rated on its inflow, and again on air 1 K warmer. For each part of the face that gives the heat flux q
   and its slope τ = −∂q/∂T_air, and so T_source = T_in + q/τ. For a liquid with a stated inlet, that is its inlet.
2. K is the conductance with which the cells behind that part have the effectiveness τ/C, corrected for upwinding.
3. The zone's own upwind equations are solved, and T_source is shifted until the zone passes the model's duty.
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.couplings.coupling import RateOn
from hxfoam.exchangers.core_cells import CoreCells, with_floor
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Resolved
from hxfoam.mesh.passage import Passage
from hxfoam.physics.cells import upwind_conductance
from hxfoam.physics.numerics import TINY, Array

WARMER = 1.0  # K
# An effectiveness is kept within these, so that it has an NTU, and a core without heat still has a source.
LEAST_EFFECTIVENESS, MOST_EFFECTIVENESS = 1e-6, 0.995
# The zone's equations are swept until no cell's temperature changes by more than this, in K.
TOLERANCE = 1e-7
MOST_SWEEPS = 2000


@dataclass(frozen=True, eq=False)
class CellSource:
    """Arrays have an entry for each of a zone's cells."""

    conductance: Array  # K, in W/(m³·K)
    temperature: Array  # T_source

    def heat(self, air_temperature: Array) -> Array:
        """In W/m³."""
        return self.conductance * (self.temperature - air_temperature)


@dataclass(frozen=True, eq=False)
class PlannedSource(CellSource):
    """With the air that it was made for."""

    air_temperature: Array
    capacity: Array  # the air's capacity rate through the cell, per volume
    ntu: float  # Σ K·V over the capacity rate of the core's air


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A core's elements model on one inflow, and on that inflow `WARMER`."""

    inflow: Inflow
    rated: Resolved
    warmer: Resolved

    @classmethod
    def around(cls, rated: Resolved, inflow: Inflow, rate_on: RateOn) -> "Linearisation":
        return cls(inflow, rated, rate_on(inflow.warmed(WARMER)))

    @property
    def specific_heat(self) -> float:
        """The air's mean through the core."""
        return float(self.rated.performance.air_capacity / self.rated.performance.forward_flow)

    @property
    def capacity(self) -> Array:
        """The air's capacity rate per area of the face, in W/(m²·K)."""
        return np.abs(self.inflow.mass_flux) * self.specific_heat + TINY

    @property
    def slope(self) -> Array:
        """τ in W/(m²·K). It is at least so steep that T_source lies no further off than the coolant's inlet.

        A fixed duty has no slope as a whole. But each part of its face has, and air that circles there needs that.
        """
        heat_flux = self.rated.face.heat_flux
        slope = (heat_flux - self.warmer.face.heat_flux) / WARMER
        difference = np.maximum(np.abs(self.rated.performance.coolant_inlet - self.inflow.entering), WARMER)
        slope = np.maximum(slope, np.abs(heat_flux) / difference)
        return np.clip(slope, LEAST_EFFECTIVENESS * self.capacity, MOST_EFFECTIVENESS * self.capacity)


@dataclass(frozen=True, eq=False)
class UpwindZone:
    """The air in a zone's cells, without diffusion: (C + K·V)·T = Σ C_in·T_upwind + K·V·T_source."""

    zone: CoreCells
    air: Passage  # of the capacity rate, in W/K
    entering: Array  # for each cell, the temperature of any air that enters it from outside the zone

    @classmethod
    def of(cls, zone: CoreCells, air: Passage, model: Linearisation) -> "UpwindZone":
        """`air` is the path of the mass flow."""
        return cls(zone, air.scaled(model.specific_heat), zone.sampled(model.inflow, model.inflow.entering))

    def temperatures(self, conductance: Array, source: Array) -> Array:
        air = self.air
        transfer = conductance * self.zone.cells.volumes
        is_inner = air.sources >= 0
        temperature = self.entering
        for _ in range(MOST_SWEEPS):
            upwind = np.where(is_inner, temperature[air.sources], self.entering[air.cells])
            carried = np.bincount(air.cells, air.flows * upwind, len(transfer))
            last, temperature = temperature, (carried + transfer * source) / (air.through + transfer)
            if np.abs(temperature - last).max() < TOLERANCE:
                break
        return temperature

    def duty(self, conductance: Array, source: Array) -> float:
        """In W."""
        return float(conductance * (source - self.temperatures(conductance, source)) @ self.zone.cells.volumes)


def cell_source(upwind: UpwindZone, model: Linearisation, defect: float = 0.0) -> PlannedSource:
    """The source with which a zone passes the model's duty.

    `defect` is the heat in W that the solver drew from the last source beyond what `upwind` predicts, as its scheme
    and diffusion make it do.
    """
    zone = upwind.zone
    slope = model.slope
    conductance = _conductance(upwind, model, slope)
    transfer = zone.sampled(model.inflow, slope)
    heat_flux = zone.sampled(model.inflow, model.rated.face.heat_flux)
    temperature = upwind.entering + heat_flux / transfer

    duty = upwind.duty(conductance, temperature)
    per_kelvin = upwind.duty(conductance, temperature + 1) - duty
    temperature = temperature + (model.rated.performance.duty - defect - duty) / per_kelvin
    air_temperature = upwind.temperatures(conductance, temperature)
    volumes = zone.cells.volumes
    ntu = float(conductance @ volumes / model.rated.performance.air_capacity)
    return PlannedSource(conductance, temperature, air_temperature, upwind.air.through / volumes, ntu)


def defect_of(upwind: UpwindZone, used: CellSource, given: float) -> float:
    """By how much the heat that a source has `given`, in W, exceeds what the zone's upwind equations predict."""
    return given - upwind.duty(used.conductance, used.temperature)


def _conductance(upwind: UpwindZone, model: Linearisation, slope: Array) -> Array:
    """K of each cell. The UA behind each part of the face, −C·ln(1 − τ/C), is shared out by volume."""
    zone = upwind.zone
    volumes = zone.cells.volumes
    ua_per_area = -model.capacity * np.log1p(-slope / model.capacity)
    ua = zone.sampled(model.inflow, ua_per_area) * zone.core.area * volumes / volumes.sum()
    capacity = upwind.air.through + TINY
    transfer = -capacity * np.expm1(-(ua + upwind.air.mixing(ua)) / capacity)
    return with_floor(upwind_conductance(transfer, capacity, np.inf) / volumes)
