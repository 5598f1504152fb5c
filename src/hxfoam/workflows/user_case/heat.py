"""Heat on one flux, in rounds until the coolants' settings fit the air that they meet."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hxfoam.cfd.coolants import Coolant, Settings, coolants_of
from hxfoam.cfd.meshing.adopted_mesh import adopt_coolant
from hxfoam.cfd.meshing.domain import CoolantRegion
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.thermo import Thermo, fit_thermo, possible_temperatures
from hxfoam.cfd.user_case.continuity import made_conservative
from hxfoam.cfd.user_case.frozen_air import Boundaries, FrozenFlow
from hxfoam.cfd.user_case.heat_solver import HeatSolver, tracer_of
from hxfoam.errors import BadValue
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.keys import need
from hxfoam.measure.core_zone import CoreAir, CoreZone
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.user_case import HeatedCores, air_in
from hxfoam.measure.zone import AirFields
from hxfoam.mesh.excerpt import Excerpt
from hxfoam.mesh.parts import Parts
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array
from hxfoam.rating.measured_air import rate_on
from hxfoam.rating.rated import Rating

MOST_ROUNDS = 30
# Settings are adjusted until they are this share of what counts as a fault.
CLOSE_ENOUGH = 0.2
# Residuals for an estimate, and for the answer.
ROUGH = 1e-3
FINE = 1e-6
# How much hotter than any inlet a heated zone may make the air, in K, for the fit of its specific heat.
HEATED_ZONE_RISE = 200.0


@dataclass
class HeatRounds:
    case: Case
    exchangers: list[Exchanger]
    solver: HeatSolver
    zones: list[CoreZone]
    regions: list[CoolantRegion]
    sources: Mapping[str, float]  # W by zone
    boundaries: Boundaries = field(default_factory=Boundaries)
    coolants: list[Coolant] = field(default_factory=list)
    last: HeatedCores | None = None
    flow: FrozenFlow | None = None  # that the last was carried on
    flux_change: float | None = None  # the largest in any core's flow, if the flux had to be made conservative
    settled: bool = False  # whether the last round's residuals fell

    @classmethod
    def prepare(
        cls,
        foam: Installation,
        rating: Rating,
        folder: Path,
        parts: Parts,
        excerpt: Excerpt,
        sources: Mapping[str, float],
    ) -> "HeatRounds":
        """`rating` is a nominal one, and `excerpt` was cut from `parts`."""
        case = rating.case
        placements = need(case.flow).placements
        zones = [CoreZone(core, placements[core.name], excerpt) for core in case.cores]
        solver = HeatSolver(foam, folder, parts, excerpt, case.cores, placements)
        exchangers = [rated.exchanger for rated in rating.cores]
        return cls(case, exchangers, solver, zones, [coolant_region(case, zone) for zone in zones], sources)

    def carry(self, flow: FrozenFlow, rough: bool = False) -> HeatedCores:
        """A `rough` solution has one round, and traces no air."""
        self.flow = flow
        fields = self._fields(flow, self.solver.air if self.last else None)
        air = air_in(self.case, self.zones, fields)
        solved = [float(one.inflow.net_flow) for one in air]
        self.flux_change = None
        least = min(float(one.inflow.net_flow) / one.zone.placement.factor for one in air)
        scratch = self.solver.folder.with_name("flux-correction")
        flow = flow if rough else made_conservative(self.solver.foam, flow, scratch, least)
        if flow.corrected_flux:
            fields = self._fields(flow, self.solver.air if self.last else None)
            air = air_in(self.case, self.zones, fields)
            self.flux_change = max(abs(one.inflow.net_flow / own - 1) for one, own in zip(air, solved, strict=True))
        rating = rate_on(self.case, self.exchangers, [one.inflow for one in air])
        self.boundaries = self.solver.write_air(flow, need(self.case.flow).temperatures, list(self.sources))
        self._write_models(rating, flow)
        settings = self._first_settings(rating, air)
        for _ in range(1 if rough else MOST_ROUNDS):
            self.settled = self.solver.solve(self.coolants, settings, ROUGH if rough else FINE, traced=not rough)
            regions = [self.solver.coolant_region(coolant) for coolant in self.coolants]
            heated = self._fields(flow, self.solver.air)
            tracers = {} if rough else self._tracers()
            last = self.last = HeatedCores.measure(self.case, self.exchangers, self.zones, heated, tracers, regions)
            if last.worst <= CLOSE_ENOUGH or not self.settled:
                break
            settings = last.better
        results = [rated.elements.performance for rated in last.rating.cores]
        if all(abs(result.duty) < result.duty_scale for result in results):  # a residual is then only round-off
            self.settled = True
        return last

    def _fields(self, flow: FrozenFlow, heat: Parts | None) -> AirFields:
        """Without `heat`, the air has the temperature of the case file."""
        solved = SolvedAir(flow.parts, flow.air, flow.suffix, heat, flow.corrected_flux, ignore_temperature=not heat)
        return solved.fields(self.solver.excerpt)

    def _tracers(self) -> dict[str, Array]:
        return {core.name: self.solver.excerpt.values(self.solver.air, tracer_of(core))[0] for core in self.case.cores}

    def _write_models(self, rating: Rating, flow: FrozenFlow) -> None:
        low, high = possible_temperatures(rating, np.append(self.boundaries.temperatures, flow.air.temperature))
        possible = low, high + HEATED_ZONE_RISE * bool(self.sources)
        self.coolants = coolants_of(rating, [zone.cells for zone in self.zones], self.regions, possible)
        self.solver.write_models(_of_one_density(flow, possible), self.coolants, list(self.sources.values()))

    def _first_settings(self, rating: Rating, air: list[CoreAir]) -> Settings:
        """Those of the elements model, on the air's true way through the cells."""
        streams = []
        fields = []
        for rated, own, coolant in zip(rating.cores, air, self.coolants, strict=True):
            stream = rated.elements.performance.coolant_stream(rated.core.coolant)
            path = coolant.zone.coolant_passage(coolant.region.mesh, coolant.region.flux)
            streams.append(stream)
            fields.append(rated.exchanger.first_fields(coolant.zone, rated.elements, path, own.found))
        return Settings(np.nan, tuple(streams), tuple(fields))


def coolant_region(case: Case, zone: CoreZone) -> CoolantRegion:
    try:
        mesh, flux = adopt_coolant(zone.mesh, zone.cells)
    except BadValue as error:
        raise error.at(case.source.file, f"cores.{zone.core.name}") from None
    return CoolantRegion(mesh, True, flux)


def _of_one_density(flow: FrozenFlow, possible: tuple[float, float]) -> Thermo:
    """The flux is given, so only the specific heat matters. The density is that with which the mixing was written."""
    thermo = fit_thermo(flow.air.fluid, possible, possible, moving=False)
    return replace(thermo, volume=np.array([1 / flow.density, 0, 0]))
