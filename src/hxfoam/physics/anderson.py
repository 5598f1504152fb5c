"""Anderson acceleration of a fixed-point iteration x = g(x), one step at a time.

It is a secant method in many unknowns: each step combines the earlier ones so that the residual g(x) − x is smallest.
For a linear g it converges as GMRES does. `scipy.optimize.anderson` does not fit here: it must call g itself, which
may be a run of a CFD solver, and it cannot treat the operating points of a batch as separate problems.
"""

from dataclasses import dataclass, field

import numpy as np

from hxfoam.physics.numerics import Array, Values


@dataclass
class Anderson:
    """The history of one iteration, or of a batch of independent iterations.

    A vector x is one problem. If x has more axes, the last runs over the operating points, each a problem of its own.

    >>> acceleration, x = Anderson(), np.zeros(1)
    >>> for _ in range(2):
    ...     x = acceleration.next(x, 0.9 * x + 1)
    >>> x.round(9).tolist()
    [10.0]
    """

    memory: int = 8  # the number of secants that are kept
    noise: float = 0.01  # directions in which the normalised secants differ by less than this fraction are ignored
    secants: list[tuple[Array, Array]] = field(default_factory=list)  # each step's change of the residual, and of g
    last: tuple[Array, Array] | None = None  # the residual and g of the last step

    def next(self, x: Array, g: Array, weights: Values = 1.0) -> Array:
        """Return the next x to try, given g at this one. The residual is minimised after multiplying by `weights`."""
        residual = np.nan_to_num(g - x)
        if self.last is not None and np.any(weights * (residual - self.last[0])):
            self.secants = [*self.secants, (residual - self.last[0], g - self.last[1])][-self.memory :]
        self.last = residual, g
        if not self.secants:
            return g

        point_count = x.shape[-1] if x.ndim > 1 else 1

        def as_matrices(columns: list[Array]) -> Array:
            """Return the columns with the axes (point, unknown, column)."""
            return np.reshape(columns, (len(columns), -1, point_count)).T

        residual_changes = as_matrices([weights * change for change, _ in self.secants])
        g_changes = as_matrices([change for _, change in self.secants])
        lengths = np.linalg.norm(residual_changes, axis=1, keepdims=True)
        lengths[lengths == 0] = 1  # a point that has converged no longer changes
        coefficients = np.linalg.pinv(residual_changes / lengths, rtol=self.noise) @ as_matrices([weights * residual])
        return g - (g_changes / lengths @ coefficients).T.reshape(g.shape)

    def change_problem(self) -> None:
        """Prepare for a shift of g. Its slopes are assumed to stay the same, but no secant may span the shift."""
        self.last = None
