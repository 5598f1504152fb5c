"""Writing the air region's dictionaries: properties, porous zones, coupling to the coolants, schemes and solvers."""

from dataclasses import dataclass

from hxfoam.cfd.running.jobs import SolverJob
from hxfoam.cfd.setup import InletTurbulence
from hxfoam.cfd.thermo import Thermo
from hxfoam.cfd.writing.controls import write_decomposition
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array
from hxfoam.physics.porous import PorousFit

# The fraction of a core's streamwise resistance coefficients that applies in its skin cells.
SKIN_RESISTANCE_FRACTION = 0.5


@dataclass(frozen=True, eq=False)
class PorousZone:
    """A core as a Darcy–Forchheimer porous zone."""

    core: Core
    zone: str  # the core's cell zone, or that of one flat part of a bent core
    fit: PorousFit
    axes: Array  # unit vectors as rows: along the air flow, across the width, up the face
    stretch: float = 1.0  # the zone's depth over the core's
    speed_ratio: float = 1.0  # the velocity in the real core over that in the zone, whose frontal area may differ
    skin: str | None = None  # the cell zone of the thin cells on its two faces, if it has them

    @property
    def coefficients(self) -> tuple[float, float]:
        """The viscous coefficient G in 1/m² and the inertial coefficient H in 1/m, for the velocity in the zone."""
        return float(self.fit.viscous * self.speed_ratio), float(self.fit.inertial * self.speed_ratio**2)

    def in_core(self, coefficient: float) -> list[float]:
        """Return OpenFOAM's vector d or f in the core's zone, from G or H."""
        across = coefficient * self.core.transverse_factor / self.stretch
        return [coefficient / self.stretch, across, across]

    def in_skin(self, coefficient: float) -> list[float]:
        """Return OpenFOAM's vector d or f in the skin cells, from G or H."""
        across = coefficient * self.core.transverse_factor
        return [coefficient * SKIN_RESISTANCE_FRACTION, across, across]


@dataclass(frozen=True, eq=False)
class AirRegion:
    """The models of the air region.

    Without `resistances` its flow is frozen, and without `heated_by` its temperature.
    """

    thermo: Thermo
    turbulence: InletTurbulence | None
    resistances: tuple[PorousZone, ...] = ()
    heated_by: tuple[Core, ...] = ()
    other_sources: str = ""  # further entries for fvOptions or fvModels, in the dialect's spelling
    is_skewed: bool = True  # whether any cell is not aligned with the axes
    is_straight: bool = False  # whether the air goes straight through a duct
    has_fans: bool = False  # whether round fans move it
    damped: bool = False  # whether momentum uses first-order upwind

    @property
    def solves_flow(self) -> bool:
        return bool(self.resistances)

    @property
    def solves_heat(self) -> bool:
        return bool(self.heated_by)


def write_air_region(job: SolverJob, air: AirRegion) -> None:
    """Write all files of the air region except its mesh and fields."""
    dialect = job.dialect
    constant = job.folder / "constant" / job.region
    dialect.write(constant / dialect.properties_file, "properties", thermo=air.thermo)
    dialect.write(constant / dialect.turbulence_file, "turbulence", turbulence=air.turbulence)
    for name, folder in dialect.air_model_files.items():
        dialect.write(job.folder / folder / job.region / name, f"air/{name}", air=air)
    dialect.write(job.folder / "system" / job.region / "fvSolution", "air/fvSolution", air=air)
    write_air_schemes(job, air)
    write_decomposition(job, job.region)


def write_air_schemes(job: SolverJob, air: AirRegion) -> None:
    job.dialect.write(job.folder / "system" / job.region / "fvSchemes", "air/fvSchemes", air=air)
