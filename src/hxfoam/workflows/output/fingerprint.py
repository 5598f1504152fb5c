"""All that a result depends on besides the keys of the case file: software, input files and environment variables.

Each of these has a *stamp*, a text such as a version or a checksum that changes when it does. A stored result is reused
only if no stamp has changed.
"""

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

# The stamp of each program, file or variable, by its name.
Stamps = dict[str, str]

CODE = "hxfoam's code"
# The libraries that read inputs, compute, write the OpenFOAM case or read its solution.
_LIBRARIES = (
    *("CoolProp", "fluidfoam", "fluids", "ht", "Jinja2", "meshio", "numpy", "openpyxl"),
    *("Pint", "pydantic", "PyFoam", "python-calamine", "pyvista", "scipy", "vtk"),
)
# In a user's case, a file of more bytes than this is stamped by its size and modification time instead of a checksum.
_MAX_CHECKSUM_BYTES = 2**20
_MISSING = "missing"
# Logs, results and other entries at the top of a case that no solver reads.
_NOT_INPUT = re.compile(r"postProcessing|VTK|dynamicCode|logs?|log\..*|\..*|.*\.(?:foam|log|out|err|toml|json|html)")
# A folder with one of these is hxfoam's output, or another case.
_MARKER_FILES = "hxfoam.json", "hxfoam-sweep.json", ".hxfoam.lock", "system/controlDict"
_VARIABLE = re.compile(rb"\$\{?([A-Za-z]\w*)")
_WORD = re.compile(rb"[\w.+-]+")
# These environment variables depend only on the OpenFOAM release, or on where a case is run.
_IGNORED_VARIABLES = re.compile(r"FOAM_\w+|WM_\w+|SLURM_\w+|PWD")


@cache
def software_stamps() -> Mapping[str, str]:
    """Return the versions of hxfoam, Python and the libraries that affect results, and a digest of hxfoam's code."""
    stamps = {"hxfoam": __version__, CODE: code_digest(), "Python": platform.python_version()}
    for library in _LIBRARIES:
        with contextlib.suppress(PackageNotFoundError):
            stamps[library] = version(library)
    return stamps


def flow_fingerprint(case: Case) -> str:
    """Return a digest of all that a run with [flow] depends on, except the OpenFOAM release and the MPI ranks."""
    source = case.source
    tables = {name: hashlib.sha256(content).hexdigest() for name, content in source.files.items()}
    inputs = [source.document, tables, software_stamps(), user_case_stamps(need(case.flow).folder)]
    return hashlib.sha256(json.dumps(inputs, default=str).encode()).hexdigest()


def user_case_stamps(case: Path) -> Stamps:
    """Return the stamp of each file that the user's solver may read, and of each `$VARIABLE` in those files.

    Files that the case includes count wherever they are, and even while they do not exist.
    """
    case = Path(os.path.realpath(case))
    set_up, solved, others = _entries_by_kind(case)
    targets = targets_of(case)
    named = [located(file) for target in targets if target for file in files_named_by(target)]
    contents = {file: _content_if_small(file) for file in (*_files_of(set_up), *named)}
    # Other entries count if a dictionary mentions their name, since an unquoted name is not recognised as a file
    # reference. All of them count if a reference holds an unknown variable, since it could then name any file.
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
    """Return the checksum of a table, a surface or a mesh.

    For a folder, return that of each file by its relative path.
    """
    stamps = {}
    with contextlib.suppress(OSError, ValueError):
        files = sorted(path.glob("**/polyMesh/*")) or sorted(path.iterdir()) if path.is_dir() else [path]
        for file in filter(Path.is_file, files):
            with file.open("rb") as stream:
                stamps[str(file.relative_to(path))] = hashlib.file_digest(stream, "sha256").hexdigest()
    return stamps


def software_change(before: Mapping[str, str]) -> str | None:
    """Describe how the software differs from that of a stored result. Return None if it is the same."""
    now = software_stamps()
    for name in differences(before, now):
        if name == CODE or name not in before:
            return f"{name} has changed"
        return f"{name} was {before[name]}, and is now {now.get(name, _MISSING)}"
    return None


def differences(before: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """Return the names whose stamps have been added, removed or changed."""
    return [name for name in {**now, **before} if before.get(name) != now.get(name)]


def _entries_by_kind(case: Path) -> tuple[list[Path], list[Path], list[Path]]:
    """Sort a case's entries into its set-up folders, folders written by a solver or decomposePar, and other inputs."""
    times = times_in(case)
    set_up = [case / name for name in ("system", "constant", *times[:1])]
    solved = [*(case / time for time in times[1:]), *case.glob("processor*[0-9]")]
    rest = [entry for entry in case.glob("*") if entry not in (*set_up, *solved)]
    others = [
        e for e in rest if not _NOT_INPUT.fullmatch(e.name) and not any(os.path.lexists(e / m) for m in _MARKER_FILES)
    ]
    return set_up, solved, others


def _files_of(entries: list[Path]) -> Iterator[Path]:
    """Yield each file and all files in each folder, except hidden files such as an editor leaves."""
    for entry in entries:
        files = [entry / file for file in files_in(entry)] if entry.is_dir() else [entry]
        yield from (file for file in files if not file.name.startswith("."))


def _texts(contents: Mapping[Path, bytes | None]) -> list[bytes]:
    """Return the contents of the text files, leaving out meshes and shell scripts."""
    candidates = [content for file, content in contents.items() if content and "polyMesh" not in file.parts]
    return [content for content in candidates if b"\0" not in content and not content.startswith(b"#!")]


def _content_if_small(file: Path) -> bytes | None:
    with contextlib.suppress(OSError):
        if file.is_file() and file.stat().st_size <= _MAX_CHECKSUM_BYTES:
            return file.read_bytes()
    return None


def _size_and_time(file: Path) -> str:
    try:
        status = file.stat()
    except OSError:
        return _MISSING
    return f"{status.st_size} bytes at {status.st_mtime_ns}"


def _variable_stamps(content: bytes) -> Stamps:
    """Stamp the environment variables that a file names.

    OpenFOAM takes any `$name` that no dictionary defines from there.
    """
    names = {name.decode() for name in _VARIABLE.findall(content)}
    return {
        f"${name}": hashlib.sha256(os.fsencode(os.environ[name])).hexdigest()
        for name in names
        if name in os.environ and not _IGNORED_VARIABLES.fullmatch(name)
    }
