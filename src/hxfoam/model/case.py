"""A case after reading: complete, valid and in SI."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam.errors import BadValue, suggestion
from hxfoam.keys import Toml
from hxfoam.model.core import Core
from hxfoam.model.duct import Blockage, Duct, Fan, Obstacle, OwnMesh
from hxfoam.model.inlet import Inlet
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.shroud import Shroud
from hxfoam.model.stream import Stream
from hxfoam.model.table import Table
from hxfoam.model.user_flow import UserFlow

# A domain is open if its inlet is this many times the cores' face.
OPEN_DOMAIN = 3.0


@dataclass(frozen=True)
class Target:
    """A duty in W that one core is to meet."""

    core: int  # its index
    duty: float
    vary: str  # air_flow, coolant_flow or air_temperature


@dataclass(frozen=True)
class MeshChoices:
    """How fine a generated mesh is; None where hxfoam is to choose."""

    cell_size: float | None
    core_layers: int | None
    growth: float | None


@dataclass(frozen=True)
class SolverChoices:
    """When the solver stops, and what it starts from."""

    max_iterations: int
    tolerance: float
    start: str  # rated or uniform


@dataclass(frozen=True, eq=False)
class ResolvedInputs:
    """What reading a case added to its document: enough to build it again without a table reader or a default."""

    tables: dict[str, Table] = field(default_factory=dict)  # by the key that names them, with all their columns
    defaults: dict[str, Any] = field(default_factory=dict)  # by the dotted key that was left out, in SI


@dataclass(frozen=True, eq=False)
class Source:
    """What a case was read from: enough to read it again without the user's files."""

    file: str
    document: Toml
    files: dict[str, bytes]
    mesh: Path | None  # too large to keep a copy of, but the generated case holds one
    resolved: ResolvedInputs = field(default_factory=ResolvedInputs)


@dataclass(frozen=True, eq=False)
class Case:
    """A case that has been read and checked: `load` makes one, and the verbs take it. Its attributes are private."""

    name: str
    air: Stream  # the mean of the inlet; its flow is NaN where a fan or ram pressure drives it
    inlet: Inlet
    ram_pressure: float
    relative_humidity: float | None
    fan: Fan | None
    cores: tuple[Core, ...]  # in the order of the air
    duct: Duct
    blockages: tuple[Blockage, ...]
    obstacles: tuple[Obstacle, ...]
    own_mesh: OwnMesh | None
    flow: UserFlow | None
    target: Target | None
    mesh: MeshChoices
    solver: SolverChoices
    tables: tuple[Table, ...]
    warnings: tuple[str, ...]
    source: Source

    def index_of(self, name: str | None, option: str) -> int:
        """The index of the core that `option` names. The name may be left out if there is only one."""
        try:
            return core_index(self.cores, name)
        except BadValue as error:
            raise error.at(self.source.file, option) from None

    def feeder_of(self, core: Core) -> int | None:
        """The index of the core whose coolant goes on into this one, if there is one."""
        return None if core.fed_by is None else core_index(self.cores, core.fed_by)

    @property
    def operating_point(self) -> OperatingPoint:
        """The conditions that the case itself states."""
        coolants = tuple(core.coolant for core in self.cores)
        duties = tuple(core.fixed_duty for core in self.cores)
        fan_speed = 0.0 if self.fan and self.fan.is_stopped else 1.0
        return OperatingPoint(self.air, coolants, duties, self.ram_pressure, fan_speed)

    @property
    def shroud(self) -> Shroud | None:
        """That of the round fans, if there are any."""
        return self.fan.shroud if self.fan else None

    @property
    def passage_area(self) -> float:
        """In m², of the way round a shroud's frame, which `duct.bypass` leaves."""
        return max(self.duct.area - self.shroud.area, 0.0) if self.shroud else 0.0

    @property
    def is_driven(self) -> bool:
        """Whether the air's flow is to be found, from a fan or ram pressure."""
        return bool(np.isnan(self.air.mass_flow))

    @property
    def is_obstructed(self) -> bool:
        """Whether air must find its way round something: a blockage, or a core that does not fill the duct."""
        return bool(self.blockages) or any(core.area < self.duct.area * (1 - 1e-6) for core in self.cores)

    @property
    def is_open(self) -> bool:
        """Whether the cores stand in an open domain of the user's, where most air passes them by."""
        own = self.own_mesh
        return own is not None and own.has_bypass and own.inlet_area > OPEN_DOMAIN * self.duct.area

    @property
    def is_skewed(self) -> bool:
        """Whether the mesh may have cells that are not aligned with the axes."""
        return bool(self.duct.inclination or self.obstacles or self.own_mesh)

    @property
    def is_straight(self) -> bool:
        """Whether the air has no reason to move sideways."""
        return not (self.is_obstructed or self.is_skewed or self.duct.no_slip or self.inlet.velocity or self.shroud)


def core_index(cores: tuple[Core, ...], name: str | None) -> int:
    """The index of the core with this name, which may be None if there is only one. Raises BadValue."""
    names = [core.name for core in cores]
    if name is None and len(names) == 1:
        return 0
    if name not in names:
        raise BadValue("it must name one of the cores", suggestion(str(name or ""), names))
    return names.index(name)
