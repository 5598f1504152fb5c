"""Finding the inputs in which two runs or points differ."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from hxfoam.inputs.cores.core_types import tables_in, with_types_merged
from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.inputs.key_values import comparable, flattened
from hxfoam.keys import Toml
from hxfoam.results.keys.diff import InputChange
from hxfoam.workflows.sweep.points import as_text

CHECKSUM_DIGITS = 8  # how many are shown


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a folder says of the inputs of one run or point."""

    read_document: Callable[[], Toml]
    checksums: Mapping[str, str]  # of the files that it names
    defaults: Mapping[str, object] = field(default_factory=dict)  # in SI units; only from format 4 on
    is_complete: bool = True  # false for an old sweep, which stored only the keys that it varied

    @cached_property
    def written(self) -> Toml:
        """The case file's keys, after any overrides."""
        return self.read_document()

    @cached_property
    def document(self) -> Toml:
        """The case file's keys, with each core's type written out."""
        return with_types_merged(self.written)

    @cached_property
    def stated(self) -> dict[str, object]:
        """The values by dotted key, except the point's name and hxfoam's own notes of a core's earlier size."""
        return {key: value for key, value in flattened(self.document) if key != "name" and ".given_for." not in key}

    def value(self, key: str) -> object:
        return self.stated.get(key, self.defaults.get(key))

    def text(self, key: str) -> str | None:
        if key in self.stated:
            return as_text(self.stated[key])
        if (default := self.defaults.get(key)) is None:
            return None
        return f"{default:.6g} (default, in SI)" if isinstance(default, float) else f"{as_text(default)} (default)"


def input_changes(baseline: Inputs, variant: Inputs) -> list[InputChange]:
    """Return the inputs that differ in value, or in the contents of the file that they name.

    A change that all of several cores share is listed once, under `cores.*`.
    """
    changes = list(_changes(baseline, variant))
    cores = tables_in(baseline.document, "cores").keys() | tables_in(variant.document, "cores").keys()
    alike: dict[tuple[str, str | None, str | None], list[InputChange]] = defaultdict(list)
    for change in changes:
        key = change["key"]
        if len(cores) > 1 and key.startswith("cores."):
            key = f"cores.*.{dotted_key(*key_path(key)[2:])}"
        alike[key, change["baseline"], change["value"]].append(change)
    listed = []
    for (key, before, after), members in alike.items():
        is_in_all = key.startswith("cores.*") and len(members) == len(cores)
        listed += [InputChange(key=key, baseline=before, value=after)] if is_in_all else members
    return listed


def _changes(baseline: Inputs, variant: Inputs) -> Iterator[InputChange]:
    # Defaults in words name models. Those in numbers, such as the duct's length, follow from other inputs.
    shared_defaults = [key for key in baseline.defaults if isinstance(variant.defaults.get(key), str)]
    for key in dict.fromkeys([*baseline.stated, *variant.stated, *shared_defaults]):
        if any(not side.is_complete and key not in side.stated for side in (baseline, variant)):
            continue
        before, after = baseline.value(key), variant.value(key)
        if before != after:
            if comparable(before) != comparable(after):
                yield InputChange(key=key, baseline=baseline.text(key), value=variant.text(key))
        elif isinstance(before, str):
            old, new = (side.checksums.get(before, "")[:CHECKSUM_DIGITS] for side in (baseline, variant))
            if old and new and old != new:
                yield InputChange(key=key, baseline=f"{before} (checksum {old})", value=f"{before} (checksum {new})")
