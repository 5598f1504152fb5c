"""A log's steady points: the means over each steady period, the quantities derived from them, and their uncertainty.

A *role* is the quantity that a column of the log holds, such as `air_inlet_temperature`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.inputs.cores.table_conditions import mass_flows, temperature_column
from hxfoam.inputs.rig.dropouts import outliers_in, without_rows
from hxfoam.inputs.rig.log import PRESSURE_DROP_ROLES, Rig
from hxfoam.inputs.tables.log_time import CLOCK
from hxfoam.inputs.tables.roles import AIR_FLOWS, COOLANT_FLOWS
from hxfoam.model.table import Table
from hxfoam.physics.numerics import TINY, floats
from hxfoam.warning import LabelledWarning
from hxfoam.workflows.reduce.balance import SIDES, Quantities
from hxfoam.workflows.reduce.confidence_intervals import half_width
from hxfoam.workflows.reduce.steady_periods import MIN_SAMPLES, PAUSE_FRACTION, SteadinessCriteria, steady_periods

_FLOWS = (*AIR_FLOWS, *COOLANT_FLOWS)
# The relative step of the finite differences. It is also the least magnitude, in SI units, that a signal is given.
_RELATIVE_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class SteadyPoints:
    """The steady points of a log."""

    log: Table  # the log, without the samples that were rejected as outliers
    table: Table  # the means over each steady period, each with the line number where its period begins
    periods: list[slice]  # the log's rows in each steady period; empty if each row is a point
    quantities: Quantities
    intervals: Quantities  # the half-widths of the 95 % confidence intervals


def steady_points(
    log: Table, rig: Rig, criteria: SteadinessCriteria, derive: Callable[[Quantities], Quantities]
) -> SteadyPoints:
    """Return one point for each steady period of a time log, or one for each row of a table without time.

    `derive` adds the derived quantities to the measured ones.
    """

    def quantities_of(table: Table) -> Quantities:
        return derive(_measured(table, rig))

    flows = floats([log.values(role) for role in _FLOWS if role in log])
    is_flowing = np.all(flows > 0, axis=0)
    if not is_flowing.any():
        raise log.error("", "in no row do both streams flow", "Check the columns of the flows")
    if _has_clock_for_each_point(log, criteria):
        warning = LabelledWarning(
            f"{log.file}: its clock readings are too far apart for --window, so each row is taken as a point.",
            "If the rows are samples, give a longer --window.",
        )
        log = replace(log.without("time"), warnings=(*log.warnings, warning))
    if "time" not in log:
        rows = log.only(np.all(flows != 0, axis=0))  # a negative flow stays, to be refused
        _check_temperatures(rows, rig)
        return SteadyPoints(log, rows, [], quantities_of(rows), {})
    periods = [period for period in _find_periods(log, criteria) if is_flowing[period].all()]
    if not periods:
        cause = (
            f"nowhere do {MIN_SAMPLES} samples or more stay within {100 * criteria.flow:g} % in flow and "
            f"{criteria.temperature:g} K for {criteria.window:g} s"
        )
        remedy = "Change --window, --flow-tolerance or --temperature-tolerance; if each row is a point, remove the time"
        raise log.error("", cause, remedy)
    log, periods = _without_outliers(log, periods)
    means = _means(log, periods)
    _check_temperatures(means, rig)
    return SteadyPoints(log, means, periods, quantities_of(means), _intervals(log, means, periods, quantities_of))


def _has_clock_for_each_point(log: Table, criteria: SteadinessCriteria) -> bool:
    """Return whether the time column only records when each steady point was read."""
    if "time" not in log or log.columns["time"].unit_text != CLOCK:
        return False
    return bool(np.median(np.diff(log.values("time"))) > PAUSE_FRACTION * criteria.window)


def _without_outliers(log: Table, periods: list[slice]) -> tuple[Table, list[slice]]:
    """Remove the rows with outliers in Δp.

    Steadiness is not judged on Δp, so a steady period may hold bad readings of it.
    """
    outliers = {
        log.columns[role].header: outliers_in(log.columns[role], periods) for role in PRESSURE_DROP_ROLES if role in log
    }
    if not outliers:
        return log, periods
    kept_before = np.append(0, np.cumsum(~np.any(list(outliers.values()), axis=0))).tolist()
    shifted = [slice(kept_before[period.start], kept_before[period.stop]) for period in periods]
    return without_rows(log, outliers, "Δp is far from the rest of its point"), shifted


def _find_periods(log: Table, criteria: SteadinessCriteria) -> list[slice]:
    """Return the steady periods.

    Flows and duty are judged by their logarithms, which makes their tolerance relative.
    """
    channels = [
        column.values / criteria.temperature
        if role.endswith("temperature")
        else np.log(np.maximum(np.abs(column.values), TINY)) / criteria.flow
        for role, column in log.columns.items()
        if role not in ("time", *PRESSURE_DROP_ROLES)
    ]
    return steady_periods(log.values("time"), floats(channels), criteria.window)


def _means(log: Table, periods: list[slice]) -> Table:
    """Return a table with one row for each steady period, which holds the mean of each column."""
    columns = {
        role: replace(column, written=floats([column.written[period].mean() for period in periods]))
        for role, column in log.columns.items()
    }
    return replace(log, columns=columns, lines=log.lines[[period.start for period in periods]])


def _check_temperatures(table: Table, rig: Rig) -> None:
    """Raise InputError for a point at which a fluid changes phase or has no property data."""
    for side in SIDES:
        for role in (f"{side}_inlet_temperature", f"{side}_outlet_temperature"):
            if role in table:
                temperature_column(table, role, rig.fluid(side))


def _measured(table: Table, rig: Rig) -> Quantities:
    """Return the columns in SI units, with each flow converted to a mass flow."""
    quantities = {role: table.values(role) for role in table.columns if role not in (*_FLOWS, "time")}
    for side, roles in zip(SIDES, (AIR_FLOWS, COOLANT_FLOWS), strict=True):
        if role := table.first_of(*roles):
            inlet = quantities[f"{side}_inlet_temperature"]
            quantities[f"{side}_mass_flow"] = mass_flows(table, role, rig.fluid(side), inlet, rig.area)
    return quantities


def _intervals(
    log: Table, means: Table, periods: list[slice], quantities_of: Callable[[Table], Quantities]
) -> Quantities:
    """Return the half-width of the 95 % confidence interval of each quantity at each point.

    Each quantity is linearised about the means, which gives it a time series of its own. That allows for correlation
    between the signals.
    """
    roles = [role for role in log.columns if role != "time"]
    base = quantities_of(means)
    by_role = [_slopes(means, role, base, quantities_of) for role in roles]
    samples = floats([log.columns[role].written for role in roles])
    changes = [samples[:, period] - samples[:, period.start, None] for period in periods]
    intervals = {}
    for name in base:
        slopes = floats([role_slopes[name] for role_slopes in by_role])  # with the axes (signal, point)
        intervals[name] = floats([half_width(slopes[:, point] @ change) for point, change in enumerate(changes)])
    return intervals


def _slopes(means: Table, role: str, base: Quantities, quantities_of: Callable[[Table], Quantities]) -> Quantities:
    """Return the derivative of each quantity with respect to one signal, in the log's unit for that signal."""
    column = means.columns[role]
    step = _RELATIVE_STEP * np.maximum(np.abs(column.values), _RELATIVE_STEP) / column.unit.factor
    perturbed = replace(column, written=column.written + step)
    changed = quantities_of(replace(means, columns=means.columns | {role: perturbed}))
    return {name: (changed[name] - values) / step for name, values in base.items()}
