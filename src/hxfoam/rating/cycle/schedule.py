"""`Schedule`: a case's operating conditions against time."""

from collections.abc import Callable
from dataclasses import dataclass

from hxfoam.model.operating_point import OperatingPoint
from hxfoam.physics.numerics import Array

FansOn = tuple[bool, ...]  # whether each of the case's switched fans runs


@dataclass(frozen=True, eq=False)
class Schedule:
    """The rows of a trace. Each column is linear in time between them, and two rows with one time make a step."""

    file: str  # of the trace, for messages
    times: Array  # in s
    values: Array  # axes (row, column)
    kinds: tuple[str, ...]  # each column's kind of quantity, as in `units.KINDS`
    heat_columns: dict[int, int]  # the column that is a source's heat in W, by the index of its circuit's first core
    point_at: Callable[[Array, FansOn], OperatingPoint]  # for any values of the columns; raises InputError

    @property
    def duration(self) -> float:
        return float(self.times[-1] - self.times[0])
