"""The description of a non-uniform coolant distribution over a core's tubes: given weights, or the tanks' geometry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.manifold import TankBranches
from hxfoam.physics.numerics import Array, Ints, Mask, midpoints


@dataclass(frozen=True)
class Tank:
    """The part of a tank (header) that feeds or drains one pass."""

    area: float  # of its cross-section, in m²
    diameter: float  # hydraulic, in m
    opening: float  # where the coolant enters or leaves it, in m from the core's lower corner


@dataclass(frozen=True)
class Nozzle:
    """The pipe connection at a core's coolant inlet or outlet."""

    area: float  # in m²
    loss_coefficient: float  # in dynamic pressures of the flow in the nozzle


@dataclass(frozen=True)
class Tanks:
    """The tanks and nozzles of a core."""

    dividing: tuple[Tank, ...]  # the inlet tank of each pass
    combining: tuple[Tank, ...]  # the outlet tank of each pass
    inlet: Nozzle | None  # None if its size is unknown
    outlet: Nozzle | None


@dataclass(frozen=True, eq=False)
class Overlap:
    """The overlap of mesh cells with strips, as a sparse matrix: one entry for each pair that overlaps."""

    cells: Ints
    strips: Ints
    fractions: Array  # the fraction of the cell that lies in the strip

    def mean(self, values: Array) -> Array:
        """Return the weighted mean in each cell, from one value for each pair."""
        return np.bincount(self.cells, self.fractions * values)


@dataclass(frozen=True, eq=False)
class CoolantSplit:
    """A core's face, divided into *strips* that run along the tubes, each with its own coolant flow.

    A strip is one tube, or the part of a tube that belongs to one pass. If the number of tubes is unknown, narrow
    strips represent them.
    """

    arrangement: Arrangement
    edges: Array  # of the strips, in m from the core's lower corner
    tubes: Ints  # the index of the tube that each strip belongs to
    weights: Array  # each strip's flow per width, in any scale; with tanks, 1 if it is open and 0 if blocked
    tanks: Tanks | None
    is_numbered: bool  # whether the case counts or numbers the tubes, so that the core cannot be resized

    @property
    def widths(self) -> Array:
        """Each strip's fraction of the face."""
        return np.diff(self.edges) / self.edges[-1]

    @property
    def is_open(self) -> Mask:
        """Whether each strip carries coolant, as opposed to being blocked."""
        return self.weights > 0

    @cached_property
    def passes(self) -> list[slice]:
        """The strips of each pass. Passes that lie one behind the other each have all strips."""
        count = len(self.arrangement.pass_fractions)
        if self.arrangement.in_depth:
            return [slice(0, len(self.weights))] * count
        numbers = self.arrangement.pass_at(midpoints(self.edges) / self.edges[-1])
        starts = np.searchsorted(numbers, np.arange(count + 1)).tolist()
        return [slice(starts[number], starts[number + 1]) for number in range(count)]

    @cached_property
    def relative_weights(self) -> Array:
        """The weights as relative flows: each divided by the mean of its pass."""
        relative = np.empty(len(self.weights))
        for strips in self.passes:
            relative[strips] = self.weights[strips] / np.average(self.weights[strips], weights=self.widths[strips])
        return relative

    @property
    def steps(self) -> Array:
        """The inner edges at which the flow may change from strip to strip, in m."""
        return self.edges[1:-1] if self.tanks else self.edges[1:-1][np.diff(self.weights) != 0]

    @cached_property
    def branches(self) -> list[tuple[TankBranches, TankBranches]]:
        """For each pass, the positions at which its tubes branch off its dividing and its combining tank."""
        assert self.tanks is not None
        branches = []
        for strips, dividing, combining in zip(self.passes, self.tanks.dividing, self.tanks.combining, strict=True):
            edges = self.edges[strips.start : strips.stop + 1]
            branches.append((TankBranches.of(edges, dividing.opening), TankBranches.of(edges, combining.opening)))
        return branches

    def strips_at(self, fractions: Array) -> Ints:
        """Return the index of the strip at each of these positions, which run from 0 to 1 across the tubes."""
        return np.searchsorted(self.edges[1:-1], fractions * self.edges[-1])

    def overlap(self, low: Array, high: Array) -> Overlap:
        """Return the overlap of the strips with cells that reach from `low` to `high`, from 0 to 1 across the tubes."""
        slack = 1e-4 * (high - low)  # so that round-off in a mesh does not include a neighbouring strip
        first = self.strips_at(low + slack)
        counts = self.strips_at(high - slack) - first + 1
        cells = np.repeat(np.arange(len(low)), counts)
        strips = first[cells] + np.arange(len(cells)) - (np.cumsum(counts) - counts)[cells]
        edges = self.edges / self.edges[-1]
        lengths = np.minimum(edges[strips + 1], high[cells]) - np.maximum(edges[strips], low[cells])
        return Overlap(cells, strips, lengths / np.bincount(cells, lengths)[cells])
