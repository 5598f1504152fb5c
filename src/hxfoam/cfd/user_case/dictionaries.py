"""A case's dictionaries as OpenFOAM reads them: with their includes resolved, or as foamDictionary expanded them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hxfoam.cfd.user_case.assignments import Assignments, assigned
from hxfoam.cfd.user_case.case_files import class_in
from hxfoam.cfd.user_case.references import ReferenceSearch, located
from hxfoam.mesh.foamfile import Dictionary, FoamFile, exists
from hxfoam.mesh.foamfile.skimming import content_of, skim

HXFOAM_PREFIX = "hxfoam."  # the prefix of every file and entry that hxfoam adds to a case
EXPANDED = f"{HXFOAM_PREFIX}expanded"  # the folder of a working copy that holds what foamDictionary wrote
MOST_INCLUDES = 200
_IS_OPTIONAL = {"#include": False, "#includeIfPresent": True, "#sinclude": True}


@dataclass(frozen=True)
class Dictionaries:
    """Access to a case's dictionaries, by their paths relative to the case.

    Reading runs no program. Entries that hxfoam has added are left out.
    """

    case: Path
    # The text of the dictionaries that only foamDictionary could resolve. None reads them from the folder EXPANDED.
    expanded: Mapping[str, bytes] | None = None
    assignments: Mapping[Path, Assignments] = field(default_factory=dict)  # the values of flow.parameters, by file

    def has(self, name: str) -> bool:
        return exists(self.case / name)

    def is_dictionary(self, name: str) -> bool:
        """Return whether the file exists with the class `dictionary`.

        OpenFOAM ignores an optional file of another class.
        """
        return self.has(name) and class_in(self._text(name)) == "dictionary"

    def read(self, name: str) -> Dictionary:
        path = self.case / name
        text = self._text(name)
        file = FoamFile.parse(path, text, Dictionary(path)) if text else FoamFile.open(path)
        return file.dictionary()

    def _text(self, name: str) -> bytes:
        expanded = content_of(self.case / EXPANDED / name) if self.expanded is None else self.expanded.get(name)
        if expanded:
            return expanded[:]
        return self._with_includes(self.case.absolute() / name, [])

    def _with_includes(self, file: Path, included: list[Path]) -> bytes:
        """Return a file's text with each include replaced by its text. Includes that cannot be resolved are kept."""
        content = assigned(content_of(file), self.assignments.get(located(file), {}))
        pieces = []
        position = 0
        directive = None
        for token in skim(content):
            has_arguments = content[token.end : token.end + 1] == b"("
            if directive and not has_arguments and len(included) < MOST_INCLUDES:
                text = self._included_text(file, token.text.strip('"'), _IS_OPTIONAL[directive.text], included)
                if text is not None:
                    pieces += [content[position : directive.start], text]
                    position = token.end
            directive = token if token.text in _IS_OPTIONAL else None
        return b"".join([*pieces, content[position:]])

    def _included_text(self, file: Path, written: str, is_optional: bool, included: list[Path]) -> bytes | None:
        has_variable = "$" in written.removeprefix("$FOAM_CASE/").removeprefix("${FOAM_CASE}/")
        target = None if has_variable else ReferenceSearch(self.case.absolute()).path(written, file.parent)
        if target is None:
            return None
        if target.name.startswith(HXFOAM_PREFIX):
            return b""
        if not (os.path.isfile(target) or os.path.isfile(f"{target}.gz")):  # noqa: PTH113  it never raises
            return b"" if is_optional else None
        included.append(target)
        return self._with_includes(target, included) + b"\n"


def read_dictionary(case: Path, name: str) -> Dictionary:
    """Read one of a case's dictionaries. Raises FoamFileError if it is missing or damaged."""
    return Dictionaries(case).read(name)
