"""The verdict and the table of models, in the words that the report and the terminal share."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, cast

from hxfoam.results.keys.case import CoreRecord, Result, SizeRecord, SizeResult, TargetRecord
from hxfoam.results.keys.model import CfdFigures
from hxfoam.results.keys.shared import CheckRecord
from hxfoam.results.keys.zone import ZoneRecord, ZoneResult

MODELS = {"analytic": "Analytic", "elements": "Elements", "cfd": "CFD"}
NOT_INDEPENDENT = "†"  # marks a deviation from a reference that the model was adjusted to


@dataclass(frozen=True)
class Quantity:
    """A row of the table of models. It is left out where no model has its key."""

    label: str
    key: str
    decimals: int
    unit: float = 1.0  # the label's, in the key's
    checked_as: str | None = None


QUANTITIES = (
    Quantity("Duty, kW", "duty_W", decimals=3, unit=1e3, checked_as="duty"),
    Quantity("Air Δp, Pa", "air_dp_Pa", decimals=2, checked_as="air Δp"),
    Quantity("Air flow, kg/s", "air_mass_flow_kg_s", decimals=4, checked_as="air flow"),
    Quantity("Air inlet, °C", "air_inlet_C", decimals=2),
    Quantity("Air outlet, °C", "air_outlet_C", decimals=2),
    Quantity("Coolant flow, kg/s", "coolant_mass_flow_kg_s", decimals=4),
    Quantity("Coolant inlet, °C", "coolant_inlet_C", decimals=2),
    Quantity("Coolant outlet, °C", "coolant_outlet_C", decimals=2),
    Quantity("Coolant Δp, kPa", "coolant_dp_Pa", decimals=2, unit=1e3),
    Quantity("Tubes' Δp, kPa", "coolant_dp_tubes_Pa", decimals=2, unit=1e3),
    Quantity("Tanks' Δp, kPa", "coolant_dp_tanks_Pa", decimals=2, unit=1e3),
    Quantity("Nozzles' Δp, kPa", "coolant_dp_nozzles_Pa", decimals=2, unit=1e3),
    Quantity("Inlet pressure, bar", "coolant_inlet_pressure_Pa", decimals=3, unit=1e5),
    Quantity("Saturation, °C", "saturation_C", decimals=2),
    Quantity("Outlet quality", "outlet_quality", decimals=3),
    Quantity("Subcooling, K", "subcooling_K", decimals=2),
    Quantity("Charge, g", "charge_kg", decimals=1, unit=1e-3),
    Quantity("Effectiveness", "effectiveness", decimals=4),
    Quantity("NTU", "ntu", decimals=3),
    Quantity("UA, W/K", "ua_W_K", decimals=1),
)


@dataclass(frozen=True)
class Row:
    label: str
    values: list[str]
    deviation: str = ""
    tolerance: str = ""
    passed: bool | None = None


@dataclass(frozen=True)
class ModelTable:
    models: list[str]
    compared: str  # the heading of the deviations
    rows: list[Row]


class Verdict(NamedTuple):
    level: str  # good, check or bad
    sentence: str


def percent(fraction: float, decimals: int = 2) -> str:
    return f"{round(100 * fraction, decimals) + 0.0:+.{decimals}f} %".replace("-", "−")


def fixed(value: float | None, decimals: int) -> str:
    """Fixed decimals, with more where a small value would lose its digits."""
    if value is None:
        return "–"
    if 1e-5 < abs(value) < 10 ** (2 - decimals):
        return f"{value:.3g}".replace("-", "−")
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def model_table(core: CoreRecord | ZoneRecord) -> ModelTable:
    """One core's models side by side, with the deviations of the pair that is checked first."""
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
    """The checks between the same two models as the first, by quantity."""
    return {
        check["quantity"]: check
        for check in checks
        if check["model"] == checks[0]["model"] and check["reference"] == checks[0]["reference"]
    }


def _row(quantity: Quantity, values: list[float | None], check: CheckRecord | None) -> Row:
    texts = [fixed(None if value is None else value / quantity.unit, quantity.decimals) for value in values]
    if check is None:
        return Row(quantity.label, texts)
    deviation = percent(check["deviation"]) + ("" if check["independent"] else f" {NOT_INDEPENDENT}")
    return Row(quantity.label, texts, deviation, f"±{100 * check['tolerance']:g} %", check["passed"])


def verdict(result: Result | ZoneResult) -> Verdict:
    status = result["status"]
    if status == "not converged":
        return Verdict("bad", "Not converged. Do not use the CFD figures.")
    start = {"converged": "Converged", "rated": "Rated without CFD", "measured": "Measured"}[status]
    checks = [check for core in result["cores"].values() for check in core["checks"]]
    if "flow" in result:
        flow = cast(Result, result)["flow"]
        checks.append(flow["energy_balance"])
        if flow["heat_left_out_W"]:
            return Verdict("bad", f"{start}, but some of the case's own heat is left out. Do not use these figures.")
    if not all(check["passed"] for check in checks):
        return Verdict("check", f"{start}, but the models disagree by more than expected.")
    return Verdict("good", f"{start}, and the models agree." if status == "converged" else f"{start}.")


def sought(result: Result) -> list[str]:
    """A sentence on each thing that was sought: a target's input, a size, the mesh's error, a fan's operating point."""
    found = []
    if "target" in result:
        found.append(_target_sentence(result["target"]))
    if "size" in result:
        found += _size_sentences(cast(SizeResult, result)["size"])
    if "mesh_study" in result:
        for name, study in result["mesh_study"]["cores"].items():
            duty = f"±{100 * study['duty_W']['gci']:.2g} % in duty"
            drop = f"±{100 * study['air_dp_Pa']['gci']:.2g} % in Δp"
            found.append(f"By three meshes, the mesh's error in {name} is within {duty} and {drop}.")
    found += [_tubes_sentence(name, core) for name, core in result["cores"].items() if "tubes" in core]
    if "flow" in result:
        for name, core in result["cores"].items():
            found += _installed_sentences(name, core["cfd"])
    found += _independence_sentences(result)
    if "fan" in result:
        fan = result["fan"].get("cfd", result["fan"]["elements"])
        found.append(f"The fan moves {fan['volume_flow_m3_s']:.3f} m³/s against {fan['pressure_rise_Pa']:.1f} Pa.")
    return found


def _independence_sentences(result: Result) -> Iterator[str]:
    """Which checks verify something, if any do not."""
    checks = [check for core in result["cores"].values() for check in core["checks"]]
    adjusted = dict.fromkeys(check["quantity"] for check in checks if not check["independent"])
    if adjusted:
        yield (
            f"The CFD's {' and '.join(adjusted)} {'were' if len(adjusted) > 1 else 'was'} adjusted to the elements "
            f"model where marked {NOT_INDEPENDENT}, so agreement there shows only convergence. The other checks, the "
            "energy balances among them, are independent."
        )


def _tubes_sentence(name: str, core: CoreRecord) -> str:
    """On a core whose coolant is uneven."""
    flows = core["tubes"]["relative_flows"]
    carried = [flow for flow in flows if flow > 0]
    span = " to ".join(dict.fromkeys(f"{flow:.2f}" for flow in (min(carried), max(carried))))
    tubes = f"The {'tubes' if len(carried) == len(flows) else 'open tubes'} of {name}"
    uniformity = f"uniformity {core['elements']['coolant_uniformity']:.3f}"
    return f"{tubes} carry {span} times the mean flow ({uniformity}). The analytic duty is that of even coolant."


def _installed_sentences(name: str, cfd: CfdFigures) -> Iterator[str]:
    """On a core in the user's own case."""
    loss = cfd["recirculation_loss_W"]
    cost = (
        "" if loss is None or cfd["recirculation"] < 5e-4 else f", which changes its duty by {fixed(-loss / 1e3, 2)} kW"
    )
    yield f"{100 * cfd['recirculation']:.1f} % of the air in {name} has been through it before{cost}."
    yield f"Its Δp is {percent(cfd['heating_factor'] - 1, 1)} from that in unheated air."
    if (factor := cfd["resistance_factor"]) is not None:
        yield f"Its G and H were multiplied by {factor:.3f}, for its zone to obey its law with this mesh and solver."
    if (spread := cfd["spread"])["air_mass_flow_kg_s"] > 5e-4 * cfd["air_mass_flow_kg_s"]:
        flow = f"±{spread['air_mass_flow_kg_s']:.2g} kg/s"
        yield f"Its flow oscillates by {flow} and its duty by ±{spread['duty_W'] / 1e3:.2g} kW, as standard deviations."


def _target_sentence(target: TargetRecord) -> str:
    value = f"{target['air_inlet_C']:.2f} °C" if "air_inlet_C" in target else f"{target['mass_flow_kg_s']:.5g} kg/s"
    return f"For {target['duty_W'] / 1e3:g} kW in {target['core']}, the {target['vary'].replace('_', ' ')} is {value}."


def _size_sentences(size: SizeRecord) -> Iterator[str]:
    counts = {key: count for key, count in size.items() if isinstance(count, int)}  # such as channels or rows
    pieces = "".join(f" ({count} {key.replace('_', ' ')})" for key, count in counts.items())
    why = f"; any less misses {' and '.join(size['set_by'])}" if size["set_by"] else ""
    yield f"The {size['vary']} of {size['core']} is {size['size_m'] * 1e3:.1f} mm{pieces}{why}."
    settings = shlex.join(word for key, value in size["keys"].items() for word in ("--set", f"{key}={value}"))
    yield f"To rate it again, add: {settings}"
