"""The function `check`."""

import tempfile
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from hxfoam._version import __version__
from hxfoam.cfd.meshing.quality import check_mesh, mesh_findings
from hxfoam.cfd.running.installation import Installation, ReleaseName, find_openfoam, release_to_write
from hxfoam.cfd.setup import CaseSetup
from hxfoam.cfd.user_case.working_copy import copy_set_up
from hxfoam.cfd.writing.case import write_case
from hxfoam.errors import InputError, SolverError
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.keys import need
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.case import Case
from hxfoam.results.directions import directions_of
from hxfoam.results.inspection import checked_core
from hxfoam.results.keys.check import CheckResult, Refusal
from hxfoam.results.keys.shared import FORMAT
from hxfoam.results.record import plain
from hxfoam.warning import LabelledWarning, Severity
from hxfoam.workflows.arguments import PathLike, check_count
from hxfoam.workflows.check.changes import added_to_duct, added_to_user_case, left_out_of_user_case
from hxfoam.workflows.check.unloaded import with_further_refusals
from hxfoam.workflows.duct_checks import inspect_generated_mesh, inspect_own_mesh, setup_warnings
from hxfoam.workflows.findings import Findings
from hxfoam.workflows.generate import plan_setup, refuse_saved_air
from hxfoam.workflows.user_case.plan import check_user_case


def check(
    case: Case | CaseSource, out: PathLike | None = None, np: int = 1, *, openfoam: str | int | None = None
) -> CheckResult:
    """Make the checks that `run` makes before it solves, and tell what it would add, leave out and refuse.

    A case that loads but would be refused raises nothing: see the result's `refusals` and `exit_status`.

    Args:
        case: what `load` returned, or what it takes.
        out: a folder for result.json, the report and a file for ParaView: new, empty, or written by `check`.
        np: the number of MPI ranks that `run` would be given.
        openfoam: the release that `run` would be given.

    Raises:
        InputError: if the case has saved air in place of a mesh, or cannot be loaded. The error then has
            the refusals that can be found without loading it, too.
    """
    check_count("--np", np, "MPI ranks")
    try:
        case = as_case(case)
    except InputError as error:
        assert not isinstance(case, Case)
        raise with_further_refusals(error, case, np, openfoam) from None
    refuse_saved_air(case)
    findings = Findings(case.source.file)
    foam = _installation(findings, np, openfoam)
    checked = (
        _check_user_case(findings, case, np, openfoam) if case.flow else _check_duct(findings, case, np, openfoam, foam)
    )
    warnings = findings.all_warnings()
    result = _record(case, findings, checked, warnings)
    if out is not None:
        from hxfoam.workflows.check.page import write_check

        write_check(Path(out), result, warnings, case, findings.cores, checked.mesh)
    return result


@dataclass(frozen=True, eq=False)
class _Checked:
    """The mesh of a checked case, and what `run` would do with the case."""

    cells: int | None = None
    mesh: PolyMesh | None = None  # None for the user's case, which is read one subdomain at a time
    added: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()


def _installation(findings: Findings, ranks: int, release: ReleaseName | None) -> Installation | None:
    """Return the OpenFOAM that `run` would use. Its absence is only a warning, since another machine may solve."""
    try:
        return find_openfoam(ranks, release)
    except SolverError as error:
        findings.warnings.append(LabelledWarning(f"`run` cannot start here. {error}", severity=Severity.SERIOUS))
        return None


def _check_user_case(findings: Findings, case: Case, ranks: int, release: ReleaseName | None) -> _Checked:
    flow = need(case.flow)
    plan = check_user_case(findings, case, ranks, release)
    with tempfile.TemporaryDirectory() as copy:  # a file reference that cannot be followed shows only in copying
        findings.attempt(copy_set_up, flow.folder, Path(copy), plan.edits if plan else None)
    if plan is None:
        return _Checked(flow.submesh.whole_cells)
    return _Checked(flow.submesh.whole_cells, None, (*added_to_user_case(plan),), (*left_out_of_user_case(plan),))


def _check_duct(
    findings: Findings, case: Case, ranks: int, release: ReleaseName | None, foam: Installation | None
) -> _Checked:
    own = case.user_mesh
    findings.cores = inspect_own_mesh(case) if own else {}
    setup = findings.attempt(plan_setup, case, ranks, release_to_write(release), findings.cores)
    findings.of_case_file += setup_warnings(setup) if setup else case.warnings
    if setup is None or findings.attempt(lambda: setup.domain) is None:
        return _Checked(own.mesh.cell_count, own.mesh) if own else _Checked()
    if own is None:
        findings.cores = inspect_generated_mesh(setup)
    if foam and (own or case.obstacles):
        _run_check_mesh(findings, setup, foam)
    mesh = own.mesh if own else setup.domain.air
    return _Checked(mesh.cell_count, mesh, (*added_to_duct(setup, findings.cores),))


def _run_check_mesh(findings: Findings, setup: CaseSetup, foam: Installation) -> None:
    """Write the case into a temporary folder, and run checkMesh on it as `run` does."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        try:
            write_case(setup, folder)
            check_mesh(foam, folder, findings.file)
        except InputError as error:  # a log that the remedy names will be gone
            remedies = (problem.remedy.partition(f"; see {folder}")[0] for problem in error.problems)
            findings.add_refusals(map(lambda one, remedy: replace(one, remedy=remedy), error.problems, remedies))
        findings.warnings += mesh_findings(folder)[0]


def _record(case: Case, findings: Findings, checked: _Checked, warnings: list[str]) -> CheckResult:
    zones = {name: selection.zone for name, selection in case.flow.selections.items()} if case.flow else {}
    directions = directions_of(case, is_solved=False)
    cores = {
        core.name: checked_core(core, found, zones.get(core.name), directions.get(core.name))
        for core in case.cores
        if (found := findings.cores.get(core.name))
    }
    record: CheckResult = {
        "format": FORMAT,
        "version": __version__,
        "name": case.name,
        "status": "refused" if findings.refusals else "ready",
        "exit_status": InputError.exit_status if findings.refusals else 0,
        "route": "own case" if case.flow else "own mesh" if case.user_mesh else "generated duct",
        "mesh_cells": checked.cells,
        "cores": cores,
        "added": list(checked.added),
        "left_out": list(checked.left_out),
        "refusals": [Refusal(**asdict(problem)) for problem in findings.refusals],  # type: ignore[typeddict-item]
        "warnings": warnings,
    }
    return plain(record)
