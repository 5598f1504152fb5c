"""The function `face_maps`, which returns local values over each core's face as arrays."""

import os
from pathlib import Path

from hxfoam._files import read_json
from hxfoam.errors import bad_input
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.inputs.names import safe_names
from hxfoam.model.case import Case
from hxfoam.rating.system import rate_case
from hxfoam.report.maps import map_names, read_map
from hxfoam.results.case_results import CaseResults
from hxfoam.results.maps import FaceMap, placed_map
from hxfoam.workflows.output.manifest import RESULT
from hxfoam.workflows.output.safety import refuse_links_out


def face_maps(source: Case | CaseSource) -> dict[str, FaceMap]:
    """Return the maps of each core's face, for plots and pipelines of your own.

    Args:
        source: the output folder of `run`, `rate` or `post`, whose maps are read; or a case, which is rated with the
            elements model.

    Returns:
        Each core's map, by the core's name.

    Raises:
        InputError: if the case cannot be used, or the folder holds no maps that can be read.
    """
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):  # noqa: PTH112 - never raises
        return _read_face_maps(Path(source))
    results = CaseResults(rate_case(as_case(source)))
    return {core.name: placed_map(results.face_map(core), core.rated.core.box.low) for core in results.cores}


def _read_face_maps(folder: Path) -> dict[str, FaceMap]:
    refuse_links_out(folder, [RESULT, "maps"])
    result = read_json(folder / RESULT)
    cores = result.get("cores")
    if not isinstance(cores, dict):
        raise bad_input(folder, "", f"this folder has no {RESULT} with cores", "Give the --out of a run, rate or post")
    words = dict.fromkeys(cores, "zone") if result.get("status") == "measured" else safe_names(list(cores))
    files = map_names(words)
    return {name: read_map(folder / "maps", files[name]) for name in cores}
