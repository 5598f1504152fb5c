"""The flow arrangement of the coolant's passes through a core, and its exact effectiveness."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.cross_counterflow import cross_counterflow
from hxfoam.physics.effectiveness import (
    Relation,
    crossflow_cmax_mixed,
    crossflow_cmin_mixed,
    crossflow_unmixed,
    ntu_from_effectiveness,
)
from hxfoam.physics.numerics import Array, Mask, Values, floats


@dataclass(frozen=True)
class Arrangement:
    """The coolant's passes. They alternate in direction, and the coolant mixes in the tank between two passes."""

    mixed: bool = False  # whether the coolant in a tube is mixed over the depth of its pass
    pass_fractions: tuple[float, ...] = (1.0,)  # each pass's fraction of the tubes, in the coolant's order
    in_depth: bool = False  # whether the passes are in series along the air, the first at the back; else side by side
    vertical: bool = False  # whether the first pass flows towards −z instead of +y

    @property
    def bounds(self) -> Array:
        """Return the cumulative fractions, from 0 to 1, at which each pass begins and the last one ends."""
        return np.concatenate([[0.0], np.cumsum(self.pass_fractions[:-1]), [1.0]])

    def relation(self, air_is_cmin: bool | Mask) -> Relation:
        """Return the effectiveness as a function of NTU and the capacity ratio C_r = C_min / C_max."""

        def effectiveness(ntu: Values, ratio: Values) -> Array:
            c_max = 1 / np.maximum(ratio, 1e-100)
            return self.effectiveness(ntu, np.where(air_is_cmin, 1.0, c_max), np.where(air_is_cmin, c_max, 1.0))

        return effectiveness

    def effectiveness(self, ua: Values, air: Values, coolant: Values) -> Array:
        """Return ε from the conductance UA and the capacity rates of air and coolant, all in W/K."""
        if len(self.pass_fractions) == 1:
            return self._one_pass(ua, air, coolant)
        if self.in_depth:
            transfer = cross_counterflow(ua, air, coolant, self.pass_fractions, self.mixed)
        else:  # each pass has its own air, and removes a fraction of the remaining temperature difference
            removed = [
                self._one_pass(ua * s, air * s, coolant) * np.minimum(air * s, coolant) / coolant
                for s in self.pass_fractions
            ]
            transfer = -coolant * np.expm1(np.log1p(-np.minimum(removed, 1 - 1e-16)).sum(axis=0))
        return np.minimum(transfer / np.minimum(air, coolant), 1.0)

    def _one_pass(self, ua: Values, air: Values, coolant: Values) -> Array:
        c_min = np.minimum(air, coolant)
        ntu = ua / c_min
        ratio = c_min / np.maximum(air, coolant)
        if not self.mixed:
            return crossflow_unmixed(ntu, ratio)
        return np.where(floats(air) <= coolant, crossflow_cmax_mixed(ntu, ratio), crossflow_cmin_mixed(ntu, ratio))

    def conductance(self, effectiveness: Values, air: Values, coolant: Values) -> Array:
        """Return the UA in W/K that gives this effectiveness at these capacity rates, or NaN if none does."""
        c_min = np.minimum(air, coolant)
        relation = self.relation(np.less_equal(air, coolant))
        return c_min * ntu_from_effectiveness(relation, effectiveness, c_min / np.maximum(air, coolant))

    def to_tubes(self, values: Array) -> Array:
        """Reorder the first two axes of a map from (y, z) to (along the first pass, across the tubes)."""
        return values.swapaxes(0, 1)[::-1] if self.vertical else values

    def from_tubes(self, values: Array) -> Array:
        """Reorder the first two axes of a map from (along the first pass, across the tubes) to (y, z)."""
        return values[::-1].swapaxes(0, 1) if self.vertical else values

    @property
    def tube_axis(self) -> int:
        """Return the core's axis along the tubes. Axis 0 is along the air, 1 across the width, and 2 upwards."""
        return 2 if self.vertical else 1

    @property
    def across_axis(self) -> int:
        """Return the core's axis that leads across the face from one tube to the next."""
        return 3 - self.tube_axis

    @property
    def pass_axis(self) -> int:
        """Return the core's axis along which one pass follows another."""
        return 0 if self.in_depth else self.across_axis

    def pass_at(self, fractions: Array) -> Array:
        """Return the index of the pass at these fractions of the core's size along `pass_axis`."""
        return np.searchsorted(self.bounds[1:-1], 1 - fractions if self.in_depth else fractions)

    def pass_planes(self, size: Array) -> Array:
        """Return the positions along `pass_axis` at which the passes meet, in m, for a core of this size."""
        return np.sort(1 - self.bounds[1:-1] if self.in_depth else self.bounds[1:-1]) * size[self.pass_axis]
