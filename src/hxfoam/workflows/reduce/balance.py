"""The heat balance of steady test points, and the effectiveness, NTU and UA that follow from it."""

from dataclasses import dataclass

import numpy as np

from hxfoam.inputs.rig.log import Rig
from hxfoam.keys import need
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array

# Quantities in SI units, by the names in `record.FIELDS`. Each array has one value for each point, NaN if undefined.
Quantities = dict[str, Array]
SIDES = "air", "coolant"


@dataclass(frozen=True, eq=False)
class _MeasuredStream:
    """One stream as it was measured, in kg/s and K. A positive duty is heat that passes from the coolant to the air."""

    fluid: Fluid
    sign: int  # +1 for the air, which a positive duty heats, and −1 for the coolant
    mass_flow: Array
    inlet: Array
    measured_outlet: Array | None

    @classmethod
    def of(cls, side: str, measured: Quantities, rig: Rig) -> "_MeasuredStream":
        return cls(
            fluid=rig.fluid(side),
            sign=1 if side == "air" else -1,
            mass_flow=measured[f"{side}_mass_flow"],
            inlet=measured[f"{side}_inlet_temperature"],
            measured_outlet=measured.get(f"{side}_outlet_temperature"),
        )

    def duty(self) -> Array | None:
        """Return ±ṁ·(h_out − h_in) in W, or None if the outlet temperature was not measured."""
        if self.measured_outlet is None:
            return None
        gain = self.fluid.enthalpy(self.measured_outlet) - self.fluid.enthalpy(self.inlet)
        return self.sign * self.mass_flow * gain

    def outlet(self, duty: Array) -> Array:
        """Return the outlet temperature in K: as measured, or else from the duty."""
        if self.measured_outlet is None:
            return self.fluid.heated(self.inlet, self.sign * duty / self.mass_flow)
        return self.measured_outlet

    def capacity(self, duty: Array) -> Array:
        """Return the capacity rate ṁ·c_p in W/K, with the mean c_p from inlet to outlet."""
        return self.mass_flow * self.fluid.mean_specific_heat(self.inlet, self.outlet(duty))


def balance(measured: Quantities, rig: Rig) -> Quantities:
    """Return the measured quantities together with both outlet temperatures, the duties, ε, NTU and UA.

    The duty is the mean of the streams' balances, or as logged if neither outlet was measured.
    ε = Q / (C_min·(T_coolant,in − T_air,in)), and UA is what gives that ε in the rig's arrangement of passes.
    """
    unlogged_side = next((side for side in SIDES if f"{side}_mass_flow" not in measured), None)
    if unlogged_side:
        measured = measured | {f"{unlogged_side}_mass_flow": _balancing_flow(unlogged_side, measured, rig)}
    air, coolant = (_MeasuredStream.of(side, measured, rig) for side in SIDES)
    inlet_difference = coolant.inlet - air.inlet
    balances = {"air_duty": air.duty(), "coolant_duty": coolant.duty()}
    duties = {name: duty for name, duty in balances.items() if duty is not None and name != f"{unlogged_side}_duty"}
    duty = np.mean(list(duties.values()), axis=0) if duties else np.abs(measured["duty"]) * np.sign(inlet_difference)
    if len(duties) == len(balances):
        duties["imbalance"] = _quotient(duties["air_duty"] - duties["coolant_duty"], duty)

    capacities = air.capacity(duty), coolant.capacity(duty)
    min_capacity = np.minimum(*capacities)
    effectiveness = _quotient(duty, min_capacity * inlet_difference)
    is_physical = effectiveness > 0
    ua = np.where(
        is_physical, rig.arrangement.conductance(np.where(is_physical, effectiveness, 0), *capacities), np.nan
    )
    return {
        **measured,
        **duties,
        "air_outlet_temperature": air.outlet(duty),
        "coolant_outlet_temperature": coolant.outlet(duty),
        "duty": np.where(np.isnan(ua), np.nan, duty),  # so that an impossible point stays out of a case's heat table
        "effectiveness": effectiveness,
        "ntu": ua / min_capacity,
        "ua": ua,
    }


def _balancing_flow(side: str, measured: Quantities, rig: Rig) -> Array:
    """Return the mass flow ṁ = Q/Δh that gives this side the other's duty.

    It is NaN if both streams warm or both cool.
    """
    (other,) = set(SIDES) - {side}
    duty = _MeasuredStream.of(other, measured, rig).duty()
    at_unit_flow = measured | {f"{side}_mass_flow": np.ones_like(measured[f"{other}_mass_flow"])}
    flow = _quotient(need(duty), need(_MeasuredStream.of(side, at_unit_flow, rig).duty()))
    return np.where(flow > 0, flow, np.nan)


def _quotient(numerator: Array, denominator: Array) -> Array:
    """Divide two arrays, giving NaN where the denominator is zero."""
    return numerator / np.where(denominator == 0, np.nan, denominator)
