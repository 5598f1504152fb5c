"""The solution of a cycle: its start, its integration on a table of responses, and the check of that table.

One rating takes from 3 to 500 ms, and an integration asks for thousands. So it runs on a table, which is interpolated
between ratings. After each integration the cores are rated at moments of its result: half of them evenly spread in
time, and half where the table has the fewest ratings. The table takes those in until it predicts new ones within the
tolerances, and the cycle is integrated again. A result stands when its first check passes.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.stats import qmc

from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array, Ints, floats
from hxfoam.rating.cycle.integration import LEAST_INTERVALS, History, March
from hxfoam.rating.cycle.network import CoreFlows, Instant, Network
from hxfoam.rating.cycle.responses import Moment, RatedBatch, Rater
from hxfoam.rating.cycle.schedule import FansOn, Schedule
from hxfoam.rating.cycle.table import Coordinates, ResponseTable, farthest
from hxfoam.rating.temperature_limits import temperature_limits

# The table's error may have this root mean square over the time, and this greatest value; see `_errors`.
RMS_TOLERANCE = 5e-4
GREATEST_TOLERANCE = 5e-3
# The first integration is far from the last, so the table is refined along it only to this multiple of those.
FIRST_LOOSENESS = 8.0
# An error is measured against at least this fraction of the largest heat flow, or this many K.
LEAST_DUTY_SCALE = 0.05
LEAST_TEMPERATURE_SCALE = 5.0
# Each half of a check has this many moments, or else this fraction of the ratings so far.
CHECKED_MOMENTS = 24
CHECKED_FRACTION = 0.15
MOST_RATINGS = 2500
MOST_INTEGRATIONS = 8
# A new table has this many ratings, and two more for each coordinate. Its stores are up to this many K above the air.
FIRST_RATINGS = 12
FIRST_RANGE = 90.0
_GOLDEN_RATIO = 0.6180339887


@dataclass(frozen=True, eq=False)
class Check:
    """The comparison of the table with the elements model, at moments of a cycle that it has not yet taken in."""

    moments: list[Moment]
    batches: list[RatedBatch]
    rms_error: float
    greatest_error: float
    mean_duty_error: float  # the model's sum of duties less the table's, averaged over the time, in W

    @property
    def passed(self) -> bool:
        return self.is_within(1.0)

    def is_within(self, multiple: float) -> bool:
        """Return whether the errors are within this multiple of their tolerances."""
        return self.rms_error <= multiple * RMS_TOLERANCE and self.greatest_error <= multiple * GREATEST_TOLERANCE


@dataclass(frozen=True, eq=False)
class Solution:
    """An integrated cycle."""

    network: Network
    schedule: Schedule
    history: History
    check: Check
    ratings: int  # the number of moments at which the cores were rated
    cycling_fans: tuple[int, ...]  # the switched fans for which the first row has no steady state

    @cached_property
    def times(self) -> Array:
        return floats([sample.moment.time for sample in self.history.samples])


def solve_cycle(case: Case, schedule: Schedule, start_temperatures: Mapping[int, float]) -> Solution:
    """Integrate a case over a schedule.

    `start_temperatures` are in K, by the index of a core, and hold for its source too if it is its circuit's first.
    Any other store starts from the steady state of the first row.
    """
    network = Network.of(case, schedule)
    tables = _Tables(Rater.of(network, schedule))
    start, cycling_fans = _start(tables.rater, start_temperatures)
    tables.start = start
    for integration in range(1, MOST_INTEGRATIONS + 1):
        history = March(network, schedule, tables.responses_at).run(start.state, start.fans_on)
        check = further = tables.checked_and_refined(history)
        if check.passed or tables.ratings >= MOST_RATINGS + 2 * tables.count or integration == MOST_INTEGRATIONS:
            break
        looseness = FIRST_LOOSENESS if integration == 1 else 1.0
        while not further.is_within(looseness) and tables.ratings < MOST_RATINGS:
            further = tables.checked_and_refined(history)
    return Solution(network, schedule, history, check, tables.ratings, cycling_fans)


def _start(rater: Rater, temperatures: Mapping[int, float]) -> tuple[Moment, tuple[int, ...]]:
    """Return the first moment, and the fans that have no steady state in it.

    A fan is off unless its sensor then reaches `on`. If the running fan brings that down to `off`, it has none.
    """
    network, schedule = rater.network, rater.schedule
    switches = network.case.fan_switches
    stores = network.store_cores
    moment = Moment(float(schedule.times[0]), schedule.values[0].tolist(), [], (False,) * len(switches))
    if all(index in temperatures for index in stores):
        return moment._replace(state=[temperatures[index] for index in stores]), ()
    steady = replace(rater, network=network.without_stores())
    while True:
        instant = steady.network.instant(steady.rate([moment])[0][0].tolist(), moment.values, [])
        sensed = [network.sensed(switch, instant) for switch in switches]
        fans = list(zip(switches, moment.fans_on, sensed, strict=True))
        fans_on = tuple(is_on or temperature >= switch.on for switch, is_on, temperature in fans)
        if fans_on == moment.fans_on:
            break
        moment = moment._replace(fans_on=fans_on)
    state = [temperatures.get(index, own) for index, own in zip(stores, network.state_of(instant), strict=True)]
    cycling = (
        number for number, (switch, is_on, temperature) in enumerate(fans) if is_on and temperature <= switch.off
    )
    return moment._replace(state=state), tuple(cycling)


@dataclass(eq=False)
class _Tables:
    """One table for each combination of running fans that the cycle meets."""

    rater: Rater
    start: Moment = field(init=False)
    ratings: int = 0
    _tables: dict[FansOn, ResponseTable] = field(default_factory=dict)
    _checks: int = 0

    @cached_property
    def _coordinates(self) -> Coordinates:
        return Coordinates(self.rater.network, self.rater.schedule)

    @property
    def count(self) -> int:
        """The number of moments in each half of the next check."""
        return max(CHECKED_MOMENTS, int(CHECKED_FRACTION * min(self.ratings, MOST_RATINGS)))

    def responses_at(self, moment: Moment) -> list[float]:
        if moment.fans_on not in self._tables:
            moments = [moment, *self._spread(moment.fans_on)]
            self._tables[moment.fans_on] = ResponseTable(self._points(moments), self._rate(moments, None)[0])
        return self._tables[moment.fans_on](self._coordinates(moment.values, moment.state))

    def _points(self, moments: Sequence[Moment]) -> Array:
        return floats([self._coordinates(moment.values, moment.state) for moment in moments])

    def _rate(self, moments: Sequence[Moment], guesses: Array | None) -> tuple[Array, list[RatedBatch]]:
        self.ratings += len(moments)
        return self.rater.rate(moments, guesses)

    def _spread(self, fans_on: FansOn) -> Iterator[Moment]:
        """Yield a new table's moments: the places in the trace that differ most, with states of a Halton sequence."""
        network, schedule = self.rater.network, self.rater.schedule
        state = self.start.state
        intervals = len(schedule.times) - 1
        places = np.linspace(0, intervals, 1 + intervals * math.ceil(LEAST_INTERVALS / intervals))
        rows = floats([np.interp(places, np.arange(len(column)), column) for column in schedule.values.T]).T
        points = floats([self._coordinates(row, state) for row in rows.tolist()])
        count = FIRST_RATINGS + 2 * points.shape[1]
        chosen = [0, *farthest(points, points[:1], count - 1)]
        if not state:
            yield from (Moment(self.start.time, rows[row].tolist(), [], fans_on) for row in chosen)
            return
        stores = network.store_cores
        limits = floats([temperature_limits(network.case.cores[index].coolant.fluid) for index in stores]).T
        air = float(network.case.air.temperature)
        low, high = np.clip([np.minimum(state, air), np.maximum(state, air + FIRST_RANGE)], *limits)
        for row, fractions in zip(np.resize(chosen, count), qmc.Halton(len(state), seed=0).random(count), strict=True):
            yield Moment(self.start.time, rows[row].tolist(), (low + fractions * (high - low)).tolist(), fans_on)

    def checked_and_refined(self, history: History) -> Check:
        """Compare the tables with the model at moments of a history, and then add those ratings to them."""
        network = self.rater.network
        evenly, in_gaps = self._evenly_in_time(history), self._in_gaps(history)
        places, even = np.unique(np.concatenate([evenly, in_gaps, _extremes(history)]), return_inverse=True)
        even = even[: len(evenly)]
        moments = [history.samples[place].moment for place in places]
        predicted = floats([self.responses_at(moment) for moment in moments])
        rated, batches = self._rate(moments, predicted)

        def instants(responses: Array) -> list[Instant]:
            return [
                network.instant(row, at.values, at.state) for row, at in zip(responses.tolist(), moments, strict=True)
            ]

        of_model, of_table = _cores(instants(rated)), _cores(instants(predicted))
        errors = _errors(of_model, of_table, history)
        points = self._points(moments)
        for fans_on, table in self._tables.items():
            own = np.array([moment.fans_on == fans_on for moment in moments])
            table.add(points[own], rated[own])
        duty_error = float(np.sum(of_model.duty - of_table.duty, axis=0)[even].mean())
        return Check(moments, batches, float(np.sqrt(np.mean(errors[even] ** 2))), float(errors.max()), duty_error)

    def _evenly_in_time(self, history: History) -> Ints:
        """Return samples that stand for equal spans of time. Each check takes other ones."""
        self._checks += 1
        elapsed = np.cumsum(history.weights)
        fractions = (np.arange(self.count) + self._checks * _GOLDEN_RATIO % 1) / self.count
        return np.searchsorted(elapsed, fractions * elapsed[-1])

    def _in_gaps(self, history: History) -> Ints:
        """Return the samples that are farthest from the ratings in their tables."""
        chosen = []
        for fans_on, table in self._tables.items():
            places = np.flatnonzero([sample.moment.fans_on == fans_on for sample in history.samples])
            points = self._points([history.samples[place].moment for place in places])
            chosen.append(places[farthest(points, table.points, max(self.count // len(self._tables), 4))])
        return np.concatenate(chosen)


def _extremes(history: History) -> Ints:
    """Return the samples with each column's least and greatest value, where a rating is likeliest to warn."""
    values = floats([sample.moment.values for sample in history.samples])
    return np.concatenate([values.argmin(axis=0), values.argmax(axis=0)])


def _cores(instants: Sequence[Instant]) -> CoreFlows:
    """Return the cores' flows as arrays with the axes (core, instant)."""
    return CoreFlows(*floats([instant.cores for instant in instants]).T)


def _errors(of_model: CoreFlows, of_table: CoreFlows, history: History) -> Array:
    """Return the table's relative error at each moment: the largest among the cores' duties and inlet temperatures.

    Each is measured against its root mean square over the cycle, and the temperature from that of the core's air.
    """
    cycle = _cores([sample.instant for sample in history.samples])

    def typical(values: Array) -> Array:
        return floats(np.sqrt(np.average(values**2, axis=-1, weights=history.weights)))[:, None]

    heats = floats([[0.0, *(source.heat for source in sample.instant.sources)] for sample in history.samples]).T
    duty = typical(floats(cycle.duty))
    duty = np.maximum(duty, max(LEAST_DUTY_SCALE * max(duty.max(), typical(heats).max()), 1.0))
    difference = np.maximum(typical(floats(cycle.inlet - cycle.air_inlet)), LEAST_TEMPERATURE_SCALE)
    errors = (
        (of_model.duty - of_table.duty) / duty,
        (of_model.supplied - of_table.supplied) / duty,
        (of_model.inlet - of_table.inlet) / difference * (of_model.mass_flow > 0),
    )
    return floats(np.abs(errors).max(axis=(0, 1)))
