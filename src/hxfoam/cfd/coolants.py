"""Each core's coolant in the CFD, and the settings that are adjusted between coupling iterations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.couplings.choice import coupling_of
from hxfoam.cfd.couplings.coupling import Coupling
from hxfoam.cfd.fans import FanSettings
from hxfoam.cfd.meshing.coolant_flux import coolant_flux
from hxfoam.cfd.meshing.domain import CoolantRegion
from hxfoam.cfd.thermo import Thermo, fit_thermo
from hxfoam.exchangers.core_cells import CoolantFields, CoreCells, tube_direction
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.rating.measured_air import elements_of
from hxfoam.rating.result import Rating


@dataclass(frozen=True, eq=False)
class CoupledCoolant:
    """A core's coolant in the CFD: the region that overlaps the core, its properties, and its coupling to the air."""

    zone: CoreCells  # the core's cells in the air region
    region: CoolantRegion
    thermo: Thermo
    coupling: Coupling

    @property
    def core(self) -> Core:
        return self.zone.core


@dataclass(frozen=True, eq=False)
class CouplingSettings:
    """The inputs of the CFD that may be adjusted between coupling iterations."""

    mass_flow: float  # of the air, in kg/s
    coolants: tuple[Stream, ...]  # each core's coolant at its inlet
    fields: tuple[CoolantFields, ...]  # each core's conductance field, and the temperature of its heat source
    fans: FanSettings | None = None  # None without round fans


def coolants_of(
    rating: Rating,
    layout: CaseLayout,
    zones: Sequence[CoreCells],
    regions: Sequence[CoolantRegion],
    possible: tuple[float, float],
) -> list[CoupledCoolant]:
    """Return each core's coolant, with its flow divided among the tubes as in the rating.

    `possible` is the range of temperatures that the solver may reach, in K.
    """
    coolants = []
    for rated, zone, region in zip(rating.cores, zones, regions, strict=True):
        coupling = coupling_of(rated, layout)
        coldest, hottest = map(float, rated.elements.coolant_range)
        thermo = fit_thermo(coupling.region_fluid(rated), (coldest, hottest), possible, solves_flow=False)
        tubes = rated.elements.performance.tubes
        zone = zone.with_tube_flows(tubes)
        if tubes and region.flux is not None and region.flux.any():
            region = replace(region, flux=coolant_flux(region.mesh, zone, tube_direction(zone.core, zone.frame)))
        coolants.append(CoupledCoolant(zone, region, thermo, coupling))
    return coolants


def core_volumes(coolants: Sequence[CoupledCoolant]) -> dict[str, float]:
    """Return by core the volume, in m³, over which its coolant region must overlap the air region."""
    return {coolant.core.name: float(coolant.zone.cells.volumes.sum()) for coolant in coolants}


def first_settings(rating: Rating, coolants: Sequence[CoupledCoolant]) -> CouplingSettings:
    """Return the settings for the first coupling iteration, which are those of the elements model."""
    streams = []
    fields = []
    for index, (rated, coolant) in enumerate(zip(rating.cores, coolants, strict=True)):
        streams.append(rated.elements.performance.coolant_stream(coolant.core.coolant))
        passage = coolant.zone.coolant_passage(coolant.region.mesh, coolant.region.flux)
        rate_on = elements_of(rating, index)
        fields.append(coolant.coupling.first_fields(rated, rate_on, coolant.zone, passage))
    return CouplingSettings(float(rating.paths["elements"].mass_flow), tuple(streams), tuple(fields))
