"""The entry point for rating a case. Its cores are characterised once, and then rated at any number of points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hxfoam.errors import InputError
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.exchangers.performance import Performance, ResolvedPerformance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.data import Geometry
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.model.target import Target
from hxfoam.physics.points import PerPoint, messages_by_point, stack, take
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.core_rater import Model
from hxfoam.rating.duct_grid import network_planes, rating_planes
from hxfoam.rating.duct_stages import stages_of
from hxfoam.rating.feasibility import air_path_errors, feasibility_errors
from hxfoam.rating.inverse import seek
from hxfoam.rating.limiting_ambient import with_limits, with_limits_in_duct, with_limits_on_saved_air
from hxfoam.rating.limits import limits_of
from hxfoam.rating.rating_grid import RatingGrid
from hxfoam.rating.resistance_network import ResistanceNetwork
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.rating.saved_stack import SavedStack
from hxfoam.rating.stack import TOLERANCE, Stack, StackState, analytic, elements, is_coupled
from hxfoam.rating.varied_input import with_value
from hxfoam.warning import LabelledWarning, Severity

# For a core given by its geometry, the Darcy–Forchheimer coefficients G and H are fitted over the range of its inflow.
# This relative tolerance is enough for the ratings that find that range.
FIT_TOLERANCE = 1e-4
ROUGH_TOLERANCE = 1e-5  # of the ratings that search for a limiting ambient on saved air


@dataclass(frozen=True, eq=False)
class System:
    """Everything about a case that does not depend on the operating point: its exchangers and its grids."""

    case: Case
    exchangers: tuple[Exchanger, ...]
    cells: dict[Model, RatingGrid]  # the grid on which each model rates the cores; saved air has its own

    @classmethod
    def of(cls, case: Case) -> "System":
        """Characterise the case's cores, and build the resistance network and the grids."""
        if case.saved_air:
            return cls(case, tuple(map(exchanger_of, case.cores)), {})
        y, z = (network_planes(case, axis) for axis in (1, 2))
        network = ResistanceNetwork(y, z, stages_of(case, y, z))
        cells: dict[Model, RatingGrid] = {
            analytic: RatingGrid(network, *rating_planes(case, along_tubes=False)),
            elements: RatingGrid(network, *rating_planes(case, along_tubes=True)),
        }
        return cls(case, tuple(map(exchanger_of, case.cores)), cells)

    def with_conditions_of(self, case: Case) -> "System":
        """Return this system for a case that differs from its own only in the inlet conditions."""
        return replace(self, case=case, exchangers=with_cores_of(case, self.exchangers))

    def rate(self, points: OperatingPoint) -> Rating:
        """Rate a batch of points with both models, and check the coolants' limits.

        Whether the results are feasible is not checked here; `feasibility_errors` does that.
        """
        # A thermostat hides at one ambient what the rough maps leave out at another.
        if self.case.saved_air and not any(circuit.thermostat for circuit in self.case.circuits):
            return with_limits_on_saved_air(self.rate_without_limits(points), self._rate_roughly)
        return with_limits(self.rate_without_limits(points), self.rate_without_limits)

    def _rate_roughly(self, model: Model, points: OperatingPoint) -> Rating:
        """Rate a batch on the rough maps of its saved air with one model, whose results stand for both."""
        case = replace(self.case, saved_air=need(self.case.saved_air).rough)
        solved = SavedStack(case, points, self.exchangers, model).solve(tolerance=ROUGH_TOLERANCE).cores
        cores = (CoreRating(one, solved[i].performance, solved[i], 0.0) for i, one in enumerate(self.exchangers))
        return Rating(case, points, tuple(cores), {})

    def rate_without_limits(self, points: OperatingPoint) -> Rating:
        """Rate a batch of points with both models."""
        system, starts = self.refitted(points)
        lumped, lumped_path = system.solve(points, analytic, starts.get(analytic))
        resolved, path = system.solve(points, elements, starts.get(elements, lumped))
        cores = []
        for index, exchanger in enumerate(system.exchangers):
            fine = resolved.cores[index]
            effect = maldistribution_effect_of(exchanger, points.air, fine, points.coolants[index])
            cores.append(CoreRating(exchanger, lumped.cores[index].performance, fine, effect))
        paths = {"analytic": lumped_path, "elements": path} if lumped_path and path else {}
        return Rating(self.case, points, tuple(cores), paths)

    def solve(
        self, points: OperatingPoint, model: Model, start: StackState | None, tolerance: float = TOLERANCE
    ) -> tuple[StackState, AirPath | None]:
        """Solve a batch of points with one model, and with G and H as they are. `start` is a nearby solution."""
        if self.case.saved_air:
            return SavedStack(self.case, points, self.exchangers, model).solve(start, tolerance), None
        return Stack(self.case, points, self.exchangers, self.cells[model], model).solve(start, tolerance)

    def refitted(self, points: OperatingPoint) -> tuple["System", dict[Model, StackState]]:
        """Refit the Darcy–Forchheimer coefficients G and H of each core that is given by its geometry.

        They are fitted over the range of the core's inflow, which in turn depends on them. Two iterations are enough.
        Return the refitted system, and each model's last solution as its starting point.
        """
        if not any(isinstance(core.heat, Geometry) for core in self.case.cores):
            return self, {}
        rounds: list[tuple[Model, float]] = [(analytic, FIT_TOLERANCE)]
        if self.case.saved_air:
            rounds.append((elements, FIT_TOLERANCE))
        elif not self.case.is_straight:  # one iteration from the analytic solution shows the range of the inflow
            rounds.append((elements, math.inf))
        elif is_coupled(self.case):
            rounds.append((analytic, FIT_TOLERANCE))
        system = self
        solved = None
        starts = {}
        for model, tolerance in rounds:
            solved, _ = system.solve(points, model, solved, tolerance)
            starts[model] = solved
            refitted = (one.refitted(solved.cores[index]) for index, one in enumerate(system.exchangers))
            system = replace(system, exchangers=tuple(refitted))
        return system, starts

    def rate_stated_point(self) -> Rating:
        """Rate the operating point that the case states, as a batch of one."""
        return self.rate(stack([self.case.operating_point]))


def with_cores_of(case: Case, exchangers: Sequence[Exchanger]) -> tuple[Exchanger, ...]:
    """Return the exchangers for a case whose cores differ from theirs only in the coolants' inlet conditions."""
    pairs = zip(exchangers, case.cores, strict=True)
    return tuple(replace(one, characteristic=replace(one.characteristic, core=core)) for one, core in pairs)


def maldistribution_effect_of(
    exchanger: Exchanger, air: Stream, result: ResolvedPerformance, coolant: Stream
) -> PerPoint:
    """Return the relative change in duty that non-uniform inflow causes: (Q − Q_uniform)/|Q_uniform|.

    Q_uniform is the duty with the same air flow at uniform mass flux and temperature. `air` is the case's inlet air.
    """
    uniform_duty = exchanger.uniform_inflow_duty(result.face.inflow.mean(air), result, coolant)
    return (result.performance.duty - uniform_duty) / replace(result.performance, duty=uniform_duty).duty_scale


def rate_case(case: Case, solved: bool = False) -> Rating:
    """Rate a case at its own operating point, or at the one that meets its target.

    Raises InputError if that point is infeasible. If the case has been `solved` by the CFD already, the errors become
    warnings instead, so that its output folder can still be opened.
    """
    for error in () if solved else air_path_errors(case):
        raise error
    system = System.of(case)
    if case.target and not (case.flow and case.target.fans):  # what those fans do is known only to the CFD
        return _meet_target(system, case.target)
    batch = system.rate_stated_point()
    (infeasible,) = messages_by_point(feasibility_errors(batch), 1)
    if infeasible and not solved:
        raise infeasible[0]
    errors = (
        LabelledWarning(f"Do not trust these figures. {error}", severity=Severity.SERIOUS) for error in infeasible
    )
    warnings = (*errors, *case.warnings)
    return replace(take(batch, 0), case=replace(case, warnings=warnings))


def with_limits_of_solution(solved: Rating, estimate: Rating) -> Rating:
    """Check the coolants' limits in a rating on a generated duct's air. `estimate` is the same case's own rating."""
    if not limits_of(solved.case, solved.point):
        return solved
    return with_limits_in_duct(solved, estimate, System.of(estimate.case).rate_without_limits)


def _meet_target(system: System, target: Target) -> Rating:
    """Return the rating at the first feasible setting that meets the target, or else at a bound.

    If there is neither, raise the first error.
    """
    case = system.case

    def performance(trial: Case) -> Performance:
        batch = system.with_conditions_of(trial).rate_without_limits(stack([trial.operating_point]))
        return take(batch.cores[target.core].elements.performance, 0)

    infeasible: list[InputError] = []
    for setting in seek(case, performance):
        if setting.error:
            infeasible.append(setting.error.at(case.source.file, target.place))
        elif setting.meets_target or not infeasible:
            batch = system.with_conditions_of(with_value(case, setting.value)).rate_stated_point()
            (errors,) = messages_by_point(feasibility_errors(batch), 1)
            if not errors:
                return replace(take(batch, 0), setting=setting)
            infeasible += errors
    raise infeasible[0]
