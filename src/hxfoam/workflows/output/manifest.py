"""The manifest, hxfoam.json, which records the inputs of an output folder, and rebuilding the case from it."""

import copy
import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hxfoam._files import read_json
from hxfoam._version import __version__
from hxfoam.cfd.case_layout import CaseLayout, read_layout
from hxfoam.errors import BadValue, bad_input, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.cores.core_types import with_types_merged
from hxfoam.inputs.loader import build_case
from hxfoam.inputs.names import safe_names
from hxfoam.inputs.saved_air.reader import is_on_saved_air
from hxfoam.model.case import Case, CaseInputs
from hxfoam.warning import from_stored
from hxfoam.workflows.output.fingerprint import software_stamps
from hxfoam.workflows.output.migration import format_1_layout, migrated, with_cut_condenser_fins
from hxfoam.workflows.output.resolved_inputs import checksums, read_resolved
from hxfoam.workflows.output.safety import refuse_links_out
from hxfoam.workflows.output.solved_sizes import with_solved_sizes

# The format version of output folders. The keys of result.json have a version of their own.
FORMAT = 4
FIRST_RESOLVED_FORMAT = 4  # from this format on, a folder stores its resolved inputs
MANIFEST = "hxfoam.json"
RESULT = "result.json"
_STORED_MESH = "foam/constant/air/polyMesh"
STORED_CORES = "foam/cores"  # the cores' sub-mesh and fields from a run in a user's case, whose mesh is only linked
_STORED_INPUT = re.compile(r"inputs/\d+-[A-Za-z0-9._-]*")
_TYPES = {"format": int, "case_file": str, "case": dict, "files": dict}

Manifest = dict[str, Any]


def read_manifest(folder: Path) -> Manifest:
    """Return a folder's manifest, or an empty dictionary if hxfoam did not write the folder."""
    manifest = read_json(folder / MANIFEST)
    return manifest if manifest.get("written_by") == "hxfoam" else {}


def manifest_for(source: CaseInputs, settings: dict[str, Any]) -> Manifest:
    """Return the manifest of these inputs. `settings` are other values that must be unchanged for a run to resume."""
    files = {
        name: f"inputs/{number}-{re.sub(r'[^A-Za-z0-9.-]', '_', Path(name).name)[-80:]}"
        for number, name in enumerate(source.files, 1)
    }
    manifest = {
        "written_by": "hxfoam",
        "format": FORMAT,
        "version": __version__,
        "software": software_stamps(),
        "case_file": Path(source.file).name,
        "case": source.document,
        "files": files,
        "sha256": {name: hashlib.sha256(content).hexdigest() for name, content in source.files.items()},
        "resolved": checksums(source.resolved),
        "settings": settings,
    }
    return json.loads(json.dumps(manifest))  # so that it compares equal to a manifest read from a file


def stored_case(folder: Path) -> Case:
    """Rebuild the case that a folder was made from, using only what the folder holds."""
    refuse_links_out(folder, (MANIFEST, RESULT, "inputs"))
    manifest = _checked_manifest(folder)
    refuse_links_out(folder, [solved_case(folder)])

    def locate(name: str) -> Path:
        if name in (_STORED_MESH, STORED_CORES):
            return folder / name
        stored = manifest["files"].get(name)
        if not (isinstance(stored, str) and _STORED_INPUT.fullmatch(stored)):
            raise BadValue(f"the folder holds no copy of {quoted(name)}", "Run the case again")
        return folder / stored

    if manifest["format"] >= FIRST_RESOLVED_FORMAT:
        resolved = read_resolved(folder, manifest["resolved"])
        case = build_case(_with_stored_mesh(manifest["case"]), manifest["case_file"], locate, stored=resolved)
    else:
        case = _migrated_case(manifest, read_json(folder / RESULT), locate)
    # An older folder may hold a warning that is now given again, with a remedy after it.
    stored = [old for old in _mesh_warnings(manifest) if not any(new.startswith(f"{old} ") for new in case.warnings)]
    warnings = tuple(dict.fromkeys([*stored, *case.warnings]))
    return replace(case, warnings=warnings, source=replace(case.source, document=manifest["case"]))


def _migrated_case(manifest: Manifest, result: dict[str, Any], locate: Callable[[str], Path]) -> Case:
    """Rebuild the case of a folder of format 1 to 3 from its tables, with the models that it was solved with."""
    file = manifest["case_file"]
    document = _with_stored_mesh(migrated(manifest["case"], manifest["format"], result))
    document, size_warnings = with_solved_sizes(document, result, CaseReader(file, locate))
    old_format = max(manifest["format"], 1)
    case = build_case(document, file, locate, old_format=old_format)
    if (restated := with_cut_condenser_fins(document, case)) != document:
        case = build_case(restated, file, locate, old_format=old_format)
    return replace(case, warnings=(*case.warnings, *size_warnings))


def stored_format(folder: Path) -> int:
    """Return the format version that an output folder was written in."""
    return _checked_manifest(folder)["format"]


def solved_case(folder: Path) -> str:
    """Return the relative path of the folder's OpenFOAM case that can be read without following a link out of it."""
    document = read_manifest(folder).get("case")
    return STORED_CORES if isinstance(document, dict) and "flow" in document else "foam"


def is_in_user_case(path: Path, folder: Path) -> bool:
    """Return whether a path lies in `foam/flow`, the copy of a user's case, or in `foam/heat`, which shares its mesh.

    Both link to the user's mesh. No command reads them again: a new run moves them aside and starts afresh.
    """
    cases = (case for case in path.parents if case.name in ("flow", "heat") and case.parent.name == "foam")
    return any(case.is_relative_to(folder) and solved_case(case.parents[1]) == STORED_CORES for case in cases)


def _mesh_warnings(manifest: Manifest) -> list[str]:
    settings = manifest.get("settings")
    stored = settings.get("mesh_warnings") if isinstance(settings, dict) else None
    try:
        return from_stored(stored) if isinstance(stored, list) else []
    except ValueError:
        return ["The stored warnings about the mesh are damaged. Run the case again to see them."]


def stored_layout(folder: Path) -> CaseLayout:
    """Return the layout of the folder's OpenFOAM case."""
    if stored_format(folder) < 2:
        return format_1_layout(folder / "foam")
    return read_layout(folder / "foam")


def _checked_manifest(folder: Path) -> Manifest:
    """Return the manifest. Raise InputError if it is missing, damaged or too new, or if there is no OpenFOAM case."""
    manifest = read_manifest(folder)
    if not manifest:
        remedy = "Name the --out of a run, or add --zone NAME to measure any OpenFOAM case"
        raise bad_input(folder, "", f"this is not an output folder of hxfoam (no {MANIFEST})", remedy)
    if isinstance(manifest.get("format"), int) and manifest["format"] > FORMAT:
        cause = f"hxfoam {quoted(manifest.get('version'))} wrote this in a newer format"
        raise bad_input(folder, "", cause, "Upgrade hxfoam")
    for key, kind in _TYPES.items():
        _check_entry(folder, manifest, key, kind)
    if manifest["format"] >= FIRST_RESOLVED_FORMAT:
        _check_entry(folder, manifest, "resolved", dict)
    if not ((folder / "foam").is_dir() or is_on_saved_air(manifest["case"])) or not manifest["case"]:
        raise bad_input(folder, "", "this folder holds no OpenFOAM case of a run", "Make one with `hxfoam run`")
    return manifest


def _check_entry(folder: Path, manifest: Manifest, key: str, kind: type) -> None:
    if not isinstance(manifest.get(key), kind):
        raise bad_input(folder / MANIFEST, key, "this entry is missing or damaged", "Run the case again")


def _with_stored_mesh(document: dict[str, Any]) -> dict[str, Any]:
    """Return the case document, pointed at the mesh in `foam/` instead of the user's original.

    The stored copy of `mesh.file` has hxfoam's names for zones and patches, and a half model has been mirrored.
    """
    if is_on_saved_air(document):
        return document
    if isinstance(flow := document.get("flow"), dict):
        return document | {"flow": flow | {"case": STORED_CORES}}
    mesh = document.get("mesh")
    cores = document.get("cores")
    if not (isinstance(mesh, dict) and "file" in mesh and isinstance(cores, dict)):
        return document
    document = copy.deepcopy(with_types_merged(document)) | {"mesh": {"file": _STORED_MESH}}
    for name, word in safe_names(list(cores)).items():
        if isinstance(core := document["cores"][name], dict):
            core.pop("box", None)
            core.pop("mirrored", None)
            core["zone"] = word
    return document
