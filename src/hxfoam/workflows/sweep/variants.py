"""Finding the variants in a sweep: designs that are each solved at the same operating points."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

from hxfoam.results.keys.sweep import SweepRow
from hxfoam.workflows.input_values import is_condition, is_setting


@dataclass(frozen=True)
class Variants:
    """The points of a sweep, arranged by variant and operating point."""

    keys: list[str]  # the keys whose values make a variant
    points: dict[str, dict[Hashable, int]]  # by variant and then by operating point, the index of the row

    @property
    def shared(self) -> list[Hashable]:
        """The operating points that every variant has."""
        first, *others = self.points.values()
        return [point for point in first if all(point in other for other in others)]


def find_variants(keys: list[str], rows: list[SweepRow]) -> Variants | None:
    """Return the sweep's variants, or None unless it has two or more that share an operating point.

    A key of the design makes variants, as does a parameter that is given in words. If there is neither, a numeric
    setting such as a fan's speed does, provided that it alone takes each of its values at every operating point.
    """
    varying = [key for key in keys if key != "name" and len({row[key] for row in rows}) > 1]
    candidates = [key for key in varying if not is_condition(key)]
    chosen = [key for key in candidates if not is_setting(key) or _is_in_words(key, rows)]
    if not chosen and len(varying) > 1:
        crossed = [key for key in varying if _is_crossed(key, varying, rows)]
        chosen = crossed if len(crossed) == 1 and crossed[0] in candidates else []
    if not chosen:
        return None
    points: dict[str, dict[Hashable, int]] = defaultdict(dict)
    conditions = [key for key in varying if key not in chosen]
    for index, row in enumerate(rows):
        points[_label(chosen, row)].setdefault(tuple(row[key] for key in conditions), index)
    variants = Variants(chosen, dict(points))
    return variants if len(points) > 1 and variants.shared else None


def _is_in_words(key: str, rows: list[SweepRow]) -> bool:
    """Return whether a key's values are words such as "open", and not quantities or vectors."""
    return any(str(text)[:1].isalpha() for text in {row[key] for row in rows})


def _is_crossed(key: str, varying: list[str], rows: list[SweepRow]) -> bool:
    """Return whether each value of a key occurs with every combination of the other keys' values."""
    others = {tuple(row[other] for other in varying if other != key) for row in rows}
    combinations = {tuple(row[other] for other in varying) for row in rows}
    return len(combinations) == len(others) * len({row[key] for row in rows})


def _label(keys: list[str], row: SweepRow) -> str:
    """Name a variant by its values. A value in words needs no key in front, if it is the only one."""
    texts = {key: str(row[key]) for key in keys}
    if len(keys) == 1 and texts[keys[0]][:1].isalpha() and texts[keys[0]] not in ("true", "false"):
        return texts[keys[0]]
    return ", ".join(f"{key.removeprefix('cores.')} = {text or 'as in the case'}" for key, text in texts.items())
