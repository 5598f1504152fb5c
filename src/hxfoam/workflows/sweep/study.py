"""What all points of a sweep share, and how one point is loaded, solved and stored.

Each point's result is stored in points/NAME.json with the stamps of the software and files that it depends on (see
`output/fingerprint.py`). It is *stale*, and is solved again, if one of them has changed.
"""

import contextlib
import hashlib
import itertools
import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, cast

from hxfoam._files import read_json, write_atomically
from hxfoam.cfd.dialects import Release
from hxfoam.cfd.running.installation import find_openfoam
from hxfoam.errors import BadValue, HxfoamError, NotConvergedError, SolverError, quoted
from hxfoam.inputs.document import named_files, with_overrides
from hxfoam.inputs.loader import build_case
from hxfoam.inputs.saved_air.folder import saved_contents
from hxfoam.model.case import Case
from hxfoam.results.keys.case import Result
from hxfoam.warning import grouped_warnings
from hxfoam.workflows.duct_checks import inspect_own_mesh, with_leak_warnings
from hxfoam.workflows.generate import plan_setup, refuse_saved_air
from hxfoam.workflows.output.fingerprint import (
    Stamps,
    content_stamps,
    differences,
    software_change,
    software_stamps,
    user_case_stamps,
)
from hxfoam.workflows.output.manifest import MANIFEST
from hxfoam.workflows.rate import rate
from hxfoam.workflows.run import run_in_duct
from hxfoam.workflows.solved_case import require_converged
from hxfoam.workflows.sweep.folder import MARKER_FILE
from hxfoam.workflows.sweep.neighbours import Neighbours
from hxfoam.workflows.sweep.points import Point, as_text
from hxfoam.workflows.user_case.commands import run_in_user_case
from hxfoam.workflows.user_case.plan import plan_run
from hxfoam.workflows.user_case.warm_start import SolvedPoint

MODELS = ("analytic", "elements", "cfd")
FAILED = "failed"
QUEUED = "queued"
_RECORDS_SAMPLED = 50


@dataclass(frozen=True)
class PointResult:
    """The result of one point. Its fields are stored by name in the point's record."""

    status: str
    figures: dict[str, float | None] = field(default_factory=dict)  # the numbers of its row, by their dotted names
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    exit_status: int = 0
    openfoam: str | None = None  # the release that solved it
    started_from: str | None = None  # the folder of the point whose solution it started from


def failure(error: str, exit_status: int = SolverError.exit_status) -> PointResult:
    """Return the result of a point that failed with this error message."""
    return PointResult(FAILED, error=error, exit_status=exit_status)


@dataclass(frozen=True)
class StaleResult:
    """The reason why a stored result cannot be reused."""

    reason: str


@dataclass(frozen=True)
class Study:
    """A sweep's case, model and output folder. It is pickled for worker processes and Slurm jobs."""

    file: Path  # absolute, since a point may be solved in another process
    document: dict[str, object]  # the contents of the case file, with the overrides
    model: str
    ranks: int
    folder: Path
    release: Release | None = None  # the OpenFOAM release, if it is known before a point is solved
    release_here: Release | None = None  # this machine's release, which may differ from that of a cluster's nodes
    neighbours: Neighbours | None = None  # all points, if one can start from another's solution

    def load(self, point: Point, on_open: Callable[[Path], None] = lambda _: None) -> Case:
        """Return the case at one point. `on_open` is called with each file that is read."""

        def locate(name: str) -> Path:
            on_open(path := self._path_of(name))
            return path

        return build_case(with_overrides(self.document, point, self.file.name), self.file.name, locate)

    def _path_of(self, name: str) -> Path:
        path = self.file.parent / name.replace("\\", "/")
        with contextlib.suppress(OSError, ValueError):
            path = path if path.exists() else self.file.parent / name
        return path

    def name_of(self, point: Point) -> str:
        """Return a point's name, a digest of its model and keys.

        It does not depend on the point's place in the sweep, so points can be added later.
        """
        document = with_overrides(self.document, point, self.file.name)
        inputs = json.dumps([self.model, str(self.file.parent), document], default=str)
        return hashlib.sha256(inputs.encode()).hexdigest()[:12]

    @property
    def _openfoam(self) -> str | None:
        return str(self.release) if self.release else None

    def _stamps(self, path: Path) -> Stamps:
        if any((path / marker).exists() for marker in (MANIFEST, MARKER_FILE)):
            return _saved_air_stamps(path)
        return user_case_stamps(path) if "flow" in self.document and path.is_dir() else content_stamps(path)

    def record_of(self, name: str) -> Path:
        """Return the path of the file that stores a point's result."""
        return self.folder / "points" / f"{name}.json"

    def solve(self, point: Point) -> None:
        """Solve a point and store its result, even if that is a failure."""
        name = self.name_of(point)
        files: dict[str, Stamps] = {}
        record = {"software": software_stamps(), "release_here": str(self.release_here or ""), "files": files}
        try:
            case = self.load(point, lambda path: files.update({str(path): self._stamps(path)}))
            point_result = _from_result(self._run(case, point) if self.model == "cfd" else rate(case))
        except NotConvergedError as error:
            point_result = _from_result(cast(Result, error.result), str(error), error.exit_status)
        except HxfoamError as error:
            point_result = failure(str(error), error.exit_status)
        except Exception as error:  # a bug at one point must not stop the others
            point_result = failure(f"hxfoam failed with {type(error).__name__}: {error}")
        write_atomically(self.record_of(name), json.dumps(record | {"answer": asdict(point_result)}))

    def _run(self, case: Case, point: Point) -> Result:
        folder = self.folder / "points" / self.name_of(point)
        if case.flow is None:
            foam = find_openfoam(self.ranks, self._openfoam)
            return run_in_duct(foam, plan_setup(case, self.ranks, foam.release), folder, lambda _: None)
        plan = plan_run(case, self.ranks, self._openfoam)
        result = run_in_user_case(plan, folder, self._openfoam, lambda _: None, self.solved_near(point))
        require_converged(result, folder)
        return result

    def checked(self, point: Point) -> list[str]:
        """Load a point, make the checks that `run` makes first, and return their warnings. Raises InputError."""
        case = self.load(point)
        if self.model != "cfd":
            return []
        refuse_saved_air(case)
        if case.flow:
            with contextlib.suppress(SolverError):  # only a cluster's nodes may have the OpenFOAM that reads the case
                return plan_run(case, self.ranks, self._openfoam).findings.all_warnings()
        if case.user_mesh:
            case = with_leak_warnings(case, inspect_own_mesh(case))
        return grouped_warnings(case.warnings, [core.name for core in case.cores])

    def solved_near(self, point: Point) -> Iterator[SolvedPoint]:
        """Yield the points that have converged by now and are not stale, nearest first."""
        stamp_cache: dict[str, Stamps] = {}
        for other in self.neighbours.nearest_to(point) if self.neighbours else ():
            stored = self.stored(other, stamp_cache)
            if isinstance(stored, PointResult) and stored.status == "converged":
                name = f"points/{self.name_of(other)}"
                settings = ", ".join(f"{key} = {as_text(value)}" for key, value in other.items())
                yield SolvedPoint(self.folder / name, name, f"the point {quoted(other.get('name', settings))}")

    def stored(self, point: Point, stamp_cache: dict[str, Stamps]) -> PointResult | StaleResult | None:
        """Return a point's stored result, the reason why it is stale, or None if there is none.

        `stamp_cache` saves stamping the same files for each point.
        """
        path = self.record_of(self.name_of(point))
        if not path.exists():
            return None
        record = read_json(path)
        try:
            point_result = PointResult(**record["answer"])
            reason = (
                software_change(record["software"])
                or self._release_change(point_result, record["release_here"])
                or self._file_change(point, record["files"], stamp_cache)
            )
        except (KeyError, TypeError, AttributeError):
            reason = "the stored result cannot be read"
        return StaleResult(reason) if reason else point_result

    def has_points_of_first_releases(self) -> bool:
        """Return whether the folder has points from hxfoam 0.1.0, which recorded no software and named points
        differently.
        """
        records = map(read_json, itertools.islice((self.folder / "points").glob("*.json"), _RECORDS_SAMPLED))
        return any("answer" in record and "software" not in record for record in records)

    def _release_change(self, point_result: PointResult, release_here_before: str) -> str | None:
        """Describe a change of the OpenFOAM release, or return None.

        If a cluster's nodes choose their release, only that of the submitting machine can be compared.
        """
        before = point_result.openfoam if self.release else release_here_before
        now = self.release or self.release_here
        return f"OpenFOAM was {before}, and is now {now}" if before and now and before != str(now) else None

    def _file_change(self, point: Point, before: dict[str, Stamps], stamp_cache: dict[str, Stamps]) -> str | None:
        """Describe the first input file that has changed, or return None.

        For safety, only files that the case itself names are opened, whatever the record lists.
        """
        named = {str(self._path_of(name)) for name in named_files(with_overrides(self.document, point, self.file.name))}
        for path, stamps in before.items():
            if path not in named:
                return "the case names other files"
            if path not in stamp_cache:
                stamp_cache[path] = self._stamps(Path(path))
            if changed := differences(stamps, stamp_cache[path]):
                name = changed[0]
                shown = name if name.startswith("$") else os.path.relpath(Path(path, name), self.file.parent)
                return f"{shown} has changed"
        return None


def _saved_air_stamps(folder: Path) -> Stamps:
    with contextlib.suppress(BadValue):
        return {".": hashlib.sha256(saved_contents(folder)).hexdigest()}
    return {}


def _from_result(result: Result, error: str = "", exit_status: int = 0) -> PointResult:
    openfoam = result["run"]["openfoam"] if "run" in result else None
    start = result["flow"]["started_from"] if "flow" in result else None
    return PointResult(result["status"], figures_of(result), result["warnings"], error, exit_status, openfoam, start)


def figures_of(result: Result) -> dict[str, float | None]:
    """Return the numbers of a result that belong in a row of sweep.csv."""
    cores = {name: _only(core, MODELS) for name, core in result["cores"].items()}
    return row_figures(cores, _only(result, ("groups", "circuits", "duct", "fan", "fans", "target", "run")))


def _only(record: Mapping[str, object], keys: tuple[str, ...]) -> dict[str, object]:
    return {key: record[key] for key in keys if key in record}


def row_figures(cores: Mapping[str, object], others: Mapping[str, object]) -> dict[str, Any]:
    """Return the numbers that belong in a row, by their dotted names. `cores` has each core's records by model.

    If a core has the same name as one of the `others`, the core's numbers take precedence.
    """
    figures = dict(_flattened(cores, ""))
    return figures | {key: value for key, value in _flattened(others, "") if key not in figures}


def _flattened(node: Mapping[str, object], prefix: str) -> Iterator[tuple[str, object]]:
    for key, value in node.items():
        if isinstance(value, dict):
            if key != "lmtd" or not prefix:  # the LMTD record only restates the duty
                yield from _flattened(value, f"{prefix}{key}.")
        elif not isinstance(value, str | list):
            yield prefix + key, value
