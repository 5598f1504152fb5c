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
from hxfoam.cfd.names import AIR, downstream_zone, upstream_zone
from hxfoam.cfd.running.monitors import DP_TOLERANCE_FACTOR, Monitor
from hxfoam.exchangers.core_cells import CoolantFields, CoreCells, MeasuredCore, Mismatch, ZoneAir
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.exchangers.single_phase.analytic import outlet_of
from hxfoam.mesh.passage import Passage
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Values
from hxfoam.rating.result import CoreRating

# A solution has not converged while its source's duty differs from the elements model's by more than this fraction.
DUTY_LIMIT = 0.001
# Nor has it while its source puts more than this fraction of the duty into the wrong cells.
PATTERN_LIMIT = 0.02


@dataclass(frozen=True)
class HeatSource(Coupling):
    """The coupling in which the region that overlaps the core only holds K and T_source, and is never solved."""

    is_independent = False

    def solved_regions(self, core: Core) -> tuple[str, ...]:
        return ()

    def region_fluid(self, rated: CoreRating) -> Fluid:
        """Return the coolant with constant properties. Its real specific heat is not needed, and may have a peak."""
        return rated.core.coolant.fluid.frozen_at(float(rated.elements.coolant_range[1]))

    def duty_monitors(self, rated: CoreRating, tolerance: float) -> tuple[Monitor, Monitor]:
        core = rated.core
        rise = tolerance * rated.analytic.duty_scale / rated.analytic.air_capacity
        return (
            Monitor(
                f"{core.word}.TBack", AIR, downstream_zone(core), "T", float(DP_TOLERANCE_FACTOR * rise), "volAverage"
            ),
            Monitor(f"{core.word}.TFront", AIR, upstream_zone(core), "T", 1.0, "volAverage"),
        )

    def monitored_duty(self, rated: CoreRating, first: Values, second: Values) -> Values:
        return rated.analytic.air_capacity * (first - second)

    def first_fields(self, rated: CoreRating, rate_on: RateOn, zone: CoreCells, coolant: Passage) -> CoolantFields:
        model = Linearisation.around(rated.elements, rated.elements.face.inflow, rate_on)
        return _in_region(zone, expected_source(model, zone))

    def measure(self, rated: CoreRating, rate_on: RateOn, solved: SolvedCore) -> MeasuredCore:
        zone = solved.zone
        used = source_in(solved)
        source_duty = float(used.heat(solved.air_temperature) @ zone.cells.volumes)

        inflow = solved.air.inflow.on_core(zone.core)
        model = Linearisation.around(rate_on(inflow), inflow, rate_on)
        upwind = UpwindZone.of(zone, solved.air.passage, model)
        updated = cell_source(upwind, model, defect=defect_of(upwind, used, source_duty))
        measured = measured_source(zone.core, model.rated, inflow, solved.air, solved.entering, source_duty)
        misplaced = _misplaced(upwind, used, updated) / model.rated.performance.duty_scale
        what = f"the distribution of heat in {zone.core.name} differs from that at its solved air flow"
        pattern = Mismatch(what, float(misplaced), PATTERN_LIMIT)
        return replace(measured, required_fields=_in_region(zone, updated), mismatches=(*measured.mismatches, pattern))


def source_in(solved: SolvedCore) -> CellSource:
    """Return the heat source that the case was solved with, read from the core's region."""
    partners = solved.zone.partners
    return CellSource(solved.region.cells("conductance")[partners], solved.region.cells("T")[partners])


def expected_source(model: Linearisation, zone: CoreCells) -> PlannedSource:
    """Return the source to start from, for air that passes straight through the core with the model's inflow."""
    return cell_source(UpwindZone.of(zone, zone.expected_air(model.inflow), model), model)


def measured_source(
    core: Core, model: ResolvedPerformance, inflow: Inflow, air: ZoneAir, entering: Stream, source_duty: float
) -> MeasuredCore:
    """Return the results of a core that is a heat source.

    The air's figures are measured in the CFD. The coolant's are those of the elements `model`, except its duty, which
    is the heat that the source released, in W.
    """
    duty = float(air.duty.sum())
    rated = model.performance
    face = replace(model.face, inflow=inflow, air_outlet=air.outlet_temperature, duty=air.duty)
    relative_duty = duty / rated.duty if abs(float(rated.duty)) >= rated.duty_scale else 1.0
    performance = replace(
        rated,
        duty=duty,
        air_outlet=outlet_of(entering, duty),
        air_dp=air.dp,
        effectiveness=rated.effectiveness * relative_duty,
    )
    cfd = replace(model, performance=performance.with_backflow(entering, face), face=face)
    duty_error = float((source_duty - rated.duty) / rated.duty_scale)
    mismatch = Mismatch(f"the heat source of {core.name} differs from the elements model", duty_error, DUTY_LIMIT)
    return MeasuredCore(cfd, rated.coolant_stream(core.coolant), source_duty, None, (mismatch,))


def _misplaced(upwind: UpwindZone, used: CellSource, updated: PlannedSource) -> float:
    """Return the heat, in W, that would have to move between cells to turn one source into the other."""
    heat = used.heat(upwind.temperatures(used.conductance, used.temperature))
    return float(np.abs(heat - updated.heat(updated.air_temperature)) @ upwind.zone.cells.volumes / 2)


def _in_region(zone: CoreCells, source: CellSource) -> CoolantFields:
    """Map a source onto the cells of the core's region, each of which may overlap several of the air's cells."""
    conductance = zone.per_partner(source.conductance)
    return CoolantFields(conductance, zone.per_partner(source.conductance * source.temperature) / conductance)
