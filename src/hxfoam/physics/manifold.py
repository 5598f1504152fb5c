"""Parallel tubes between a dividing and a combining tank, as a network of one-dimensional balances.

Along a tank, with w the speed in it and g the gradient of wall friction, dp/dx = −θ·ρ·w·dw/dx − g. The coolant enters a
tube with the tank's speed, so θ = 1 where it divides; it leaves a tube with no speed along the tank, so θ = 2 where it
combines. A tube's *relative flow* is its flow over the mean of its pass. Arrays have the axes (tube, point).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hxfoam.physics.numerics import TINY, Array, Mask, midpoints
from hxfoam.physics.planes import distinct

# A pressure or its gradient as a function of a flow that is not negative, element by element.
LossFunction = Callable[[Array], Array]

MAX_ITERATIONS = 80
TOLERANCE = 1e-8  # of a step in relative flow
LONGEST_STEP = 0.5  # as a fraction of the largest relative flow
# The relative step of the finite differences that give slopes.
DIFFERENCE_STEP = 1e-6
# Losses are evaluated at no less than this relative flow, or fraction of the pass's flow.
MIN_RELATIVE_FLOW = 1e-6


@dataclass(frozen=True, eq=False)
class TankBranches:
    """The two branches of a tank, on either side of its nozzle, divided into pieces.

    There is one piece for each tube, and two for a tube that faces the nozzle.

    The first two matrices turn the tubes' relative flows into fractions of the pass's flow.
    """

    passing: Array  # (piece, tube): gives the flow through the middle of each piece
    at_nozzle: Array  # (piece, tube): gives the flow of each piece's branch at the nozzle
    path: Array  # (tube, piece): the metres of each piece between a tube and the nozzle
    mean: Array  # (tube, piece): the fraction of a tube's width that each piece has

    @classmethod
    def of(cls, edges: Array, nozzle: float) -> "TankBranches":
        """Divide a tank whose tubes lie between these `edges`, with its nozzle at this position along it, all in m."""
        cuts = distinct([*edges.tolist(), nozzle], edges[0], edges[-1])
        centres = midpoints(cuts)
        widths = np.diff(cuts)
        belongs_to_tube = np.searchsorted(edges[1:-1], centres)[:, None] == np.arange(len(edges) - 1)
        piece_flow = belongs_to_tube * widths[:, None] / widths.sum()
        mean = piece_flow.T / piece_flow.sum(axis=0)[:, None]

        same_branch = (centres > nozzle)[:, None] == (centres > nozzle)
        distances = np.abs(centres - nozzle)
        beyond = (same_branch & (distances > distances[:, None])) + np.eye(len(centres)) / 2
        return cls(beyond @ piece_flow, same_branch @ piece_flow, mean @ (beyond.T * widths), mean)


@dataclass(frozen=True, eq=False)
class TankFlow:
    """The flow in one tank of a pass, for a batch of operating points."""

    branches: TankBranches
    divides: bool  # True for the inlet tank, and False for the outlet tank, which combines
    head: Array  # the dynamic pressure ρ·w²/2 in Pa, if the tank carried all of the pass's flow
    friction: LossFunction  # the pressure gradient in Pa/m, against the fraction of the pass's flow in the tank

    def loss(self, relative: Array) -> Array:
        """Return the pressure drop in Pa that this tank causes on the path through each tube.

        Dividing, from the total pressure at the nozzle: ρ·w²/2 + ∫g dx. Combining, to the static pressure at the
        nozzle: ρ·(w_nozzle² − w²) + ∫g dx.
        """
        branches = self.branches
        passing = branches.passing @ relative
        heads = passing**2 if self.divides else 2 * ((branches.at_nozzle @ relative) ** 2 - passing**2)
        return self.head * (branches.mean @ heads) + branches.path @ _signed(self.friction, passing)

    def slopes(self, relative: Array) -> Array:
        """Return the derivatives of `loss`, with the axes (point, tube, the tube whose flow changes)."""
        branches = self.branches
        passing = branches.passing @ relative

        def scaled(matrix: Array, by_piece: Array) -> Array:
            return matrix * by_piece.T[:, None, :]

        of_momentum = scaled(branches.mean, (2 if self.divides else -4) * self.head * passing)
        slopes = (of_momentum + scaled(branches.path, _slope(self.friction, passing))) @ branches.passing
        if self.divides:
            return slopes
        return slopes + scaled(branches.mean, 4 * self.head * (branches.at_nozzle @ relative)) @ branches.at_nozzle

    def nozzle_heads(self, relative: Array) -> Array:
        """Return, for each tube, the dynamic pressure of its branch at the nozzle, in Pa."""
        return self.head * (self.branches.mean @ (self.branches.at_nozzle @ relative) ** 2)


@dataclass(frozen=True, eq=False)
class Manifold:
    """One pass: its tubes and its two tanks."""

    widths: Array  # of the tubes, as fractions of the pass
    is_open: Mask  # whether each tube carries flow, and is not blocked
    tube_dp: LossFunction  # a tube's pressure drop in Pa, against its relative flow
    dividing: TankFlow
    combining: TankFlow

    def solve(self) -> tuple[Array, Mask]:
        """Return the relative flows at which all open tubes' paths have the same pressure drop, and which points
        converged.

        The method is Newton's, starting from uniform flow.
        """
        uniform = self.is_open / (self.widths @ self.is_open)
        relative = np.outer(uniform, np.ones(len(self.dividing.head)))
        for _ in range(MAX_ITERATIONS):
            step = self._step(relative)
            length = np.abs(step).max(axis=0)
            relative[self.is_open] += step * np.minimum(1, LONGEST_STEP * relative.max(axis=0) / (length + TINY))
            if not np.any(length > TOLERANCE):
                break
        return relative, length <= TOLERANCE

    def tank_loss(self, relative: Array) -> Array:
        """Return the flow-weighted mean loss of total pressure outside the tubes, in Pa."""
        losses = self.dividing.loss(relative) + self.combining.loss(relative) - self.combining.nozzle_heads(relative)
        return self.widths @ (relative * losses)

    def _step(self, relative: Array) -> Array:
        """Return Newton's step for the open tubes. The common loss is the last unknown, and continuity the last
        equation.
        """
        tubes = np.flatnonzero(self.is_open)
        count = len(tubes)
        losses = self.dividing.loss(relative) + _signed(self.tube_dp, relative) + self.combining.loss(relative)
        scale = np.abs(losses[tubes]).mean(axis=0)
        slopes = self.dividing.slopes(relative) + self.combining.slopes(relative)
        slopes[:, tubes, tubes] += _slope(self.tube_dp, relative)[tubes].T

        system = np.zeros((len(scale), count + 1, count + 1))
        system[:, :count, :count] = slopes[:, tubes[:, None], tubes] / scale[:, None, None]
        system[:, :count, count] = -1
        system[:, count, :count] = self.widths[tubes]
        right_hand_side = np.vstack([-losses[tubes] / scale, 1 - self.widths @ relative])
        return np.linalg.solve(system, right_hand_side.T[..., None])[:, :count, 0].T


def _signed(law: LossFunction, flow: Array) -> Array:
    """Return the loss with the sign of the flow, so that it always opposes the flow."""
    size = np.maximum(np.abs(flow), MIN_RELATIVE_FLOW)
    return law(size) * flow / size


def _slope(law: LossFunction, flow: Array) -> Array:
    size = np.maximum(np.abs(flow), MIN_RELATIVE_FLOW)
    return (law(size * (1 + DIFFERENCE_STEP)) - law(size)) / (size * DIFFERENCE_STEP)
