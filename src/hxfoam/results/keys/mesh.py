"""The keys of `mesh`."""

from typing import Annotated, TypedDict

from hxfoam.results.keys import shared


class MeshedZone(TypedDict):
    """The cell zone of a core or a fan, as it is planned."""

    zone: Annotated[str, "the name of the cell zone"]
    patch: Annotated[str | None, "the patch on a core's sides, or the upstream side of a fan's baffle"]
    level: Annotated[int, "its level of refinement"]
    cell_size_m: Annotated[float, "m", "the size of a cell of that level, along the air's direction"]
    estimated_cells: Annotated[int, "about how many cells of that level it takes"]


class MeshedCore(MeshedZone):
    """A core's cell zone, and what the mesh made of it."""

    layers: Annotated[float | None, "as `check` measures them; null without `run`"]
    open_side_fraction: Annotated[float | None, "as `check` measures it; null without `run`"]


class MeshResult(TypedDict):
    """What `prepare_mesh` returns."""

    format: shared.Format
    version: shared.Version
    out: Annotated[str, "the copy of the case, to name as `flow.case`"]
    script: Annotated[str, "the script in the copy that meshes it"]
    meshed: Annotated[bool, "whether that script was run"]
    files: Annotated[list[str], "the files that hxfoam added to the copy"]
    cores: Annotated[dict[str, MeshedCore], "each core with `corners` or `stl`, by name"]
    fans: Annotated[dict[str, MeshedZone], "each fan with a `centre`, by name"]
    notes: Annotated[list[str], "what else was added to the copy, or left out of it"]
    warnings: shared.Warnings
