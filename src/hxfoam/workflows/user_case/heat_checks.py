"""What can be told about the heat of a user's case before it is solved on a frozen flux."""

from hxfoam.cfd.user_case.frozen_air import sets_heat_flow
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import EXPOSED_PATCH
from hxfoam.model.user_flow import UserFlow
from hxfoam.solving.user_case.case_heat import CaseHeat
from hxfoam.solving.user_case.frozen_heat import lone_core_error
from hxfoam.workflows.user_case.zone_checks import opening_patches, patch_conditions


def heat_left_out(flow: UserFlow, heat: CaseHeat, state: Subdomains) -> list[str]:
    """Return the origins of the case's heat that a solution on its frozen flux lacks: models, walls and racks."""
    patches = [patch for patch in flow.submesh.mesh.patches if patch.name not in flow.temperatures]
    conditions = patch_conditions(state, "T", patches) if state.has("T") else {}
    origins = [model.name for model in heat.missing_models()]
    for patch in patches:
        kind = conditions.get(patch.name)
        if kind and (kind.startswith("outletMapped") or (patch.kind.lower().endswith("wall") and sets_heat_flow(kind))):
            origins.append(f"the patch {patch.name}")
    return origins


def refuse_lone_core(flow: UserFlow, heat: CaseHeat, state: Subdomains, file: str) -> None:
    """Raise InputError for a single core in a closed case that has no other heat and no temperatures."""
    if len(flow.placements) > 1 or heat.constant or flow.temperatures or state.has("T"):
        return
    if opening_patches(state, flow.submesh.mesh.patches) <= {EXPOSED_PATCH}:
        raise lone_core_error(file)
