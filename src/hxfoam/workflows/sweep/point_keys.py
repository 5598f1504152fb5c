"""Matching the column headers of a points file to the keys of a case file, regardless of letter case."""

import difflib
import re
from collections.abc import Iterator
from functools import cache

from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.keys import KeySchema, Toml

# The entries below these keys are names that the user chose, such as those of patches, and are case-sensitive.
_USER_NAMED_SECTIONS = re.compile(
    r"cores|types|fans|blockages|obstacles|fan\.openings|flow\.(temperatures|heat|parameters)|.*\.select"
)


def is_key(header: str) -> bool:
    """Return whether a header is meant as a key, even a misspelt one."""
    return re.search(r"\w\.\S", header) is not None or header.lower() in CaseKeys.model_fields


def resembles_a_key(header: str) -> bool:
    """Return whether a header is, or nearly is, the last part of a key, as "fluid" is."""
    words = header.lower().split()
    return any(difflib.get_close_matches(word, _declared_names(), cutoff=0.85) for word in ["_".join(words), *words])


def spelled_as_in_case(header: str, document: Toml) -> str:
    """Return a dotted key in the letter case that the case file and the schema use.

    >>> spelled_as_in_case("CORES.CAC.Pressure_Drop.g", {"cores": {"Cac": {}}})
    'cores.Cac.pressure_drop.G'
    """
    path: list[str] = []
    node: object = document
    for part in key_path(header):
        known = list(node) if isinstance(node, dict) else []
        path.append(
            _matching(part, known if _USER_NAMED_SECTIONS.fullmatch(".".join(path)) else [*known, *_declared_names()])
        )
        node = node.get(path[-1]) if isinstance(node, dict) else None
    return header if path == key_path(header) else dotted_key(*path)


def _matching(part: str, names: list[str]) -> str:
    """Return the one name that differs from `part` only in letter case or a space for an underscore, or else `part`."""
    matches = {name for name in names if _folded(name) == _folded(part)}
    return matches.pop() if len(matches) == 1 else part


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "_")


@cache
def _declared_names() -> list[str]:
    """Return the keys of every section of a case file."""
    return sorted({name for section in _subclasses(KeySchema) for name in section.model_fields})


def _subclasses(section: type[KeySchema]) -> Iterator[type[KeySchema]]:
    for subclass in section.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)
