"""Protecting solutions and the user's edits from being overwritten.

Whenever hxfoam has finished writing to `foam/`, it *seals* it by storing a digest of the file listing. If the digest no
longer matches, for example after Allrun or an edit, the folder is the user's work and is backed up in `previous/`.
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


def _listing_digest(foam: Path) -> str:
    """Return a digest of the name, size and modification time of every file."""
    files = sorted(Path(parent, name) for parent, _, names in os.walk(foam) for name in names if name != SEAL)
    listing = [(str(file.relative_to(foam)), file.lstat().st_size, file.lstat().st_mtime_ns) for file in files]
    return hashlib.sha256(repr(listing).encode()).hexdigest()


def seal(foam: Path, solved: bool) -> None:
    """Record the present state of the folder. If that fails, the only cost is an unneeded backup later."""
    with contextlib.suppress(OSError):
        write_atomically(foam / SEAL, json.dumps({"state": _listing_digest(foam), "solved": solved}) + "\n")


def was_modified(foam: Path) -> bool:
    """Return whether the folder may have been changed since hxfoam sealed it."""
    return foam.is_dir() and read_json(foam / SEAL).get("state") != _listing_digest(foam)


def holds_work(foam: Path) -> bool:
    """Return whether the folder holds a solution, even an unfinished one, or the user's changes."""
    return was_modified(foam) or bool(read_json(foam / SEAL).get("solved"))


def new_backup_folder(folder: Path, description: str) -> Path:
    """Return an empty backup folder `previous/`. Earlier backups are renamed `previous-1/`, `previous-2/` and so on."""
    previous = folder / PREVIOUS
    if previous.is_dir() and any(previous.iterdir()):
        used_numbers = [
            int(match[1]) for path in folder.iterdir() if (match := re.fullmatch(r"previous-(\d{1,9})", path.name))
        ]
        previous.rename(folder / f"{PREVIOUS}-{max(used_numbers, default=0) + 1}")
    previous.mkdir(exist_ok=True)
    logging.getLogger("hxfoam").warning("note: %s is kept in %r.", description, str(previous))
    return previous
