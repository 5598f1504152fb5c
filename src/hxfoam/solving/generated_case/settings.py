"""The update of a generated case's settings: its air flow, coolant inlets and heat sources."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hxfoam.cfd.coolants import CouplingSettings
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.exchangers.performance import Performance
from hxfoam.keys import need
from hxfoam.model.stream import Stream
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.circuit_balance import CircuitBalance
from hxfoam.rating.circuit_results import heat_scale, rejected_heat
from hxfoam.rating.limits import Limit
from hxfoam.rating.result import Rating

# A solution has not converged while a relative error in its settings is above these.
DENSITY_TOLERANCE = 0.005
FLOW_TOLERANCE = 0.002
DUTY_TOLERANCE = 0.001


def update_settings(
    rating: Rating, cores: list[MeasuredCore], path: AirPath
) -> tuple[CouplingSettings, list[Mismatch]]:
    """Return the settings for the next coupling iteration, and the errors in those of this one."""
    case = rating.case
    flow = case.air.mass_flow
    mismatches = []
    if case.shroud:
        flow = path.mass_flow
    elif case.is_driven:
        flow = rating.drive.flow(path.dp_at, case.air.temperature, path.outlet_temperature, path.mass_flow)
        mismatches.append(
            Mismatch("the air flow differs from its operating point", float(path.mass_flow / flow - 1), FLOW_TOLERANCE)
        )
    coolants = [core.coolant for core in case.cores]
    mismatches += [mismatch for measured in cores for mismatch in measured.mismatches]
    results = [measured.cfd.performance for measured in cores]
    for circuit in case.all_circuits:
        balance = CircuitBalance.of(case, circuit, rating.point, rating.exchangers, results)
        for index, coolant in balance.coolants(balance.supply()):
            coolants[index] = replace(
                coolant, temperature=float(coolant.temperature), mass_flow=float(coolant.mass_flow)
            )
        mismatches += _circuit_mismatches(balance, results, coolants)
    fields = tuple(need(measured.required_fields) for measured in cores)
    return CouplingSettings(float(flow), tuple(coolants), fields), mismatches


def _circuit_mismatches(
    balance: CircuitBalance, results: Sequence[Performance], coolants: Sequence[Stream]
) -> Iterator[Mismatch]:
    """Yield the errors in a circuit's heat and in its cores' inlets, as fractions of the duty.

    `coolants` are the inlets that would balance the circuit.
    """
    case, circuit = balance.case, balance.circuit
    scale = heat_scale(circuit, results)
    if (heat := balance.conditions.heat) is not None:
        error = float((rejected_heat(circuit, results) - heat) / scale)
        is_overheated = error < 0 and Limit(case, balance.point, circuit.first).is_stopped(results)
        what = f"{case.cores[circuit.first].name} misses its duty"
        what = what if circuit.name is None else f"the cores of {circuit.name} miss its heat"
        yield Mismatch(what, 0.0 if is_overheated else error, DUTY_TOLERANCE)
    for index in circuit.members if circuit.name is not None else circuit.fed:
        core, result, coolant = case.cores[index], results[index], coolants[index]
        balanced = balance.responses[index].at_flow(coolant.mass_flow).duty_at(coolant.temperature)
        size = (result.duty - balanced) / (result.duty_scale if core.fed_by else scale)
        origin = f"leaving {core.fed_by}" if core.fed_by else f"which {circuit.name} gives it"
        yield Mismatch(f"the coolant entering {core.name} differs from that {origin}", float(size), DUTY_TOLERANCE)
