"""Reading what `diff` compares: a run, a sweep, or one point of a sweep. Each of them is a *side*.

Only JSON, CSV and map files are read. No case is rebuilt, so folders of every format are read alike.
"""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from hxfoam._files import read_json
from hxfoam.errors import bad_input, quoted, suggestion
from hxfoam.results.keys.shared import FORMAT as RESULT_FORMAT
from hxfoam.results.outcome import DUTY, Outcome, circuit_figures, core_figures
from hxfoam.workflows.diff.inputs import Inputs
from hxfoam.workflows.face_maps import face_maps
from hxfoam.workflows.input_values import circuits_of, fixed_duty_cores, groups_of
from hxfoam.workflows.output.manifest import FORMAT, MANIFEST, RESULT, read_manifest
from hxfoam.workflows.output.resolved_inputs import RESOLVED
from hxfoam.workflows.output.safety import refuse_links_out
from hxfoam.workflows.sweep.folder import MARKER_FILE
from hxfoam.workflows.sweep.stored import FaceMaps, StoredSweep, read_sweep

SUGGESTED_POINTS = 30
_POINT_FOLDER = re.compile(r"points/[0-9a-f]+")


@dataclass(frozen=True, eq=False)
class Solved:
    """One run, or one point of a sweep, with all that is compared."""

    outcome: Outcome
    inputs: Inputs
    model: str  # the most detailed one
    version: str | None
    read_maps: Callable[[], FaceMaps]
    method: dict[str, str] = field(default_factory=dict)  # how the CFD was solved, such as the OpenFOAM release
    name: str = ""  # a point's name, if it was given one
    has_warnings: bool = False
    is_heat_left_out: bool = False


@dataclass(frozen=True, eq=False)
class Side:
    """One argument of `diff`."""

    source: str
    folder: Path
    kind: str  # run, sweep or point
    name: str  # the case's
    points: list[Solved]
    varying: tuple[str, ...] = ()  # the keys in which a sweep's points differ
    label: str = ""


def read_sides(sources: Sequence[str]) -> list[Side]:
    """Read each side, and label it with as much of its path as tells it from the others."""
    sides = [_read_side(source) for source in sources]
    choices = (
        [os.path.basename(os.path.abspath(source)) for source in sources],  # noqa: PTH100, PTH119 - keeps a link's name
        list(sources),
        [f"{source} ({number})" for number, source in enumerate(sources, 1)],
    )
    labels = next(labels for labels in choices if len(set(labels)) == len(sides))
    return [replace(side, label=label) for side, label in zip(sides, labels, strict=True)]


def _read_side(source: str) -> Side:
    folder, point = _folder_and_point(source)
    refuse_links_out(folder, (MARKER_FILE, MANIFEST))
    if not (folder / MARKER_FILE).is_file():
        if point is not None:
            raise bad_input(source, "", "this folder is not a sweep, so it has no points", f"Give {quoted(folder)}")
        result = _read_result(folder)
        return Side(source, folder, "run", str(result.get("name", "")), [_run(folder, result, "")])
    sweep = read_sweep(folder)
    name = sweep.description.name
    if point is not None:
        return Side(source, folder, "point", name, [_point(sweep, _index_of(point, sweep))])
    varying = tuple(key for key in sweep.keys if key != "name" and len({row[key] for row in sweep.rows}) > 1)
    return Side(source, folder, "sweep", name, [_point(sweep, index) for index in range(len(sweep.rows))], varying)


def _folder_and_point(source: str) -> tuple[Path, str | None]:
    """Split FOLDER:POINT. A folder whose own name has a colon is taken whole."""
    is_folder = os.path.isdir  # unlike Path.is_dir, this never raises
    if is_folder(source):
        return Path(source), None
    for colon in reversed([match.start() for match in re.finditer(":", source)]):
        if is_folder(source[:colon]):
            return Path(source[:colon]), source[colon + 1 :]
    cause = "this is a file, not a folder" if os.path.lexists(source) else "there is no such folder"
    raise bad_input(source, "", cause, "Give the --out of a run, rate or sweep, or SWEEP:POINT")


def _index_of(point: str, sweep: StoredSweep) -> int:
    """Return the index of the point with this name, or else with this number."""
    named = [index for index, row in enumerate(sweep.rows) if point and row.get("name") == point]
    if len(named) > 1:
        numbers = ", ".join(str(index + 1) for index in named[:SUGGESTED_POINTS])
        cause = f"{len(named)} points are named {quoted(point)}"
        raise bad_input(sweep.folder, "", cause, f"Give the number of one: {numbers}")
    if named:
        return named[0]
    if point in sweep.labels:
        return sweep.labels.index(point)
    if re.fullmatch("[0-9]{1,9}", point) and 1 <= int(point) <= len(sweep.rows):
        return int(point) - 1
    names = list(dict.fromkeys(str(row["name"]) for row in sweep.rows if row.get("name")))
    remedy = f"Give a number from 1 to {len(sweep.rows)}"
    if 0 < len(names) <= SUGGESTED_POINTS:
        remedy = f"{suggestion(point, names)}, or {remedy.lower()}"
    raise bad_input(sweep.folder, "", f"this sweep has no point {quoted(point)}", remedy)


def _point(sweep: StoredSweep, index: int) -> Solved:
    """Return a sweep's point: from its own output folder if it has one, and otherwise from its row."""
    row, outcome, description = sweep.rows[index], sweep.outcomes[index], sweep.description
    name = str(row.get("name") or "")
    relative = str(row.get("folder", ""))
    if outcome.cores and _POINT_FOLDER.fullmatch(relative):
        folder = sweep.folder / relative
        if not Path(os.path.realpath(folder)).is_relative_to(sweep.folder.resolve()):
            cause = "this leads out of the output folder, and hxfoam follows no link that does"
            raise bad_input(folder, "", cause, "Put a copy of its target in its place")
        if (folder / RESULT).exists():
            return replace(_run(folder, _read_result(folder), outcome.label), name=name)
    inputs = Inputs(partial(sweep.document, index), description.sha256, is_complete=bool(description.case))
    maps = partial(sweep.rated_maps, index)
    has_warnings = bool(row.get("warnings"))
    return Solved(outcome, inputs, sweep.model, description.version or None, maps, {}, name, has_warnings)


def _read_result(folder: Path) -> dict[str, Any]:
    """Return the contents of a run's result.json. Raise InputError unless it has the figures of some core."""
    refuse_links_out(folder, (MANIFEST, RESULT))
    manifest = read_manifest(folder)
    if not manifest:
        cause = f"this is not the output folder of a run, rate or sweep (no {MANIFEST} or {MARKER_FILE})"
        raise bad_input(folder, "", cause, "Give the --out of one")
    if not (folder / RESULT).exists():
        raise bad_input(folder, "", f"this folder has no {RESULT} yet", "Finish its run, or run `hxfoam post` on it")
    result = read_json(folder / RESULT)
    for record, newest in ((manifest, FORMAT), (result, RESULT_FORMAT)):
        if isinstance(record.get("format"), int) and record["format"] > newest:
            cause = f"hxfoam {quoted(record.get('version'))} wrote this in a newer format"
            raise bad_input(folder, "", cause, "Upgrade hxfoam")
    if not isinstance(result.get("status"), str) or not _table(result, "cores"):
        raise bad_input(folder / RESULT, "", "this file is damaged", "Run `hxfoam post` on its folder, or run it again")
    return result


def _run(folder: Path, result: dict[str, Any], label: str) -> Solved:
    manifest = read_manifest(folder)
    document = _table(manifest, "case")
    records = _table(result, "cores")
    model = "cfd" if any(_table(records, name, "cfd") for name in records) else "elements"
    fixed_duty = fixed_duty_cores(document)
    cores = {name: core_figures(partial(_value, records, name, model), name in fixed_duty) for name in records}
    for name, figures in cores.items():
        if DUTY not in figures.values and result["status"] != "measured":
            remedy = "Run `hxfoam post` on its folder, or run it again"
            raise bad_input(folder / RESULT, f"cores.{name}.{model}", "the duty is missing or damaged", remedy)
    groups = {name: _table(result, "groups", name, model) for name in _table(result, "groups")}
    circuit_of = circuits_of(document)
    circuits = {
        name: circuit_figures(
            partial(_value, _table(result, "circuits"), name, model),
            [figures for core, figures in cores.items() if circuit_of.get(core) == name],
        )
        for name in _table(result, "circuits")
    }
    version = result.get("version") or manifest.get("version")
    return Solved(
        Outcome(label, result["status"], cores, groups_of(document), fixed_duty, groups, circuits),
        _run_inputs(folder, manifest),
        model,
        str(version) if version else None,
        partial(face_maps, folder),
        _method(result),
        has_warnings=bool(result.get("warnings")),
        is_heat_left_out=bool(_table(result, "flow", "heat_left_out_W")),
    )


def _run_inputs(folder: Path, manifest: dict[str, Any]) -> Inputs:
    document = _table(manifest, "case")
    refuse_links_out(folder, ["inputs"])
    settings = _table(manifest, "settings")
    checksums = {name: str(checksum) for name, checksum in _table(manifest, "sha256").items()}
    if (mesh_file := _table(document, "mesh").get("file")) and settings.get("mesh"):
        checksums[str(mesh_file)] = str(settings["mesh"])
    defaults = _table(read_json(folder / RESOLVED), "defaults")
    return Inputs(lambda: document, checksums, defaults, is_complete=bool(document))


def _method(result: dict[str, Any]) -> dict[str, str]:
    """Return how a CFD result was solved, by the words that a warning uses."""
    if result["status"] == "rated":
        return {}
    domain = "a user's case" if "flow" in result or result["status"] == "measured" else "a generated duct"
    found = {
        "domain": domain,
        "OpenFOAM release": _table(result, "run").get("openfoam"),
        "turbulence model": _table(result, "run").get("turbulence"),
        "solver": _table(result, "flow").get("solver"),
    }
    return {what: str(value) for what, value in found.items() if value}


def _table(node: object, *path: str) -> dict[str, Any]:
    """Return the record at this path, or an empty one if there is none."""
    for name in path:
        node = node.get(name) if isinstance(node, dict) else None
    return node if isinstance(node, dict) else {}


def _value(records: Mapping[str, Any], core: str, model: str, dotted_key: str) -> object:
    *parents, key = dotted_key.split(".")
    return _table(records, core, model, *parents).get(key)
