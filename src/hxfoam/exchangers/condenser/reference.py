"""Reduction of the duties measured on a reference condenser to its air-side resistance."""

from dataclasses import replace
from functools import partial

import numpy as np

from hxfoam.exchangers.characteristic.similarity import AirSideTest, mean_air_temperature
from hxfoam.exchangers.condenser.march import AirSide, condense
from hxfoam.exchangers.condenser.slabs import Slabs
from hxfoam.exchangers.condenser.tubes import Tubes
from hxfoam.model.core import Core
from hxfoam.model.data import CondenserData
from hxfoam.physics.numerics import Array, floats, solve_increasing
from hxfoam.physics.points import stack

STATIONS = 16  # along the tubes of each pass
# The air-side conductance is searched within this factor of the predicted one.
SEARCH_FACTOR = 4.0
# A point determines the air side only if 10 % more conductance multiplies its duty by at least this factor. A strongly
# subcooled outlet hardly responds.
LEAST_RESPONSE = 1.015


def tested_condensing(data: CondenserData, tested: Core, tubes: Tubes) -> AirSideTest:
    """Return, for each point, the air-side resistance with which the march reproduces the measured duty."""
    mean = mean_air_temperature(data, data.duty)
    supply = stack(data.supplies)
    capacity = data.air_flow * data.air.specific_heat(mean)
    ones = np.ones((STATIONS, 1, 1))
    film = tubes.sides.air.film(data.air_flow / tubes.sides.air.free_flow_area, data.air.at(mean))
    march = partial(condense, supply, data.coolant_flow, tubes=tubes)

    def duty(conductance: Array) -> Array:
        if tested.arrangement.in_depth:
            slabs = _in_slabs(tested, tubes, data.air_inlet, capacity, conductance)
            tube_side, _ = replace(slabs, bridge=tubes.sides.bridge, film=film).tube_side(march)
            return floats(tube_side.duty)
        passes = [
            AirSide(
                ones * data.air_inlet, ones * capacity * share / STATIONS, ones / conductance, ones * share / STATIONS
            )
            for share in tested.arrangement.pass_fractions
        ]
        return floats(march(passes).duty)

    predicted = tubes.sides.air.conductance(data.air_flow, data.air, mean)
    measured = solve_increasing(duty, data.duty, predicted / SEARCH_FACTOR, predicted * SEARCH_FACTOR, tolerance=1e-7)
    is_inside = np.abs(np.log(measured / predicted)) < np.log(0.975 * SEARCH_FACTOR)
    is_determined = is_inside & (duty(1.1 * measured) > LEAST_RESPONSE * data.duty)
    return AirSideTest(np.where(is_determined, 1 / measured, np.nan), mean)


def _in_slabs(tested: Core, tubes: Tubes, temperature: Array, capacity: Array, conductance: Array) -> Slabs:
    """Return the tested core's slabs in uniform air of this temperature, capacity rate and air-side conductance."""
    count = tubes.construction.passes_per_slab
    ones = np.ones((STATIONS, count, 1))
    air = AirSide(ones * temperature, ones * capacity / ones.size, ones / conductance, ones / ones.size)
    return Slabs(air, tested.arrangement.pass_fractions, [slice(band, band + 1) for band in range(count)], ones < 0)
