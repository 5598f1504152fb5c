"""A case at other operating points, without reading its tables and geometry again."""

import contextlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hxfoam.errors import InputError
from hxfoam.inputs.air_path.fan import fan_speed
from hxfoam.inputs.air_path.inlet import read_air
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.circuit import read_coolants
from hxfoam.inputs.document import key_path
from hxfoam.inputs.plausibility import has_flow_doubts
from hxfoam.inputs.schema.air import AirKeys, FanKeys
from hxfoam.keys import AlreadyReported, need
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream

_OF_AIR = {"temperature", "velocity", "mass_flow", "volume_flow", "ram_pressure"}
_OF_COOLANT = {"temperature", "mass_flow", "volume_flow", "duty", "pressure"}
_OF_COOLANT |= {"saturation_temperature", "superheat", "quality", "subcooling"}

Settings = tuple[tuple[str, Any], ...]  # dotted keys and their values

_path = cache(key_path)


@cache
def _section_of(key: str) -> str | None:
    """`air`, `coolant` or `fan` for a key that only moves the operating point."""
    match _path(key):
        case ["air", name] if name in _OF_AIR:
            return "air"
        case ["cores", _, "coolant", name] if name in _OF_COOLANT:
            return "coolant"
        case ["fan", "speed"]:
            return "fan"
    return None


def is_operating(key: str, value: Any) -> bool:
    """Whether a setting leaves cores, duct and fan as they are."""
    return type(value) in (str, int, float) and _section_of(key) is not None


@dataclass(frozen=True, eq=False)
class _Coolants:
    streams: tuple[Stream, ...]
    fixed_duties: tuple[float | None, ...]


@dataclass(eq=False)
class PointReader:
    """Reads the air, coolant and fan keys with the case's own readers. Each distinct section is read once.

    The case must have been loaded with settings of the same keys as those given here.
    """

    case: Case
    _sections: dict[tuple[str, Settings], Any] = field(default_factory=dict)

    def read(self, settings: Mapping[str, Any]) -> OperatingPoint | None:
        """None if the point has an error or a warning of its own, which only loading it in full can word."""
        parts = [self._section(name, settings) for name in ("air", "coolant", "fan")]
        if any(part is None for part in parts):
            return None
        (air, ram_pressure), coolants, speed = parts
        return OperatingPoint(air, coolants.streams, coolants.fixed_duties, ram_pressure, speed)

    def likeness(self, point: OperatingPoint) -> Hashable:
        """What points must share to be rated with one reading of the cores' tables."""
        # Volumes in a coolant's Δp table that states no temperature become masses at the coolant's own.
        tables = (core.coolant_drop for core in self.case.cores)
        return point.likeness, tuple(
            coolant.temperature
            for data, coolant in zip(tables, point.coolants, strict=True)
            if data and data.temperature is None and "coolant_volume_flow" in data.table
        )

    @cached_property
    def _reader(self) -> CaseReader:
        return CaseReader(self.case.source.file, Path, files=dict(self.case.source.files))

    def _section(self, name: str, settings: Mapping[str, Any]) -> Any:
        own = tuple(item for item in settings.items() if _section_of(item[0]) == name and is_operating(*item))
        if (name, own) not in self._sections:
            self._sections[name, own] = None
            self._reader.problems.clear()
            self._reader.warnings.clear()
            with contextlib.suppress(InputError, AlreadyReported):
                found = {"air": self._air, "coolant": self._coolants, "fan": self._fan_speed}[name](own)
                if not self._reader.problems and set(self._reader.warnings) <= set(self.case.warnings):
                    self._sections[name, own] = found
        return self._sections[name, own]

    def _changed(self, section: str, settings: Settings) -> dict[str, Any]:
        return self.case.source.document[section] | {_path(key)[-1]: value for key, value in settings}

    def _air(self, settings: Settings) -> tuple[Stream, float]:
        """The air and the ram pressure."""
        keys = self._reader.section(AirKeys, self._changed("air", settings), "air")
        air, _ = read_air(self._reader, keys, self.case.duct, has_fan=self.case.fan is not None)
        if has_flow_doubts(self.case, air):
            raise AlreadyReported
        return air, keys.ram_pressure or 0.0

    def _coolants(self, settings: Settings) -> _Coolants:
        raw = {name: dict(core["coolant"]) for name, core in self.case.source.document["cores"].items()}
        for key, value in settings:
            _, core, _, name = _path(key)
            raw[core][name] = value
        coolants = read_coolants(self._reader, raw).values()
        streams = tuple(need(coolant.stream) for coolant in coolants)
        duties = tuple(coolant.keys.duty for coolant in coolants)
        if has_flow_doubts(self.case, coolants=zip(streams, duties, strict=True)):
            raise AlreadyReported
        return _Coolants(streams, duties)

    def _fan_speed(self, settings: Settings) -> float:
        if self.case.fan is None:
            return 1.0
        return fan_speed(self._reader.section(FanKeys, self._changed("fan", settings), "fan")) / self.case.fan.speed
