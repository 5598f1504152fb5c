"""Matching the points of two sweeps."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable

from hxfoam.errors import BadValue, bad_input
from hxfoam.inputs.document import paths_of
from hxfoam.inputs.key_values import comparable
from hxfoam.workflows.diff.sides import Side, Solved


def matched_points(baseline: Side, variant: Side) -> dict[Solved, Solved]:
    """Return the variant's counterpart of each point of the baseline that has one, in the baseline's order.

    Points are matched by name, if no other point has it. The rest are matched by their values of the keys that vary
    within either sweep, and namesakes first.
    """
    if len(baseline.points) == len(variant.points) == 1:
        return {baseline.points[0]: variant.points[0]}
    if baseline.kind != "sweep" or variant.kind != "sweep":
        sweep = baseline if len(baseline.points) > 1 else variant
        cause = f"this sweep has {len(sweep.points)} points, but is to be compared with a single run or point"
        example = f"{sweep.source}:{sweep.points[0].name or 1}"
        raise bad_input(sweep.source, "", cause, f"Choose one point by its name or number, as in {example!r}")
    keys = list(dict.fromkeys([*baseline.varying, *variant.varying]))
    repeated = {
        name
        for side in (baseline, variant)
        for name, count in Counter(p.name for p in side.points).items()
        if count > 1
    }

    def by_unique_name(point: Solved) -> Hashable:
        return point.name if point.name and point.name not in repeated else None

    def by_name_and_values(point: Solved) -> Hashable:
        return (point.name, by_values(point)) if point.name else None

    def by_values(point: Solved) -> Hashable:
        return tuple(_value_of(key, point) for key in keys) if keys else None

    pairs: dict[Solved, Solved] = {}
    for identity in (by_unique_name, by_name_and_values, by_values):
        pairs |= _matched_by(identity, baseline.points, variant.points, pairs)
    return {point: pairs[point] for point in baseline.points if point in pairs}


def _matched_by(
    identity: Callable[[Solved], Hashable], first: list[Solved], second: list[Solved], taken: dict[Solved, Solved]
) -> dict[Solved, Solved]:
    """Pair the points that are not yet `taken` and have the same identity, in their order. None matches nothing."""
    used = set(taken.values())
    waiting: dict[Hashable, deque[Solved]] = defaultdict(deque)
    for point in second:
        if point not in used and (key := identity(point)) is not None:
            waiting[key].append(point)
    return {point: queue.popleft() for point in first if point not in taken and (queue := waiting[identity(point)])}


def _value_of(key: str, point: Solved) -> Hashable:
    """Return a point's value of a varied key, which may stand for several cores or name a whole table."""
    document = point.inputs.written
    try:
        paths = paths_of(key, document)
    except BadValue:  # the key stands for all types, and this case has none
        return None
    values = []
    for path in paths:
        node: object = document
        for name in path:
            node = node.get(name) if isinstance(node, dict) else None
        values.append(comparable(node))
    return tuple(values)
