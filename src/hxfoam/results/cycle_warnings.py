"""The warnings and errors of a cycle: its own, and those of the ratings with which it was checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hxfoam.errors import InputError, bad_input
from hxfoam.physics.points import messages_by_point
from hxfoam.rating.cycle.energy import TOLERANCE, EnergyBalance
from hxfoam.rating.cycle.solution import Solution
from hxfoam.rating.feasibility import core_errors
from hxfoam.rating.temperature_limits import temperature_limits
from hxfoam.rating.warnings import rating_warnings
from hxfoam.results.cycle_peaks import Course
from hxfoam.results.fans import unrated_fan_warnings
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning, Severity, cause_of, labelled

# A coolant counts as frozen once it is this far below its lowest temperature, in K.
FREEZING_TOLERANCE = 0.01


def refuse_impossible(solution: Solution) -> None:
    """Raise InputError if a coolant freezes at any time, or if a moment that was checked is infeasible."""
    case = solution.network.case
    for index in solution.network.circuit_numbers:
        fluid = case.cores[index].coolant.fluid
        lowest = temperature_limits(fluid)[0]
        cores = (sample.instant.cores[index] for sample in solution.history.samples)
        coldest = np.array([min(core.inlet, core.mean) if core.mass_flow > 0 else core.inlet for core in cores])
        if (is_frozen := coldest < lowest - FREEZING_TOLERANCE).any():
            time = solution.times[is_frozen.argmax()]
            cause = (
                f"at {time:.6g} s the coolant of {case.cores[index].name} falls below {celsius(lowest)}, where "
                f"{fluid.name} {fluid.below}"
            )
            raise bad_input(solution.schedule.file, "", cause, "Check the trace at that time, or use another fluid")
    for batch in solution.check.batches:
        is_idle = np.any([np.zeros(len(batch.moments), bool), *batch.is_idle.values()], axis=0)
        errors = messages_by_point(core_errors(batch.rating), len(batch.moments))
        for place, own, is_excused in zip(batch.moments, errors, is_idle, strict=True):
            if own and not is_excused:
                time = solution.check.moments[place].time
                raise InputError(*(replace(one, cause=f"at {time:.6g} s, {one.cause}") for one in own[0].problems))


def cycle_warnings(
    solution: Solution, courses: Sequence[Course], energy: EnergyBalance, has_start_temperature: bool
) -> Iterator[str]:
    """Yield all warnings of a cycle, apart from those about its inputs."""
    yield from _accuracy_warnings(solution, energy)
    for course in courses:
        yield from _temperature_warnings(course)
    yield from _store_warnings(solution, has_start_temperature)
    for number in solution.cycling_fans:
        switch = solution.network.case.fan_switches[number]
        yield LabelledWarning(
            f"The first row has no steady state, since [{switch.place}] switches on and off in it. The cycle starts "
            "from the steady state with the fan running, and so with the fan just switched off.",
            "For another start, give --start-temperature.",
            severity=Severity.MINOR,
        )
    yield from _rating_warnings(solution)
    yield from unrated_fan_warnings(solution.network.case)


def _accuracy_warnings(solution: Solution, energy: EnergyBalance) -> Iterator[str]:
    check = solution.check
    remedy = "Split the trace, or vary fewer keys in it."
    if abs(energy.imbalance) > TOLERANCE:
        severity = Severity.UNRELIABLE if abs(energy.imbalance) > 10 * TOLERANCE else Severity.SERIOUS
        finding = f"The energy balance is out by {energy.imbalance:.2%}, where {TOLERANCE:.1%} is expected."
        yield LabelledWarning(finding, remedy, severity=severity)
    if not check.passed:
        yield LabelledWarning(
            f"After {solution.ratings} ratings, the cores' interpolated responses still miss the elements model by "
            f"{check.rms_error:.2%} on average, and by up to {check.greatest_error:.2%}.",
            remedy,
        )


def _temperature_warnings(course: Course) -> Iterator[str]:
    peak = course.temperatures[course.peak_sample]
    remedy = "Give it more or cooler air, a larger core, or less heat."
    if course.is_boiling.any():
        yield LabelledWarning(
            f"from {course.times[course.is_boiling.argmax()]:.6g} s its coolant boils, or is at the end of its data, "
            f"for {course.boiling_time:.4g} s in all. It is held at that temperature, and the heat that the cores "
            "cannot take is counted as vented. The later temperatures assume that no coolant was lost.",
            remedy,
            cause="overheated",
            severity=Severity.SERIOUS,
            size=course.boiling_time,
            subject=course.name,
        )
    elif course.limit is not None and course.has_failed:
        yield LabelledWarning(
            f"its coolant is above the limit of {celsius(course.limit)} for {course.time_above_limit:.4g} s, and "
            f"peaks at {celsius(peak)} at {course.times[course.peak_sample]:.6g} s.",
            remedy,
            cause="limit failed",
            severity=Severity.SERIOUS,
            size=peak - course.limit,
            subject=course.name,
        )


def _store_warnings(solution: Solution, has_start_temperature: bool) -> Iterator[str]:
    """Yield a warning for each source and each stated heat capacity that stores nothing."""
    network = solution.network
    cores = network.case.cores
    for number, circuit in enumerate(network.circuits):
        if circuit.stated.heat is not None and number not in network.source_stores:
            remedy = "Give its heat_capacity." if circuit.name else "To store heat, make it one of [circuits]."
            finding = "its heat source stores no heat, so the coolant's temperature follows the load at once."
            yield LabelledWarning(
                finding, remedy, severity=Severity.MINOR, subject=circuit.name or cores[circuit.first].name
            )
        elif circuit.stated.heat is None and circuit.heat_capacity:
            finding = "its temperature is stated, so its heat_capacity has no effect."
            yield LabelledWarning(
                finding, "Give its heat instead.", severity=Severity.MINOR, subject=circuit.name or ""
            )
    for index, core in enumerate(cores):
        if core.heat_capacity and index not in network.circuit_numbers:
            finding = "a refrigerant's core is always in its steady state, so its heat_capacity has no effect."
            yield LabelledWarning(finding, "Remove that key.", severity=Severity.MINOR, subject=core.name)
    if has_start_temperature and not network.capacities:
        yield LabelledWarning("Nothing stores heat, so the start temperature has no effect.", "Give a heat_capacity.")


def _rating_warnings(solution: Solution) -> Iterator[str]:
    """Yield the worst of each kind of warning among the checked moments, with its time unless all of them have it.

    A core is not warned of while it has no coolant, nor for being near boiling, which the cycle follows by itself.
    """
    check = solution.check
    names = [core.name for core in solution.network.case.cores]
    found: dict[tuple[str, str], list[tuple[LabelledWarning, float]]] = {}
    for batch in check.batches:
        for point, texts in enumerate(messages_by_point(rating_warnings(batch.rating), len(batch.moments))):
            idle = {names[index] for index, is_idle in batch.is_idle.items() if is_idle[point]}
            for warning in (labelled(text, names) for text in texts):
                if warning.subject not in idle and warning.cause != "near boiling":
                    time = check.moments[batch.moments[point]].time
                    found.setdefault((warning.subject, cause_of(warning)), []).append((warning, time))
    for occurrences in found.values():
        worst, time = min(occurrences, key=lambda pair: (pair[0].severity, -abs(pair[0].size or 0.0)))
        if len(occurrences) < len(check.moments) or any(warning != worst for warning, _ in occurrences):
            when = f"That is at {time:.6g} s; it applies to {len(occurrences)} of {len(check.moments)} moments checked."
            worst = worst.changed(finding=f"{worst.finding} {when}", cause=cause_of(worst))
        yield worst
