"""The output folder of `check`: its result, its report and its file for ParaView."""

import json
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from hxfoam._files import read_json, remove, write_atomically
from hxfoam.keys import need
from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.measure.inspection.mesh_views import MeshViews, mesh_views
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.case import Case
from hxfoam.report import check_tables
from hxfoam.report.check_figures import faces_figure, marked_scene_figure, mesh_section_figure
from hxfoam.report.check_surface import write_check_surface
from hxfoam.report.drawing import png
from hxfoam.report.page import templates
from hxfoam.results.keys.check import CheckResult
from hxfoam.results.record import as_json
from hxfoam.workflows.duct_views import duct_layout
from hxfoam.workflows.output.folder import REPORT
from hxfoam.workflows.output.locking import FolderKind, claim
from hxfoam.workflows.output.manifest import RESULT
from hxfoam.workflows.user_case.views import user_case_layout

MARKER_FILE = "hxfoam-check.json"
MARKER_CONTENTS = {"written_by": "hxfoam check", "format": 1}
SURFACE = "check.vtp"
CHECK_FOLDER = FolderKind(
    "`hxfoam check`", MARKER_FILE, lambda folder: read_json(folder / MARKER_FILE) == MARKER_CONTENTS, (SURFACE,)
)
DRAWN_FACES = 8  # of more cores, those with the most open sides and the largest leaks


def write_check(
    out: Path,
    result: CheckResult,
    warnings: list[str],
    case: Case,
    cores: Mapping[str, CoreInspection],
    mesh: PolyMesh | None,
) -> None:
    """Write the output folder. `warnings` are the result's with their labels, and `mesh` is that of a duct."""
    with claim(out, CHECK_FOLDER) as folder:
        write_atomically(folder / MARKER_FILE, json.dumps(MARKER_CONTENTS) + "\n")
        views = _views(case, cores, mesh) if cores else None
        pictures = _pictures(case, views) if views else {}
        page = templates().get_template("check.html")
        for name in (RESULT, SURFACE):
            remove(folder / name)
        if views:
            write_check_surface(folder / SURFACE, views.markings)
        write_atomically(folder / REPORT, page.render(result=result, warnings=warnings, text=check_tables, **pictures))
        write_atomically(folder / RESULT, as_json(result))


def _views(case: Case, cores: Mapping[str, CoreInspection], mesh: PolyMesh | None) -> MeshViews:
    if mesh:
        return mesh_views([mesh], *duct_layout(case, mesh), cores, case.cores)
    state = need(case.flow).states[0]
    read_mesh = lru_cache(maxsize=1)(state.mesh)  # so that an undecomposed mesh is read once
    layout, fan_patches = user_case_layout(case, state, read_mesh)
    return mesh_views(map(read_mesh, range(state.count)), layout, fan_patches, cores, case.cores)


def _pictures(case: Case, views: MeshViews) -> dict[str, Any]:
    markings = views.markings
    worst = sorted(markings, key=lambda one: (-one.found.exposed_side_fraction, -len(one.gaps)))[:DRAWN_FACES]
    return {
        "scene": png(marked_scene_figure, views.scene, [core.group or core.name for core in case.cores], markings),
        "sections": [(cut.section.place, png(mesh_section_figure, cut, markings)) for cut in views.sections],
        "faces": png(faces_figure, [one for one in markings if one in worst]),
        "drawn_faces": len(worst),
    }
