"""What all points of a sweep share, and how one of them is loaded, solved and kept."""

import contextlib
import hashlib
import itertools
import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import cast

from hxfoam._files import read_json, write_atomically
from hxfoam.cfd.dialects import Release
from hxfoam.errors import HxfoamError, NotConvergedError, SolverError
from hxfoam.inputs.document import named_files, with_overrides
from hxfoam.inputs.loader import build_case
from hxfoam.model.case import Case
from hxfoam.physics.points import PerPoint
from hxfoam.results.keys.case import Result
from hxfoam.workflows.output.fingerprint import (
    Stamps,
    content_stamps,
    differences,
    software_change,
    software_stamps,
    user_case_stamps,
)
from hxfoam.workflows.rate import rate
from hxfoam.workflows.run import run
from hxfoam.workflows.sweep.points import Point

MODELS = ("analytic", "elements", "cfd")
FAILED = "failed"
QUEUED = "queued"
_RECORDS_SAMPLED = 50


@dataclass(frozen=True)
class Answer:
    """What became of a point."""

    status: str
    figures: dict[str, float | None] = field(default_factory=dict)  # by their dotted names
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    exit_status: int = 0
    openfoam: str | None = None  # the release that solved it


def failure(error: str, exit_status: int = SolverError.exit_status) -> Answer:
    return Answer(FAILED, error=error, exit_status=exit_status)


@dataclass(frozen=True)
class Stale:
    """A stored answer that may not be reused."""

    reason: str


@dataclass(frozen=True)
class Study:
    """A sweep's case, model and folder."""

    file: Path  # absolute, since a point may be solved in another process
    document: dict[str, object]  # of the case file, with the overrides
    model: str
    ranks: int
    folder: Path
    release: Release | None = None  # of OpenFOAM, if it is known before a point is solved
    release_here: Release | None = None  # the one that this machine would use, which a cluster's nodes may not

    def load(self, point: Point, opening: Callable[[Path], None] = lambda _: None) -> Case:
        """The case at one point. `opening` is told of each file that it reads."""

        def locate(name: str) -> Path:
            opening(path := self._path_of(name))
            return path

        return build_case(with_overrides(self.document, point, self.file.name), self.file.name, locate)

    def _path_of(self, name: str) -> Path:
        path = self.file.parent / name.replace("\\", "/")
        with contextlib.suppress(OSError, ValueError):
            path = path if path.exists() else self.file.parent / name
        return path

    def name_of(self, point: Point) -> str:
        """From its model and its keys, so that a sweep may grow. Its record has all else that it depends on."""
        document = with_overrides(self.document, point, self.file.name)
        inputs = json.dumps([self.model, str(self.file.parent), document], default=str)
        return hashlib.sha256(inputs.encode()).hexdigest()[:12]

    @property
    def _openfoam(self) -> str | None:
        return str(self.release) if self.release else None

    def _stamps(self, path: Path) -> Stamps:
        return user_case_stamps(path) if "flow" in self.document and path.is_dir() else content_stamps(path)

    def record_of(self, name: str) -> Path:
        return self.folder / "points" / f"{name}.json"

    def solve(self, point: Point) -> None:
        """Solve a point and keep its answer, whatever that is."""
        name = self.name_of(point)
        files: dict[str, Stamps] = {}
        record = {"software": software_stamps(), "release_here": str(self.release_here or ""), "files": files}
        try:
            case = self.load(point, lambda path: files.update({str(path): self._stamps(path)}))
            folder = self.folder / "points" / name
            answer = _answer(
                run(case, folder, self.ranks, openfoam=self._openfoam) if self.model == "cfd" else rate(case)
            )
        except NotConvergedError as error:
            answer = _answer(cast(Result, error.result), str(error), error.exit_status)
        except HxfoamError as error:
            answer = failure(str(error), error.exit_status)
        except Exception as error:  # a fault of ours at one point must not cost the others
            answer = failure(f"hxfoam failed with {type(error).__name__}: {error}")
        write_atomically(self.record_of(name), json.dumps(record | {"answer": asdict(answer)}))

    def stored(self, point: Point, known: dict[str, Stamps]) -> Answer | Stale | None:
        """A point's answer, or why it no longer holds; None if there is none. `known` remembers files between calls."""
        path = self.record_of(self.name_of(point))
        if not path.exists():
            return None
        record = read_json(path)
        try:
            answer = Answer(**record["answer"])
            reason = (
                software_change(record["software"])
                or self._release_change(answer, record["release_here"])
                or self._file_change(point, record["files"], known)
            )
        except (KeyError, TypeError, AttributeError):
            reason = "the stored answer cannot be read"
        return Stale(reason) if reason else answer

    def has_points_of_first_releases(self) -> bool:
        """Those recorded no software, and gave their points other names."""
        records = map(read_json, itertools.islice((self.folder / "points").glob("*.json"), _RECORDS_SAMPLED))
        return any("answer" in record and "software" not in record for record in records)

    def _release_change(self, answer: Answer, release_here_before: str) -> str | None:
        """Where a cluster's nodes choose the release, a change shows only in that of the submitting machine."""
        before = answer.openfoam if self.release else release_here_before
        now = self.release or self.release_here
        return f"OpenFOAM was {before}, and is now {now}" if before and now and before != str(now) else None

    def _file_change(self, point: Point, before: dict[str, Stamps], known: dict[str, Stamps]) -> str | None:
        """Only files that the case itself names are opened, whatever the record says."""
        named = {str(self._path_of(name)) for name in named_files(with_overrides(self.document, point, self.file.name))}
        for path, stamps in before.items():
            if path not in named:
                return "the case names other files"
            if path not in known:
                known[path] = self._stamps(Path(path))
            if changed := differences(stamps, known[path]):
                name = changed[0]
                shown = name if name.startswith("$") else os.path.relpath(Path(path, name), self.file.parent)
                return f"{shown} has changed"
        return None


def _answer(result: Result, error: str = "", exit_status: int = 0) -> Answer:
    openfoam = result["run"]["openfoam"] if "run" in result else None
    return Answer(result["status"], figures_of(result), result["warnings"], error, exit_status, openfoam)


def figures_of(result: Result) -> dict[str, float | None]:
    """The numbers of a result that belong in a row."""
    cores = {name: _only(core, MODELS) for name, core in result["cores"].items()}
    return row_figures(cores, _only(result, ("duct", "fan", "target", "run")))


def _only(record: Mapping[str, object], keys: tuple[str, ...]) -> dict[str, object]:
    return {key: record[key] for key in keys if key in record}


def row_figures(cores: Mapping[str, object], others: Mapping[str, object]) -> dict[str, PerPoint]:
    """The numbers that belong in a row, under dotted names. `cores` has each one's records by model.

    Where a core is named like one of the `others`, its own figures stand.
    """
    figures = dict(_flattened(cores, ""))
    return figures | {key: value for key, value in _flattened(others, "") if key not in figures}


def _flattened(node: Mapping[str, object], prefix: str) -> Iterator[tuple[str, object]]:
    for key, value in node.items():
        if isinstance(value, dict):
            if key != "lmtd" or not prefix:  # which only restates the duty
                yield from _flattened(value, f"{prefix}{key}.")
        elif not isinstance(value, str | list):
            yield prefix + key, value
