"""The user's snappyHexMesh case before it is meshed, and the cores and fans that its mesh is to get."""

from dataclasses import dataclass
from pathlib import Path

from hxfoam.mesh.core_shape import CoreShape
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class CoreToMesh:
    """A core that is given by its corners or its surface."""

    name: str
    place: str  # the key that gives its shape, for messages
    zone: str
    shape: CoreShape

    @property
    def walls(self) -> str:
        """The name of the patch on its sides."""
        return f"{self.zone}_sides"


@dataclass(frozen=True, eq=False)
class FanToMesh:
    """A fan that is given by its disc. It always gets a cell zone, and with `patch` a cyclic baffle too."""

    name: str
    zone: str
    patch: str | None  # the upstream side of its baffle
    centre: Array  # in m
    axis: Array  # the unit vector along which it blows
    diameter: float  # in m
    needs_baffle: bool  # whether the user named the patch. If not, the zone serves where no baffle is made.

    @property
    def place(self) -> str:
        return f"fans.{self.name}.centre"

    @property
    def baffle(self) -> tuple[str, ...]:
        """The names of its baffle's two patches, the upstream one first. A fan in a zone has none."""
        return (self.patch, f"{self.patch}_downstream") if self.patch else ()


@dataclass(frozen=True, eq=False)
class UnmeshedCase:
    """What `hxfoam mesh` needs from a case file."""

    file: str  # the case file, for messages
    folder: Path
    cores: tuple[CoreToMesh, ...]
    fans: tuple[FanToMesh, ...]
    notes: tuple[str, ...]  # about the cores and fans that are left to the user's own commands
