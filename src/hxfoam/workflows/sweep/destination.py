"""A sweep's folder, and its table."""

import contextlib
import csv
import io
import json
import re
from collections.abc import Iterator
from pathlib import Path

from hxfoam._files import read_json, write_atomically
from hxfoam.results.keys.sweep import SweepRow
from hxfoam.workflows.output.claim import Owner, claim
from hxfoam.workflows.sweep.points import NUMBER

MARK = "hxfoam-sweep.json"
OWNER = {"written_by": "hxfoam sweep", "format": 1}


SWEEP_FOLDER = Owner("a sweep", MARK, lambda folder: read_json(folder / MARK) == OWNER, ("points", "slurm"))


@contextlib.contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold a folder that is new, empty or a sweep's own, against every other hxfoam."""
    with claim(folder, SWEEP_FOLDER):
        write_atomically(folder / MARK, json.dumps(OWNER) + "\n")
        (folder / "points").mkdir(exist_ok=True)
        yield


def as_csv(rows: list[SweepRow]) -> str:
    """All rows have the same keys."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, rows[0]))
    writer.writerows([f"{v:.12g}" if type(v) is float else _cell(v) for v in row.values()] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    """Text stays on one line, and is never taken for a formula by a spreadsheet.

    >>> _cell("=1+1"), _cell("-1.5")
    ("'=1+1", '-1.5')
    """
    if not isinstance(value, str):
        return value
    text = value if value.isprintable() else re.sub(r"[\x00-\x1f\x7f]+", " ", value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(NUMBER, text) else text
