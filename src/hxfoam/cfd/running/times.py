"""The time folders of a case. Only those whose fields were written completely are used."""

import shutil
from pathlib import Path

from hxfoam.cfd.names import AIR


def _is_fully_written(file: Path) -> bool:
    """Return whether a file ends with the line of asterisks with which OpenFOAM closes every file."""
    try:
        with file.open("rb") as stream:
            stream.seek(-8, 2)
            return stream.read().rstrip().endswith(b"** //")
    except OSError:
        return False


def _written_times(folder: Path) -> set[int]:
    return {int(entry.name) for entry in folder.iterdir() if entry.name.isdecimal()} - {0}


def _is_complete(case: Path, time: Path) -> bool:
    """Return whether a time folder holds a fully written file for every initial field, and for the flux."""
    start = case / "0"
    expected = [file.relative_to(start) for file in start.rglob("[A-Za-z]*") if file.is_file()]
    # The air's flux must be there. A coolant's need not, since the solver can make it from the velocity.
    expected += [field.with_name("phi") for field in (Path("U"), Path(AIR, "U")) if field in expected]
    expected += [flux.relative_to(time) for flux in time.glob("*/phi")]
    return all(_is_fully_written(time / name) for name in expected) and _is_fully_written(time / "uniform" / "time")


def processors(case: Path) -> list[Path]:
    """Return the processor folders of a decomposed case."""
    return sorted(case.glob("processor[0-9]*"))


def latest_time(case: Path, decomposed: bool = False) -> int:
    """Return the last iteration whose fields are all there, or 0 if there is none."""
    folders = processors(case) if decomposed else [case]
    times = set.intersection(*map(_written_times, folders)) if folders else set()
    return next((t for t in sorted(times, reverse=True) if all(_is_complete(case, f / str(t)) for f in folders)), 0)


def keep_only(case: Path, time: int) -> None:
    """Remove every written time except this one, and the state that the function objects stored with it."""
    for folder in (case, *processors(case)):
        for other in _written_times(folder) - {time}:
            shutil.rmtree(folder / str(other))
        shutil.rmtree(folder / str(time) / "uniform" / "functionObjects", ignore_errors=True)


def unfinished_times(case: Path) -> list[Path]:
    """Return the time folders, of this case and of any within it, that a resumed run removes without reading them."""
    unfinished = []
    for root in (control.parents[1] for control in case.glob("**/system/controlDict")):
        resumed = max(latest_time(root), latest_time(root, decomposed=True))
        unfinished += [
            folder / str(time) for folder in (root, *processors(root)) for time in _written_times(folder) - {resumed}
        ]
    return unfinished
