"""The case's key that heads a column of points, in whichever letter case a spreadsheet's user typed it."""

import difflib
import re
from collections.abc import Iterator
from functools import cache

from hxfoam.inputs.document import dotted_key, key_path
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.keys import Section, Toml

# Below these keys stand names of the user's, such as those of patches, whose capitals count.
_OF_NAMES = re.compile(r"cores|blockages|obstacles|fan\.openings|flow\.(temperatures|heat|parameters)|.*\.select")


def is_key(header: str) -> bool:
    """Whether a header is meant as a key, even a misspelt one."""
    return re.search(r"\w\.\S", header) is not None or header.lower() in CaseKeys.model_fields


def resembles_a_key(header: str) -> bool:
    """Whether a header is the last part of a key, as "fluid" is, or nearly so."""
    words = header.lower().split()
    return any(difflib.get_close_matches(word, _declared_names(), cutoff=0.85) for word in ["_".join(words), *words])


def spelled_as_in_case(header: str, document: Toml) -> str:
    """
    >>> spelled_as_in_case("CORES.CAC.Pressure_Drop.g", {"cores": {"Cac": {}}})
    'cores.Cac.pressure_drop.G'
    """
    path: list[str] = []
    node: object = document
    for part in key_path(header):
        known = list(node) if isinstance(node, dict) else []
        path.append(_matching(part, known if _OF_NAMES.fullmatch(".".join(path)) else [*known, *_declared_names()]))
        node = node.get(path[-1]) if isinstance(node, dict) else None
    return header if path == key_path(header) else dotted_key(*path)


def _matching(part: str, names: list[str]) -> str:
    """The one name that differs from the part only in letter case, or in a space for an underscore; else the part."""
    matches = {name for name in names if _folded(name) == _folded(part)}
    return matches.pop() if len(matches) == 1 else part


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "_")


@cache
def _declared_names() -> list[str]:
    """The keys of every section of a case file."""
    return sorted({name for section in _subclasses(Section) for name in section.model_fields})


def _subclasses(section: type[Section]) -> Iterator[type[Section]]:
    for subclass in section.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)
