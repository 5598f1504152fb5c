"""Locking an output folder, so that only one hxfoam process writes to it."""

import contextlib
import fcntl
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from hxfoam._files import partial_of
from hxfoam.errors import SolverError, bad_input
from hxfoam.workflows.output.manifest import is_in_user_case
from hxfoam.workflows.output.safety import refuse_links_out

LOCK = ".hxfoam.lock"
DISCARDED = ".discarded"  # holds an old result while it is being deleted; remains if hxfoam is killed then


@dataclass(frozen=True)
class FolderKind:
    """A kind of output folder: that of a single case, or that of a sweep."""

    name: str  # what writes such a folder, for messages
    marker_file: str  # the name of the file that identifies such a folder
    recognises: Callable[[Path], bool]  # whether a folder has a valid marker file
    entries: tuple[str, ...]  # the names of all files and sub-folders that are read or written


@contextlib.contextmanager
def claim(folder: Path, kind: FolderKind) -> Iterator[Path]:
    """Lock a folder that is new, empty or of this kind against other hxfoam processes, and yield its absolute path."""
    with _open_lock(folder, kind) as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "another hxfoam is running in this folder"
            raise bad_input(folder, "", cause, "Wait, or choose another --out") from None
        except OSError:
            pass  # a file system without locks
        try:
            yield folder.resolve()
        except OSError as error:
            cause = f"{error.filename or folder} could not be written: {error.strerror}"
            raise SolverError(f"{cause}. Check the disk's free space and permissions, then run again.") from None


def _open_lock(folder: Path, kind: FolderKind) -> IO[str]:
    """Create the folder if needed, check that hxfoam may write to it, and open its lock file."""
    try:
        if folder.exists() and not folder.is_dir():
            raise bad_input(folder, "", "this is a file, not a folder", "Choose another --out")
        folder.mkdir(parents=True, exist_ok=True)
        refuse_links_out(
            folder, (LOCK, DISCARDED, kind.marker_file, *kind.entries), lambda link: is_in_user_case(link, folder)
        )
        leftovers = LOCK, DISCARDED, partial_of(folder / kind.marker_file).name
        existing = [path.name for path in folder.iterdir() if path.name not in leftovers]
        if existing and not kind.recognises(folder):
            cause = f"this folder holds files that {kind.name} did not write, such as {min(existing)!r}"
            raise bad_input(folder, "", cause, "Choose a new or empty folder for --out")
        return (folder / LOCK).open("a")
    except OSError as error:
        cause = f"this folder cannot be written ({error.strerror})"
        raise bad_input(folder, "", cause, "Choose another --out") from None
