"""The folder that the copy of the case is written to. Nothing of the user's in it is ever lost."""

import contextlib
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from hxfoam._files import remove, uninterrupted
from hxfoam.cfd.user_meshing.added_entries import SNAPPY_ENTRIES
from hxfoam.errors import bad_input
from hxfoam.workflows.output.backups import PREVIOUS, SEAL, holds_work, new_backup_folder, seal

_BACKUP = re.compile(rf"{PREVIOUS}(-\d+)?")


def is_prepared(folder: Path) -> bool:
    """Return whether `hxfoam mesh` has added its entries to this case."""
    return (folder / SNAPPY_ENTRIES).is_file()


def check_destination(out: Path, inputs: list[Path]) -> None:
    """Raise InputError unless `out` is new, empty or an earlier copy, and holds none of the `inputs`."""
    for path in inputs:
        if path.exists() and path.resolve().is_relative_to(out.resolve()):
            raise bad_input(out, "", f"it is or holds {path}, which hxfoam never changes", "Choose another --out")
    if out.exists() and not out.is_dir():
        raise bad_input(out, "", "this is a file, not a folder", "Choose another --out")
    if out.is_dir() and any(out.iterdir()) and not (is_prepared(out) and (out / SEAL).is_file()):
        cause = "this folder is not empty, and `hxfoam mesh` did not write it"
        raise bad_input(out, "", cause, "Choose a new or empty folder as --out")


@contextlib.contextmanager
def replacing(out: Path) -> Iterator[Path]:
    """Yield an empty folder, whose contents replace those of `out` if the block succeeds.

    An earlier copy that was meshed or edited is kept in `previous/`.
    """
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".hxfoam-", dir=out.parent) as temporary:
        yield Path(temporary)
        with uninterrupted():
            out.mkdir(exist_ok=True)
            earlier = [entry for entry in out.iterdir() if not _BACKUP.fullmatch(entry.name)]
            backup = new_backup_folder(out, "the earlier copy") if earlier and holds_work(out) else None
            for entry in earlier:
                if backup:
                    entry.rename(backup / entry.name)
                else:
                    remove(entry)
            for entry in Path(temporary).iterdir():
                entry.rename(out / entry.name)
            seal(out, solved=False)
