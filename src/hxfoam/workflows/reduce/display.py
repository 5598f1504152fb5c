"""The results of `reduce` as tables and sentences, for both the terminal and the report."""

from collections.abc import Iterator
from typing import NamedTuple

from hxfoam.results.keys.reduction import PowerLaw, ReduceResult, RigPoint, SeriesRecord, SideConductance
from hxfoam.workflows.reduce.record import FIELDS, OutputField, value_of

SHOWN_POINTS = 100
# The quantities that are fitted as power laws of Re, with their symbols.
FITTED_QUANTITIES = {"nusselt": "Nu", "j": "j", "f": "f"}

_NAMES = list(FIELDS)
_BALANCE_START = _NAMES.index("air_duty")
_SURFACE_START = _NAMES.index("resistance_share")
_GROUPS = {
    "Measured": _NAMES[:_BALANCE_START],
    "Heat balance": _NAMES[_BALANCE_START:_SURFACE_START],
    "Surface": _NAMES[_SURFACE_START:],
}
_IN_PERCENT = FIELDS["imbalance"]


class TextTable(NamedTuple):
    """One group of quantities as text, with a row for each point."""

    title: str
    headers: list[str]
    rows: list[list[str]]


def tables(result: ReduceResult) -> Iterator[TextTable]:
    """Yield a table for each group of quantities that this result has."""
    points = result["points"][:SHOWN_POINTS]
    title_suffix = (
        f" (the first {len(points)} of {len(result['points'])})" if len(points) < len(result["points"]) else ""
    )
    for title, names in _GROUPS.items():
        if fields := [FIELDS[name] for name in names if FIELDS[name].key in points[0]]:
            rows = [[str(number), *(_cell(point, field) for field in fields)] for number, point in enumerate(points, 1)]
            yield TextTable(title + title_suffix, ["Point", *map(_header, fields)], rows)


def _header(field: OutputField) -> str:
    unit = "%" if field is _IN_PERCENT else field.unit.replace("deg", "°")
    return field.label if unit == "-" else f"{field.label}, {unit}"


def _cell(point: RigPoint, field: OutputField) -> str:
    """Format a value to four significant digits, with its 95 % confidence interval to two."""
    value = value_of(point, field)
    if value is None:
        return "–"
    scale = 100 if field is _IN_PERCENT else 1
    if field is _IN_PERCENT:
        text = f"{scale * value:+.1f}"
    else:
        text = f"{value:.0f}" if abs(value) >= 1000 else f"{value:#.4g}"
    interval = point.get("ci95", {}).get(field.key)
    if interval is None:
        return text
    rounded = float(f"{scale * interval:.2g}")
    return f"{text} ± {rounded:g}"


def fit_lines(result: ReduceResult) -> Iterator[str]:
    """Yield a sentence for each fitted correlation, or one that says why there is none."""
    for name, law in result["fits"].items():
        yield f"{str(result['side']).capitalize()} side: {_power_law_text(FITTED_QUANTITIES[name], law)}"
    if series := result["series"]:
        yield from _series_lines(series)
    elif not result["fits"]:
        yield "No fit: it needs geometry and two flows, or six points with the two flows varied independently."


def _power_law_text(symbol: str, law: PowerLaw) -> str:
    low, high = law["reynolds_range"]
    text = f"{symbol} = {law['C']:.4g}·Re^{law['n']:.3f} for Re {low:.0f} to {high:.0f}"
    text += f", within {100 * law['max_error']:.1f} %"
    c_low, c_high = law["C_interval"]
    n_low, n_high = law["n_interval"]
    if n_low is not None:
        text += f" (95 %: C {c_low:.3g} to {c_high:.3g}, n {n_low:.3f} to {n_high:.3f})"
    return text


def _series_lines(series: SeriesRecord) -> Iterator[str]:
    yield f"Air side: {_conductance_text(series['air'])}"
    yield f"Coolant side: {_conductance_text(series['coolant'])}"
    wall = f", with a wall of {series['wall_resistance_K_W']:.3g} K/W," if series["wall_resistance_K_W"] else ""
    yield f"In series{wall} they give UA within {100 * series['max_error']:.1f} %."


def _conductance_text(law: SideConductance | None) -> str:
    if law is None:
        return "its resistance does not show in these points"
    return f"η·h·A = {law['C_W_K']:.4g}·ṁ^{law['n']:.3f} W/K, ṁ in kg/s (exponent {law['exponent']})"
