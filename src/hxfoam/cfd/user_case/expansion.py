"""Running foamDictionary to resolve what hxfoam's reader cannot: expressions, conditionals and #includeEtc."""

import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from hxfoam.cfd.running.installation import Installation, ReleaseName, find_openfoam
from hxfoam.cfd.user_case.case_files import class_of
from hxfoam.cfd.user_case.dictionaries import HXFOAM_PREFIX, Dictionaries
from hxfoam.cfd.user_case.parameters import CaseEdits
from hxfoam.cfd.user_case.working_copy import copy_set_up
from hxfoam.mesh.foamfile import Dictionary, FoamFile, FoamFileError, Item, Unresolved

# The dictionaries that hxfoam takes values from, by folder.
USED_DICTIONARIES = {
    "system": "controlDict fvSchemes fvSolution decomposeParDict fvOptions fvConstraints",
    "constant": "physicalProperties thermophysicalProperties transportProperties momentumTransport "
    "turbulenceProperties fvOptions fvModels porosityProperties radiationProperties MRFProperties g hRef",
}
TIMEOUT = 600  # in s; a #calc must be compiled first
_HEADER = re.compile(rb"^FoamFile\s*\{[^}]*\}", re.MULTILINE)  # openfoam.org drops it from a file with includes


def resolved_dictionaries(
    case: Path, release: ReleaseName | None, edits: CaseEdits | None = None, names: Sequence[str] = ()
) -> Dictionaries:
    """Return the case's dictionaries with their `edits`, expanded by foamDictionary where necessary.

    `names` are the dictionaries that will be read, by default those of a run.
    One that foamDictionary cannot expand either is left as it is, and raises FoamFileError when it is used.
    foamDictionary runs in a temporary copy, since it may write compiled code into the case.
    """
    edits = edits or CaseEdits()
    plain = Dictionaries(case, {}, edits.files)
    names = names or [f"{folder}/{name}" for folder, listed in USED_DICTIONARIES.items() for name in listed.split()]
    unresolved = [name for name in names if plain.has(name) and _needs_openfoam(plain, name)]
    if not unresolved:
        return plain
    foam = find_openfoam(release=release)
    with tempfile.TemporaryDirectory(prefix=HXFOAM_PREFIX) as temporary:
        copy = Path(temporary)
        copy_set_up(case, copy, edits)
        # If the case is itself a working copy, the files that hxfoam added to it are emptied.
        for added in (file for folder in USED_DICTIONARIES for file in copy.glob(f"{folder}/{HXFOAM_PREFIX}*")):
            added.unlink()
            added.touch()
        expanded = {name: _expanded(foam, copy, name) for name in unresolved}
    return Dictionaries(case, {name: text for name, text in expanded.items() if text}, edits.files)


def expand_field(foam: Installation, copy: Path, file: Path) -> None:
    """Replace a field of the working copy by its expanded form, if it holds directives or macros."""
    try:
        is_resolved = not any(_unresolved_in(FoamFile.open(file).dictionary()))
    except FoamFileError:
        is_resolved = False
    if not is_resolved and (text := _expanded(foam, copy, str(file.relative_to(copy)))):
        file.with_name(f"{file.name}.gz").unlink(missing_ok=True)
        file.write_bytes(text)


def _needs_openfoam(dictionaries: Dictionaries, name: str) -> bool:
    try:
        entries = dictionaries.read(name)
    except FoamFileError:
        return True
    if name == "system/controlDict":
        entries.entries.pop("functions", None)  # hxfoam reads none of them
    return any(not text.startswith("#{") for text in _unresolved_in(entries))


def _unresolved_in(item: Item) -> Iterator[str]:
    if isinstance(item, Unresolved):
        yield item.text
    elif isinstance(item, Dictionary):
        yield from _unresolved_in([*item.unresolved, *item.entries.values()])
    elif isinstance(item, list):
        for part in item:
            yield from _unresolved_in(part)


def _expanded(foam: Installation, case: Path, name: str) -> bytes | None:
    """Return a file as `foamDictionary -expand` prints it, with six significant digits, or None if that fails."""
    try:
        process = subprocess.run(
            ["foamDictionary", "-expand", name],
            cwd=case,
            env=foam.whole_environment | {"PWD": str(case)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TIMEOUT,
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    _, separator, entries = process.stdout.partition(
        f'// "{name}"'.encode()
    )  # after the banner and any compiler's output
    if process.returncode != 0 or not separator:
        return None
    header = foam.dialect.render("header", object=Path(name).name, kind=class_of(case / name) or "none")
    return header.encode() + _HEADER.sub(b"", entries)
