"""The tables of a report's first page, which the terminal shows too: cores, circuits, fans and parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hxfoam.report.outcome_text import listing
from hxfoam.report.summary import best_figures, fixed
from hxfoam.results.keys.case import Result

FIRST_PAGE_ROWS = 24  # the rows of cores and fans that fit on one printed page with the verdict
FIRST_PAGE_FANS = 8
UPPER_BOUND = "≤"
_FLOW = "air_mass_flow_kg_s"
_INTAKE = "air_inlet_C"
_MARGIN = "margin_K"

Figures = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    """One figure of the table. It is left out if no core has it."""

    title: str
    unit: str
    key: str
    decimals: int
    total: Callable[[list[float]], float] | None = None  # without one, a row of several cores shows their range
    scale: float = 1.0  # the column's unit, expressed in the key's unit
    is_in_terminal: bool = True

    def text(self, value: float | None) -> str:
        if value is None or self.unit not in ("°C", "K"):
            return fixed(None if value is None else value / self.scale, self.decimals)
        return f"{round(value, self.decimals) + 0.0:.{self.decimals}f}".replace("-", "−")


COLUMNS = (
    Column("Air flow", "kg/s", _FLOW, 3, sum),
    Column("Air Δp", "Pa", "air_dp_Pa", 1, is_in_terminal=False),
    Column("Mean intake", "°C", _INTAKE, 1),
    Column("Highest intake", "°C", "air_inlet_max_C", 1, max),
    Column("Air out", "°C", "air_outlet_C", 1, is_in_terminal=False),
    Column("Duty", "kW", "duty_W", 2, sum, scale=1e3),
    Column("Coolant in", "°C", "coolant_inlet_C", 1),
    Column("Coolant out", "°C", "coolant_outlet_C", 1),
    Column("Limit", "°C", "coolant_limit_C", 1, is_in_terminal=False),
    Column("Margin", "K", _MARGIN, 1, min),
    Column("Limiting ambient", "°C", "limiting_ambient_C", 1, min),
)
CIRCUIT_COLUMNS = (
    Column("Heat", "kW", "heat_W", 2, scale=1e3),
    Column("Flow", "kg/s", "mass_flow_kg_s", 3),
    Column("In bypass", "kg/s", "bypass_mass_flow_kg_s", 3, is_in_terminal=False),
    Column("Thermostat", "% open", "thermostat_opening", 0, scale=0.01),
    Column("Pump rise", "kPa", "pump_pressure_rise_Pa", 1, scale=1e3, is_in_terminal=False),
    Column("Source in", "°C", "source_inlet_C", 1),
    Column("Source out", "°C", "source_outlet_C", 1),
    *COLUMNS[-3:],
)
FAN_COLUMNS = (
    Column("Air flow", "m³/s", "volume_flow_m3_s", 3),
    Column("Pressure rise", "Pa", "pressure_rise_Pa", 1),
    Column("Speed", "rpm", "speed_rpm", 0),
    Column("Air temperature", "°C", "air_temperature_C", 1),
    Column("Air density", "kg/m³", "density_kg_m3", 3),
)


@dataclass(frozen=True)
class Row:
    """One core, group, total or fan, with the text of each figure by its key."""

    name: str
    cells: dict[str, str]
    has_failed: bool = False
    is_total: bool = False


@dataclass(frozen=True)
class Overview:
    """A table as text, with the sentences that explain it."""

    heading: str  # of the column of names
    columns: list[Column]
    rows: list[Row]
    notes: list[str]
    is_complete: bool = True  # whether every core or fan has a row of its own


def units_table(result: Result) -> Overview:
    """Return the first page's table: a row for each group and for each core outside a group, and the total.

    If the rows would not fit on the page, those with the least margin, or else the hottest intake, are shown.
    """
    cores = _core_figures(result)
    units: dict[tuple[bool, str], list[str]] = {}  # a group and a core may have the same name
    for name, core in result["cores"].items():
        units.setdefault(("group" in core, core.get("group", name)), []).append(name)
    room = FIRST_PAGE_ROWS - min(len(_fan_figures(result)), FIRST_PAGE_FANS)
    room = max(room - len(result.get("circuits", ())), FIRST_PAGE_ROWS // 3)
    shown = set(sorted(units, key=lambda unit: min(concern(cores[name]) for name in units[unit]))[:room])
    columns = _known(COLUMNS, cores)
    rows = [
        _group_row(result, name, {core: cores[core] for core in members}) if is_group else _row(name, cores[name])
        for (is_group, name), members in units.items()
        if (is_group, name) in shown
    ]
    has_groups = any(is_group for is_group, _ in units)
    notes = []
    if len(units) > 1:
        rows.append(_total_row(cores))
    if len(shown) < len(units):
        reason = "least margin" if any(_MARGIN in figures for figures in cores.values()) else "hottest intake"
        notes.append(f"These are the {len(shown)} of {len(units)} with the {reason}; the total is of all.")
    if has_groups:
        notes.append("Where a figure cannot be added up, a group has the range over its cores, or else the worst.")
    notes += _shared_notes(cores)
    heading = "Unit" if has_groups else "Core"
    return Overview(heading, columns, rows, notes, is_complete=not has_groups and len(shown) == len(units))


def cores_table(result: Result) -> Overview:
    """Return the table with a row for every core."""
    cores = _core_figures(result)
    rows = [_row(name, figures) for name, figures in cores.items()]
    return Overview("Core", _known(COLUMNS, cores), [*rows, _total_row(cores)], _shared_notes(cores))


def circuits_table(result: Result) -> Overview | None:
    """Return the flows, temperatures and margins of the circuits, or None if there are none."""
    circuits: dict[str, Figures] = {}
    for name, circuit in result.get("circuits", {}).items():
        valve = {} if circuit["has_thermostat"] else dict.fromkeys(("thermostat_opening", "bypass_mass_flow_kg_s"))
        circuits[name] = {**circuit, **best_figures(circuit), **valve}
    if not circuits:
        return None
    columns = _known(CIRCUIT_COLUMNS, circuits)
    rows = [
        Row(name, {column.key: _combined(column, [figures]) for column in columns}, _has_failed({name: figures}))
        for name, figures in circuits.items()
    ]
    notes = [
        f"The coolant of {name} passes {', then '.join(map(_in_parallel, figures['cores']))}."
        for name, figures in circuits.items()
    ]
    if any(figures.get("stopped_at_boiling") for figures in circuits.values()):
        notes.append(f"{UPPER_BOUND} marks a circuit whose figures stop at its boiling point, short of its heat.")
    return Overview("Circuit", columns, rows, notes)


def _in_parallel(cores: list[str]) -> str:
    return f"{listing(cores)} in parallel" if len(cores) > 1 else cores[0]


def fans_table(result: Result) -> Overview | None:
    """Return the operating points of the fans, or of many those with the least flow; or None if there is no fan."""
    fans = _fan_figures(result)
    if not fans:
        return None
    shown = set(sorted(fans, key=lambda name: fans[name]["volume_flow_m3_s"])[:FIRST_PAGE_FANS])
    columns = _known(FAN_COLUMNS, fans)
    rows = [
        Row(name, {column.key: column.text(figures.get(column.key)) for column in columns})
        for name, figures in fans.items()
        if name in shown
    ]
    notes = [f"These are the {len(shown)} of {len(fans)} fans with the least flow."] if len(shown) < len(fans) else []
    return Overview("Fan", columns, rows, notes, is_complete=not notes)


def parameters_of(result: Result) -> Mapping[str, str]:
    """Return the text that was written into the user's case for each of `flow.parameters`."""
    return result["flow"].get("parameters", {}) if "flow" in result else {}


def concern(figures: Figures) -> tuple[float, float]:
    """Return a key that sorts cores by their margin, and those without a limit by their intake, the worst first."""
    return figures.get(_MARGIN, float("inf")), -figures["air_inlet_max_C"]


def _core_figures(result: Result) -> dict[str, Figures]:
    """Return each core's own keys together with those of its most detailed model."""
    return {name: {**core, **best_figures(core)} for name, core in result["cores"].items()}


def _fan_figures(result: Result) -> dict[str, Figures]:
    fans: Mapping[str, Figures] = {"fan": result["fan"]} if "fan" in result else result.get("fans", {})
    return {name: best_figures(fan) for name, fan in fans.items()}


def _known(columns: Sequence[Column], rows: Mapping[str, Figures]) -> list[Column]:
    return [column for column in columns if any(figures.get(column.key) is not None for figures in rows.values())]


def _row(name: str, figures: Figures) -> Row:
    cells = {column.key: _combined(column, [figures]) for column in COLUMNS}
    return Row(name, cells, has_failed=not figures.get("limit_passed", True))


def _group_row(result: Result, name: str, cores: Mapping[str, Figures]) -> Row:
    cells = _combined_cells(cores, best_figures(result["groups"][name])[_INTAKE])
    label = f"{name} ({len(cores)} cores)" if len(cores) > 1 else name
    return Row(label, cells, has_failed=_has_failed(cores))


def _total_row(cores: Mapping[str, Figures]) -> Row:
    flows = [abs(figures[_FLOW]) for figures in cores.values()]
    intake = sum(flow * figures[_INTAKE] for flow, figures in zip(flows, cores.values(), strict=True)) / sum(flows)
    totalled = {_INTAKE, *(column.key for column in COLUMNS if column.total)}
    cells = {key: text if key in totalled else "" for key, text in _combined_cells(cores, intake).items()}
    return Row("Total", cells, has_failed=_has_failed(cores), is_total=True)


def _combined_cells(cores: Mapping[str, Figures], mean_intake: float) -> dict[str, str]:
    """Return the cells of a row of several cores. If any two are in series, the row has no one flow or intake."""
    cells = {
        column.key: column.text(mean_intake) if column.key == _INTAKE else _combined(column, list(cores.values()))
        for column in COLUMNS
    }
    return cells | dict.fromkeys((_FLOW, _INTAKE), "–") if _are_in_series(cores) else cells


def _combined(column: Column, cores: Sequence[Figures]) -> str:
    """Return the total or the range of one figure over some cores, marked where it is only an upper bound."""
    values = [figures[column.key] for figures in cores if figures.get(column.key) is not None]
    if not values:
        return "–"
    if column.total is None:
        return " to ".join(dict.fromkeys(map(column.text, (min(values), max(values)))))
    is_bound = column.key == _MARGIN and any(figures.get("stopped_at_boiling") for figures in cores)
    text = column.text(column.total(values))
    return f"{UPPER_BOUND}\N{NO-BREAK SPACE}{text}" if is_bound else text


def _has_failed(cores: Mapping[str, Figures]) -> bool:
    return not all(figures.get("limit_passed", True) for figures in cores.values())


def _are_in_series(cores: Mapping[str, Figures]) -> bool:
    return any(name in cores for figures in cores.values() for name in figures["upstream"])


def _shared_notes(cores: Mapping[str, Figures]) -> list[str]:
    notes = []
    if _are_in_series(cores):
        notes.append("The air of cores in series is not added up.")
    if any(figures.get("stopped_at_boiling") for figures in cores.values()):
        notes.append(f"{UPPER_BOUND} marks a core whose figures stop at its boiling point, short of the stated duty.")
    return notes
