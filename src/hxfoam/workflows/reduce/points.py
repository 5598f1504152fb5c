"""A log's steady points: their means, the figures derived from those, and how uncertain each is."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.inputs.cores.table_conditions import mass_flows, temperature_column
from hxfoam.inputs.rig.dropouts import strays, without_rows
from hxfoam.inputs.rig.log import DROPS, Rig
from hxfoam.inputs.tables.clock import CLOCK
from hxfoam.inputs.tables.roles import AIR_FLOWS, COOLANT_FLOWS
from hxfoam.model.table import Table
from hxfoam.physics.numerics import TINY, floats
from hxfoam.workflows.reduce.balance import SIDES, Figures
from hxfoam.workflows.reduce.intervals import half_width
from hxfoam.workflows.reduce.steady import FEWEST_SAMPLES, PAUSE, Criteria, steady_stretches

_FLOWS = (*AIR_FLOWS, *COOLANT_FLOWS)
# A slope is found by changing a signal by this share of its value, or of this much in SI if it is about zero.
_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Points:
    """The steady points of a log."""

    log: Table  # without any samples that were found to be strays
    table: Table  # the means, each at the line where its stretch begins
    stretches: list[slice]  # of the log; none if each row is a point
    figures: Figures
    intervals: Figures  # half-widths at 95 %


def steady_points(log: Table, rig: Rig, criteria: Criteria, derive: Callable[[Figures], Figures]) -> Points:
    """The steady stretches of a log against time, or else its rows. `derive` adds to what was measured."""

    def figures_of(table: Table) -> Figures:
        return derive(_measured(table, rig))

    flows = floats([log.values(role) for role in _FLOWS if role in log])
    is_flowing = np.all(flows > 0, axis=0)
    if not is_flowing.any():
        raise log.error("", "in no row do both streams flow", "Check the columns of the flows")
    if _has_clock_for_each_point(log, criteria):
        warning = f"{log.file}: its clock readings are too far apart for --window, so each row is taken as a point."
        log = replace(log.without("time"), warnings=(*log.warnings, warning))
    if "time" not in log:
        rows = log.only(np.all(flows != 0, axis=0))  # a negative flow stays, to be refused
        _check_temperatures(rows, rig)
        return Points(log, rows, [], figures_of(rows), {})
    stretches = [stretch for stretch in _stretches(log, criteria) if is_flowing[stretch].all()]
    if not stretches:
        cause = (
            f"nowhere do {FEWEST_SAMPLES} samples or more stay within {100 * criteria.flow:g} % in flow and "
            f"{criteria.temperature:g} K for {criteria.window:g} s"
        )
        remedy = "Change --window, --flow-tolerance or --temperature-tolerance; if each row is a point, remove the time"
        raise log.error("", cause, remedy)
    log, stretches = _without_strays(log, stretches)
    means = _means(log, stretches)
    _check_temperatures(means, rig)
    return Points(log, means, stretches, figures_of(means), _intervals(log, means, stretches, figures_of))


def _has_clock_for_each_point(log: Table, criteria: Criteria) -> bool:
    """Whether the log's clock only notes when each steady point was read."""
    if "time" not in log or log.columns["time"].unit_text != CLOCK:
        return False
    return bool(np.median(np.diff(log.values("time"))) > PAUSE * criteria.window)


def _without_strays(log: Table, stretches: list[slice]) -> tuple[Table, list[slice]]:
    """Δp does not decide what is steady, so a run of bad readings of it may lie within a stretch."""
    failed = {log.columns[role].header: strays(log.columns[role], stretches) for role in DROPS if role in log}
    if not failed:
        return log, stretches
    kept_before = np.append(0, np.cumsum(~np.any(list(failed.values()), axis=0))).tolist()
    shifted = [slice(kept_before[stretch.start], kept_before[stretch.stop]) for stretch in stretches]
    return without_rows(log, failed, "Δp is far from the rest of its point"), shifted


def _stretches(log: Table, criteria: Criteria) -> list[slice]:
    """Flows and duty are judged by their logarithm, which makes their tolerance relative."""
    channels = [
        column.values / criteria.temperature
        if role.endswith("temperature")
        else np.log(np.maximum(np.abs(column.values), TINY)) / criteria.flow
        for role, column in log.columns.items()
        if role not in ("time", *DROPS)
    ]
    return steady_stretches(log.values("time"), floats(channels), criteria.window)


def _means(log: Table, stretches: list[slice]) -> Table:
    columns = {
        role: replace(column, written=floats([column.written[stretch].mean() for stretch in stretches]))
        for role, column in log.columns.items()
    }
    return replace(log, columns=columns, lines=log.lines[[stretch.start for stretch in stretches]])


def _check_temperatures(table: Table, rig: Rig) -> None:
    """Refuse a point at which a fluid changes phase or has no data."""
    for side in SIDES:
        for role in (f"{side}_inlet_temperature", f"{side}_outlet_temperature"):
            if role in table:
                temperature_column(table, role, rig.fluid(side))


def _measured(table: Table, rig: Rig) -> Figures:
    """The columns in SI, with each flow as a mass flow."""
    figures = {role: table.values(role) for role in table.columns if role not in (*_FLOWS, "time")}
    for side, roles in zip(SIDES, (AIR_FLOWS, COOLANT_FLOWS), strict=True):
        if role := table.first_of(*roles):
            inlet = figures[f"{side}_inlet_temperature"]
            figures[f"{side}_mass_flow"] = mass_flows(table, role, rig.fluid(side), inlet, rig.area)
    return figures


def _intervals(log: Table, means: Table, stretches: list[slice], figures_of: Callable[[Table], Figures]) -> Figures:
    """Each figure, linearised about the means, is a time series; so signals that vary together are allowed for."""
    roles = [role for role in log.columns if role != "time"]
    base = figures_of(means)
    by_role = [_slopes(means, role, base, figures_of) for role in roles]
    samples = floats([log.columns[role].written for role in roles])
    changes = [samples[:, stretch] - samples[:, stretch.start, None] for stretch in stretches]
    intervals = {}
    for name in base:
        slopes = floats([of_role[name] for of_role in by_role])  # with the axes (signal, point)
        intervals[name] = floats([half_width(slopes[:, point] @ change) for point, change in enumerate(changes)])
    return intervals


def _slopes(means: Table, role: str, base: Figures, figures_of: Callable[[Table], Figures]) -> Figures:
    """The derivative of each figure by one signal, in the unit that the log writes it in."""
    column = means.columns[role]
    step = _NUDGE * np.maximum(np.abs(column.values), _NUDGE) / column.unit.factor
    nudged = replace(column, written=column.written + step)
    changed = figures_of(replace(means, columns=means.columns | {role: nudged}))
    return {name: (changed[name] - values) / step for name, values in base.items()}
