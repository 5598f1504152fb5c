"""Copying a case that is yet to be meshed. Nothing in it is linked, since its scripts may write to any file."""

import re
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from hxfoam.cfd.user_case.case_entries import ORIGINAL_FOLDERS
from hxfoam.cfd.user_case.case_files import class_of, dictionaries_in
from hxfoam.cfd.user_case.entries import entries_in
from hxfoam.cfd.user_case.references import located
from hxfoam.cfd.user_case.relinking import Relinking
from hxfoam.mesh.foamfile.skimming import content_of
from hxfoam.mesh.subdomains import times_in

FIELD_FOLDERS = ("0", *ORIGINAL_FOLDERS)
# A log must not be copied: runApplication skips a command whose log exists.
_RESULTS = re.compile(r"processors?\d+.*|postProcessing|VTK|dynamicCode|log|log\..*|\.git|\.hxfoam.*|\..*\.partial")
_OF_SNAPPY = ("cellLevel", "pointLevel", "thickness", "thicknessFraction", "nSurfaceLayers")
_CELL_FIELD = re.compile(r"vol\w+Field")


def copy_unmeshed(case: Path, target: Path, keeps_mesh: bool, out: Path) -> list[str]:
    """Copy the case without its results, and return a note on each mesh or time directory that is left out.

    With `keeps_mesh`, constant/polyMesh is copied too. `out` is where the copy will be moved to, and is left out.
    """
    case = case.resolve()
    left_out = [time for time in times_in(case) if time != "0"]
    if any((case / name).is_dir() for name in ORIGINAL_FOLDERS) and _has_cell_values(case / "0"):
        left_out.insert(0, "0")
    if not keeps_mesh and (case / "constant/polyMesh").is_dir():
        left_out.insert(0, "constant/polyMesh")
    skipped = {case / name for name in left_out} | {case / "0" / name for name in _OF_SNAPPY}
    skipped |= {entry for entry in case.iterdir() if _RESULTS.fullmatch(entry.name)} | {out.resolve(), target.resolve()}
    copies = {}
    for file in _copied_files(case, target, skipped, ()):
        name = str(file.relative_to(case))
        copies[located(file)] = target / name
        copies.setdefault(located(case / name.removesuffix(".gz")), target / name.removesuffix(".gz"))
    relinking = Relinking(case, target, copies)
    files = [file for folder in ("system", "constant", *FIELD_FOLDERS) for file in dictionaries_in(target / folder)]
    relinking.follow({case / file.relative_to(target): file for file in files})
    relinking.rewrite()
    return [f"The copy leaves out {', '.join(left_out)}, which belong to an earlier mesh."] if left_out else []


def initial_fields(case: Path) -> Iterator[tuple[Path, str, str]]:
    """Yield the file, name and class of each field that the solver may start from."""
    for folder in FIELD_FOLDERS:
        for file in dictionaries_in(case / folder):
            if file.parent == case / folder and _CELL_FIELD.fullmatch(kind := class_of(file)):
                yield file, re.sub(r"\.(orig|org)$", "", file.name), kind


def _copied_files(source: Path, target: Path, skipped: set[Path], above: tuple[Path, ...]) -> Iterator[Path]:
    """Copy a directory tree without other cases and hxfoam's output folders, and yield each file of the `source`."""
    target.mkdir(parents=True, exist_ok=True)
    for entry in sorted(set(source.iterdir()) - skipped):
        is_case = entry.is_dir() and any((entry / name).exists() for name in ("hxfoam.json", "system/controlDict"))
        if entry.is_file():
            shutil.copyfile(entry, target / entry.name)
            (target / entry.name).chmod(stat.S_IMODE(entry.stat().st_mode) | stat.S_IWUSR)
            yield entry
        elif entry.is_dir() and not is_case and entry.resolve() not in (*above, source.resolve()):
            yield from _copied_files(entry, target / entry.name, skipped, (*above, source.resolve()))


def _has_cell_values(folder: Path) -> bool:
    """Return whether a field in this folder has a value for each cell of some mesh."""
    fields = (file for file in dictionaries_in(folder) if file.name not in _OF_SNAPPY)
    entries = (entry for file in fields for entry in entries_in(content_of(file)))
    return any(entry.keys == ("internalField",) and entry.words[:1] == ["nonuniform"] for entry in entries)
