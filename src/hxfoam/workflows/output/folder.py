"""The output folder of one case, and how a new result replaces an old one in it.

A result is first made in a staging folder, and *published* by moving it into place once it is complete. So a failed run
never destroys the result before it.
"""

import contextlib
import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hxfoam._files import read_json, remove, uninterrupted, write_atomically
from hxfoam.errors import bad_input
from hxfoam.inputs.saved_air.file import AIR_FILE
from hxfoam.model.case import CaseInputs
from hxfoam.workflows.output.backups import PREVIOUS, holds_work, new_backup_folder, seal, was_modified
from hxfoam.workflows.output.locking import DISCARDED, FolderKind
from hxfoam.workflows.output.manifest import MANIFEST, RESULT, Manifest, manifest_for, read_manifest
from hxfoam.workflows.output.resolved_inputs import write_resolved

REPORT = "report.html"
SERIES = "cycle.csv"
PENDING = "pending"
# What hxfoam writes beside the manifest, in order. result.json is last, so its presence shows that all else is there.
CONTENTS = ("inputs", "foam", "maps", "points.csv", SERIES, AIR_FILE, REPORT, RESULT)

CASE_FOLDER = FolderKind("hxfoam", MANIFEST, lambda folder: bool(read_manifest(folder)), (*CONTENTS, PENDING))


@dataclass(frozen=True)
class StagingFolder:
    """Where a new result is made: in the output folder itself, or in `pending/` if a finished result is there."""

    folder: Path  # the output folder
    path: Path  # the staging folder
    manifest: Manifest

    @property
    def foam(self) -> Path:
        """The folder of the OpenFOAM case."""
        return self.path / "foam"

    @property
    def resumable(self) -> bool:
        """Whether the staging folder already holds an OpenFOAM case that was generated from the same inputs."""
        return read_manifest(self.path) == self.manifest | {"generated": True} and self.foam.is_dir()

    def start(self, source: CaseInputs) -> None:
        """Clear the staging folder, and store the inputs as given and as resolved, so that the folder is
        self-contained.
        """
        if holds_work(self.foam):
            with uninterrupted():
                _move_contents(self.path, new_backup_folder(self.folder, "the OpenFOAM case that was here"))
        self.path.mkdir(exist_ok=True)
        self._write_manifest(self.manifest)
        for name in reversed(CONTENTS):
            remove(self.path / name)
        (self.path / "inputs").mkdir()
        for name, content in source.files.items():
            (self.path / self.manifest["files"][name]).write_bytes(content)
        write_resolved(self.path, source.resolved)

    def mark_generated(self) -> None:
        """Record that the OpenFOAM case has been written completely."""
        seal(self.foam, solved=False)
        self._write_manifest(self.manifest | {"generated": True})

    @contextlib.contextmanager
    def solving(self, may_be_edited: bool = True) -> Iterator[None]:
        """Wrap a solver run: first back up a case that the user may have edited, and afterwards seal it again.

        Solving rewrites settings and removes old time folders. Pass `may_be_edited=False` to skip the backup.
        """
        if may_be_edited and was_modified(self.foam):
            previous = new_backup_folder(self.folder, "a copy of the OpenFOAM case as it was")
            shutil.copyfile(self.path / MANIFEST, previous / MANIFEST)
            for name in ("inputs", "foam"):
                shutil.copytree(self.path / name, previous / name, symlinks=True)
        try:
            yield
        finally:
            seal(self.foam, solved=True)

    def publish(self) -> None:
        """Move the new result into the old one's place. An old solution is backed up, unless the new one repeats it."""
        if self.path == self.folder:
            return
        old = self.folder / "foam"
        needs_backup = was_modified(old) or (holds_work(old) and not self._repeats_old_result())
        remove(self.folder / DISCARDED)
        with uninterrupted():
            old_result_folder = (
                new_backup_folder(self.folder, "the result before this one")
                if needs_backup
                else self.folder / DISCARDED
            )
            old_result_folder.mkdir(exist_ok=True)
            _move_contents(self.folder, old_result_folder)
            (self.path / MANIFEST).replace(self.folder / MANIFEST)
            for name in CONTENTS:
                _move(self.path / name, self.folder / name)
        for name in (PENDING, DISCARDED):
            remove(self.folder / name)

    def _repeats_old_result(self) -> bool:
        """Return whether the old and the new result have the same inputs, settings and outcome."""

        def summary(folder: Path) -> list[Any]:
            result = read_json(folder / RESULT)
            keys = "status", "run", "openfoam", "not_run"
            return [read_manifest(folder), "mesh_study" in result, *map(result.get, keys)]

        return summary(self.folder) == summary(self.path)

    def _write_manifest(self, manifest: Manifest) -> None:
        write_atomically(self.path / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def stage_for(folder: Path, source: CaseInputs, **settings: Any) -> StagingFolder:
    """Return the staging folder for a new result. A run is resumed only if its inputs and `settings` are unchanged."""
    replaced = [folder / name for name in (*CONTENTS, PENDING, PREVIOUS)]
    if source.mesh and any(map(source.mesh.resolve().is_relative_to, replaced)):
        raise bad_input(folder, "", "mesh.file lies in what a new result would replace", "Choose another --out")
    for path in (folder / PENDING, folder / PREVIOUS):
        is_empty = path.is_dir() and not any(path.iterdir())
        if path.is_symlink() or (path.exists() and not is_empty and not read_manifest(path)):
            raise bad_input(path, "", "hxfoam did not write this, but needs its name", "Rename it")
    return StagingFolder(
        folder, folder / PENDING if (folder / RESULT).exists() else folder, manifest_for(source, settings)
    )


def _move_contents(source: Path, target: Path) -> None:
    """Move a result to another folder, result.json first. The manifest is copied, as it marks `source` as hxfoam's."""
    with contextlib.suppress(FileNotFoundError):
        shutil.copyfile(source / MANIFEST, target / MANIFEST)
    for name in reversed(CONTENTS):
        _move(source / name, target / name)


def _move(source: Path, target: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        source.replace(target)
