"""Batches of operating points.

Whatever differs from point to point is an array whose last axis runs over the points. Such a *batch* goes through
the models in one piece, and a single point is a batch of one. `take` picks points out of a batch again.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

import numpy as np

from hxfoam.physics.numerics import Ints, Mask, Values

# A number in the record of one point; in a batch, an array with one for each point.
PerPoint: TypeAlias = Values

T = TypeVar("T")


class Batched:
    """The base class of dataclasses that hold one point or a batch. `shared` names the fields with no axis of
    points.
    """

    shared: ClassVar[tuple[str, ...]] = ()


def _combined(records: Sequence[Any], combine: Callable[[Sequence[Any]], Any]) -> Any:
    """Merge records of the same structure into one, by applying `combine` to their corresponding numbers."""
    first = records[0]
    if isinstance(first, np.ndarray | float):
        return combine(records)
    if isinstance(first, tuple | list):
        return type(first)(_combined(column, combine) for column in zip(*records, strict=True))
    if isinstance(first, dict):
        return {key: _combined([item[key] for item in records], combine) for key in first}
    if isinstance(first, Batched):
        record: Any = first
        names = [entry.name for entry in fields(record) if entry.name not in first.shared]
        return replace(
            record, **{name: _combined([getattr(item, name) for item in records], combine) for name in names}
        )
    return first


def stack(points: Sequence[T]) -> T:
    """Combine single points into a batch. Anything that is not a number is taken from the first point."""
    return _combined(points, lambda values: np.ascontiguousarray(np.moveaxis(np.array(values), 0, -1)))


def take(batch: T, index: int | Ints | Mask) -> T:
    """Return one point of a batch, or a smaller batch."""

    def pick(values: Sequence[Any]) -> Any:
        (value,) = values
        picked = value[..., index] if np.ndim(value) else value
        return picked if np.ndim(picked) else float(picked)

    return _combined([batch], pick)


def at_one_point(model: Callable[..., T], *arguments: Any) -> T:
    """Apply a function of batches to a single point."""
    return take(model(*stack([arguments])), 0)


def in_groups(groups: Sequence[Ints], model: Callable[..., T], *batches: Any) -> T:
    """Apply a function of batches to each group of points separately, and return the results in the points' order."""
    if len(groups) == 1:
        return model(*batches)
    results = [model(*take(batches, group)) for group in groups]
    order = np.argsort(np.concatenate(groups))
    return _combined(
        results, lambda values: np.concatenate(values, -1)[..., order] if np.ndim(values[0]) else values[0]
    )


@dataclass(frozen=True, eq=False, init=False)
class ConditionalMessage(Generic[T]):
    """A warning or an error that applies to those points of a batch `where` a condition holds.

    `compose` makes the message from one point's `values`. It is called only for those points, and may return None.
    """

    where: Mask | bool
    compose: Callable[..., T | None]
    values: tuple[Any, ...]

    def __init__(self, where: Any, compose: Callable[..., T | None], *values: Any) -> None:
        vars(self).update(where=where, compose=compose, values=values)

    def messages(self, count: int) -> Iterator[tuple[int, T]]:
        """Yield the index and the message of each point that has one, in a batch of `count` points."""
        values = [np.broadcast_to(value, (*np.shape(value)[:-1], count)) for value in self.values]
        for index in np.flatnonzero(np.broadcast_to(self.where, count)).tolist():
            if (message := self.compose(*(value[..., index][()] for value in values))) is not None:
                yield index, message

    def only_where(self, condition: Mask) -> "ConditionalMessage[T]":
        """Return a copy that applies only to the points at which this condition holds too."""
        return ConditionalMessage(np.logical_and(self.where, condition), self.compose, *self.values)

    def mapped(self, change: Callable[[T], Any]) -> "ConditionalMessage[Any]":
        """Return a copy with `change` applied to each of its messages."""

        def compose(*values: Any) -> Any:
            message = self.compose(*values)
            return None if message is None else change(message)

        return ConditionalMessage(self.where, compose, *self.values)


def at_every_point(message: T) -> ConditionalMessage[T]:
    """Return a message that applies to every point of a batch."""
    return ConditionalMessage(True, lambda: message)


def messages_by_point(candidates: Iterable[ConditionalMessage[T]], count: int) -> list[list[T]]:
    """Return the list of messages for each point in a batch of `count` points, in the order given.

    >>> speeds = np.array([1.0, 30.0])
    >>> warning = ConditionalMessage(speeds > 20, lambda speed: f"{speed:g} m/s is fast", speeds)
    >>> messages_by_point([warning], 2)
    [[], ['30 m/s is fast']]
    """
    messages: list[list[T]] = [[] for _ in range(count)]
    for candidate in candidates:
        for index, message in candidate.messages(count):
            messages[index].append(message)
    return messages
