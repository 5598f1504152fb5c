"""Finds the saved air in the output folder of a run or of a sweep."""

import csv
import io
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from hxfoam._files import read_json
from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.files import read_bytes
from hxfoam.inputs.saved_air.file import AIR_FILE, as_bytes, from_bytes

_POINT_FOLDER = re.compile(r"points/[0-9a-f]+")
_SOLVED = ("converged", "not converged")


def saved_contents(path: Path) -> bytes:
    """Return the air that a run or a sweep has saved, as the contents of one air.npz. Raises BadValue.

    `path` is an output folder, or such a file itself.
    """
    if not path.is_dir():
        return read_bytes(path)
    if (path / "hxfoam-sweep.json").exists():
        return _of_sweep(path)
    if not (path / "hxfoam.json").exists():
        remedy = "Name the --out of `hxfoam run` or of `hxfoam sweep --model cfd`"
        if (path / "system").is_dir():
            remedy = "Name an OpenFOAM case as flow.case, and the --out of its run as flow.results"
        raise BadValue(f"{quoted(str(path))} is not an output folder of hxfoam", remedy)
    return _of_run(path, path)


def _of_run(folder: Path, root: Path) -> bytes:
    shown = quoted(str(folder))
    status = read_json(folder / "result.json").get("status")
    if status is None:
        raise BadValue(f"{shown} holds no finished result", "Finish its `hxfoam run` first")
    if status not in _SOLVED:
        raise BadValue(f"{shown} holds a result without CFD", "Name the --out of `hxfoam run`")
    if not (folder / AIR_FILE).exists():
        cause = f"{shown} has no {AIR_FILE}: an earlier release solved it, or a core's air goes backwards"
        raise BadValue(cause, f"`hxfoam post {folder}` saves what an earlier release's solution can give")
    return _within(root, folder / AIR_FILE)


def _within(root: Path, file: Path) -> bytes:
    """Return the contents of a file of the output folder `root`, unless a link leads out of that."""
    if not file.resolve().is_relative_to(root.resolve()):
        cause = f"{quoted(str(file))} is a link out of the output folder, and hxfoam follows none"
        raise BadValue(cause, "Put a copy of its target in its place")
    return read_bytes(file)


def _of_sweep(folder: Path) -> bytes:
    """Return the air of the points in a sweep's table. The folder may also hold points of earlier commands."""
    shown = quoted(str(folder))
    remedy = "Run the same sweep again, which reuses its finished points"
    if not (folder / "sweep.csv").exists():
        raise BadValue(f"the sweep in {shown} has not finished", remedy)
    try:
        text = _within(folder, folder / "sweep.csv").decode("utf-8-sig")
        rows = list(csv.DictReader(io.StringIO(text), restval=""))
        columns = list(rows[0])
        keys = columns[: columns.index("status")]
    except BadValue:
        raise
    except (ValueError, IndexError, csv.Error):
        raise BadValue(f"the sweep.csv of {shown} is damaged", remedy) from None
    if "folder" not in columns:
        raise BadValue(f"the sweep in {shown} ran no CFD", "Name the --out of `hxfoam sweep --model cfd`")

    points = []
    left_out = []
    for row in rows:
        name = row.get("name") or ", ".join(f"{key} = {row[key]}" for key in keys if row[key])
        if row["status"] in _SOLVED and _POINT_FOLDER.fullmatch(row["folder"]):
            points.append((name, _of_run(folder / row["folder"], folder)))
        else:
            left_out.append(f"{name} ({row['status']})")
    if not points:
        raise BadValue(f"no point of the sweep in {shown} was solved", "See the errors in its sweep.csv")
    return _joined(tuple(points), tuple(left_out))


@lru_cache(maxsize=1)  # a sweep on saved air loads its case many times
def _joined(points: tuple[tuple[str, bytes], ...], left_out: tuple[str, ...]) -> bytes:
    return as_bytes([replace(from_bytes(contents)[0][0], name=name) for name, contents in points], left_out)
