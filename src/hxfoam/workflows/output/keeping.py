"""Keeping solutions and users' edits out of harm's way.

hxfoam seals `foam/` whenever it has finished writing there. Anything that breaks the seal, such as Allrun or an
editor, makes the folder the user's work.
"""

import contextlib
import hashlib
import json
import logging
import os
import re
from pathlib import Path

from hxfoam._files import read_json, write_atomically

PREVIOUS = "previous"
SEAL = ".hxfoam-seal"


def _state(foam: Path) -> str:
    """A digest of every file's name, size and time of change."""
    files = sorted(Path(parent, name) for parent, _, names in os.walk(foam) for name in names if name != SEAL)
    listing = [(str(file.relative_to(foam)), file.lstat().st_size, file.lstat().st_mtime_ns) for file in files]
    return hashlib.sha256(repr(listing).encode()).hexdigest()


def seal(foam: Path, solved: bool) -> None:
    """Record the folder as hxfoam leaves it. Without a seal it is only kept more often than it need be."""
    with contextlib.suppress(OSError):
        write_atomically(foam / SEAL, json.dumps({"state": _state(foam), "solved": solved}) + "\n")


def is_touched(foam: Path) -> bool:
    """Whether anyone may have changed the folder since hxfoam sealed it."""
    return foam.is_dir() and read_json(foam / SEAL).get("state") != _state(foam)


def holds_work(foam: Path) -> bool:
    """Whether the folder holds a solution, even an unfinished one, or anyone's changes."""
    return is_touched(foam) or bool(read_json(foam / SEAL).get("solved"))


def new_previous(folder: Path, why: str) -> Path:
    """An empty `previous/`. The one before it becomes `previous-1/`, the next `previous-2/`, and so on."""
    previous = folder / PREVIOUS
    if previous.is_dir() and any(previous.iterdir()):
        taken = [
            int(found[1]) for path in folder.iterdir() if (found := re.fullmatch(r"previous-(\d{1,9})", path.name))
        ]
        previous.rename(folder / f"{PREVIOUS}-{max(taken, default=0) + 1}")
    previous.mkdir(exist_ok=True)
    logging.getLogger("hxfoam").warning("note: %s is kept in %r.", why, str(previous))
    return previous
