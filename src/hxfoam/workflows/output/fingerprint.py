"""All that a result depends on besides the case's keys. A stored result is reused only if none of it has changed."""

import contextlib
import hashlib
import json
import os
import platform
import re
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from hxfoam._version import __version__, code_digest
from hxfoam.cfd.user_case.case_files import files_in, files_named_by, targets_of
from hxfoam.cfd.user_case.references import located
from hxfoam.keys import need
from hxfoam.mesh.subdomains import times_in
from hxfoam.model.case import Case

# By the name of a program, a file or a variable: a text that changes when it does.
Stamps = dict[str, str]

CODE = "hxfoam's code"
# Those that read inputs, compute, write the OpenFOAM case or read its solution.
_LIBRARIES = (
    *("CoolProp", "fluidfoam", "fluids", "ht", "Jinja2", "meshio", "numpy", "openpyxl"),
    *("Pint", "pydantic", "PyFoam", "python-calamine", "pyvista", "scipy", "vtk"),
)
# A file of more bytes than this, in a user's case, is known by its size and its time of change.
_LARGEST_READ = 2**20
_MISSING = "missing"
# What solvers, shells and hxfoam's user leave at the top of a case.
_NOT_INPUT = re.compile(r"postProcessing|VTK|dynamicCode|logs?|log\..*|\..*|.*\.(?:foam|log|out|err|toml|json|html)")
# A folder with one of these is hxfoam's output, or another case.
_MARKS = "hxfoam.json", "hxfoam-sweep.json", ".hxfoam.lock", "system/controlDict"
_VARIABLE = re.compile(rb"\$\{?([A-Za-z]\w*)")
_WORD = re.compile(rb"[\w.+-]+")
# These follow from the release of OpenFOAM, or from where a case is run.
_OPENFOAMS_OWN = re.compile(r"FOAM_\w+|WM_\w+|SLURM_\w+|PWD")


@cache
def software_stamps() -> Mapping[str, str]:
    """The versions of hxfoam, Python and the libraries that shape figures, and the digest of hxfoam's code."""
    stamps = {"hxfoam": __version__, CODE: code_digest(), "Python": platform.python_version()}
    for library in _LIBRARIES:
        with contextlib.suppress(PackageNotFoundError):
            stamps[library] = version(library)
    return stamps


def flow_fingerprint(case: Case) -> str:
    """A digest of all that a run with [flow] depends on, other than the release of OpenFOAM and the ranks."""
    source = case.source
    tables = {name: hashlib.sha256(content).hexdigest() for name, content in source.files.items()}
    inputs = [source.document, tables, software_stamps(), user_case_stamps(need(case.flow).folder)]
    return hashlib.sha256(json.dumps(inputs, default=str).encode()).hexdigest()


def user_case_stamps(case: Path) -> Stamps:
    """Of each file that a user's solver may read, by its path from the case, and of each `$VARIABLE` in them.

    Files that the case includes count wherever they are, and even while they do not exist.
    """
    case = Path(os.path.realpath(case))
    set_up, solved, others = _entries_by_kind(case)
    targets = targets_of(case)
    named = [located(file) for target in targets if target for file in files_named_by(target)]
    contents = {file: _content_if_small(file) for file in (*_files_of(set_up), *named)}
    # A name without quotes is no reference, and one with an unknown variable could be that of any file.
    words = {os.fsdecode(word) for text in _texts(contents) for word in set(_WORD.findall(text))}
    mentioned = [entry for entry in others if None in targets or entry.name.removesuffix(".gz") in words]
    contents |= {file: _content_if_small(file) for file in _files_of(mentioned)}

    stamps = {os.path.relpath(file, case): _size_and_time(file) for file in _files_of(solved)}
    for file, content in contents.items():
        stamp = _size_and_time(file) if content is None else hashlib.sha256(content).hexdigest()
        stamps[os.path.relpath(file, case)] = stamp
    for text in _texts(contents):
        stamps |= _variable_stamps(text)
    return dict(sorted(stamps.items()))


def content_stamps(path: Path) -> Stamps:
    """Of a table, a surface or a mesh, by the path from its folder. A mesh may be a folder itself."""
    stamps = {}
    with contextlib.suppress(OSError, ValueError):
        files = sorted(path.glob("**/polyMesh/*")) or sorted(path.iterdir()) if path.is_dir() else [path]
        for file in filter(Path.is_file, files):
            with file.open("rb") as stream:
                stamps[str(file.relative_to(path))] = hashlib.file_digest(stream, "sha256").hexdigest()
    return stamps


def software_change(before: Mapping[str, str]) -> str | None:
    """How the software differs from that of a stored result, in words; None if it is the same."""
    now = software_stamps()
    for name in differences(before, now):
        if name == CODE or name not in before:
            return f"{name} has changed"
        return f"{name} was {before[name]}, and is now {now.get(name, _MISSING)}"
    return None


def differences(before: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """The names that have come, gone or changed."""
    return [name for name in {**now, **before} if before.get(name) != now.get(name)]


def _entries_by_kind(case: Path) -> tuple[list[Path], list[Path], list[Path]]:
    """The folders of the set-up; those that a solver or decomposePar wrote; and whatever else may be an input."""
    times = times_in(case)
    set_up = [case / name for name in ("system", "constant", *times[:1])]
    solved = [*(case / time for time in times[1:]), *case.glob("processor*[0-9]")]
    rest = [entry for entry in case.glob("*") if entry not in (*set_up, *solved)]
    others = [e for e in rest if not _NOT_INPUT.fullmatch(e.name) and not any(os.path.lexists(e / m) for m in _MARKS)]
    return set_up, solved, others


def _files_of(entries: list[Path]) -> Iterator[Path]:
    """Each file, and all files in each folder, other than an editor's hidden ones."""
    for entry in entries:
        files = [entry / file for file in files_in(entry)] if entry.is_dir() else [entry]
        yield from (file for file in files if not file.name.startswith("."))


def _texts(contents: Mapping[Path, bytes | None]) -> list[bytes]:
    """Without meshes, binary files and shell scripts."""
    found = [content for file, content in contents.items() if content and "polyMesh" not in file.parts]
    return [content for content in found if b"\0" not in content and not content.startswith(b"#!")]


def _content_if_small(file: Path) -> bytes | None:
    with contextlib.suppress(OSError):
        if file.is_file() and file.stat().st_size <= _LARGEST_READ:
            return file.read_bytes()
    return None


def _size_and_time(file: Path) -> str:
    try:
        status = file.stat()
    except OSError:
        return _MISSING
    return f"{status.st_size} bytes at {status.st_mtime_ns}"


def _variable_stamps(content: bytes) -> Stamps:
    """OpenFOAM takes a `$name` that no dictionary defines from the environment."""
    names = {name.decode() for name in _VARIABLE.findall(content)}
    return {
        f"${name}": hashlib.sha256(os.fsencode(os.environ[name])).hexdigest()
        for name in names
        if name in os.environ and not _OPENFOAMS_OWN.fullmatch(name)
    }
