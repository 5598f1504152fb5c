"""Writing a case's results: result.json, the report and the face maps."""

from pathlib import Path

from hxfoam._files import write_atomically
from hxfoam.report.maps import map_names, write_maps, write_maps_in_place
from hxfoam.results.case_results import CaseResults
from hxfoam.results.keys.case import Result
from hxfoam.results.placed_maps import maps_in_place
from hxfoam.results.record import as_json, result_record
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
    write_atomically(folder / "report.html", page)
    write_atomically(folder / RESULT, as_json(result))
    return result
