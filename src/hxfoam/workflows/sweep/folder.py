"""A sweep's output folder, and its table sweep.csv."""

import contextlib
import csv
import io
import json
import re
from collections.abc import Iterator
from pathlib import Path

from hxfoam._files import read_json, write_atomically
from hxfoam.results.keys.sweep import SweepRow
from hxfoam.workflows.output.locking import FolderKind, claim
from hxfoam.workflows.sweep.points import NUMBER

MARKER_FILE = "hxfoam-sweep.json"
MARKER_CONTENTS = {"written_by": "hxfoam sweep", "format": 1}


SWEEP_FOLDER = FolderKind(
    "a sweep", MARKER_FILE, lambda folder: read_json(folder / MARKER_FILE) == MARKER_CONTENTS, ("points", "slurm")
)


@contextlib.contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Lock a folder that is new, empty or an earlier sweep's, and mark it as a sweep's."""
    with claim(folder, SWEEP_FOLDER):
        write_atomically(folder / MARKER_FILE, json.dumps(MARKER_CONTENTS) + "\n")
        (folder / "points").mkdir(exist_ok=True)
        yield


def as_csv(rows: list[SweepRow]) -> str:
    """Return the text of sweep.csv. All rows must have the same keys."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, rows[0]))
    writer.writerows([f"{v:.12g}" if type(v) is float else _cell(v) for v in row.values()] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    """Return a value for a CSV cell.

    Text is kept on one line, and escaped so that no spreadsheet takes it for a formula.

    >>> _cell("=1+1"), _cell("-1.5")
    ("'=1+1", '-1.5')
    """
    if not isinstance(value, str):
        return value
    text = value if value.isprintable() else re.sub(r"[\x00-\x1f\x7f]+", " ", value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(NUMBER, text) else text
