"""The cores on saved air, as `Stack` has them on estimated air. The flow is known, so only the heat is iterated.

Rating a core is costly, and recirculation would have it repeated often. So between two ratings, the air's mean
temperatures and the circuits are balanced with each core's duty taken as linear in its two inlet temperatures. That is
a quasi-Newton step. Should those not converge, as on a thermostat's edge, plain iterations with Anderson's acceleration
take over.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import BadValue, bad_input
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.performance import Performance, ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import RefrigerantStream
from hxfoam.physics.anderson import Anderson
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.circuit_balance import CircuitBalance, Response
from hxfoam.rating.core_rater import CoreRater, Model
from hxfoam.rating.saved_inflow import SavedInflow
from hxfoam.rating.stack import TOLERANCE, StackState

MOST_NEWTON_STEPS = 10
MOST_LINEAR_ITERATIONS = 12
# The linear balance ends when its residual has fallen to this fraction.
LINEAR_TOLERANCE = 0.003
MOST_ITERATIONS = 100
# Temperatures have converged when they change by less than the relative tolerance times this, in K.
TEMPERATURE_SCALE = 500.0
RISE = 25.0  # a relative change of a duty or of a coolant's flow counts as that of so many kelvin

Results = dict[int, ResolvedPerformance]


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
        results, has_converged = self._newton_steps(air, dict(start.cores) if start else {}, tolerance)
        if not has_converged:
            results = self._plain_iterations(SavedInflow(self.case, self.point), results, tolerance)
        return StackState(dict(sorted(results.items())), air.flows.sum(axis=0), None, floats([air.ambient]))

    def _rater(self, results: Results) -> CoreRater:
        return CoreRater(self.case, self.point, self.exchangers, self.model, results)

    def _newton_steps(self, air: SavedInflow, results: Results, tolerance: float) -> tuple[Results, bool]:
        """Return the latest results, and whether they have converged."""
        indices = range(len(self.exchangers))
        rated_inlets = floats([results[index].performance.air_inlet for index in indices if results])
        for step in range(MOST_NEWTON_STEPS):
            if results:
                air.follow(results)
                linearised = [self._linearised(index, results[index].performance) for index in indices]
                expected, change = self._balanced(air, linearised, rated_inlets)
                if step and change < tolerance * TEMPERATURE_SCALE:
                    return results, True
                results = {index: replace(results[index], performance=expected[index]) for index in indices}
            rater = self._rater(results)
            results = {}
            rated_inlets = np.empty(air.flows.shape)
            for index in air.order:
                inflow = air.inflow(index, results)
                rated_inlets[index] = air.mean_inlets(slice(index, index + 1))[0]
                rater.rate(index, inflow)
                results[index] = rater.results[index]
        return results, False

    def _linearised(self, index: int, result: Performance) -> Performance:
        """Return a result whose effectiveness is a good measure of its slope, whatever its air's temperatures."""
        core = self.exchangers[index].core
        if isinstance(core.coolant, RefrigerantStream):
            return result
        effectiveness = core.arrangement.effectiveness(result.ua, result.air_capacity, result.coolant_capacity)
        return replace(result, effectiveness=np.where(np.isfinite(effectiveness), effectiveness, result.effectiveness))

    def _balanced(
        self, air: SavedInflow, results: list[Performance], rated_inlets: Array
    ) -> tuple[list[Performance], float]:
        """Balance the linearised cores, which were rated in air of the mean temperatures `rated_inlets`.

        Leave `air` at that balance. Return the results in that air, and the greatest change of a temperature in K.
        """
        slopes = floats([Response(one, result).slope for one, result in zip(self.exchangers, results, strict=True)])
        capacities = floats([result.air_capacity for result in results])
        duties = floats([result.duty for result in results])
        outlets = air.changes[:, : len(results)]
        rated_outlets = outlets.copy()
        acceleration = Anderson()
        warming = air.mean_inlets() - rated_inlets
        for iteration in range(MOST_LINEAR_ITERATIONS):
            warmed = list(map(_with_less_duty, results, slopes * warming))
            balanced, coolant_change = self._in_circuits(warmed)
            outlets[:] = rated_outlets + warming + (balanced - duties) / capacities
            found = air.mean_inlets() - rated_inlets
            residual = np.abs(found - warming).max(axis=0)
            if not iteration:
                goal = np.maximum(LINEAR_TOLERANCE * residual, TOLERANCE)
            if not np.any(residual > goal):
                break
            warming = acceleration.next(warming, found)
        duty_change = np.abs(balanced - duties) / floats([result.duty_scale for result in results])
        return warmed, float(max(np.abs(warming).max(), residual.max(), coolant_change, RISE * duty_change.max()))

    def _in_circuits(self, results: list[Performance]) -> tuple[Array, float]:
        """Return the duties in W once the circuits are in balance, and the greatest change of a coolant's inlet.

        That change is in K.
        """
        duties = floats([result.duty for result in results])
        change = 0.0
        for circuit in self.case.all_circuits:
            balance = CircuitBalance.of(self.case, circuit, self.point, self.exchangers, results)
            try:
                supply = balance.supply()
            except BadValue as error:
                raise error.at(self.case.source.file, f"circuits.{circuit.name}") from None
            for index, coolant in balance.coolants(supply):
                rated = results[index]
                duties[index] = balance.responses[index].at_flow(supply.flow_of(index)).duty_at(coolant.temperature)
                flow_change = np.abs(coolant.mass_flow / rated.coolant_flow - 1).max() * RISE
                change = max(change, np.abs(coolant.temperature - rated.coolant_inlet).max(), flow_change)
        return duties, change

    def _plain_iterations(
        self, air: SavedInflow, start: Mapping[int, ResolvedPerformance], tolerance: float
    ) -> Results:
        """Settle the circuits on the air, and the air on the cores, in turn."""
        rater = self._rater(dict(start))
        air.follow(rater.results)
        acceleration = Anderson()
        for _ in range(MOST_ITERATIONS):
            assumed = air.changes.copy()
            rater.settle({index: air.inflow(index, {}) for index in air.order})
            air.follow(rater.results)
            if np.abs(air.changes - assumed).max() < tolerance * TEMPERATURE_SCALE:
                return rater.results
            air.changes[:] = acceleration.next(assumed, air.changes.copy())
        cause = "on the saved air, the cores' heat finds no steady state"
        remedy = "Check any fixed duty: in air that only recirculates, a core's heat has nowhere to go"
        raise bad_input(self.case.source.file, "flow.results", cause, remedy)


def _with_less_duty(result: Performance, loss: Array) -> Performance:
    """Return a result whose duty is less by `loss` in W, as it is in warmer air."""
    return replace(
        result, duty=result.duty - loss, coolant_outlet=result.coolant_outlet + loss / result.coolant_capacity
    )
