"""The interface between a kind of coolant and the readers of a case."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.table_conditions import Face
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import CoolantKeys, CoreKeys
from hxfoam.inputs.schema.tables import HeatKeys
from hxfoam.model.core import Core
from hxfoam.model.data import CondenserData, HeatData
from hxfoam.model.stream import Stream
from hxfoam.physics.arrangement import Arrangement
from hxfoam.surfaces.construction import Construction


@dataclass(frozen=True, eq=False)
class Coolant:
    """One core's [cores.NAME.coolant], as far as it could be read."""

    place: str
    keys: CoolantKeys  # with those that it takes from a core that feeds it
    stream: Stream | None  # None if a problem has been reported


class CoolantKind(ABC):
    """How one kind of coolant is read, and what it rules out. Unless a kind says otherwise, it rules out nothing.

    Each `check_` method raises an error at `place`, or at a key below it.
    """

    @abstractmethod
    def read_stream(self, reader: CaseReader, keys: CoolantKeys, place: str) -> Stream | None:
        """The coolant as it enters; None if the keys describe another kind."""

    @abstractmethod
    def read_reference(
        self, reader: CaseReader, keys: HeatKeys, place: str, air: AirKeys, coolant: Coolant, face: Face
    ) -> HeatData | CondenserData:
        """The duties measured on a tested sibling with this `face`, for a core that has this `coolant`."""

    def arranged(self, arrangement: Arrangement) -> Arrangement:
        """The passes as this kind flows through them."""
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
        """Refuse to hand this kind on to another core."""
        return

    def check_target(self, reader: CaseReader, core: Core, place: str) -> None:
        """Refuse a duty to meet, if the core's coolant leaves it no freedom."""
        return

    def check_rig(self, reader: CaseReader, place: str) -> None:
        """Refuse to reduce a rig's log with this kind."""
        return
