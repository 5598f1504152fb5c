"""The records of the coolant circuits, and of the limits that cores and circuits have alike."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from hxfoam.exchangers.performance import LimitCheck, Performance
from hxfoam.keys import need
from hxfoam.model.circuit import Circuit
from hxfoam.rating.circuit_results import circuit_result
from hxfoam.rating.limits import elements_results
from hxfoam.rating.result import Rating
from hxfoam.results.keys.case import CircuitFigures, CircuitRecord
from hxfoam.results.keys.model import LimitFigures
from hxfoam.units import ZERO_CELSIUS

# A core without coolant flow is rated with a trace of it. These figures are then zero, or have no meaning.
_ZERO_WITHOUT_FLOW = ("duty_W", "coolant_duty_W", "coolant_mass_flow_kg_s", "capacity_ratio", "unevenness")
_UNDEFINED_WITHOUT_FLOW = ("effectiveness", "ntu")


def circuit_records(rating: Rating, measured: Sequence[Performance] = ()) -> dict[str, CircuitRecord]:
    """Return the record of each named circuit. For a batch, each value is an array.

    `measured` holds the cores' results in the CFD, if there are any.
    """
    results = {"analytic": [rated.analytic for rated in rating.cores], "elements": elements_results(rating)}
    if measured:
        results["cfd"] = list(measured)
    records = {}
    for circuit in rating.case.circuits:
        name = need(circuit.name)
        record: dict[str, Any] = {
            "cores": [[rating.case.cores[index].name for index in stage] for stage in circuit.stages],
            "coolant_fluid": circuit.stated.coolant.fluid.name,
            "has_thermostat": circuit.thermostat is not None,
        }
        if check := rating.circuit_limits.get(("elements", name)):
            record["coolant_limit_C"] = check.temperature - ZERO_CELSIUS
        for model, of_cores in results.items():
            # The elements model was rated with the CFD's coolant inlets, so the two have one margin.
            check = rating.circuit_limits.get(("elements" if model == "cfd" else model, name))
            record[model] = {**_figures(rating, circuit, of_cores), **limit_record(check)}
        records[name] = cast(CircuitRecord, record)
    return records


def _figures(rating: Rating, circuit: Circuit, results: Sequence[Performance]) -> CircuitFigures:
    conditions = rating.point.conditions_of(rating.case, circuit)
    state = circuit_result(circuit, conditions, rating.exchangers, results)
    flows = state.flows
    figures = {
        "source_outlet_C": state.source_outlet - ZERO_CELSIUS,
        "source_inlet_C": state.source_inlet - ZERO_CELSIUS,
        "heat_W": state.heat,
        "mass_flow_kg_s": flows.total,
        "bypass_mass_flow_kg_s": flows.total - flows.through_cores,
        "thermostat_opening": flows.opening,
    }
    if circuit.pump:
        figures["pump_pressure_rise_Pa"] = flows.pump_rise
        figures["pump_volume_flow_m3_s"] = flows.total / conditions.coolant.fluid.density(state.source_outlet)
    return cast(CircuitFigures, figures)


def zero_shut_cores(circuits: Mapping[str, Mapping[str, Any]], cores: Mapping[str, Mapping[str, Any]]) -> None:
    """Correct the records of the cores that get no coolant, which hold the figures of a trace of it."""
    for circuit in circuits.values():
        names = [name for stage in circuit["cores"] for name in stage]
        for model in circuit.keys() & {"analytic", "elements", "cfd"}:
            is_shut = circuit[model]["bypass_mass_flow_kg_s"] >= circuit[model]["mass_flow_kg_s"]
            for figures in (cores[name][model] for name in names if np.any(is_shut)):
                for key in figures:
                    if key in _ZERO_WITHOUT_FLOW or key.startswith("coolant_dp"):
                        figures[key] = np.where(is_shut, 0.0, figures[key])
                    elif key in _UNDEFINED_WITHOUT_FLOW:
                        figures[key] = np.where(is_shut, np.nan, figures[key])


def limit_record(check: LimitCheck | None) -> LimitFigures:
    """Return the keys of a coolant's limit, or none without one. For a batch, each is an array."""
    if check is None:
        return {}
    return {
        "margin_K": cast(float, check.margin),
        "limiting_ambient_C": cast(float, check.limiting_ambient - ZERO_CELSIUS),
        "limit_passed": cast(bool, check.passed),
        "stopped_at_boiling": cast(bool, check.stopped),
    }
