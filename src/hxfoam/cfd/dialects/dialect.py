"""The dialect: what hxfoam must know about a distribution of OpenFOAM to write its cases and read its solvers' logs.

The two distributions are openfoam.com and openfoam.org.
"""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from hxfoam.cfd import templates
from hxfoam.cfd.dialects.release import Release, release_named
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Ints

BANNER_LENGTH = 4000  # characters at the start of a log that are searched for the release


@dataclass(frozen=True)
class LogLines:
    """Regular expressions for the lines of a solver's log. The first group of each captures the value."""

    release: re.Pattern[str]  # the release, in the banner
    region: re.Pattern[str]  # the region whose equations are solved from this line on
    overlap: re.Pattern[str]  # the volume over which a coolant region was mapped to the air, in m³, if there is any
    iteration: re.Pattern[str] = re.compile(r"^\s*Time = (\d+)")
    residual: re.Pattern[str] = re.compile(r"Solving for (\w+), Initial residual = ([-+.\de]+),")
    monitor: re.Pattern[str] = re.compile(r"\w+FieldValue (\S+) write:")
    monitored: re.Pattern[str] = re.compile(r" of \w+ = (\S+)")


@dataclass(frozen=True)
class Dialect(ABC):
    """One distribution of OpenFOAM, at one release.

    Templates are looked up in `templates/foam/com/` or `templates/foam/org/` first, and then in `templates/foam/`.
    """

    release: Release

    distribution: ClassVar[str]  # "com" or "org", which also names its folder of templates
    verified: ClassVar[tuple[Release, ...]]  # the releases that hxfoam has been run on, the latest last
    oldest: ClassVar[Release]  # the oldest release that can solve hxfoam's cases
    why_not_older: ClassVar[str]
    heat_solver: ClassVar[str]  # the multi-region solver, for the air and the coolants together
    flow_solver: ClassVar[str]  # the single-region solver, for the air's flow alone
    post_processor: ClassVar[str]  # runs function objects without a solver
    # Whether the solver stops itself when its monitors converge. If not, the reader of its log must stop it.
    stops_when_converged: ClassVar[bool]
    # Whether it takes its case's path from $PWD. If not, it uses the real path, and a symbolic link needs -case.
    honours_pwd: ClassVar[bool]
    log: ClassVar[LogLines]

    properties_file: ClassVar[str]
    turbulence_file: ClassVar[str]
    zone_class: ClassVar[str]  # the `class` in the header of cellZones
    air_model_files: ClassVar[dict[str, str]]  # the files of the air's sources and constraints, each with its directory
    coolant_model_files: ClassVar[tuple[str, ...]]
    # Fields that a coolant region needs and that never change, each with its template.
    passive_coolant_fields: ClassVar[dict[str, str]]
    decompose_options: ClassVar[tuple[str, ...]] = ()  # further options for decomposePar
    # Whether a semi-implicit source's negative coefficient goes into the matrix. If not, it lags by an iteration.
    sinks_are_implicit: ClassVar[bool]
    # Whether the built-in heat-exchanger source divides by zero while the temperature is uniform, as at the start.
    lumped_source_needs_flow: ClassVar[bool] = False

    @property
    def fan_reads_its_jump(self) -> bool:
        """Whether the `fan` condition starts from its `jump` entry. If not, its first iteration has no jump."""
        return True

    @property
    def refusal(self) -> str | None:
        """The reason why this release cannot solve hxfoam's cases, or None if it can."""
        if self.release < self.oldest:
            return f"OpenFOAM {self.release} cannot solve hxfoam's cases: {self.why_not_older}"
        return None

    @property
    def caveat(self) -> str | None:
        """The warning for a release that hxfoam has not been verified on, or None for a verified one."""
        if self.release in self.verified:
            return None
        verified = " and ".join(map(str, self.verified))
        return f"hxfoam was run on OpenFOAM {verified}, never on {self.release}; `hxfoam validate` checks it"

    def render(self, template: str, **context: Any) -> str:
        """Return the text of a template in this dialect."""
        return templates.render(template, self.distribution, dialect=self, **context)

    def write(self, path: Path, template: str, **context: Any) -> None:
        """Render a template in this dialect, and write it to `path`."""
        templates.save(path, self.render(template, object=path.name, **context))

    def release_in(self, log: Path) -> Release | None:
        """Return the release named in a log's banner, or None if there is no log or it names none."""
        if not log.is_file():
            return None
        with log.open(encoding="utf-8", errors="replace") as file:
            match = self.log.release.search(file.read(BANNER_LENGTH))
        return release_named(match[1]) if match else None

    @property
    @abstractmethod
    def porosity_source(self) -> str:
        """The type of the fvOption or fvModel that makes a cell zone porous."""

    @property
    @abstractmethod
    def lumped_source(self) -> str:
        """The type of OpenFOAM's built-in heat-exchanger source, which an export uses."""

    @abstractmethod
    def mapping(self, coincides: bool) -> str:
        """Return the `interpolationMethod` between two regions.

        `coincides` says whether their cells match one to one.
        """

    @abstractmethod
    def conductance_file(self, case: Path, region: str, time: int) -> Path:
        """Return the file from which a solver that starts at `time` reads a coolant region's conductance per volume."""

    @abstractmethod
    def write_region_list(self, case: Path, regions: list[str]) -> None:
        """Write what a multi-region case needs besides controlDict and the regions' own files."""

    @abstractmethod
    def write_pressure_weights(self, case: Path, mesh: PolyMesh, core_cells: Ints) -> None:
        """Write the interpolation weights that give a core's boundary faces the pressure of the cell outside."""
