"""The `new` command, which lists the shipped example cases or copies one."""

import shutil
import tomllib
from pathlib import Path

from hxfoam._resources import shipped
from hxfoam.errors import bad_input, quoted, suggestion
from hxfoam.inputs.document import named_files


def _examples() -> dict[str, Path]:
    """Return each example's case file by its name. An example with its own OpenFOAM case lies in a sub-folder."""
    files = [*shipped("cases").glob("*.toml"), *shipped("cases").glob("*/*.toml")]
    return {path.stem: path for path in sorted(files, key=lambda path: path.stem)}


def list_examples() -> dict[str, str]:
    """Return each example's title by its name."""
    return {name: str(_document(path)["name"]) for name, path in _examples().items()}


def _files_of(case: Path) -> list[Path]:
    """Return an example's case file and all the files that belong to it."""
    if case.parent != shipped("cases"):
        return sorted(file for file in case.parent.rglob("*") if file.is_file())
    named = (case.parent / file for file in dict.fromkeys(named_files(_document(case))))
    return [
        case,
        *named,
        *case.parent.glob(f"{case.stem}-trace.csv"),
        *sorted(case.parent.glob(f"{case.stem}-sweep-*.csv")),
    ]


def copy_example(name: str, folder: Path) -> Path:
    """Copy an example with its tables and sweep files, overwriting nothing, and return the new case file."""
    if name not in _examples():
        raise bad_input("new", "", f"there is no example {quoted(name)}", suggestion(name, _examples()))
    case = _examples()[name]
    targets = {file: folder / file.relative_to(case.parent) for file in _files_of(case)}
    try:
        for file, target in targets.items():
            if target.is_symlink() or (target.exists() and target.read_bytes() != file.read_bytes()):
                raise bad_input(target, "", "this file exists already", "Choose another folder")
        for file, target in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
            if file.name == "Allmesh":
                target.chmod(0o755)
    except OSError as error:
        raise bad_input(folder, "", f"this folder cannot be written ({error.strerror})", "Choose another") from None
    return folder / case.name


def _document(path: Path) -> dict[str, object]:
    return tomllib.loads(path.read_text(encoding="utf-8"))
