"""The cores on saved air, as `Stack` has them on estimated air. The flow is known, so only the heat is iterated."""

from dataclasses import dataclass

import numpy as np

from hxfoam.errors import bad_input
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.physics.anderson import Anderson
from hxfoam.physics.numerics import floats
from hxfoam.rating.core_rater import CoreRater, Model
from hxfoam.rating.saved_inflow import SavedInflow
from hxfoam.rating.stack import TOLERANCE, StackState

MOST_ITERATIONS = 100
# The air's temperatures have converged when they change by less than the relative tolerance times this, in K.
TEMPERATURE_SCALE = 100.0


@dataclass(frozen=True, eq=False)
class SavedStack:
    """The cores of a case on its saved air, ready to be solved with one model at a batch of operating points."""

    case: Case
    point: OperatingPoint
    exchangers: tuple[Exchanger, ...]
    model: Model

    def solve(self, start: StackState | None = None, tolerance: float = TOLERANCE) -> StackState:
        """Iterate between the air's temperatures and the cores until both converge. `start` is a nearby solution."""
        air = SavedInflow(self.case, self.point)
        rater = CoreRater(self.case, self.point, self.exchangers, self.model, start.cores if start else {})
        results = rater.results
        air.follow(results)
        acceleration = Anderson()
        for _ in range(MOST_ITERATIONS):
            assumed = air.changes.copy()
            sharing = {}  # the inflows of the cores whose coolant depends on other cores
            for index in air.order:
                inflow = air.inflow(index, results)
                if (circuit := self.case.circuit_of(index)) and len(circuit.members) > 1:
                    sharing[index] = inflow
                    rater.rate(index, inflow)
                else:
                    rater.settle({index: inflow})
            rater.settle(sharing)
            air.follow(results)
            if np.abs(air.changes - assumed).max() < tolerance * TEMPERATURE_SCALE:
                ambient = floats([air.ambient])
                return StackState(dict(sorted(results.items())), air.flows.sum(axis=0), None, ambient)
            air.changes[:] = acceleration.next(assumed, air.changes.copy())
        cause = "on the saved air, the cores' heat finds no steady state"
        remedy = "Check any fixed duty: in air that only recirculates, a core's heat has nowhere to go"
        raise bad_input(self.case.source.file, "flow.results", cause, remedy)
