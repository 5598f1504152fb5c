"""The dictionaries and fields of a case, and the files outside its folder that they depend on."""

import contextlib
import gzip
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from itertools import pairwise, takewhile
from pathlib import Path

from hxfoam.cfd.user_case.references import FileReference, ReferenceSearch, located
from hxfoam.mesh.foamfile import FoamFile, FoamFileError
from hxfoam.mesh.foamfile.skimming import LARGEST_READ, Content, content_of, skim
from hxfoam.mesh.subdomains import storage_forms, times_in

# Directories of meshes, surfaces, particles and point data, which refer to no other file.
_ONLY_DATA = re.compile(r"polyMesh|faMesh|triSurface|geometry|extendedFeatureEdgeMesh|boundaryData|[Ll]agrangian")
_DICTIONARY_OR_FIELD = re.compile(r".*[Dd]ictionary.*|(vol|surface|point|area|uniformDim).*Field.*|decomposedBlockData")
HEADER_LENGTH = 2**16  # bytes that are searched for a header, including the comments above it


def outside_files(case: Path) -> list[Path]:
    """Return the files outside a case that its dictionaries and fields include or name, directly or indirectly.

    An optional include is among them even if it does not exist. The release's own files in etc/ are not.
    The paths are absolute and sorted.
    """
    case = Path(os.path.realpath(case))
    named = {file for target in targets_of(case) if target for file in files_named_by(target)}
    return sorted({located(file) for file in named if not Path(os.path.realpath(file)).is_relative_to(case)})


def targets_of(case: Path) -> set[Path | None]:
    """Return the targets of all file references in a case, inside or outside it. A damaged file raises nothing.

    Only the fields of the first and the latest time are searched, and only in the first subdomain.
    """
    case = Path(os.path.realpath(case))
    folders = [case / "system", case / "constant"]
    for roots in storage_forms(case):
        times = times_in(roots[0])
        folders += [roots[0] / time for time in {*times[:1], *times[-1:]}]
    files = [file for folder in folders for file in dictionaries_in(folder)]
    return {reference.target for reference in references_in(case, {file: file for file in files})}


def references_in(case: Path, files: Mapping[Path, Path]) -> Iterator[FileReference]:
    """Yield the references in these files and in all that they include.

    `files` maps each file to where it is read from: itself, or a copy. A file without a header is searched on its own
    only if no other includes it.
    """
    included: set[Path] = set()
    kinds = {file: class_of(read) for file, read in files.items()}
    for file in sorted(files, key=lambda file: not kinds[file]):
        if kinds[file] or located(file) not in included:
            search = ReferenceSearch(case)
            yield from search.references(file, first_block_of(files[file]))
            included |= search.visited


def files_named_by(target: Path) -> list[Path]:
    """Return the file as it is stored, which may be compressed. For a directory, return all files in it."""
    if target.is_dir():
        return [target / file for file in files_in(target)]
    packed = target.with_name(f"{target.name}.gz")
    return [packed if packed.is_file() and not target.is_file() else target]


def files_in(folder: Path, skipped: re.Pattern[str] | None = None, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield the files in a directory tree, relative to it. Links are followed, and `skipped` names are not entered."""
    if not folder.is_dir() or folder.resolve() in above:
        return
    for entry in sorted(folder.iterdir()):
        if entry.is_file():
            yield Path(entry.name)
        elif not (skipped and skipped.fullmatch(entry.name)):
            yield from (entry.name / file for file in files_in(entry, skipped, (*above, folder.resolve())))


def dictionaries_in(folder: Path) -> Iterator[Path]:
    """Yield the dictionaries and fields in a directory tree, without `.gz`.

    Small files without a header are yielded too, since a dictionary may include them.
    """
    for file in files_in(folder, _ONLY_DATA):
        plain = folder / str(file).removesuffix(".gz")
        kind = class_of(plain)
        if _DICTIONARY_OR_FIELD.fullmatch(kind) or (not kind and (folder / file).stat().st_size <= LARGEST_READ):
            yield plain


def class_of(file: Path) -> str:
    """Return the `class` in the header of a file or of its compressed form, or an empty string if it has none."""
    try:
        with file.open("rb") if file.is_file() else gzip.open(f"{file}.gz") as stream:
            return class_in(stream.read(HEADER_LENGTH))
    except (OSError, EOFError, zlib.error):
        return ""


def class_in(text: bytes) -> str:
    """Return the `class` in the header of a file's text, or an empty string if it has none."""
    words = (token.text for token in skim(text))
    if next(words, "") != "FoamFile":
        return ""
    header = list(takewhile(lambda word: word != "}", words))
    return next((value.strip('"') for key, value in pairwise(header) if key == "class"), "")


def first_block_of(file: Path) -> Content:
    """Return a file's content. For a collated file, return the first subdomain's block."""
    if class_of(file) == "decomposedBlockData":
        with contextlib.suppress(FoamFileError):
            return FoamFile.open(file).blocks()[0].scanner.content
    return content_of(file)
