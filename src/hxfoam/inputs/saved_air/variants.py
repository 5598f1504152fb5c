"""Chooses the saved points that belong to a case, and finds the axes on which they differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.inputs.key_values import comparable, flattened
from hxfoam.inputs.saved_air.air_keys import KeyValue, air_values, is_air_flow, is_design, is_position, unit_in
from hxfoam.model.saved_air import MapAxis, SavedPoint
from hxfoam.physics.numerics import Array, floats
from hxfoam.warning import LabelledWarning, Severity

MOST_LISTED = 8
_SOLVE_AGAIN = "Keep it as it was, or solve the CFD with it; `hxfoam sweep --model cfd` makes a map of its values"


@dataclass(frozen=True, eq=False)
class KeyedPoint:
    """A saved point, with the values that shaped its air."""

    saved: SavedPoint
    values: dict[str, KeyValue]

    @classmethod
    def of(cls, saved: SavedPoint) -> "KeyedPoint":
        values = air_values(saved.document, lambda name, _: saved.checksums.get(name, name))
        return cls(saved, without_unused(values, saved))

    def place(self, axes: Sequence[MapAxis]) -> tuple[float, ...]:
        return tuple((self.values[axis.key].numbers or ())[axis.component or 0] for axis in axes)


def without_unused(values: dict[str, KeyValue], saved: SavedPoint) -> dict[str, KeyValue]:
    """Return the values without a stated air flow, if the air is that of a user's case, which takes no notice of it."""
    return {key: value for key, value in values.items() if not ("flow" in saved.document and is_air_flow(key))}


def listed(texts: Sequence[str]) -> str:
    """Return the first few of some distinct texts, as a list in a sentence."""
    distinct = list(dict.fromkeys(texts))
    more = f" and {len(distinct) - MOST_LISTED} more" if len(distinct) > MOST_LISTED else ""
    return ", ".join(distinct[:MOST_LISTED]) + more


@dataclass(frozen=True, eq=False)
class MapChoice:
    """Matches a case, whose air keys are `stated`, with saved points."""

    reader: CaseReader
    stated: dict[str, KeyValue]

    def of_case(self, points: list[KeyedPoint], variant: str | None) -> list[KeyedPoint]:
        """Return the points that were solved in the OpenFOAM case `variant`, which only a sweep of several needs."""
        cases = [str(point.saved.document.get("flow", {}).get("case", "")) for point in points]
        if variant is None and len(set(cases)) == 1:
            return points
        remedy = f"Set flow.variant to one of {listed(list(map(quoted, cases)))}" if any(cases) else "Remove this key"
        if variant is None:
            raise self.reader.error("flow.variant", "the saved points are of several OpenFOAM cases", remedy)
        chosen = {case for case in cases if PurePath(case) == PurePath(variant) and case}
        chosen = chosen or {case for case in cases if PurePath(case).name == variant and case}
        if len(set(map(PurePath, chosen))) != 1:
            raise self.reader.error("flow.variant", f"no one saved flow.case is called {quoted(variant)}", remedy)
        return [point for point, case in zip(points, cases, strict=True) if case in chosen]

    def of_design(self, points: list[KeyedPoint]) -> list[KeyedPoint]:
        """Return the points that agree with the case in each key that differs, and that cannot be interpolated."""
        while key := next((key for key in _differing(points) if not _is_numeric(key, points)), None):
            wanted = self.stated.get(key)
            chosen = [point for point in points if _same(point.values.get(key), wanted)]
            if not chosen:
                texts = [quoted(point.values[key].text) for point in points if key in point.values]
                cause = "the saved points differ in this key" + (
                    f", and none has {quoted(wanted.text)}" if wanted else ""
                )
                raise self.reader.error(key, cause, f"Choose among {listed(texts)}")
            points = chosen
        return points

    def axes(self, points: list[KeyedPoint]) -> tuple[list[MapAxis], list[float]]:
        """Return the axes on which the points of one variant differ, and the case's value on each, in SI."""
        axes = []
        place = []
        for key in _differing(points):
            numbers: Array = floats([point.values[key].numbers for point in points])
            varies = np.ptp(numbers, axis=0) > 1e-9 * np.abs(numbers).max(axis=0)
            unit, scale = next((found for point in points if (found := unit_in(key, point.values[key]))[0]), ("", 1.0))
            own = self.stated[key].numbers if key in self.stated else None
            example = f"Give it as the saved points do, such as {listed([point.values[key].text for point in points])}"
            if own is None or len(own) != len(varies):
                cause = "is invalid, or of another kind than theirs" if key in self.stated else "is missing"
                raise self.reader.error(key, f"the saved points differ in this key, whose value {cause}", example)
            if not np.allclose(floats(own)[~varies], numbers[0, ~varies], 1e-9, 0):
                raise self.reader.error(key, "one of its components differs from that of all saved points", example)
            for component in np.flatnonzero(varies).tolist():
                axes.append(MapAxis(key, component if len(varies) > 1 else None, unit, scale))
                place.append(own[component])
        return axes, place

    def check_the_rest(self, points: list[KeyedPoint], axes: Sequence[MapAxis]) -> None:
        """Refuse each key that the case has changed, and that the saved air cannot follow. Warn of those it lacks."""
        saved = points[0].values
        varied = {axis.key for axis in axes}
        for key, value in self.stated.items():
            if key not in varied and not is_design(key) and not _same(value, saved.get(key)):
                self.reader.add_problem(key, _change(key, value, saved.get(key)), _SOLVE_AGAIN)
        lacking = [key for key in saved if key not in self.stated and not (is_position(key) or is_design(key))]
        if lacking:
            finding = f"The case does not state {listed(list(self._sections(lacking)))}, but the saved air was solved"
            remedy = "State them as they were; only a new CFD run can show the air without them."
            self.reader.warnings.append(LabelledWarning(f"{finding} with them.", remedy, severity=Severity.CAUTION))

    def _sections(self, keys: Sequence[str]) -> Iterator[str]:
        """Yield for each key its outermost section of which the case states nothing."""
        known = {tuple(path[:end]) for path in map(key_path, self.stated) for end in range(len(path))}
        known |= {("flow",), ("air",), ("cores",)}
        for path in map(key_path, keys):
            yield dotted_key(*next(path[: end + 1] for end in range(len(path)) if tuple(path[: end + 1]) not in known))

    def distinct(self, points: list[KeyedPoint], axes: Sequence[MapAxis]) -> list[KeyedPoint]:
        """Return one point for each place on the map. Points that share one differ only in their heat.

        Of those it is a sound one, with the fewest keys that differ from the case's.
        """
        wanted = {key: comparable(value) for key, value in flattened(self.reader.document)}

        def distance(point: KeyedPoint) -> tuple[bool, int]:
            own = flattened(point.saved.document)
            return bool(point.saved.faults), sum(wanted.get(key) != comparable(value) for key, value in own)

        by_place: dict[tuple[str, ...], list[KeyedPoint]] = {}
        for point in points:
            by_place.setdefault(tuple(f"{value + 0.0:.9g}" for value in point.place(axes)), []).append(point)
        return [min(shared, key=distance) if len(shared) > 1 else shared[0] for shared in by_place.values()]


def _same(one: KeyValue | None, other: KeyValue | None) -> bool:
    return (one and one.same) == (other and other.same)


def _differing(points: Sequence[KeyedPoint]) -> list[str]:
    keys = dict.fromkeys(key for point in points for key in point.values)
    return [key for key in keys if not all(_same(point.values.get(key), points[0].values.get(key)) for point in points)]


def _is_numeric(key: str, points: Sequence[KeyedPoint]) -> bool:
    lengths = {len(point.values[key].numbers or ()) if key in point.values else 0 for point in points}
    return len(lengths) == 1 and 0 not in lengths


def _change(key: str, value: KeyValue, saved: KeyValue | None) -> str:
    if saved is None:
        return "the saved air was solved without this key, and cannot follow it"
    if key.endswith(".table") and value.text == saved.text:
        return f"{quoted(value.text)} has changed since the saved air was solved with it"
    return f"the saved air was solved only with {quoted(saved.text)}, and cannot follow {quoted(value.text)}"
