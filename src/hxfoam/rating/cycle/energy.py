"""The energy balance of a cycle. None of its terms is a state of the integrator, so it tests the integration."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import trapezoid

from hxfoam.physics.numerics import floats
from hxfoam.rating.cycle.solution import Solution

TOLERANCE = 1e-3
LEAST_ENERGY = 1.0  # an imbalance is measured against at least this mean heat flow, in W


@dataclass(frozen=True)
class EnergyBalance:
    """The heat that has passed in a cycle, in J: supplied = to_air + stored + vented."""

    supplied: float  # by the sources, and by the coolants whose temperature is stated
    to_air: float
    stored: float
    vented: float  # while a coolant was held at its highest temperature
    scale: float  # the largest of the terms, with heat in either direction counted as positive

    @property
    def imbalance(self) -> float:
        return (self.supplied - self.to_air - self.stored - self.vented) / self.scale


def energy_balance(solution: Solution) -> EnergyBalance:
    """Return the balance, with each term from its own data.

    The sources' heat is the exact integral of the trace. The stored heat follows from the first and last temperatures.
    The heat to the air is the duties' integral by Simpson's rule, corrected by their mean error against the elements
    model, so that an error of the table shows as an imbalance too.
    """
    network, schedule, history = solution.network, solution.schedule, solution.history
    weights = floats(history.weights)
    instants = [sample.instant for sample in history.samples]
    heated = [circuit for circuit in network.circuits if circuit.stated.heat is not None]
    heats = [
        schedule.values[:, schedule.heat_columns[circuit.first]]
        if circuit.first in schedule.heat_columns
        else np.full(len(schedule.times), circuit.stated.heat)
        for circuit in heated
    ]
    in_loops = {index for circuit in heated for index in circuit.in_loop}
    others = [index for index in range(len(network.case.cores)) if index not in in_loops]
    streams = floats([[instant.cores[index].supplied for instant in instants] for index in others]).reshape(
        -1, len(weights)
    )
    duties = floats([[core.duty for core in instant.cores] for instant in instants]).T
    first, last = (floats(history.samples[end].moment.state) for end in (0, -1))
    stored = floats(network.capacities) * (last - first)
    magnitudes = (
        sum(trapezoid(np.abs(heat), schedule.times) for heat in heats) + np.sum(np.abs(streams) @ weights),
        np.sum(np.abs(duties) @ weights),
        np.sum(np.abs(stored)),
        LEAST_ENERGY * schedule.duration,
    )
    return EnergyBalance(
        supplied=float(sum(trapezoid(heat, schedule.times) for heat in heats) + np.sum(streams @ weights)),
        to_air=float(np.sum(duties @ weights)) + solution.check.mean_duty_error * schedule.duration,
        stored=float(stored.sum()),
        vented=float(floats([sum(source.vented for source in instant.sources) for instant in instants]) @ weights),
        scale=float(max(magnitudes)),
    )
