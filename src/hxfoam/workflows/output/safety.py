"""Safety checks on an output folder that may come from someone else.

Nothing in it may be executed, and no link or path in it may lead outside it.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from hxfoam.errors import bad_input, quoted
from hxfoam.mesh.foamfile import Dictionary, FoamFile, FoamFileError, Item, Unresolved

# OpenFOAM types that compile or run code, and text that OpenFOAM would expand or follow out of the case.
_RUNS_CODE = re.compile(r'"?(coded|systemCall|externalCoupled|.*Coded)\w*"?')
_LEADS_OUT = re.compile(r'\$|^"?[/~]|^"?<(?!case>|constant>|system>)|(^|["/>])\.\.($|["/])')
_LIBRARY_KEYS = ("libs", "functionObjectLibs", "motionSolverLibs")
_ONLY_NUMBERS = ("points", "faces", "owner", "neighbour")
_LISTS_OF_DICTIONARIES = ("boundary", "cellZones", "faceZones", "pointZones")


def refuse_links_out(folder: Path, entries: Iterable[str], is_unread: Callable[[Path], bool] = lambda _: False) -> None:
    """Raise InputError if one of these entries is or contains a link out of the folder, a pipe or a device.

    A link for which `is_unread` is true may lead anywhere, since hxfoam never follows it.
    """
    root = folder.resolve()
    for path in (path for name in entries for path in _walk(folder / name)):
        if path.is_symlink() and is_unread(path):
            continue
        if path.is_symlink() and not Path(os.path.realpath(path)).is_relative_to(root):
            cause = "this link leads out of the output folder, and hxfoam follows none that does"
            raise bad_input(path, "", cause, "Remove it, or put a copy of its target in its place")
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise bad_input(path, "", "this is neither a file nor a folder", "Remove it")


def _walk(path: Path) -> Iterator[Path]:
    """Yield a path and everything below it, without following links."""
    yield path
    if not path.is_symlink():
        for parent, folders, files in os.walk(path):
            yield from (Path(parent, name) for name in (*folders, *files))


def refuse_code(case: Path, unfinished: Iterable[Path] = ()) -> None:
    """Raise InputError if solving this case could run code in it, or open files outside it.

    `unfinished` are time folders that will be removed unread.
    """
    skipped = set(unfinished)
    for path in _walk(case):
        if path.is_file() and skipped.isdisjoint(path.parents) and (finding := _active_content(path)):
            cause = f"{finding}, and hxfoam runs nothing that it finds in an output folder"
            raise bad_input(path, "", cause, "If you trust it, solve with Allrun and then `hxfoam post`; or remove it")


def _active_content(path: Path) -> str | None:
    """Describe what in a file would make OpenFOAM run code or open another file, or return None.

    Files without a FoamFile header are safe, since OpenFOAM does not read them.
    """
    name = path.name.removesuffix(".gz")
    if name.startswith((".", "log.")) or "postProcessing" in path.parts[-5:-1]:
        return None
    if name == path.name and b"FoamFile" not in path.read_bytes():
        return None
    try:
        file = FoamFile.open(path.with_name(name))
        if finding := next(_active_items(file.header), None):
            return finding
        if name in _ONLY_NUMBERS or file.kind.endswith("List"):
            return None
        return next(
            _active_items(file.named_dictionaries() if name in _LISTS_OF_DICTIONARIES else file.dictionary()), None
        )
    except FoamFileError as error:
        return f"it cannot be checked ({error})"


def _active_items(item: Item) -> Iterator[str]:
    """Yield a description of each unsafe item in a parsed dictionary, list or value."""
    if isinstance(item, Unresolved):
        yield f"it holds {quoted(item.text)}"
    elif isinstance(item, str) and (_RUNS_CODE.fullmatch(item) or _LEADS_OUT.search(item)):
        yield f"it holds {quoted(item)}"
    elif isinstance(item, list):
        for part in item:
            yield from _active_items(part)
    elif isinstance(item, Dictionary):
        yield from _active_items([*item.unresolved, *item.entries.values()])
        yield from (f"the name {quoted(key)} is a path" for key in item.entries if "/" in key)
        for key in _LIBRARY_KEYS:
            if key in item and "/" in repr(item.entries[key]):
                yield f"it loads a library from a path in {key}"
