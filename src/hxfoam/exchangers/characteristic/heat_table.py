"""From measured points to UA(air flow, coolant flow), which carries over to other coolants and temperatures."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.exchangers.characteristic.carrying import PropertyCorrection, can_be_carried
from hxfoam.exchangers.characteristic.heat_points import HeatPoints, implied_points
from hxfoam.exchangers.characteristic.ranges import Local, outside
from hxfoam.exchangers.characteristic.series import SeriesResistance, fit_series
from hxfoam.exchangers.performance import CoreState
from hxfoam.model.core import Core
from hxfoam.model.data import HeatData
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.interpolation import MonotoneCubic
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.points import Note, PerPoint, always

# Where UA is carried to another coolant as it is, that deserves a warning beyond this ratio of viscosities.
VISCOSITY_RATIO = 3.0
# Points that miss the law by more than this in duty deserve one too.
POOR_FIT = 0.05
MOST_LEVELS = 60


@dataclass(frozen=True, eq=False)
class Grid:
    air_flows: Array
    coolant_flows: Array
    ua: Array  # NaN in a hole


@dataclass(frozen=True, eq=False)
class MeasuredConductance:
    """Points on a grid are reproduced exactly, with monotone cubics in the logarithms between them.

    Resistances in series continue such a table beyond its edges, and stand for scattered points altogether.
    """

    data: HeatData
    points: HeatPoints
    grid: Grid | None
    own_coolant: Fluid
    arrangement: Arrangement

    @cached_property
    def correction(self) -> PropertyCorrection | None:
        """None if the table's UA is to hold for any coolant."""
        if not can_be_carried(self.data, self.own_coolant):
            return None
        return PropertyCorrection(
            self.data,
            self.points,
            self.own_coolant,
            self.arrangement,
            self.at,
            lambda: self.series,
            self._tested_inlets,
        )

    def _tested_inlets(self, state: CoreState) -> tuple[PerPoint, PerPoint]:
        """The test's inlet temperatures at these flows: linear over a grid, and the means of scattered points."""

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
        return fit_series(self.points.air_flow, self.points.coolant_flow, self.points.ua, self.points.sensitivity)

    @cached_property
    def _filled(self) -> Array:
        """The logarithm of the grid. A hole gets the series law, off by as much as its neighbours are."""
        assert self.grid is not None
        logs = np.log(self.grid.ua)
        if not np.isnan(logs).any():
            return logs
        law = np.log(self.series.ua(self.grid.air_flows[:, None], self.grid.coolant_flows))

        def along(offsets: Array, flows: Array) -> Array:
            return floats([np.interp(np.log(flows), np.log(flows[~np.isnan(o)]), o[~np.isnan(o)]) for o in offsets])

        return law + (along(logs - law, self.grid.coolant_flows) + along((logs - law).T, self.grid.air_flows).T) / 2

    @cached_property
    def _along_coolant(self) -> MonotoneCubic:
        assert self.grid is not None
        return MonotoneCubic(np.log(self.grid.coolant_flows), self._filled.T)

    def __call__(self, air_flow: Values, state: CoreState) -> Array:
        ua = self.at(air_flow, state.coolant_flow)
        return ua * self.correction.factor(air_flow, state) if self.correction else ua

    def at(self, air_flow: Values, coolant_flow: PerPoint) -> Array:
        """UA in W/K, as tested. Beyond the grid, the value at its edge is continued in proportion to the series law."""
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

    def cautions(self, air_flow: Local, coolant_flow: Local, state: CoreState) -> Iterator[Note[str]]:
        table = self.data.table
        yield outside("air flow", air_flow, self.points.air_flow, "kg/s", table.file, "UA")
        yield outside("coolant flow", coolant_flow, self.points.coolant_flow, "kg/s", table.file, "UA")
        if self.grid is not None and np.isnan(self.grid.ua).any():
            yield Note(True, self._by_a_hole, state.air_flow, state.coolant_flow)
        worst = int(np.argmax(np.abs(self.errors)))
        if abs(self.errors[worst]) > POOR_FIT:
            miss = f"{table.place(worst)} is missed by {self.errors[worst]:+.0%} in duty"
            yield always(f"the points of {table.file} disagree: {miss}.")
        if self.correction:
            yield from self.correction.cautions(state)
            return
        tested = np.median(self.data.coolant.viscosity(self.data.coolant_inlet))
        ratio = self.own_coolant.viscosity(state.coolant_temperature) / tested
        yield Note((ratio > VISCOSITY_RATIO) | (ratio < 1 / VISCOSITY_RATIO), self._other_viscosity, ratio)

    def _by_a_hole(self, air_flow: float, coolant_flow: float) -> str | None:
        assert self.grid is not None
        around = self.grid.ua[_around(self.grid.air_flows, air_flow), _around(self.grid.coolant_flows, coolant_flow)]
        if not np.isnan(around).any():
            return None
        return f"the operating point lies by a hole in {self.data.table.file}, which was filled from its neighbours."

    def _other_viscosity(self, ratio: float) -> str:
        return (
            f"the coolant's viscosity is {ratio:.2g} times that in the test behind {self.data.table.file}. UA is "
            "carried over unchanged, so the change in the coolant's film coefficient is missing."
        )

    def remarks(self) -> list[str]:
        file = self.data.table.file
        grid = self.grid
        if grid is None:
            law = self.series
            return [
                f"{file} is fitted as resistances in series: 1/UA = {law.air:.4g}·ṁ_air^−{law.air_exponent:.3f} + "
                f"{law.coolant:.4g}·ṁ_coolant^−{law.coolant_exponent:.3f} + {law.wall:.4g} K/W, with flows in kg/s. "
                f"The largest error in duty is {np.abs(self.errors).max():.1%}."
            ]
        found = []
        for fixed, rising, levels, lines in (
            ("air", "coolant", grid.air_flows, grid.ua),
            ("coolant", "air", grid.coolant_flows, grid.ua.T),
        ):
            for level, line in zip(levels, (line[~np.isnan(line)] for line in lines), strict=True):
                if (np.diff(line) < -1e-3 * line[1:]).any():  # only scatter can do that
                    found.append(
                        f"At {fixed} {level:.4g} kg/s, {file} implies a UA that falls as the {rising} flow rises "
                        f"({', '.join(f'{ua:.0f}' for ua in line[:12])} W/K). The table is reproduced as it is."
                    )
        return found[:5]


def _nearest(levels: Array, flows: Array) -> Array:
    return np.searchsorted(np.sqrt(levels[1:] * levels[:-1]), flows)


def _weights(levels: Array, flows: PerPoint) -> Array:
    """Each level's weight in a linear interpolation at these flows."""
    return floats([np.interp(flows, levels, own) for own in np.eye(len(levels))])


def _around(levels: Array, flow: float) -> slice:
    first = max(int(np.searchsorted(levels, flow * 1.001)) - 1, 0)
    return slice(first, max(int(np.searchsorted(levels, flow * 0.999)), first) + 1)


def measured_conductance(data: HeatData, core: Core) -> MeasuredConductance:
    points = implied_points(data, core)
    air_flows, row = np.unique(points.air_flow, return_inverse=True)
    coolant_flows, column = np.unique(points.coolant_flow, return_inverse=True)
    shape = (len(air_flows), len(coolant_flows))
    cell = row * len(coolant_flows) + column
    # Set points repeat exactly and lie well apart; a rig's readings do neither.
    regular = max(shape) <= MOST_LEVELS and 2 * len(np.unique(cell)) >= shape[0] * shape[1]
    regular = regular and all(np.all(levels[1:] > 1.015 * levels[:-1]) for levels in (air_flows, coolant_flows))
    grid = None
    if regular or data.table.matrix_columns is not None:
        sums, counts = (np.bincount(cell, weights, shape[0] * shape[1]) for weights in (points.ua, None))
        grid = Grid(air_flows, coolant_flows, (sums / np.where(counts, counts, np.nan)).reshape(shape))
    return MeasuredConductance(data, points, grid, core.coolant.fluid, core.arrangement)
