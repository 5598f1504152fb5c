"""Writing a case's results: result.json, the report, the face maps and a CFD solution's air."""

from pathlib import Path

from hxfoam._files import write_atomically
from hxfoam.inputs.saved_air.file import AIR_FILE, as_bytes
from hxfoam.report.maps import map_names, write_maps, write_maps_in_place
from hxfoam.results.case_results import CaseResults
from hxfoam.results.keys.case import Result
from hxfoam.results.placed_maps import maps_in_place
from hxfoam.results.record import as_json, result_record
from hxfoam.results.saved_point import saved_point
from hxfoam.workflows.output.manifest import RESULT


def write_results(results: CaseResults, folder: Path) -> Result:
    """Write the maps, the report and, last of all, result.json, whose contents are returned."""
    from hxfoam.report.page import render_report

    result = result_record(results)
    page = render_report(results, result)
    files = map_names({core.name: core.word for core in results.rating.case.cores})
    for core in results.cores:
        write_maps(folder / "maps", files[core.name], core.rated.core.box.low, results.face_map(core))
    write_maps_in_place(folder / "maps", maps_in_place(results))
    _save_air(results, folder / AIR_FILE)
    write_atomically(folder / "report.html", page)
    write_atomically(folder / RESULT, as_json(result))
    return result


def _save_air(results: CaseResults, path: Path) -> None:
    """Write a solution's air. That of a run in a user's case is kept, since measuring it again has no tracers."""
    if results.solution is None or (results.flow and results.flow.origins.faces is None and path.is_file()):
        return
    if point := saved_point(results):
        write_atomically(path, as_bytes([point]))
    else:
        path.unlink(missing_ok=True)
