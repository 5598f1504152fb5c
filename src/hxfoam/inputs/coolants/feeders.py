"""Reads the coolants of all cores, including those that are fed by another core (`fed_by`)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from hxfoam.errors import suggestion
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.interface import CoreCoolant
from hxfoam.inputs.coolants.kinds import kind_of, read_stream
from hxfoam.inputs.schema.core import CoolantKeys
from hxfoam.keys import Toml, need

_ROUNDING = 1 + 1e-9


def read_coolants(reader: CaseReader, tables: Mapping[str, Toml | None]) -> dict[str, CoreCoolant]:
    """Read each core's `coolant` section, by the core's name. A core whose section is None is left out."""
    keys = {
        name: None if raw is None else reader.attempt(reader.section, CoolantKeys, raw, _place(name))
        for name, raw in tables.items()
    }
    feeders = _Feeders(reader, keys)
    return {
        name: reader.attempt(feeders.coolant, name) or CoreCoolant(_place(name), coolant_keys, None)
        for name, coolant_keys in keys.items()
        if coolant_keys is not None
    }


def _place(name: str) -> str:
    return f"cores.{name}.coolant"


@dataclass(frozen=True)
class _Feeders:
    """Follows the `fed_by` links between the coolants of a case."""

    reader: CaseReader
    keys: dict[str, CoolantKeys | None]  # by the core's name; None if they are invalid

    def coolant(self, name: str, downstream: tuple[str, ...] = ()) -> CoreCoolant:
        """Return a core's coolant, traced back to the first core of its chain. `downstream` are the cores visited."""
        coolant_keys = need(self.keys[name])
        place = _place(name)
        is_handed_on = any(keys and keys.fed_by == name for keys in self.keys.values())
        if coolant_keys.fed_by is None:
            return CoreCoolant(
                place,
                coolant_keys,
                replace(read_stream(self.reader, coolant_keys, place), feeds_another_core=is_handed_on),
            )
        chain = (*downstream, name)
        self._check_link(coolant_keys, coolant_keys.fed_by, chain, place)
        feeder = self.coolant(coolant_keys.fed_by, chain)
        stream = replace(need(feeder.stream), feeds_another_core=is_handed_on)
        kind_of(stream).check_feeding(self.reader, f"{place}.fed_by")
        if coolant_keys.mass_flow:
            if coolant_keys.mass_flow > stream.mass_flow * _ROUNDING:
                cause = f"this is more than leaves {coolant_keys.fed_by}"
                raise self.reader.error(f"{place}.mass_flow", cause, "Give less, or remove it")
            stream = replace(stream, mass_flow=coolant_keys.mass_flow, by_volume=False)
        own_keys = {"fed_by": coolant_keys.fed_by, "duty": None, "limit": coolant_keys.limit}
        return CoreCoolant(place, feeder.keys.model_copy(update=own_keys), stream)

    def _check_link(self, coolant_keys: CoolantKeys, feeder: str, chain: tuple[str, ...], place: str) -> None:
        error = self.reader.error
        if feeder not in self.keys:
            raise error(f"{place}.fed_by", "there is no core of that name", suggestion(feeder, self.keys))
        if feeder in chain:
            raise error(f"{place}.fed_by", "the coolant runs in a circle", "Give one core a temperature or duty")
        for key in sorted(coolant_keys.model_fields_set - {"fed_by", "mass_flow", "distribution", "limit"}):
            raise error(f"{place}.{key}", f"this comes from {feeder}, which feeds the core", "Remove the key")
