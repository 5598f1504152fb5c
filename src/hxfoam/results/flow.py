"""The results that only a run in a user's case has: recirculation, the domain's energy balance, and its warnings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.cfd.dialects import dialect_of, release_named
from hxfoam.cfd.running.solver_log import SolverLog, read_solver_log
from hxfoam.exchangers.face import Inflow
from hxfoam.keys import need
from hxfoam.measure.core_zone import leak_warnings
from hxfoam.physics.numerics import Array, Mask, floats
from hxfoam.physics.points import at_one_point, messages_by_point, stack
from hxfoam.rating.feasibility import core_errors
from hxfoam.rating.measured_air import heating_factor, with_flow_scaled
from hxfoam.rating.warnings import circuit_warnings, core_warnings
from hxfoam.results.checks import OBSTRUCTED, Check
from hxfoam.results.keys.shared import ENERGY_BALANCE
from hxfoam.results.recirculation import CLOSED_LOOP as CLOSED_LOOP
from hxfoam.results.recirculation import recirculated_warming
from hxfoam.results.series import upstream_cores
from hxfoam.solving.user_case.air_origins import AirOrigins
from hxfoam.solving.user_case.installed_cores import InstalledSolution
from hxfoam.solving.user_case.run_summary import RunSummary

# The heat that the air takes up is expected this close to what is put in: in a core, and in the whole domain.
HEAT_BALANCE_TOLERANCE = 0.005
# The duty is expected this close to the elements model's, which it follows.
DUTY_TOLERANCE = 0.01
# A warning is given if the flow was solved without an effect of heating that is this fraction of the pressure drop.
NOTABLE_HEATING = 0.03
# A warning is given if a zone's resistance needed a correction by more than this factor, besides that for heating.
NOTABLE_FACTOR = 1.4
UNUSED_AIR_FLOW = "The flow under [air] is not used: the air is as your case has it."


@dataclass(frozen=True, eq=False)
class FlowResults:
    """The results of a run in a user's case. The methods identify a core by its index in the case."""

    solution: InstalledSolution
    facts: RunSummary
    origins: AirOrigins
    solver_log: SolverLog | None = None  # of the user's solver, over all its intervals

    def with_solver_log(self, working_copy: Path) -> "FlowResults":
        """Return these results with the log of the user's solver, if that is still in the working copy of the case."""
        path = working_copy / f"log.{self.facts.solver}"
        if not self.facts.solver or path.is_symlink():
            return self
        log = read_solver_log(path, dialect_of(release_named(self.facts.openfoam)))
        return replace(self, solver_log=log.renumbered(self.facts.run.iterations) if log else None)

    def checks(self, index: int) -> tuple[Check, ...]:
        """Return a core's checks.

        Its duty is adjusted to the elements model, so that check is not independent. Neither is that of its pressure
        drop, if the Darcy and Forchheimer coefficients G and H were corrected to match.
        """
        measured = self.solution.cores[index]
        rated = self.solution.rating.cores[index]
        cfd = measured.cfd.performance
        model = rated.elements.performance
        has_independent_drop = rated.core.name not in self.facts.resistance_factors.keys() - self.facts.uncorrected
        return (
            Check("duty", "cfd", "elements", (cfd.duty - model.duty) / model.duty_scale, DUTY_TOLERANCE, False),
            Check(
                "air Δp",
                "cfd",
                "elements",
                cfd.air_dp / model.air_dp - 1,
                OBSTRUCTED.pressure_drop,
                has_independent_drop,
            ),
            Check(ENERGY_BALANCE, "air", "coolant", measured.imbalance, HEAT_BALANCE_TOLERANCE),
        )

    @cached_property
    def domain_balance(self) -> Check:
        """The energy balance of the whole domain. Heat that is left out of the solution shows as an imbalance."""
        left_out = [power for power in self.facts.left_out.values() if power is not None]
        added = [*self.facts.sources.values(), *left_out]
        deviation = self.solution.imbalance(self.facts.boundary_heat.values(), added)
        return Check(ENERGY_BALANCE, "boundaries", "cores and sources", deviation, HEAT_BALANCE_TOLERANCE)

    def is_mirrored(self, index: int) -> bool:
        """Return whether a symmetry plane cuts the core, so that only half of it is meshed."""
        cut = self.solution.air.air[index].zone.placement.cut
        return cut is not None and not cut.is_slice

    def recirculation(self, index: int) -> float:
        """Return the fraction of the air entering a core that has been through it before."""
        return float(self.origins.recirculation[index])

    def air_from(self, index: int) -> dict[str, float] | None:
        """Return by core the fraction of this core's air that last left that one, or None if that was not traced."""
        if self.origins.air_from is None:
            return None
        names = (core.name for core in self.solution.rating.case.cores)
        return dict(zip(names, self.origins.air_from[index].tolist(), strict=True))

    @property
    def _air_from(self) -> Array:
        """The matrix of `air_from`. An older folder knows only each core's own air."""
        return np.diag(self.origins.recirculation) if self.origins.air_from is None else self.origins.air_from

    @cached_property
    def is_upstream(self) -> Mask:
        """Whether core j (column) is upstream of core i (row)."""
        placements = [air.zone.placement for air in self.solution.air.air]
        flows = floats([core.cfd.performance.forward_flow for core in self.solution.cores])
        meshed_flows = flows / [placement.factor for placement in placements]
        return upstream_cores([placement.frame for placement in placements], meshed_flows, self._air_from)

    def recirculated_warming(self, index: int) -> float:
        """Return the rise in a core's air inlet temperature that recirculation causes, in K."""
        return float(self._recirculated_warming[index])

    @cached_property
    def _recirculated_warming(self) -> Array:
        results = [core.cfd.performance for core in self.solution.cores]
        origins = self._air_from, self.origins.recirculation, self.is_upstream
        return recirculated_warming(self.solution.rating.case, results, *origins, self.facts.is_only_heat)

    def recirculation_loss(self, index: int) -> float | None:
        """Return the duty that fresh air in place of the recirculated air would add, in W, or None in a closed loop."""
        if self.recirculation(index) > CLOSED_LOOP:
            return None
        inflow = self.solution.air.inflows[index]
        fresh = replace(inflow, temperature=inflow.temperature - self.recirculated_warming(index))
        return self._duty_gained(index, fresh)

    def duty_spread(self, index: int) -> float:
        """Return the change in duty for one standard deviation of the air flow, in W."""
        spread = self.facts.flow_spread(self.solution.rating.cores[index].core.name)
        if not spread:
            return 0.0
        return abs(self._duty_gained(index, with_flow_scaled(self.solution.air.inflows[index], 1 + spread)))

    def _duty_gained(self, index: int, inflow: Inflow) -> float:
        """Return the change in the elements model's duty with this inflow in place of the core's own, in W."""
        rated = self.solution.rating.cores[index]
        actual = rated.elements.performance
        air = inflow.mean(self.solution.rating.case.air)
        result = at_one_point(rated.exchanger.resolved, air, inflow, actual.coolant_stream(rated.core.coolant))
        return float(result.performance.duty - actual.duty)

    def warnings(self) -> Iterator[str]:
        """Yield all warnings of the run, except its convergence failures."""
        rating = self.solution.rating
        batch = stack([rating])
        yield from (f"Do not trust these figures. {error}" for error in messages_by_point(core_errors(batch), 1)[0])
        yield from self._energy_balance_warnings()
        for index, rated in enumerate(rating.cores):
            failed = [check.warning(rated.core.name) for check in self.checks(index)]
            yield from messages_by_point([*failed, *core_warnings(batch, index)], 1)[0]
            yield from (f"{rated.core.name}: {text}" for text in self._core_warnings(index))
        yield from messages_by_point(circuit_warnings(batch), 1)[0]
        if need(rating.case.flow).states_air_flow:
            yield UNUSED_AIR_FLOW
        yield from rating.case.warnings
        yield from self.facts.warnings

    def _energy_balance_warnings(self) -> Iterator[str]:
        for name, power in self.facts.left_out.items():
            amount = "An unknown amount of heat" if power is None else f"{power:+.4g} W"
            yield (
                f"{amount} from {name} is left out, since heat was solved on a frozen flux. Let a solver with an "
                "energy equation solve the case, or give that heat as flow.heat or flow.temperatures."
            )
        if not (self.domain_balance.passed or self.facts.left_out):
            cause = "the flux is not conservative. Converge the flow's pressure further, and check any AMI's weights"
            if self.facts.in_solver:
                cause = "the solver's energy has not converged, or a model of the case adds heat that hxfoam cannot see"
            deviation = self.domain_balance.deviation
            yield f"The heat that leaves the domain is {deviation:+.2%} from what is put in: {cause}."

    def _core_warnings(self, index: int) -> Iterator[str]:
        rated = self.solution.rating.cores[index]
        air = self.solution.air.air[index]
        yield from leak_warnings(air.faces, air.chart)
        heating_effect = heating_factor(rated, self.solution.rating.case.air) - 1
        if rated.core.name in self.facts.uncorrected:
            yield "the Δp across its zone does not follow its G and H, so other forces set it. G and H stay as given."
        factor = self.facts.resistance_factors.get(rated.core.name)
        if factor and not 1 / NOTABLE_FACTOR < factor < NOTABLE_FACTOR * (1 + max(heating_effect, 0)):
            yield (
                f"its G and H had to be multiplied by {factor:.2f}, so its Δp is right but the flow beside it may be "
                "distorted. Mesh it with more layers, and let grad(p) be `Gauss linear`, without a limiter."
            )
        deviates_from_law = abs(float(self.checks(index)[1].deviation)) > NOTABLE_HEATING
        if not self.facts.felt_heat[rated.core.name] and abs(heating_effect) > NOTABLE_HEATING and deviates_from_law:
            yield (
                f"heating its air changes the core's Δp by {heating_effect:+.0%}, which the flow may have been solved "
                "without. For the flow that goes with that, let hxfoam add the resistance and solve."
            )
