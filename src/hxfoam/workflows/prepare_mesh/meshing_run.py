"""Meshing the copy with its own script."""

import logging
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import fatal_error, run_script
from hxfoam.cfd.user_case.case_entries import ORIGINAL_FOLDERS
from hxfoam.cfd.user_meshing.zones import Zone
from hxfoam.errors import SolverError
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.subdomains import Subdomains, storage_forms, times_in
from hxfoam.warning import LabelledWarning

_LOG_TAIL = 20_000  # characters at the end of a log, in which an error is sought
_AT_CELL_LIMIT = re.compile(r"No cells marked for refinement since reached limit (\d+)")


def run_meshing(foam: Installation, copy: Path, script: str, zones: Sequence[Zone]) -> Iterator[str]:
    """Run the script, and yield warnings. Raise SolverError if it fails, or leaves a mesh without the zones.

    The logs are searched too, since a script that uses runApplication goes on after a command has failed.
    """
    logging.getLogger("hxfoam").warning("note: meshing with %s, which writes its logs beside it.", copy / script)
    status = run_script(foam, copy, script)
    logs = sorted((log for log in copy.glob("log*") if log.is_file()), key=lambda log: log.stat().st_mtime_ns)
    texts = {log: log.read_text(encoding="utf-8", errors="replace") for log in logs}
    failures = [f"{cause} Log: {log}" for log, text in texts.items() if (cause := fatal_error(text[-_LOG_TAIL:]))]
    own_log = copy / f"log.{script}"
    if status != 0:
        last_line = (texts.get(own_log, "").strip() or "nothing").splitlines()[-1].strip()[:200]
        ending = f"it ended with exit status {status}, and its last output was {last_line!r}. Log: {own_log}"
        raise SolverError(f"{script} failed: {failures[0] if failures else ending}")
    meshed = [roots for roots in storage_forms(copy) if _zones_in(roots) >= {zone.name for zone in zones}]
    if not meshed:
        found = set().union(*map(_zones_in, storage_forms(copy)))
        missing = ", ".join(zone.name for zone in zones if zone.name not in found)
        remedy = f"Check that it keeps the #include at the end of snappyHexMeshDict, and see the logs in {copy}."
        raise SolverError(f"{script} left no mesh with the cell zone {missing}. {failures[0] if failures else remedy}")
    for roots in meshed:
        _give_initial_fields(copy, roots)
    for failure in failures:
        yield LabelledWarning(f"A command of {script} failed: {failure}", "Check that the mesh is complete.")
    if reached := next(filter(None, map(_AT_CELL_LIMIT.search, texts.values())), None):
        finding = f"snappyHexMesh stopped refining at its limit of {reached[1]} cells."
        yield LabelledWarning(finding, "Raise maxGlobalCells in your case, and run `hxfoam mesh` again.")


def _zones_in(roots: tuple[Path, ...]) -> set[str]:
    """Return the cell zones of the latest mesh in one stored form of the case."""
    state = Subdomains(roots, "", (["constant", *times_in(roots[0])])[-1])
    return set(state.zone_names) if state.has_mesh else set()


def _give_initial_fields(copy: Path, roots: tuple[Path, ...]) -> None:
    """Copy 0.orig to 0 beside a mesh that has no fields, as the script that solves the case would."""
    originals = next((copy / name for name in ORIGINAL_FOLDERS if (copy / name).is_dir()), None)
    for root in roots:
        if originals and not any(exists(root / time / "U") for time in times_in(root)):
            shutil.copytree(originals, root / "0", dirs_exist_ok=True)
