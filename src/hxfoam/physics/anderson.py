"""Anderson's acceleration of a fixed-point iteration x = g(x), one step at a time.

It is a secant method in many unknowns: each step combines the earlier ones so that the residual g(x) − x is least.
For a linear g it converges as GMRES does. scipy's version must call g itself, which here is a solver's run.
"""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.physics.numerics import Array

MOST_SECANTS = 8
# Directions in which the secants differ by less than this fraction are noise.
LEAST_INDEPENDENCE = 0.01


@dataclass
class Anderson:
    """
    >>> steps, x = Anderson(), np.zeros(1)
    >>> for _ in range(2):
    ...     x = steps.next(x, 0.9 * x + 1, np.ones(1))
    >>> x.round(9).tolist()
    [10.0]
    """

    secants: list[tuple[Array, Array]] = field(default_factory=list)  # changes of the residual, and of g
    last: tuple[Array, Array] | None = None  # the residual, and g

    def next(self, x: Array, g: Array, weights: Array) -> Array:
        """The x to try after this one gave `g`. The residual is multiplied by `weights` before it is minimised."""
        residual = g - x
        if self.last is not None and np.any(weights * (residual - self.last[0])):
            self.secants = [*self.secants, (residual - self.last[0], g - self.last[1])][-MOST_SECANTS:]
        self.last = residual, g
        if not self.secants:
            return g
        residual_changes, changes = (np.column_stack(columns) for columns in zip(*self.secants, strict=True))
        weighted = weights[:, None] * residual_changes
        lengths = np.linalg.norm(weighted, axis=0)
        amounts = np.linalg.lstsq(weighted / lengths, weights * residual, rcond=LEAST_INDEPENDENCE)[0] / lengths
        return g - changes @ amounts

    def change_problem(self) -> None:
        """g is about to shift. Its slopes are taken to stay, but no secant may span the shift."""
        self.last = None
