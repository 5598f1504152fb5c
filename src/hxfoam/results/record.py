"""Building the result record, which is returned and stored as result.json. Its keys are declared in `keys`."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, TypeVar, cast

import numpy as np

from hxfoam._version import __version__
from hxfoam.cfd.frames import frame_of
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.performance import PassResult, Performance, ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.points import PerPoint
from hxfoam.physics.porous import PorousFit
from hxfoam.rating.air_path import AirPath, FanPoint
from hxfoam.rating.measured_air import heating_factor
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.results.case_results import CaseResults, CoreResults
from hxfoam.results.checks import Check
from hxfoam.results.circuits import circuit_records, limit_record, zero_shut_cores
from hxfoam.results.construction import construction_record
from hxfoam.results.directions import directions_record
from hxfoam.results.fans import FanResults, fan_results
from hxfoam.results.flow import FlowResults
from hxfoam.results.groups import group_records
from hxfoam.results.keys.case import (
    AirPathRecords,
    CoreRecord,
    DuctRecord,
    FanRecord,
    FlowRecord,
    InstalledFanPoint,
    InstalledFanRecord,
    Result,
    RunRecord,
    WarningRecord,
)
from hxfoam.results.keys.model import (
    AnalyticFigures,
    CfdFigures,
    ElementsFigures,
    ModelFigures,
    PassRecord,
    ResolvedFigures,
    Uniformity,
)
from hxfoam.results.keys.shared import FORMAT as FORMAT
from hxfoam.results.keys.shared import CheckRecord, PorousRecord
from hxfoam.results.shapes import add_shape
from hxfoam.results.target import target_record
from hxfoam.results.tubes import coolant_uniformity, tubes_record
from hxfoam.units import ZERO_CELSIUS
from hxfoam.warning import WarningGroup

R = TypeVar("R")
DIGITS = 12  # significant digits of a number in a result


def result_record(results: CaseResults) -> Result:
    """Return the result of `rate`, `run` or `post`."""
    rating = results.rating
    case = rating.case
    paths = air_path_records(rating, results.paths)
    record: Result = {
        "format": FORMAT,
        "version": __version__,
        "name": case.name,
        "status": results.status,
        "warnings": results.warnings,
        "warning_details": [_warning(group) for group in results.warning_groups],
        "duct": paths["duct"],
        "cores": {core.name: _core(core, case, results.upstream_of(core)) for core in results.cores},
    }
    for name, directions in results.directions.items():
        record["cores"][name]["directions"] = directions_record(directions)
    if checks := rating.limit_checks:
        record["limits_passed"] = all(check.passed for check in checks)
    if "fan" in paths:
        record["fan"] = paths["fan"]
    if results.solution:
        record["run"] = cast(RunRecord, asdict(results.solution.run))
    if results.duct_solution:
        _add_recirculation(record, case, results.duct_solution.path)
    if results.saved_air:
        record["saved_air"] = results.saved_air.record()
    if results.flow:
        _add_flow(record, results.flow)
        if fans := fan_results(case, results.flow.facts):
            record["fans"] = {fan.fan.name: _installed_fan(fan) for fan in fans}
    if result := results.target_result:
        record["target"] = target_record(rating, result)
    if results.mesh_study:
        record["mesh_study"] = results.mesh_study
    if case.circuits:
        measured = [core.measured.cfd.performance for core in results.cores if core.measured]
        record["circuits"] = circuit_records(rating, measured)
        zero_shut_cores(record["circuits"], record["cores"])
    if groups := group_records(case, record["cores"]):
        record["groups"] = groups
    return plain(record)


def _warning(group: WarningGroup) -> WarningRecord:
    findings: dict[str, list[str]] = {}
    for member in group.members if len(group.members) > 1 else ():
        findings.setdefault(member.subject, []).append(str(member.changed(subject="")))
    return {"severity": group.worst.severity.name.lower(), "findings": findings}


def _add_recirculation(record: Result, case: Case, solved: AirPath) -> None:
    """Give the duct's recirculated fraction to each core that fills the shroud, and so gets all of the air."""
    for core in case.cores:
        if case.shroud and solved.recirculation and math.isclose(core.area, case.shroud.area, rel_tol=1e-6):
            record["cores"][core.name]["cfd"]["recirculation"] = _figure(solved.recirculation.fraction)


def _installed_fan(results: FanResults) -> InstalledFanRecord:
    revolutions = results.fan.revolutions
    point = InstalledFanPoint(
        volume_flow_m3_s=results.volume_flow,
        pressure_rise_Pa=results.air.static_rise,
        density_kg_m3=results.air.density,
        air_temperature_C=results.air.temperature - ZERO_CELSIUS,
        speed_rpm=None if revolutions is None else 60 * revolutions,
    )
    return InstalledFanRecord(cfd=point, check=check_record(results.check))


def _add_flow(record: Result, flow: FlowResults) -> None:
    """Add the keys that only a run in a user's case has."""
    facts = flow.facts
    rating = flow.solution.rating
    record["flow"] = FlowRecord(
        solver=facts.solver or None,
        parameters=facts.parameters,
        started_from=facts.started_from,
        time=float(facts.time),
        averaged_iterations=facts.averaged,
        heat_in_solver=facts.in_solver,
        heat_solutions=facts.heat_solutions,
        boundary_heat_W=facts.boundary_heat,
        sources_W=facts.sources,
        heat_left_out_W=facts.left_out,
        energy_balance=check_record(flow.domain_balance),
    )
    for index, rated in enumerate(rating.cores):
        name = rated.core.name
        cfd = record["cores"][name]["cfd"]
        cfd["recirculation"] = flow.recirculation(index)
        if (air_from := flow.air_from(index)) is not None:
            cfd["air_from"] = air_from
        cfd["recirculation_loss_W"] = flow.recirculation_loss(index)
        cfd["heating_factor"] = heating_factor(rated, rating.case.air)
        cfd["resistance_factor"] = facts.resistance_factors.get(name)
        cfd["spread"] = {
            "air_mass_flow_kg_s": facts.flow_spread(name) * cfd["air_mass_flow_kg_s"],
            "duty_W": flow.duty_spread(index),
        }


def air_path_records(rating: Rating, paths: dict[str, AirPath]) -> AirPathRecords:
    """Return the records of the duct and the fan for each model in `paths`. For a batch, each value is an array."""
    record = AirPathRecords(duct={model: _duct(path) for model, path in paths.items()})
    if rating.case.fan:
        points = {model: rating.drive.point_on(path) for model, path in paths.items()}
        record["fan"] = {model: _fan(point) for model, point in points.items()}
    return record


def _duct(path: AirPath) -> DuctRecord:
    record = DuctRecord(
        air_mass_flow_kg_s=_figure(path.mass_flow),
        air_dp_Pa=_figure(path.dp),
        air_outlet_C=_figure(path.outlet_temperature - ZERO_CELSIUS),
    )
    if path.recirculation:
        record["recirculation"] = _figure(path.recirculation.fraction)
    return record


def _fan(point: FanPoint) -> FanRecord:
    return {
        "volume_flow_m3_s": _figure(point.volume_flow),
        "pressure_rise_Pa": _figure(point.rise),
        "density_kg_m3": _figure(point.density),
    }


def _core(core: CoreResults, case: Case, upstream: list[str]) -> CoreRecord:
    rated = core.rated
    air = case.air.fluid
    record: CoreRecord = {
        "size_m": rated.core.overall_size.tolist(),
        "coolant_fluid": rated.core.coolant.fluid.name,
        "upstream": upstream,
        "porous": porous_record(rated.characteristic.porous),
        "analytic": _analytic(rated),
        "elements": elements_record(rated, air),
        "checks": [check_record(check) for check in core.checks],
    }
    add_shape(record, frame_of(case, rated.core), rated.core.area, core.measured.cfd.face if core.measured else None)
    if rated.core.group is not None:
        record["group"] = rated.core.group
    if limit := rated.elements.performance.limit:
        record["coolant_limit_C"] = _figure(limit.temperature - ZERO_CELSIUS)
    if sides := rated.characteristic.sides:
        record["geometry"] = construction_record(rated.exchanger, sides, air, core.best.performance)
    if rated.core.split and (tubes := rated.elements.performance.tubes):
        record["tubes"] = tubes_record(rated.core.split, tubes)
    if measured := core.measured:
        # The elements model was rated with the CFD's coolant inlet temperature, so the two have one margin.
        figures = {**_resolved(rated.exchanger, measured.cfd, air), **limit_record(limit)}
        record["cfd"] = cast(CfdFigures, {**figures, "coolant_duty_W": measured.coolant_duty})
    return record


def porous_record(fit: PorousFit) -> PorousRecord:
    """Return the record of a core's Darcy–Forchheimer coefficients."""
    intervals = fit.intervals()
    return {
        "G_per_m2": _figure(fit.viscous),
        "H_per_m": _figure(fit.inertial),
        "max_fit_error": _figure(fit.max_error),
        "G_interval_per_m2": list(intervals[0]) if intervals else None,
        "H_interval_per_m": list(intervals[1]) if intervals else None,
    }


def check_record(check: Check) -> CheckRecord:
    return {
        "quantity": check.quantity,
        "model": check.model,
        "reference": check.reference,
        "deviation": _figure(check.deviation),
        "tolerance": check.tolerance,
        "passed": bool(check.passed),
        "independent": check.is_independent,
    }


def _analytic(rated: CoreRating) -> AnalyticFigures:
    lmtd = rated.exchanger.lmtd(rated.analytic)
    return {
        **performance_record(rated.exchanger, rated.analytic),
        "lmtd": {"lmtd_K": lmtd.difference, "f_factor": lmtd.factor, "duty_W": lmtd.duty},
    }


def elements_record(rated: CoreRating, air: Fluid) -> ElementsFigures:
    """Return the record of the elements model. For a batch, each value is an array."""
    resolved = _resolved(rated.exchanger, rated.elements, air)
    record = cast(ElementsFigures, {**resolved, "unevenness": rated.maldistribution_effect})
    if rated.core.split and (tubes := rated.elements.performance.tubes):
        record["coolant_uniformity"] = _figure(coolant_uniformity(rated.core.split, tubes))
    return record


def _resolved(exchanger: Exchanger, result: ResolvedPerformance, air: Fluid) -> ResolvedFigures:
    indices = result.face.uniformity(air)
    uniformity = Uniformity(
        inlet_velocity=_figure(indices["inlet_velocity"]),
        inlet_temperature=_figure(indices["inlet_temperature"]),
        outlet_temperature=_figure(indices["outlet_temperature"]),
    )
    highest_inlet = np.maximum(result.face.inflow.highest_temperature, result.performance.air_inlet)
    return {
        **performance_record(exchanger, result.performance),
        "air_inlet_max_C": _figure(highest_inlet - ZERO_CELSIUS),
        "uniformity": uniformity,
        "passes": [_pass(one) for one in result.passes],
    }


def _pass(result: PassResult) -> PassRecord:
    return {
        "duty_W": _figure(result.duty),
        "coolant_inlet_C": _figure(result.inlet - ZERO_CELSIUS),
        "coolant_outlet_C": _figure(result.outlet - ZERO_CELSIUS),
    }


def performance_record(exchanger: Exchanger, result: Performance) -> ModelFigures:
    """Return the keys that every model has, and those of this kind of exchanger. For a batch, each is an array."""
    record: ModelFigures = {
        "duty_W": _figure(result.duty),
        "air_mass_flow_kg_s": _figure(result.air_flow),
        "air_inlet_C": _figure(result.air_inlet - ZERO_CELSIUS),
        "air_inlet_max_C": _figure(result.air_inlet - ZERO_CELSIUS),  # the models that resolve the face replace it
        "air_outlet_C": _figure(result.air_outlet - ZERO_CELSIUS),
        "air_dp_Pa": _figure(result.air_dp),
        "coolant_mass_flow_kg_s": _figure(result.coolant_flow),
        "coolant_inlet_C": _figure(result.coolant_inlet - ZERO_CELSIUS),
        "coolant_outlet_C": _figure(result.coolant_outlet - ZERO_CELSIUS),
        "effectiveness": _figure(result.effectiveness),
        "ntu": _figure(result.ntu),
        "capacity_ratio": _figure(result.capacity_ratio),
        "ua_W_K": _figure(result.ua),
    }
    record.update(limit_record(result.limit))  # type: ignore[typeddict-item]
    if result.coolant_dp is not None:
        record["coolant_dp_Pa"] = _figure(result.coolant_dp)
    split = exchanger.core.split
    if split and split.tanks and result.tubes and (drops := result.tubes.dp):
        record["coolant_dp_tubes_Pa"] = _figure(drops.tubes)
        record["coolant_dp_tanks_Pa"] = _figure(drops.tanks)
        record["coolant_dp_nozzles_Pa"] = _figure(drops.nozzles)
    # The exchangers cannot import the declarations of the keys, so a test checks that their own keys are declared.
    record.update(exchanger.extra_result_keys(result))  # type: ignore[typeddict-item]
    return record


def plain(record: R) -> R:
    """Return a copy of a record with built-in types only, numbers to 12 digits, and None for undefined numbers."""
    return _built_in(record)


def _built_in(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _built_in(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_built_in(item) for item in value]
    if isinstance(value, str):
        return str(value)  # a warning leaves its labels behind
    if isinstance(value, float):
        return float(f"{value:.{DIGITS}g}") + 0.0 if math.isfinite(value) else None  # adding 0 turns −0 into 0
    return value


def as_json(record: Mapping[str, object]) -> str:
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def _figure(value: PerPoint) -> float:
    """Return `value` unchanged. Result keys are declared for one point, but the record of a batch holds arrays."""
    return cast(float, value)
