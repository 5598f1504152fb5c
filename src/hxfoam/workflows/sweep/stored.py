"""What a sweep's folder stores so that it can be understood without the case, and reading that back.

sweep.csv has the figures. sweep.json describes the case, and sweep-maps.npz holds the face maps of rated points.
"""

import contextlib
import csv
import hashlib
import io
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam._files import read_json, write_atomically
from hxfoam._version import __version__
from hxfoam.errors import InputError, bad_input
from hxfoam.inputs.document import named_files, parse_value, with_overrides
from hxfoam.keys import Toml
from hxfoam.report.maps import CSV_FIELDS
from hxfoam.results.keys.sweep import SweepResult, SweepRow
from hxfoam.results.maps import FaceMap
from hxfoam.results.outcome import Outcome, circuit_figures, core_figures
from hxfoam.workflows.input_values import circuits_of, fixed_duty_cores, groups_of
from hxfoam.workflows.output.safety import refuse_links_out
from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.points_file import REMARK

TABLE = "sweep.csv"
DESCRIPTION = "sweep.json"
MAPS = "sweep-maps.npz"
_REMEDY = "Run the same sweep again, which reuses its finished points"

FaceMaps = dict[str, FaceMap]  # by core


@dataclass(frozen=True)
class SweepDescription:
    """The contents of sweep.json. A sweep of an earlier release has none, and gets these defaults."""

    version: str = ""
    name: str = ""
    case: Toml = field(default_factory=dict)  # the case file's keys, with `--set`
    sha256: dict[str, str] = field(default_factory=dict)  # of each file that a point names
    table_sha256: str = ""  # of the sweep.csv that this describes


@dataclass(frozen=True, eq=False)
class StoredSweep:
    """A sweep's rows and description."""

    folder: Path
    keys: list[str]  # the varied keys
    rows: list[SweepRow]
    description: SweepDescription

    @property
    def model(self) -> str:
        """The most detailed model that was run."""
        return "cfd" if "folder" in self.rows[0] else "elements"

    @cached_property
    def core_names(self) -> list[str]:
        suffix = f".{self.model}.ntu"  # which only a core has
        return [key.removesuffix(suffix) for key in self.rows[0] if key.endswith(suffix)]

    @cached_property
    def circuit_names(self) -> list[str]:
        suffix = f".{self.model}.source_outlet_C"
        return [key.removeprefix("circuits.").removesuffix(suffix) for key in self.rows[0] if key.endswith(suffix)]

    def settings(self, index: int) -> dict[str, str]:
        """Return the values that one point gives to the varied keys, as text."""
        return {key: str(self.rows[index][key]) for key in self.keys if self.rows[index][key] != ""}

    def document(self, index: int) -> Toml:
        """Return the case file's keys at one point, as far as they are known."""
        point = {key: text if key == "name" else parse_value(text) for key, text in self.settings(index).items()}
        known = self.description.case or {"cores": {name: {} for name in self.core_names}}
        try:
            return with_overrides(known, point, TABLE)
        except InputError:  # the point failed for this reason
            return known

    @cached_property
    def labels(self) -> list[str]:
        """Each point's name. It is followed by the point's number if it is not unique, and replaced if it is blank."""
        names = [str(row.get("name") or "") for row in self.rows]
        counts = Counter(names)
        return [
            f"point {number}" if not name else name if counts[name] == 1 else f"{name} ({number})"
            for number, name in enumerate(names, 1)
        ]

    @cached_property
    def outcomes(self) -> list[Outcome]:
        """What each point found."""
        structures: dict[object, tuple[dict[str, str], frozenset[str], dict[str, str]]] = {}
        structural = [key for key in self.keys if key.endswith((".group", ".type", ".coolant", ".cores"))]
        outcomes = []
        for index, (label, row) in enumerate(zip(self.labels, self.rows, strict=True)):
            # Points that set the same keys have the same groups and fixed duties, so these are found only once.
            pattern = tuple(row[key] if key in structural else row[key] != "" for key in self.keys)
            if pattern not in structures:
                document = self.document(index)
                structures[pattern] = groups_of(document), fixed_duty_cores(document), circuits_of(document)
            outcomes.append(self._outcome(label, row, *structures[pattern]))
        return outcomes

    def _outcome(
        self,
        label: str,
        row: SweepRow,
        group_of: dict[str, str],
        fixed_duty: frozenset[str],
        circuit_of: dict[str, str],
    ) -> Outcome:
        cores = {}
        for name in self.core_names:
            figures = core_figures(partial(_cell, row, f"{name}.{self.model}."), name in fixed_duty)
            if figures.values:
                cores[name] = figures
        circuits = {}
        for name in self.circuit_names:
            members = [figures for core, figures in cores.items() if circuit_of.get(core) == name]
            figures = circuit_figures(partial(_cell, row, f"circuits.{name}.{self.model}."), members)
            if figures.values:
                circuits[name] = figures
        return Outcome(label, str(row["status"]), cores, group_of, fixed_duty, circuits=circuits)

    def rated_maps(self, index: int) -> FaceMaps:
        """Return the stored face maps of a rated point. There are none for most points of a long sweep."""
        maps = {}
        damaged = OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error
        with contextlib.suppress(*damaged), np.load(self.folder / MAPS, allow_pickle=False) as stored:
            if str(stored["table_sha256"]) == self.description.table_sha256:
                for number, name in enumerate(stored[f"{index}/cores"].tolist()):
                    y, z, fields = (stored[f"{index}/{number}/{part}"] for part in ("y", "z", "fields"))
                    if fields.shape == (len(CSV_FIELDS), len(y) - 1, len(z) - 1):
                        maps[name] = FaceMap(0.0, y, z, dict(zip(CSV_FIELDS, fields, strict=True)))
        return maps


def _cell(row: SweepRow, prefix: str, key: str) -> object:
    return row.get(prefix + key)


def store_sweep(
    folder: Path, record: SweepResult, case_file: Path, document: Toml, plan: list[Point], maps: Mapping[int, FaceMaps]
) -> None:
    """Write sweep.json and sweep-maps.npz beside sweep.csv. `maps` are those of rated points, by index."""
    description = SweepDescription(
        __version__,
        record["name"],
        document,
        {name: _checksum(case_file.parent / name.replace("\\", "/")) for name in _files_named(document, plan)},
        _checksum(folder / TABLE),
    )
    write_atomically(folder / DESCRIPTION, json.dumps(asdict(description), indent=2, default=str) + "\n")
    arrays: dict[str, Any] = {"table_sha256": description.table_sha256}
    for index, faces in maps.items():
        arrays[f"{index}/cores"] = list(faces)
        for number, face in enumerate(faces.values()):
            parts = {"y": face.y_edges_m, "z": face.z_edges_m, "fields": [face.fields[name] for name in CSV_FIELDS]}
            arrays |= {f"{index}/{number}/{part}": values for part, values in parts.items()}
    (folder / MAPS).unlink(missing_ok=True)  # so that a link is not followed
    if maps:
        np.savez_compressed(folder / MAPS, **arrays)


def _files_named(document: Toml, plan: list[Point]) -> list[str]:
    """Return the names of the files that the case or any point names."""
    leaves = ({key.rpartition(".")[2]: value} for point in plan for key, value in point.items())
    return list(dict.fromkeys(name for part in (document, *leaves) for name in named_files(part)))


def _checksum(path: Path) -> str:
    """Return the SHA-256 of a file, or "" for a folder or a file that cannot be read."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""


def finished_sweep(folder: Path, record: SweepResult) -> StoredSweep:
    """Return the sweep that has just written this record to this folder."""
    return StoredSweep(folder, record["keys"], record["points"], _read_description(folder))


def read_sweep(folder: Path) -> StoredSweep:
    """Read a sweep's folder, of any release. Raise InputError if its table is missing or damaged."""
    refuse_links_out(folder, (TABLE, DESCRIPTION, MAPS))
    path = folder / TABLE
    try:
        header, *lines = csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        raise bad_input(folder, "", f"this sweep has not finished, and has no {TABLE}", _REMEDY) from None
    except (OSError, ValueError, csv.Error):
        raise bad_input(path, "", "this table cannot be read", _REMEDY) from None
    header = [_unescaped(name) for name in header]
    if "status" not in header or not any(lines):
        raise bad_input(path, "", "this is not the table that hxfoam wrote", _REMEDY)
    inputs = header[: header.index("status")]
    text_columns = {*inputs, *(name for name in header if "." not in name)}  # a figure's column has a dotted name
    rows = []
    for number, cells in enumerate(lines, 2):
        try:
            pairs = zip(header, cells, strict=True) if cells else ()
            rows.append({key: _unescaped(cell) if key in text_columns else _figure(cell) for key, cell in pairs})
        except ValueError:
            raise bad_input(path, f"line {number}", "this row is damaged", _REMEDY) from None
    keys = [key for key in inputs if not key.startswith(REMARK)]
    return StoredSweep(folder, keys, [row for row in rows if row], _read_description(folder))


def _unescaped(cell: str) -> str:
    """Remove the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip().startswith(("=", "+", "-", "@")) else cell


def _figure(cell: str) -> float | None:
    words = {"": None, "True": True, "False": False}
    return words[cell] if cell in words else float(cell)


def _read_description(folder: Path) -> SweepDescription:
    """Return what sweep.json says, unless it is missing or damaged, or describes another sweep.csv."""
    stored = read_json(folder / DESCRIPTION)
    blank = asdict(SweepDescription())
    is_valid = all(isinstance(stored.get(key), type(value)) for key, value in blank.items())
    if not is_valid or stored["table_sha256"] != _checksum(folder / TABLE):
        return SweepDescription()
    return SweepDescription(**{key: stored[key] for key in blank})
