"""The conductance law UA(air flow, coolant flow) of a core with measured heat-transfer data.

Unlike the duty, UA remains nearly valid for other inlet temperatures and coolants. A *level* is one of the distinct
flows at which a core was tested, and a *hole* is a pair of levels without a measurement.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.exchangers.characteristic.heat_points import HeatPoints, implied_points
from hxfoam.exchangers.characteristic.property_correction import PropertyCorrection, can_be_corrected
from hxfoam.exchangers.characteristic.ranges import LocalFlow, outside
from hxfoam.exchangers.characteristic.series import SeriesResistance, fit_series
from hxfoam.exchangers.performance import CoreState
from hxfoam.model.core import Core
from hxfoam.model.data import HeatData
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.interpolation import MonotoneCubic
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.points import ConditionalMessage, PerPoint, at_every_point
from hxfoam.warning import LabelledWarning

# If UA is used uncorrected, a warning is given when the coolant's viscosity differs from the test's by more than this
# factor.
VISCOSITY_RATIO = 3.0
# A warning is given if the law misses a point's duty by more than this fraction.
POOR_FIT = 0.05
# Data with more levels of either flow than this is treated as scattered, not as a grid.
MOST_LEVELS = 60


@dataclass(frozen=True, eq=False)
class UAGrid:
    """Measured conductances on a rectangular grid of air and coolant mass flows, in kg/s."""

    air_flows: Array
    coolant_flows: Array
    ua: Array  # in W/K, with the axes (air flow, coolant flow); NaN in a hole


@dataclass(frozen=True, eq=False)
class MeasuredConductance:
    """UA from a table.

    Points on a grid are reproduced exactly, and interpolated by monotone cubics in the logarithms of flows and UA. A
    fit of resistances in series extrapolates such a grid. Scattered points are represented by that fit alone.
    """

    data: HeatData
    points: HeatPoints
    grid: UAGrid | None  # None for scattered points
    case_coolant: Fluid  # the coolant of the case, which may differ from that of the test
    arrangement: Arrangement

    @cached_property
    def correction(self) -> PropertyCorrection | None:
        """The correction for the coolant's properties, or None if the table's UA is used unchanged."""
        if not can_be_corrected(self.data, self.case_coolant):
            return None
        return PropertyCorrection(
            self.data,
            self.points,
            self.case_coolant,
            self.arrangement,
            self.at,
            lambda: self.series,
            self._tested_inlets,
        )

    def _tested_inlets(self, state: CoreState) -> tuple[PerPoint, PerPoint]:
        """Return the test's air and coolant inlet temperatures at the flows of `state`, in K.

        They are interpolated linearly on a grid, and averaged for scattered points.
        """

        def at_state(inlets: Array) -> PerPoint:
            grid = self.grid
            if grid is None or np.ptp(inlets) == 0:
                return inlets.mean()
            cells = (
                _nearest(grid.air_flows, self.points.air_flow),
                _nearest(grid.coolant_flows, self.points.coolant_flow),
            )
            sums, counts = np.zeros((2, *grid.ua.shape))
            np.add.at(sums, cells, inlets - inlets.mean())
            np.add.at(counts, cells, 1)
            weights = _weights(grid.air_flows, state.air_flow), _weights(grid.coolant_flows, state.coolant_flow)
            return inlets.mean() + np.einsum("ac,a...,c...->...", sums / np.maximum(counts, 1), *weights)

        return at_state(self.data.air_inlet), at_state(self.data.coolant_inlet)

    @cached_property
    def series(self) -> SeriesResistance:
        """The law of resistances in series, fitted to all points."""
        return fit_series(self.points.air_flow, self.points.coolant_flow, self.points.ua, self.points.sensitivity)

    @cached_property
    def _log_ua(self) -> Array:
        """ln(UA) on the grid. A hole gets the series law, plus that law's error at the neighbouring points."""
        assert self.grid is not None
        logs = np.log(self.grid.ua)
        if not np.isnan(logs).any():
            return logs
        law = np.log(self.series.ua(self.grid.air_flows[:, None], self.grid.coolant_flows))

        def along(offsets: Array, flows: Array) -> Array:
            return floats(
                [np.interp(np.log(flows), np.log(flows[~np.isnan(row)]), row[~np.isnan(row)]) for row in offsets]
            )

        return law + (along(logs - law, self.grid.coolant_flows) + along((logs - law).T, self.grid.air_flows).T) / 2

    @cached_property
    def _along_coolant(self) -> MonotoneCubic:
        """The interpolant of ln(UA) along ln(coolant flow), for each level of air flow."""
        assert self.grid is not None
        return MonotoneCubic(np.log(self.grid.coolant_flows), self._log_ua.T)

    def __call__(self, air_flow: Values, state: CoreState) -> Array:
        ua = self.at(air_flow, state.coolant_flow)
        return ua * self.correction.factor(air_flow, state) if self.correction else ua

    def at(self, air_flow: Values, coolant_flow: PerPoint) -> Array:
        """Return the uncorrected UA in W/K. Outside the grid, the edge value is scaled like the series law."""
        if self.grid is None:
            return self.series.ua(air_flow, coolant_flow)
        air = np.clip(air_flow, self.grid.air_flows[0], self.grid.air_flows[-1])
        coolant = np.clip(coolant_flow, self.grid.coolant_flows[0], self.grid.coolant_flows[-1])
        along_air = MonotoneCubic(np.log(self.grid.air_flows), self._along_coolant(np.log(coolant)).T)
        ua = np.exp(along_air.each(np.log(air)))
        if np.array_equal(coolant, coolant_flow) and np.array_equal(air, air_flow):
            return ua
        return ua * self.series.ua(air_flow, coolant_flow) / self.series.ua(air, coolant)

    @cached_property
    def errors(self) -> Array:
        """The law's relative error in duty at each point."""
        points = self.points
        if self.grid is None:
            law = self.series.ua(points.air_flow, points.coolant_flow)
        else:
            law = self.grid.ua[
                _nearest(self.grid.air_flows, points.air_flow), _nearest(self.grid.coolant_flows, points.coolant_flow)
            ]
        return np.log(law / points.ua) * points.sensitivity

    def warnings(
        self, air_flow: LocalFlow, coolant_flow: LocalFlow, state: CoreState
    ) -> Iterator[ConditionalMessage[str]]:
        table = self.data.table
        yield outside("air flow", air_flow, self.points.air_flow, "kg/s", table.file, "UA")
        yield outside("coolant flow", coolant_flow, self.points.coolant_flow, "kg/s", table.file, "UA")
        if self.grid is not None and np.isnan(self.grid.ua).any():
            yield ConditionalMessage(True, self._hole_warning, state.air_flow, state.coolant_flow)
        worst = int(np.argmax(np.abs(self.errors)))
        if abs(self.errors[worst]) > POOR_FIT:
            miss = f"{table.place(worst)} is missed by {self.errors[worst]:+.0%} in duty"
            yield at_every_point(
                LabelledWarning(
                    f"the points of {table.file} disagree: {miss}.",
                    "Check that point, or remove it.",
                    cause="heat table's points disagree",
                    size=self.errors[worst],
                )
            )
        if self.correction:
            yield from self.correction.warnings(state)
            return
        tested = np.median(self.data.coolant.viscosity(self.data.coolant_inlet))
        ratio = self.case_coolant.viscosity(state.coolant_temperature) / tested
        yield ConditionalMessage(
            (ratio > VISCOSITY_RATIO) | (ratio < 1 / VISCOSITY_RATIO), self._viscosity_warning, ratio
        )

    def _hole_warning(self, air_flow: float, coolant_flow: float) -> str | None:
        """Return a warning if the grid cell that contains these flows has a hole at a corner."""
        assert self.grid is not None
        around = self.grid.ua[_around(self.grid.air_flows, air_flow), _around(self.grid.coolant_flows, coolant_flow)]
        if not np.isnan(around).any():
            return None
        file = self.data.table.file
        return LabelledWarning(
            f"the operating point lies by a missing value in {file}, which was filled from its neighbours.",
            "Add that value.",
            cause="hole in a heat table",
        )

    def _viscosity_warning(self, ratio: float) -> str:
        return LabelledWarning(
            f"the coolant's viscosity is {ratio:.2g} times that in the test behind {self.data.table.file}. UA is "
            "used unchanged, so the change in the coolant's film coefficient is missing.",
            "Give a table that was measured with this coolant, or the core's geometry.",
            cause="UA not corrected for the coolant",
            size=np.log(ratio),
        )

    def remarks(self) -> list[str]:
        """Return remarks for the report: the fitted law of scattered points, or implausible trends in a grid."""
        file = self.data.table.file
        grid = self.grid
        if grid is None:
            law = self.series
            return [
                f"{file} is fitted as resistances in series: 1/UA = {law.air:.4g}·ṁ_air^−{law.air_exponent:.3f} + "
                f"{law.coolant:.4g}·ṁ_coolant^−{law.coolant_exponent:.3f} + {law.wall:.4g} K/W, with flows in kg/s. "
                f"The largest error in duty is {np.abs(self.errors).max():.1%}."
            ]
        remarks = []
        for fixed, rising, levels, lines in (
            ("air", "coolant", grid.air_flows, grid.ua),
            ("coolant", "air", grid.coolant_flows, grid.ua.T),
        ):
            for level, line in zip(levels, (line[~np.isnan(line)] for line in lines), strict=True):
                if (np.diff(line) < -1e-3 * line[1:]).any():  # UA can fall with a rising flow only through scatter
                    remarks.append(
                        f"At {fixed} {level:.4g} kg/s, {file} implies a UA that falls as the {rising} flow rises "
                        f"({', '.join(f'{ua:.0f}' for ua in line[:12])} W/K). The table is reproduced as it is."
                    )
        return remarks[:5]


def _nearest(levels: Array, flows: Array) -> Array:
    """Return the index of the level nearest to each flow, on a logarithmic scale."""
    return np.searchsorted(np.sqrt(levels[1:] * levels[:-1]), flows)


def _weights(levels: Array, flows: PerPoint) -> Array:
    """Return each level's weight in a linear interpolation at these flows."""
    return floats([np.interp(flows, levels, unit_vector) for unit_vector in np.eye(len(levels))])


def _around(levels: Array, flow: float) -> slice:
    """Return the levels that bracket a flow, or the single level that it matches."""
    first = max(int(np.searchsorted(levels, flow * 1.001)) - 1, 0)
    return slice(first, max(int(np.searchsorted(levels, flow * 0.999)), first) + 1)


def measured_conductance(data: HeatData, core: Core) -> MeasuredConductance:
    """Return the law for a table, and detect whether its points lie on a grid."""
    points = implied_points(data, core)
    air_flows, row = np.unique(points.air_flow, return_inverse=True)
    coolant_flows, column = np.unique(points.coolant_flow, return_inverse=True)
    shape = (len(air_flows), len(coolant_flows))
    cell = row * len(coolant_flows) + column
    # Set points repeat exactly and lie well apart; a rig's readings do neither.
    is_grid = max(shape) <= MOST_LEVELS and 2 * len(np.unique(cell)) >= shape[0] * shape[1]
    is_grid = is_grid and all(np.all(levels[1:] > 1.015 * levels[:-1]) for levels in (air_flows, coolant_flows))
    grid = None
    if is_grid or data.table.matrix_columns is not None:
        sums, counts = (np.bincount(cell, weights, shape[0] * shape[1]) for weights in (points.ua, None))
        grid = UAGrid(air_flows, coolant_flows, (sums / np.where(counts, counts, np.nan)).reshape(shape))
    return MeasuredConductance(data, points, grid, core.coolant.fluid, core.arrangement)
