"""The result of a case's [target]: the setting that was found, what it achieves, and a warning if that falls short."""

import math
from collections.abc import Iterator

from hxfoam.exchangers.performance import Performance
from hxfoam.keys import Toml, need
from hxfoam.model.stream import RefrigerantStream
from hxfoam.rating.inverse import achieved, relative_miss, shown
from hxfoam.rating.result import Rating
from hxfoam.rating.varied_input import described, named_circuit, varied_coolant
from hxfoam.results.keys.case import TargetRecord
from hxfoam.units import ZERO_CELSIUS
from hxfoam.warning import LabelledWarning, Severity

# A CFD solution gets a warning if it misses the target by more than this fraction of the duty.
NOTABLE_MISS = 0.01


def target_record(rating: Rating, result: Performance) -> TargetRecord:
    """Return the record of a rating with a setting. `result` is the most detailed model's for the target's core."""
    case, target, setting = rating.case, need(rating.case.target), need(rating.setting)
    record = TargetRecord(core=case.cores[target.core].name, vary=target.vary, at_bound=setting.bound is not None)
    if target.quantity == "duty":
        record |= {"duty_W": target.wanted, "achieved_duty_W": achieved(target, result)}
    else:
        record["air_outlet_C"] = target.wanted - ZERO_CELSIUS
        record["achieved_air_outlet_C"] = achieved(target, result) - ZERO_CELSIUS
    if setting.bound:
        record["bound"] = setting.bound
    if target.fans:
        record["fans"] = list(target.fans)
    match target.vary:
        case "air_flow":
            record["mass_flow_kg_s"] = setting.value
        case "air_temperature":
            record["air_inlet_C"] = setting.value - ZERO_CELSIUS
        case "coolant_flow":
            coolant = varied_coolant(case, target.core)
            if circuit := named_circuit(case, target.core):  # its temperature may follow from its heat
                coolant = coolant.at(rating.cores[circuit.first].elements.performance.coolant_inlet)
            record["mass_flow_kg_s"] = float(coolant.mass_flow)
            if math.isfinite(density := float(coolant.fluid.density(coolant.temperature))) and not isinstance(
                coolant, RefrigerantStream
            ):
                record["volume_flow_m3_s"] = float(coolant.mass_flow) / density
        case "coolant_temperature":
            record["coolant_inlet_C"] = setting.value - ZERO_CELSIUS
        case "fan_speed" | "pump_speed":
            record["speed_rpm"] = 60 * setting.value
    return record


def target_warnings(rating: Rating, result: Performance) -> Iterator[str]:
    """Yield a warning if `result`, which is as for `target_record`, does not meet the target."""
    target, setting = need(rating.case.target), need(rating.setting)
    core = rating.case.cores[target.core].name
    quantity = "duty" if target.quantity == "duty" else "air outlet temperature"
    outcome = f"its {quantity} is {shown(target, achieved(target, result))}, not {shown(target, target.wanted)}"
    where = described(target, setting.value)
    miss = relative_miss(target, result)
    if setting.bound:
        yield LabelledWarning(
            f"the target is not met: {outcome}, {where}, which is at its bound target.{setting.bound}.",
            f"{'Raise' if setting.bound == 'max' else 'Lower'} that bound, ask for another value, or change the core.",
            cause="target at a bound",
            severity=Severity.SERIOUS,
            size=abs(miss),
            subject=core,
        )
    elif abs(miss) > NOTABLE_MISS:
        yield LabelledWarning(
            f"the CFD misses the target: {outcome}, {where}.",
            "Converge it further."
            if rating.case.flow
            else "That value is the estimate's: offset the target by the miss.",
            cause="CFD misses the target",
            size=abs(miss),
            subject=core,
        )


def document_as_solved(rating: Rating) -> Toml:
    """Return the case file's keys, with the air flow or the fans' speed that its target has found in them."""
    document = rating.case.source.document
    target, setting = rating.case.target, rating.setting
    if not (target and setting):
        return document
    if target.vary == "air_flow":
        air = {key: value for key, value in document["air"].items() if key not in ("velocity", "volume_flow")}
        return document | {"air": air | {"mass_flow": f"{setting.value:.9g} kg/s"}}
    speed = {"speed": f"{60 * setting.value:.9g} rpm"}
    if target.fans:
        return document | {"fans": document["fans"] | {name: document["fans"][name] | speed for name in target.fans}}
    return document | {"fan": document["fan"] | speed} if target.vary == "fan_speed" else document
