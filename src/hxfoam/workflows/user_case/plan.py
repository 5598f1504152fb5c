"""The checks and decisions about a run in a user's case that are made before anything is written.

`run`, `sweep` and `check` all make them here. Each check that can be made is made, whatever the others have found.
"""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import ReleaseName, find_openfoam
from hxfoam.cfd.user_case.baffles import baffles_of
from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.expansion import resolved_dictionaries
from hxfoam.cfd.user_case.parameters import CaseEdits, plan_edits
from hxfoam.cfd.user_case.user_models import UserModels, read_models
from hxfoam.cfd.user_case.user_setup import UserSolver, read_solver
from hxfoam.cfd.user_case.working_copy import state_to_copy
from hxfoam.errors import SolverError
from hxfoam.inputs.user_mesh.parameters import NOT_USED
from hxfoam.keys import need
from hxfoam.measure.inspection.warnings import leak_path_warnings, open_side_warnings
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.case import Case
from hxfoam.model.user_flow import UserFlow
from hxfoam.results.flow import UNUSED_AIR_FLOW
from hxfoam.solving.user_case.case_fans import CaseFans, fans_to_place
from hxfoam.solving.user_case.case_heat import CaseHeat
from hxfoam.solving.user_case.fan_positions import FanPositions
from hxfoam.solving.user_case.installed_cores import InstalledCores
from hxfoam.warning import LabelledWarning
from hxfoam.workflows.findings import Findings
from hxfoam.workflows.user_case.heat_checks import heat_left_out, refuse_lone_core
from hxfoam.workflows.user_case.zone_checks import inspect_zones, refuse_one_layer, refuse_reversed_flow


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
    heat: CaseHeat
    fans: CaseFans  # in the user's case, before it is copied
    findings: Findings

    @property
    def is_heat_in_solver(self) -> bool:
        """Whether the cores' heat goes into the energy equation of the user's solver."""
        return bool(self.solver and self.solver.energy)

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


@dataclass(frozen=True, eq=False)
class SetUp:
    """What the dictionaries of the user's case say. A part is None if it was refused."""

    dictionaries: Dictionaries
    solver: UserSolver | None  # also None if it is not to be run
    models: UserModels | None


def plan_run(case: Case, ranks: int, release: ReleaseName | None = None) -> UserCasePlan:
    """Read and check the user's case. Raise InputError with all the reasons why it cannot be run."""
    findings = Findings(case.source.file)
    plan = check_user_case(findings, case, ranks, release)
    findings.require_no_refusals()
    return need(plan)


def check_user_case(findings: Findings, case: Case, ranks: int, release: ReleaseName | None) -> UserCasePlan | None:
    """Make all checks, and add to `findings`. Return the plan, unless a part of the case that it needs was refused."""
    flow = need(case.flow)
    case = using_parameters(case)
    findings.of_case_file += [*case.warnings, *([UNUSED_AIR_FLOW] if flow.states_air_flow else [])]
    findings.cores = findings.attempt(inspect_zones, flow) or {}
    for name, core in findings.cores.items():
        findings.forecasts += open_side_warnings(name, core)
        findings.warnings += leak_path_warnings(name, core)
    findings.attempt(lambda: InstalledCores.of(case, flow.submesh).first_guess)

    state, edits, set_up, positions = check_flow(findings, flow, ranks, release)
    if set_up.models is None or (flow.solve and set_up.solver is None):
        return None
    heat = findings.attempt(CaseHeat.of, case, set_up.models, state)
    fans = findings.attempt(CaseFans.placed, case, set_up.models, set_up.solver, state, positions)
    if heat is None or fans is None:
        return None
    ranks = max(ranks, state.count)
    plan = UserCasePlan(
        case, flow, state, ranks, set_up.solver, set_up.models, set_up.dictionaries, edits, heat, fans, findings
    )
    findings.attempt(_check_heat_and_resistance, plan)
    return plan


def using_parameters(case: Case) -> Case:
    """Return the case without its warning that flow.parameters are not used."""
    return replace(case, warnings=tuple(warning for warning in case.warnings if warning != NOT_USED))


def check_flow(
    findings: Findings, flow: UserFlow, ranks: int, release: ReleaseName | None
) -> tuple[Subdomains, CaseEdits, SetUp, FanPositions | None]:
    """Make the checks that need the cores' zones, but none of their data. Return what they have read."""
    state = findings.attempt(state_to_copy, flow.folder, flow.states, ranks) or flow.states[0]
    edits = findings.attempt(plan_edits, flow.folder, state, flow.parameters, findings.file) or CaseEdits()
    findings.warnings += edits.warnings
    set_up = check_set_up(findings, flow.folder, flow.solve, release, edits)
    if flow.solve:
        refuse_one_layer(findings, flow)
        if set_up.models:
            findings.attempt(set_up.models.require_porosities_in, flow.submesh.mesh.zones)
    elif _is_finished(state):
        findings.attempt(refuse_reversed_flow, findings, flow)
    else:
        cause = f"its latest time, {state.time}, is no finished flow with `phi` and `p`"
        findings.refuse("flow.solve", cause, "Solve it first, or set flow.solve = true")
    positions = None
    if fans := fans_to_place(flow):
        models = set_up.models or UserModels((), (), ())
        positions = findings.attempt(lambda: FanPositions.find(findings.file, fans, state, baffles_of(state), models))
    return state, edits, set_up, positions


def check_set_up(
    findings: Findings, folder: Path, solve: bool, release: ReleaseName | None, edits: CaseEdits | None = None
) -> SetUp:
    """Make the checks that need no mesh: those of the case's solver and models."""
    dictionaries = findings.attempt(resolved_dictionaries, folder, release, edits) or Dictionaries(folder, {})
    solver = findings.attempt(read_solver, dictionaries) if solve else None
    if solver:
        _refuse_other_distribution(findings, solver, release)
    return SetUp(dictionaries, solver, findings.attempt(read_models, dictionaries))


def _is_finished(state: Subdomains) -> bool:
    has_flux = any(map(state.has, ("phi", "phiMean", "UMean")))
    return has_flux and any(map(state.has, ("p", "p_rgh", "pMean"))) and float(state.time) > 0


def _refuse_other_distribution(findings: Findings, solver: UserSolver, release: ReleaseName | None) -> None:
    with contextlib.suppress(SolverError):  # a missing OpenFOAM is no fault of the case
        dialect = find_openfoam(release=release).dialect
        if solver.distribution != dialect.distribution:
            cause = f"the case is set up for openfoam.{solver.distribution}, but OpenFOAM {dialect.release} was found"
            findings.refuse("flow.case", cause, "Source its own OpenFOAM, or choose it with --openfoam")


def _check_heat_and_resistance(plan: UserCasePlan) -> None:
    """Add the findings about the case's own air, heat, fans and porosities."""
    case, findings = plan.case, plan.findings
    sets_pressure = plan.solver and plan.solver.is_compressible and plan.edits.initial_values & {"p", "p_rgh"}
    if sets_pressure and "pressure" not in case.source.document["air"]:
        rated_in = f"{case.air.pressure / 1e3:.1f} kPa"
        finding = f"flow.parameters change the case's pressure, but the cores are rated in air of {rated_in}."
        findings.warnings.append(LabelledWarning(finding, "State air.pressure with them."))
    findings.warnings += [*plan.heat.warnings(plan.is_heat_in_solver), *plan.fans.set_up_warnings(plan.state)]
    findings.warnings += [
        f"{name}: the case gives the zone {zone} a resistance of its own, so none was added. "
        "Remove it there to have the core's."
        for name, zone in (plan.own_resistances() if plan.solver else {}).items()
    ]
    if not plan.is_heat_in_solver:
        refuse_lone_core(plan.flow, plan.heat, plan.state, findings.file)
        findings.forecasts += [
            LabelledWarning(
                f"The heat from {origin} will be left out, since heat is solved on a frozen flux.",
                "Let a solver with an energy equation solve the case, or give that heat as flow.heat or "
                "flow.temperatures.",
            )
            for origin in heat_left_out(plan.flow, plan.heat, plan.state)
        ]
