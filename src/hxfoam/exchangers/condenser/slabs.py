"""A condenser whose passes lie front to back. The refrigerant enters the last slab, whose air the others have heated.

Arrays have the axes (slab, station along the first pass, tube, point), or the last of these.

The march of the refrigerant knows only one temperature outside each element. The heat Q that fins conduct to an
element's wall from the next slabs acts like air that is warmer by Q/K, with K the conductance from wall to entering
air. So each element has a *rise* above the core's inlet: that of the air on its way there, plus Q/K.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle

import numpy as np

from hxfoam.exchangers.condenser.march import AirSide, Condensed, PassElements
from hxfoam.physics.numerics import TINY, Array, Mask, Values, anderson_step, decay_mean, floats
from hxfoam.physics.points import PerPoint
from hxfoam.surfaces.fin_bridge import FinBridge

# Marches are repeated until the rises change by less than this, in K.
TOLERANCE = 1e-5
MOST_MARCHES = 200
# Each change is combined with those of so many marches before it.
MEMORY = 6
# The fins conduct at most this many times K, which keeps Q/K finite where the air stands still.
MOST_CONDUCTION = 100.0
# Of a refrigerant in one phase, in J/(kg·K). It sets only how fast the marches converge.
USUAL_SPECIFIC_HEAT = 1200.0
_CELLS = (0, 1, 2)

# From the air of each pass, with stations as the refrigerant meets them.
March = Callable[[list[AirSide]], Condensed]


@dataclass(frozen=True, eq=False)
class Slabs:
    air: AirSide  # as it enters, with each element's share of the whole face
    shares: tuple[float, ...]  # of the depth, in the refrigerant's order
    bands: list[slice]  # the tubes of each pass in a slab
    returning: Mask  # where the air enters at the back
    bridge: FinBridge | None = None  # the fins, if they join the slabs
    film: Values = 0.0  # the air's h on them, in W/(m²·K)

    def condensed(
        self, march: March, start: Array | None = None, leeway: Callable[[Condensed], PerPoint] | None = None
    ) -> tuple[Condensed, Array]:
        """The march at which each slab has the rises that the others cause, and those. A converged point is held.

        `start` has the rises of a like march. `leeway` gives the error in them, in K, that a caller can bear.
        """
        rises = np.zeros((len(self.shares), *self.air.temperature.shape)) if start is None else start
        history: list[tuple[Array, Array]] = []
        for _ in range(MOST_MARCHES):
            condensed = march(self._passes(rises))
            change = self._newton_step(rises, condensed)
            allowed = np.maximum(TOLERANCE, leeway(condensed) if leeway else 0.0)
            is_moving = np.abs(change).max(axis=_CELLS) > allowed
            if not is_moving.any():
                break
            history = [*history[-MEMORY:], (rises + change, change)]
            rises = np.where(is_moving, anderson_step(history), rises)
        return condensed, rises + change

    def columns(self, condensed: Condensed) -> PassElements:
        """What each column through all slabs did. Its effectiveness is 1 − Π(1 − ε), and its quality the mean."""
        parts = condensed.elements
        effectiveness = self._by_slab([part.transfer for part in parts]) / self.air.capacity
        return PassElements(
            duty=self._by_slab([part.duty for part in parts]).sum(axis=0),
            transfer=self.air.capacity * (1 - np.prod(1 - effectiveness, axis=0)),
            quality=np.average(self._by_slab([part.quality for part in parts]), 0, self.shares),
        )

    def _route(self) -> Iterator[tuple[int, tuple[slice, slice]]]:
        """Each pass's slab, with its stations and tubes. The refrigerant crosses to the next slab where it is."""
        directions = cycle([slice(None), slice(None, None, -1)])
        for slab in range(len(self.shares)):
            for tubes in self.bands[:: -1 if slab % 2 else 1]:
                yield slab, (next(directions), tubes)

    def _passes(self, rises: Array) -> list[AirSide]:
        air = self.air
        return [
            replace(air, temperature=air.temperature + rises[slab], share=air.share * self.shares[slab]).part(block)
            for slab, block in self._route()
        ]

    def _by_slab(self, by_pass: list[Array]) -> Array:
        """The values of all passes, each in its place."""
        whole = np.empty((len(self.shares), *self.air.temperature.shape))
        for (slab, block), values in zip(self._route(), by_pass, strict=True):
            whole[slab][block] = values
        return whole

    def _newton_step(self, rises: Array, condensed: Condensed) -> Array:
        """The change of the rises that balances each column through the slabs.

        With the duties q that the refrigerant gives, the walls are at w = rise + q/K and get Q = conduction·w, and
        rise = upwind·(q + Q)/C + Q/K. Where the refrigerant condenses, its temperature holds, so q falls by the
        element's transfer for each kelvin of rise. In one phase it falls the less, the more that temperature follows.
        """
        duty, transfer, quality = (
            np.moveaxis(self._by_slab([getattr(part, name) for part in condensed.elements]), 0, -1)
            for name in ("duty", "transfer", "quality")
        )
        rise = np.moveaxis(rises, 0, -1)
        identity = np.eye(len(self.shares))
        by_fins = (self._warming + identity / self._to_air[..., None]) @ self._conduction(condensed)
        by_duty = self._warming + by_fins / self._to_air[..., None, :]
        residual = by_duty @ duty[..., None] + (by_fins - identity) @ rise[..., None]
        ntu = transfer.sum(axis=(0, 1, 3)) / (condensed.mass_flow * USUAL_SPECIFIC_HEAT)
        falling = transfer * np.where((quality > 0) & (quality < 1), 1, decay_mean(ntu)[:, None])
        jacobian = identity - by_fins + by_duty * falling[..., None, :]
        return np.moveaxis(np.linalg.solve(jacobian, residual)[..., 0], -1, 0)

    @cached_property
    def _warming(self) -> Array:
        """A matrix for each column: by how much a watt from each slab warms the air that enters each other, in K/W."""
        is_upwind = np.triu(np.ones((len(self.shares),) * 2), 1)
        return np.where(self.returning[..., None, None], is_upwind.T, is_upwind) / self.air.capacity[..., None, None]

    @cached_property
    def _to_air(self) -> Array:
        """K in W/K, with the slabs along the last axis."""
        slabs = (replace(self.air, share=self.air.share * share) for share in self.shares)
        return np.stack([slab.transfer(floats(0.0)) + TINY for slab in slabs], axis=-1)

    def _conduction(self, condensed: Condensed) -> Array:
        """A matrix for each column: the heat that the fins bring each wall for a kelvin of each, in W/K."""
        count = len(self.shares)
        if self.bridge is None:
            return np.zeros((count, count))
        films = 1 / self.air.resistance + 1 / condensed.resistance
        whole = np.stack(self.bridge.between_passes(self.shares, self.film, films), axis=-1)
        most = MOST_CONDUCTION * self._to_air.min(axis=-1, keepdims=True)
        conductances = np.minimum(whole * self.air.share[..., None], most)
        differences = np.diff(np.eye(count), axis=0)
        return -(differences.T * conductances[..., None, :]) @ differences
