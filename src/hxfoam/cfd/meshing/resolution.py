"""How finely a core must be meshed, from the error that the solver's equations are predicted to make."""

import math

import numpy as np

from hxfoam.cfd.couplings.choice import needs_source
from hxfoam.model.case import Case
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.cells import cell_transfer, column_transfer, march, upwind_conductance, upwind_transfer
from hxfoam.physics.numerics import floats
from hxfoam.rating.rated import CoreRating

# The default mesh is the coarsest whose predicted errors are below these.
DUTY_ERROR = 0.0007
DROP_ERROR = 0.008


def duty_error(rated: CoreRating, layers: int, stations: int) -> float:
    """The relative error of the worst pass on such a mesh, in even flow of constant properties."""
    lumped = rated.analytic
    arrangement = rated.core.arrangement
    if lumped.ua == 0 or needs_source(rated.exchanger) or max(layers, stations) > 2000:
        return 0.0
    share = max(arrangement.shares)
    ua = lumped.ua * share
    air = lumped.air_capacity * (1 if arrangement.in_depth else share)
    layers = math.ceil(layers * share) if arrangement.in_depth else layers
    rows, shared = (1, layers) if arrangement.mixed else (layers, 1)
    rates = floats(air / stations), floats(lumped.coolant_capacity / rows)
    exact = (column_transfer if arrangement.mixed else cell_transfer)(ua / (rows * stations), *rates)
    passed = upwind_transfer(upwind_conductance(exact, *rates, shared), *rates, shared)
    duty = march(np.full((rows, stations, 1), passed), *rates, np.zeros(1), 1.0).duty.sum()
    true = Arrangement(arrangement.mixed).effectiveness(ua, air, lumped.coolant_capacity)
    return float(duty / (true * min(air, lumped.coolant_capacity)) - 1)


def drop_error(case: Case, rated: CoreRating, layers: int) -> float:
    """An upwind cell's air has its outlet temperature, half a layer's rise above the true mean."""
    cold = rated.analytic.air_inlet
    hot = rated.analytic.air_outlet
    return abs(float(np.log(case.air.fluid.density(cold) / case.air.fluid.density(hot)))) * 1.4 / (2 * layers)


def core_resolution(case: Case, rated: CoreRating, cell_size: float) -> tuple[int, int]:
    """Layers through the depth, and stations along the tubes."""
    core = rated.core
    choices = case.mesh
    stations = max(2, round(core.box.size[core.arrangement.tube_axis] / cell_size))
    layers = choices.core_layers or max(4, round(core.depth / cell_size))
    while choices.core_layers is None and drop_error(case, rated, layers) > DROP_ERROR and layers < 32:
        layers += 1
    error = abs(duty_error(rated, layers, stations))
    while error > DUTY_ERROR:
        options = [(math.ceil(layers * 1.2), stations)] if choices.core_layers is None and layers < 48 else []
        options += [(layers, math.ceil(stations * 1.25))] if choices.cell_size is None and stations < 160 else []
        better, option = min(((abs(duty_error(rated, *option)), option) for option in options), default=(error, None))
        if option is None or better > 0.97 * error:
            break
        error = better
        layers, stations = option
    return layers, stations
