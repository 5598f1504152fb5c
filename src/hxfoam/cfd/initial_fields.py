"""Initial fields from the elements model, for a duct through which the air flows straight."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.meshing.grid import DuctGrid
from hxfoam.cfd.setup import CaseSetup
from hxfoam.model.core import SKIN_FRACTION
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, floats, midpoints
from hxfoam.physics.porous import pressure_drop_terms
from hxfoam.rating.result import CoreRating

LEAST_NTU = 1e-6  # keeps the temperature profile defined in a core without duty


@dataclass(frozen=True, eq=False)
class InitialFields:
    """The value in each cell at time 0, in SI units."""

    velocity: Array
    pressure: Array
    temperature: Array
    coolants: list[Array]  # the temperature in each core's coolant region


def rated_initial_fields(setup: CaseSetup, mass_flow: float) -> InitialFields | None:
    """Return initial fields for `mass_flow` in kg/s, or None if the case starts from uniform fields.

    Every column of cells keeps the inlet's mass flux, and is heated as in the elements model.
    """
    case = setup.rating.case
    if case.solver.start == "uniform" or not case.is_straight:
        return None
    grid = setup.grid
    mass_flux = mass_flow / case.duct.area
    temperature = np.tile(setup.domain.inlet_temperature.reshape(grid.shape[1:]), (grid.shape[0], 1, 1))
    losses = np.zeros(grid.shape[0])
    coolants = []
    for rated, zone in zip(setup.rating.cores, setup.domain.zones, strict=True):
        face = rated.elements.face
        temperature += _heating(grid, rated)
        losses += _layer_pressure_drops(grid, rated, case.air.fluid, mass_flux, temperature.mean(axis=(1, 2)))
        coolants.append(zone.per_partner(zone.sampled(face.inflow, floats(face.coolant))))
    speed = mass_flux / setup.air_thermo.density(temperature)
    acceleration = mass_flux * (speed[-1].mean() - speed.mean(axis=(1, 2)))
    pressure = case.air.pressure + acceleration + np.cumsum(losses[::-1])[::-1] - losses / 2
    cells_across = grid.shape[1] * grid.shape[2]
    return InitialFields(np.outer(speed, [1.0, 0, 0]), np.repeat(pressure, cells_across), temperature.ravel(), coolants)


def _heating(grid: DuctGrid, rated: CoreRating) -> Array:
    """Return the temperature rise that a core causes in each cell, in K: ΔT_outlet·(1 − e^(−NTU·s))/(1 − e^(−NTU)).

    s is the fraction of the core's depth at the cell's downstream face, since an upwind cell has its outlet
    temperature.
    """
    low = rated.core.box.low
    face = rated.elements.face
    rows = np.searchsorted(face.inflow.y_edges[1:-1], midpoints(grid.planes[1]) - low[1])
    columns = np.searchsorted(face.inflow.z_edges[1:-1], midpoints(grid.planes[2]) - low[2])
    rise = (face.air_outlet - face.inflow.temperature)[np.ix_(rows, columns)]
    ntu = max(rated.analytic.ua / rated.analytic.air_capacity, LEAST_NTU)
    passed = np.clip((grid.planes[0][1:] - low[0]) / rated.core.depth, 0, 1)
    return (np.expm1(-ntu * passed) / np.expm1(-ntu))[:, None, None] * rise


def _layer_pressure_drops(
    grid: DuctGrid, rated: CoreRating, fluid: Fluid, mass_flux: float, temperature: Array
) -> Array:
    """Return the pressure drop that a core causes in each layer of cells, in Pa. Its skins have half the resistance."""
    core = rated.core
    porous = rated.characteristic.porous
    outside = np.abs(midpoints(grid.planes[0]) - core.box.low[0] - core.depth / 2) - core.depth / 2
    resisting = np.where(outside < 0, 1.0, 0.5 * (outside < SKIN_FRACTION * core.depth))
    lengths = np.diff(grid.planes[0]) * resisting
    return pressure_drop_terms(fluid, mass_flux, lengths, temperature, temperature).total(
        porous.viscous, porous.inertial
    )
