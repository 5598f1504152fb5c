"""The function `diff`."""

import os
from pathlib import Path

from hxfoam.errors import bad_input, quoted
from hxfoam.results.keys.diff import DiffResult
from hxfoam.workflows.arguments import PathLike
from hxfoam.workflows.diff.record import diff_record, matched_pairs
from hxfoam.workflows.diff.sides import Side, read_sides


def diff(*folders: PathLike, out: PathLike | None = None) -> DiffResult:
    """Set output folders side by side, and say which is better. This needs no OpenFOAM, and changes none of them.

    Args:
        folders: two or more output folders of `run`, `rate` or `sweep`, of which the first is the baseline.
            `"FOLDER:POINT"` is one point of a sweep, by its name or number.
        out: a folder for result.json, the report and the difference maps: new, empty, or written by `diff`.

    Raises:
        InputError: if a folder or point cannot be read, or a whole sweep is set against a single run.
    """
    remedy = "Give two or more output folders, with the baseline first"
    for folder in folders:
        if not isinstance(folder, str | os.PathLike):
            raise bad_input("diff", "", f"this {type(folder).__name__} is not the path of a folder", remedy)
    if len(folders) < 2:
        raise bad_input("diff", "", "there is nothing to compare", remedy)
    sides = read_sides([os.fsdecode(folder) for folder in folders])
    pairs = matched_pairs(sides)
    result = diff_record(sides, pairs)
    if out is not None:
        from hxfoam.workflows.diff.page import write_diff

        _refuse_overlap(Path(out), sides)
        write_diff(Path(out), result, pairs)
    return result


def _refuse_overlap(out: Path, sides: list[Side]) -> None:
    """Raise InputError if writing to `out` could change a folder that is compared."""
    target = Path(os.path.realpath(out))
    for side in sides:
        folder = side.folder.resolve()
        if target.is_relative_to(folder) or folder.is_relative_to(target):
            relation = "is or lies in" if target.is_relative_to(folder) else "holds"
            cause = f"this folder {relation} {quoted(side.folder)}, which `diff` only reads"
            raise bad_input(out, "", cause, "Choose another --out")
