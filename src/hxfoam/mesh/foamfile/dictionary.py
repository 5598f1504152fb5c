"""A parsed OpenFOAM dictionary, with typed access to its entries."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np

from hxfoam.mesh.foamfile.scanner import FoamFileError
from hxfoam.mesh.foamfile.unit_factors import factor_of
from hxfoam.physics.numerics import Array, floats

# The most repetition operators allowed in a keyword's regular expression. This bounds the time to match it.
_MOST_REPEATS = 4


@dataclass(frozen=True)
class Unresolved:
    """A directive, or a macro that the file does not define. Only OpenFOAM can tell what it stands for."""

    text: str


# One item of an entry: a word, number or quoted string; a list of numbers; any other list; or a dictionary.
Item: TypeAlias = "str | Unresolved | Array | list[Item] | Dictionary"


class Units(list[Item]):
    """The items in square brackets: the exponents of a dimension set, or the names of units."""


@dataclass(eq=False)
class Dictionary:
    """An OpenFOAM dictionary. Each keyword holds a sub-dictionary, or the items up to its semicolon.

    A keyword that is a regular expression (a pattern) keeps its quotes.
    """

    path: Path
    place: str = ""  # the dictionary's path within the file, such as boundaryField/inlet
    entries: "dict[str, Dictionary | list[Item]]" = field(default_factory=dict)
    # Directives and macros that stand in place of whole entries.
    unresolved: list[Unresolved] = field(default_factory=list)

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def error(self, key: str, cause: str) -> FoamFileError:
        """Return an error that names the file, the entry and the cause."""
        prefix = f"{self.place}/" if self.place else ""
        return FoamFileError(f"{self.path}: {prefix}{key[:80]} {cause}")

    def require_resolved(self) -> None:
        """Raise FoamFileError if a directive or an undefined macro may add or change entries."""
        if self.unresolved:
            place = self.place or "the file"
            raise FoamFileError(f"{self.path}: {place} holds {_cannot_resolve(self.unresolved[0])}")

    def children(self) -> Iterator[tuple[str, "Dictionary"]]:
        """Yield the keyword and content of each sub-dictionary."""
        return ((key, entry) for key, entry in self.entries.items() if isinstance(entry, Dictionary))

    def child(self, key: str) -> "Dictionary":
        """Return the sub-dictionary of this keyword."""
        entry = self._entry(key)
        if not isinstance(entry, Dictionary):
            raise self.error(key, "is not a dictionary")
        return entry

    def matching(self, name: str, groups: tuple[str, ...] = ()) -> "Dictionary | None":
        """Return a patch's sub-dictionary as OpenFOAM finds it: by name, by group, or by the last matching pattern."""
        children = dict(self.children())
        for key in (name, f'"{name}"', *groups):
            if key in children:
                return children[key]
        patterns = [key for key in reversed(children) if key.startswith('"')]
        return next((children[key] for key in patterns if self._matches(key, name)), None)

    def has_match(self, name: str) -> bool:
        """Return whether any keyword is this name, or is a pattern that matches it."""
        return name in self.entries or any(self._matches(key, name) for key in self.entries if key.startswith('"'))

    def items(self, key: str) -> list[Item]:
        """Return an entry's items. Raises FoamFileError if any of them is unresolved."""
        entry = self._entry(key)
        if isinstance(entry, Dictionary):
            raise self.error(key, "is a dictionary, not a value")
        for item in flattened(entry):
            if isinstance(item, Unresolved):
                raise self.error(key, f"is given by {_cannot_resolve(item)}")
        return entry

    def word(self, key: str) -> str:
        """Return an entry that is one word or string, without its quotes."""
        items = self.items(key)
        if len(items) != 1 or not isinstance(items[0], str):
            raise self.error(key, "is not a single word")
        return items[0].strip('"')

    def words(self, key: str) -> tuple[str, ...]:
        """Return the words in an entry's list, as in `inGroups 1(wall)`."""
        lists = [item for item in self.items(key) if isinstance(item, list)]
        return tuple(word.strip('"') for word in flattened(lists[-1] if lists else []) if isinstance(word, str))

    def count(self, key: str) -> int:
        """Return an entry that is a non-negative integer."""
        word = self.word(key)
        if not re.fullmatch(r"[0-9]{1,10}", word):
            raise self.error(key, "is not a count")
        return int(word)

    def number(self, key: str) -> float:
        """Return an entry that is one number, in SI units."""
        values = self.numbers(key)
        if values.size != 1:
            raise self.error(key, "is not a number")
        return float(values.flat[0])

    def numbers(self, key: str) -> Array:
        """Return the number or list that ends an entry, in SI units. A name or `uniform` before it is ignored."""
        items = self.items(key)
        last = [item for item in items if not isinstance(item, Units)][-1:]
        try:
            values = last[0] if isinstance(last[0], np.ndarray) else floats(last[0])
        except (IndexError, TypeError, ValueError):
            raise self.error(key, "is not made of numbers") from None
        for units in (" ".join(map(str, item)) for item in items if isinstance(item, Units)):
            factor = factor_of(units)
            if factor is None:
                raise self.error(key, f"has the units [{units[:40]}], which hxfoam does not know; give it in SI")
            values = values if factor == 1 else values * factor
        return values

    def merged(self, key: str, entry: "Dictionary | list[Item]") -> "Dictionary | list[Item]":
        """Return what a keyword holds after it is defined again as `entry`.

        OpenFOAM merges dictionaries recursively.
        """
        earlier = self.entries.get(key)
        if earlier is entry or not (isinstance(earlier, Dictionary) and isinstance(entry, Dictionary)):
            return entry
        later_entries = {name: earlier.merged(name, later) for name, later in entry.entries.items()}
        unresolved = list(dict.fromkeys(entry.unresolved + earlier.unresolved))
        return Dictionary(entry.path, entry.place, earlier.entries | later_entries, unresolved)

    def _entry(self, key: str) -> "Dictionary | list[Item]":
        if key in self.entries:
            return self.entries[key]
        for pattern in reversed(self.entries):
            if pattern.startswith('"') and self._matches(pattern, key):
                return self.entries[pattern]
        if self.unresolved:
            raise self.error(key, f"is missing, or comes from {_cannot_resolve(self.unresolved[0])}")
        raise self.error(key, "is missing")

    def _matches(self, key: str, name: str) -> bool:
        pattern = key[1:-1]
        if len(re.findall(r"[*+{]", pattern)) > _MOST_REPEATS or re.search(r"\)[*+{]", pattern):
            raise self.error(key, "is a pattern too intricate to match")
        try:
            return re.fullmatch(pattern.replace("[[", r"[\["), name) is not None
        except (re.error, OverflowError, RecursionError):
            raise self.error(key, "is not a valid pattern") from None


def flattened(items: list[Item]) -> Iterator[Item]:
    """Yield the items, with nested lists replaced by their contents."""
    for item in items:
        if isinstance(item, list):
            yield from flattened(item)
        else:
            yield item


def _cannot_resolve(item: Unresolved) -> str:
    return f"{item.text[:60]!r}, which only OpenFOAM can resolve; `foamDictionary -expand` writes it out"
