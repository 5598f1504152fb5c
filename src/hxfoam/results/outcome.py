"""The *outcome* of one run or of one point of a sweep: the few figures by which a design is judged.

They come from the most detailed model that was run. Sweeps and `diff` both work on outcomes.
"""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

AIR_FLOW = "air_mass_flow_kg_s"
INTAKE = "air_inlet_C"
HIGHEST_INTAKE = "air_inlet_max_C"
AIR_DP = "air_dp_Pa"
DUTY = "duty_W"
COOLANT_INLET = "coolant_inlet_C"
COOLANT_OUTLET = "coolant_outlet_C"
MARGIN = "margin_K"
FIGURE_KEYS = AIR_FLOW, INTAKE, HIGHEST_INTAKE, AIR_DP, DUTY, COOLANT_INLET, COOLANT_OUTLET, MARGIN
_CIRCUIT_KEYS = {DUTY: "heat_W", COOLANT_INLET: "source_outlet_C", COOLANT_OUTLET: "source_inlet_C", MARGIN: MARGIN}


@dataclass(frozen=True)
class Figures:
    """The figures of one core or group, by result key. A figure that is not known is left out."""

    values: dict[str, float]
    spread: dict[str, float] = field(default_factory=dict)  # standard deviations, where the run measured them
    stopped_at_boiling: bool = False  # if so, the margin is only an upper bound


@dataclass(frozen=True)
class Outcome:
    """What one run or point found. One that failed or is queued has no cores."""

    label: str
    status: str
    cores: dict[str, Figures]
    group_of: Mapping[str, str] = field(default_factory=dict)  # by core
    fixed_duty: frozenset[str] = frozenset()  # the cores whose duty was given, so that their temperature was found
    group_records: Mapping[str, Mapping[str, object]] = field(default_factory=dict)  # a sweep's table has none
    circuits: dict[str, Figures] = field(default_factory=dict)

    @property
    def labelled_circuits(self) -> dict[str, Figures]:
        """The circuits, under names that tell them from cores."""
        return {circuit_label(name): figures for name, figures in self.circuits.items()}

    @cached_property
    def cores_and_circuits(self) -> dict[str, Figures]:
        """All that may have a limit."""
        return self.cores | self.labelled_circuits

    @cached_property
    def groups(self) -> dict[str, Figures]:
        """The totals of each group of cores."""
        members: dict[str, list[Figures]] = {}
        for name, figures in self.cores.items():
            if name in self.group_of:
                members.setdefault(self.group_of[name], []).append(figures)
        return {group: _totals(cores, self.group_records.get(group, {})) for group, cores in members.items()}

    @cached_property
    def worst_core(self) -> str | None:
        """The core or circuit with the least margin, or None if none has a limit."""
        margins = {name: one.values[MARGIN] for name, one in self.cores_and_circuits.items() if MARGIN in one.values}
        return min(margins, key=margins.__getitem__, default=None)

    @property
    def margin(self) -> float | None:
        """The least margin of any core or circuit, in K."""
        return None if self.worst_core is None else self.cores_and_circuits[self.worst_core].values[MARGIN]

    @property
    def limits_passed(self) -> bool | None:
        """Whether every core and circuit is within its limit, or None if none has one."""
        verdicts = [passed for passed in map(limit_passed, self.cores_and_circuits.values()) if passed is not None]
        return all(verdicts) if verdicts else None


def limit_passed(figures: Figures) -> bool | None:
    """Return whether a core or group is within its limit, or None if it has none."""
    return figures.values[MARGIN] >= 0 and not figures.stopped_at_boiling if MARGIN in figures.values else None


def core_figures(lookup: Callable[[str], object], has_fixed_duty: bool) -> Figures:
    """Return one core's figures. `lookup` gives the value of a dotted key of its model's record, or None.

    A result holds the oscillation σ_Q of the duty at constant coolant inlet temperature. The duty is proportional to
    the inlet temperature difference ΔT, so with a fixed duty the coolant oscillates instead, by σ_T = ΔT·σ_Q/Q.
    """
    values = _numbers({key: lookup(key) for key in FIGURE_KEYS})
    spread = _numbers({key: lookup(f"spread.{key}") for key in (AIR_FLOW, DUTY)})
    if has_fixed_duty and DUTY in spread and values.get(DUTY) and {COOLANT_INLET, INTAKE} <= values.keys():
        kelvin = abs((values[COOLANT_INLET] - values[INTAKE]) * spread.pop(DUTY) / values[DUTY])
        spread |= {key: kelvin for key in (COOLANT_INLET, COOLANT_OUTLET, MARGIN) if key in values}
    return Figures(values, spread, lookup("stopped_at_boiling") is True)


def circuit_figures(lookup: Callable[[str], object], cores: Iterable[Figures]) -> Figures:
    """Return one circuit's figures, as those of all its cores with their bypass. `lookup` is as for `core_figures`.

    Its temperatures are taken to oscillate as much as those of the most unsteady of its `cores`.
    """
    values = _numbers({key: lookup(own) for key, own in _CIRCUIT_KEYS.items()})
    spreads = [core.spread[COOLANT_INLET] for core in cores if COOLANT_INLET in core.spread]
    spread = {key: max(spreads) for key in values if spreads and key != DUTY}
    return Figures(values, spread, lookup("stopped_at_boiling") is True)


def circuit_label(name: str) -> str:
    """Return what a circuit is called in a sentence, or in a table that lists cores too."""
    return f"circuit {name}"


def _numbers(values: Mapping[str, object]) -> dict[str, float]:
    return {key: value for key, value in values.items() if isinstance(value, float | int) and math.isfinite(value)}


def _totals(cores: list[Figures], record: Mapping[str, object]) -> Figures:
    """Return a group's summed duty and air flow, its mean and highest intake temperature, and its least margin.

    The figures in the result's `record` of the group are used where it has them. Otherwise the mean is weighted by air
    flow. Oscillations add up, as they do if the cores oscillate together.
    """

    def known(key: str) -> bool:
        return all(key in core.values for core in cores)

    values = {key: sum(core.values[key] for core in cores) for key in (AIR_FLOW, DUTY) if known(key)}
    spread = {key: sum(core.spread.get(key, 0.0) for core in cores) for key in values if _has_spread(cores, key)}
    if known(INTAKE) and values.get(AIR_FLOW):
        weights = [abs(core.values[AIR_FLOW]) for core in cores]
        values[INTAKE] = statistics.fmean([core.values[INTAKE] for core in cores], weights)
    if known(HIGHEST_INTAKE):
        values[HIGHEST_INTAKE] = max(core.values[HIGHEST_INTAKE] for core in cores)
    if limited := [core for core in cores if MARGIN in core.values]:
        worst = min(limited, key=lambda core: core.values[MARGIN])
        values[MARGIN] = worst.values[MARGIN]
        if MARGIN in worst.spread:
            spread[MARGIN] = worst.spread[MARGIN]
    values |= _numbers({key: record.get(key) for key in FIGURE_KEYS})
    return Figures(values, spread, any(core.stopped_at_boiling for core in cores))


def _has_spread(cores: Iterable[Figures], key: str) -> bool:
    return any(key in core.spread for core in cores)
