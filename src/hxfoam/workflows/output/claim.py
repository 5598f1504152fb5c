"""Taking hold of a folder to write to."""

import contextlib
import fcntl
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from hxfoam._files import partial_of
from hxfoam.errors import SolverError, bad_input
from hxfoam.workflows.output.manifest import is_in_user_case
from hxfoam.workflows.output.trust import refuse_links_out

LOCK = ".hxfoam.lock"
DISCARDED = ".discarded"  # what is left if hxfoam is killed while it removes an old result


@dataclass(frozen=True)
class Owner:
    """A kind of output folder."""

    name: str  # of who writes it
    mark: str  # the file that says so
    owns: Callable[[Path], bool]  # whether a folder has a valid mark
    entries: tuple[str, ...]  # all that is read or written in it


@contextlib.contextmanager
def claim(folder: Path, owner: Owner) -> Iterator[Path]:
    """Hold a folder that is new, empty or the owner's, against every other hxfoam. Yields its absolute path."""
    with _open_lock(folder, owner) as lock:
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


def _open_lock(folder: Path, owner: Owner) -> IO[str]:
    try:
        if folder.exists() and not folder.is_dir():
            raise bad_input(folder, "", "this is a file, not a folder", "Choose another --out")
        folder.mkdir(parents=True, exist_ok=True)
        refuse_links_out(
            folder, (LOCK, DISCARDED, owner.mark, *owner.entries), lambda link: is_in_user_case(link, folder)
        )
        leftovers = LOCK, DISCARDED, partial_of(folder / owner.mark).name
        foreign = [path.name for path in folder.iterdir() if path.name not in leftovers]
        if foreign and not owner.owns(folder):
            cause = f"this folder holds files that {owner.name} did not write, such as {min(foreign)!r}"
            raise bad_input(folder, "", cause, "Choose a new or empty folder for --out")
        return (folder / LOCK).open("a")
    except OSError as error:
        cause = f"this folder cannot be written ({error.strerror})"
        raise bad_input(folder, "", cause, "Choose another --out") from None
