"""The function `to_frame`, which gives any result as a pandas table.

A result is a tree of records (dictionaries). One level of it gives the rows, such as the points of a sweep. Every key
of the levels above is repeated in each row, so the table holds all of the result. Only the levels are named here, and
no figure is, so a new result key becomes a column by itself.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hxfoam._files import read_json
from hxfoam.errors import bad_input
from hxfoam.units import KINDS, find_unit
from hxfoam.workflows.cycle.series_file import series_columns
from hxfoam.workflows.output.manifest import RESULT
from hxfoam.workflows.sweep.points import number_and_unit
from hxfoam.workflows.sweep.points_file import REMARK

Record = Mapping[str, Any]
Row = dict[str, Any]  # the value in each column
Levels = tuple[Record, ...]  # the records that make one row, the innermost first

MODELS = ("analytic", "elements", "cfd")
COMMANDS = "rate, check, run, post, size, sweep, cycle, diff, compare, fit, reduce, export or validate"


def to_frame(result: Mapping[str, Any] | str | os.PathLike[str]) -> pd.DataFrame:
    """Give any result as a pandas table, with a row for each core and model, point, time, correlation or finding.

    A column is named by its result key, which ends in its unit; nested keys are joined by dots. What the rows share is
    repeated in each, and a list stays a list in its cell. [Python](python.md#results-as-tables) lists the rows of each
    kind of result.

    Args:
        result: what a function of hxfoam returned; or a JSON file that holds it; or a folder with a result.json.

    Returns:
        A `pandas.DataFrame`, in which an undefined figure is NaN.

    Raises:
        InputError: if that is not a whole result of hxfoam.
    """
    if isinstance(result, str | os.PathLike):
        path = Path(result) / RESULT if os.path.isdir(result) else Path(result)  # noqa: PTH112 - never raises
        source, record = str(path), _read_result(path)
    else:
        source, record = "to_frame", result
    if _is_cycle(record):
        return _cycle_frame(record)
    rows_of = _row_maker(record)
    if rows_of is None:
        cause = f"this {type(record).__name__} is not a whole result of hxfoam"
        raise bad_input(source, "", cause, f"Give all that {COMMANDS} returned, or its JSON file")
    return _with_plain_types(pd.DataFrame(_joined(rows_of(record))))


def _read_result(path: Path) -> Record:
    if not (record := read_json(path)):
        cause = "this file holds no JSON object" if os.path.isfile(path) else "there is no such file"  # noqa: PTH113
        raise bad_input(path, "", cause, f"Give a {RESULT}, or a file with what a command printed with --json")
    return record


def _is_cycle(record: object) -> bool:
    sections = ("inputs", "circuits", "cores", "fans")
    return isinstance(record, Mapping) and all(key in record for key in ("format", "time_s", *sections))


def _cycle_frame(result: Record) -> pd.DataFrame:
    """Return a row for each time, with the series as in cycle.csv, and after them the figures of the whole cycle."""
    series = series_columns(result)
    count = len(series["time_s"])
    shared = {key: [value] * count for key, value in _columns(_without(result, "inputs")) if key not in series}
    return _with_plain_types(pd.DataFrame(series | shared))


def _row_maker(record: object) -> Callable[[Record], Iterator[Levels]] | None:
    """Return the function that gives the rows of this kind of result, or None if this is no result."""
    if not isinstance(record, Mapping) or "format" not in record:
        return None
    if _are_records(record.get("refusals")) and isinstance(record.get("cores"), Mapping):
        return _check_rows
    if isinstance(cores := record.get("cores"), Mapping) and cores and _are_records(list(cores.values())):
        return _core_rows
    if _are_records(record.get("groups")) and all(_are_records(group.get("findings")) for group in record["groups"]):
        return _finding_rows
    if _are_records(record.get("comparisons")):
        return _diff_rows
    if _are_records(record.get("correlations")):
        return lambda result: _listed_rows(result, "correlations")
    if _are_records(record.get("points")):
        return _sweep_rows if isinstance(record.get("keys"), list) else lambda result: _listed_rows(result, "points")
    return None


def _are_records(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, Mapping) for item in value)


def _columns(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value in a tree of records, under the dotted path of its key."""
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _columns(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _joined(rows: Iterable[Levels]) -> Iterator[Row]:
    """Join the levels of each row. A name that an inner level has in any row gets the prefix `result.` further out."""
    flat_rows = [[dict(_columns(level)) for level in levels] for levels in rows]
    taken: set[str] = set()
    headers = []  # for each level, the column of each dotted key
    for level_in_all_rows in zip(*flat_rows, strict=True):
        header = {key: key for level in level_in_all_rows for key in level}
        for key in header:
            while header[key] in taken:
                header[key] = f"result.{header[key]}"
            taken.add(header[key])
        headers.append(header)
    for levels in flat_rows:
        pairs = zip(headers, levels, strict=True)
        yield {column: level.get(key) for header, level in pairs for key, column in header.items()}


def _without(record: Record, key: str) -> Record:
    return {name: value for name, value in record.items() if name != key}


def _listed_rows(result: Record, key: str) -> Iterator[Levels]:
    """Yield a row for each record in the list under `key`."""
    for record in result[key] or [{}]:
        yield record, _without(result, key)


def _finding_rows(result: Record) -> Iterator[Levels]:
    """Yield a row for each finding of `validate`, and one for each group that ended without findings."""
    shared = {"validate": _without(result, "groups")}
    for group in result["groups"] or [{"findings": []}]:
        for finding in group["findings"] or [{}]:
            yield finding, {"group": _without(group, "findings")}, shared


def _diff_rows(result: Record) -> Iterator[Levels]:
    """Yield a row for each core, group and circuit of each comparison. Only a core's row has a `core`."""
    for comparison in result["comparisons"] or [{}]:
        maps = comparison.get("maps", {})
        rows = [{"core": name, **core, "map": maps.get(name)} for name, core in comparison.get("cores", {}).items()]
        rows += [{"core": None, "group": name, **group} for name, group in comparison.get("groups", {}).items()]
        rows += [{"core": None, "circuit": name, **one} for name, one in comparison.get("circuits", {}).items()]
        shared = {key: value for key, value in comparison.items() if key not in ("cores", "groups", "circuits", "maps")}
        for row in rows or [{}]:
            yield row, shared, _without(result, "comparisons")


def _check_rows(result: Record) -> Iterator[Levels]:
    """Yield a row for each core that `check` measured, or a single row if it measured none."""
    for row in [{"core": name, **core} for name, core in result["cores"].items()] or [{}]:
        yield row, _without(result, "cores")


def _core_rows(result: Record) -> Iterator[Levels]:
    """Yield a row for each core and each model that has figures for it."""
    models_of = {name: [model for model in MODELS if model in core] for name, core in result["cores"].items()}
    all_models = {model for models in models_of.values() for model in models}
    for name, core in result["cores"].items():
        for model in models_of[name] or [""]:
            levels = core.get(model, {}), _without(core, model), _without(result, "cores")
            yield {"core": name, "model": model}, *(_selected(level, name, model, all_models) for level in levels)


def _selected(record: Record, core: str, model: str, all_models: set[str]) -> Record:
    """Keep only one core and one model wherever a record is divided by either, and drop their names from the path.

    >>> _selected({"duct": {"analytic": {"air_dp_Pa": 38}, "cfd": {"air_dp_Pa": 39}}}, "a", "cfd", {"analytic", "cfd"})
    {'duct': {'air_dp_Pa': 39}}
    """
    selection: dict[str, Any] = {}
    for key, value in record.items():
        if not isinstance(value, Mapping):
            selection[key] = value
        elif key == "cores":
            selection |= _selected(value.get(core, {}), core, model, all_models)
        elif key == model:
            selection |= _selected(value, core, model, all_models)
        elif key not in all_models:
            selection[key] = _selected(value, core, model, all_models)
    return selection


def _sweep_rows(result: Record) -> Iterator[Levels]:
    """Yield a row for each point of a sweep, with the varied keys as numbers too."""
    shared = {"sweep": _without(result, "points")}
    points = result["points"]
    varied = [key for key in result["keys"] if key != "name" and not key.startswith(REMARK)]
    numbers: dict[str, list[float | None]] = {}
    for key in varied:
        numbers |= _numeric_columns(key, [point.get(key, "") for point in points])
    for index, point in enumerate(points):
        inputs = {key: point.get(key) for key in result["keys"]}
        inputs |= {name: column[index] for name, column in numbers.items()}
        yield inputs | {key: value for key, value in point.items() if key not in inputs}, shared


def _numeric_columns(key: str, texts: list[str]) -> dict[str, list[float | None]]:
    """Return the numbers among a varied key's values, in a column for each unit. A bare number is in SI.

    >>> _numeric_columns("air.velocity", ["2 m/s", "9 km/h"])
    {'air.velocity [m/s]': [2.0, None], 'air.velocity [km/h]': [None, 9.0]}
    >>> _numeric_columns("cores.a.passes", ["1", "2"])
    {'cores.a.passes': [1.0, 2.0]}
    """
    quantities = [number_and_unit(text) for text in texts]
    units = list(dict.fromkeys(quantity[1] for quantity in quantities if quantity))
    # If all the values are bare numbers, they replace their text. A blank leaves the case's own value in place.
    are_bare = units == [""] and all(quantity or text == "" for quantity, text in zip(quantities, texts, strict=True))
    columns = {}
    for unit in units:
        if not unit or any(find_unit(unit, kind) for kind in KINDS):
            name = key if are_bare else f"{key} [{unit or 'SI'}]"
            columns[name] = [quantity[0] if quantity and quantity[1] == unit else None for quantity in quantities]
    return columns


def _with_plain_types(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a type to the columns that nulls left untyped: float if all are null, and pandas' own boolean type."""
    types = {"empty": "float64", "boolean": "boolean"}
    found = {name: pd.api.types.infer_dtype(frame[name].dropna()) for name in frame if frame[name].dtype == object}
    return frame.astype({name: types[kind] for name, kind in found.items() if kind in types})
