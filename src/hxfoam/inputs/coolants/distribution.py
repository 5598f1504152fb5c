"""Reads how a core's coolant divides among its tubes, from `coolant.distribution`, `tanks` and `tube_count`.

The core is divided across its tubes into *strips*: one for each tube, or for each part of a tube in one pass.
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.tanks import TanksReader
from hxfoam.inputs.coolants.tube_fractions import AXES, TubeFractions, read_tube_fractions
from hxfoam.inputs.schema.coolant_split import DistributionKeys, distribution_table
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.keys import need
from hxfoam.model.coolant_split import CoolantSplit, Tanks
from hxfoam.model.core import Core
from hxfoam.model.data import Geometry, HeatData
from hxfoam.physics.numerics import Array, Ints, midpoints
from hxfoam.physics.planes import distinct
from hxfoam.surfaces.core_geometry import Extent

MOST_TUBES = 500
# If the number of tubes is not known, this many strips represent them. They are divided further where the given
# distribution has a step or a kink.
STRIPS = 60


@dataclass(frozen=True, eq=False)
class SplitReader:
    """Reads the coolant's distribution over the tubes of a core that has been read otherwise."""

    reader: CaseReader
    keys: CoreKeys
    core: Core

    @property
    def place(self) -> str:
        return f"cores.{self.core.name}"

    @property
    def distribution_place(self) -> str:
        return f"{self.place}.coolant.distribution"

    def read(self) -> CoolantSplit | None:
        """Return the distribution, or None if the coolant divides uniformly."""
        raw = distribution_table(self.keys.coolant.get("distribution", {"blocked": []}))
        if self.keys.tanks is None:
            self._warn_of_unused()
        if self.keys.tanks is None and "distribution" not in self.keys.coolant:
            return None
        self._check_circuits()
        tanks = None if self.keys.tanks is None else self.reader.attempt(self._tanks)
        keys = self.reader.section(DistributionKeys, raw, self.distribution_place)
        if self.keys.tanks is not None and (keys.shares or keys.expression or keys.table):
            cause = "the shares are given, and the tanks would compute them too"
            raise self.reader.error(self.distribution_place, cause, "Remove one; only `blocked` goes with tanks")
        fractions = read_tube_fractions(self.reader, keys, self.distribution_place, self.core)
        return self._split(fractions, keys.blocked, None if self.keys.tanks is None else need(tanks))

    def _warn_of_unused(self) -> None:
        """Warn of keys that have no effect, or the wrong one, without `tanks` or a distribution."""
        if self.keys.tube_count and "distribution" not in self.keys.coolant:
            self.reader.warnings.append(f"{self.place}.tube_count is not used without coolant.distribution or tanks.")
        table = self.core.coolant_dp_data
        if table and table.includes_tanks and "distribution" in self.keys.coolant:
            self.reader.warnings.append(
                f"{self.core.name}: without `tanks`, all the Δp in {table.table.file} is taken as lost in the tubes, "
                "so coolant maldistribution raises it too much."
            )

    def _check_circuits(self) -> None:
        if "circuits" in (self.keys.geometry or {}):
            cause = "coolant maldistribution is modelled in tubes from tank to tank, not in circuits"
            raise self.reader.error(f"{self.place}.geometry.circuits", cause, "Remove it, or distribution and tanks")

    def _tanks(self) -> Tanks:
        tanks = self.reader.attempt(TanksReader(self.reader, self.core).read, need(self.keys.tanks))
        self._check_tube_dp()
        heat = self.core.heat
        tested = heat.reference.heat if isinstance(heat, Geometry) and heat.reference else heat
        if isinstance(tested, HeatData):
            self.reader.warnings.append(
                f"{self.core.name}: {tested.table.file} is taken as measured with uniform coolant flow. If the tested "
                "core had such tanks, the duty that they cost is counted twice; `analytic` leaves it out."
            )
        return need(tanks)

    def _check_tube_dp(self) -> None:
        """Check that the Δp of the tubes alone is known, and that the tanks' losses are not counted twice."""
        error = self.reader.error
        table = self.core.coolant_dp_data
        place = f"{self.place}.coolant_pressure_drop"
        if table is None and not isinstance(self.core.heat, Geometry):
            cause = "how the coolant divides depends on the tubes' Δp, which is not known"
            raise error(f"{self.place}.tanks", cause, "Give coolant_pressure_drop, or the core's geometry")
        if table and table.includes_tanks is None:
            cause = f"{table.table.file} may hold the loss in the tanks and nozzles already"
            remedy = "Give true if it was measured from nozzle to nozzle, and false if it is of the tubes alone"
            raise error(f"{place}.includes_tanks", cause, remedy)
        if table and table.includes_tanks and table.temperature is None:
            cause = "the tanks' part of this Δp depends on the coolant's temperature in the test"
            raise error(f"{place}.coolant_temperature", cause, "Add it")

    def _split(self, fractions: TubeFractions, blocked: list[int], tanks: Tanks | None) -> CoolantSplit:
        count = self._tube_count(fractions)
        if blocked and count is None:
            cause = "blocked tubes are numbered, but the number of tubes is not known"
            raise self.reader.error(f"{self.place}.tube_count", cause, "Add it")
        if count and max(blocked, default=0) > count:
            cause = f"there is no tube {max(blocked)}"
            raise self.reader.error(f"{self.distribution_place}.blocked", cause, f"Number them from 1 to {count}")
        tube_edges = self._tube_edges(count, fractions)
        weights = self._weights(fractions, midpoints(tube_edges))
        weights[np.array(blocked, int) - 1] = 0

        edges, tubes = self._strips(tube_edges)
        is_numbered = bool(blocked or self.keys.tube_count) or fractions.by_tube is not None
        split = CoolantSplit(self.core.arrangement, edges, tubes, weights[tubes], tanks, is_numbered)
        for number, strips in enumerate(split.passes, 1):
            if not split.is_open[strips].any():
                cause = "every tube " + (f"of pass {number} " if len(split.passes) > 1 else "") + "is blocked"
                raise self.reader.error(self.distribution_place, cause, "Give at least one a share above zero")
        return split

    def _tube_count(self, fractions: TubeFractions) -> int | None:
        """Return the number of tubes, or None if unknown. `tube_count`, the geometry and a list of flows must agree."""
        counts = {}
        heat = self.core.heat
        if isinstance(heat, Geometry) and Extent.ACROSS in heat.construction.geometry.count_keys:
            counts["the geometry"] = heat.construction.geometry.pieces(Extent.ACROSS).count
        if self.keys.tube_count:
            counts["tube_count"] = self.keys.tube_count
        if fractions.by_tube is not None:
            counts["the distribution"] = len(fractions.by_tube)
        if len(set(counts.values())) > 1:
            cause = " but ".join(f"{source} has {count} tubes" for source, count in counts.items())
            raise self.reader.error(self.place, cause, "Make them agree, or give the shares by position")
        count = max(counts.values(), default=None)
        if count is None or count <= MOST_TUBES:
            return count
        if list(counts) == ["the geometry"]:
            return None
        cause = f"{count} tubes are over the limit of {MOST_TUBES}"
        raise self.reader.error(self.place, cause, "Give one share for each group of neighbours, or an expression")

    @property
    def _size(self) -> float:
        """The size of the core across its tubes, in m."""
        return float(self.core.box.size[self.core.arrangement.across_axis])

    def _tube_edges(self, count: int | None, fractions: TubeFractions) -> Array:
        edges = np.linspace(0, self._size, (count or STRIPS) + 1)
        if count:
            return edges
        if len(fractions.breakpoints) > MOST_TUBES:
            return np.linspace(0, self._size, MOST_TUBES + 1)
        return distinct([*fractions.breakpoints, *edges.tolist()], 0, self._size)

    def _weights(self, fractions: TubeFractions, centres: Array) -> Array:
        """Return the relative flow of the tubes with these centres, scaled so that the largest is 1."""
        weights = np.ones(len(centres)) if fractions.by_tube is None else fractions.by_tube
        if fractions.by_position:
            across = self.core.arrangement.across_axis
            along = np.full(len(centres), self.core.box.size[3 - across] / 2)
            weights = fractions.by_position(*((centres, along) if across == 1 else (along, centres)))
            if weights.min() < 0:
                cause = f"the share is {weights.min():.4g} at {AXES[across]} = {centres[weights.argmin()]:.4g} m"
                raise self.reader.error(self.distribution_place, cause, "Keep it from going below 0, as with max(0, …)")
        return weights / (weights.max() or 1)

    def _strips(self, tube_edges: Array) -> tuple[Array, Ints]:
        """Return the strips' edges (m) and the tube of each strip. A tube shared by two passes has a strip in each."""
        arrangement = self.core.arrangement
        pass_boundaries = [] if arrangement.in_depth else arrangement.pass_planes(self.core.box.size).tolist()
        edges = distinct([*pass_boundaries, *tube_edges.tolist()], 0, self._size)
        return edges, np.searchsorted(tube_edges[1:-1], midpoints(edges))
