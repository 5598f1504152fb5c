"""The analytic model: the exact ε-NTU relation, with specific heats averaged over each stream's temperature change."""

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.performance import SAME_TEMPERATURE, CoreState, Performance, rounded_effectiveness
from hxfoam.model.stream import Stream
from hxfoam.physics.points import PerPoint
from hxfoam.physics.porous import heating_profile

MOST_STEPS = 200
UNDAMPED_STEPS = 10  # later steps are under-relaxed to a third, which a sharply peaked specific heat needs
TOLERANCE = 1e-11  # relative, on the duty


def outlet_of(stream: Stream, heat: PerPoint) -> PerPoint:
    """Return the outlet temperature in K of a stream that takes up `heat`, in W."""
    return stream.fluid.heated(stream.temperature, heat / stream.mass_flow)[()]


def capacity_of(stream: Stream, outlet: PerPoint) -> PerPoint:
    """Return the capacity rate C = ṁ·Δh/ΔT in W/K, between the stream's inlet and this outlet temperature."""
    return stream.mass_flow * stream.fluid.mean_specific_heat(stream.temperature, outlet)


def state_at(air: Stream, coolant: Stream, duty: PerPoint) -> CoreState:
    """Return the mean operating conditions of a core that transfers `duty`, in W."""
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
    characteristic: Characteristic, air: Stream, coolant: Stream, duty: PerPoint, air_dp: PerPoint, ua: PerPoint
) -> Performance:
    """Return the overall results that follow from a duty in W, an air pressure drop in Pa and a UA in W/K.

    Any model may have found them. The effectiveness is ε = duty/(C_min·ΔT), with ΔT between the inlets.
    """
    state = state_at(air, coolant, duty)
    capacities = state.air_capacity, state.coolant_capacity
    difference = coolant.temperature - air.temperature
    has_equal_inlets = np.abs(difference) <= SAME_TEMPERATURE
    effectiveness = duty / (np.minimum(*capacities) * np.where(has_equal_inlets, 1.0, difference))
    if has_equal_inlets.any():
        effectiveness = np.where(
            has_equal_inlets, characteristic.core.arrangement.effectiveness(ua, *capacities), effectiveness
        )
    tubes, coolant_drop = characteristic.coolant_flow(state, coolant.pressure)
    return Performance(
        duty=duty,
        air_flow=air.mass_flow,
        forward_flow=air.mass_flow,
        air_inlet=air.temperature,
        air_outlet=outlet_of(air, duty),
        air_dp=air_dp,
        coolant_flow=coolant.mass_flow,
        coolant_inlet=coolant.temperature,
        coolant_outlet=outlet_of(coolant, -duty),
        coolant_dp=coolant_drop,
        air_capacity=state.air_capacity,
        coolant_capacity=state.coolant_capacity,
        effectiveness=rounded_effectiveness(effectiveness),
        ua=ua,
        tubes=tubes,
    )


def rate_analytic(characteristic: Characteristic, air: Stream, coolant: Stream) -> Performance:
    """Solve duty = ε·C_min·ΔT by fixed-point iteration, since the properties depend on the duty.

    The duty is that of a uniformly distributed coolant, even if the core has a `split`. The coolant's pressure drop
    does allow for the split.
    """
    core = characteristic.core
    duty = np.zeros(np.shape(air.mass_flow))
    for step in range(MOST_STEPS):
        state = state_at(air, coolant, duty)
        capacities = state.air_capacity, state.coolant_capacity
        ua = characteristic.conductance(air.mass_flow, state)
        duty_per_kelvin = core.arrangement.effectiveness(ua, *capacities) * np.minimum(*capacities)
        change = duty_per_kelvin * (coolant.temperature - air.temperature) - duty
        duty = duty + (change if step < UNDAMPED_STEPS else change / 3)
        if not np.any(np.abs(change) > TOLERANCE * np.abs(duty)):
            break
    outlet = outlet_of(air, duty)
    inside = None
    if not air.fluid.is_constant:
        inside = heating_profile(air.temperature, outlet, ua / state.air_capacity, ua / state.coolant_capacity)
    air_dp = characteristic.air_dp(air.fluid, air.mass_flow / core.area, air.temperature, outlet, inside)
    return performance_at(characteristic, air, coolant, duty, air_dp, ua[()])
