"""All entries of a user's case, and which of them depend on a given one through macros."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from pathlib import Path

from hxfoam.cfd.user_case.case_files import class_in, class_of, dictionaries_in, first_block_of
from hxfoam.cfd.user_case.dictionaries import HXFOAM_PREFIX
from hxfoam.cfd.user_case.entries import CONDITIONS, Entry, EntryKind, entries_in, entries_with_includes
from hxfoam.cfd.user_case.references import FileReference, located
from hxfoam.cfd.user_case.restart_fields import BOUNDARY, INTERNAL
from hxfoam.mesh.foamfile import Dictionary
from hxfoam.mesh.foamfile.skimming import Content
from hxfoam.mesh.polymesh import Patch
from hxfoam.mesh.subdomains import Subdomains, times_in

ORIGINAL_FOLDERS = ("0.orig", "0.org")  # where users keep the initial fields that OpenFOAM's tools must not rewrite
_FIELD = re.compile(r"vol\w+Field|point\w+Field")
_NAMES_ITS_TIME = re.compile(rb"FoamFile\s*\{[^}]*\blocation\b")
_IS_BINARY = re.compile(rb"FoamFile\s*\{[^}]*\bformat\s+binary")


class Origin(IntEnum):
    """Who wrote a field. If OpenFOAM did, any macros that it had are lost."""

    USER = 0
    UNKNOWN = 1  # its header is as OpenFOAM writes it, but so is that of many a tutorial's field
    OPENFOAM = 2


@dataclass(frozen=True, eq=False)
class CaseFile:
    """A dictionary or field, with all that it includes."""

    name: str  # its path relative to the case
    path: Path
    entries: list[Entry]
    references: list[FileReference]

    @classmethod
    def read(cls, case: Path, path: Path, content: Content | None = None) -> "CaseFile":
        entries, references = entries_with_includes(case, path, first_block_of(path) if content is None else content)
        own = [entry for entry in entries if not entry.file.name.startswith(HXFOAM_PREFIX)]
        return cls(os.path.relpath(path, case), located(path), own, references)

    def depending_on(self, changed: Collection[Entry]) -> list[Entry]:
        """Return the entries that are among the `changed` ones, or may depend on them by a macro or a condition.

        Macros are matched by name alone, whatever their scope, so none is missed.
        """
        places = {(entry.file, entry.start) for entry in changed}
        names: set[frozenset[str]] = set()
        conditions: list[bool] = []  # for each open #if, whether it depends on a changed entry
        found = []
        for entry in self.entries:
            depends = (entry.file, entry.start) in places or any(name <= entry.mentions for name in names)
            keyword = entry.keys[-1]
            if keyword in CONDITIONS:
                conditions.append(depends | (keyword.startswith("#el") and bool(conditions) and conditions.pop()))
            elif keyword == "#endif":
                del conditions[-1:]
            elif depends or any(conditions):
                found.append(entry)
                names |= {parts for key in entry.path if (parts := frozenset(re.findall(r"\w+", key)))}
        return found

    def key_for(self, patch: Patch) -> str | None:
        """Return the keyword in boundaryField that applies to a patch: its name, its group or a pattern."""
        found = self._boundary.matching(patch.name, (*patch.groups, patch.kind))
        return found.place if found else None

    @cached_property
    def _boundary(self) -> Dictionary:
        keys = [entry.path[1] for entry in self.entries if len(entry.path) > 2 and entry.path[0] == BOUNDARY]
        return Dictionary(self.path, BOUNDARY, {key: Dictionary(self.path, key) for key in keys})

    def words_at(self, *path: str) -> list[str]:
        """Return the words of the entry at this path, or none if it is missing or inherited."""
        return next((entry.words for entry in reversed(self.entries) if entry.path == path), [])


@dataclass(frozen=True, eq=False)
class StartField:
    """A field that the solver starts from."""

    name: str
    start: CaseFile  # at the start time; of the first subdomain
    source: CaseFile  # the same field as the user wrote it, with its macros; `start` if there is no other
    origin: Origin  # of the most original of its forms

    @property
    def is_solved(self) -> bool:
        """Whether it has a value for each cell, as a solver or a tool such as potentialFoam writes it."""
        return self.start.words_at(INTERNAL)[:1] == ["nonuniform"]


@dataclass(frozen=True, eq=False)
class CaseEntries:
    """The dictionaries and the start fields of a case."""

    case: Path  # absolute
    dictionaries: list[CaseFile]
    fields: list[StartField]

    @classmethod
    def read(cls, case: Path, state: Subdomains) -> "CaseEntries":
        case = Path(os.path.realpath(case))
        paths = [path for folder in ("system", "constant") for path in dictionaries_in(case / folder)]
        files = [CaseFile.read(case, path) for path in paths if not path.name.startswith((HXFOAM_PREFIX, "."))]
        folder = Path(os.path.realpath(state.roots[0])) / state.time
        fields = [field for path in dictionaries_in(folder) if path.parent == folder for field in _field(case, path)]
        everything = [*files, *(field.source for field in fields)]
        included = {entry.file for file in everything for entry in file.entries if entry.file != file.path}
        return cls(case, [file for file in files if class_of(file.path) or file.path not in included], fields)

    @property
    def files(self) -> list[CaseFile]:
        """The dictionaries, and the fields as the user wrote them."""
        return [*self.dictionaries, *(field.source for field in self.fields)]


def _field(case: Path, start: Path) -> Iterator[StartField]:
    """Yield the field in a file of the start time, if it is one that has boundary conditions."""
    content = first_block_of(start)
    if not _FIELD.fullmatch(class_in(content[:4000])) or start.suffix in (".orig", ".org") or "Mean" in start.name:
        return
    first = next(iter(times_in(case)), "0")
    places = [f"{first}/{start.name}", f"{first}/{start.name}.orig", *(f"{f}/{start.name}" for f in ORIGINAL_FOLDERS)]
    forms = {path: text for path in (start, *(case / place for place in places)) if (text := first_block_of(path))}
    own = CaseFile.read(case, start, content)
    source = next((path for path, text in forms.items() if _has_macros(text)), None)
    if source:
        yield StartField(start.name, own, own if source == start else CaseFile.read(case, source), Origin.USER)
    else:
        is_kept = any(case / place in forms for place in places[1:])
        origin = Origin.USER if is_kept else min(map(_origin_of, forms.values()))
        yield StartField(start.name, own, own, origin)


def _origin_of(content: Content) -> Origin:
    """Judge who wrote a field that has no macros."""
    if not _NAMES_ITS_TIME.search(content[:4000]):
        return Origin.USER
    is_nonuniform = any(entry.keys == (INTERNAL,) and entry.words[0] == "nonuniform" for entry in entries_in(content))
    return Origin.OPENFOAM if is_nonuniform or _IS_BINARY.search(content[:4000]) else Origin.UNKNOWN


def _has_macros(content: Content) -> bool:
    """Return whether a field has a macro or a directive, none of which OpenFOAM writes."""
    return any(
        entry.kind == EntryKind.DIRECTIVE or any(re.match(r"\$|#\w", word) for word in entry.words)
        for entry in entries_in(content)
    )
