"""Everything that is measured on the cores in a user's case."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hxfoam.cfd.coolants import Settings
from hxfoam.cfd.solution import BALANCE
from hxfoam.cfd.user_case.frozen_air import Boundaries
from hxfoam.errors import bad_input
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.measure.consistency import compare
from hxfoam.measure.core_zone import CoreAir, CoreZone
from hxfoam.measure.zone import AirFields
from hxfoam.mesh.parts import Parts
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array
from hxfoam.physics.points import at_one_point
from hxfoam.rating.measured_air import rate_on, with_flow_scaled
from hxfoam.rating.rated import Rating
from hxfoam.rating.system import unevenness

# From this share of recirculated air on, the temperature of the fresh air cannot be told.
CLOSED_LOOP = 0.95


@dataclass(frozen=True)
class FlowFacts:
    """What is known of a run beyond the cores' own cells. It is kept as JSON in the output folder."""

    solver: str  # the user's; empty if their flow was taken as it is
    openfoam: str
    time: str
    cells: int
    turbulence: str
    speeds: dict[str, list[float]]  # the mean through each core in m/s, at every iteration
    averaged: int  # the last so many of those
    boundary_heat: dict[str, float]  # W leaving through each patch, from the enthalpy of the case's air
    sources: dict[str, float]  # W by zone
    is_only_heat: bool  # whether the air's temperature is the case's wherever it has not passed the one core
    felt_heat: dict[str, bool]  # by core: whether the flow was solved with the resistance of heated air
    faults: list[str] = field(default_factory=list)  # why it does not count as converged
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def boundary_heat(air: Parts, boundaries: Boundaries, reference: Stream) -> dict[str, float]:
    """W leaving through each patch that passes any: Σ ṁ·(h_upwind − h_ref) + Σ Γ·A/d·(h_cell − h_wall)."""
    enthalpy = reference.fluid.enthalpy
    level = enthalpy(reference.temperature)
    heat: dict[str, float] = {}
    for rank, patches in enumerate(boundaries.patches):
        temperature = air.field(rank, "T", air.topology(rank)).in_cells()
        for patch in (patch for patch in patches if len(patch.cells)):
            inside = enthalpy(temperature[patch.cells]) - level
            outside = enthalpy(patch.temperature) - level
            carried = patch.outflow @ np.where(patch.outflow > 0, inside, outside)
            heat[patch.name] = heat.get(patch.name, 0.0) + float(carried + patch.conductance @ (inside - outside))
    return heat


def air_in(case: Case, zones: Sequence[CoreZone], fields: AirFields) -> list[CoreAir]:
    """Raises InputError if a core has no net flow from its front to its back."""
    found = [zone.air(fields) for zone in zones]
    for air in found:
        if not air.found.inflow.net_flow > 0:
            cause = f"{air.found.inflow.net_flow:.3g} kg/s pass the core in this direction"
            place = f"cores.{air.zone.core.name}.air_direction"
            raise bad_input(case.source.file, place, cause, "Reverse it, or check that air can reach the core")
    return found


@dataclass(frozen=True, eq=False)
class _WholeRegion(Region):
    """A coolant region that was solved with a share of the flow, as if it had all of it."""

    factor: float = 1.0

    @cached_property
    def flux(self) -> Array:
        return self._field("phi").on_faces() * self.factor


@dataclass(frozen=True, eq=False)
class HeatedCores:
    """The cores in one solution of the heat."""

    rating: Rating  # with `elements` fed the air and coolant that the CFD brought to each core
    air: list[CoreAir]
    cores: list[MeasuredCore]
    fields: AirFields
    tracers: dict[str, Array]  # by core: the share of the air that has been through it
    better: Settings
    mismatches: list[Mismatch]

    @classmethod
    def measure(
        cls,
        case: Case,
        exchangers: Sequence[Exchanger],
        zones: Sequence[CoreZone],
        fields: AirFields,
        tracers: dict[str, Array],
        coolants: Sequence[Region],
    ) -> "HeatedCores":
        air = air_in(case, zones, fields)
        rating = rate_on(case, exchangers, [one.inflow for one in air])
        cores = []
        checked = []
        for rated, own, solved in zip(rating.cores, air, coolants, strict=True):
            region = _WholeRegion(solved.mesh, solved.fields, solved.elsewhere, own.zone.placement.factor)
            unit_flux = region.flux / region.flux[region.mesh.patch("outlet").faces].sum()
            path = own.zone.cells.coolant_passage(region.mesh, unit_flux)
            mean = own.inflow.mean(case.air)
            cores.append(rated.exchanger.measure(mean, own.zone.cells, own.found, region, path))
            if rated.core.fixed_duty is not None or rated.core.fed_by:
                elements = at_one_point(rated.exchanger.resolved, mean, own.inflow, cores[-1].coolant)
                cost = at_one_point(unevenness, rated.exchanger, case.air, elements, cores[-1].coolant)
                rated = replace(rated, elements=elements, unevenness=cost)
            checked.append(rated)
        rating = replace(rating, cores=tuple(checked))
        return cls(rating, air, cores, fields, tracers, *compare(rating, cores, None))

    @property
    def worst(self) -> float:
        """The largest mismatch or imbalance, as a share of what counts as a fault."""
        imbalances = (abs(core.imbalance) / BALANCE for core in self.cores)
        return max(*imbalances, *(abs(mismatch.size) / mismatch.limit for mismatch in self.mismatches))

    def _duty_on(self, index: int, inflow: Inflow) -> float:
        """By the elements model, with the coolant as the CFD had it."""
        rated = self.rating.cores[index]
        air = self.rating.case.air
        result = at_one_point(rated.exchanger.resolved, inflow.mean(air), inflow, self.cores[index].coolant)
        return float(result.performance.duty)

    def recirculation(self, index: int) -> float:
        """The share of the air entering a core that has been through it before."""
        air = self.air[index]
        return float(np.clip(air.entering(self.tracers[air.zone.core.name]), 0, 1))

    def recirculated_warming(self, index: int, is_only_heat: bool) -> float:
        """By how much recirculated air warms that entering a core, in K.

        With other sources of heat, the fresh air's temperature is (T_in − r·T_out)/(1 − r) for a share r.
        """
        share = self.recirculation(index)
        result = self.cores[index].cfd.performance
        if is_only_heat or share > CLOSED_LOOP:
            return float(result.air_inlet - self.rating.case.air.temperature)
        return float(result.air_inlet - (result.air_inlet - share * result.air_outlet) / (1 - share))

    def recirculation_loss(self, index: int, is_only_heat: bool) -> float | None:
        """The duty that fresh air in place of the recirculated would add, in W. None in a closed loop."""
        if self.recirculation(index) > CLOSED_LOOP:
            return None
        inflow = self.air[index].inflow
        warming = self.recirculated_warming(index, is_only_heat)
        without = self._duty_on(index, replace(inflow, temperature=inflow.temperature - warming))
        return without - float(self.rating.cores[index].elements.performance.duty)

    def duty_spread(self, index: int, flow_spread: float) -> float:
        """The change in duty, in W, for a change in the air flow by the share `flow_spread`."""
        if not flow_spread:
            return 0.0
        more = self._duty_on(index, with_flow_scaled(self.air[index].inflow, 1 + flow_spread))
        return abs(more - float(self.rating.cores[index].elements.performance.duty))
