"""The function `prepare_mesh`."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from hxfoam._version import __version__
from hxfoam.cfd.dialects import Release, dialect_of
from hxfoam.cfd.running.installation import Installation, find_openfoam, is_installed, usable_release
from hxfoam.cfd.user_meshing.added_entries import AddedEntries
from hxfoam.cfd.user_meshing.background import read_background
from hxfoam.cfd.user_meshing.case_copy import copy_unmeshed, initial_fields
from hxfoam.cfd.user_meshing.commands import find_commands
from hxfoam.cfd.user_meshing.meshing_dictionaries import MeshingDictionaries
from hxfoam.cfd.user_meshing.zones import Zone, plan_zones, zone_warnings
from hxfoam.errors import InputError, Problem, bad_input, quoted
from hxfoam.inputs.document import CaseSource, Overrides, open_document, with_overrides
from hxfoam.inputs.loader import build_case, locator
from hxfoam.inputs.user_mesh.unmeshed_case import read_unmeshed_case
from hxfoam.keys import Toml
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.model.case import Case
from hxfoam.model.unmeshed_case import CoreToMesh, FanToMesh, UnmeshedCase
from hxfoam.results.keys.mesh import MeshedCore, MeshedZone, MeshResult
from hxfoam.results.keys.shared import FORMAT
from hxfoam.warning import LabelledWarning
from hxfoam.workflows.check import check
from hxfoam.workflows.output.backups import seal
from hxfoam.workflows.prepare_mesh.destination import check_destination, is_prepared, replacing
from hxfoam.workflows.prepare_mesh.meshing_run import run_meshing


def prepare_mesh(
    case: Case | CaseSource,
    out: str | os.PathLike[str],
    run: bool = False,
    *,
    overrides: Overrides = (),
    openfoam: str | int | None = None,
) -> MeshResult:
    """Write a copy of a snappyHexMesh case, whose own meshing commands then make the cores and fans too.

    Args:
        case: a case file, or a mapping with its keys. `flow.case` is the case to copy, and need not be meshed.
        out: the folder for the copy: new, empty, or an earlier copy.
        run: whether to mesh the copy, and measure the cores in it.
        overrides: keys to change, as in `load`.
        openfoam: the release to write for and to mesh with, such as "v2412" or 13. By default the sourced one.

    Returns:
        The zones, and the files that were added.

    Raises:
        InputError: if a core or fan cannot be put into this case. Nothing is written then.
        SolverError: if OpenFOAM is missing, or the script fails.
    """
    document, path = (case.source.document, Path(case.source.file)) if isinstance(case, Case) else open_document(case)
    document = with_overrides(document, overrides, str(path))
    unmeshed = read_unmeshed_case(document, path)
    copy = Path(out)
    try:
        _check_source(unmeshed)
        check_destination(copy, [unmeshed.folder, path])
        release = None if openfoam is None else usable_release(openfoam)
        foam = find_openfoam(release=release if run or (release and is_installed(release)) else None)
        added = _plan(unmeshed, foam, release or foam.release)
        with replacing(copy) as folder:
            notes = copy_unmeshed(unmeshed.folder, folder, not added.commands.runs("blockMesh"), copy)
            files = added.write(folder)
    except FoamFileError as error:
        raise bad_input(path, "flow.case", str(error), "Correct that file") from None
    except OSError as error:
        cause = f"it cannot be read or written ({error.strerror})"
        raise bad_input(error.filename or copy, "", cause, "Check its permissions, or choose another --out") from None
    result = MeshResult(
        format=FORMAT,
        version=__version__,
        out=str(copy),
        script=added.commands.name,
        meshed=run,
        files=files,
        cores={zone.part.name: _core_record(zone) for zone in added.zones if isinstance(zone.part, CoreToMesh)},
        fans={zone.part.name: _record(zone) for zone in added.zones if isinstance(zone.part, FanToMesh)},
        notes=[*unmeshed.notes, *notes, *filter(None, [added.commands.note])],
        warnings=[*zone_warnings(unmeshed, list(added.zones)), *_case_warnings(added, copy)],
    )
    if run:
        result["warnings"] += run_meshing(foam, copy.resolve(), added.commands.name, added.zones)
        seal(copy, solved=True)
        _add_measurements(result, document, path, openfoam)
    return result


def _add_measurements(result: MeshResult, document: Toml, path: Path, openfoam: str | int | None) -> None:
    """Check the meshed copy as `hxfoam check` does, and add the layers, open sides and warnings to the result."""
    document = with_overrides(document, {"flow.case": str(Path(result["out"]).resolve())}, str(path))
    try:
        checked = check(build_case(document, str(path), locator(path)), openfoam=openfoam)
    except InputError as error:
        meshed = Problem(result["out"], "", "it is meshed, but cannot be run as it is", "Correct the problems below")
        raise InputError(meshed, *error.problems) from None
    for name, core in result["cores"].items():
        if measured := checked["cores"].get(name):
            core["layers"], core["open_side_fraction"] = measured["layers"], measured["open_side_fraction"]
    result["warnings"] += [f"`run` would refuse this case: {Problem(**refusal)}" for refusal in checked["refusals"]]
    result["warnings"] += checked["warnings"]


def _check_source(case: UnmeshedCase) -> None:
    if is_prepared(case.folder):
        cause = f"{quoted(case.folder)} is a copy that `hxfoam mesh` wrote, and has cores already"
        raise bad_input(case.file, "flow.case", cause, "Name your own case, as with --set flow.case=FOLDER")


def _plan(case: UnmeshedCase, foam: Installation, release: Release) -> AddedEntries:
    """Read the user's case with the installation `foam`, and plan what is added to it for `release`."""
    commands = find_commands(case.folder, needs_baffles=any(fan.patch for fan in case.fans))
    dictionaries = MeshingDictionaries.read(case.folder, commands, foam.release)
    if not commands.runs("createBaffles"):
        case = _without_baffles(case, commands.script)
    background = read_background(case.folder, commands, foam)
    dictionaries.refuse_taken_names(case, background.mesh)
    # Directional refinement leaves cell levels that a second run of snappyHexMesh cannot use, and it needs a box that
    # no pattern of the user's takes for a wall.
    boxes = [
        f"hxfoam_{zone}_layers" for zone in (*(core.zone for core in case.cores), *(fan.zone for fan in case.fans))
    ]
    can_split = (
        dialect_of(release).distribution == "com"
        and not commands.runs_twice("snappyHexMesh")
        and not any(dictionaries.has_pattern_for("refinementSurfaces", box) for box in boxes)
    )
    return AddedEntries(plan_zones(case, background, can_split), commands, dictionaries)


def _without_baffles(case: UnmeshedCase, script: Path) -> UnmeshedCase:
    """Return the case with its fans in cell zones. Raise InputError if one of them must be a baffle."""
    for fan in (fan for fan in case.fans if fan.needs_baffle):
        cause = f"a baffle is made by createBaffles, which {script} does not run"
        remedy = "Add `createBaffles -overwrite` after snappyHexMesh, or remove this key to give the fan a cell zone"
        raise bad_input(case.file, f"fans.{fan.name}.patch", cause, remedy)
    return replace(case, fans=tuple(replace(fan, patch=None) for fan in case.fans))


def _case_warnings(added: AddedEntries, copy: Path) -> Iterator[str]:
    if not any(initial_fields(copy)):
        yield LabelledWarning(
            "The case has no fields in 0/ or 0.orig/, so the new patches have no boundary conditions.",
            "Add the fields, and run `hxfoam mesh` again.",
        )
    if added.dictionaries.cell_limit is None:
        yield LabelledWarning(
            "maxGlobalCells could not be read, so it was not raised.", "Check that it is high enough."
        )
    paths = [statement.strip() for statement in added.commands.statements if "../" in statement]
    paths += [file for file in added.dictionaries.surface_files if file.startswith("../../../")]  # from triSurface
    if paths and copy.resolve().parent != added.commands.script.parent.resolve().parent:
        yield LabelledWarning(
            f"The case refers to a folder above it, in {quoted(paths[0])}.",
            "Choose an --out beside your case, so that the copy finds the same files.",
        )


def _record(zone: Zone) -> MeshedZone:
    return MeshedZone(
        zone=zone.name,
        patch=zone.part.patch if isinstance(zone.part, FanToMesh) else zone.patch,
        level=zone.refinement.level,
        cell_size_m=zone.refinement.cell_size,
        estimated_cells=zone.refinement.cells,
    )


def _core_record(zone: Zone) -> MeshedCore:
    return {**_record(zone), "layers": None, "open_side_fraction": None}
