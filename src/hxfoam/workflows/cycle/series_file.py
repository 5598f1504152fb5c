"""A cycle's series as columns, for cycle.csv and for `to_frame`."""

import csv
import io
from collections.abc import Mapping
from typing import Any


def series_columns(result: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Return the time, the trace's keys with their units, and each series under the dotted path of its result key."""
    columns = {"time_s": result["time_s"]}
    columns |= {f"{key} [{traced['unit']}]": traced["values"] for key, traced in result["inputs"].items()}
    for section in ("circuits", "cores", "fans"):
        for name, record in result[section].items():
            columns |= {f"{section}.{name}.{key}": values for key, values in record.items() if isinstance(values, list)}
    return columns


def series_csv(result: Mapping[str, Any]) -> str:
    """Return a row for each time. Every header begins with a key of hxfoam, so none can be taken for a formula."""
    columns = series_columns(result)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()
