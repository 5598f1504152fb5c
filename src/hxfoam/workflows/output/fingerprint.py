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
from hxfoam.keys import need
from hxfoam.mesh.parts import times_in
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
_VARIABLE = re.compile(rb"\$\{?([A-Za-z_]\w*)")
# These follow from the release of OpenFOAM, or from where a case stands.
_OPENFOAMS_OWN = re.compile(r"FOAM_\w+|WM_\w+|PWD")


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
    """Of each file that a user's solver may read, by its path from the case, and of each `$VARIABLE` in them."""
    set_up, solved = _files_of(case)
    stamps = {os.path.relpath(file, case): _size_and_time(file) for file in solved}
    for file in set_up:
        content = _content_if_small(file)
        stamp = _size_and_time(file) if content is None else hashlib.sha256(content).hexdigest()
        stamps[os.path.relpath(file, case)] = stamp
        if content and not content.startswith(b"#!"):
            stamps |= _variable_stamps(content)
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


def _files_of(case: Path) -> tuple[list[Path], list[Path]]:
    """The files of the set-up, and those that a solver or decomposePar wrote, which are too many to read."""
    later_times = times_in(case)[1:]
    set_up: list[Path] = []
    solved: list[Path] = []
    for entry in _entries(case):
        if entry.name in later_times or re.match(r"processors?\d", entry.name):
            solved += _files_below(entry)
        elif not _NOT_INPUT.fullmatch(entry.name):
            set_up += _files_below(entry)
    return set_up, solved


def _files_below(path: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Links are followed, but not round a loop. `above` are the folders that led here."""
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a folder that may not be read)
        yield path
    elif path.resolve() not in above and not any(os.path.lexists(path / mark) for mark in _MARKS):
        for entry in _entries(path):
            yield from _files_below(entry, (*above, path.resolve()))


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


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
