"""The verdict, the table of models and the summary sentences, which the report and the terminal share."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from hxfoam.results.keys.case import CoreRecord, Result, SizeRecord, SizeResult, TargetRecord
from hxfoam.results.keys.model import CfdFigures
from hxfoam.results.keys.saved_air import SavedAirRecord
from hxfoam.results.keys.shared import ENERGY_BALANCE, CheckRecord
from hxfoam.results.keys.zone import ZoneRecord, ZoneResult
from hxfoam.warning import labelled

MODELS = {"analytic": "Analytic", "elements": "Elements", "cfd": "CFD"}
NOT_INDEPENDENT = "†"  # marks a deviation from a reference that the model was adjusted to
NOTABLE_SPREAD = 0.005  # the first page mentions an oscillation of the air flow above this fraction
# The keys of a target's record that may hold the value which was found, and how each is shown.
SETTING_KEYS = {
    "speed_rpm": "{:.0f} rpm",
    "mass_flow_kg_s": "{:.5g} kg/s",
    "air_inlet_C": "{:.2f} °C",
    "coolant_inlet_C": "{:.2f} °C",
}


@dataclass(frozen=True)
class TabulatedQuantity:
    """A quantity in the table of models. It is left out if no model has its key."""

    label: str
    key: str
    decimals: int
    unit: float = 1.0  # the label's unit, expressed in the key's unit
    checked_as: str | None = None  # the quantity's name in the checks


QUANTITIES = (
    TabulatedQuantity("Duty, kW", "duty_W", decimals=3, unit=1e3, checked_as="duty"),
    TabulatedQuantity("Air Δp, Pa", "air_dp_Pa", decimals=2, checked_as="air Δp"),
    TabulatedQuantity("Air flow, kg/s", "air_mass_flow_kg_s", decimals=4, checked_as="air flow"),
    TabulatedQuantity("Air inlet, °C", "air_inlet_C", decimals=2),
    TabulatedQuantity("Air outlet, °C", "air_outlet_C", decimals=2),
    TabulatedQuantity("Coolant flow, kg/s", "coolant_mass_flow_kg_s", decimals=4),
    TabulatedQuantity("Coolant inlet, °C", "coolant_inlet_C", decimals=2),
    TabulatedQuantity("Coolant outlet, °C", "coolant_outlet_C", decimals=2),
    TabulatedQuantity("Coolant Δp, kPa", "coolant_dp_Pa", decimals=2, unit=1e3),
    TabulatedQuantity("Tubes' Δp, kPa", "coolant_dp_tubes_Pa", decimals=2, unit=1e3),
    TabulatedQuantity("Tanks' Δp, kPa", "coolant_dp_tanks_Pa", decimals=2, unit=1e3),
    TabulatedQuantity("Nozzles' Δp, kPa", "coolant_dp_nozzles_Pa", decimals=2, unit=1e3),
    TabulatedQuantity("Inlet pressure, bar", "coolant_inlet_pressure_Pa", decimals=3, unit=1e5),
    TabulatedQuantity("Saturation, °C", "saturation_C", decimals=2),
    TabulatedQuantity("Outlet quality", "outlet_quality", decimals=3),
    TabulatedQuantity("Subcooling, K", "subcooling_K", decimals=2),
    TabulatedQuantity("Charge, g", "charge_kg", decimals=1, unit=1e-3),
    TabulatedQuantity("Effectiveness", "effectiveness", decimals=4),
    TabulatedQuantity("NTU", "ntu", decimals=3),
    TabulatedQuantity("UA, W/K", "ua_W_K", decimals=1),
)


@dataclass(frozen=True)
class ModelTableRow:
    """One row of the table of models, as text."""

    label: str
    values: list[str]
    deviation: str = ""
    tolerance: str = ""
    passed: bool | None = None


@dataclass(frozen=True)
class ModelTable:
    """The results of one core's models side by side, as text."""

    models: list[str]
    compared: str  # the heading of the column of deviations
    rows: list[ModelTableRow]


class Verdict(NamedTuple):
    """The one-sentence assessment of a result."""

    level: str  # good, check or bad
    sentence: str


def percent(fraction: float, decimals: int = 2) -> str:
    """Format a fraction as a signed percentage."""
    return f"{round(100 * fraction, decimals) + 0.0:+.{decimals}f} %".replace("-", "−")


def fixed(value: float | None, decimals: int) -> str:
    """Format a number with fixed decimals, or with three significant digits if it would otherwise have fewer."""
    if value is None:
        return "–"
    if 1e-5 < abs(value) < 10 ** (2 - decimals):
        return f"{value:.3g}".replace("-", "−")
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def best_figures(record: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return the figures of the most detailed model in the record of a core, group or fan.

    A zone that was only measured has no margin of its own, so there the elements model's figures are used.
    """
    cfd = record.get("cfd")
    is_usable = cfd is not None and ("margin_K" in cfd or "coolant_limit_C" not in record)
    return cast(Mapping[str, Any], cfd if is_usable else record["elements"])


def model_table(core: CoreRecord | ZoneRecord) -> ModelTable:
    """Return one core's models side by side, with the deviations of the first pair of models that is checked."""
    models = {name: cast(Mapping[str, float | None], core.get(name)) for name in MODELS if name in core}
    checks = _leading_checks(core["checks"])
    rows = []
    for quantity in QUANTITIES:
        values = [figures.get(quantity.key) for figures in models.values()]
        if any(value is not None for value in values):
            rows.append(_row(quantity, values, checks.get(quantity.checked_as or "")))
    first = next(iter(checks.values()), None)
    compared = f"{MODELS[first['model']]} against {first['reference']}" if first else ""
    return ModelTable([MODELS[name] for name in models], compared, rows)


def _leading_checks(checks: list[CheckRecord]) -> dict[str, CheckRecord]:
    """Return the checks between the same two models as the first check, by quantity."""
    return {
        check["quantity"]: check
        for check in checks
        if check["model"] == checks[0]["model"] and check["reference"] == checks[0]["reference"]
    }


def _row(quantity: TabulatedQuantity, values: list[float | None], check: CheckRecord | None) -> ModelTableRow:
    texts = [fixed(None if value is None else value / quantity.unit, quantity.decimals) for value in values]
    if check is None:
        return ModelTableRow(quantity.label, texts)
    deviation = percent(check["deviation"]) + ("" if check["independent"] else f" {NOT_INDEPENDENT}")
    return ModelTableRow(quantity.label, texts, deviation, f"±{100 * check['tolerance']:g} %", check["passed"])


def verdict(result: Result | ZoneResult) -> Verdict:
    """Return whether a result's figures can be trusted: whether it has converged, and its checks have passed."""
    status = result["status"]
    if status == "not converged":
        return Verdict("bad", "Not converged. Do not use the CFD figures.")
    start = {"converged": "Converged", "rated": "Rated without CFD", "measured": "Measured"}[status]
    start = "Rated on saved air" if "saved_air" in result else start
    checks = [check for core in result["cores"].values() for check in core["checks"]]
    if "flow" in result:
        flow = cast(Result, result)["flow"]
        checks.append(flow["energy_balance"])
        checks += [fan["check"] for fan in cast(Result, result).get("fans", {}).values()]
        if flow["heat_left_out_W"]:
            return Verdict("bad", f"{start}, but some of the case's own heat is left out. Do not use these figures.")
    if "unreliable" in warning_severities(result):
        return Verdict("bad", f"{start}, but do not trust these figures: see the first warning.")
    count = len(result["warnings"])
    advice = f" Read the {'warning' if count == 1 else f'{count} warnings'}." if count else ""
    if failed := [check for check in checks if not check["passed"]]:
        return Verdict("check", f"{start}, but {_disagreement(failed)}.{advice}")
    if "target" in result and cast(Result, result)["target"]["at_bound"]:
        return Verdict("check", f"{start}, but the target is not met within its bounds.{advice}")
    return Verdict("good", f"{start}{', and the models agree' if status == 'converged' else ''}.{advice}")


def _disagreement(failed: list[CheckRecord]) -> str:
    """Say which checks failed, with the largest deviation in each quantity."""
    worst: dict[str, float] = {}
    for check in failed:
        worst[check["quantity"]] = max(worst.get(check["quantity"], 0.0), abs(check["deviation"] or 0.0))
    sizes = {quantity: f"{100 * deviation:.1f} %" for quantity, deviation in worst.items()}
    parts = [f"the energy balance is out by {sizes.pop(ENERGY_BALANCE)}"] if ENERGY_BALANCE in sizes else []
    if sizes:
        amounts = " and ".join(f"{size} in {quantity}" for quantity, size in sizes.items())
        parts.insert(0, f"the models disagree by more than expected: by up to {amounts}")
    return ", and ".join(parts)


def warning_severities(result: Mapping[str, Any]) -> list[str]:
    """Return the severity of each warning of any record, as `Severity` names it, in lower case."""
    if "warning_details" in result:
        return [details["severity"] for details in result["warning_details"]]
    return [labelled(warning).severity.name.lower() for warning in result.get("warnings", ())]


def case_sentences(result: Result) -> list[str]:
    """Return a sentence on each finding about the whole case: a target, a size, the mesh study or an oscillation."""
    sentences = [_saved_air_sentence(result["saved_air"])] if "saved_air" in result else []
    if "target" in result:
        sentences.append(_target_sentence(result["target"]))
    if "size" in result:
        sentences += _size_sentences(cast(SizeResult, result)["size"])
    if "mesh_study" in result:
        for name, study in result["mesh_study"]["cores"].items():
            duty = f"±{100 * study['duty_W']['gci']:.2g} % in duty"
            drop = f"±{100 * study['air_dp_Pa']['gci']:.2g} % in Δp"
            sentences.append(f"From three meshes, the discretisation error in {name} is within {duty} and {drop}.")
    sentences += _oscillation_sentences(result)
    return sentences


def core_sentences(result: Result, name: str) -> list[str]:
    """Return a sentence on each further finding about one core: its tubes' flows, and its state in the user's case."""
    core = result["cores"][name]
    sentences = [_tubes_sentence(name, core)] if "tubes" in core else []
    return [*sentences, *(_installed_sentences(name, core["cfd"]) if "flow" in result else ())]


def _saved_air_sentence(saved: SavedAirRecord) -> str:
    points = saved["points"]
    place = ", ".join(f"{key} = {text}" for key, text in saved["parameters"].items())
    start = f"The air is that which the CFD saved in {saved['folder']}"
    if len(points) == 1:
        return f"{start}, for “{points[0]['name']}”."
    nearest = f"the nearest is “{points[0]['name']}”, with {100 * points[0]['weight']:.0f} % of the weight"
    return f"{start}, interpolated to {place} between {len(points)} of its points; {nearest}."


def _oscillation_sentences(result: Result) -> Iterator[str]:
    """Yield a sentence on the core whose air flow oscillates most, if any does so notably."""
    spreads = {
        name: abs(cfd["spread"]["air_mass_flow_kg_s"] / cfd["air_mass_flow_kg_s"])
        for name, core in result["cores"].items()
        if (cfd := core.get("cfd")) and "spread" in cfd and cfd["air_mass_flow_kg_s"]
    }
    name = max(spreads, key=spreads.__getitem__, default=None)
    if name is not None and spreads[name] > NOTABLE_SPREAD:
        yield (
            f"The flow oscillates, so the figures are averages. The air flow's standard deviation is "
            f"{100 * spreads[name]:.1f} % in {name}{', and less elsewhere' if len(spreads) > 1 else ''}."
        )


def independence_sentences(result: Result) -> Iterator[str]:
    """Yield a sentence that says which checks are not independent, if there are any."""
    checks = [check for core in result["cores"].values() for check in core["checks"]]
    adjusted = dict.fromkeys(check["quantity"] for check in checks if not check["independent"])
    if adjusted:
        yield (
            f"The CFD's {' and '.join(adjusted)} {'were' if len(adjusted) > 1 else 'was'} adjusted to the elements "
            f"model where marked {NOT_INDEPENDENT}, so agreement there shows only convergence. The other checks, the "
            "energy balances among them, are independent."
        )


def _tubes_sentence(name: str, core: CoreRecord) -> str:
    """Describe the maldistribution of a core's coolant."""
    flows = core["tubes"]["relative_flows"]
    open_flows = [flow for flow in flows if flow > 0]
    span = " to ".join(dict.fromkeys(f"{flow:.2f}" for flow in (min(open_flows), max(open_flows))))
    tubes = f"The {'tubes' if len(open_flows) == len(flows) else 'open tubes'} of {name}"
    uniformity = f"uniformity {core['elements']['coolant_uniformity']:.3f}"
    caveat = "The analytic duty is that of a uniform coolant flow."
    return f"{tubes} carry {span} times the mean flow ({uniformity}). {caveat}"


def _installed_sentences(name: str, cfd: CfdFigures) -> Iterator[str]:
    """Describe the recirculation, resistance and oscillation of a core in the user's own case."""
    loss = cfd["recirculation_loss_W"]
    effect = (
        "" if loss is None or cfd["recirculation"] < 5e-4 else f", which changes its duty by {fixed(-loss / 1e3, 2)} kW"
    )
    yield f"{100 * cfd['recirculation']:.1f} % of the air in {name} has been through it before{effect}."
    yield f"Its Δp is {percent(cfd['heating_factor'] - 1, 1)} from that in unheated air."
    if (factor := cfd["resistance_factor"]) is not None:
        yield f"Its G and H were multiplied by {factor:.3f}, so that its zone follows the core's pressure-drop law."
    if (spread := cfd["spread"])["air_mass_flow_kg_s"] > 5e-4 * cfd["air_mass_flow_kg_s"]:
        flow = f"±{spread['air_mass_flow_kg_s']:.2g} kg/s"
        yield f"Its flow oscillates by {flow} and its duty by ±{spread['duty_W'] / 1e3:.2g} kW, as standard deviations."


def _target_sentence(target: TargetRecord) -> str:
    """Say at which value of its input the target is met, or what that input achieves at its bound."""
    if "duty_W" in target:
        wanted = f"{target['duty_W'] / 1e3:g} kW in {target['core']}"
        achieved = f"{target['achieved_duty_W'] / 1e3:.5g} kW"
    else:
        wanted = f"air of {target['air_outlet_C']:.2f} °C from {target['core']}"
        achieved = f"{target['achieved_air_outlet_C']:.2f} °C"
    varied = target["vary"].replace("_", " ")
    if not target["at_bound"]:
        return f"For {wanted}, the {varied} is {setting_text(target)}."
    bound = "upper" if target["bound"] == "max" else "lower"
    outcome = f"the {varied} is at its {bound} bound, {setting_text(target)}, and gives {achieved}"
    return f"The target of {wanted} is not met: {outcome}."


def setting_text(figures: Mapping[str, Any]) -> str:
    """Return the value that was found for a target, with its unit. `figures` has the keys of a `TargetRecord`."""
    return next(form.format(figures[key]) for key, form in SETTING_KEYS.items() if key in figures)


def _size_sentences(size: SizeRecord) -> Iterator[str]:
    counts = {key: count for key, count in size.items() if isinstance(count, int)}  # such as channels or rows
    count_text = "".join(f" ({count} {key.replace('_', ' ')})" for key, count in counts.items())
    reason = f"; any less misses {' and '.join(size['set_by'])}" if size["set_by"] else ""
    yield f"The {size['vary']} of {size['core']} is {size['size_m'] * 1e3:.1f} mm{count_text}{reason}."
    settings = shlex.join(word for key, value in size["keys"].items() for word in ("--set", f"{key}={value}"))
    yield f"To rate it again, add: {settings}"
