"""The result record of a core that is defined by its geometry."""

import math

import numpy as np

from hxfoam.exchangers.characteristic.gas_cooler import CoolingPath, is_supercritical
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.linked.elements import follows_pressure
from hxfoam.exchangers.performance import Performance
from hxfoam.model.data import Geometry
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array
from hxfoam.results.keys.geometry import GeometryRecord, SideRecord
from hxfoam.surfaces.condensing import channel_class
from hxfoam.surfaces.core_side import CoreSide, CoreSides, SideFigures

# Louvers and the real routing of the circuits may halve the conduction along the fins between passes. That would
# recover about this fraction of the duty which the conduction costs.
FIN_CONDUCTION_UNCERTAINTY = 1 / 3


def side_record(side: CoreSide, figures: SideFigures) -> SideRecord:
    """Return the record of the air side or the coolant side."""
    return {
        "correlation": figures.heat_law,
        "source": figures.heat_source,
        "friction_correlation": figures.friction_law,
        "friction_source": figures.friction_source,
        "area_m2": side.area,
        "flow_area_m2": side.pass_flow_area,
        "hydraulic_diameter_m": side.hydraulic_diameter,
        "reynolds": figures.reynolds,
        "j": figures.j,
        "f": figures.f,
        "h_W_m2K": figures.film,
        "surface_efficiency": figures.efficiency,
        "j_accuracy": figures.heat_accuracy,
        "f_accuracy": figures.friction_accuracy,
        "pumping_power_W": figures.pumping_power,
    }


def _conductance_factors(errors: list[tuple[float, float]]) -> Array:
    """Return the lowest, nominal and highest UA as factors on UA, from the accuracy of the film coefficients.

    `errors` holds each film's fraction s of the thermal resistance 1/UA, and its accuracy a. A film coefficient may be
    wrong by a factor of 1 + a either way, so 1/UA may rise by s·a or fall by s·a/(1 + a). The films are taken as
    independent, and their errors add in quadrature.
    """
    rise = math.hypot(*(fraction * accuracy for fraction, accuracy in errors))
    fall = math.hypot(*(fraction * accuracy / (1 + accuracy) for fraction, accuracy in errors))
    return 1 / np.array([1 + rise, 1, 1 - fall])


def construction_record(exchanger: Exchanger, sides: CoreSides, air: Fluid, result: Performance) -> GeometryRecord:
    """Return both sides at the operating point, and the uncertainty that follows from their correlations' accuracy."""
    core = exchanger.core
    state = result.state
    air_side = sides.air.figures(float(state.air_flow), air, float(state.air_temperature), float(result.air_dp))
    coolant_side = exchanger.coolant_side(sides, result)
    path = None
    if is_supercritical(core.coolant.fluid):
        path = CoolingPath.of(sides.coolant, core.coolant.fluid, state)
        coolant_side = path.figures(coolant_side)
    resistances = {
        "air": air_side.resistance,
        "wall": sides.wall,
        "fouling": sides.fouling,
        "coolant": coolant_side.resistance,
    }
    fractions = {name: value / sum(resistances.values()) for name, value in resistances.items()}
    errors = [(fractions["air"], air_side.heat_accuracy), (fractions["coolant"], coolant_side.heat_accuracy)]
    factors = _conductance_factors(errors)
    if path:
        duty_uncertainty = path.duty_uncertainty(1 / factors[0] - 1, follows_pressure(exchanger.characteristic))
    else:
        capacities = state.air_capacity, state.coolant_capacity
        low, middle, high = core.arrangement.effectiveness(result.ua * factors, *capacities)
        duty_uncertainty = max(high / middle, middle / low) - 1
    coolant = side_record(sides.coolant, coolant_side)
    coolant["channel_class"] = channel_class(sides.coolant.hydraulic_diameter)
    return {
        "air": side_record(sides.air, air_side),
        "coolant": coolant,
        "resistance_shares": fractions,
        "uncertainty": {
            "duty": math.hypot(duty_uncertainty, FIN_CONDUCTION_UNCERTAINTY * result.fin_conduction_loss),
            "air_dp": air_side.friction_accuracy if isinstance(core.pressure_drop, Geometry) else None,
        },
    }
