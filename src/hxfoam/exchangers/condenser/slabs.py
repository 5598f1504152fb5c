"""A multi-slab condenser: its slabs of tubes lie one behind the other in the air flow.

The refrigerant enters the most downstream slab, whose air the other slabs have heated. The march of the refrigerant
takes only one outside temperature for each element. Heat Q that the fins conduct to an element's wall from neighbouring
slabs acts like air that is warmer by Q/K, with K the conductance from the wall to the entering air. So each element has
a temperature *rise* above the core's inlet: the heating of the air upstream of it, plus Q/K. A *column* is the elements
of all slabs that one stream of air passes through.

Arrays have the axes (slab, station along the first pass, tube, point), or only the last ones of them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle

import numpy as np

from hxfoam.exchangers.condenser.march import AirSide, PassElements, RefrigerantResult
from hxfoam.physics.anderson import Anderson
from hxfoam.physics.numerics import TINY, Array, Mask, Values, decay_mean, floats
from hxfoam.physics.points import PerPoint
from hxfoam.surfaces.fin_bridge import FinBridge

# Marches are repeated until the rises change by less than this, in K.
TOLERANCE = 1e-5
MOST_MARCHES = 200
# Anderson acceleration combines each change with those of this many earlier marches.
MEMORY = 6
# The acceleration ignores directions in which its secants differ by less than this fraction.
ROUND_OFF = 1e-8
# The fins' conductance is limited to this multiple of K, which keeps Q/K finite in stagnant air.
MOST_CONDUCTION = 100.0
# A typical specific heat of a single-phase refrigerant, in J/(kg·K). It affects only the rate of convergence.
USUAL_SPECIFIC_HEAT = 1200.0
_CELLS = (0, 1, 2)  # the slab, station and tube axes

# Marches the refrigerant, given the air side of each pass with its stations in the refrigerant's order.
March = Callable[[list[AirSide]], RefrigerantResult]


@dataclass(frozen=True, eq=False)
class Slabs:
    """The coupling of a condenser's slabs through the air and through their common fins."""

    air: AirSide  # as it enters the core, with each element's fraction of the whole face
    depth_fractions: tuple[float, ...]  # each slab's fraction of the depth, in the refrigerant's order
    bands: list[slice]  # the tubes of each pass in a slab
    is_backflow: Mask  # where the air flows backwards
    bridge: FinBridge | None = None  # the fins, if they join the slabs
    film: Values = 0.0  # the air-side heat-transfer coefficient on those fins, in W/(m²·K)

    def tube_side(
        self,
        march: March,
        start: Array | None = None,
        allowed_error: Callable[[RefrigerantResult], PerPoint] | None = None,
    ) -> tuple[RefrigerantResult, Array]:
        """Repeat the march until the rises converge. Return the last result and the rises, in K.

        `start` holds the rises of a similar march. `allowed_error` gives a looser tolerance for them, in K. Points that
        have converged are no longer changed.
        """
        rises = np.zeros((len(self.depth_fractions), *self.air.temperature.shape)) if start is None else start
        acceleration = Anderson(memory=MEMORY, noise=ROUND_OFF)
        for _ in range(MOST_MARCHES):
            tube_side = march(self._passes(rises))
            change = self._newton_step(rises, tube_side)
            allowed = np.maximum(TOLERANCE, allowed_error(tube_side) if allowed_error else 0.0)
            is_moving = np.abs(change).max(axis=_CELLS) > allowed
            if not is_moving.any():
                break
            rises = np.where(is_moving, acceleration.next(rises, rises + change), rises)
        return tube_side, rises + change

    def columns(self, tube_side: RefrigerantResult) -> PassElements:
        """Return the results for each column. Its effectiveness is 1 − Π(1 − ε), and its quality is the mean."""
        parts = tube_side.elements
        effectiveness = self._by_slab([part.transfer for part in parts]) / self.air.capacity
        return PassElements(
            duty=self._by_slab([part.duty for part in parts]).sum(axis=0),
            transfer=self.air.capacity * (1 - np.prod(1 - effectiveness, axis=0)),
            quality=np.average(self._by_slab([part.quality for part in parts]), 0, self.depth_fractions),
        )

    def _route(self) -> Iterator[tuple[int, tuple[slice, slice]]]:
        """Yield each pass's slab, stations and tubes. The refrigerant enters a slab where it left the previous one."""
        directions = cycle([slice(None), slice(None, None, -1)])
        for slab in range(len(self.depth_fractions)):
            for tubes in self.bands[:: -1 if slab % 2 else 1]:
                yield slab, (next(directions), tubes)

    def _passes(self, rises: Array) -> list[AirSide]:
        """Return the air side of each pass, with the rises added to its temperatures."""
        air = self.air
        return [
            replace(
                air,
                temperature=air.temperature + rises[slab],
                area_fraction=air.area_fraction * self.depth_fractions[slab],
            ).part(block)
            for slab, block in self._route()
        ]

    def _by_slab(self, by_pass: list[Array]) -> Array:
        """Assemble the values of all passes into one array with the axes (slab, station, tube, point)."""
        whole = np.empty((len(self.depth_fractions), *self.air.temperature.shape))
        for (slab, block), values in zip(self._route(), by_pass, strict=True):
            whole[slab][block] = values
        return whole

    def _newton_step(self, rises: Array, tube_side: RefrigerantResult) -> Array:
        """Return the Newton step of the rises, from the energy balance of each column.

        With the refrigerant's duties q, the wall temperatures are w = rise + q/K, and the fins bring Q = conduction·w.
        The balance is rise = upwind·(q + Q)/C + Q/K, where `upwind` sums over the slabs upstream.

        A condensing refrigerant keeps its temperature, so q falls by the element's transfer for each kelvin of rise. In
        single-phase flow q falls by less, because the refrigerant's temperature follows the air's.
        """
        duty, transfer, quality = (
            np.moveaxis(self._by_slab([getattr(part, name) for part in tube_side.elements]), 0, -1)
            for name in ("duty", "transfer", "quality")
        )
        rise = np.moveaxis(rises, 0, -1)
        identity = np.eye(len(self.depth_fractions))
        by_fins = (self._warming + identity / self._to_air[..., None]) @ self._conduction(tube_side)
        by_duty = self._warming + by_fins / self._to_air[..., None, :]
        residual = by_duty @ duty[..., None] + (by_fins - identity) @ rise[..., None]
        ntu = transfer.sum(axis=(0, 1, 3)) / (tube_side.mass_flow * USUAL_SPECIFIC_HEAT)
        duty_slope = transfer * np.where((quality > 0) & (quality < 1), 1, decay_mean(ntu)[:, None])
        jacobian = identity - by_fins + by_duty * duty_slope[..., None, :]
        return np.moveaxis(np.linalg.solve(jacobian, residual)[..., 0], -1, 0)

    @cached_property
    def _warming(self) -> Array:
        """For each column, the matrix of the air's temperature rise at one slab per watt from another, in K/W."""
        is_upwind = np.triu(np.ones((len(self.depth_fractions),) * 2), 1)
        return np.where(self.is_backflow[..., None, None], is_upwind.T, is_upwind) / self.air.capacity[..., None, None]

    @cached_property
    def _to_air(self) -> Array:
        """The conductance K from the wall to the entering air, in W/K, with the slabs along the last axis."""
        slabs = (
            replace(self.air, area_fraction=self.air.area_fraction * fraction) for fraction in self.depth_fractions
        )
        return np.stack([slab.transfer(floats(0.0)) + TINY for slab in slabs], axis=-1)

    def _conduction(self, tube_side: RefrigerantResult) -> Array:
        """Return, for each column, the matrix of the fins' heat flow to one wall per kelvin of another, in W/K."""
        count = len(self.depth_fractions)
        if self.bridge is None:
            return np.zeros((count, count))
        films = 1 / self.air.resistance + 1 / tube_side.resistance
        whole = np.stack(self.bridge.between_passes(self.depth_fractions, self.film, films), axis=-1)
        most = MOST_CONDUCTION * self._to_air.min(axis=-1, keepdims=True)
        conductances = np.minimum(whole * self.air.area_fraction[..., None], most)
        differences = np.diff(np.eye(count), axis=0)
        return -(differences.T * conductances[..., None, :]) @ differences
