"""The interface between a core's heat and the CFD."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from hxfoam.cfd.running.monitors import Monitor
from hxfoam.exchangers.core_cells import CoolantFields, CoreCells, MeasuredCore, ZoneAir
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Resolved
from hxfoam.mesh.passage import Passage
from hxfoam.mesh.region import Region
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, Values
from hxfoam.rating.rated import CoreRating

# A core's elements model on any inflow, with its fixed duty met and its feeder's coolant taken.
RateOn = Callable[[Inflow], Resolved]


@dataclass(frozen=True, eq=False)
class SolvedCore:
    """A core's part of a solved case."""

    zone: CoreCells
    air: ZoneAir
    entering: Stream  # the air that reaches it, mixed
    air_temperature: Array  # in each cell
    region: Region  # the one that overlaps the zone
    is_adopted: bool  # whether that was cut from another mesh, so that its coolant need not run straight


class Coupling(ABC):
    """How a core's heat enters a case that hxfoam writes. Each of the core's cells gains K·(T_coolant − T_air)."""

    # Whether OpenFOAM finds the duty without the elements model, so that each verifies the other.
    is_independent: ClassVar[bool]

    @abstractmethod
    def solved_regions(self, core: Core) -> tuple[str, ...]:
        """The regions, besides the air's, whose energy equation OpenFOAM solves for this core."""

    @abstractmethod
    def region_fluid(self, rated: CoreRating) -> Fluid:
        """The fluid of the region that overlaps the core."""

    @abstractmethod
    def duty_monitors(self, rated: CoreRating, tolerance: float) -> tuple[Monitor, Monitor]:
        """Two temperatures whose difference follows the duty. `tolerance` is a fraction of the duty."""

    @abstractmethod
    def monitored_duty(self, rated: CoreRating, first: Values, second: Values) -> Values:
        """The duty in W, from the values of the two `duty_monitors`."""

    @abstractmethod
    def first_fields(self, rated: CoreRating, rate_on: RateOn, zone: CoreCells, coolant: Passage) -> CoolantFields:
        """K and T_coolant for the air that the rating expects. `coolant` is the path of 1 kg/s."""

    @abstractmethod
    def measure(self, rated: CoreRating, rate_on: RateOn, solved: SolvedCore) -> MeasuredCore:
        """The core's figures, and the fields that its air calls for."""
