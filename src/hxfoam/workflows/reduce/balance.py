"""The heat balance of steady points, and the conductance that follows."""

from dataclasses import dataclass

import numpy as np

from hxfoam.inputs.rig.log import Rig
from hxfoam.keys import need
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array

# By the names in `record.FIELDS`, in SI, one element a point; NaN where a figure is undefined.
Figures = dict[str, Array]
SIDES = "air", "coolant"


@dataclass(frozen=True, eq=False)
class _Stream:
    """One stream as it was measured. The duty is the heat that passes from the coolant to the air."""

    fluid: Fluid
    sign: int  # of its gain in enthalpy, for a positive duty
    mass_flow: Array
    inlet: Array
    measured_outlet: Array | None

    @classmethod
    def of(cls, side: str, measured: Figures, rig: Rig) -> "_Stream":
        return cls(
            fluid=rig.fluid(side),
            sign=1 if side == "air" else -1,
            mass_flow=measured[f"{side}_mass_flow"],
            inlet=measured[f"{side}_inlet_temperature"],
            measured_outlet=measured.get(f"{side}_outlet_temperature"),
        )

    def duty(self) -> Array | None:
        """±ṁ·(h_out − h_in); None if the outlet was not measured."""
        if self.measured_outlet is None:
            return None
        gain = self.fluid.enthalpy(self.measured_outlet) - self.fluid.enthalpy(self.inlet)
        return self.sign * self.mass_flow * gain

    def outlet(self, duty: Array) -> Array:
        """As measured, or else as follows from the duty."""
        if self.measured_outlet is None:
            return self.fluid.heated(self.inlet, self.sign * duty / self.mass_flow)
        return self.measured_outlet

    def capacity(self, duty: Array) -> Array:
        """ṁ·c_p in W/K, with the mean c_p from inlet to outlet."""
        return self.mass_flow * self.fluid.mean_specific_heat(self.inlet, self.outlet(duty))


def balance(measured: Figures, rig: Rig) -> Figures:
    """The measured figures, with both outlets, the duties, ε, NTU and UA.

    The duty is the mean of the streams' balances, or as logged if neither outlet was measured.
    ε = Q / (C_min·(T_coolant,in − T_air,in)), and UA is what gives that ε in the rig's arrangement of passes.
    """
    unlogged = next((side for side in SIDES if f"{side}_mass_flow" not in measured), None)
    if unlogged:
        measured = measured | {f"{unlogged}_mass_flow": _balancing_flow(unlogged, measured, rig)}
    air, coolant = (_Stream.of(side, measured, rig) for side in SIDES)
    difference = coolant.inlet - air.inlet
    balances = {"air_duty": air.duty(), "coolant_duty": coolant.duty()}
    duties = {name: duty for name, duty in balances.items() if duty is not None and name != f"{unlogged}_duty"}
    duty = np.mean(list(duties.values()), axis=0) if duties else np.abs(measured["duty"]) * np.sign(difference)
    if len(duties) == len(balances):
        duties["imbalance"] = _quotient(duties["air_duty"] - duties["coolant_duty"], duty)

    capacities = air.capacity(duty), coolant.capacity(duty)
    weaker = np.minimum(*capacities)
    effectiveness = _quotient(duty, weaker * difference)
    is_forward = effectiveness > 0
    ua = np.where(is_forward, rig.arrangement.conductance(np.where(is_forward, effectiveness, 0), *capacities), np.nan)
    return {
        **measured,
        **duties,
        "air_outlet_temperature": air.outlet(duty),
        "coolant_outlet_temperature": coolant.outlet(duty),
        "duty": np.where(np.isnan(ua), np.nan, duty),  # so that an impossible point stays out of a case's heat table
        "effectiveness": effectiveness,
        "ntu": ua / weaker,
        "ua": ua,
    }


def _balancing_flow(side: str, measured: Figures, rig: Rig) -> Array:
    """The mass flow that gives this side the other's duty: ṁ = Q / Δh. NaN if both streams warm, or both cool."""
    (other,) = set(SIDES) - {side}
    duty = _Stream.of(other, measured, rig).duty()
    at_unit_flow = measured | {f"{side}_mass_flow": np.ones_like(measured[f"{other}_mass_flow"])}
    flow = _quotient(need(duty), need(_Stream.of(side, at_unit_flow, rig).duty()))
    return np.where(flow > 0, flow, np.nan)


def _quotient(above: Array, below: Array) -> Array:
    return above / np.where(below == 0, np.nan, below)
