"""The heat in a user's case apart from the cores: its own sources, those of `flow.heat`, and any that is left out."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from hxfoam.cfd.user_case.frozen_air import ThermalBoundaries
from hxfoam.cfd.user_case.user_models import HeatedCells, OtherHeatModel, UserModels
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.zone import heat_added
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import CellSelection, SubMesh, extract_submesh
from hxfoam.model.case import Case
from hxfoam.warning import LabelledWarning

SAME_POWER = 0.01  # a stated power within this fraction of the case's own is no cause for a warning
NOTABLE = 0.005  # the fraction of the largest duty from which heat counts as left out


@dataclass(frozen=True, eq=False)
class CaseHeat:
    """The sources of heat besides the cores. Powers are in W."""

    own: dict[HeatedCells, float]  # the case's constant sources
    stated: dict[str, float]  # `flow.heat` by zone; these replace the case's own
    others: tuple[OtherHeatModel, ...]  # the case's heat models that are not constant sources
    core_zones: frozenset[str]

    @classmethod
    def of(cls, case: Case, models: UserModels, subdomains: Subdomains) -> "CaseHeat":
        flow = need(case.flow)
        own: dict[HeatedCells, float] = {}
        for source in models.constant_heat:
            own[source.cells] = own.get(source.cells, 0.0) + source.power(subdomains, heat_capacity(case))
        zones = frozenset(selection.zone for selection in flow.selections.values() if selection.zone)
        return cls(own, flow.heat, models.other_heat, zones)

    @property
    def constant(self) -> dict[HeatedCells, float]:
        """Return all constant sources, with the stated ones in place of the case's own."""
        return self.own | {HeatedCells("cellZone", zone): power for zone, power in self.stated.items()}

    @property
    def modelled_zones(self) -> set[str]:
        """Return the zones, other than the cores', in which the case has a heat model that is not a constant source."""
        return {model.zone for model in self.others if model.zone} - self.core_zones

    def missing_in_solver(self) -> dict[str, float]:
        """Return the power by zone that must be added to the case's own sources to reach the stated power."""
        missing = {zone: power - self._own_in(zone) for zone, power in self.stated.items()}
        return {zone: power for zone, power in missing.items() if power and zone not in self.modelled_zones}

    def notes(self) -> Iterator[str]:
        for cells, power in self.own.items():
            if cells.name not in self.stated:
                yield f"The case's own source of {power:.4g} W in {cells.name} heats the air."

    def warnings(self, in_solver: bool) -> Iterator[str]:
        for zone, power in self.stated.items():
            own = self._own_in(zone)
            if in_solver and zone in self.modelled_zones:
                yield LabelledWarning(
                    f"The {power:g} W of flow.heat are not added to {zone}, which a model of the case heats already.",
                    "Remove one of the two.",
                )
            elif own and not math.isclose(own, power, rel_tol=SAME_POWER):
                yield LabelledWarning(
                    f"The case heats {zone} by {own:.4g} W, but the {power:g} W of flow.heat stand in for that.",
                    "To use the case's own power, remove that zone from flow.heat.",
                )
        heated = {cells.name for cells in self.constant} | {model.zone for model in self.others if in_solver}
        for zone in sorted(self.core_zones & heated):
            yield f"The zone {zone} has a source of heat besides its core, whose duty then includes it. Remove it."

    def in_solution(self, air: SolvedAir) -> dict[str, float]:
        """Return the power by zone that the sources gave in the solver's energy equation.

        Non-constant ones are measured.
        """
        return {cells.name: power for cells, power in self.constant.items()} | _gains(air, self.modelled_zones)

    def missing_models(self) -> list[OtherHeatModel]:
        """Return the models that a frozen flux lacks, since neither `flow.heat` nor a core stands in for them."""
        return [model for model in self.others if model.zone not in {*self.stated, *self.core_zones}]

    def left_out(
        self,
        user_solution: SolvedAir | None,
        cores: SubMesh,
        frozen_heat: Mapping[str, float],
        boundaries: ThermalBoundaries,
        duty: float,
    ) -> dict[str, float | None]:
        """Return the case's heat that a solution on its frozen flow lacks, by origin. An unknown amount is None.

        `user_solution` is the case's own, if it solved for energy. `frozen_heat` is the heat that leaves through
        each patch on the frozen flow, and `duty` the largest of any core.
        """
        models = self.missing_models()
        patches = {f"the patch {name}": group for name, group in boundaries.heat_flow_patches().items()}
        if user_solution is None:
            return dict.fromkeys([*(model.name for model in models), *patches])
        leaving = user_solution.boundary_heat()
        gains = _gains(user_solution, self.modelled_zones | set(self.stated))
        found = {model.name: gains[model.zone] - self._own_in(model.zone) for model in models if model.zone}
        for name, group in patches.items():
            found[name] = sum(frozen_heat.get(patch, 0.0) - leaving.get(patch, 0.0) for patch in group)

        fields = user_solution.fields(cores)
        in_cores = sum(heat_added(fields, cells) for cells in cores.selected.values())
        elsewhere = sum(power for cells, power in self.own.items() if cells.name not in {*gains, *self.core_zones})
        unplaced = ", ".join(model.name for model in models if not model.zone)
        unexplained = sum(leaving.values()) - in_cores - elsewhere - sum(gains.values())
        found[unplaced or "whatever keeps the case's own T out of balance"] = unexplained
        return {name: power for name, power in found.items() if abs(power) > NOTABLE * duty}

    def _own_in(self, zone: str) -> float:
        return self.own.get(HeatedCells("cellZone", zone), 0.0)


def heat_capacity(case: Case) -> float:
    """Return ρ·c_p of the ambient air, in J/(m³·K). An equation for T alone does not contain it."""
    air = case.air
    return float(air.fluid.density(air.temperature) * air.fluid.specific_heat(air.temperature))


def _gains(air: SolvedAir, zones: Iterable[str]) -> dict[str, float]:
    """Return the heat that the air takes up in each zone, in W."""
    selections = {zone: CellSelection(zone) for zone in sorted(zones)}
    if not selections:
        return {}
    submesh = extract_submesh(air.state, selections)
    fields = air.fields(submesh) if submesh.mesh.cell_count else None
    return {
        zone: heat_added(fields, cells) if fields and len(cells) else 0.0 for zone, cells in submesh.selected.items()
    }
