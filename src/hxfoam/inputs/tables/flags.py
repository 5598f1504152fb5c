"""The flags of `fit` and `reduce` that stand for the keys beside a case's `table`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hxfoam.errors import Problem, bad_input, quoted
from hxfoam.inputs.document import named_columns, setting_texts
from hxfoam.keys import Toml

_SINGULAR = {"columns": "column", "units": "unit"}


@dataclass(frozen=True)
class TableFlags:
    """How to read a table. `ignore` holds headers, and the other sequences NAME=VALUE."""

    sheet: str | None = None
    decimal: str | None = None
    columns: Sequence[str] = ()
    units: Sequence[str] = ()
    select: Sequence[str] = ()
    ignore: Sequence[str] = ()

    def as_keys(self, table: object) -> Toml:
        """Return the keys that a case file would have for the table with this path."""
        select: dict[str, list[str]] = {}
        for name, value in _pairs(self.select, "--select"):
            select.setdefault(name, []).append(value)
        return {
            "table": str(table),
            "sheet": self.sheet,
            "decimal": self.decimal,
            "columns": named_columns(setting_texts(self.columns, "--column")),
            "units": dict(_pairs(self.units, "--unit")),
            "select": select,
            "ignore": setting_texts(self.ignore, "--ignore"),
        }


def _pairs(settings: Sequence[str], flag: str) -> list[tuple[str, str]]:
    pairs = []
    for setting in setting_texts(settings, flag):
        name, equals, value = setting.partition("=")
        if not equals:
            raise bad_input("", flag, f"{quoted(setting)} is not NAME=VALUE", "Write both, with = between them")
        pairs.append((name.strip(), value.strip()))
    return pairs


def at_its_flag(problem: Problem, argument: str) -> Problem:
    """Restate an error at a key as one at the corresponding flag. `argument` is the command's name for `table`."""
    if problem.file or problem.place.startswith("--"):
        return problem
    key = problem.place.removeprefix("air.").strip(".").removeprefix("test_")
    return replace(problem, place=argument if key == "table" else f"--{_SINGULAR.get(key, key).replace('_', '-')}")
