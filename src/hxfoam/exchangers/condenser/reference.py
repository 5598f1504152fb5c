"""What a tested condenser's duties say of its air side."""

from dataclasses import replace
from functools import partial

import numpy as np

from hxfoam.exchangers.characteristic.similarity import AirSideTest, mean_air_temperature
from hxfoam.exchangers.condenser.march import AirSide, condense
from hxfoam.exchangers.condenser.slabs import Slabs
from hxfoam.exchangers.condenser.tubes import Tubes
from hxfoam.model.core import Core
from hxfoam.model.data import CondenserData
from hxfoam.physics.numerics import Array, solve_increasing
from hxfoam.physics.points import stack

STATIONS = 16
# The air side's conductance is sought within this factor of the predicted one.
REACH = 4.0
# A point tells only if 10 % more conductance gives this much more duty. A well subcooled outlet hardly answers.
LEAST_RESPONSE = 1.015


def tested_condensing(data: CondenserData, tested: Core, tubes: Tubes) -> AirSideTest:
    """For each point, the air side's resistance at which the march gives the measured duty."""
    mean = mean_air_temperature(data, data.duty)
    supply = stack(data.supplies)
    capacity = data.air_flow * data.air.specific_heat(mean)
    one = np.ones((STATIONS, 1, 1))
    film = tubes.sides.air.film(data.air_flow / tubes.sides.air.section, data.air.at(mean))
    march = partial(condense, supply, data.coolant_flow, tubes=tubes)

    def duty(conductance: Array) -> Array:
        if tested.arrangement.in_depth:
            slabs = _in_slabs(tested, tubes, data.air_inlet, capacity, conductance)
            condensed, _ = replace(slabs, bridge=tubes.sides.bridge, film=film).condensed(march)
            return condensed.duty
        passes = [
            AirSide(one * data.air_inlet, one * capacity * share / STATIONS, one / conductance, one * share / STATIONS)
            for share in tested.arrangement.shares
        ]
        return march(passes).duty

    predicted = tubes.sides.air.conductance(data.air_flow, data.air, mean)
    found = solve_increasing(duty, data.duty, predicted / REACH, predicted * REACH, tolerance=1e-7)
    is_inside = np.abs(np.log(found / predicted)) < np.log(0.975 * REACH)
    tells = is_inside & (duty(1.1 * found) > LEAST_RESPONSE * data.duty)
    return AirSideTest(np.where(tells, 1 / found, np.nan), mean)


def _in_slabs(tested: Core, tubes: Tubes, temperature: Array, capacity: Array, conductance: Array) -> Slabs:
    """The tested core in even air of this temperature and capacity rate, with this conductance on the air's side."""
    count = tubes.construction.passes_per_slab
    one = np.ones((STATIONS, count, 1))
    air = AirSide(one * temperature, one * capacity / one.size, one / conductance, one / one.size)
    return Slabs(air, tested.arrangement.shares, [slice(band, band + 1) for band in range(count)], one < 0)
