"""The air's dictionaries: its properties, the cores' resistance, its coupling to the coolants, schemes and solvers."""

from dataclasses import dataclass

from hxfoam.cfd.running.jobs import Job
from hxfoam.cfd.setup import Turbulence
from hxfoam.cfd.thermo import Thermo
from hxfoam.cfd.writing.controls import write_decomposition
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array
from hxfoam.physics.porous import PorousFit

# The share of a core's resistance, along the air's path, that its skin cells have.
SKIN_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Resistance:
    """A core as a Darcy–Forchheimer zone."""

    core: Core
    fit: PorousFit
    axes: Array  # as rows: along the air, across the width, up the face
    stretch: float = 1.0  # the zone's depth over the core's
    speed_ratio: float = 1.0  # in the core over that in the zone, whose face need not be the core's
    skin: str | None = None  # the zone of its skin cells

    @property
    def coefficients(self) -> tuple[float, float]:
        """G and H for the speed in the zone."""
        return self.fit.viscous * self.speed_ratio, self.fit.inertial * self.speed_ratio**2

    def in_core(self, coefficient: float) -> list[float]:
        """G or H along each axis."""
        across = coefficient * self.core.transverse_factor / self.stretch
        return [coefficient / self.stretch, across, across]

    def in_skin(self, coefficient: float) -> list[float]:
        across = coefficient * self.core.transverse_factor
        return [coefficient * SKIN_SHARE, across, across]


@dataclass(frozen=True, eq=False)
class AirRegion:
    """Without `resistances` its flow is frozen, and without `heated_by` its temperature is."""

    thermo: Thermo
    turbulence: Turbulence | None
    resistances: tuple[Resistance, ...] = ()
    heated_by: tuple[Core, ...] = ()
    other_sources: str = ""  # further entries for fvOptions or fvModels, in the dialect's spelling
    is_skewed: bool = True  # whether any cell is not aligned with the axes
    is_straight: bool = False  # whether the air goes straight through a duct
    has_fans: bool = False  # whether round fans move it
    damped: bool = False  # whether momentum is of first order

    @property
    def solves_flow(self) -> bool:
        return bool(self.resistances)

    @property
    def solves_heat(self) -> bool:
        return bool(self.heated_by)


def write_air_region(job: Job, air: AirRegion) -> None:
    """All of the region but its mesh and fields."""
    dialect = job.dialect
    constant = job.folder / "constant" / job.region
    dialect.write(constant / dialect.properties_file, "properties", thermo=air.thermo)
    dialect.write(constant / dialect.turbulence_file, "turbulence", turbulence=air.turbulence)
    for name, folder in dialect.air_model_files.items():
        dialect.write(job.folder / folder / job.region / name, f"air/{name}", air=air)
    dialect.write(job.folder / "system" / job.region / "fvSolution", "air/fvSolution", air=air)
    write_air_schemes(job, air)
    write_decomposition(job, job.region)


def write_air_schemes(job: Job, air: AirRegion) -> None:
    job.dialect.write(job.folder / "system" / job.region / "fvSchemes", "air/fvSchemes", air=air)
