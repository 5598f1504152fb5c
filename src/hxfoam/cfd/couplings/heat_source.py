"""A core whose heat comes from the elements model. Its passes, rows and phases then need no cells of their own."""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.couplings.cell_source import (
    CellSource,
    Linearisation,
    PlannedSource,
    UpwindZone,
    cell_source,
    defect_of,
)
from hxfoam.cfd.couplings.coupling import Coupling, RateOn, SolvedCore
from hxfoam.cfd.names import AIR, back_zone, front_zone
from hxfoam.cfd.running.monitors import DROP_SLACK, Monitor
from hxfoam.exchangers.core_cells import CoolantFields, CoreCells, MeasuredCore, Mismatch, ZoneAir
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Resolved
from hxfoam.exchangers.single_phase.analytic import outlet_of
from hxfoam.mesh.passage import Passage
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Values
from hxfoam.rating.rated import CoreRating

# A solution whose source gave a duty further than this from the elements model's has not converged.
DUTY_LIMIT = 0.001
# Nor has one whose source puts more than this fraction of the duty into the wrong cells.
PATTERN_LIMIT = 0.02


@dataclass(frozen=True)
class HeatSource(Coupling):
    """In a case that hxfoam writes, the region that overlaps the core holds the source, and is never solved."""

    is_independent = False

    def solved_regions(self, core: Core) -> tuple[str, ...]:
        return ()

    def region_fluid(self, rated: CoreRating) -> Fluid:
        """Its specific heat plays no part, and may have a peak."""
        return rated.core.coolant.fluid.frozen_at(rated.elements.coolant_range[1])

    def duty_monitors(self, rated: CoreRating, tolerance: float) -> tuple[Monitor, Monitor]:
        core = rated.core
        rise = tolerance * rated.analytic.duty_scale / rated.analytic.air_capacity
        return (
            Monitor(f"{core.word}.TBack", AIR, back_zone(core), "T", DROP_SLACK * rise, "volAverage"),
            Monitor(f"{core.word}.TFront", AIR, front_zone(core), "T", 1.0, "volAverage"),
        )

    def monitored_duty(self, rated: CoreRating, first: Values, second: Values) -> Values:
        return rated.analytic.air_capacity * (first - second)

    def first_fields(self, rated: CoreRating, rate_on: RateOn, zone: CoreCells, coolant: Passage) -> CoolantFields:
        return _in_region(zone, expected_source(rated.elements, rate_on, zone))

    def measure(self, rated: CoreRating, rate_on: RateOn, solved: SolvedCore) -> MeasuredCore:
        zone = solved.zone
        used = source_in(solved)
        given = float(used.heat(solved.air_temperature) @ zone.cells.volumes)

        inflow = solved.air.inflow.on_face(zone.core.width, zone.core.height)
        model = Linearisation.around(rate_on(inflow), inflow, rate_on)
        upwind = UpwindZone.of(zone, solved.air.passage, model)
        wanted = cell_source(upwind, model, defect=defect_of(upwind, used, given))
        measured = measured_source(zone.core, model.rated, inflow, solved.air, solved.entering, given)
        misplaced = _misplaced(upwind, used, wanted) / model.rated.performance.duty_scale
        pattern = Mismatch(f"the heat in {zone.core.name} is spread off its air flow", misplaced, PATTERN_LIMIT)
        return replace(measured, wanted=_in_region(zone, wanted), mismatches=(*measured.mismatches, pattern))


def source_in(solved: SolvedCore) -> CellSource:
    """The one that the core's region holds."""
    partners = solved.zone.partners
    return CellSource(solved.region.cells("conductance")[partners], solved.region.cells("T")[partners])


def expected_source(rated: Resolved, rate_on: RateOn, zone: CoreCells) -> PlannedSource:
    """Before any flow is known: for air that goes straight through, as it was `rated`."""
    inflow = rated.face.inflow
    model = Linearisation.around(rated, inflow, rate_on)
    return cell_source(UpwindZone.of(zone, zone.expected_air(inflow), model), model)


def measured_source(
    core: Core, model: Resolved, inflow: Inflow, air: ZoneAir, entering: Stream, given: float
) -> MeasuredCore:
    """The air's figures are measured. The coolant's are the `model`'s, and its duty is what the source has `given`."""
    duty = float(air.duty.sum())
    rated = model.performance
    face = replace(model.face, inflow=inflow, air_outlet=air.outlet_temperature, duty=air.duty)
    relative_duty = duty / rated.duty if abs(rated.duty) >= rated.duty_scale else 1.0
    performance = replace(
        rated,
        duty=duty,
        air_outlet=outlet_of(entering, duty),
        air_drop=air.drop,
        effectiveness=rated.effectiveness * relative_duty,
    )
    cfd = replace(model, performance=performance.with_backflow(entering, face), face=face)
    miss = float((given - rated.duty) / rated.duty_scale)
    mismatch = Mismatch(f"the heat source of {core.name} is off the elements model", miss, DUTY_LIMIT)
    return MeasuredCore(cfd, rated.coolant_stream(core.coolant), given, None, (mismatch,))


def _misplaced(upwind: UpwindZone, used: CellSource, wanted: PlannedSource) -> float:
    """The heat in W that would have to move from cell to cell to turn one source into the other."""
    heat = used.heat(upwind.temperatures(used.conductance, used.temperature))
    return float(np.abs(heat - wanted.heat(wanted.air_temperature)) @ upwind.zone.cells.volumes / 2)


def _in_region(zone: CoreCells, source: CellSource) -> CoolantFields:
    """For the region's cells, each of which may overlap several of the air's."""
    conductance = zone.per_partner(source.conductance)
    return CoolantFields(conductance, zone.per_partner(source.conductance * source.temperature) / conductance)
