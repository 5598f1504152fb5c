"""A core's heat transfer, tabulated with the analytic model over a grid of air and coolant flows."""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.conductance import ConstantUA
from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.single_phase.analytic import rate_analytic
from hxfoam.model.stream import Stream
from hxfoam.physics.effectiveness import LARGEST_NTU
from hxfoam.physics.numerics import Array

# A node at zero air flow holds the limiting value, which is evaluated at this fraction of the operating flow.
NEAR_ZERO_FLOW = 1e-3


@dataclass(frozen=True, eq=False)
class HeatTable:
    """Heat transfer at fixed inlet temperatures. Rows are air flows and columns are coolant flows, in kg/s."""

    air: Stream
    coolant: Stream
    air_flows: Array
    coolant_flows: Array
    # Duty / (ṁ_air·c_p·ΔT), with the air's c_p at its inlet. OpenFOAM defines it so, even if the coolant is C_min.
    air_effectiveness: Array
    capped_count: int = 0  # the number of nodes where the flow arrangement cannot reach the stated heat.effectiveness

    @property
    def difference(self) -> float:
        """The coolant's inlet temperature minus the air's, in K."""
        return float(self.coolant.temperature - self.air.temperature)

    @property
    def warnings(self) -> list[str]:
        """A warning if some nodes cannot reach the stated effectiveness."""
        if not self.capped_count:
            return []
        return [
            f"at {self.capped_count} of the table's {self.air_effectiveness.size} nodes no core of this "
            "arrangement reaches heat.effectiveness, so they hold the most that one can. Give heat.ua for a table "
            "that follows the flows."
        ]

    @property
    def heat(self) -> Array:
        """The heat flow from the hotter stream to the colder at each node, in W."""
        capacity_rates = self.air_flows * self.air.fluid.specific_heat(self.air.temperature)
        return self.air_effectiveness * capacity_rates[:, None] * abs(self.difference)

    def by_cold_and_hot(self) -> list[tuple[float, float, float]]:
        """Return (cold stream's flow, hot stream's flow, heat) for each node. The cold flow varies fastest."""
        cold = self.air_flows
        hot = self.coolant_flows
        heat = self.heat
        if self.difference < 0:
            cold, hot, heat = hot, cold, heat.T
        return [(cold[i], hot[j], heat[i, j]) for j in range(len(hot)) for i in range(len(cold))]


def tabulate(
    characteristic: Characteristic, air: Stream, coolant: Stream, air_flow_ratios: Array, coolant_flow_ratios: Array
) -> HeatTable:
    """Return the heat table at the given multiples of the two streams' mass flows.

    The coolant is taken as uniformly distributed. Inlet temperatures less than 1 K apart are tabulated 1 K apart.
    """
    characteristic = replace(characteristic, core=replace(characteristic.core, split=None))
    if abs(float(coolant.temperature - air.temperature)) < 1:
        coolant = replace(coolant, temperature=air.temperature + 1)
    max_heat_per_kg = float(air.fluid.specific_heat(air.temperature)) * (coolant.temperature - air.temperature)

    effectiveness = np.zeros((len(air_flow_ratios), len(coolant_flow_ratios)))
    capped_count = 0
    for row, column in np.ndindex(effectiveness.shape):
        if not coolant_flow_ratios[column]:
            continue
        node_air = replace(air, mass_flow=air.mass_flow * float(air_flow_ratios[row] or NEAR_ZERO_FLOW))
        node_coolant = replace(coolant, mass_flow=coolant.mass_flow * float(coolant_flow_ratios[column]))
        try:
            duty = rate_analytic(characteristic, node_air, node_coolant).duty
        except BadValue:  # a given effectiveness is out of reach at these flows
            duty = _greatest_duty(characteristic, node_air, node_coolant)
            capped_count += 1
        effectiveness[row, column] = duty / (node_air.mass_flow * max_heat_per_kg)
    return HeatTable(
        air,
        coolant,
        air.mass_flow * air_flow_ratios,
        coolant.mass_flow * coolant_flow_ratios,
        effectiveness,
        capped_count,
    )


def _greatest_duty(characteristic: Characteristic, air: Stream, coolant: Stream) -> float:
    """Return the duty in W that this flow arrangement reaches with a practically infinite UA."""
    min_capacity_rate = min(
        stream.mass_flow * float(stream.fluid.specific_heat(stream.temperature)) for stream in (air, coolant)
    )
    return float(
        rate_analytic(
            replace(characteristic, conductance=ConstantUA(float(LARGEST_NTU * min_capacity_rate))), air, coolant
        ).duty
    )
