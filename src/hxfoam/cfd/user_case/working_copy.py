"""The working copy: a copy of the user's case to solve in.

Its mesh is linked, and nothing is written through a link: a mesh file that must change is replaced.
"""

import gzip
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from hxfoam.cfd.templates import render, save
from hxfoam.cfd.user_case.assignments import assigned
from hxfoam.cfd.user_case.case_files import dictionaries_in, files_in
from hxfoam.cfd.user_case.dictionaries import EXPANDED, HXFOAM_PREFIX
from hxfoam.cfd.user_case.entries import Keys
from hxfoam.cfd.user_case.parameters import CaseEdits
from hxfoam.cfd.user_case.references import located
from hxfoam.cfd.user_case.relinking import Relinking, copy_or_link
from hxfoam.cfd.user_case.restart_fields import BOUNDARY, INTERNAL, WrittenField, join_solution, replace_file
from hxfoam.errors import bad_input
from hxfoam.mesh.foamfile import FoamFile, exists
from hxfoam.mesh.foamfile.skimming import content_of
from hxfoam.mesh.subdomains import Subdomains, times_in

ORIGINAL_FIELDS = f"{HXFOAM_PREFIX}fields"  # the folder of the fields as the user wrote them, with the parameters
TIME_DIGITS = 12  # the timePrecision of the copy, whatever the user's timeFormat
_CELLS_AND_PATCHES = ("points", "faces", "owner", "neighbour", "boundary")
_MAY_SET_INPUT_MODE = re.compile(rb'#inputMode|#s?include(IfPresent)?\s*+(?!Etc|Func|"hxfoam)')
_RESULTS = re.compile(r"processors?\d+.*|postProcessing|VTK|dynamicCode|log\..*|\..*|.*\.foam|interrupt")


def state_to_copy(case: Path, states: Sequence[Subdomains], ranks: int) -> Subdomains:
    """Choose among the stored forms of one time: that decomposed for `ranks`, or else the first.

    The first is the undecomposed one, if there is one. Raises InputError if only another decomposition exists.
    """
    chosen = next((state for state in states if state.count == ranks), states[0])
    if chosen.count > 1 and ranks not in (1, chosen.count):
        cause = f"its time {chosen.time} is there only decomposed for {chosen.count} ranks"
        raise bad_input(case, "--np", cause, f"Give --np {chosen.count}, or reconstruct the case first")
    return chosen


def copy_case(case: Path, state: Subdomains, target: Path, edits: CaseEdits | None = None) -> Subdomains:
    """Copy the set-up, one time directory and the files that they refer to, make the `edits`, and link the mesh.

    A collated case becomes an uncollated one, with a processor directory for each subdomain.
    """
    edits = edits or CaseEdits()
    relinking = _copy_and_follow_set_up(case, target)
    time = f"{float(state.time):.{TIME_DIGITS}g}"
    roots = [target / f"processor{rank}" for rank in range(state.count)] if state.roots != (case,) else [target]
    for rank, root in enumerate(roots):
        source = state.roots[0 if state.is_collated else rank]
        for name in _mesh_files(state, source):
            plain = name.removesuffix(".gz")
            _place(state, rank, Path(state.mesh_instance(plain), "polyMesh", name), root / "constant/polyMesh" / name)
        for file in files_in(source / state.time):
            if "polyMesh" not in file.parts:
                _place(state, rank, state.time / file, root / time / file, link=False)
        original = (source / state.time).absolute()
        relinking.follow({original / file.relative_to(root / time): file for file in dictionaries_in(root / time)})
    originals = _copy_original_fields(edits, relinking)
    relinking.rewrite()
    start = state.roots[0] / state.time
    fields = [(located(start / file.name), file) for root in roots for file in dictionaries_in(root / time)]
    _assign(edits, [*relinking.set_up.items(), *relinking.included.items(), *originals.items(), *fields])
    for name, (source, patches) in edits.restored.items():
        for root in roots:
            _restore_conditions(root / time / name, originals[source], patches)
    if exists(control := target / "system/controlDict"):
        append(control, render("user_case/conventions", precision=TIME_DIGITS))
    (target / "case.foam").touch()
    return Subdomains(tuple(roots), "", time)


def copy_set_up(case: Path, target: Path, edits: CaseEdits | None = None) -> None:
    """Copy everything but the mesh, the time directories and results, together with the files that it refers to."""
    relinking = _copy_and_follow_set_up(case, target)
    relinking.rewrite()
    _assign(edits or CaseEdits(), [*relinking.set_up.items(), *relinking.included.items()])


def _copy_original_fields(edits: CaseEdits, relinking: Relinking) -> dict[Path, Path]:
    """Copy the fields whose macros the start has lost, and return the copy of each."""
    copies = {source: relinking.copy / ORIGINAL_FIELDS / name for name, (source, _) in edits.restored.items()}
    for source, copy in copies.items():
        copy.parent.mkdir(exist_ok=True)
        copy.write_bytes(content_of(source))
        # Its text will stand in a time directory, so it is followed under a name that has no place in the copy.
        relinking.follow({source.with_name(f"{HXFOAM_PREFIX}{source.name}"): copy})
    return copies


def _assign(edits: CaseEdits, copies: Iterable[tuple[Path, Path]]) -> None:
    """Write the parameters into the copies, each of which is paired with the user's file."""
    for original, copy in copies:
        if assignments := edits.files.get(original):
            replace_file(copy, assigned(content_of(copy), assignments))


def _restore_conditions(field: Path, original: Path, patches: set[str]) -> None:
    """Give these patches of a written field the conditions of its `original`, and keep all else that was solved."""
    written = WrittenField(field)
    kept: list[Keys] = [(BOUNDARY, patch) for patch in written.patches if patch not in patches]
    is_solved = (INTERNAL,) in written.entries and written.entries[INTERNAL,].words[0] == "nonuniform"
    join_solution(original, written, [(INTERNAL,), *kept] if is_solved else kept, field)


def _copy_and_follow_set_up(case: Path, target: Path) -> Relinking:
    case = case.resolve()
    left_out = {*times_in(case), EXPANDED}
    entries = [entry for entry in case.iterdir() if not (_RESULTS.fullmatch(entry.name) or entry.name in left_out)]
    copies = {}
    for file in (file for entry in entries for file in _set_up_files(entry, target)):
        name = str(file.relative_to(case))
        copy_or_link(file, target / name)
        copies[located(file)] = target / name
        copies.setdefault(located(case / name.removesuffix(".gz")), target / name.removesuffix(".gz"))
    relinking = Relinking(case, target, copies)
    dictionaries = [file for folder in ("system", "constant") for file in dictionaries_in(target / folder)]
    relinking.follow({case / file.relative_to(target): file for file in dictionaries})
    return relinking


def _set_up_files(source: Path, copy: Path) -> Iterator[Path]:
    """Yield the set-up files under `source`, without meshes, nested cases, hxfoam's output folders or the `copy`."""
    if source.is_file():
        yield source
    elif source.is_dir() and source.name != "polyMesh" and not _is_separate_case(source, copy):
        for entry in source.iterdir():
            yield from _set_up_files(entry, copy)


def _is_separate_case(folder: Path, copy: Path) -> bool:
    is_case = (folder / "hxfoam.json").exists() or (folder / "system/controlDict").exists()
    return is_case or copy.resolve().is_relative_to(folder.resolve())


def _mesh_files(state: Subdomains, source: Path) -> list[str]:
    """Return the mesh files in use at the state's time. A mesh in a time directory replaces the one in constant/."""
    instances = {state.mesh_instance("faces"), state.mesh_instance("points")}
    found = {str(file): instance for instance in instances for file in files_in(source / instance / "polyMesh")}
    return [name for name in found if state.mesh_instance(name.removesuffix(".gz")) in instances]


def _place(state: Subdomains, rank: int, file: Path, target: Path, link: bool = True) -> None:
    """Copy or link one file of a subdomain, or extract its block if it is collated. `file` is relative to its root."""
    source = state.roots[0 if state.is_collated else rank] / file
    target.parent.mkdir(parents=True, exist_ok=True)
    if state.is_collated and b"decomposedBlockData" in _start_of(source):
        block = state.open(rank, str(file).removesuffix(".gz"))
        target.with_name(target.name.removesuffix(".gz")).write_bytes(_with_own_header(block))
    elif link:
        target.symlink_to(source.resolve())
    else:
        shutil.copyfile(source, target)


def _start_of(file: Path) -> bytes:
    with gzip.open(file) if file.suffix == ".gz" else file.open("rb") as stream:
        return stream.read(4000)


def _with_own_header(block: FoamFile) -> bytes:
    """Return a block of a collated file as a file of its own, with a header."""
    keys = [key for key in ("version", "format", "arch", "class", "object") if key in block.header]
    header = "".join(f"    {key} {block.header.items(key)[0]};\n" for key in keys)
    return f"FoamFile\n{{\n{header}}}\n".encode() + block.scanner.content[block.scanner.position :]


def link_mesh(source: Path, target: Path) -> None:
    """Link the points, faces, cells and patches of one polyMesh directory into another, without its zones."""
    target.mkdir(parents=True, exist_ok=True)
    for file in (file for file in source.iterdir() if file.name.removesuffix(".gz") in _CELLS_AND_PATCHES):
        (target / file.name).unlink(missing_ok=True)
        (target / file.name).symlink_to(os.path.relpath(file, target))


def append(path: Path, text: str, header: str = "") -> None:
    """Append entries to a file of the copy, unless it has them already. A new file begins with `header`.

    In OpenFOAM, later entries override earlier ones, and dictionaries of the same name are merged.
    """
    packed = path.with_name(f"{path.name}.gz")
    before = path.read_bytes() if path.is_file() else gzip.decompress(packed.read_bytes()) if packed.is_file() else b""
    if text.encode() not in before:
        mode = "#inputMode merge\n" if _MAY_SET_INPUT_MODE.search(before) else ""
        save(path, f"{before.decode('latin-1') or header}\n{mode}{text}\n")
        packed.unlink(missing_ok=True)


def restart_from(subdomains: Subdomains, time: str) -> Subdomains:
    """Make `time` the only time directory, and move into it the fields that the solver reads but does not write.

    After an interruption, the time directory that the solver started from may already be gone.
    """
    for root in subdomains.roots:
        for file in (root / subdomains.time).glob("*") if time != subdomains.time else ():
            plain = file.name.removesuffix(".gz")
            if file.is_file() and not (root / time / plain).exists() and "Mean" not in plain:
                file.replace(root / time / file.name)
        for other in set(times_in(root)) - {time}:
            shutil.rmtree(root / other)
    return subdomains.at(time)
