"""The lumped model: exact ε-NTU, with properties averaged over each stream's temperature change."""

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.performance import SAME_TEMPERATURE, CoreState, Performance, rounded_effectiveness
from hxfoam.model.stream import Stream
from hxfoam.physics.points import PerPoint
from hxfoam.physics.porous import heating_profile

MOST_STEPS = 200
UNDAMPED_STEPS = 10  # after these, steps are cut to a third: a sharply peaked specific heat needs that
TOLERANCE = 1e-11


def outlet_of(stream: Stream, heat: PerPoint) -> PerPoint:
    """The temperature at which a stream leaves if it takes up `heat` watts."""
    return stream.fluid.heated(stream.temperature, heat / stream.mass_flow)[()]


def capacity_of(stream: Stream, outlet: PerPoint) -> PerPoint:
    """C = ṁ·Δh/ΔT between its inlet and this outlet, in W/K."""
    return stream.mass_flow * stream.fluid.mean_specific_heat(stream.temperature, outlet)


def state_at(air: Stream, coolant: Stream, duty: PerPoint) -> CoreState:
    """The state of a core that passes `duty`."""
    air_outlet = outlet_of(air, duty)
    coolant_outlet = outlet_of(coolant, -duty)
    return CoreState(
        air_flow=air.mass_flow,
        coolant_flow=coolant.mass_flow,
        air_capacity=capacity_of(air, air_outlet),
        coolant_capacity=capacity_of(coolant, coolant_outlet),
        air_temperature=(air.temperature + air_outlet) / 2,
        coolant_temperature=(coolant.temperature + coolant_outlet) / 2,
        air_inlet=air.temperature,
        coolant_inlet=coolant.temperature,
    )


def performance_at(
    characteristic: Characteristic, air: Stream, coolant: Stream, duty: PerPoint, drop: PerPoint, ua: PerPoint
) -> Performance:
    """The figures that follow from a duty, whichever model found it. ε = duty / (C_min·ΔT between the inlets)."""
    state = state_at(air, coolant, duty)
    capacities = state.air_capacity, state.coolant_capacity
    difference = coolant.temperature - air.temperature
    is_level = np.abs(difference) <= SAME_TEMPERATURE
    effectiveness = duty / (np.minimum(*capacities) * np.where(is_level, 1.0, difference))
    if is_level.any():
        effectiveness = np.where(
            is_level, characteristic.core.arrangement.effectiveness(ua, *capacities), effectiveness
        )
    tubes, coolant_drop = characteristic.coolant_flow(state, coolant.pressure)
    return Performance(
        duty=duty,
        air_flow=air.mass_flow,
        forward_flow=air.mass_flow,
        air_inlet=air.temperature,
        air_outlet=outlet_of(air, duty),
        air_drop=drop,
        coolant_flow=coolant.mass_flow,
        coolant_inlet=coolant.temperature,
        coolant_outlet=outlet_of(coolant, -duty),
        coolant_drop=coolant_drop,
        air_capacity=state.air_capacity,
        coolant_capacity=state.coolant_capacity,
        effectiveness=rounded_effectiveness(effectiveness),
        ua=ua,
        tubes=tubes,
    )


def rate_analytic(characteristic: Characteristic, air: Stream, coolant: Stream) -> Performance:
    """duty = ε·C_min·ΔT, repeated until the properties that it implies are those that it was found with.

    The heat is that of an evenly divided coolant, whatever the core's `split`; the coolant's Δp follows that.
    """
    core = characteristic.core
    duty = np.zeros(np.shape(air.mass_flow))
    for step in range(MOST_STEPS):
        state = state_at(air, coolant, duty)
        capacities = state.air_capacity, state.coolant_capacity
        ua = characteristic.conductance(air.mass_flow, state)
        per_kelvin = core.arrangement.effectiveness(ua, *capacities) * np.minimum(*capacities)
        change = per_kelvin * (coolant.temperature - air.temperature) - duty
        duty = duty + (change if step < UNDAMPED_STEPS else change / 3)
        if not np.any(np.abs(change) > TOLERANCE * np.abs(duty)):
            break
    outlet = outlet_of(air, duty)
    inside = None
    if not air.fluid.is_constant:
        inside = heating_profile(air.temperature, outlet, ua / state.air_capacity, ua / state.coolant_capacity)
    drop = characteristic.air_drop(air.fluid, air.mass_flow / core.area, air.temperature, outlet, inside)
    return performance_at(characteristic, air, coolant, duty, drop, ua[()])
