"""Reduction of the duties measured on a reference core to its air-side resistance, where ε-NTU does not apply."""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.characteristic.gas_cooler import is_supercritical
from hxfoam.exchangers.characteristic.geometry import GeometryConductance, GeometryCoolantDp
from hxfoam.exchangers.characteristic.heat_points import implied_points
from hxfoam.exchangers.characteristic.similarity import AirSideTest, mean_air_temperature
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.linked.elements import LinkedElements
from hxfoam.exchangers.performance import CoreState
from hxfoam.exchangers.single_phase.elements import rate_elements
from hxfoam.model.core import Core
from hxfoam.model.data import HeatData
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Values, floats, solve_increasing
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.physics.porous import PorousFit
from hxfoam.surfaces.core_side import CoreSides
from hxfoam.units import ATMOSPHERE

# The air's film coefficient is searched within this factor of the correlation's.
WIDEST_FACTOR = 8.0
TOLERANCE = 1e-4  # relative, on the duty


@dataclass(frozen=True, eq=False)
class _TrialConductance(GeometryConductance, Batched):
    """A conductance from geometry, with a trial value in place of the correlation's air-side film coefficient."""

    trial: PerPoint  # the air's h, in W/(m²·K)

    def film(self, air_flow: Values, state: CoreState) -> Array:
        return floats(np.ones(np.shape(air_flow)) * self.trial)


def tested_by_elements(data: HeatData, tested: Core, sides: CoreSides) -> AirSideTest:
    """Return, for each point, the air-side resistance with which the elements model reproduces the measured duty.

    The test is assumed to have had uniform air and coolant flow, at the coolant pressure of the case.
    """
    duty = implied_points(data, tested).duty_per_kelvin * (data.coolant_inlet - data.air_inlet)
    ones = np.ones(len(duty))
    air = Stream(data.air, data.air_inlet * ones, data.air_flow, ATMOSPHERE)
    is_gas_cooler = is_supercritical(data.coolant)
    pressure = tested.coolant.pressure
    coolant = Stream(
        data.coolant, data.coolant_inlet * ones, data.coolant_flow, pressure, is_supercritical=is_gas_cooler
    )
    core = replace(tested, coolant=coolant, split=None)
    edges = floats([0, core.width]), floats([0, core.height])
    inflow = Inflow(*edges, data.air_flow[None, None] / core.area, floats(air.temperature)[None, None])
    temperature = mean_air_temperature(data, duty)
    predicted = sides.air.film(data.air_flow / sides.air.free_flow_area, data.air.at(temperature))

    def duty_ratio(logarithm: Array) -> Array:
        law = _TrialConductance(sides, data.air, data.coolant, predicted * np.exp(logarithm))
        trial = Characteristic(core, PorousFit(0.0, 0.0), law, GeometryCoolantDp(sides.coolant, data.coolant), sides)
        return floats(rate_elements(trial, air, inflow, coolant, LinkedElements).performance.duty / duty)

    widest = np.log(WIDEST_FACTOR)
    log_factor = solve_increasing(duty_ratio, ones, -widest, widest, TOLERANCE)
    is_within = np.abs(log_factor) < (1 - TOLERANCE) * widest
    resistance = 1 / sides.air.conductance_at(predicted * np.exp(log_factor))
    return AirSideTest(np.where(is_within, resistance, np.nan), temperature)
