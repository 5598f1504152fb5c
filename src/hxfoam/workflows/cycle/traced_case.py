"""Joins a trace to a case: checks its keys, and reads the case's operating point for any of their values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam.errors import BadValue, InputError, Problem, quoted, suggestion
from hxfoam.inputs.document import dotted_key, key_path, paths_of, with_overrides
from hxfoam.inputs.loader import build_case, locator
from hxfoam.inputs.operating_points import PointReader, is_operating_setting
from hxfoam.inputs.trace import Trace, in_case_units
from hxfoam.keys import Toml
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.table import listed
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.cycle.schedule import FansOn, Schedule
from hxfoam.warning import LabelledWarning, Severity
from hxfoam.workflows.sweep.point_keys import spelled_as_in_case

FLOW_KINDS = ("mass flow", "volume flow", "velocity")
# The case is loaded with the greatest value of these kinds of quantity, since their first one may be zero.
PEAK_KINDS = (*FLOW_KINDS, "rotational speed", "power")
# The models divide by the flows. So a flow of zero is rated as this fraction of its column's greatest.
LEAST_FLOW = 2e-5
# A standing vehicle whose fan is stopped is rated with this ram pressure in Pa, which moves about 1 mm/s of air.
LEAST_RAM_PRESSURE = 0.01
# A fan counts as stopped below this fraction of the case's speed.
STOPPED = 0.02
_OPERATING_KEYS = (
    "A trace may set the air's temperature, flow or ram pressure; a coolant's or a circuit's heat, temperature or "
    "flow; a fan's or a pump's speed; and with flow.results, the parameters of the saved air. Correct the header, or "
    "leave the column out with --ignore"
)

Settings = dict[str, Any]


@dataclass(frozen=True, eq=False)
class TracedCase:
    """A case and the trace that varies its keys."""

    stated: Case
    trace: Trace

    @cached_property
    def keys(self) -> list[str]:
        """The key of each column, as the case spells it."""
        keys = [spelled_as_in_case(role, self.stated.source.document) for role in self.trace.columns]
        for number, key in enumerate(keys):
            try:
                self._check_key(key, keys[:number])
            except BadValue as error:
                raise error.at(self.trace.table.file, f"column {quoted(self._headers[number])}") from None
        return keys

    @cached_property
    def case(self) -> Case:
        """The case with the trace's keys in it."""
        values = np.where(np.isin(self._kinds, PEAK_KINDS), self._values.max(axis=0), self._values[0])
        case = self._loaded(self._settings(values), "")
        kept = set(_paths(case.source.document))
        for key in self.keys:
            if not all(tuple(path) in kept for path in paths_of(key, case.source.document)):
                raise self.trace.table.error("", f"another column excludes {key}", "Keep one of the two")
        return replace(case, warnings=(*case.warnings, *self._replaced_keys(kept)))

    def schedule(self) -> Schedule:
        """Return the schedule, after checking the rows with each column's least and greatest value."""
        fans_on = (True,) * len(self.case.fan_switches)
        for row in np.unique([self._values.argmin(axis=0), self._values.argmax(axis=0)]):
            self._point_at(self._values[row], fans_on, self.trace.table.place(int(row)))
        file = self.trace.table.file
        return Schedule(file, self.trace.times, self._values, self._kinds, self._heat_columns(), self._point_at)

    @property
    def _headers(self) -> list[str]:
        return [column.header for column in self.trace.columns.values()]

    @cached_property
    def _kinds(self) -> tuple[str, ...]:
        return tuple(column.kind for column in self.trace.columns.values())

    @cached_property
    def _units(self) -> list[str]:
        return [in_case_units(column)[1] for column in self.trace.columns.values()]

    @cached_property
    def _values(self) -> Array:
        return floats([in_case_units(column)[0] for column in self.trace.columns.values()]).T

    @cached_property
    def _least_values(self) -> Array:
        return np.where(np.isin(self._kinds, FLOW_KINDS), LEAST_FLOW * self._values.max(axis=0), 0.0)

    @cached_property
    def _reader(self) -> PointReader:
        return PointReader(self.case, tolerates_warnings=True)

    def _check_key(self, key: str, earlier: list[str]) -> None:
        document = self.stated.source.document
        section, *rest = key_path(key)
        if not is_operating_setting(key, 0.0, on_saved_air=self.stated.saved_air is not None):
            raise BadValue(f"{key} is no operating key of this case", _OPERATING_KEYS)
        if section == "circuits" and rest[-1] == "pressure":
            raise BadValue("a circuit's pressure is constant in a cycle", "State that of its cap in the case")
        if section not in document:
            raise BadValue(f"the case has no [{section}]", "Add it, or leave the column out with --ignore")
        if section in ("cores", "types", "circuits", "fans") and rest[0] not in ("*", *document[section]):
            raise BadValue(f"the case has no {section[:-1]} {quoted(rest[0])}", suggestion(rest[0], document[section]))
        for other in earlier:
            if any(path in paths_of(other, document) for path in paths_of(key, document)):
                raise BadValue(f"the column of {other} sets this key too", "Keep one of the two")

    def _replaced_keys(self, kept: set[tuple[str, ...]]) -> Iterator[str]:
        """Yield a warning if the trace's keys have displaced alternatives to them, such as a stated flow the fan."""
        lost = [path for path in _paths(self.stated.source.document) if path not in kept]
        if outermost := [dotted_key(*path) for path in lost if path[:-1] not in lost]:
            finding = f"The trace's keys take the place of the case's {listed(outermost)}."
            yield LabelledWarning(finding, "If that is not what you meant, trace other keys.", severity=Severity.MINOR)

    def _settings(self, values: Array) -> Settings:
        values = np.where(values >= 0, np.maximum(values, self._least_values), values)
        numbers = np.round(values, 14).tolist()
        return {
            key: f"{number:.15g} {unit}" if unit else number
            for key, number, unit in zip(self.keys, numbers, self._units, strict=True)
        }

    def _loaded(self, settings: Settings, place: str) -> Case:
        """Load the whole case with these settings. An error is restated as one at this place of the trace."""
        source = self.stated.source
        try:
            document = with_overrides(source.document, settings, source.file)
            return build_case(document, source.file, locator(Path(source.file)), source.files)
        except InputError as error:
            file = self.trace.table.file
            raise InputError(
                *(
                    Problem(file, ", ".join(filter(None, (place, one.place))), one.cause, one.remedy)
                    for one in error.problems
                )
            ) from None

    def _point_at(self, values: Array, fans_on: FansOn, place: str = "") -> OperatingPoint:
        settings = self._settings(values)
        for switch, is_on in zip(self.case.fan_switches, fans_on, strict=True):
            if not is_on:
                settings[f"{switch.place}.speed"] = f"{switch.off_speed * 60:.15g} rpm"
        point = self._reader.read(settings)
        if point is None:
            self._loaded(settings, place)
            cause = f"the case cannot be rated with {listed([f'{key} = {value}' for key, value in settings.items()])}"
            raise self.trace.table.error(place, cause, "Check these values and their units")
        if self.case.is_driven and (self.case.fan is None or point.fan_speed < STOPPED):
            return replace(point, ram_pressure=max(float(point.ram_pressure), LEAST_RAM_PRESSURE))
        return point

    def _heat_columns(self) -> dict[int, int]:
        """Return the column that is each source's heat, by its circuit's first core. A change in it shows which."""
        fans_on = (True,) * len(self.case.fan_switches)
        before = self._point_at(self._values[0], fans_on)
        columns = {}
        for column in np.flatnonzero(np.array(self._kinds) == "power").tolist():
            after = self._point_at(self._values[0] + (np.arange(len(self._kinds)) == column), fans_on)
            for circuit in self.case.all_circuits:
                if after.conditions_of(self.case, circuit).heat != before.conditions_of(self.case, circuit).heat:
                    columns[circuit.first] = column
        return columns


def _paths(table: Toml, parents: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    """Yield the path of each key and each table in a document."""
    for name, value in table.items():
        yield (*parents, name)
        if isinstance(value, dict):
            yield from _paths(value, (*parents, name))
