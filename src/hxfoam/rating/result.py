"""The result of rating a whole case, at one operating point or at each point of a batch."""

from dataclasses import dataclass, field

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.performance import LimitCheck, Performance, ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.target import Setting
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.fan_and_ram import AirDrive


@dataclass(frozen=True, eq=False)
class CoreRating(Batched):
    """One core's results by the analytic model (lumped ε-NTU) and by the elements model (a grid of such elements)."""

    exchanger: Exchanger
    analytic: Performance
    elements: ResolvedPerformance
    maldistribution_effect: (
        PerPoint  # the relative change of the duty that non-uniform inflow causes; negative for a loss
    )

    @property
    def core(self) -> Core:
        return self.exchanger.core

    @property
    def characteristic(self) -> Characteristic:
        return self.exchanger.characteristic


@dataclass(frozen=True, eq=False)
class Rating(Batched):
    """The results for all cores of a case, and for its duct."""

    case: Case  # if it has a target, with the value that meets the target
    point: OperatingPoint
    cores: tuple[CoreRating, ...]
    paths: dict[str, AirPath]  # by model: "analytic" and "elements"
    setting: Setting | None = None  # of the input that the case's target varies
    circuit_limits: dict[tuple[str, str], LimitCheck] = field(default_factory=dict)  # by model and circuit's name

    @property
    def exchangers(self) -> list[Exchanger]:
        return [rated.exchanger for rated in self.cores]

    @property
    def limit_checks(self) -> list[LimitCheck]:
        """The checks of all cores' and circuits' limits, by the elements model."""
        of_cores = [check for rated in self.cores if (check := rated.elements.performance.limit)]
        return of_cores + [check for (model, _), check in self.circuit_limits.items() if model == "elements"]

    @property
    def drive(self) -> AirDrive:
        return AirDrive(self.case, self.point)
