"""The checks and decisions about a run in a user's case that are made before anything is written."""

import contextlib
from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.running.installation import ReleaseName
from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.expansion import resolved_dictionaries
from hxfoam.cfd.user_case.parameters import CaseEdits, plan_edits
from hxfoam.cfd.user_case.user_models import UserModels, read_models
from hxfoam.cfd.user_case.user_setup import UserSolver, read_solver
from hxfoam.cfd.user_case.working_copy import state_to_copy
from hxfoam.errors import bad_input
from hxfoam.keys import need
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.frame import find_zone_boundary
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.case import Case
from hxfoam.model.user_flow import UserFlow
from hxfoam.warning import LabelledWarning

# A zone counts as one layer deep if single cells reach from its inlet to its outlet over more than this fraction of its
# face.
ONE_LAYER_FRACTION = 0.5


@dataclass(frozen=True, eq=False)
class UserCasePlan:
    """What has been read from the user's case, and how it is to be run."""

    case: Case
    flow: UserFlow
    state: Subdomains  # the time and decomposition of the user's case to start from
    ranks: int
    solver: UserSolver | None  # None if the flow is already solved and is used as it is
    models: UserModels
    dictionaries: Dictionaries
    edits: CaseEdits  # for flow.parameters

    def own_resistances(self) -> dict[str, str]:
        """Return the cores that the user's case already gives a porous resistance, each with the zone that has it.

        That is the core's own zone, or one that overlaps it.
        """
        submesh = self.flow.submesh
        return {
            name: zone
            for zone, cells in submesh.mesh.zones.items()
            if any(porosity.acts_on(zone) for porosity in self.models.porosities)
            for name, core_cells in submesh.selected.items()
            if np.isin(core_cells, cells).any()
        }


def plan_run(case: Case, ranks: int, release: ReleaseName | None = None) -> UserCasePlan:
    """Read and check the user's case. Raise InputError or FoamFileError if it cannot be run."""
    flow = need(case.flow)
    state = state_to_copy(flow.folder, flow.states, ranks)
    edits = plan_edits(flow.folder, state, flow.parameters, case.source.file)
    dictionaries = resolved_dictionaries(flow.folder, release, edits)
    solver = read_solver(dictionaries) if flow.solve else None
    has_flux = any(map(state.has, ("phi", "phiMean", "UMean"))) and any(map(state.has, ("p", "p_rgh", "pMean")))
    if solver is None and not (has_flux and float(state.time) > 0):
        cause = f"its latest time, {state.time}, is no finished flow with `phi` and `p`"
        raise bad_input(case.source.file, "flow.solve", cause, "Solve it first, or set flow.solve = true")
    for name in flow.selections if solver else ():
        if is_one_layer(flow, name):
            cause = "its zone is one cell deep, and would let far too much air through whatever its resistance"
            remedy = "Mesh it with at least two layers of cells, or make the zone deeper and state the core's `depth`"
            raise bad_input(case.source.file, f"cores.{name}", cause, remedy)
    models = read_models(dictionaries)
    if solver:
        models.require_porosities_in(flow.submesh.mesh.zones)
    sets_pressure = solver and solver.is_compressible and edits.initial_values & {"p", "p_rgh"}
    if sets_pressure and "pressure" not in case.source.document["air"]:
        rated_in = f"{case.air.pressure / 1e3:.1f} kPa"
        finding = f"flow.parameters change the case's pressure, but the cores are rated in air of {rated_in}."
        edits.warnings.append(LabelledWarning(finding, "State air.pressure with them."))
    return UserCasePlan(case, flow, state, max(ranks, state.count), solver, models, dictionaries, edits)


def check_parameters(case: Case) -> None:
    """Raise InputError unless each of flow.parameters can be set in the user's case."""
    flow = need(case.flow)
    with contextlib.suppress(FoamFileError):  # the run itself reports a damaged file
        plan_edits(flow.folder, flow.states[0], flow.parameters, case.source.file)


def is_one_layer(flow: UserFlow, core: str) -> bool:
    """Return whether a core's zone is only one cell deep.

    On OpenFOAM's collocated grid, the face fluxes then hardly feel its resistance.
    """
    mesh = flow.submesh.mesh
    frame = flow.placements[core].frame
    cells = mesh.cells(flow.submesh.selected[core])
    rim = find_zone_boundary(mesh, cells, np.ones(len(mesh.owner) - len(mesh.neighbour), bool))
    inlet, outlet, _ = rim.sides(frame)
    projected_areas = np.abs(cells.face_areas[rim.entries] @ frame.axes[0])
    members = cells.members[rim.entries]
    inlet_areas, outlet_areas = (
        np.bincount(members[side], projected_areas[side], len(cells.labels)) for side in (inlet, outlet)
    )
    return bool(np.minimum(inlet_areas, outlet_areas).sum() > ONE_LAYER_FRACTION * inlet_areas.sum())
