"""What a CFD solution saves of its air, for `flow.results`."""

import hashlib
from dataclasses import replace

import numpy as np
from scipy import sparse

from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.saved_air import SavedFace, SavedPoint, SavedShape
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.saved_inflow import saved_face
from hxfoam.rating.saved_warnings import resistance_of
from hxfoam.results.case_results import CaseResults
from hxfoam.results.duct_responses import with_duct_responses
from hxfoam.results.flow import FlowResults
from hxfoam.results.free_point import free_flows_in_duct, free_flows_in_user_case
from hxfoam.results.target import document_as_solved
from hxfoam.solving.user_case.air_origins import faces_of


def saved_point(results: CaseResults) -> SavedPoint | None:
    """Return what is saved of a solution's air, or None if some core has no net flow of air forwards."""
    case = results.rating.case
    flow = results.flow
    names = tuple(core.name for core in case.cores)
    if not all(core.rated.elements.face.inflow.net_flow > 0 for core in results.cores):
        return None
    is_upstream = np.array([np.isin(names, results.upstream_of(core)) for core in results.cores])
    if flow:
        air_from = np.diag(flow.origins.recirculation) if flow.origins.air_from is None else flow.origins.air_from
        faces = list(flow.origins.faces or _with_uniform_responses(flow, air_from))
        recirculation = flow.origins.recirculation
        free_flows = free_flows_in_user_case(flow) if flow.origins.air_from is not None else {}
    else:
        returning = need(results.duct_solution).path.recirculation
        recirculation = np.full(len(names), float(returning.fraction) if returning else 0.0)
        faces = [saved_face(core.best.face.inflow, core.rated.elements) for core in results.cores]
        faces = with_duct_responses(case, faces, float(recirculation[0]))
        air_from = floats([face.mean_responses[: len(names)] for face in faces])
        free_flows = free_flows_in_duct(results.rating)
    return SavedPoint(
        name=case.name,
        document={key: value for key, value in document_as_solved(results.rating).items() if key != "types"}
        | {"cores": case.source.cores},
        checksums={name: hashlib.sha256(content).hexdigest() for name, content in case.source.files.items()},
        cores=names,
        shapes=tuple(SavedShape(core.box, core.outline, core.slabs) for core in case.cores),
        faces=tuple(faces),
        sources=flow.origins.sources if flow else (),
        ambient=float(case.air.temperature),
        pressure=float(case.air.pressure),
        density=float(case.air.fluid.density(case.air.temperature)),
        density_exponent=_density_exponent(case, flow),
        is_flow_given=not (flow or case.is_driven or case.is_open or case.is_obstructed),
        is_only_heat=flow.facts.is_only_heat if flow else True,
        is_traced=bool(flow and flow.origins.faces),
        resistances=floats([resistance_of(rated.exchanger) for rated in results.rating.cores]),
        free_flows=floats([free_flows.get(name, np.nan) for name in names]),
        recirculation=recirculation,
        air_from=air_from,
        is_upstream=is_upstream,
        faults=tuple(_faults(results)),
    )


def _with_uniform_responses(flow: FlowResults, air_from: Array) -> list[SavedFace]:
    """Return the faces of a folder that has only each core's mean fractions of air from the others."""
    rows = np.hstack([air_from, np.zeros(air_from.shape)])
    return [
        replace(face, responses=sparse.csr_array(np.tile(row, (face.mass_flux.size, 1))))
        for face, row in zip(faces_of(flow.solution.air), rows, strict=True)
    ]


def _density_exponent(case: Case, flow: FlowResults | None) -> float:
    """Return the power of the ambient density to which the mass flows are proportional.

    Fans and a vehicle's speed set velocities. A ram pressure sets ρ·v². The air of a closed case is not ambient air.
    """
    if flow:
        return 0.0 if flow.facts.in_solver and not flow.origins.has_fresh_air else 1.0
    if case.is_driven:
        return 1.0 if case.fan and not case.fan.is_stopped else 0.5
    return 0.0 if case.inlet.flow_key == "mass_flow" else 1.0


def _faults(results: CaseResults) -> list[str]:
    faults = [f"it had not converged: {failure}" for failure in need(results.solution).convergence_failures[:1]]
    left_out = results.flow.facts.left_out if results.flow else {}
    return [*faults, *(f"it left out the heat from {name}" for name in left_out)]
