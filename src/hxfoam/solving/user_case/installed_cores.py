"""The cores in a user's case: the air that reaches them, their rating on that air, and their heat sources."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.cfd.couplings.cell_source import (
    CellSource,
    Linearisation,
    PlannedSource,
    UpwindZone,
    cell_source,
    defect_of,
)
from hxfoam.cfd.couplings.heat_source import expected_source, measured_source
from hxfoam.errors import bad_input
from hxfoam.exchangers.core_cells import MeasuredCore, ZoneAir
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.keys import need
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.core_zone import CoreAir, CoreZone
from hxfoam.measure.zone import unfolded
from hxfoam.mesh.submesh import SubMesh
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.limiting_ambient import with_limits_on_measured_air
from hxfoam.rating.measured_air import elements_of, rate_on
from hxfoam.rating.result import Rating
from hxfoam.solving.solution import Solution
from hxfoam.solving.user_case.coolant_control import rate_under_control, under_control

STILL_FLUX = 1e-3  # in kg/(m²·s); a smaller backward flux is still air, and tells nothing of the core's direction
FIRST_GUESS_SPEED = 3.0  # m/s through every core, until a flow is known
IMPLAUSIBLE_MARGIN = 50.0  # K, beyond the range of the air's temperatures


@dataclass(frozen=True, eq=False)
class InstalledCores:
    """The cores of a case, each with its zone in the sub-mesh and its exchanger model."""

    case: Case
    submesh: SubMesh
    zones: tuple[CoreZone, ...]
    exchangers: tuple[Exchanger, ...]

    @classmethod
    def of(cls, case: Case, submesh: SubMesh) -> "InstalledCores":
        placements = need(case.flow).placements
        zones = tuple(CoreZone(core, placements[core.name], submesh) for core in case.cores)
        return cls(case, submesh, zones, tuple(map(exchanger_of, case.cores)))

    @cached_property
    def first_guess(self) -> Rating:
        """Rate each core alone, in uniform air of the ambient temperature."""
        return rate_on(self.case, self.exchangers, [self._uniform_inflow(core) for core in self.case.cores])

    def first_sources(self) -> list[PlannedSource]:
        """Return the heat sources to start from, before any flow is known."""
        rating = self.first_guess
        sources = []
        for index, (rated, zone) in enumerate(zip(rating.cores, self.zones, strict=True)):
            model = Linearisation.around(rated.elements, rated.elements.face.inflow, elements_of(rating, index))
            sources.append(expected_source(under_control(model, rating, index, is_first=True), zone.cells))
        return sources

    def in_air(self, fields: AirFields) -> "RatedAir":
        """Measure and rate the cores in these fields. Raises InputError if a core has reversed flow, or almost none."""
        air = [zone.air(fields) for zone in self.zones]
        for one in air:
            is_still = -STILL_FLUX * one.zone.core.area < one.found.inflow.net_flow <= 0
            if not (one.found.inflow.net_flow > 0 or is_still):
                cause = f"{one.found.inflow.net_flow:.3g} kg/s pass the core in this direction"
                place = f"cores.{one.zone.core.name}.air_direction"
                raise bad_input(self.case.source.file, place, cause, "Reverse it, or check that air can reach the core")
            if is_still or _is_implausible(one.inflow, fields.temperature):
                cause = f"only {one.found.inflow.net_flow:.3g} kg/s pass it, far too little to carry its heat away"
                remedy = "Check its air_direction, and that air is driven through it"
                raise bad_input(self.case.source.file, f"cores.{one.zone.core.name}", cause, remedy)
        inflows = [one.inflow.on_core(one.zone.core) for one in air]
        return RatedAir(fields, air, inflows, rate_under_control(self.case, self.exchangers, inflows))

    def _uniform_inflow(self, core: Core) -> Inflow:
        air = self.case.air
        mass_flux = np.full((1, 1), FIRST_GUESS_SPEED * air.fluid.density(air.temperature))
        return Inflow(floats([0, core.width]), floats([0, core.height]), mass_flux, np.full((1, 1), air.temperature))


@dataclass(frozen=True, eq=False)
class RatedAir:
    """The air in the cores in one solution, and their rating on it. Lists have an entry for each core."""

    fields: AirFields
    air: list[CoreAir]
    inflows: list[Inflow]  # over each real core's face
    rating: Rating

    @property
    def entering(self) -> Array:
        """Return the inlet temperatures over all cores' faces as one flat array, in K."""
        return np.concatenate([inflow.entering.ravel() for inflow in self.inflows])

    def sources(self, used: Sequence[CellSource] | None = None, expected: Array | None = None) -> list[PlannedSource]:
        """Return the heat sources for this air, or for this flow entering at the `expected` temperatures.

        If the air was solved with the sources `used`, the difference between the solver's discretisation and upwind
        differencing (the defect) is measured and allowed for.
        """
        planned = self if expected is None else self._entering_at(expected)
        found = []
        for index, (rated, air) in enumerate(zip(planned.rating.cores, self.air, strict=True)):
            model = Linearisation.around(rated.elements, planned.inflows[index], elements_of(planned.rating, index))
            model = under_control(model, planned.rating, index, is_first=used is None)
            upwind = UpwindZone.of(air.zone.cells, air.found.passage, model)
            defect = 0.0
            if used:
                solved = replace(upwind, entering=air.zone.cells.sampled(model.inflow, self.inflows[index].entering))
                defect = defect_of(solved, used[index], self._given(index, used[index]))
            found.append(cell_source(upwind, model, defect))
        return found

    def _entering_at(self, temperatures: Array) -> "RatedAir":
        ends = np.cumsum([inflow.mass_flux.size for inflow in self.inflows])
        inflows = []
        for inflow, own in zip(self.inflows, np.split(temperatures, ends[:-1]), strict=True):
            on_face = own.reshape(inflow.mass_flux.shape)
            inflows.append(replace(inflow, temperature=on_face, outlet_face_temperature=on_face))
        exchangers = [rated.exchanger for rated in self.rating.cores]
        return replace(self, inflows=inflows, rating=rate_under_control(self.rating.case, exchangers, inflows))

    def measured(self, used: Sequence[CellSource]) -> tuple[MeasuredCore, ...]:
        """Return each core's measured results, given the sources that this air was solved with."""
        found = []
        for index, (rated, inflow) in enumerate(zip(self.rating.cores, self.inflows, strict=True)):
            entering = inflow.mean(self.rating.case.air)
            given = self._given(index, used[index])
            found.append(measured_source(rated.core, rated.elements, inflow, _whole(self.air[index]), entering, given))
        return tuple(found)

    def _given(self, index: int, source: CellSource) -> float:
        """Return the heat that a source gave to the air, in W for the whole core."""
        cells = self.air[index].zone.cells.cells
        return float(source.heat(self.fields.temperature[cells.labels]) @ cells.volumes)


@dataclass(frozen=True, eq=False)
class InstalledSolution(Solution):
    """A solution of a user's case. Its `rating` is made on the measured air."""

    air: RatedAir
    sources: tuple[CellSource, ...]  # that it was solved with
    solver_failures: tuple[str, ...]  # why the solver itself had not converged

    @property
    def convergence_failures(self) -> list[str]:
        return [*self.solver_failures, *self._unconverged_settings()]

    def rating_on_cfd_inflow(self) -> Rating:
        return with_limits_on_measured_air(self.rating)

    def imbalance(self, leaving: Iterable[float], added: Iterable[float]) -> float:
        """Return the heat `leaving` the domain, less that of the cores and that `added` by other sources, all in W.

        The result is a fraction of all the heat that is put in, or of all that is taken out if that is more. A half
        or a slice holds only its part of a duty.
        """
        fractions = [1 / air.zone.placement.factor for air in self.air.air]
        results = [core.cfd.performance for core in self.cores]
        gains = [*added, *(fraction * result.duty for fraction, result in zip(fractions, results, strict=True))]
        scales = (fraction * result.duty_scale for fraction, result in zip(fractions, results, strict=True))
        put_in, taken_out = (sum(max(sign * float(gain), 0.0) for gain in gains) for sign in (1, -1))
        return float((sum(leaving) - sum(gains)) / max(put_in, taken_out, *map(float, scales)))


def _whole(air: CoreAir) -> ZoneAir:
    """Return a core's air with the maps of a symmetric half joined to their mirror images."""
    found = air.found
    cut = air.zone.placement.cut

    def with_image(values: Array) -> Array:
        return unfolded(replace(found.inflow, temperature=values), cut).temperature

    duty = with_image(found.duty)
    return replace(
        found, outlet_temperature=with_image(found.outlet_temperature), duty=duty * found.duty.size / duty.size
    )


def _is_implausible(inflow: Inflow, temperatures: Array) -> bool:
    """Tell whether the inflow's temperature lies far outside all `temperatures` of the air in and around the cores.

    Heat that diffuses across the zone's faces is attributed to the inflow. In almost still air that heat dominates.
    """
    forward = np.maximum(inflow.flows, 0)
    mean = np.sum(forward * inflow.temperature) / forward.sum()
    margin = np.ptp(temperatures) + IMPLAUSIBLE_MARGIN
    return not temperatures.min() - margin < mean < temperatures.max() + margin
