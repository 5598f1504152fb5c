"""The result of a cycle: its series, its peaks and its checks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam._version import __version__
from hxfoam.model.heat_capacity import HeatCapacity, heat_capacity_of
from hxfoam.model.table import Column
from hxfoam.physics.numerics import Array, Ints, floats
from hxfoam.rating.cycle.energy import TOLERANCE, EnergyBalance, energy_balance
from hxfoam.rating.cycle.network import CoreFlows, SourceFlows
from hxfoam.rating.cycle.solution import Solution
from hxfoam.rating.temperature_limits import temperature_limits
from hxfoam.results.cycle_peaks import Course
from hxfoam.results.cycle_warnings import cycle_warnings, refuse_impossible
from hxfoam.results.keys.cycle import (
    CycleCircuit,
    CycleCore,
    CycleEnergy,
    CycleFan,
    CycleInput,
    CycleInterpolation,
    CycleResult,
)
from hxfoam.results.keys.shared import FORMAT
from hxfoam.results.record import plain
from hxfoam.units import ZERO_CELSIUS
from hxfoam.warning import grouped_warnings

# A series has these decimals, which are far below the accuracy of the integration and keep the files short.
TEMPERATURE_DECIMALS = 5
HEAT_DECIMALS = 3
FLOW_DECIMALS = 8


@dataclass(frozen=True, eq=False)
class CycleResults:
    """An integrated cycle, with what its record and its report need besides."""

    solution: Solution
    inputs: Mapping[str, Column]  # the trace's columns, by key
    start_temperatures: Mapping[int, float]  # as given to `solve_cycle`
    input_warnings: tuple[str, ...]

    @cached_property
    def record(self) -> CycleResult:
        """The result. Raises InputError if the cycle has reached an impossible state."""
        solution = self.solution
        refuse_impossible(solution)
        case, check, energy = solution.network.case, solution.check, self._energy
        limited = [course for course in self._courses if course.limit is not None]
        record = CycleResult(
            format=FORMAT,
            version=__version__,
            name=case.name,
            status="integrated",
            warnings=self.warnings,
            trace=Path(solution.schedule.file).name,
            start=self._start,
            energy=CycleEnergy(
                supplied_J=energy.supplied,
                to_air_J=energy.to_air,
                stored_J=energy.stored,
                vented_J=energy.vented,
                imbalance=energy.imbalance,
                passed=abs(energy.imbalance) <= TOLERANCE,
            ),
            interpolation=CycleInterpolation(
                ratings=solution.ratings,
                checked=len(check.moments),
                rms_error=check.rms_error,
                max_error=check.greatest_error,
                passed=check.passed,
            ),
            time_s=solution.times[self._shown].tolist(),
            inputs=dict(self._input_records()),
            circuits={
                course.name: self._circuit_record(number, course) for number, course in self._of_circuits.items()
            },
            cores={course.name: self._core_record(index, course) for index, course in enumerate(self._of_cores)},
            fans={switch.name: self._fan_record(number) for number, switch in enumerate(case.fan_switches)},
        )
        if limited:
            record["limits_passed"] = not any(course.has_failed for course in limited)
        return plain(record)

    @cached_property
    def warnings(self) -> list[str]:
        """The warnings with their labels, the most serious first."""
        in_circuits = {index for circuit in self.solution.network.case.circuits for index in circuit.members}
        # Where a named circuit boils, its cores need not say so again.
        cores = [one for index, one in enumerate(self._of_cores) if index not in in_circuits or one.limit is not None]
        courses = [*self._of_circuits.values(), *cores]
        own = cycle_warnings(self.solution, courses, self._energy, bool(self.start_temperatures))
        return grouped_warnings([*own, *self.input_warnings], [course.name for course in self._courses])

    @cached_property
    def _energy(self) -> EnergyBalance:
        return energy_balance(self.solution)

    @property
    def _start(self) -> str:
        given = [index in self.start_temperatures for index in self.solution.network.store_cores]
        if not any(given):
            return "steady state"
        return "given" if all(given) else "partly given"

    @cached_property
    def _sources(self) -> Array:
        """The fields of `SourceFlows`, with the axes (circuit, field, sample)."""
        flows = floats([sample.instant.sources for sample in self.solution.history.samples])
        return flows.reshape(len(flows), -1, len(SourceFlows._fields)).transpose(1, 2, 0)

    @cached_property
    def _cores(self) -> Array:
        """The fields of `CoreFlows`, with the axes (core, field, sample)."""
        return floats([sample.instant.cores for sample in self.solution.history.samples]).transpose(1, 2, 0)

    def _course(self, name: str, index: int, limit: float | None) -> Course:
        """Return the course of a core's coolant inlet. That of a circuit's first core is the source's outlet."""
        network, times = self.solution.network, self.solution.times
        number = network.circuit_numbers.get(index)
        is_boiling = np.zeros(len(times), bool)
        if number is not None:
            is_boiling = np.asarray(SourceFlows(*self._sources[number]).vented > 0)
            if limit is not None:
                limit = min(limit, temperature_limits(network.case.cores[index].coolant.fluid)[1])
        return Course(name, times, floats(CoreFlows(*self._cores[index]).inlet), is_boiling, limit)

    @cached_property
    def _of_circuits(self) -> dict[int, Course]:
        return {
            number: self._course(circuit.name, circuit.first, circuit.limit)
            for number, circuit in enumerate(self.solution.network.circuits)
            if circuit.name is not None
        }

    @cached_property
    def _of_cores(self) -> list[Course]:
        cores = self.solution.network.case.cores
        return [self._course(core.name, index, core.coolant_limit) for index, core in enumerate(cores)]

    @property
    def _courses(self) -> list[Course]:
        return [*self._of_circuits.values(), *self._of_cores]

    @cached_property
    def _shown(self) -> Ints:
        """The samples of the series: the ends of the intervals, and the peaks."""
        is_shown = ~np.array(self.solution.history.is_middle)
        is_shown[[course.peak_sample for course in self._courses]] = True
        return np.flatnonzero(is_shown)

    def _series(self, values: Any, decimals: int) -> list[float]:
        return list(np.round(values[self._shown], decimals).tolist())

    def _celsius(self, temperatures: Any) -> list[float]:
        return self._series(temperatures - ZERO_CELSIUS, TEMPERATURE_DECIMALS)

    def _input_records(self) -> Iterator[tuple[str, CycleInput]]:
        samples = self.solution.history.samples
        values = floats([samples[place].moment.values for place in self._shown]).T
        for number, (key, column) in enumerate(self.inputs.items()):
            is_as_written = np.array_equal(self.solution.schedule.values[:, number], column.written)
            written = values[number] if is_as_written else (values[number] - column.unit.offset) / column.unit.factor
            yield key, CycleInput(header=column.header, unit=column.unit_text, values=np.round(written, 10).tolist())

    def _circuit_record(self, number: int, course: Course) -> CycleCircuit:
        source = SourceFlows(*self._sources[number])
        return CycleCircuit(
            heat_capacity_J_K=self.solution.network.circuits[number].heat_capacity,
            **course.record(self._shown),
            source_outlet_C=self._celsius(source.outlet),
            source_inlet_C=self._celsius(source.inlet),
            mass_flow_kg_s=self._series(source.mass_flow, FLOW_DECIMALS),
            thermostat_opening=self._series(source.opening, FLOW_DECIMALS),
            heat_W=self._series(source.heat, HEAT_DECIMALS),
        )

    def _core_record(self, index: int, course: Course) -> CycleCore:
        network = self.solution.network
        core = CoreFlows(*self._cores[index])
        is_single_phase = index in network.circuit_numbers
        capacity = heat_capacity_of(network.case.cores[index]) if is_single_phase else HeatCapacity(0.0, "refrigerant")
        return CycleCore(
            heat_capacity_J_K=capacity.value,
            heat_capacity_from=capacity.origin,
            **course.record(self._shown),
            duty_W=self._series(core.duty, HEAT_DECIMALS),
            coolant_inlet_C=self._celsius(core.inlet),
            coolant_outlet_C=self._celsius(core.outlet),
            mean_temperature_C=self._celsius(core.mean),
            coolant_mass_flow_kg_s=self._series(core.mass_flow, FLOW_DECIMALS),
            air_inlet_C=self._celsius(core.air_inlet),
            air_outlet_C=self._celsius(core.air_outlet),
            air_mass_flow_kg_s=self._series(core.air_flow, FLOW_DECIMALS),
        )

    def _fan_record(self, number: int) -> CycleFan:
        is_on = np.array([sample.moment.fans_on[number] for sample in self.solution.history.samples], int)
        return CycleFan(
            sensor=self.solution.network.case.fan_switches[number].sensor,
            starts=int(np.sum(np.diff(is_on) > 0)),
            running_time_s=float(is_on[:-1] @ np.diff(self.solution.times)),
            on=is_on[self._shown].tolist(),
        )
