"""`Case`: everything that a case file states, after it has been read and validated. All values are in SI units."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam.errors import BadValue, suggestion
from hxfoam.keys import Toml
from hxfoam.model.circuit import Circuit, unnamed_circuits
from hxfoam.model.core import Core
from hxfoam.model.duct import Blockage, Duct, Fan, Obstacle, UserMesh
from hxfoam.model.fan_switch import FanSwitch
from hxfoam.model.inlet import Inlet
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.saved_air import SavedAir
from hxfoam.model.shroud import Shroud
from hxfoam.model.stream import Stream
from hxfoam.model.table import Table
from hxfoam.model.target import Target
from hxfoam.model.user_flow import UserFlow

# A user's mesh counts as an open domain if its inlet is more than this many times the cores' frontal area.
OPEN_DOMAIN_RATIO = 3.0


@dataclass(frozen=True)
class MeshChoices:
    """The resolution of a generated mesh. A value of None leaves the choice to hxfoam."""

    cell_size: float | None  # in m
    core_layers: int | None  # the number of cells through a core's depth
    growth: float | None  # the size ratio of neighbouring cells


@dataclass(frozen=True)
class SolverChoices:
    """The convergence criteria and the initial fields of the CFD solver."""

    max_iterations: int
    tolerance: float
    start: str  # "rated" to start from the rating's fields, or "uniform"


@dataclass(frozen=True, eq=False)
class ResolvedInputs:
    """The tables and defaults that were filled in when a case was read.

    They are stored in an output folder, so that a later release rebuilds the same case even if its table reader or its
    defaults have changed.
    """

    tables: dict[str, Table] = field(default_factory=dict)  # by case-file key, with all their columns
    defaults: dict[str, Any] = field(default_factory=dict)  # by the dotted key that was omitted, in SI units


@dataclass(frozen=True, eq=False)
class CaseInputs:
    """The inputs that a case was read from. They suffice to read it again without the user's files."""

    file: str  # the case file's name, for messages
    document: Toml  # the parsed case file
    files: dict[str, bytes]  # the contents of the files that it refers to, by name
    mesh: Path | None  # the user's mesh, which is too large to hold here; the generated case has a copy
    resolved: ResolvedInputs = field(default_factory=ResolvedInputs)
    cores: Toml = field(default_factory=dict)  # each core's keys by its name, with those that it has from its type


@dataclass(frozen=True, eq=False)
class Case:
    """A case that has been read and validated. `load` returns one, and `rate`, `run` and the like accept it.

    Its attributes are not part of the public interface.
    """

    name: str
    air: Stream  # the mixed mean at the inlet; its mass flow is NaN if a fan or ram pressure drives the air
    inlet: Inlet
    ram_pressure: float  # in Pa
    relative_humidity: float | None  # from 0 to 1; None if not stated
    fan: Fan | None
    cores: tuple[Core, ...]  # from upstream to downstream
    duct: Duct
    blockages: tuple[Blockage, ...]
    obstacles: tuple[Obstacle, ...]
    user_mesh: UserMesh | None  # the user's mesh, in place of a generated one
    flow: UserFlow | None  # the user's OpenFOAM case, in place of a generated one
    target: Target | None
    mesh: MeshChoices
    solver: SolverChoices
    tables: tuple[Table, ...]  # all tables that were read
    warnings: tuple[str, ...]  # from reading the case
    source: CaseInputs
    circuits: tuple[Circuit, ...] = ()  # those of [circuits]
    saved_air: SavedAir | None = None  # the air of finished CFD runs, in place of an estimate
    fan_switches: tuple[FanSwitch, ...] = ()  # they act in a cycle only

    def index_of(self, name: str | None, option: str) -> int:
        """Return the index of the core called `name`, which may be None if there is only one core.

        `option` is the key or flag that gave the name, for the error message.
        """
        try:
            return core_index(self.cores, name)
        except BadValue as error:
            raise error.at(self.source.file, option) from None

    @cached_property
    def all_circuits(self) -> tuple[Circuit, ...]:
        """The named circuits, and those that the cores' `coolant.duty` and `coolant.fed_by` describe."""
        return (*self.circuits, *unnamed_circuits(self.cores))

    def circuit_of(self, index: int) -> Circuit | None:
        """Return the circuit of the core at this index, or None if its coolant is stated and goes nowhere else."""
        return self._circuit_by_core.get(index)

    @cached_property
    def _circuit_by_core(self) -> dict[int, Circuit]:
        return {index: circuit for circuit in self.all_circuits for index in circuit.members}

    def has_given_heat(self, index: int) -> bool:
        """Return whether this core's coolant temperature is found from a given heat: its duty, or its circuit's."""
        circuit = self.circuit_of(index)
        return circuit is not None and index in circuit.in_loop and circuit.stated.heat is not None

    def with_given_coolants(self) -> "Case":
        """Return the case without circuits or limits, so that each core is rated with the coolant that it is given."""
        cores = tuple(replace(core, fixed_duty=None, fed_by=None, coolant_limit=None) for core in self.cores)
        return replace(self, cores=cores, circuits=())

    @property
    def operating_point(self) -> OperatingPoint:
        """The inlet conditions that the case states."""
        coolants = tuple(core.coolant for core in self.cores)
        duties = tuple(core.fixed_duty for core in self.cores)
        circuits = tuple(circuit.stated for circuit in self.circuits)
        fan_speed = 0.0 if self.fan and self.fan.is_stopped else 1.0
        settings = self.saved_air.settings if self.saved_air else ()
        return OperatingPoint(self.air, coolants, duties, self.ram_pressure, fan_speed, settings, circuits)

    @property
    def shroud(self) -> Shroud | None:
        """The shroud of the case's round fans, if it has one."""
        return self.fan.shroud if self.fan else None

    @property
    def bypass_area(self) -> float:
        """The area of the bypass between a shroud's frame and the duct's walls, in m². `duct.bypass` sets it."""
        return max(self.duct.area - self.shroud.area, 0.0) if self.shroud else 0.0

    @property
    def is_driven(self) -> bool:
        """Whether the air flow is unknown, and follows from a fan or ram pressure."""
        return bool(np.isnan(self.air.mass_flow))

    @property
    def is_obstructed(self) -> bool:
        """Whether the duct has a blockage, or a core that does not fill its cross-section."""
        return bool(self.blockages) or any(core.area < self.duct.area * (1 - 1e-6) for core in self.cores)

    @property
    def is_open(self) -> bool:
        """Whether the cores stand in an open domain of the user's mesh, where most air bypasses them."""
        user_mesh = self.user_mesh
        return (
            user_mesh is not None and user_mesh.has_bypass and user_mesh.inlet_area > OPEN_DOMAIN_RATIO * self.duct.area
        )

    @property
    def is_skewed(self) -> bool:
        """Whether the mesh may have cells that are not aligned with the axes."""
        return bool(self.duct.inclination or self.obstacles or self.user_mesh)

    @property
    def is_straight(self) -> bool:
        """Whether the air flows straight along the duct, with nothing to make it move sideways."""
        return not (self.is_obstructed or self.is_skewed or self.duct.no_slip or self.inlet.velocity or self.shroud)


def core_index(cores: tuple[Core, ...], name: str | None) -> int:
    """Return the index of the core called `name`, which may be None if there is only one. Raises BadValue."""
    names = [core.name for core in cores]
    if name is None and len(names) == 1:
        return 0
    if name not in names:
        raise BadValue("it must name one of the cores", suggestion(str(name or ""), names))
    return names.index(name)
