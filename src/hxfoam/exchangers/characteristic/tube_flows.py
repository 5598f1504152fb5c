"""The distribution of the coolant over a core's tubes, and its pressure drops in tubes, tanks and nozzles.

A *relative flow* is a tube's flow divided by the mean of its pass. The tubes are the strips of a `CoolantSplit`.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from hxfoam.exchangers.characteristic.coolant_dp import CoolantDpLaw, MeasuredCoolantDp, fit_coolant_dp
from hxfoam.exchangers.performance import CoolantDpParts, CoreState, TubeFlows
from hxfoam.model.coolant_split import CoolantSplit, Tank, Tanks
from hxfoam.model.data import CoolantDpData
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.manifold import MIN_RELATIVE_FLOW, Manifold, TankBranches, TankFlow
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.points import PerPoint
from hxfoam.surfaces.channel_flow import through_transition
from hxfoam.surfaces.plain import turbulent_friction

# Fanning's f·Re of laminar flow in a round pipe.
LAMINAR_FRICTION = 16.0
# The number of iterations that separate the tanks' loss from the tubes' in a table measured across both.
TABLE_ITERATIONS = 6


def tube_flows(
    split: CoolantSplit, fluid: Fluid, law: CoolantDpLaw | None, state: CoreState, pressure: PerPoint
) -> TubeFlows:
    """Return the distribution and pressure drops at one point, or at each point of a batch.

    `law` gives the pressure drop of the tubes, and `pressure` is the absolute pressure at the inlet, in Pa.
    """
    shape = np.shape(state.coolant_flow)
    flat = _flattened(state, shape)
    count = np.size(state.coolant_flow)
    relative = np.outer(split.relative_weights, np.ones(count))
    is_converged = np.ones(count, bool)
    if law is None:
        return TubeFlows(relative.reshape(-1, *shape), is_converged.reshape(shape), None)

    passes = _Passes(split, fluid, law, flat)
    in_tanks = in_nozzles = np.zeros(count)
    if split.tanks:
        in_nozzles = passes.nozzle_dp(split.tanks)
        for number, strips in enumerate(split.passes):
            manifold = passes.manifold(split.tanks, number)
            relative[strips], is_solved = manifold.solve()
            is_converged &= is_solved
            in_tanks = in_tanks + manifold.tank_loss(relative[strips])
    in_tubes = passes.tube_dp(relative) * passes.expansion(np.ravel(pressure))
    drops = CoolantDpParts(*(part.reshape(shape)[()] for part in (in_tubes, in_tanks, in_nozzles)))
    return TubeFlows(relative.reshape(-1, *shape), is_converged.reshape(shape), drops)


@dataclass(frozen=True, eq=False)
class _Passes:
    """The hydraulics of a core's passes at a batch of points. The temperature changes by the same amount in each."""

    split: CoolantSplit
    fluid: Fluid
    law: CoolantDpLaw
    state: CoreState

    def manifold(self, tanks: Tanks, number: int) -> Manifold:
        """Return the flow network of one pass: its dividing tank, its tubes and its combining tank."""
        strips = self.split.passes[number]
        widths = self.split.widths[strips]
        dividing, combining = self.split.branches[number]
        return Manifold(
            widths=widths / widths.sum(),
            is_open=self.split.is_open[strips],
            tube_dp=partial(self._pass_dp, number),
            dividing=self._tank_flow(tanks.dividing[number], dividing, self._temperature(number), divides=True),
            combining=self._tank_flow(tanks.combining[number], combining, self._temperature(number + 1), divides=False),
        )

    def tube_dp(self, relative: Array) -> Array:
        """Return the flow-weighted mean pressure drop of the tubes, summed over the passes, in Pa."""
        total = np.zeros(relative.shape[1])
        for number, strips in enumerate(self.split.passes):
            flows = np.maximum(relative[strips], MIN_RELATIVE_FLOW)
            total += np.average(self._pass_dp(number, flows), 0, flows * self.split.widths[strips, None])
        return total

    def expansion(self, pressure: Array) -> Array:
        """Return the factor by which a gas's expansion raises the tubes' pressure drop. It is 1 for a liquid."""
        return self.law(self.state, pressure) / self.tube_dp(np.ones((len(self.split.widths), len(pressure))))

    def nozzle_dp(self, tanks: Tanks) -> Array:
        """Return Σ K·ρ·v²/2 over the nozzles whose size is known, in Pa."""
        total = np.zeros(np.size(self.state.coolant_flow))
        for nozzle, passed in ((tanks.inlet, 0), (tanks.outlet, len(self.split.passes))):
            if nozzle:
                total += nozzle.loss_coefficient * self._dynamic_pressure(nozzle.area, self._temperature(passed))
        return total

    def _pass_dp(self, number: int, relative: Array) -> Array:
        """Return the pressure drop in Pa of tubes with these relative flows in pass `number`."""
        return self.law.of_pass(
            self.state, relative * self.state.coolant_flow, self.split.arrangement.pass_fractions, number
        )

    def _temperature(self, passed: int) -> Array:
        """Return the coolant's temperature in K after `passed` passes."""
        inlet = self.state.coolant_inlet
        return floats(inlet + 2 * (self.state.coolant_temperature - inlet) * passed / len(self.split.passes))

    def _dynamic_pressure(self, area: float, temperature: Array) -> Array:
        """Return the dynamic pressure ρ·v²/2 in Pa of the whole coolant flow through this `area`, in m²."""
        return floats((self.state.coolant_flow / area) ** 2 / (2 * self.fluid.density(temperature)))

    def _tank_flow(self, tank: Tank, branches: TankBranches, temperature: Array, divides: bool) -> TankFlow:
        dynamic_pressure = self._dynamic_pressure(tank.area, temperature)
        reynolds = self.state.coolant_flow * tank.diameter / (tank.area * self.fluid.viscosity(temperature))

        def friction(fraction: Array) -> Array:
            """Return the friction gradient 4·f/D·ρ·w²/2 in Pa/m where the tank carries this fraction of the flow.

            Fanning's f is that of fully developed flow in a smooth pipe.
            """
            fanning = through_transition(reynolds * fraction, lambda slow: LAMINAR_FRICTION / slow, turbulent_friction)
            return 4 * fanning / tank.diameter * dynamic_pressure * fraction**2

        return TankFlow(branches, divides, dynamic_pressure, friction)


def law_without_tanks(data: CoolantDpData, split: CoolantSplit, coolant: Fluid) -> MeasuredCoolantDp:
    """Return the tubes' pressure-drop law from a table that was measured across the tanks and nozzles too.

    It is the law with which tubes, tanks and nozzles together reproduce the table.
    """
    assert data.temperature is not None
    unheated = np.ones(len(data.dp)) * data.temperature
    unused = np.full(len(data.dp), np.nan)
    state = CoreState(unused, data.mass_flow, unused, unused, unused, unheated, unused, unheated)
    law = fit_coolant_dp(data, coolant)
    for _ in range(TABLE_ITERATIONS):
        tested = replace(law, fluid=data.fluid)
        drops = tube_flows(split, data.fluid, tested, state, unused).dp
        assert drops is not None
        tubes_dp = data.dp - drops.tanks - drops.nozzles
        remedy = "Check their sizes, and whether the table does include them"
        data.table.refuse(~(tubes_dp > 0), "the tanks and nozzles alone would lose more than this Δp", remedy)
        law = fit_coolant_dp(replace(data, dp=tested(state, unused) * tubes_dp / drops.tubes), coolant)
    return law


def local_conductance(
    law: Callable[[Values, CoreState], Array], air_flow: Array, state: CoreState, relative: Array
) -> Array:
    """Return the UA in W/K that the whole core would have at each pair of local air flow and relative coolant flow.

    The last axes of `air_flow` are those of `relative`. The last axis of `relative` is that of the points in `state`,
    if that is a batch. The conductance of a blocked tube is zero.
    """
    is_open = relative > 0
    as_points = _flattened(state, relative.shape)
    as_points = replace(as_points, coolant_flow=as_points.coolant_flow * np.where(is_open, relative, 1).ravel())
    return law(air_flow.reshape(-1, relative.size), as_points).reshape(air_flow.shape) * is_open


def _flattened(state: CoreState, shape: tuple[int, ...]) -> CoreState:
    """Return `state` as a batch with one point for each element of an array of this shape."""

    def flat(values: Values) -> Array:
        return np.broadcast_to(values, shape).ravel()

    return CoreState(*(flat(getattr(state, entry.name)) for entry in fields(state)))
