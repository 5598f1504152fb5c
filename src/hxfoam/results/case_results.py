"""The results of one case, from which its result record and its report are made."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.cfd.couplings.choice import coupling_of
from hxfoam.cfd.running.solver_log import SolverLog
from hxfoam.exchangers.characteristic.property_correction import can_be_corrected
from hxfoam.exchangers.core_cells import MeasuredCore
from hxfoam.exchangers.face import FaceResult
from hxfoam.exchangers.performance import Performance, ResolvedPerformance
from hxfoam.measure.views.views import Views
from hxfoam.model.data import HeatData
from hxfoam.model.directions import Directions
from hxfoam.physics.numerics import Mask, floats
from hxfoam.physics.points import at_every_point, messages_by_point, stack
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.duct_grid import map_edges
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.rating.warnings import rating_warnings
from hxfoam.results.checks import Check, checks_of, has_uniform_inflow
from hxfoam.results.directions import direction_notes, directions_of
from hxfoam.results.fans import unrated_fan_warnings
from hxfoam.results.flow import FlowResults
from hxfoam.results.keys.case import MeshStudyRecord
from hxfoam.results.keys.shared import ENERGY_BALANCE
from hxfoam.results.saved_air import SavedAirResults
from hxfoam.results.series import upstream_cores
from hxfoam.results.target import target_warnings
from hxfoam.solving.solution import DuctSolution, Solution
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning, Severity, WarningGroup, grouped, grouped_warnings

LEAST_OVERLAP = 1e-6  # in m; faces that only touch are side by side
CONVERGENCE_REMEDY = "See the report's convergence charts; if they are still falling, raise solver.max_iterations."


@dataclass(frozen=True, eq=False)
class CoreResults:
    """The results of one core in every model that was run."""

    rated: CoreRating
    measured: MeasuredCore | None  # None without CFD
    checks: tuple[Check, ...]
    has_uniform_inflow: bool  # which the analytic model assumes

    @property
    def name(self) -> str:
        return self.rated.core.name

    @property
    def best(self) -> ResolvedPerformance:
        """The result of the most detailed model that was run."""
        return self.measured.cfd if self.measured else self.rated.elements

    def notes(self) -> Iterator[str]:
        """Yield the assumptions that were made in using the core's data."""
        yield from self.rated.characteristic.remarks
        coolant = self.rated.core.coolant.fluid
        fluids_used = [(coolant, self.best.coolant_range[1])]
        if isinstance(heat := self.rated.core.heat, HeatData):
            fluids_used.append((heat.coolant, float(heat.coolant_inlet.max())))
            dependence = ", and on the coolant's properties as far as the table shows"
            yield (
                f"{self.name}: UA comes from {heat.table.file} (test coolant: {heat.coolant.name}) and is taken to "
                f"depend on the two mass flows{dependence if can_be_corrected(heat, coolant) else ' alone'} "
                f"(this case's coolant: {coolant.name})."
            )
            if self.rated.core.split:
                yield f"{self.name}: {heat.table.file} is taken as measured with the same coolant flow in every tube."
        drop = self.rated.core.coolant_dp_data
        if drop and drop.includes_tanks and self.rated.core.split and self.rated.core.split.tanks:
            yield f"{self.name}: the tubes' Δp is what is left of {drop.table.file} without these tanks and nozzles."
        for fluid, highest_temperature in fluids_used:
            if highest_temperature > fluid.extended_above:
                yield (
                    f"CoolProp's data for {fluid.name} end at {celsius(fluid.extended_above)}. They were extended "
                    f"smoothly to the {celsius(float(highest_temperature))} needed here."
                )


@dataclass(frozen=True, eq=False)
class CaseResults:
    """The results of a case at one operating point. All fields except `rating` come from the CFD."""

    rating: Rating
    solution: Solution | None = None
    views: Views | None = None
    mesh_warnings: tuple[str, ...] = ()
    mesh_remarks: tuple[str, ...] = ()
    mesh_study: MeshStudyRecord | None = None
    flow: FlowResults | None = None  # if the solution is that of a user's own case

    @cached_property
    def saved_air(self) -> SavedAirResults | None:
        return SavedAirResults(self.rating) if self.rating.case.saved_air else None

    @property
    def duct_solution(self) -> DuctSolution | None:
        """The solution, if it is that of a case which hxfoam generated."""
        return self.solution if isinstance(self.solution, DuctSolution) else None

    @property
    def solver_logs(self) -> list[SolverLog]:
        """The logs of the solvers, as far as the output folder still has them."""
        if self.flow:
            return [self.flow.solver_log] if self.flow.solver_log else []
        return self.duct_solution.solver_logs if self.duct_solution else []

    @property
    def status(self) -> str:
        if self.solution is None:
            return "rated"
        return "not converged" if self.solution.convergence_failures else "converged"

    @property
    def paths(self) -> dict[str, AirPath]:
        """The air path of each model, by the model's name."""
        return self.rating.paths | ({"cfd": self.duct_solution.path} if self.duct_solution else {})

    @cached_property
    def cores(self) -> list[CoreResults]:
        return [self._core(index) for index in range(len(self.rating.cores))]

    def _core(self, index: int) -> CoreResults:
        rated = self.rating.cores[index]
        measured = self.solution.cores[index] if self.solution else None
        if self.flow:
            return CoreResults(rated, measured, self.flow.checks(index), has_uniform_inflow=False)
        is_independent = self.duct_solution is None or coupling_of(rated, self.duct_solution.layout).is_independent
        checks = tuple(checks_of(self.rating, rated, measured, is_independent))
        return CoreResults(rated, measured, checks, has_uniform_inflow(self.rating.case, rated.core))

    @property
    def target_result(self) -> Performance | None:
        """The most detailed model's result for the core of [target], if that was solved for."""
        target = self.rating.case.target
        return self.cores[target.core].best.performance if target and self.rating.setting else None

    def mapped_model(self, core: CoreResults) -> ResolvedPerformance:
        """Return the result of the model whose face maps are shown.

        That is the most detailed model, except for a core on a symmetry plane. The CFD has only half of such a core,
        whose coolant is not symmetric.
        """
        return core.rated.elements if self.flow and self.flow.is_mirrored(self.cores.index(core)) else core.best

    def recirculated_warming(self, core: CoreResults) -> float:
        """Return the rise in a core's air inlet temperature that recirculation causes, in K.

        In a generated duct, recirculation is all that warms the air upstream of the first cores.
        """
        if self.flow:
            return self.flow.recirculated_warming(self.cores.index(core))
        if self.saved_air:
            return float(self.saved_air.recirculated_warming[self.cores.index(core)])
        path = self.duct_solution.path if self.duct_solution else self.rating.paths["elements"]
        if not (path.recirculation and path.recirculation.fraction):
            return 0.0
        if core.rated.core.box.low[0] > 0:
            return float(path.recirculation.temperature_rise)
        return float(core.rated.elements.performance.air_inlet - self.rating.point.air.temperature)

    def upstream_of(self, core: CoreResults) -> list[str]:
        """Return the names of the cores that stand before this one in the same stream of air."""
        return [self.cores[index].name for index in np.flatnonzero(self._is_upstream[self.cores.index(core)])]

    @cached_property
    def _is_upstream(self) -> Mask:
        """Whether core j (column) is upstream of core i (row). In a duct, that is so if it covers any of its face."""
        if saved := self.rating.case.saved_air:
            return saved.is_upstream
        if not self.flow:
            boxes = [core.box for core in self.rating.case.cores]
            return np.array(
                [[j.low[0] < i.low[0] and np.all(j.overlap(i)[1:] > LEAST_OVERLAP) for j in boxes] for i in boxes]
            )
        placements = [air.zone.placement for air in self.flow.solution.air.air]
        flows = floats([core.best.performance.forward_flow for core in self.cores])
        air_from = self.flow.origins.air_from
        return upstream_cores(
            [placement.frame for placement in placements],
            flows / [placement.factor for placement in placements],
            np.zeros((len(flows), len(flows))) if air_from is None else air_from,
        )

    def face_map(self, core: CoreResults) -> FaceResult:
        """Return the map for the files in maps/.

        Identical tubes, which the elements model rates as one, are expanded.
        """
        if core.measured or self.saved_air:
            return self.mapped_model(core).face
        face = core.rated.elements.face.subdivided(*map_edges(self.rating.case, core.rated.core))
        return face.within_outline(core.rated.core)

    @property
    def warnings(self) -> list[str]:
        """One warning for each cause, the most serious first. Convergence failures lead."""
        return [group.warning for group in self.warning_groups]

    @cached_property
    def warning_groups(self) -> list[WarningGroup]:
        """All warnings, grouped by cause."""
        names = {core.name for core in self.cores}
        others = self.flow.warnings() if self.flow else self._duct_warnings()
        of_target = target_warnings(self.rating, self.target_result) if self.target_result else ()
        return grouped([*self._convergence_warnings(), *of_target, *others], names)

    def _convergence_warnings(self) -> Iterator[str]:
        for failure in self.solution.convergence_failures if self.solution else ():
            yield LabelledWarning(f"Not converged: {failure}.", CONVERGENCE_REMEDY, severity=Severity.UNRELIABLE)

    @property
    def notes(self) -> list[str]:
        """The assumptions that a reader should know, but that are no reason to doubt the results."""
        core_notes = [*direction_notes(self.directions), *(note for core in self.cores for note in core.notes())]
        air_notes = self.flow.facts.notes if self.flow else self.saved_air.notes() if self.saved_air else ()
        return list(dict.fromkeys([*air_notes, *self.mesh_remarks, *core_notes]))

    @property
    def directions(self) -> dict[str, Directions]:
        """The directions of each core in a user's mesh, by its name."""
        return directions_of(self.rating.case, is_solved=self.flow is not None)

    def _duct_warnings(self) -> Iterator[str]:
        solution = self.duct_solution
        if solution and solution.stalled_residuals is None:
            yield LabelledWarning(
                "The solver's log is missing, so whether its residuals fell could not be checked.",
                "Restore the log, or run the case again.",
            )
        if self.mesh_study and not all(self.mesh_study["converged"]):
            yield LabelledWarning(
                "Not every mesh of the study converged, so its order and GCI are not to be trusted.",
                "Repeat the study with a higher solver.max_iterations.",
            )
        if solution and solution.layout.damped:
            yield LabelledWarning(
                "The flow oscillated at second order and was damped to first order; it may be unsteady in reality.",
                "Check the figures with a mesh study, or in a transient case of your own.",
            )
        checks = {core.name: core.checks for core in self.cores}
        yield from _ungrouped_warnings(stack([self.rating]), checks, solution.path if solution else None)[0]
        yield from self.mesh_warnings


def warnings_of(batch: Rating, checks: Mapping[str, tuple[Check, ...]]) -> list[list[str]]:
    """Return the warnings of each operating point of a batch, grouped by cause. `checks` is by core name."""
    return [grouped_warnings(texts, checks.keys()) for texts in _ungrouped_warnings(batch, checks, None)]


def _ungrouped_warnings(
    batch: Rating, checks: Mapping[str, tuple[Check, ...]], solved: AirPath | None
) -> list[list[str]]:
    """Return the failed checks and other warnings of each point. `solved` is the air path that the CFD found."""
    failed = [check.warning(core) for core, own in checks.items() for check in own if check.quantity != ENERGY_BALANCE]
    unrated = map(at_every_point, unrated_fan_warnings(batch.case))
    return messages_by_point([*failed, *rating_warnings(batch, solved), *unrated], np.size(batch.point.air.temperature))
