"""Each core's coolant as the CFD has it, and the settings that are adjusted between coupling iterations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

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
from hxfoam.rating.measured_air import elements_on
from hxfoam.rating.rated import Rating


@dataclass(frozen=True, eq=False)
class Coolant:
    zone: CoreCells  # the air's cells that it overlaps
    region: CoolantRegion
    thermo: Thermo
    coupling: Coupling

    @property
    def core(self) -> Core:
        return self.zone.core


@dataclass(frozen=True, eq=False)
class Settings:
    """What may have to be adjusted between coupling iterations."""

    mass_flow: float  # of the air, in kg/s
    coolants: tuple[Stream, ...]
    fields: tuple[CoolantFields, ...]
    fans: FanSettings | None = None  # if they are round


def coolants_of(
    rating: Rating,
    layout: CaseLayout,
    zones: Sequence[CoreCells],
    regions: Sequence[CoolantRegion],
    possible: tuple[float, float],
) -> list[Coolant]:
    """`possible` is the range of temperatures that the solver may visit, in K. Coolants divide as rated."""
    coolants = []
    for rated, zone, region in zip(rating.cores, zones, regions, strict=True):
        coupling = coupling_of(rated, layout)
        thermo = fit_thermo(coupling.region_fluid(rated), rated.elements.coolant_range, possible, moving=False)
        tubes = rated.elements.performance.tubes
        zone = zone.carrying(tubes)
        if tubes and region.flux is not None and region.flux.any():
            region = replace(region, flux=coolant_flux(region.mesh, zone, tube_direction(zone.core, zone.frame)))
        coolants.append(Coolant(zone, region, thermo, coupling))
    return coolants


def core_volumes(coolants: Sequence[Coolant]) -> dict[str, float]:
    """The volume in m³ over which each core's coolant must be joined to the air."""
    return {coolant.core.name: float(coolant.zone.cells.volumes.sum()) for coolant in coolants}


def first_settings(rating: Rating, coolants: Sequence[Coolant]) -> Settings:
    """The settings of the elements model."""
    known = dict(enumerate(rated.elements for rated in rating.cores))
    streams = []
    fields = []
    for rated, coolant in zip(rating.cores, coolants, strict=True):
        streams.append(rated.elements.performance.coolant_stream(coolant.core.coolant))
        path = coolant.zone.coolant_passage(coolant.region.mesh, coolant.region.flux)
        rate_on = partial(elements_on, rating.case, rated.exchanger, known)
        fields.append(coolant.coupling.first_fields(rated, rate_on, coolant.zone, path))
    return Settings(rating.paths["elements"].mass_flow, tuple(streams), tuple(fields))
