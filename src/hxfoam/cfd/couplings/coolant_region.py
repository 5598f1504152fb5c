"""A coolant whose temperature OpenFOAM solves, in a region of its own that overlaps the core."""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.couplings.cell_conductance import cell_conductances
from hxfoam.cfd.couplings.coupling import Coupling, RateOn, SolvedCore
from hxfoam.cfd.names import region_of
from hxfoam.cfd.running.monitors import Monitor
from hxfoam.exchangers.core_cells import (
    CoolantFields,
    CoreCells,
    MeasuredCore,
    Mismatch,
    ZoneAir,
    pass_patches,
    with_floor,
)
from hxfoam.exchangers.face import FaceResult
from hxfoam.exchangers.performance import CoreState, PassResult, ResolvedPerformance
from hxfoam.exchangers.single_phase.analytic import performance_at, state_at
from hxfoam.mesh.passage import Passage
from hxfoam.mesh.region import Region
from hxfoam.model.core import Core
from hxfoam.physics.cells import cell_transfer, column_transfer, upwind_conductance
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array, Values
from hxfoam.rating.result import CoreRating

# A solution has not converged while its conductance field misplaces more than this fraction of the heat.
CONDUCTANCE_LIMIT = 0.005


@dataclass(frozen=True)
class SolvedCoolant(Coupling):
    """The coupling of a single-phase coolant, on a mesh that resolves the passes.

    hxfoam supplies only the conductance between the two regions.
    """

    is_independent = True

    def solved_regions(self, core: Core) -> tuple[str, ...]:
        return (region_of(core),)

    def region_fluid(self, rated: CoreRating) -> Fluid:
        return rated.core.coolant.fluid

    def duty_monitors(self, rated: CoreRating, tolerance: float) -> tuple[Monitor, Monitor]:
        core = rated.core
        temperature_tolerance = max(tolerance * rated.analytic.duty_scale / rated.analytic.coolant_capacity, 1e-10)
        return (
            Monitor(f"{core.word}.coolantOut", region_of(core), "outlet", "T", float(temperature_tolerance)),
            Monitor(f"{core.word}.coolantIn", region_of(core), "inlet", "T", 1.0),
        )

    def monitored_duty(self, rated: CoreRating, first: Values, second: Values) -> Values:
        enthalpy = rated.core.coolant.fluid.enthalpy
        return rated.analytic.coolant_flow * (enthalpy(second) - enthalpy(first))

    def first_fields(self, rated: CoreRating, rate_on: RateOn, zone: CoreCells, coolant: Passage) -> CoolantFields:
        result = rated.elements
        inflow = result.face.inflow
        state = result.performance.state
        flux = zone.sampled(inflow, inflow.mass_flux)
        ua = cell_conductances(rated.characteristic, zone, state, flux, result.performance.tubes, result.passes)
        return _corrected_field(zone, state, ua.effective, zone.expected_air(inflow), coolant)

    def measure(self, rated: CoreRating, rate_on: RateOn, solved: SolvedCore) -> MeasuredCore:
        """Measure the air's duty from its enthalpy fluxes, and the coolant's as the sum over its passes."""
        characteristic = rated.characteristic
        zone = solved.zone
        air = solved.air
        region = solved.region
        passes = _passes(zone.core, region)
        flow = float(region.flux[region.mesh.patch("outlet").faces].sum())
        coolant = replace(zone.core.coolant, temperature=passes[0].inlet, mass_flow=flow)
        duty = float(air.duty.sum())
        state = state_at(solved.entering, coolant, duty)
        tubes = characteristic.tube_flows(state, coolant.pressure)
        ua = cell_conductances(characteristic, zone, state, air.cell_flux, tubes, passes)

        temperature = region.cells("T")
        coolant_map = air.bins.mean(zone.centres, temperature[zone.partners], zone.cells.volumes)
        face = FaceResult(air.inflow, air.outlet_temperature, air.duty, coolant_map)
        total = performance_at(characteristic, solved.entering, coolant, duty, air.dp, float(ua.nominal.sum()))
        total = replace(total.with_backflow(solved.entering, face), coolant_outlet=passes[-1].outlet)
        cfd = ResolvedPerformance(total, face, (float(temperature.min()), float(temperature.max())), passes)

        passage = zone.coolant_passage(region.mesh, region.flux / flow if solved.is_adopted else None)
        updated = _corrected_field(zone, state, ua.effective, air.passage, passage)
        mismatch = _conductance_mismatch(zone, air, state, region.cells("conductance"), updated.conductance)
        return MeasuredCore(cfd, coolant, sum(float(result.duty) for result in passes), updated, (mismatch,))


def _corrected_field(zone: CoreCells, state: CoreState, ua: Array, air: Passage, coolant: Passage) -> CoolantFields:
    """Return the conductance per volume with which each upwind cell has the duty of an exact exchanger of its `ua`.

    `air` holds the air's mass flows, and `coolant` the coolant's for a total of 1 kg/s.
    """
    mixed = zone.core.arrangement.mixed
    air = air.scaled(float(state.air_capacity / state.air_flow))
    coolant = coolant.scaled(float(state.coolant_capacity))
    if not mixed:
        ua = ua + air.mixing(ua) + coolant.mixing(ua)

    # From here on, arrays are by coolant cell. Where the coolant is mixed, one cell spans several layers of air.
    layers = np.bincount(zone.partners)
    air_rate = zone.per_partner(air.through)
    coolant_rate = np.bincount(zone.partners, coolant.through + TINY)
    transfer = (column_transfer if mixed else cell_transfer)(np.bincount(zone.partners, ua), air_rate, coolant_rate)
    conductance = upwind_conductance(transfer, air_rate, coolant_rate, layers) * layers
    return CoolantFields(with_floor(conductance / np.bincount(zone.partners, zone.cells.volumes)))


def _conductance_mismatch(zone: CoreCells, air: ZoneAir, state: CoreState, used: Array, updated: Array) -> Mismatch:
    """Return the fraction of the heat that is misplaced by using an outdated conductance field K.

    A cell's duty is proportional to K·C/(K + C), where C is the air's capacity rate per volume.
    """
    volumes = zone.cells.volumes
    capacity = zone.per_partner(air.passage.through / volumes) * state.air_capacity / state.air_flow + TINY
    with_used, with_updated = (
        zone.per_partner(volumes) * field * capacity / (field + capacity) for field in (used, updated)
    )
    size = float(np.abs(with_updated - with_used).sum() / with_updated.sum()) if with_updated.any() else 0.0
    what = f"the conductance of {zone.core.name} differs from that at its solved air flow"
    return Mismatch(what, size, CONDUCTANCE_LIMIT)


def _passes(core: Core, region: Region) -> tuple[PassResult, ...]:
    """Return each pass's duty, ṁ·(h_in − h_out), from the mixed temperatures on its inlet and outlet patches."""
    fluid = core.coolant.fluid
    temperature = region.cells("T")
    passes = []
    for names in pass_patches(core):
        inlet, outlet = map(region.mesh.patch, names)
        entering = fluid.mixed(region.flux[inlet.faces], region.on_patch("T", inlet))
        leaving = fluid.mixed(region.flux[outlet.faces], temperature[region.mesh.owner[outlet.faces]])
        duty = region.flux[outlet.faces].sum() * (fluid.enthalpy(entering) - fluid.enthalpy(leaving))
        passes.append(PassResult(float(duty), entering, leaving))
    return tuple(passes)
