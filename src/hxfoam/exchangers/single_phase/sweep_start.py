"""The state from which a sweep of the elements model starts, and how a result keeps it for a similar rating."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class SweepStart:
    """What a sweep needs from the one before it, to evaluate the fluids' properties."""

    air: Array  # the temperatures in K on the planes between layers
    coolant: Array  # the mean temperature in K in each element
    duty: Array  # in W

    def by_point(self) -> np.ndarray:
        """Return an array of each point's own state, with the axes (1, point).

        The points of a batch have different grids, so their temperatures do not fit into one array of numbers.
        """
        states = [SweepStart(self.air[..., i], self.coolant[..., i], duty) for i, duty in enumerate(self.duty)]
        return np.array([states], object)

    @classmethod
    def joined(cls, by_point: object, grid: tuple[int, ...]) -> "SweepStart | None":
        """Undo `by_point`. Return None unless all points have these numbers of layers, stations and tubes."""
        if not isinstance(by_point, np.ndarray) or any(state.coolant.shape != grid for state in by_point.flat):
            return None
        columns = zip(*((state.air, state.coolant, state.duty) for state in by_point.flat), strict=True)
        return cls(*(np.stack(column, axis=-1) for column in columns))
