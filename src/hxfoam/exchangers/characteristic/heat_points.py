"""Reduction of measured heat-transfer data to a conductance UA for each point, by inverting the ε-NTU relation."""

from dataclasses import dataclass

import numpy as np

from hxfoam.errors import InputError, Problem
from hxfoam.model.core import Core
from hxfoam.model.data import HeatData
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class HeatPoints:
    """The points of a table, scaled from the tested core's size to that of the case's core.

    At equal air velocity and equal coolant velocity, UA is proportional to the frontal area.
    """

    air_flow: Array  # in kg/s
    coolant_flow: Array  # in kg/s
    ua: Array  # in W/K
    duty_per_kelvin: Array  # the tested core's duty per kelvin between the inlets, times the ratio of the areas
    sensitivity: Array  # d ln(duty) / d ln(UA)


def implied_points(data: HeatData, core: Core) -> HeatPoints:
    """Return each point's UA. It is found with the core's own flow arrangement, so a rating reproduces the point."""
    arrangement = core.arrangement
    difference = data.coolant_inlet - data.air_inlet
    duty_per_kelvin = data.values if data.kind == "duty_per_kelvin" else np.zeros(len(data.values))
    for _ in range(1 if data.kind == "duty_per_kelvin" else 8):  # specific heats depend on the duty
        air_outlet = data.air.heated(data.air_inlet, duty_per_kelvin * difference / data.air_flow)
        coolant_outlet = data.coolant.heated(data.coolant_inlet, -duty_per_kelvin * difference / data.coolant_flow)
        air_capacity = data.air_flow * data.air.mean_specific_heat(data.air_inlet, air_outlet)
        coolant_capacity = data.coolant_flow * data.coolant.mean_specific_heat(data.coolant_inlet, coolant_outlet)
        min_capacity = np.minimum(air_capacity, coolant_capacity)
        if data.kind == "ua":
            effectiveness = arrangement.effectiveness(data.values, air_capacity, coolant_capacity)
        else:
            effectiveness = data.values if data.kind == "effectiveness" else data.values / min_capacity
        duty_per_kelvin = effectiveness * min_capacity
    ua = data.values if data.kind == "ua" else arrangement.conductance(effectiveness, air_capacity, coolant_capacity)
    if impossible := np.flatnonzero(np.isnan(ua))[:20].tolist():
        raise InputError(*(_impossible(data, point, effectiveness[point]) for point in impossible))
    with_more_ua = arrangement.effectiveness(1.01 * ua, air_capacity, coolant_capacity)
    sensitivity = np.log(with_more_ua / effectiveness) / np.log(1.01)
    area_ratio = core.area / (data.width * data.height)
    tube_ratio = core.width / data.width if arrangement.vertical else core.height / data.height
    return HeatPoints(
        data.air_flow * area_ratio,
        data.coolant_flow * tube_ratio,
        ua * area_ratio,
        duty_per_kelvin * area_ratio,
        sensitivity,
    )


def _impossible(data: HeatData, point: int, effectiveness: float) -> Problem:
    """Return the error for a point whose effectiveness the flow arrangement cannot reach."""
    value = list(data.table.columns.values())[-1]
    return Problem(
        data.table.file,
        data.table.place(point),
        f"{value.written[point]:.10g} {value.unit_text} at air {data.air_flow[point]:.4g} kg/s and coolant "
        f"{data.coolant_flow[point]:.4g} kg/s implies an effectiveness of {effectiveness:.3f}, "
        f"which {'no exchanger' if effectiveness >= 1 else 'no core of this arrangement'} reaches",
        "Check this cell, the units, and the test's temperatures and coolant",
    )
