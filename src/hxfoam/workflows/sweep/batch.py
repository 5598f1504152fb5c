"""Rating in batches, as arrays, the points of a sweep that differ only in their operating conditions.

A point that is refused or fails in a batch is left out. It is then rated alone, so that its error can be reported.
"""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hxfoam.errors import HxfoamError
from hxfoam.inputs.operating_points import PointReader, is_operating_setting
from hxfoam.inputs.saved_air.reader import is_on_saved_air
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.physics.points import messages_by_point, stack
from hxfoam.rating.feasibility import feasibility_errors
from hxfoam.rating.result import Rating
from hxfoam.rating.stack import elements
from hxfoam.rating.system import System
from hxfoam.results.case_results import warnings_of
from hxfoam.results.checks import checks_of
from hxfoam.results.circuits import circuit_records, zero_shut_cores
from hxfoam.results.groups import group_records
from hxfoam.results.record import air_path_records, elements_record, performance_record, plain
from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.study import PointResult, Study, row_figures

# Fewer points than this are rated one by one, which also stores their results for a later command.
MIN_BATCH_POINTS = 4
# The limits on a batch's points, and on its points times the cells of the duct's cross-section.
MAX_BATCH_POINTS = 1000
MAX_BATCH_CELLS = 300_000


def rate_batches(study: Study, points: list[Point]) -> Iterator[dict[int, PointResult]]:
    """Yield the results of each batch, by the index of the point."""
    if study.model != "rate":
        return
    groups: dict[str, dict[int, Point]] = defaultdict(dict)
    on_saved_air = is_on_saved_air(study.document) or any("flow.results" in point for point in points[:1])
    for index, point in enumerate(points):
        all_but_conditions = [
            key if is_operating_setting(key, value, on_saved_air) else (key, value) for key, value in point.items()
        ]
        groups[repr(all_but_conditions)][index] = point
    for group in groups.values():
        for case, matching in _points_by_case(study, group):
            with contextlib.suppress(HxfoamError):
                yield from _rate_in_batches(System.of(case), matching)


def _points_by_case(study: Study, waiting: dict[int, Point]) -> Iterator[tuple[Case, dict[int, OperatingPoint]]]:
    """Yield each case that several points share, with the operating conditions of those points by index."""
    reader = None
    while len(waiting) >= MIN_BATCH_POINTS:
        first = next(iter(waiting))
        try:
            case = study.load(waiting[first])
        except HxfoamError:
            del waiting[first]
            continue
        if case.target:  # each point is a search of its own
            return
        reader = reader or PointReader(case)
        operating_points = {index: point for index, settings in waiting.items() if (point := reader.read(settings))}
        likeness = reader.likeness(operating_points[first]) if first in operating_points else None
        matching = {index: point for index, point in operating_points.items() if reader.likeness(point) == likeness}
        if len(matching) >= MIN_BATCH_POINTS:
            yield case, matching
        waiting = {index: waiting[index] for index in operating_points if index not in matching}


def _rate_in_batches(system: System, points: dict[int, OperatingPoint]) -> Iterator[dict[int, PointResult]]:
    """Rate the operating points in batches of limited size, and yield each batch's results by index."""
    # Batches are taken from the end of `waiting`, so it is reversed.
    saved = system.case.saved_air
    cells = sum(face.mass_flux.size for face in saved.points[0].faces) if saved else system.cells[elements].areas.size
    size = min(MAX_BATCH_POINTS, 1 + MAX_BATCH_CELLS // cells)
    waiting = np.array_split(list(points), math.ceil(len(points) / size))[::-1]
    while waiting:
        indices = waiting.pop().tolist()
        try:
            with np.errstate(all="ignore"):
                results = _batch_results(system.rate(stack([points[index] for index in indices])))
        except (HxfoamError, ArithmeticError, ValueError):  # one bad point fails the batch, so retry each half
            if len(indices) >= 2 * MIN_BATCH_POINTS:
                waiting += np.array_split(indices, 2)
        else:
            yield {index: result for index, result in zip(indices, results, strict=True) if result}


def _batch_results(batch: Rating) -> list[PointResult | None]:
    """Return the result of each point of a rated batch, or None for a point that is refused."""
    warnings = warnings_of(batch, {rated.core.name: tuple(checks_of(batch, rated, None)) for rated in batch.cores})
    count = len(warnings)
    cores = {
        rated.core.name: {
            "analytic": performance_record(rated.exchanger, rated.analytic),
            "elements": elements_record(rated, batch.case.air.fluid),
        }
        for rated in batch.cores
    }
    circuits = circuit_records(batch)
    zero_shut_cores(circuits, cores)
    totals = {"groups": group_records(batch.case, cores), "circuits": circuits}
    columns = row_figures(cores, {**totals, **air_path_records(batch, batch.paths)})
    rows = zip(*(plain(np.broadcast_to(values, count).tolist()) for values in columns.values()), strict=True)
    return [
        None if refused else PointResult("rated", dict(zip(columns, row, strict=True)), point_warnings)
        for row, point_warnings, refused in zip(
            rows, warnings, messages_by_point(feasibility_errors(batch), count), strict=True
        )
    ]
