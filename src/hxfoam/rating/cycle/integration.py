"""The march through a trace with scipy's integrators, which switches the fans at their events.

The integrator starts afresh at each row, where the keys have a kink. So it cannot step over a spike, however short.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from hxfoam.errors import bad_input
from hxfoam.model.fan_switch import FanSwitch
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.cycle.network import Instant, Network
from hxfoam.rating.cycle.responses import Moment
from hxfoam.rating.cycle.schedule import FansOn, Schedule

# The integrator's tolerances in one step: in K, and relative to the temperature in K.
ABSOLUTE_TOLERANCE = 1e-4
RELATIVE_TOLERANCE = 1e-8
# An interval is stiff if it lasts longer than this many of the shortest time constants.
STIFF = 10.0
# Long rows are divided so that the cycle has at least this many intervals, at whose ends the fans' sensors are read.
LEAST_INTERVALS = 200
# An interval of the series is halved until a straight line across it is within this many K of each temperature, and
# within this fraction of the heat flows. It is halved at most this many times.
SERIES_TOLERANCE = 0.02
SERIES_HEAT_TOLERANCE = 0.02
MOST_HALVINGS = 14


class Sample(NamedTuple):
    """The heat flows at one moment."""

    moment: Moment
    instant: Instant


@dataclass(eq=False)
class History:
    """The samples of a cycle in time order. The ends and the middle of each interval serve Simpson's rule."""

    samples: list[Sample] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)  # of Simpson's rule, in s
    is_middle: list[bool] = field(default_factory=list)

    def add(self, sample: Sample) -> None:
        """Add a sample at the time of the last one, after a step or a switch."""
        self._append(sample, 0.0, False)

    def add_interval(self, middle: Sample, end: Sample) -> None:
        sixth = (end.moment.time - self.samples[-1].moment.time) / 6
        self.weights[-1] += sixth
        self._append(middle, 4 * sixth, True)
        self._append(end, sixth, False)

    def _append(self, sample: Sample, weight: float, is_middle: bool) -> None:
        self.samples.append(sample)
        self.weights.append(weight)
        self.is_middle.append(is_middle)


@dataclass(eq=False)
class March:
    """One integration of a schedule."""

    network: Network
    schedule: Schedule
    responses_at: Callable[[Moment], list[float]]
    history: History = field(default_factory=History)
    _last: Sample | None = None

    def run(self, state: list[float], fans_on: FansOn) -> History:
        """Integrate from this state and these fans at the first row."""
        times, values = self.schedule.times.tolist(), self.schedule.values
        self._arrive(Moment(times[0], values[0].tolist(), state, fans_on))
        for row, (start, end) in enumerate(pairwise(times)):
            if end == start:
                self._arrive(self._now._replace(values=values[row + 1].tolist()))
                continue
            line = _Line(start, end, values[row], values[row + 1])
            count = math.ceil((end - start) * LEAST_INTERVALS / self.schedule.duration - 1e-9)
            for stop in [start + (end - start) * part / count for part in range(1, count)] + [end]:
                while self._now.time < stop:
                    self._advance(line, stop)
        return self.history

    @property
    def _now(self) -> Moment:
        return self.history.samples[-1].moment

    def _sample(self, moment: Moment) -> Sample:
        """Return the heat flows at a moment. The last are kept, since the events ask for them again."""
        if self._last is None or self._last.moment != moment:
            self._last = Sample(moment, self.network.instant(self.responses_at(moment), moment.values, moment.state))
        return self._last

    def _arrive(self, moment: Moment) -> None:
        """Record the start or a step of the trace, and switch the fans that it has carried past their temperatures."""
        sample = self._sample(moment)
        due = self._due(sample)
        if self.history.samples or not due:
            self.history.add(sample)
        self._switch(moment, due)

    def _due(self, sample: Sample) -> list[int]:
        switches = zip(self.network.case.fan_switches, sample.moment.fans_on, strict=True)
        return [number for number, pair in enumerate(switches) if self._overshoot(*pair, sample.instant) >= 0]

    def _overshoot(self, switch: FanSwitch, is_on: bool, instant: Instant) -> float:
        """Return by how many K a sensor has passed the temperature at which its fan switches next."""
        sensed = self.network.sensed(switch, instant)
        return switch.off - sensed if is_on else sensed - switch.on

    def _switch(self, moment: Moment, due: list[int]) -> None:
        """Switch these fans, and any that follow from that at once."""
        tried = {moment.fans_on}
        while due:
            moment = moment._replace(fans_on=tuple(on != (number in due) for number, on in enumerate(moment.fans_on)))
            if moment.fans_on in tried:
                key = f"{self.network.case.fan_switches[due[0]].place}.switch"
                cause = (
                    f"at {moment.time:g} s the fan would switch on and off without end: its sensor follows it at once"
                )
                remedy = "Give the circuit or the core its heat_capacity, or set `on` and `off` further apart"
                raise bad_input(self.network.case.source.file, key, cause, remedy)
            tried.add(moment.fans_on)
            sample = self._sample(moment)
            self.history.add(sample)
            due = self._due(sample)

    def _advance(self, line: "_Line", stop: float) -> None:
        """Integrate up to `stop`, or up to the time at which a fan switches."""
        start = self._now

        def sample_at(time: float, state: Array) -> Sample:
            return self._sample(Moment(float(time), line.at(time), state.tolist(), start.fans_on))

        def event(switch: FanSwitch, is_on: bool) -> Callable[[float, Array], float]:
            def overshoot(time: float, state: Array) -> float:
                return self._overshoot(switch, is_on, sample_at(time, state).instant)

            vars(overshoot).update(terminal=True, direction=1)
            return overshoot

        span = stop - start.time
        is_stiff = span * self.network.fastest_rate(self.responses_at(start)) > STIFF
        method: dict[str, Any] = {"method": "LSODA"} if is_stiff else {"method": "RK45", "first_step": span}
        solved = solve_ivp(
            lambda time, state: self.network.rates(sample_at(time, state).instant),
            (start.time, stop),
            floats(start.state),
            dense_output=True,
            events=list(map(event, self.network.case.fan_switches, start.fans_on)) or None,
            rtol=RELATIVE_TOLERANCE,
            atol=ABSOLUTE_TOLERANCE,
            **method,
        )
        if not solved.success or not np.isfinite(solved.y).all():
            cause = f"the integration fails after {solved.t[-1]:g} s: {solved.message.rstrip('.')}"
            raise bad_input(self.schedule.file, "", cause, "Check the heat capacities and the trace at that time")
        end = sample_at(solved.t[-1], solved.y[:, -1])
        for middle, last in _intervals(self.history.samples[-1], end, lambda time: sample_at(time, solved.sol(time))):
            self.history.add_interval(middle, last)
        self._switch(end.moment, [number for number, times in enumerate(solved.t_events or ()) if len(times)])


class _Line(NamedTuple):
    """The trace between two rows."""

    start: float
    end: float
    first: Array
    last: Array

    def at(self, time: float) -> list[float]:
        fraction = min(max((time - self.start) / (self.end - self.start), 0.0), 1.0)
        values = self.last if fraction == 1 else self.first + fraction * (self.last - self.first)
        return list(values.tolist())


def _intervals(
    start: Sample, end: Sample, sample_at: Callable[[float], Sample], halvings: int = 0
) -> Iterator[tuple[Sample, Sample]]:
    """Yield the middle and the end of each interval into which the series divides the time between two samples."""
    middle = sample_at((start.moment.time + end.moment.time) / 2)
    if halvings == MOST_HALVINGS or _is_straight(start.instant, middle.instant, end.instant):
        yield middle, end
    else:
        yield from _intervals(start, middle, sample_at, halvings + 1)
        yield from _intervals(middle, end, sample_at, halvings + 1)


def _is_straight(*instants: Instant) -> bool:
    """Return whether the middle one of three instants lies on the straight line between the others."""

    def bend(quantities: Callable[[Instant], list[float]]) -> float:
        triples = zip(*map(quantities, instants), strict=True)
        return max(abs(middle - (first + last) / 2) for first, middle, last in triples)

    def temperatures(instant: Instant) -> list[float]:
        return [temperature for core in instant.cores for temperature in (core.inlet, core.mean)]

    def heats(instant: Instant) -> list[float]:
        of_cores = [heat for core in instant.cores for heat in (core.duty, core.supplied)]
        return of_cores + [source.vented for source in instant.sources]

    scale = max(1.0, *(abs(heat) for instant in instants for heat in heats(instant)))
    scale = max(scale, *(abs(source.heat) for source in instants[1].sources), 0.0)
    return bend(temperatures) <= SERIES_TOLERANCE and bend(heats) <= SERIES_HEAT_TOLERANCE * scale
