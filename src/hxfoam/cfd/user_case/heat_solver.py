"""Solving the air's temperature on a frozen flux, on the user's mesh and decomposition.

Each core's source is held by a small region that overlaps it, since OpenFOAM treats heat transfer between regions
implicitly. Such a region lies whole in one subdomain and is empty in the others, so the decomposition cannot break its
mapping to the air.
"""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hxfoam.cfd import templates
from hxfoam.cfd.coolants import CoupledCoolant
from hxfoam.cfd.couplings.cell_source import CellSource
from hxfoam.cfd.dialects.dialect import LogLines
from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.cfd.names import AIR, region_of
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.jobs import SolverJob
from hxfoam.cfd.running.process import STOP_FILE, run_command
from hxfoam.cfd.running.solver import OVERLAP_TOLERANCE
from hxfoam.cfd.thermo import Thermo
from hxfoam.cfd.user_case.fields import MASS_FLUX, write_field
from hxfoam.cfd.user_case.frozen_air import FrozenFlow, FrozenSubdomain, ThermalBoundaries, Tracer
from hxfoam.cfd.user_case.user_models import HeatedCells
from hxfoam.cfd.user_case.working_copy import link_mesh
from hxfoam.cfd.writing.controls import write_shared_files
from hxfoam.cfd.writing.coolant_regions import write_coolant_regions
from hxfoam.errors import SolverError
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains, times_in
from hxfoam.mesh.submesh import SubMesh
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Ints

MOST_ITERATIONS = 500  # of one solver run


def heated_zone(index: int) -> str:
    """Return the name of the cell zone of the constant heat source with this index."""
    return f"heated.{index}"


@dataclass
class _LogFollower:
    """Reads the solver's log line by line, checks each region's mapping, and stops the solver when h has converged."""

    job: SolverJob
    volumes: list[tuple[str, float]]  # the name and volume in m³ of each core whose mapping is still to come
    tolerance: float
    region: str = ""
    has_converged: bool = False

    def __call__(self, line: str) -> None:
        lines: LogLines = self.job.dialect.log
        if match := lines.overlap.search(line):
            self._check_overlap(float(match[1] or 0))
        if match := lines.region.search(line):
            self.region = match[1]
        if (match := lines.residual.search(line)) and match[1] == "h" and self.region == AIR:
            self._check_residual(float(match[2]))

    def _check_residual(self, residual: float) -> None:
        if residual < self.tolerance and not self.has_converged:
            self.has_converged = True
            (self.job.folder / STOP_FILE).touch()

    def _check_overlap(self, overlap: float) -> None:
        name, volume = self.volumes.pop(0)
        if abs(overlap / volume - 1) > OVERLAP_TOLERANCE:
            raise SolverError(
                f"OpenFOAM joined the air to its heat source over {overlap / volume:.1%} of {name!r}, so its duty "
                f"would be wrong. Check the zone for concave or warped cells. Log: {self.job.log}"
            )


@dataclass
class HeatSolver:
    """The multi-region case in `folder` that solves heat, or else tracers, on the user's frozen flux.

    Every run starts at time 0, from the temperatures of the previous run.
    """

    foam: Installation
    folder: Path
    flow: Subdomains  # the user's case, whose mesh is linked
    submesh: SubMesh
    cores: Sequence[Core]
    regions: Sequence[CoupledCoolant] = ()  # the regions that hold the cores' sources; empty if only tracers are solved
    time: str = "0"  # the time directory of the latest solution
    heated: list[dict[str, Ints]] = field(default_factory=list)  # the constant sources' zones in each subdomain

    @property
    def roots(self) -> tuple[Path, ...]:
        """The directory of each subdomain."""
        ranks = self.flow.count
        return (self.folder,) if ranks == 1 else tuple(self.folder / f"processor{rank}" for rank in range(ranks))

    @property
    def air(self) -> Subdomains:
        """The air region at the latest solution."""
        return Subdomains(self.roots, AIR, self.time)

    @property
    def job(self) -> SolverJob:
        regions = tuple(region_of(region.core) for region in self.regions)
        return SolverJob(self.foam.dialect, self.folder, regions, [], [], self.flow.count)

    def _root_of(self, core: Core) -> Path:
        """Return the directory of the subdomain that holds a core's region."""
        return self.roots[self.cores.index(core) % len(self.roots)]

    def write_air(
        self, flow: FrozenFlow, stated: Mapping[str, float], heated: Sequence[HeatedCells]
    ) -> ThermalBoundaries:
        """Write the air's mesh and fields, and return the record of their temperature conditions.

        `stated` holds temperatures by patch in K, and `heated` the cells of each constant heat source.
        """
        boundaries = ThermalBoundaries()
        self.heated = []
        for rank, root in enumerate(self.roots):
            mesh = flow.subdomains.topology(rank)
            addressing = self.submesh.addressing[rank]
            zones = {core.word: addressing.own_labels(self.submesh.selected[core.name]) for core in self.cores}
            air = FrozenSubdomain(flow, rank, mesh, np.concatenate(list(zones.values())))
            air.write(root / "0" / AIR, stated, boundaries)
            self.heated.append(
                {heated_zone(index): cells.labels(flow.subdomains, rank, mesh) for index, cells in enumerate(heated)}
            )
            self._write_zones_in(root, zones | self.heated[rank])
            link_mesh(self.flow.roots[rank] / "constant/polyMesh", root / "constant" / AIR / "polyMesh")
        return boundaries

    def write_tracers(self, tracers: Sequence[Tracer], zones: Mapping[str, Ints], patches: ThermalBoundaries) -> None:
        """Write the tracers' fields, and replace the cores' zones by `zones`, whose labels are the sub-mesh's."""
        for rank, (root, addressing) in enumerate(zip(self.roots, self.submesh.addressing, strict=True)):
            own = {name: addressing.own_labels(cells) for name, cells in zones.items()}
            self._write_zones_in(root, own | self.heated[rank])
            patches.write_tracers(root / "0" / AIR, rank, self.flow.topology(rank), tracers)

    def _write_zones_in(self, root: Path, zones: Mapping[str, Ints]) -> None:
        path = root / "constant" / AIR / "polyMesh/cellZones"
        templates.write(path, "polyMesh/cellZones", zones=zones, kind=self.foam.dialect.zone_class)

    def write_models(self, thermo: Thermo, powers: Sequence[float], tracers: Sequence[Tracer] = ()) -> None:
        """Write the dictionaries and the regions' meshes. `powers` are those of the constant heat sources, in W."""
        job = self.job
        dialect = self.foam.dialect
        write_shared_files(job)
        constant = self.folder / "constant" / AIR
        dialect.write(constant / dialect.properties_file, "properties", thermo=thermo)
        dialect.write(constant / dialect.turbulence_file, "user_case/heat/turbulence")
        context: dict[str, object] = {"regions": self.regions, "powers": powers, "tracers": tracers}
        for name, folder in dialect.air_model_files.items():
            dialect.write(self.folder / folder / AIR / name, f"user_case/heat/{name}", **context)
        context["has_acmi"] = any(patch.kind == "cyclicACMI" for patch in self.submesh.mesh.patches)
        for name in ("fvSchemes", "fvSolution"):
            dialect.write(self.folder / "system" / AIR / name, f"user_case/heat/{name}", **context)
        write_coolant_regions(job, self.regions)
        for region in self.regions if len(self.roots) > 1 else ():
            for root in self.roots:
                write_mesh(self._mesh_on(root, region), root / "constant" / region_of(region.core) / "polyMesh")
        (self.folder / "case.foam").touch()

    def solve(self, sources: Sequence[CellSource], tolerance: float) -> bool:
        """Run the solver with these sources, and return whether the residual of h fell below `tolerance`."""
        for region, source in zip(self.regions, sources, strict=True):
            self._write_source(region, source)
        self._keep_last_temperatures()
        volumes = [(region.core.name, _volume_of(region.region.mesh)) for region in self.regions]
        log_follower = _LogFollower(self.job, volumes, tolerance)
        self._run(MOST_ITERATIONS, (), log_follower)
        return log_follower.has_converged

    def solve_tracers(self, tracers: Sequence[Tracer], iterations: int) -> None:
        """Solve these tracers, starting from zero."""
        self._run(iterations, tracers, None)

    def _run(self, iterations: int, tracers: Sequence[Tracer], log_follower: _LogFollower | None) -> None:
        """Run the solver from time 0, in place of any earlier solution."""
        job = self.job
        for root in self.roots:
            for time in times_in(root)[1:]:
                shutil.rmtree(root / time)
        context = {"job": job, "end": iterations, "tracers": tracers}
        job.dialect.write(self.folder / "system/controlDict", "user_case/heat/controlDict", **context)
        log = run_command(self.foam, self.folder, [job.dialect.heat_solver], job.ranks, log_follower)
        (self.folder / STOP_FILE).unlink(missing_ok=True)
        self.time = times_in(self.roots[0])[-1]
        if self.time == "0":
            raise SolverError(
                f"{job.dialect.heat_solver} ended without writing its fields. Is the disk full? Log: {log}"
            )

    def _mesh_on(self, root: Path, region: CoupledCoolant) -> PolyMesh:
        return region.region.mesh if root == self._root_of(region.core) else _emptied(region.region.mesh)

    def _write_source(self, region: CoupledCoolant, source: CellSource) -> None:
        dialect = self.foam.dialect
        stream = region.core.coolant
        for root in self.roots:
            has_region = root == self._root_of(region.core)
            folder = root / "0" / region_of(region.core)
            temperature = source.temperature if has_region else stream.temperature
            dialect.write(folder / "T", "coolant/T", stream=stream, passes=[], temperature=temperature)
            dialect.write(folder / "U", "coolant/U", stream=stream, velocity=np.zeros(3))
            write_field(folder / "phi", MASS_FLUX, self._mesh_on(root, region), 0.0)
            conductance = dialect.conductance_file(root, region_of(region.core), 0)
            dialect.write(conductance, "coolant/conductance", conductance=source.conductance if has_region else 0.0)
            for name, template in dialect.passive_coolant_fields.items():
                dialect.write(folder / name, template, stream=stream)

    def _keep_last_temperatures(self) -> None:
        """Copy the latest cell temperatures to time 0.

        The boundary conditions there stay, since they suit the new flux.
        """
        if self.time == "0":
            return
        for rank, root in enumerate(self.roots):
            mesh = self.air.topology(rank)
            values = templates.field_value(self.air.field(rank, "T", mesh).in_cells())
            with (root / "0" / AIR / "T").open("ab") as file:
                file.write(f"internalField {values};\n".encode("latin-1"))


def _volume_of(mesh: PolyMesh) -> float:
    return float(mesh.cells(np.arange(mesh.cell_count)).volumes.sum())


def _emptied(mesh: PolyMesh) -> PolyMesh:
    """Return a mesh with the same patches and no cells."""
    nothing = np.zeros(0, np.int32)
    patches = tuple(replace(patch, start=0, size=0) for patch in mesh.patches)
    return PolyMesh(np.zeros((0, 3)), np.zeros(1, np.int32), nothing, nothing, nothing, patches)
