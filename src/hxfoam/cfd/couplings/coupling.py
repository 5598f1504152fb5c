"""The interface between a core's heat and the CFD."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from hxfoam.cfd.running.monitors import Monitor
from hxfoam.exchangers.core_cells import CoolantFields, CoreCells, MeasuredCore, ZoneAir
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.mesh.passage import Passage
from hxfoam.mesh.region import Region
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, Values
from hxfoam.rating.result import CoreRating

# Rates a core's elements model on any inflow. It meets a fixed duty, and otherwise holds the coolant's inlet.
RateOn = Callable[[Inflow], ResolvedPerformance]


@dataclass(frozen=True, eq=False)
class SolvedCore:
    """The solved fields in and around one core."""

    zone: CoreCells
    air: ZoneAir
    entering: Stream  # the mixed state of the air that reaches the core
    air_temperature: Array  # in each of the core's cells, in K
    region: Region  # the coolant region that overlaps the core
    # Whether that region was cut from a user's or snappyHexMesh's mesh, so that the coolant's path need not be
    # straight.
    is_adopted: bool


class Coupling(ABC):
    """How a core's heat enters a generated case. Each of the core's cells gains K·(T_coolant − T_air) per volume."""

    # Whether OpenFOAM finds the duty without the elements model, so that each verifies the other.
    is_independent: ClassVar[bool]

    @abstractmethod
    def solved_regions(self, core: Core) -> tuple[str, ...]:
        """Return the regions, other than the air's, whose energy equation OpenFOAM solves for this core."""

    @abstractmethod
    def region_fluid(self, rated: CoreRating) -> Fluid:
        """Return the fluid of the region that overlaps the core."""

    @abstractmethod
    def duty_monitors(self, rated: CoreRating, tolerance: float) -> tuple[Monitor, Monitor]:
        """Return monitors of two temperatures whose difference tracks the duty.

        `tolerance` is a fraction of the duty.
        """

    @abstractmethod
    def monitored_duty(self, rated: CoreRating, first: Values, second: Values) -> Values:
        """Return the duty in W, from the values of the two `duty_monitors`."""

    @abstractmethod
    def first_fields(self, rated: CoreRating, rate_on: RateOn, zone: CoreCells, coolant: Passage) -> CoolantFields:
        """Return K and T_coolant for the air that the rating predicts.

        `coolant` holds the flows of 1 kg/s of coolant.
        """

    @abstractmethod
    def measure(self, rated: CoreRating, rate_on: RateOn, solved: SolvedCore) -> MeasuredCore:
        """Return the core's results, and the fields that the next coupling iteration should use."""
