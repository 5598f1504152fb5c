"""Reads a case at other operating points, without reading its tables and geometry again."""

import contextlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hxfoam.errors import InputError
from hxfoam.inputs.air_path.fan import fan_speed
from hxfoam.inputs.air_path.inlet import read_air
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.circuit import CircuitReader, first_guesses
from hxfoam.inputs.coolants.feeders import read_coolants
from hxfoam.inputs.cores.core_types import cores_of_type
from hxfoam.inputs.document import key_path, paths_of, with_overrides
from hxfoam.inputs.plausibility import circuit_warnings, has_implausible_flow
from hxfoam.inputs.saved_air.reader import air_for_rating
from hxfoam.inputs.saved_air.settings import setting_numbers, settings_with
from hxfoam.inputs.schema.air import AirKeys, FanKeys
from hxfoam.inputs.schema.circuit import CircuitKeys
from hxfoam.keys import AlreadyReported, need
from hxfoam.model.case import Case
from hxfoam.model.circuit import CircuitPoint
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream

# The keys that change only the operating point.
_AIR_POINT_KEYS = {"temperature", "velocity", "mass_flow", "volume_flow", "ram_pressure"}
_COOLANT_POINT_KEYS = {"temperature", "mass_flow", "volume_flow", "duty", "pressure"}
_COOLANT_POINT_KEYS |= {"saturation_temperature", "superheat", "quality", "subcooling"}
_CIRCUIT_POINT_KEYS = {"heat", "temperature", "mass_flow", "volume_flow", "pressure"}

Settings = tuple[tuple[str, Any], ...]  # dotted keys and their values

_path = cache(key_path)


@cache
def _section_of(key: str) -> str | None:
    """Return "air", "coolant", "circuit" or "fan" for a key that changes only the operating point, or else None."""
    match _path(key):
        case ["air", name] if name in _AIR_POINT_KEYS:
            return "air"
        case ["cores" | "types", _, "coolant", name] if name in _COOLANT_POINT_KEYS:
            return "coolant"
        case ["circuits", _, name] if name in _CIRCUIT_POINT_KEYS:
            return "circuit"
        case ["circuits", _, "pump", "speed"]:
            return "circuit"
        case ["fan", "speed"]:
            return "fan"
    return None


@cache
def _may_set_saved_air(key: str) -> bool:
    match _path(key):
        case ["flow", "parameters" | "temperatures" | "heat", _] | ["fans", _, "speed"] | ["fan", "speed"]:
            return True
    return _section_of(key) == "air" and _path(key)[-1] != "temperature"


def is_operating_setting(key: str, value: Any, on_saved_air: bool = False) -> bool:
    """Return whether a setting changes only the operating point, and not the cores, the duct or the fan curve.

    `on_saved_air`, so does a number that may be an axis of its map or one of its sources of heat.
    """
    if on_saved_air and _may_set_saved_air(key):
        return setting_numbers(key, value) is not None
    return type(value) in (str, int, float) and _section_of(key) is not None


@dataclass(frozen=True, eq=False)
class _Coolants:
    streams: tuple[Stream, ...]
    fixed_duties: tuple[float | None, ...]


@dataclass(eq=False)
class PointReader:
    """Reads the air, coolant, circuit and fan keys with the case's own readers. Each distinct section is read once.

    The case must have been loaded with settings of the same keys as those given here.
    """

    case: Case
    tolerates_warnings: bool = False  # whether a point with a new warning is read all the same
    _sections: dict[tuple[str, Settings], Any] = field(default_factory=dict)
    _cores_by_key: dict[str, list[str]] = field(default_factory=dict)

    def read(self, settings: Mapping[str, Any]) -> OperatingPoint | None:
        """Return the operating point with these settings.

        Return None if it has an error or a new warning. The caller then loads it as a whole case to get the message.
        """
        parts = [self._section(name, settings) for name in ("air", "coolant", "fan", "circuit")]
        if any(part is None for part in parts):
            return None
        (air, ram_pressure), coolants, speed, circuits = parts
        streams = dict(enumerate(coolants.streams))
        for circuit, conditions in zip(self.case.circuits, circuits, strict=True):
            streams |= first_guesses(circuit, conditions)
        point = OperatingPoint(air, tuple(streams.values()), coolants.fixed_duties, ram_pressure, speed, (), circuits)
        if self.case.saved_air is None:
            return point
        values = settings_with(self.case, {key: value for key, value in settings.items() if _may_set_saved_air(key)})
        return None if values is None else replace(point, air_settings=values)

    def likeness(self, point: OperatingPoint) -> Hashable:
        """Return a key that is equal for all points that can be rated in one batch, from one reading of the tables."""
        # If a table of the coolant's Δp states no temperature, its volume flows are converted to mass flows at the
        # coolant's inlet temperature. That temperature is then part of the key.
        tables = (core.coolant_dp_data for core in self.case.cores)
        return point.batch_key, tuple(
            float(coolant.temperature)
            for data, coolant in zip(tables, point.coolants, strict=True)
            if data and data.temperature is None and "coolant_volume_flow" in data.table
        )

    @cached_property
    def _reader(self) -> CaseReader:
        return CaseReader(self.case.source.file, Path, files=dict(self.case.source.files))

    def _section(self, name: str, settings: Mapping[str, Any]) -> Any:
        """Return the cached reading of one section with these settings, or None if it has an error or a new warning."""
        section_settings = tuple(
            item for item in settings.items() if _section_of(item[0]) == name and is_operating_setting(*item)
        )
        if (name, section_settings) not in self._sections:
            self._sections[name, section_settings] = None
            self._reader.problems.clear()
            self._reader.warnings.clear()
            with contextlib.suppress(InputError, AlreadyReported):
                read = {"air": self._air, "coolant": self._coolants, "circuit": self._circuits, "fan": self._fan_speed}
                section = read[name](section_settings)
                has_new_warning = not set(self._reader.warnings) <= set(self.case.warnings)
                if not self._reader.problems and (self.tolerates_warnings or not has_new_warning):
                    self._sections[name, section_settings] = section
        return self._sections[name, section_settings]

    def _changed(self, section: str, settings: Settings) -> dict[str, Any]:
        return self.case.source.document[section] | {_path(key)[-1]: value for key, value in settings}

    def _air(self, settings: Settings) -> tuple[Stream, float]:
        """Return the air stream and the ram pressure (Pa)."""
        raw = self._changed("air", settings)
        if self.case.saved_air:
            raw = air_for_rating(raw, self.case.saved_air)
        keys = self._reader.section(AirKeys, raw, "air")
        air, _ = read_air(self._reader, keys, self.case.duct, has_fan=self.case.fan is not None)
        if not self.tolerates_warnings and has_implausible_flow(self.case, air):
            raise AlreadyReported
        return air, keys.ram_pressure or 0.0

    def _coolants(self, settings: Settings) -> _Coolants:
        """Return the cores' coolants. A core in a named circuit keeps the case's."""
        in_circuits = {self.case.cores[index].name for circuit in self.case.circuits for index in circuit.members}
        raw = {name: dict(core["coolant"]) for name, core in self.case.source.cores.items() if name not in in_circuits}
        for key, value in settings:
            for core in self._cores_set_by(key):
                raw[core][_path(key)[-1]] = value
        read = read_coolants(self._reader, raw)
        cores = self.case.cores
        streams = tuple(need(need(read.get(core.name)).stream) if core.name in raw else core.coolant for core in cores)
        duties = tuple(read[core.name].keys.duty if core.name in raw else None for core in cores)
        if not self.tolerates_warnings and has_implausible_flow(self.case, coolants=zip(streams, duties, strict=True)):
            raise AlreadyReported
        return _Coolants(streams, duties)

    def _circuits(self, settings: Settings) -> tuple[CircuitPoint, ...]:
        stated = {"circuits": self.case.source.document.get("circuits", {})}
        sections = with_overrides(stated, dict(settings), self._reader.file)["circuits"]
        points = []
        for circuit in self.case.circuits:
            name = need(circuit.name)
            keys = self._reader.section(CircuitKeys, sections[name], f"circuits.{name}")
            points.append(CircuitReader(self._reader, name, keys).conditions(circuit))
            if not self.tolerates_warnings and any(
                any(circuit_warnings(self.case, circuit, point)) for point in (circuit.stated, points[-1])
            ):
                raise AlreadyReported
        return tuple(points)

    def _cores_set_by(self, key: str) -> list[str]:
        """Return the cores whose coolant takes the value of this key: directly, by `*`, or from their type."""
        if key not in self._cores_by_key:
            source = self.case.source
            cores = []
            for section, name, _, leaf in paths_of(key, source.document):
                if section == "cores":
                    cores.append(name)
                    continue
                of_type = cores_of_type(source.document, name)
                cores += [core for core in of_type if leaf not in source.document["cores"][core].get("coolant", {})]
            # An alternative key, such as a duty in place of a temperature, may have displaced this one in a core.
            self._cores_by_key[key] = [
                core for core in cores if _path(key)[-1] in source.cores[core].get("coolant", {})
            ]
        return self._cores_by_key[key]

    def _fan_speed(self, settings: Settings) -> float:
        if self.case.fan is None:
            return 1.0
        return fan_speed(self._reader.section(FanKeys, self._changed("fan", settings), "fan")) / self.case.fan.speed
