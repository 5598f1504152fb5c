"""The elements model's heat as a semi-implicit source in a zone's cells, whatever their number and shape.

Each cell gains K·(T_source − T_air) per volume. This is the elements model linearised in the air's temperature, so
solving with it is a Newton step:

1. The core is rated on its inflow, and again on air 1 K warmer. For each element of the face, that gives the heat flux
   q and its slope τ = −∂q/∂T_air, and so T_source = T_in + q/τ. For a liquid with a stated inlet temperature, T_source
   is that temperature.
2. K is the conductance with which the cells downstream of that element have the effectiveness τ/C, corrected for
   upwinding. C is the air's capacity rate per area of the face.
3. The zone's own upwind equations are solved, and T_source is shifted until the zone transfers the model's duty.
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.couplings.coupling import RateOn
from hxfoam.exchangers.core_cells import CoreCells, with_floor
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.mesh.passage import Passage
from hxfoam.physics.cells import upwind_conductance
from hxfoam.physics.numerics import TINY, Array

WARMER = 1.0  # the step in air temperature for the slope τ, in K
# The effectiveness is clipped to this range, so that its NTU is finite and a core without duty still has a source.
LEAST_EFFECTIVENESS, MOST_EFFECTIVENESS = 1e-6, 0.995
# The zone's equations are iterated until no cell's temperature changes by more than this, in K.
TOLERANCE = 1e-7
MOST_SWEEPS = 2000


@dataclass(frozen=True, eq=False)
class CellSource:
    """The heat source K·(T_source − T_air) in each of a zone's cells."""

    conductance: Array  # K, in W/(m³·K)
    temperature: Array  # T_source, in K

    def heat(self, air_temperature: Array) -> Array:
        """Return the heat that each cell's air gains at these temperatures, in W/m³."""
        return self.conductance * (self.temperature - air_temperature)


@dataclass(frozen=True, eq=False)
class PlannedSource(CellSource):
    """A heat source together with the state of the air that it was computed for."""

    air_temperature: Array  # expected in each cell, in K
    capacity: Array  # the air's capacity rate through each cell, per volume, in W/(m³·K)
    ntu: float  # Σ K·V over the capacity rate of the core's air


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The results of a core's elements model on one inflow, and on the same inflow `WARMER` kelvin warmer."""

    inflow: Inflow
    rated: ResolvedPerformance
    warmer: ResolvedPerformance

    @classmethod
    def around(cls, rated: ResolvedPerformance, inflow: Inflow, rate_on: RateOn) -> "Linearisation":
        """Linearise about the result `rated`, which belongs to `inflow`, by rating the core once more."""
        return cls(inflow, rated, rate_on(inflow.warmed(WARMER)))

    @property
    def specific_heat(self) -> float:
        """The air's mean specific heat through the core, in J/(kg·K)."""
        return float(self.rated.performance.air_capacity / self.rated.performance.forward_flow)

    @property
    def capacity(self) -> Array:
        """The air's capacity rate per area of the face, in W/(m²·K)."""
        return np.abs(self.inflow.mass_flux) * self.specific_heat + TINY

    @property
    def slope(self) -> Array:
        """The slope τ = −∂q/∂T_air of each element, in W/(m²·K).

        It is kept so large that T_source is no further from the air than the coolant's inlet temperature is. A core
        with a fixed duty has no slope as a whole, but each element of its face has, and recirculating air needs that
        slope.
        """
        heat_flux = self.rated.face.heat_flux
        slope = (heat_flux - self.warmer.face.heat_flux) / WARMER
        difference = np.maximum(np.abs(self.rated.performance.coolant_inlet - self.inflow.entering), WARMER)
        slope = np.maximum(slope, np.abs(heat_flux) / difference)
        return np.clip(slope, LEAST_EFFECTIVENESS * self.capacity, MOST_EFFECTIVENESS * self.capacity)


@dataclass(frozen=True, eq=False)
class UpwindZone:
    """The air's energy balance in a zone's cells, without diffusion: (C + K·V)·T = Σ C_in·T_upwind + K·V·T_source."""

    zone: CoreCells
    air: Passage  # the air's capacity rates into the cells, in W/K
    entering: Array  # for each cell, the temperature of any air that enters it from outside the zone

    @classmethod
    def of(cls, zone: CoreCells, air: Passage, model: Linearisation) -> "UpwindZone":
        """Set up the balance from the air's mass flows into the cells."""
        return cls(zone, air.scaled(model.specific_heat), zone.sampled(model.inflow, model.inflow.entering))

    def temperatures(self, conductance: Array, source: Array) -> Array:
        """Solve for the air's temperature in each cell, in K, given K as `conductance` and T_source as `source`."""
        air = self.air
        transfer = conductance * self.zone.cells.volumes
        is_inner = air.sources >= 0
        temperature = self.entering
        for _ in range(MOST_SWEEPS):
            upwind = np.where(is_inner, temperature[air.sources], self.entering[air.cells])
            convected = np.bincount(air.cells, air.flows * upwind, len(transfer))
            previous, temperature = temperature, (convected + transfer * source) / (air.through + transfer)
            if np.abs(temperature - previous).max() < TOLERANCE:
                break
        return temperature

    def duty(self, conductance: Array, source: Array) -> float:
        """Return the heat that the zone's air gains from this source, in W."""
        return float(conductance * (source - self.temperatures(conductance, source)) @ self.zone.cells.volumes)


def cell_source(upwind: UpwindZone, model: Linearisation, defect: float = 0.0) -> PlannedSource:
    """Return the source with which a zone transfers the elements model's duty.

    `defect` is the heat, in W, that the solver drew from the previous source beyond what `upwind` predicts. It is
    caused by the solver's convection scheme and by diffusion.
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


def defect_of(upwind: UpwindZone, used: CellSource, solved_duty: float) -> float:
    """Return by how much the heat that the solver drew from a source exceeds the upwind prediction, in W."""
    return solved_duty - upwind.duty(used.conductance, used.temperature)


def _conductance(upwind: UpwindZone, model: Linearisation, slope: Array) -> Array:
    """Return K of each cell, in W/(m³·K). Each element's UA per area, −C·ln(1 − τ/C), is distributed by volume."""
    zone = upwind.zone
    volumes = zone.cells.volumes
    ua_per_area = -model.capacity * np.log1p(-slope / model.capacity)
    ua = zone.sampled(model.inflow, ua_per_area) * zone.core.area * zone.face_fractions
    capacity = upwind.air.through + TINY
    transfer = -capacity * np.expm1(-(ua + upwind.air.mixing(ua)) / capacity)
    return with_floor(upwind_conductance(transfer, capacity, np.inf) / volumes)
