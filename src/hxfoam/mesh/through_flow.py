"""Which way the air passes through a cell zone: in a flow field, or between a mesh's inlet and outlet."""

import numpy as np
from scipy import sparse

from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import SubMesh
from hxfoam.physics.numerics import Array, Ints, floats


def mean_flow(cells: Cells, flux: Array) -> Array:
    """Return ∫U dV over the cells, from the `flux` on every face of their mesh, as Σ φ_f·(x_f − x_cell)."""
    return floats((cells.signs * flux[cells.faces]) @ (cells.face_centres - cells.centres[cells.members]))


def mean_flows(subdomains: Subdomains, submesh: SubMesh, field: str) -> dict[str, Array]:
    """Return a vector along the mean flow through each selection that has cells, from a flux or a velocity field."""
    selected = {name: submesh.mesh.cells(labels) for name, labels in submesh.selected.items() if len(labels)}
    if field.startswith("phi"):
        flux = submesh.flux(subdomains, field)[0]
        return {name: mean_flow(cells, flux) for name, cells in selected.items()}
    parts = ((rank, part) for rank, part in enumerate(submesh.addressing) if len(part.cells))
    fields = [part.topology.field(subdomains, rank, field).in_cells()[part.cells] for rank, part in parts]
    return {name: cells.volumes @ np.concatenate(fields)[cells.labels] for name, cells in selected.items()}


def towards_outlet(mesh: PolyMesh, cells: Cells, inlet: Ints, outlet: Ints) -> tuple[Array, bool]:
    """Return a vector through the zone from the faces `inlet` to the faces `outlet`, and whether air can go round it.

    Each cell beside the zone has the progress n_in / (n_in + n_out), where n counts the cells on the shortest way to
    an opening that avoids the zone. The vector is the gradient of that progress across the zone.
    """
    is_free = np.ones(mesh.cell_count, bool)
    is_free[cells.labels] = False
    owner = mesh.owner[: len(mesh.neighbour)]
    joined = is_free[owner] & is_free[mesh.neighbour]
    links = sparse.csr_matrix((np.ones(joined.sum()), (owner[joined], mesh.neighbour[joined])), (mesh.cell_count,) * 2)
    entries = np.flatnonzero((cells.others < 0) & (cells.faces < len(mesh.neighbour)))
    beside = mesh.across(cells.faces[entries], cells.signs[entries])
    from_inlet, from_outlet = (
        1 + sparse.csgraph.dijkstra(links, False, np.unique(mesh.owner[faces]), min_only=True)[beside]
        for faces in (inlet, outlet)
    )
    can_bypass = bool(np.any(np.isfinite(from_inlet) & np.isfinite(from_outlet)))
    from_inlet, from_outlet = np.minimum([from_inlet, from_outlet], 100.0 * mesh.cell_count)
    progress = from_inlet / (from_inlet + from_outlet)
    return floats((progress - progress.mean()) @ cells.face_areas[entries]) if len(entries) else np.zeros(3), can_bypass
