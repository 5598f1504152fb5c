"""What hxfoam must know of a line of OpenFOAM to write cases for it and to follow its solvers."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from hxfoam.cfd import templates
from hxfoam.cfd.dialects.release import Release, release_named
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Ints

BANNER_LENGTH = 4000  # characters


@dataclass(frozen=True)
class LogLines:
    """Patterns for lines of a solver's log. The first group of each holds what is sought."""

    release: re.Pattern[str]  # in the banner
    region: re.Pattern[str]  # whose equations this line, and those after it, are about
    overlap: re.Pattern[str]  # the volume over which a coolant region was joined to the air, in m³, if any
    iteration: re.Pattern[str] = re.compile(r"^\s*Time = (\d+)")
    residual: re.Pattern[str] = re.compile(r"Solving for (\w+), Initial residual = ([-+.\de]+),")
    monitor: re.Pattern[str] = re.compile(r"\w+FieldValue (\S+) write:")
    monitored: re.Pattern[str] = re.compile(r" of \w+ = (\S+)")


@dataclass(frozen=True)
class Dialect(ABC):
    """One line of OpenFOAM, at one release.

    A template is sought in `templates/foam/LINE/` first, and then among those that the lines share.
    """

    release: Release

    line: ClassVar[str]  # the ending of its web address, and its folder of templates
    verified: ClassVar[tuple[Release, ...]]  # the releases that hxfoam has been run on, the latest last
    oldest: ClassVar[Release]  # that can solve its cases
    why_not_older: ClassVar[str]
    heat_solver: ClassVar[str]  # of the air and the coolants together
    flow_solver: ClassVar[str]  # of the air's flow alone
    post_processor: ClassVar[str]  # runs function objects without a solver
    stops_when_settled: ClassVar[bool]  # or else whoever follows the log must stop the solver
    believes_pwd: ClassVar[bool]  # or else it asks the system for its folder, and cannot be told of a link to it
    log: ClassVar[LogLines]

    properties_file: ClassVar[str]
    turbulence_file: ClassVar[str]
    zone_class: ClassVar[str]  # in the header of cellZones
    air_model_files: ClassVar[dict[str, str]]  # the air's sources and constraints, each with its folder
    coolant_model_files: ClassVar[tuple[str, ...]]
    # Fields that a coolant region needs and that never change, each with its template.
    passive_coolant_fields: ClassVar[dict[str, str]]
    decompose_options: ClassVar[tuple[str, ...]] = ()
    # Whether a semi-implicit source's negative coefficient goes into the matrix. If not, it lags by an iteration.
    sinks_are_implicit: ClassVar[bool]
    # Whether the stock heat-exchanger source divides by zero while the temperature is uniform, as at a start.
    lumped_source_needs_flow: ClassVar[bool] = False

    @property
    def refusal(self) -> str | None:
        """Why this release cannot solve hxfoam's cases, if it cannot."""
        if self.release < self.oldest:
            return f"OpenFOAM {self.release} cannot solve hxfoam's cases: {self.why_not_older}"
        return None

    @property
    def caveat(self) -> str | None:
        """What to tell of a release that is tried although it was never run."""
        if self.release in self.verified:
            return None
        verified = " and ".join(map(str, self.verified))
        return f"hxfoam was run on OpenFOAM {verified}, never on {self.release}; `hxfoam validate` checks it"

    def render(self, template: str, **context: Any) -> str:
        return templates.render(template, self.line, dialect=self, **context)

    def write(self, path: Path, template: str, **context: Any) -> None:
        templates.save(path, self.render(template, object=path.name, **context))

    def release_in(self, log: Path) -> Release | None:
        """The release that began a log, if there is one and it tells."""
        if not log.is_file():
            return None
        with log.open(encoding="utf-8", errors="replace") as file:
            found = self.log.release.search(file.read(BANNER_LENGTH))
        return release_named(found[1]) if found else None

    @property
    @abstractmethod
    def porosity_source(self) -> str:
        """The type of the source that gives a zone a resistance."""

    @property
    @abstractmethod
    def lumped_source(self) -> str:
        """The type of the stock heat-exchanger source, which an export uses."""

    @abstractmethod
    def mapping(self, coincides: bool) -> str:
        """The method that joins two regions, by whether their cells can be paired one to one."""

    @abstractmethod
    def conductance_file(self, case: Path, region: str, time: int) -> Path:
        """Where a solver that starts at `time` reads a coolant region's conductance per volume."""

    @abstractmethod
    def write_region_list(self, case: Path, regions: list[str]) -> None:
        """What a case of several regions needs beside the regions' own files and its controlDict."""

    @abstractmethod
    def write_pressure_weights(self, case: Path, mesh: PolyMesh, core_cells: Ints) -> None:
        """The fields with which the flow solver gives a core's face the pressure of the free air beside it."""
