"""How finely a core must be meshed, from the predicted discretisation errors in its duty and pressure drop."""

import math

import numpy as np

from hxfoam.cfd.couplings.choice import needs_source
from hxfoam.model.case import Case
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.cells import cell_transfer, column_transfer, march, upwind_conductance, upwind_transfer
from hxfoam.physics.numerics import floats
from hxfoam.rating.result import CoreRating

# The default mesh is the coarsest whose predicted relative errors are below these.
DUTY_ERROR = 0.0007
PRESSURE_DROP_ERROR = 0.008


def duty_error(rated: CoreRating, layers: int, tube_cells: int) -> float:
    """Return the relative error in the largest pass's duty, for uniform inflow and constant properties.

    The core has `layers` cells through its depth, and `tube_cells` cells along its tubes.
    """
    lumped = rated.analytic
    arrangement = rated.core.arrangement
    if lumped.ua == 0 or needs_source(rated.exchanger) or max(layers, tube_cells) > 2000:
        return 0.0
    pass_fraction = max(arrangement.pass_fractions)
    ua = lumped.ua * pass_fraction
    air = lumped.air_capacity * (1 if arrangement.in_depth else pass_fraction)
    layers = math.ceil(layers * pass_fraction) if arrangement.in_depth else layers
    rows, layers_per_row = (1, layers) if arrangement.mixed else (layers, 1)
    rates = floats(air / tube_cells), floats(lumped.coolant_capacity / rows)
    exact = (column_transfer if arrangement.mixed else cell_transfer)(ua / (rows * tube_cells), *rates)
    upwind = upwind_transfer(upwind_conductance(exact, *rates, layers_per_row), *rates, layers_per_row)
    duty = march(np.full((rows, tube_cells, 1), upwind), *rates, np.zeros(1), 1.0).duty.sum()
    exact_effectiveness = Arrangement(arrangement.mixed).effectiveness(ua, air, lumped.coolant_capacity)
    return float(duty / (exact_effectiveness * min(air, lumped.coolant_capacity)) - 1)


def pressure_drop_error(case: Case, rated: CoreRating, layers: int) -> float:
    """Return the relative error in a core's pressure drop on this many layers.

    An upwind cell has its air's outlet temperature, which is half a layer's rise above the true mean.
    """
    cold = rated.analytic.air_inlet
    hot = rated.analytic.air_outlet
    return abs(float(np.log(case.air.fluid.density(cold) / case.air.fluid.density(hot)))) * 1.4 / (2 * layers)


def core_resolution(case: Case, rated: CoreRating, cell_size: float) -> tuple[int, int]:
    """Return the numbers of cells through a core's depth and along its tubes that keep both errors in bounds."""
    core = rated.core
    choices = case.mesh
    tube_cells = max(2, round(core.box.size[core.arrangement.tube_axis] / cell_size))
    layers = choices.core_layers or max(4, round(core.depth / cell_size))
    while (
        choices.core_layers is None and pressure_drop_error(case, rated, layers) > PRESSURE_DROP_ERROR and layers < 32
    ):
        layers += 1
    error = abs(duty_error(rated, layers, tube_cells))
    while error > DUTY_ERROR:
        options = [(math.ceil(layers * 1.2), tube_cells)] if choices.core_layers is None and layers < 48 else []
        options += [(layers, math.ceil(tube_cells * 1.25))] if choices.cell_size is None and tube_cells < 160 else []
        refined_error, option = min(
            ((abs(duty_error(rated, *option)), option) for option in options), default=(error, None)
        )
        if option is None or refined_error > 0.97 * error:
            break
        error = refined_error
        layers, tube_cells = option
    return layers, tube_cells
