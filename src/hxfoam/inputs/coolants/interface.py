"""The interface between a kind of coolant and the readers of a case."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.table_conditions import TestedFace
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import CoolantKeys, CoreKeys
from hxfoam.inputs.schema.tables import HeatKeys
from hxfoam.model.core import Core
from hxfoam.model.data import CondenserData, HeatData
from hxfoam.model.stream import Stream
from hxfoam.physics.arrangement import Arrangement
from hxfoam.surfaces.construction import Construction


@dataclass(frozen=True, eq=False)
class CoreCoolant:
    """One core's [cores.NAME.coolant], as far as it could be read."""

    place: str
    keys: CoolantKeys  # including those inherited from a core that feeds it
    stream: Stream | None  # None if a problem has been reported


class CoolantKind(ABC):
    """How one kind of coolant is read, and which other inputs it excludes. By default it excludes none.

    Each `check_` method raises an error at `place`, or at a key below it.
    """

    @abstractmethod
    def read_stream(self, reader: CaseReader, keys: CoolantKeys, place: str) -> Stream | None:
        """Return the coolant at the inlet, or None if the keys describe another kind."""

    @abstractmethod
    def read_reference(
        self, reader: CaseReader, keys: HeatKeys, place: str, air: AirKeys, coolant: CoreCoolant, face: TestedFace
    ) -> HeatData | CondenserData:
        """Read the duties measured on a reference core with this `face`, for a core that has this `coolant`."""

    def arranged(self, arrangement: Arrangement) -> Arrangement:
        """Return the flow arrangement as it applies to this kind."""
        return arrangement

    def check_keys(self, reader: CaseReader, keys: CoreKeys, place: str) -> None:
        """Refuse keys of a core that do not suit this kind."""
        return

    def check_core(self, reader: CaseReader, core: Core, place: str) -> None:
        """Refuse data that this kind cannot be rated with."""
        return

    def check_construction(self, reader: CaseReader, construction: Construction, stream: Stream, place: str) -> None:
        """Refuse a geometry that this kind has no correlations for."""
        return

    def check_feeding(self, reader: CaseReader, place: str) -> None:
        """Raise an error if this kind cannot feed another core."""
        return

    def check_target(self, reader: CaseReader, core: Core, place: str) -> None:
        """Refuse a target duty if the coolant's keys leave nothing free to meet it."""
        return

    def check_rig(self, reader: CaseReader, place: str) -> None:
        """Raise an error if a rig's log cannot be reduced with this kind."""
        return
