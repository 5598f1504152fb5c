"""The `post` command, which measures hxfoam's own solution again, or a cell zone of any OpenFOAM case."""

from pathlib import Path
from typing import cast, overload

import numpy as np

from hxfoam._files import write_atomically
from hxfoam.cfd.setup import CaseSetup
from hxfoam.errors import bad_input
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.user_mesh.zone_case import ZoneCase
from hxfoam.model.case import Case, CaseInputs
from hxfoam.rating.system import rate_case
from hxfoam.report.maps import map_names, write_maps, write_maps_in_place
from hxfoam.results.case_results import CaseResults
from hxfoam.results.keys.case import MeshStudyRecord, Result
from hxfoam.results.keys.zone import ZoneResult
from hxfoam.results.placed_maps import zone_map_in_place
from hxfoam.results.record import as_json
from hxfoam.results.zone_results import ZoneResults, zone_record
from hxfoam.solving.generated_case.evaluation import evaluate_solution
from hxfoam.solving.generated_case.mesh_study import stored_mesh_study
from hxfoam.workflows.arguments import PathLike
from hxfoam.workflows.output.folder import CASE_FOLDER, stage_for
from hxfoam.workflows.output.locking import claim
from hxfoam.workflows.output.manifest import MANIFEST, RESULT, solved_case, stored_case, stored_layout
from hxfoam.workflows.output.safety import refuse_links_out
from hxfoam.workflows.result_files import write_results
from hxfoam.workflows.solved_case import require_converged, solved_results
from hxfoam.workflows.user_case.commands import post_user_case
from hxfoam.workflows.zone_survey import ZoneRequest, survey


@overload
def post(folder: PathLike, *, zone: None = None) -> Result: ...


@overload
def post(
    folder: PathLike,
    *,
    zone: str,
    region: str | None = None,
    time: str | None = None,
    density: float | str | None = None,
    specific_heat: float | str | None = None,
    case: Case | CaseSource | None = None,
    out: PathLike | None = None,
) -> ZoneResult: ...


@overload
def post(
    folder: PathLike,
    *,
    zone: str | None,
    region: str | None = None,
    time: str | None = None,
    density: float | str | None = None,
    specific_heat: float | str | None = None,
    case: Case | CaseSource | None = None,
    out: PathLike | None = None,
) -> Result | ZoneResult: ...


def post(
    folder: PathLike,
    *,
    zone: str | None = None,
    region: str | None = None,
    time: str | None = None,
    density: float | str | None = None,
    specific_heat: float | str | None = None,
    case: Case | CaseSource | None = None,
    out: PathLike | None = None,
) -> Result | ZoneResult:
    """Measure the solution in an output folder again, and rewrite its results and report.

    With `zone`, measure that part of any finished OpenFOAM case instead, which is left unchanged. The arguments
    after `zone` are only for that.

    Args:
        folder: the `out` of a run; with `zone`, any OpenFOAM case.
        zone: a cell zone; or a region, which stands for the cells within its bounding box.
        region: the air's region. By default the only one, or `air`.
        time: the time to measure. By default the latest.
        density: the air's density, which is needed where pressure is kinematic.
        specific_heat: the air's c_p. By default that of the case's thermophysical properties, or else of real air.
        case: a case with this core, to rate it on the flow that is measured over its face.
        out: a folder for result.json, the report and the maps.

    Raises:
        InputError: if the folder holds no solution that can be read.
        NotConvergedError: after writing the results of a run that did not converge.
    """
    if zone is not None:
        request = ZoneRequest(zone, region, time, density, specific_heat, None if case is None else ZoneCase.open(case))
        return _post_zone(Path(folder), request, out)
    if any(option is not None for option in (region, time, density, specific_heat, case, out)):
        raise bad_input("post", "", "these options are for measuring a zone", "Add --zone NAME, or leave them out")
    return _post_run(Path(folder))


def _post_run(folder: Path) -> Result:
    """Measure the solution of an earlier run again, and rewrite its results."""
    case = stored_case(folder)
    if case.saved_air:
        with claim(folder, CASE_FOLDER) as locked_folder:
            return write_results(CaseResults(rate_case(case)), locked_folder)
    if case.flow:
        with claim(folder, CASE_FOLDER) as locked_folder:
            result = post_user_case(case, locked_folder)
        require_converged(result, locked_folder)
        return result
    rating = rate_case(case, solved=True)
    layout = stored_layout(folder)
    setup = CaseSetup(rating, ranks=1, release=layout.release)
    with claim(folder, CASE_FOLDER) as locked_folder:
        solution = evaluate_solution(setup.rating, locked_folder / "foam", layout)
        study = cast(MeshStudyRecord | None, stored_mesh_study(locked_folder / RESULT, solution))
        result = write_results(solved_results(setup, solution, locked_folder / "foam", study), locked_folder)
    require_converged(result, locked_folder)
    return result


def _post_zone(case: Path, request: ZoneRequest, out: PathLike | None) -> ZoneResult:
    """Measure one zone of an OpenFOAM case, or of the case in an output folder."""
    solved = case
    if (case / MANIFEST).is_file():
        refuse_links_out(case, [MANIFEST])
        refuse_links_out(case, [solved_case(case)])
        solved = case / solved_case(case)
    results = survey(solved, request)
    result = zone_record(results)
    if out is not None:
        if case.resolve().is_relative_to(Path(out).resolve()):
            raise bad_input(out, "", "the case itself lies in this folder", "Choose another --out")
        _write_zone(results, result, Path(out))
    return result


def _write_zone(results: ZoneResults, result: ZoneResult, out: Path) -> None:
    from hxfoam.report.zone_report import render_zone_report

    with claim(out, CASE_FOLDER) as folder:
        no_case = CaseInputs("", {}, {}, None)
        stage = stage_for(folder, no_case)
        stage.start(no_case)
        file = map_names({results.zone_name: "zone"})[results.zone_name]
        write_maps(stage.path / "maps", file, np.zeros(3), results.face)
        write_maps_in_place(stage.path / "maps", [zone_map_in_place(results)])
        write_atomically(stage.path / "report.html", render_zone_report(results, result))
        write_atomically(stage.path / RESULT, as_json(result))
        stage.publish()
