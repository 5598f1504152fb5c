"""Writing an export into a folder that may be a user's own case."""

import contextlib
import hashlib
import json
from pathlib import Path

from hxfoam._files import write_atomically
from hxfoam.errors import bad_input

# The checksum of each file that an export wrote. Only a file that still has it may be replaced.
LEDGER = ".hxfoam-export.json"


def write_files(folder: Path, files: dict[str, str]) -> None:
    """Write all the files, or none if one would replace the user's work."""
    try:
        ledger = _ledger(folder / LEDGER)
        for name in files:
            _refuse_foreign(folder, name, ledger.get(name))
        for name, text in files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, text)
            ledger[name] = _checksum(path)
            write_atomically(folder / LEDGER, json.dumps({"written_by": "hxfoam", "sha256": ledger}, indent=2) + "\n")
    except OSError as error:
        cause = f"this folder cannot be written ({error.strerror})"
        raise bad_input(folder, "", cause, "Choose another --out") from None


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _ledger(path: Path) -> dict[str, str]:
    if not path.exists():
        return {}
    with contextlib.suppress(ValueError, KeyError, TypeError):
        return dict(json.loads(path.read_text(encoding="utf-8"))["sha256"])
    raise bad_input(path, "", "this is not the record of an export", "Remove it, or choose another --out")


def _refuse_foreign(folder: Path, name: str, checksum: str | None) -> None:
    path = folder / name
    for parent in (folder, path.parent):
        if parent.exists() and not parent.is_dir():
            raise bad_input(parent, "", "this is a file, not a folder", "Choose another --out")
    if path.is_symlink() or (path.exists() and not (path.is_file() and _checksum(path) == checksum)):
        cause = "this file was changed after hxfoam wrote it" if checksum else "hxfoam did not write this file"
        raise bad_input(path, "", cause, "Move it away, or export to another --out and merge the two")
