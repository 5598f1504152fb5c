"""The output folder of one case, and how a new result replaces an old one in it."""

import contextlib
import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hxfoam._files import read_json, remove, uninterrupted, write_atomically
from hxfoam.errors import bad_input
from hxfoam.model.case import Source
from hxfoam.workflows.output.claim import DISCARDED, Owner
from hxfoam.workflows.output.keeping import PREVIOUS, holds_work, is_touched, new_previous, seal
from hxfoam.workflows.output.manifest import MANIFEST, RESULT, Manifest, manifest_for, read_manifest
from hxfoam.workflows.output.resolved_inputs import write_resolved

REPORT = "report.html"
PENDING = "pending"
# What hxfoam writes beside the manifest. The result comes last: while it is there, so is all the rest.
CONTENTS = ("inputs", "foam", "maps", "points.csv", REPORT, RESULT)

CASE_FOLDER = Owner("hxfoam", MANIFEST, lambda folder: bool(read_manifest(folder)), (*CONTENTS, PENDING))


@dataclass(frozen=True)
class StagingFolder:
    """Where a new result is made: the folder itself, or `pending/` while that holds a finished one."""

    folder: Path
    path: Path
    manifest: Manifest

    @property
    def foam(self) -> Path:
        return self.path / "foam"

    @property
    def resumable(self) -> bool:
        return read_manifest(self.path) == self.manifest | {"generated": True} and self.foam.is_dir()

    def start(self, source: Source) -> None:
        """Clear the stage, and keep the inputs, as given and as resolved, so that the folder stands alone."""
        if holds_work(self.foam):
            with uninterrupted():
                _move_contents(self.path, new_previous(self.folder, "the OpenFOAM case that was here"))
        self.path.mkdir(exist_ok=True)
        self._write_manifest(self.manifest)
        for name in reversed(CONTENTS):
            remove(self.path / name)
        (self.path / "inputs").mkdir()
        for name, content in source.files.items():
            (self.path / self.manifest["files"][name]).write_bytes(content)
        write_resolved(self.path, source.resolved)

    def mark_generated(self) -> None:
        seal(self.foam, solved=False)
        self._write_manifest(self.manifest | {"generated": True})

    @contextlib.contextmanager
    def solving(self, may_be_edited: bool = True) -> Iterator[None]:
        """Solving rewrites settings and removes old times, so a case that anyone has touched is copied first.

        That is left out if the caller knows that the case has not been edited.
        """
        if may_be_edited and is_touched(self.foam):
            previous = new_previous(self.folder, "a copy of the OpenFOAM case as it was")
            shutil.copyfile(self.path / MANIFEST, previous / MANIFEST)
            for name in ("inputs", "foam"):
                shutil.copytree(self.path / name, previous / name, symlinks=True)
        try:
            yield
        finally:
            seal(self.foam, solved=True)

    def publish(self) -> None:
        """Put the new result in the old one's place. An old solution is kept, unless the new one repeats it."""
        if self.path == self.folder:
            return
        old = self.folder / "foam"
        keep = is_touched(old) or (holds_work(old) and not self._repeats_old_result())
        remove(self.folder / DISCARDED)
        with uninterrupted():
            aside = new_previous(self.folder, "the result before this one") if keep else self.folder / DISCARDED
            aside.mkdir(exist_ok=True)
            _move_contents(self.folder, aside)
            (self.path / MANIFEST).replace(self.folder / MANIFEST)
            for name in CONTENTS:
                _move(self.path / name, self.folder / name)
        for name in (PENDING, DISCARDED):
            remove(self.folder / name)

    def _repeats_old_result(self) -> bool:
        """Whether the same inputs were solved in the same way, to the same end."""

        def summary(folder: Path) -> list[Any]:
            result = read_json(folder / RESULT)
            keys = "status", "run", "openfoam", "not_run"
            return [read_manifest(folder), "mesh_study" in result, *map(result.get, keys)]

        return summary(self.folder) == summary(self.path)

    def _write_manifest(self, manifest: Manifest) -> None:
        write_atomically(self.path / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def stage_for(folder: Path, source: Source, **settings: Any) -> StagingFolder:
    """`settings` are whatever else, besides the inputs, a resumed run must share with its start."""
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
    """The result goes first. The manifest is copied, since it also marks `source` as hxfoam's."""
    with contextlib.suppress(FileNotFoundError):
        shutil.copyfile(source / MANIFEST, target / MANIFEST)
    for name in reversed(CONTENTS):
        _move(source / name, target / name)


def _move(source: Path, target: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        source.replace(target)
