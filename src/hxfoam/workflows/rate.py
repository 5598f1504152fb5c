"""The `rate` command, which rates a case without CFD."""

from dataclasses import replace
from pathlib import Path

from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.model.case import Case
from hxfoam.rating.system import rate_case
from hxfoam.results.case_results import CaseResults
from hxfoam.results.fans import unrated_fan_warnings
from hxfoam.results.keys.case import Result
from hxfoam.results.record import result_record
from hxfoam.workflows.arguments import PathLike
from hxfoam.workflows.output.folder import CASE_FOLDER, stage_for
from hxfoam.workflows.output.locking import claim
from hxfoam.workflows.result_files import write_results


def rate(case: Case | CaseSource, out: PathLike | None = None) -> Result:
    """Rate a case with the analytic and elements models. This needs no OpenFOAM.

    Args:
        case: what `load` returned, or what it takes.
        out: a folder for result.json, the report and the maps: new, empty, or written by hxfoam.

    Raises:
        InputError: if the case cannot be used, or its operating point is impossible.
    """
    case = as_case(case)
    results = CaseResults(rate_case(replace(case, warnings=(*case.warnings, *unrated_fan_warnings(case)))))
    if out is None:
        return result_record(results)
    with claim(Path(out), CASE_FOLDER) as folder:
        stage = stage_for(folder, case.source)
        stage.start(case.source)
        result = write_results(results, stage.path)
        stage.publish()
    return result
