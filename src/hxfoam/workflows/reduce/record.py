"""The steady points as they are written to result.json and points.csv, and the warnings about them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from hxfoam.model.table import Table, listed
from hxfoam.results.keys.reduction import RigPoint
from hxfoam.units import ZERO_CELSIUS
from hxfoam.workflows.reduce.balance import SIDES
from hxfoam.workflows.reduce.points import SteadyPoints
from hxfoam.workflows.reduce.steady_periods import MIN_SAMPLES

MAX_IMBALANCE = 0.05  # the relative difference between the two streams' duties above which a warning is given
MIN_RESISTANCE_FRACTION = 0.5  # a warning is given if the side whose h is sought has less than this fraction of 1/UA
MAX_STEADY_ROWS = 50  # a table with more rows is probably a time log whose time column was not recognised
_SAME_FLOW = 0.02  # flows within this relative tolerance count as the same


@dataclass(frozen=True)
class OutputField:
    """The names and the unit under which one quantity is written."""

    key: str  # in result.json
    name: str  # in points.csv
    unit: str
    label: str  # in the header of a printed table


FIELDS = {
    "air_mass_flow": OutputField("air_mass_flow_kg_s", "air mass flow", "kg/s", "Air"),
    "coolant_mass_flow": OutputField("coolant_mass_flow_kg_s", "coolant mass flow", "kg/s", "Coolant"),
    "air_inlet_temperature": OutputField("air_inlet_C", "air inlet temperature", "degC", "Air in"),
    "air_outlet_temperature": OutputField("air_outlet_C", "air outlet temperature", "degC", "Air out"),
    "coolant_inlet_temperature": OutputField("coolant_inlet_C", "coolant inlet temperature", "degC", "Coolant in"),
    "coolant_outlet_temperature": OutputField("coolant_outlet_C", "coolant outlet temperature", "degC", "Coolant out"),
    "air_pressure_drop": OutputField("air_dp_Pa", "air pressure drop", "Pa", "Air Δp"),
    "coolant_pressure_drop": OutputField("coolant_dp_Pa", "coolant pressure drop", "Pa", "Coolant Δp"),
    "air_duty": OutputField("air_duty_W", "air balance", "W", "Air duty"),
    "coolant_duty": OutputField("coolant_duty_W", "coolant balance", "W", "Coolant duty"),
    "duty": OutputField("duty_W", "duty", "W", "Duty"),
    "imbalance": OutputField("imbalance", "imbalance", "-", "Imbalance"),
    "effectiveness": OutputField("effectiveness", "effectiveness", "-", "ε"),
    "ntu": OutputField("ntu", "NTU", "-", "NTU"),
    "ua": OutputField("ua_W_K", "UA", "W/K", "UA"),
    "resistance_share": OutputField("resistance_share", "share of 1/UA", "-", "Fraction of 1/UA"),
    "h": OutputField("h_W_m2K", "film coefficient", "W/(m^2*K)", "h"),
    "reynolds": OutputField("reynolds", "Re", "-", "Re"),
    "nusselt": OutputField("nusselt", "Nu", "-", "Nu"),
    "j": OutputField("j", "j", "-", "j"),
    "f": OutputField("f", "f", "-", "f"),
}


def value_of(point: RigPoint, field: OutputField) -> float | None:
    """Return one quantity from a point's record, or None if it is undefined there."""
    return cast(float | None, point.get(field.key))


def point_records(log: Table, points: SteadyPoints) -> list[RigPoint]:
    """Return a record for each point, with the quantities that this log provides."""
    fields = {name: field for name, field in FIELDS.items() if name in points.quantities}
    columns = {"line": points.table.lines.tolist()}
    for name, field in fields.items():
        zero = ZERO_CELSIUS if field.unit == "degC" else 0.0
        columns[field.key] = (points.quantities[name] - zero).tolist()
    records = [cast(RigPoint, dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    time = log.values("time") if points.periods else np.empty(0)
    for index, period in enumerate(points.periods):
        record = records[index]
        record["start_s"], record["end_s"] = time[period][[0, -1]]
        record["samples"] = len(time[period])
        record["ci95"] = {field.key: points.intervals[name][index] for name, field in fields.items()}
    return records


def points_csv(records: list[RigPoint]) -> str:
    """Return the text of points.csv.

    It can serve as a case's table, since the table reader ignores the "ci95" columns.
    """
    fields = [field for field in FIELDS.values() if field.key in records[0]]
    with_interval = fields if "ci95" in records[0] else []
    headers = [f"{field.name} [{field.unit}]" for field in fields]
    headers += [f"{field.name} ci95 [{'K' if field.unit == 'degC' else field.unit}]" for field in with_interval]
    lines = [",".join(headers)]
    for record in records:
        values = [value_of(record, field) for field in fields]
        values += [record["ci95"][field.key] for field in with_interval]
        lines.append(",".join("" if value is None else f"{value:.8g}" for value in values))
    return "\n".join(lines) + "\n"


def _looks_like_samples(points: SteadyPoints) -> bool:
    """Return whether the rows look like samples of a time series: they are many, or most repeat the flows of the row
    before.
    """
    flows = np.array([points.quantities[f"{side}_mass_flow"] for side in SIDES])
    is_repeat = np.isclose(flows[:, 1:], flows[:, :-1], rtol=_SAME_FLOW).all(axis=0)
    return len(points.table) > MAX_STEADY_ROWS or (len(points.table) >= MIN_SAMPLES and is_repeat.mean() > 0.5)


def point_warnings(log: Table, points: SteadyPoints) -> Iterator[str]:
    """Yield each warning about the points once, with the numbers of the points that it applies to."""
    if not points.periods and _looks_like_samples(points):
        yield (
            f"{log.file}: no column is recognised as the time, so each row is a point. If the rows are samples, "
            'name it with --column "time=HEADER", or give --interval.'
        )
    quantities = points.quantities
    imbalance = np.abs(quantities.get("imbalance", 0.0))
    fraction = quantities.get("resistance_share", np.nan)
    is_minor_side = (fraction > 0) & (fraction < MIN_RESISTANCE_FRACTION)
    conditions = [
        (
            imbalance > MAX_IMBALANCE,
            f"the two streams' duties differ by more than {100 * MAX_IMBALANCE:g} %",
            "Check the flow meters, the sensors and the fluids",
        ),
        (
            np.isnan(quantities["ua"]),
            "this pass arrangement cannot give these temperatures, so duty and UA are left empty",
            "Check the passes and the sensors",
        ),
        (
            fraction <= 0,
            "the wall and the other side are predicted to resist more than was measured, so h is left empty",
            "Check the core's geometry",
        ),
        (
            is_minor_side,
            "under half of 1/UA is this side's, so h depends on the other side's correlation",
            "Test with more flow on the other side",
        ),
        (
            quantities.get("f", np.nan) <= 0,
            "Δp is no more than the entrance, exit and acceleration losses, so f is not fitted",
            "Check the Δp and its unit",
        ),
    ]
    for applies, finding, remedy in conditions:
        if numbers := (np.flatnonzero(applies) + 1).tolist():
            yield f"{log.file}: point {listed(numbers)}: {finding}. {remedy}."
