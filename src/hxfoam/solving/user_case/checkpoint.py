"""The state that a run in a user's case needs, besides the solver's own fields, to resume after an interruption.

It is written before each interval of the solver. The iterations that the interval then completed are read from the
solver's log.
"""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam._files import read_json, write_atomically
from hxfoam.cfd.user_case.flow_solver import SolverInterval
from hxfoam.cfd.user_case.source_sets import SourceSets, UniformSource
from hxfoam.model.installed_fan import FanAir
from hxfoam.physics.numerics import Array
from hxfoam.solving.user_case.fan_setting import FanSetting
from hxfoam.solving.user_case.resistance import Correction

FILE = "hxfoam.checkpoint.json"


@dataclass(frozen=True, eq=False)
class Checkpoint:
    planned: int  # the iterations of the planned intervals together
    done: list[SolverInterval]
    begun: SolverInterval | None  # the part of this interval that an earlier run solved
    length: int  # the iterations of this interval, those included
    time: str  # from which the solver starts
    log_size: int  # in bytes, at that moment
    corrections: dict[str, Correction]  # of the resistances that the solver has, by core
    sets: SourceSets | None  # the cores' sources that it has
    fans: dict[str, FanSetting] = field(default_factory=dict)  # the settings that it has, by fan
    fan_speed: float | None = None  # in 1/s, of the fans that [target] varies
    air_directions: dict[str, list[float]] = field(default_factory=dict)  # along which its speeds count, by core

    def seen_along(self, directions: Mapping[str, Array]) -> "Checkpoint":
        """Return the checkpoint with each core's speeds counted along its present air direction."""
        signs = {name: np.sign(directions[name] @ np.array(own)) for name, own in self.air_directions.items()}

        def turned(interval: SolverInterval) -> SolverInterval:
            return replace(interval, speeds={name: signs.get(name, 1) * own for name, own in interval.speeds.items()})

        return replace(self, done=list(map(turned, self.done)), begun=self.begun and turned(self.begun))

    def save(self, case: Path) -> None:
        record = asdict(self) | {"set_up": _digest_of_set_up(case)}
        write_atomically(case / FILE, json.dumps(record, default=np.ndarray.tolist))


def load_checkpoint(case: Path) -> Checkpoint | None:
    """Read a case's checkpoint. Return None if it is missing or damaged, or if the dictionaries were edited."""
    record = read_json(case / FILE)
    with contextlib.suppress(OSError, LookupError, TypeError, ValueError, AttributeError):
        if record["set_up"] == _digest_of_set_up(case):
            return Checkpoint(
                planned=int(record["planned"]),
                done=list(map(_interval, record["done"])),
                begun=record["begun"] and _interval(record["begun"]),
                length=int(record["length"]),
                time=str(record["time"]),
                log_size=int(record["log_size"]),
                corrections={name: Correction(**entries) for name, entries in record["corrections"].items()},
                sets=record["sets"] and _sets(record["sets"]),
                fans={name: FanSetting(**own | {"air": FanAir(**own["air"])}) for name, own in record["fans"].items()},
                fan_speed=record.get("fan_speed") and float(record["fan_speed"]),
                air_directions={name: list(map(float, own)) for name, own in record.get("air_directions", {}).items()},
            )
    return None


def _interval(record: dict[str, Any]) -> SolverInterval:
    speeds, temperatures = (
        {core: np.array(values, float) for core, values in record[key].items()} for key in ("speeds", "temperatures")
    )
    return SolverInterval(speeds, temperatures, int(record["averaged"]))


def _sets(record: dict[str, Any]) -> SourceSets:
    sets = (UniformSource(np.array(one["cells"], int), one["explicit"], one["implicit"]) for one in record["sets"])
    return SourceSets(record["field"], tuple(sets))


def _digest_of_set_up(case: Path) -> str:
    """Return a digest of the user's dictionaries in the working copy, without those that hxfoam rewrites."""
    digest = hashlib.sha256()
    for file in sorted([*case.glob("system/*"), *case.glob("constant/*")]):
        if file.is_file() and not file.is_symlink() and not file.name.startswith(("hxfoam.", ".")):
            digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()
