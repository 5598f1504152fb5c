"""The `validate` command: run the chosen groups of comparisons, and write their results."""

import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import cast

from hxfoam._files import write_atomically
from hxfoam._version import __version__
from hxfoam.cfd.running.installation import find_openfoam
from hxfoam.errors import HxfoamError, SolverError, bad_input, quoted, suggestion
from hxfoam.model.case import CaseInputs
from hxfoam.results.keys.validation import ValidateResult
from hxfoam.results.record import FORMAT, as_json, plain
from hxfoam.workflows.output.folder import CASE_FOLDER, stage_for
from hxfoam.workflows.output.locking import claim
from hxfoam.workflows.output.manifest import RESULT
from hxfoam.workflows.validate.findings import Finding, OutletMaps
from hxfoam.workflows.validate.groups import GROUPS, KINDS, ComparisonGroup
from hxfoam.workflows.validate.page import render
from hxfoam.workflows.validate.runner import GroupRunner, Record


def validate(
    out: str | os.PathLike[str],
    only: str | Iterable[str] = (),
    progress: Callable[[str], None] | None = None,
    *,
    openfoam: str | int | None = None,
) -> ValidateResult:
    """Rerun the verification and validation cases, and write report.html and result.json.

    A group that fails or cannot finish raises nothing: the others still run, and the result's `status` is "failed".

    Args:
        out: the output folder: new, empty, or written by hxfoam.
        only: names of groups, or of kinds of them. By default all.
        progress: called with a line of text as each group starts.
        openfoam: the installed release to use, as for `run`.

    Raises:
        InputError: if `only` names no group, or `out` cannot be used.
        SolverError: if the stated release is not installed.
    """
    start = time.monotonic()
    groups = _chosen_groups([only] if isinstance(only, str) else list(only))
    release = _release(openfoam)
    with claim(Path(out), CASE_FOLDER) as folder:
        stage = stage_for(folder, source := CaseInputs("", {}, {}, None))
        stage.start(source)
        records = []
        rows: list[OutletMaps] = []
        with stage.solving():
            for number, group in enumerate(groups, 1):
                if progress:
                    progress(f"[{number}/{len(groups)}] {group.name}: {group.title}")
                findings, error_message = _run_group(group, GroupRunner(stage.foam / group.name, release), rows)
                records.append(
                    _record(group, findings, error_message and error_message.replace(str(stage.path), str(folder)))
                )
        result = _result(records, release, time.monotonic() - start)
        write_atomically(stage.path / "report.html", render(result, rows))
        write_atomically(stage.path / RESULT, as_json(result))
        stage.publish()
    return cast(ValidateResult, result)


def _chosen_groups(names: list[str]) -> list[ComparisonGroup]:
    """Return the groups that these names or kinds select; all groups if there are no names."""
    known = [*KINDS, *(group.name for group in GROUPS)]
    for name in names:
        if name not in known:
            raise bad_input("--only", "", f"there is no group {quoted(name)}", suggestion(name, known))
    return [group for group in GROUPS if not names or group.name in names or group.kind in names]


def _run_group(group: ComparisonGroup, runner: GroupRunner, rows: list[OutletMaps]) -> tuple[list[Finding], str | None]:
    """Run a group, and return its findings and the error that stopped it, if any. Its maps are added to `rows`."""
    findings: list[Finding] = []
    try:
        for item in group.compare(runner):
            if isinstance(item, OutletMaps):
                rows.append(item)
            else:
                _ = item.error  # raises here if a value is missing, so that only this group fails
                findings.append(item)
    except HxfoamError as error:
        return findings, str(error)
    except Exception as error:
        return findings, f"{type(error).__name__}: {error}"
    return findings, None


def _record(group: ComparisonGroup, findings: list[Finding], error_message: str | None) -> Record:
    outcomes = {finding.passed for finding in findings}
    if error_message is not None or False in outcomes:
        status = "failed"
    else:
        status = "passed" if True in outcomes else "information"
    return {
        "name": group.name,
        "kind": group.kind,
        "inputs": group.inputs,
        "title": group.title,
        "note": group.note,
        "status": status,
        "fault": error_message,
        "findings": [vars(finding) | {"error": finding.error, "passed": finding.passed} for finding in findings],
    }


def _release(stated: str | int | None) -> str | None:
    """Return the OpenFOAM release that will solve, or None. Without one, the groups that need no CFD can still run."""
    if stated is not None:
        return find_openfoam(release=stated).version
    try:
        return find_openfoam().version
    except SolverError:
        return None


def _counts(records: list[Record]) -> dict[str, int]:
    """Count the findings by outcome.

    Reproduced input data is counted apart from the passes, but can fail like any other.
    """
    outcomes = [(finding["passed"], record["inputs"]) for record in records for finding in record["findings"]]
    return {
        "passed": outcomes.count((True, False)),
        "failed": sum(passed is False for passed, _ in outcomes),
        "information": sum(passed is None for passed, _ in outcomes),
        "inputs_returned": outcomes.count((True, True)),
    }


def _result(records: list[Record], release: str | None, seconds: float) -> Record:
    statuses = {record["status"] for record in records}
    return plain(
        {
            "format": FORMAT,
            "version": __version__,
            "openfoam": release,
            "status": next(status for status in ("failed", "passed", "information") if status in statuses),
            "counts": _counts(records),
            "not_run": [group.name for group in GROUPS if all(group.name != record["name"] for record in records)],
            "seconds": round(seconds, 1),
            "groups": records,
        }
    )
