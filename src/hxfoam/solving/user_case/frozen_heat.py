"""Solve the cores' heat on a frozen flow, which is a mass flux that the heat does not change."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hxfoam.cfd.coolants import CoupledCoolant
from hxfoam.cfd.couplings.cell_source import CellSource
from hxfoam.cfd.couplings.heat_source import HeatSource
from hxfoam.cfd.meshing.adopted_mesh import source_region
from hxfoam.cfd.meshing.domain import CoolantRegion
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import DIVERGENCE_REMEDY
from hxfoam.cfd.thermo import Thermo, fit_thermo
from hxfoam.cfd.user_case.continuity import made_conservative
from hxfoam.cfd.user_case.frozen_air import FrozenFlow, ThermalBoundaries
from hxfoam.cfd.user_case.heat_solver import HeatSolver
from hxfoam.cfd.user_case.tracers import TracerCase
from hxfoam.cfd.user_case.user_models import HeatedCells
from hxfoam.errors import InputError, SolverError, bad_input
from hxfoam.keys import need
from hxfoam.measure.core_zone import CoreZone
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.rating.result import CoreRating
from hxfoam.solving.solution import CfdRun
from hxfoam.solving.user_case.air_origins import AirOrigins, outlet_patterns
from hxfoam.solving.user_case.inlet_prediction import InletPrediction
from hxfoam.solving.user_case.installed_cores import InstalledCores, InstalledSolution, RatedAir

# The residual tolerances of an intermediate heat solution and of the final one.
ROUGH = 1e-3
FINE = 1e-6
# How much hotter than any core or inlet a heated zone may make the air, in K, for the fit of its specific heat.
HEATED_ZONE_RISE = 200.0


@dataclass
class FrozenHeat:
    """The heat solver, with the flow and the sources that it has now."""

    cores: InstalledCores
    solver: HeatSolver
    heated: dict[HeatedCells, float]  # the constant sources, in W
    flow: FrozenFlow | None = None
    boundaries: ThermalBoundaries = field(default_factory=ThermalBoundaries)
    air: RatedAir | None = None  # as it was last measured
    sources: Sequence[CellSource] = ()
    prediction: InletPrediction = field(default_factory=InletPrediction)
    is_rough: bool = True  # whether the flow is an intermediate one, which needs no accurate heat
    flux_change: float | None = None  # the largest relative change of a core's flow from making the flux conservative
    solutions: int = 0

    @classmethod
    def prepare(
        cls,
        foam: Installation,
        cores: InstalledCores,
        folder: Path,
        subdomains: Subdomains,
        heated: dict[HeatedCells, float],
    ) -> "FrozenHeat":
        return cls(cores, HeatSolver(foam, folder, subdomains, cores.submesh, cores.case.cores), heated)

    @property
    def can_preheat(self) -> bool:
        """Tell whether air may reach a core at another temperature than the ambient, even without recirculation."""
        case = self.cores.case
        has_temperatures = bool(need(case.flow).temperatures) or need(case.flow).states[0].has("T")
        return len(case.cores) > 1 or case.has_given_heat(0) or bool(self.heated) or has_temperatures

    def solved_air(self, flow: FrozenFlow) -> SolvedAir:
        """Return this flow with the last heat solution's temperatures, or with the ambient one before the first."""
        heat = self.solver.air if self.solutions else None
        return SolvedAir(flow.subdomains, flow.air, flow.suffix, heat, flow.corrected_flux, ignore_temperature=not heat)

    def measure(self, flow: FrozenFlow) -> RatedAir:
        return self.cores.in_air(self.solved_air(flow).fields(self.cores.submesh))

    def take(self, flow: FrozenFlow, air: RatedAir, is_rough: bool) -> None:
        """Switch to a new flow, on which `air` was measured.

        Unless it `is_rough`, its flux is first made conservative.
        """
        self.flux_change = None
        if not is_rough:
            flow, air = self._conservative(flow, air)
        self.flow = flow
        self.air = air
        self.is_rough = is_rough
        self.boundaries = self.solver.write_air(flow, need(self.cores.case.flow).temperatures, list(self.heated))
        self.sources = self.prediction.first_sources(air)

    def solve(self, run: CfdRun) -> InstalledSolution:
        """Solve the heat with the present sources, and measure the cores."""
        flow = need(self.flow)
        rating = need(self.air).rating
        self.solver.regions = list(map(_region_for, rating.cores, self.cores.zones, self.sources))
        self.solver.write_models(self._air_thermo(flow), list(self.heated.values()))
        try:
            has_converged = self.solver.solve(self.sources, ROUGH if self.is_rough else FINE)
        except SolverError as error:
            if DIVERGENCE_REMEDY in str(error):
                self._refuse_lone_heat()
            raise
        self.solutions += 1

        air = self.air = self.measure(flow)
        cores = air.measured(self.sources)
        results = [rated.elements.performance for rated in air.rating.cores]
        passes_heat = any(
            abs(float(result.duty)) >= result.duty_scale for result in results
        )  # else a residual is round-off
        failures = ("the residuals of the heat did not fall",) if passes_heat and not has_converged else ()
        mismatches = tuple(mismatch for core in cores for mismatch in core.mismatches)
        return InstalledSolution(air.rating, cores, mismatches, run, air, tuple(self.sources), failures)

    def adjust(self, solution: InstalledSolution) -> None:
        self.sources = self.prediction.next_sources(solution)

    def trace(self, flow: FrozenFlow, air: RatedAir) -> AirOrigins:
        """Trace the cores' air on the final flow, on which `air` was measured, whichever solver has solved its heat."""
        solver = replace(self.solver, folder=self.solver.folder / "tracers", regions=(), time="0")
        stated = need(self.cores.case.flow)
        tracers = TracerCase.write(solver, flow, stated.temperatures, self.heated, stated.heat)
        self.boundaries = tracers.boundaries
        origins = AirOrigins.measure(air, tracers.solve(self._air_thermo(flow), outlet_patterns(air)))
        return replace(origins, has_fresh_air=bool(len(self.boundaries.entering_temperatures)))

    def _refuse_lone_heat(self) -> None:
        """Refuse a single core in a closed, adiabatic case, where all air takes the coolant's temperature."""
        case = self.cores.case
        if len(case.cores) == 1 and not self.heated and not len(self.boundaries.temperatures):
            raise lone_core_error(case.source.file) from None

    def _conservative(self, flow: FrozenFlow, air: RatedAir) -> tuple[FrozenFlow, RatedAir]:
        before = np.array([inflow.net_flow for inflow in air.inflows])
        least = min(before / [zone.placement.factor for zone in self.cores.zones])
        corrected = made_conservative(self.solver.foam, flow, self.solver.folder.with_name("continuity"), float(least))
        if corrected is flow:
            return flow, air
        air = self.measure(corrected)
        self.flux_change = float(np.abs([inflow.net_flow for inflow in air.inflows] / before - 1).max())
        return corrected, air

    def _air_thermo(self, flow: FrozenFlow) -> Thermo:
        """Fit the air's properties for the heat solver.

        The flux is given, so only the specific heat matters. The density is the constant with which the diffusivity was
        written.
        """
        ranges = [rated.elements.coolant_range for rated in self.air.rating.cores] if self.air else []
        known = np.concatenate([self.boundaries.temperatures, [flow.air.temperature], *ranges])
        spare = np.ptp(known) / 2  # a fixed duty moves its coolant's temperature
        possible = max(known.min() - spare, known.min() / 2), known.max() + spare + HEATED_ZONE_RISE * bool(self.heated)
        thermo = fit_thermo(flow.air.fluid, possible, possible, solves_flow=False)
        return replace(thermo, volume=np.array([1 / flow.density, 0, 0]))


def _region_for(rated: CoreRating, zone: CoreZone, source: CellSource) -> CoupledCoolant:
    """Return the mesh region that holds a core's source. It has the zone's real cells, not the stretched ones."""
    coupling = HeatSource()
    temperatures = float(source.temperature.min()), float(source.temperature.max())
    thermo = fit_thermo(coupling.region_fluid(rated), temperatures, temperatures, solves_flow=False)
    mesh, flux = source_region(zone.submesh.mesh, zone.cells)
    return CoupledCoolant(zone.cells, CoolantRegion(mesh, flux=flux), thermo, coupling)


def lone_core_error(file: str) -> InputError:
    """Return the error for a single core in a closed, adiabatic case."""
    cause = "no air enters the case and nothing else heats or cools it, so the core has no steady duty"
    remedy = "Give a wall a temperature in flow.temperatures, or a zone its heat in flow.heat"
    return bad_input(file, "flow", cause, remedy)
