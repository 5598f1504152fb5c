"""The limiting ambient: the air temperature at which a coolant's margin to its limit is zero.

It is found by rating again at other air temperatures, with the secant method. Each function here returns a rating whose
results have their `LimitCheck`.

- Where the air is estimated, the whole case is rated again, with its fans and its stack.
- On saved air, the whole case is rated again too, with its recirculation, but on coarser maps.
- In a generated duct, the same estimate gives the change from the solved point.
- On the air of a user's case, the velocities are held, and every intake temperature shifts with the ambient.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from hxfoam.errors import InputError
from hxfoam.exchangers.performance import LimitCheck, Performance
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Ints, floats
from hxfoam.physics.points import PerPoint, stack, take
from hxfoam.rating.core_rater import CoreRater, Model
from hxfoam.rating.limits import Limit, elements_results, limits_of
from hxfoam.rating.result import Rating
from hxfoam.rating.stack import analytic, elements
from hxfoam.rating.temperature_limits import temperature_limits

MODELS = {"analytic": analytic, "elements": elements}
# Trials lie on a grid of this spacing in K, so that cores with nearly the same answer share them. The search ends with
# a step that is shorter, whose own error is about a hundredth of it.
GRID = 0.1
# The first trial lies at least this far from the ambient, and no slope is taken from closer trials. In K.
SHORTEST_SECANT = 1.0
MOST_TRIALS = 12
# On saved air, a limiting ambient is found with the analytic model where that errs by less than about this, in K.
HELD_DIFFERENCE_ERROR = 0.15
# No more trials than this, or than the batch has points, are rated at once.
MOST_POINTS_AT_ONCE = 16

# Rates a batch of operating points, without regard to limits.
Rate = Callable[[OperatingPoint], Rating]


def with_limits(batch: Rating, rate: Rate) -> Rating:
    """Check the limits of a batch on estimated air. `rate` rates the same case at other operating points."""
    return _with_checks(batch, _checks_by_estimate(batch, rate, tuple(MODELS)))


def with_limits_on_saved_air(batch: Rating, rate_roughly: Callable[[Model, OperatingPoint], Rating]) -> Rating:
    """Check the limits of a batch on saved air. `rate_roughly` rates it with one model on a few cells of each face.

    The rough analytic model gives the change from the rated point, and its difference from that point is held. That
    difference changes about as the air's density does. Where this may matter, the rough elements model takes its place.
    """
    if not limits_of(batch.case, batch.point):
        return batch
    by_analytic, by_elements = (partial(rate_roughly, model) for model in (analytic, elements))
    estimate = by_analytic(batch.point)
    checks = _checks_by_estimate(batch, by_analytic, tuple(MODELS), estimate)
    is_doubtful = np.zeros(np.shape(batch.point.air.temperature), bool)
    for limit in (limit for limit in limits_of(batch.case, batch.point) if limit.follows_ambient):
        exact, rough = (limit.excess(elements_results(one), batch.exchangers) for one in (batch, estimate))
        density_change = checks["elements", limit.index].limiting_ambient / batch.point.air.temperature - 1
        is_doubtful |= np.abs((exact - rough) * density_change) > HELD_DIFFERENCE_ERROR
    if is_doubtful.any():
        part = take(batch, is_doubtful)
        for key, check in _checks_by_estimate(part, by_elements, ("elements",), by_elements(part.point)).items():
            ambients = np.array(np.broadcast_to(checks[key].limiting_ambient, is_doubtful.shape))
            ambients[is_doubtful] = check.limiting_ambient
            checks[key] = replace(checks[key], limiting_ambient=ambients)
    return _with_checks(batch, checks)


def with_limits_in_duct(solved: Rating, estimate: Rating, rate: Rate) -> Rating:
    """Check the limits of one point whose elements model is rated on a generated duct's solution.

    The difference between `solved` and its `estimate`, in the coolant's temperature, is taken to hold at any ambient.
    """
    batch = stack([solved])
    return take(_with_checks(batch, _checks_by_estimate(batch, rate, ("elements",), stack([estimate]))), 0)


def with_limits_on_measured_air(rating: Rating) -> Rating:
    """Check the limits of one point whose cores are rated on the air that was measured at their faces."""
    if not limits_of(rating.case, rating.point):
        return rating
    batch = stack([rating])
    checks = {}
    for limit in limits_of(batch.case, batch.point):
        for model in MODELS:
            results = _results(batch, model)
            excess = limit.excess(results, batch.exchangers) if limit.follows_ambient else floats([np.nan])
            ambient = _search(batch.point.air, floats(excess), partial(_excess_on_shifted_air, batch, limit, model))
            checks[model, limit.index] = limit.check(results, ambient)
    return take(_with_checks(batch, checks), 0)


def measured_air_notes(case: Case) -> list[str]:
    """Return the assumption behind the limiting ambient on measured air, if the case has such a figure."""
    if not any(limit.follows_ambient for limit in limits_of(case, case.operating_point)):
        return []
    return [
        "The limiting ambient is found with the air's velocities held, and with each core's intake temperatures "
        "shifted by as much as the ambient."
    ]


def _results(batch: Rating, model: str) -> list[Performance]:
    return elements_results(batch) if model == "elements" else [rated.analytic for rated in batch.cores]


def _with_checks(batch: Rating, checks: Mapping[tuple[str, int], LimitCheck]) -> Rating:
    """Return the batch with these checks, which are by model and core, in its results."""
    cores = list(batch.cores)
    of_circuits = dict(batch.circuit_limits)
    for (model, index), check in checks.items():
        rated = cores[index]
        if (name := Limit(batch.case, batch.point, index).circuit_name) is not None:
            of_circuits[model, name] = check
        elif model == "analytic":
            cores[index] = replace(rated, analytic=replace(rated.analytic, limit=check))
        else:
            performance = replace(rated.elements.performance, limit=check)
            cores[index] = replace(rated, elements=replace(rated.elements, performance=performance))
    return replace(batch, cores=tuple(cores), circuit_limits=of_circuits)


def _search(air: Stream, excess: Array, excess_at: Callable[[Array], Array]) -> Array:
    """Return the ambient temperatures in K at which each `excess` over a limit, which is given for `air`, is zero.

    `excess_at` returns the excesses at trial temperatures, and NaN for a trial that is NaN. The result is NaN where the
    excess is, where it does not rise with the ambient, and where no air temperature that can be rated makes it zero.
    """
    coldest, hottest = temperature_limits(air.fluid)
    last = np.broadcast_to(air.temperature, excess.shape)
    slope = np.ones(excess.shape)
    found = np.full(excess.shape, np.nan)
    wanted = last - np.copysign(np.maximum(np.abs(excess), SHORTEST_SECANT + GRID), excess)
    for _ in range(MOST_TRIALS):
        if np.isnan(wanted).all():
            break
        trial = np.clip(np.round(wanted / GRID) * GRID, coldest, hottest)
        new_excess = excess_at(trial)
        np.divide(new_excess - excess, trial - last, out=slope, where=np.abs(trial - last) >= SHORTEST_SECANT)
        step = -new_excess / np.where(slope > 0, slope, np.nan)
        is_found = np.abs(step) <= GRID
        found = np.where(is_found, trial + step, found)
        is_out_of_range = np.where(step < 0, trial <= coldest, trial >= hottest)
        wanted = np.where(is_found | is_out_of_range, np.nan, trial + step)
        last, excess = trial, new_excess
    return found


def _checks_by_estimate(
    batch: Rating, rate: Rate, models: tuple[str, ...], estimate: Rating | None = None
) -> dict[tuple[str, int], LimitCheck]:
    """Return the checks by model and core. `estimate` is what `rate` gives at the batch's points, if not the batch."""
    limits = [(model, limit) for limit in limits_of(batch.case, batch.point) for model in models]
    sought = [(model, limit.index) for model, limit in limits if limit.follows_ambient]

    def excesses(rated: Rating) -> Array:
        """Return the excess over each limit that depends on the ambient, with the axes (limit, point)."""
        results = {model: _results(rated, model) for model in models}
        own = [(Limit(rated.case, rated.point, index), results[model]) for model, index in sought]
        return floats([limit.excess(of_model, rated.exchangers) for limit, of_model in own])

    def rated_at(points: Ints, ambients: Array) -> Array:
        """Return the excesses of these points at other ambients. One that cannot be rated there gives NaN."""
        try:
            with np.errstate(all="ignore"):
                return excesses(rate(_at_ambient(take(batch.point, points), ambients, batch.case.inlet.flow_key)))
        except (InputError, ArithmeticError, ValueError):
            if len(points) == 1:
                return np.full((len(sought), 1), np.nan)
            return np.hstack(list(map(rated_at, np.array_split(points, 2), np.array_split(ambients, 2))))

    def excess_at(trials: Array) -> Array:
        rows, points = np.nonzero(~np.isnan(trials))
        distinct, columns = np.unique([points, trials[rows, points]], axis=1, return_inverse=True)
        size = max(trials.shape[1], MOST_POINTS_AT_ONCE)
        groups = np.array_split(distinct, range(size, distinct.shape[1], size), axis=1)
        rated = np.hstack([rated_at(group[0].astype(int), group[1]) for group in groups])
        found = np.full(trials.shape, np.nan)
        found[rows, points] = rated[rows, columns.ravel()]
        return found + offset

    ambients: dict[tuple[str, int], Array] = {}
    if sought:
        start = excesses(batch)
        offset = 0.0 if estimate is None else start - excesses(estimate)
        ambients = dict(zip(sought, _search(batch.point.air, start, excess_at), strict=True))
    return {
        (model, limit.index): limit.check(_results(batch, model), ambients.get((model, limit.index), np.nan))
        for model, limit in limits
    }


def _density_ratio(air: Stream, ambient: PerPoint) -> PerPoint:
    return air.fluid.density(ambient) / air.fluid.density(air.temperature)


def _at_ambient(points: OperatingPoint, ambient: Array, flow_key: str) -> OperatingPoint:
    """Return the points with their air at other temperatures, and with the same value of the case's `flow_key`."""
    air = points.air
    factor = _density_ratio(air, ambient) if flow_key in ("velocity", "volume_flow") else 1.0
    return replace(points, air=replace(air, temperature=ambient, mass_flow=air.mass_flow * factor))


def _excess_on_shifted_air(batch: Rating, limit: Limit, model: str, ambient: Array) -> Array:
    """Return the excess over a limit at another ambient, with the same velocities and shifted intake temperatures."""
    air = batch.point.air
    inflows = {}
    for index in limit.members:
        inflow = batch.cores[index].elements.face.inflow.warmed(float((ambient - air.temperature).item()))
        inflows[index] = replace(inflow, mass_flux=inflow.mass_flux * _density_ratio(air, ambient))
    rater = CoreRater(batch.case, batch.point, batch.exchangers, MODELS[model])
    try:
        rater.settle(inflows)
    except InputError:
        return floats([np.nan])
    return floats(limit.excess({index: one.performance for index, one in rater.results.items()}, batch.exchangers))
