"""Building the result of `diff` from its sides and their matched points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from hxfoam._version import __version__
from hxfoam.report.diff_tables import cores_and_circuits
from hxfoam.report.outcome_text import STOPPED, listing, ranking_sentence
from hxfoam.results.keys.diff import Change, Changes, Comparison, DiffResult, DiffSide, UnmatchedPoint
from hxfoam.results.keys.shared import FORMAT
from hxfoam.results.outcome import FIGURE_KEYS, Figures
from hxfoam.results.ranking import rank
from hxfoam.results.record import plain
from hxfoam.workflows.diff.inputs import input_changes
from hxfoam.workflows.diff.matching import matched_points
from hxfoam.workflows.diff.sides import Side, Solved
from hxfoam.workflows.input_values import is_condition


@dataclass(frozen=True, eq=False)
class Pair:
    """A run or point of a variant, and its counterpart in the baseline."""

    side: Side
    before: Solved
    after: Solved


def matched_pairs(sides: list[Side]) -> list[Pair]:
    """Return the pairs of each variant in turn."""
    baseline, *variants = sides
    return [Pair(side, *points) for side in variants for points in matched_points(baseline, side).items()]


def diff_record(sides: list[Side], pairs: list[Pair]) -> DiffResult:
    """Return the result, with a comparison for each pair in the same order."""
    comparisons = [_comparison(sides[0], pair) for pair in pairs]
    unmatched = list(_unmatched_points(sides, pairs))
    compared = _solved_by_all(sides, pairs)
    ranking = rank({label: [point.outcome for point in points] for label, points in compared.items()})
    verdict = ranking_sentence(ranking) if ranking else "Nothing can be ranked: no point has figures on every side."
    better = ranking.better if ranking else None
    points = [point for points in compared.values() for point in points]
    if ranking and any(point.outcome.status == "not converged" or point.is_heat_left_out for point in points):
        verdict = f"No variant is shown to be better, since a run cannot be relied on. As its figures stand: {verdict}"
        better = None
    warnings = [*_reliability_warnings(sides), *_method_warnings(sides), *_coverage_warnings(comparisons, unmatched)]
    record = DiffResult(
        format=FORMAT,
        version=__version__,
        sides=[_side_record(side) for side in sides],
        verdict=verdict,
        better=better,
        ranked_by=ranking.figure if ranking else None,
        comparisons=comparisons,
        unmatched_points=unmatched,
        warnings=[*warnings, *_input_warnings(sides, pairs, comparisons)],
    )
    return plain(record)


def _solved_by_all(sides: list[Side], pairs: list[Pair]) -> dict[str, list[Solved]]:
    """Return each side's points by its label, keeping only those for which every side has figures."""
    rows = {point: [point] for point in sides[0].points}
    for pair in pairs:
        rows[pair.before].append(pair.after)
    whole = [row for row in rows.values() if len(row) == len(sides) and all(point.outcome.cores for point in row)]
    return {side.label: [row[place] for row in whole] for place, side in enumerate(sides)}


def _side_record(side: Side) -> DiffSide:
    outcomes = [point.outcome for point in side.points]
    verdicts = {outcome.limits_passed for outcome in outcomes}
    is_shown = verdicts == {True} and all(outcome.status != "not converged" for outcome in outcomes)
    return DiffSide(
        label=side.label,
        source=side.source,
        kind=side.kind,
        name=side.name,
        model=side.points[0].model,
        version=next((point.version for point in side.points if point.version), None),
        margin_K=min((outcome.margin for outcome in outcomes if outcome.margin is not None), default=None),
        limits_passed=False if False in verdicts else is_shown or None,
    )


def _comparison(baseline: Side, pair: Pair) -> Comparison:
    before, after = pair.before.outcome, pair.after.outcome
    labels = baseline.label, pair.side.label
    cores = _changes_by_name(before.cores, after.cores, labels)
    for name, group in {**before.group_of, **after.group_of}.items():
        if name in cores:
            cores[name]["group"] = group
    return Comparison(
        variant=pair.side.label,
        point=after.label or None,
        baseline_point=before.label or None,
        status=after.status,
        baseline_status=before.status,
        inputs=input_changes(pair.before.inputs, pair.after.inputs),
        cores=cores,
        groups=_changes_by_name(before.groups, after.groups, labels),
        circuits=_changes_by_name(before.circuits, after.circuits, labels),
        maps={},
    )


def _changes_by_name(
    before: dict[str, Figures], after: dict[str, Figures], labels: Sequence[str]
) -> dict[str, Changes]:
    return {name: _changes(before.get(name), after.get(name), labels) for name in before | after}


def _changes(before: Figures | None, after: Figures | None, labels: Sequence[str]) -> Changes:
    present = {label: figures for label, figures in zip(labels, (before, after), strict=True) if figures}
    record = {
        "only_in": next(iter(present)) if len(present) == 1 else None,
        "stopped_at_boiling": [label for label, figures in present.items() if figures.stopped_at_boiling],
    }
    keys = [key for key in FIGURE_KEYS if any(key in figures.values for figures in present.values())]
    return cast(Changes, record | {key: _change(key, before or Figures({}), after or Figures({})) for key in keys})


def _change(key: str, before: Figures, after: Figures) -> Change:
    old, new = before.values.get(key), after.values.get(key)
    change = None if old is None or new is None else new - old
    spreads = [figures.spread[key] for figures in (before, after) if key in figures.spread]
    is_within = change is not None and sum(spreads) > 0 and abs(change) <= sum(spreads)
    return Change(
        baseline=old, value=new, change=change, spread=sum(spreads) if spreads else None, within_spread=is_within
    )


def _unmatched_points(sides: list[Side], pairs: list[Pair]) -> Iterator[UnmatchedPoint]:
    baseline, *variants = sides
    for variant in variants:
        matched = {point for pair in pairs if pair.side is variant for point in (pair.before, pair.after)}
        for side, other in ((baseline, variant), (variant, baseline)):
            for point in side.points:
                if point not in matched:
                    yield UnmatchedPoint(side=side.label, point=point.outcome.label, missing_from=other.label)


def _where(side: Side, points: list[Solved]) -> str:
    return f"{side.label} at {listing([p.outcome.label for p in points])}" if side.kind == "sweep" else side.label


def _reliability_warnings(sides: list[Side]) -> Iterator[str]:
    """Yield a warning for each side with figures that are missing, or that should not be used."""
    for side in sides:
        if points := [point for point in side.points if point.outcome.status == "not converged"]:
            yield f"{_where(side, points)} did not converge. Do not use its figures; see its report."
        if points := [point for point in side.points if point.is_heat_left_out]:
            yield f"{_where(side, points)} leaves out some of its case's heat. Do not use its figures; see its report."
        if points := [point for point in side.points if not point.outcome.cores]:
            statuses = " or ".join(dict.fromkeys(point.outcome.status for point in points))
            yield f"{_where(side, points)} has no figures ({statuses}), and is not ranked. Run that sweep again."
        if points := [
            p for p in side.points if any(one.stopped_at_boiling for one in p.outcome.cores_and_circuits.values())
        ]:
            yield f"The figures of {_where(side, points)} {STOPPED}, so the changes there are only bounds."


def _method_warnings(sides: list[Side]) -> Iterator[str]:
    """Yield a warning for each way in which the sides were solved differently."""
    found: dict[str, dict[str, dict[str, None]]] = {}  # by what differs, each side's values
    for side in sides:
        for point in filter(lambda point: point.outcome.cores, side.points):
            method = {"model": point.model, "version of hxfoam": point.version or "an earlier one", **point.method}
            for what, value in method.items():
                found.setdefault(what, {}).setdefault(side.label, {})[value] = None
    for what, by_side in found.items():
        if len({frozenset(values) for values in by_side.values()}) > 1:
            values = "; ".join(f"{' and '.join(values)} in {label}" for label, values in by_side.items())
            yield f"The {what} differs: {values}. The changes include that. Solve the sides alike to leave it out."


def _coverage_warnings(comparisons: list[Comparison], unmatched: list[UnmatchedPoint]) -> Iterator[str]:
    """Yield a warning for the points and cores that have no counterpart, and for limits that only one side has."""
    points: dict[tuple[str, str], list[str]] = {}
    for point in unmatched:
        points.setdefault((point["side"], point["missing_from"]), []).append(point["point"])
    for (side, other), names in points.items():
        yield f"{other} has no counterpart of {listing(names)} in {side}. Give them the same name to compare them."
    cores: dict[str, dict[str, None]] = {}
    limited: dict[str, None] = {}
    for comparison in comparisons:
        if {comparison["status"], comparison["baseline_status"]}.isdisjoint(("failed", "queued")):
            for name, changes in cores_and_circuits(comparison).items():
                if changes["only_in"]:
                    cores.setdefault(changes["only_in"], {})[name] = None
                elif "margin_K" in changes and changes["margin_K"]["change"] is None:
                    limited[name] = None
    for side, lone in cores.items():
        yield f"Only {side} has {listing(list(lone))}. Cores are matched by name, and all count in the ranking."
    if limited:
        yield f"Only one side has a limit for {listing(list(limited))}. Give both the same limit."


def _input_warnings(sides: list[Side], pairs: list[Pair], comparisons: list[Comparison]) -> Iterator[str]:
    """Yield warnings on inputs that make the ranking unfair or are not known, and name the sides with warnings."""
    keys = dict.fromkeys(change["key"] for comparison in comparisons for change in comparison["inputs"])
    if conditions := [key for key in keys if is_condition(key)]:
        yield f"The operating conditions differ in {listing(conditions)}, so the ranking is not of the designs alone."
    for side in sides:
        if not all(point.inputs.is_complete for point in side.points if point.outcome.cores):
            yield f"{side.label} does not store its case, so other inputs may differ too. Run it again to store it."
    if "flow.case" not in keys and any("flow.case" in pair.before.inputs.stated for pair in pairs):
        yield "The files of `flow.case` are not stored in an output folder, so any change in them is not listed."
    if warned := [side.label for side in sides if any(point.has_warnings for point in side.points)]:
        yield f"There are warnings in the report{'s' if len(warned) > 1 else ''} of {listing(warned)}. Read them too."
