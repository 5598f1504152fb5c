"""Writing exported files into a folder, which may be the user's own case, without overwriting the user's work."""

import contextlib
import hashlib
import json
from pathlib import Path

from hxfoam._files import write_atomically
from hxfoam.errors import bad_input

# This file records the checksum of each exported file. Only a file that still has its checksum may be replaced.
CHECKSUM_FILE = ".hxfoam-export.json"


def write_files(folder: Path, files: dict[str, str]) -> None:
    """Write all the files, given as text by relative path, or none if one would replace the user's work."""
    try:
        checksums = _read_checksums(folder / CHECKSUM_FILE)
        for name in files:
            _refuse_overwriting(folder, name, checksums.get(name))
        for name, text in files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, text)
            checksums[name] = _checksum(path)
            write_atomically(
                folder / CHECKSUM_FILE, json.dumps({"written_by": "hxfoam", "sha256": checksums}, indent=2) + "\n"
            )
    except OSError as error:
        cause = f"this folder cannot be written ({error.strerror})"
        raise bad_input(folder, "", cause, "Choose another --out") from None


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _read_checksums(path: Path) -> dict[str, str]:
    if not path.exists():
        return {}
    with contextlib.suppress(ValueError, KeyError, TypeError):
        return dict(json.loads(path.read_text(encoding="utf-8"))["sha256"])
    raise bad_input(path, "", "this is not the record of an export", "Remove it, or choose another --out")


def _refuse_overwriting(folder: Path, name: str, checksum: str | None) -> None:
    """Raise InputError if writing `name` would replace anything but an unchanged file of an earlier export."""
    path = folder / name
    for parent in (folder, path.parent):
        if parent.exists() and not parent.is_dir():
            raise bad_input(parent, "", "this is a file, not a folder", "Choose another --out")
    if path.is_symlink() or (path.exists() and not (path.is_file() and _checksum(path) == checksum)):
        cause = "this file was changed after hxfoam wrote it" if checksum else "hxfoam did not write this file"
        raise bad_input(path, "", cause, "Move it away, or export to another --out and merge the two")
