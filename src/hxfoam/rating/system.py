"""Rating a case: its cores are characterised once, and then rated at any number of operating points together."""

from dataclasses import dataclass, replace

from hxfoam.errors import BadValue, InputError
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.exchangers.performance import Performance, Resolved
from hxfoam.model.case import Case, Target
from hxfoam.model.data import Geometry
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.points import PerPoint, by_point, stack, take
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.inverse import seek, with_value
from hxfoam.rating.network import Network
from hxfoam.rating.plan import network_planes, rating_planes
from hxfoam.rating.rated import CoreRating, Rating
from hxfoam.rating.rated_cells import RatedCells
from hxfoam.rating.refusals import refusals, refusals_of_air_path
from hxfoam.rating.stack import TOLERANCE, Model, Solved, Stack, analytic, elements, is_coupled
from hxfoam.rating.stages import stages_of

# The air over which a geometry's G and H are fitted need only be known within this fraction.
FIT_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class System:
    """All of a case that does not depend on its operating point."""

    case: Case
    exchangers: tuple[Exchanger, ...]
    cells: dict[Model, RatedCells]  # the grid that each model needs

    @classmethod
    def of(cls, case: Case) -> "System":
        y, z = (network_planes(case, axis) for axis in (1, 2))
        network = Network(y, z, stages_of(case, y, z))
        cells: dict[Model, RatedCells] = {
            analytic: RatedCells(network, *rating_planes(case, along_tubes=False)),
            elements: RatedCells(network, *rating_planes(case, along_tubes=True)),
        }
        return cls(case, tuple(map(exchanger_of, case.cores)), cells)

    def with_conditions_of(self, case: Case) -> "System":
        """For a case that differs only in its streams."""
        pairs = zip(self.exchangers, case.cores, strict=True)
        exchangers = (replace(one, characteristic=replace(one.characteristic, core=core)) for one, core in pairs)
        return System(case, tuple(exchangers), self.cells)

    def rate(self, points: OperatingPoint) -> Rating:
        """Both models at a batch of points. Whether a point's result is possible is for `refusals` to tell."""
        system, start = self._refitted(points)
        lumped, lumped_path = system._solve(points, analytic, start)
        resolved, path = system._solve(points, elements, start if start and not self.case.is_straight else lumped)
        cores = []
        for index, exchanger in enumerate(system.exchangers):
            fine = resolved.cores[index]
            cost = unevenness(exchanger, points.air, fine, points.coolants[index])
            cores.append(CoreRating(exchanger, lumped.cores[index].performance, fine, cost))
        return Rating(self.case, points, tuple(cores), {"analytic": lumped_path, "elements": path})

    def _solve(
        self, points: OperatingPoint, model: Model, start: Solved | None, tolerance: float = TOLERANCE
    ) -> tuple[Solved, AirPath]:
        return Stack(self.case, points, self.exchangers, self.cells[model], model).solve(start, tolerance)

    def _refitted(self, points: OperatingPoint) -> tuple["System", Solved | None]:
        """G and H of a geometry are fitted over the air that it sees, which depends on them. Twice is enough.

        Returns the last solution too, to start from.
        """
        if not any(isinstance(core.heat, Geometry) for core in self.case.cores):
            return self, None
        models: list[Model] = [analytic]
        if not self.case.is_straight:
            models.append(elements)
        elif is_coupled(self.case):
            models.append(analytic)
        system = self
        solved = None
        for model in models:
            solved, _ = system._solve(points, model, solved, FIT_TOLERANCE)
            refitted = (one.refitted(solved.cores[index]) for index, one in enumerate(system.exchangers))
            system = replace(system, exchangers=tuple(refitted))
        return system, solved

    def rate_own_point(self) -> Rating:
        """The case's own operating point, as a batch of one."""
        return self.rate(stack([self.case.operating_point]))


def unevenness(exchanger: Exchanger, air: Stream, result: Resolved, coolant: Stream) -> PerPoint:
    """The change in duty from that of the same air spread evenly, as a share of that. `air` is the case's."""
    even = exchanger.even_duty(result.face.inflow.mean(air), result, coolant)
    return (result.performance.duty - even) / replace(result.performance, duty=even).duty_scale


def rate_case(case: Case, solved: bool = False) -> Rating:
    """The rating of a case at its own point, or at the one that meets its target.

    Raises InputError if that is impossible. For a case that is `solved` already that is only a warning, so that its
    folder still opens.
    """
    for error in () if solved else refusals_of_air_path(case):
        raise error
    system = System.of(case)
    if case.target:
        return _meet_target(system, case.target)
    batch = system.rate_own_point()
    (refused,) = by_point(refusals(batch), 1)
    if refused and not solved:
        raise refused[0]
    warnings = (*(f"Do not trust these figures. {error}" for error in refused), *case.warnings)
    return replace(take(batch, 0), case=replace(case, warnings=warnings))


def _meet_target(system: System, target: Target) -> Rating:
    """The rating at the first value that gives the duty and is not refused. If all are, the first refusal stands."""
    case = system.case

    def performance(trial: Case) -> Performance:
        return take(system.with_conditions_of(trial).rate_own_point().cores[target.core].elements.performance, 0)

    refused: list[InputError] = []
    try:
        for found in seek(case, target, performance):
            batch = system.with_conditions_of(with_value(case, target, found)).rate_own_point()
            (errors,) = by_point(refusals(batch), 1)
            if not errors:
                return replace(take(batch, 0), found=found)
            refused += errors
    except BadValue as error:
        refused.append(error.at(case.source.file, "target.duty"))
    raise refused[0]
