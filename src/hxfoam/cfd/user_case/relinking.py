"""Making the paths in a working copy lead to the same files as in the user's case.

The copy is in another place, and its time directories are created and deleted. So each file that is referred to outside
the case, or from a time directory, is copied into one permanent folder, and the paths to it are rewritten.
"""

import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hxfoam.cfd.user_case.case_files import files_named_by, references_in
from hxfoam.cfd.user_case.dictionaries import HXFOAM_PREFIX
from hxfoam.cfd.user_case.references import FileReference, ReferenceKind, located
from hxfoam.cfd.user_case.restart_fields import replace_file
from hxfoam.errors import bad_input, quoted
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.foamfile.skimming import Token, content_of

INCLUDED = f"{HXFOAM_PREFIX}included"  # the name of that permanent folder
# Files outside the time folders that are larger than this many bytes are linked: surfaces, meshes and the like.
LARGEST_COPY = 2**20
_DOWNWARD_PATH = re.compile(r"(\$FOAM_CASE/|\$\{FOAM_CASE\}/|<\w+>/)?(\w[\w.+-]*/)*\w[\w.+-]*")
_LIBRARY = re.compile(r"\.(so|dylib)(\.|$)")


def copy_or_link(source: Path, target: Path) -> None:
    """Copy a small file, or link to a large one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    if source.stat().st_size > LARGEST_COPY:
        target.symlink_to(source.resolve())
    else:
        shutil.copyfile(source, target)


@dataclass
class Relinking:
    """The files to copy and the paths to rewrite for one working copy."""

    case: Path  # absolute
    copy: Path
    set_up: Mapping[Path, Path]  # the files that keep their places: the copy of each `located` original
    included: dict[Path, Path] = field(default_factory=dict)  # the same for the files in INCLUDED
    rewritten: dict[Path, dict[Token, str]] = field(default_factory=dict)  # the new text of tokens, by file of the copy

    def follow(self, files: Mapping[Path, Path]) -> None:
        """Copy the files that these files refer to, and record the paths to rewrite.

        `files` maps originals to copies.
        """
        for reference in references_in(self.case, files):
            file = self._copy_of(reference.file) if reference.is_included else files[reference.file]
            target = _existing_target(reference)
            if target is None or (_LIBRARY.search(target.name) and reference.written.startswith("/")):
                continue
            place = self._copy_of(target).relative_to(self.copy)
            if reference.kind == ReferenceKind.ETC_INCLUDE or self._is_unchanged(reference, target):
                continue
            text = _spelling(reference, place)
            if self.rewritten.setdefault(file, {}).setdefault(reference.token, text) != text:
                cause = "it names different files, depending on which file includes this one"
                raise bad_input(reference.file, quoted(reference.written), cause, "Write the path out in each of those")

    def rewrite(self) -> None:
        """Write the recorded paths into the files of the copy."""
        for file, replacements in self.rewritten.items():
            content = bytearray(content_of(file))
            for token in sorted(replacements, key=lambda token: -token.start):
                content[token.start : token.end] = os.fsencode(replacements[token])
            replace_file(file, bytes(content))

    def _is_unchanged(self, reference: FileReference, target: Path) -> bool:
        """Return whether the path, as it is written, leads to the right file in the copy."""
        starts_in_place = reference.kind == ReferenceKind.DATA or located(reference.file) in self.set_up
        return starts_in_place and located(target) in self.set_up and bool(_DOWNWARD_PATH.fullmatch(reference.written))

    def _copy_of(self, original: Path) -> Path:
        original = located(original)
        if original not in self.set_up and original not in self.included:
            place = self.copy / INCLUDED / _place_of(original, self.case)
            for file in files_named_by(original):
                copy_or_link(file, Path(f"{place}{str(file).removeprefix(str(original))}"))
            self.included[original] = place
        return self.set_up.get(original) or self.included[original]


def _existing_target(reference: FileReference) -> Path | None:
    """Return the file that a reference names, or None if there is no such file.

    An optional include whose path cannot be resolved is refused, since OpenFOAM would silently skip it in the copy.
    """
    target = reference.target
    if target is None and reference.kind == ReferenceKind.OPTIONAL_INCLUDE and not reference.is_of_installation:
        cause = "hxfoam cannot tell which file this optional include names, and so cannot copy it with the case"
        raise bad_input(reference.file, quoted(reference.written), cause, "Write the path without computed variables")
    return target if target and (exists(target) or (reference.kind == ReferenceKind.DATA and target.is_dir())) else None


def _place_of(original: Path, case: Path) -> Path:
    """Return a file's path within INCLUDED, in characters that OpenFOAM accepts.

    >>> str(_place_of(Path("/home/study/common files/air"), Path("/home/study/case")))
    'parent/common+20files/air'
    """
    parts = ["parent" if part == ".." else part for part in Path(os.path.relpath(original, case)).parts]
    return Path(*(re.sub(r"[^A-Za-z0-9_.-]", lambda odd: f"+{ord(odd[0]):x}", part) for part in parts))


def _spelling(reference: FileReference, place: Path) -> str:
    """Return the new text of a reference to `place`, which is relative to the copy.

    A table's relative path stays relative, since the table's reader may not expand variables.
    """
    token = reference.token.text
    if reference.kind == ReferenceKind.ENTRY:
        keyword = token.rpartition("!")[2]
        closing = "" if token.startswith("${") else "}"
        return f"${{${{FOAM_CASE}}/{place}!{keyword}{closing}"
    is_relative = reference.kind == ReferenceKind.DATA and not reference.written.startswith(("$", "<", "/", "~"))
    return f'"{place}"' if is_relative else f'"$FOAM_CASE/{place}"'
