"""Cores that are a bank of bare round tubes or hollow fibres."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from hxfoam.keys import Count, Length
from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces import bank_friction, bank_heat
from hxfoam.surfaces.bank import Bank, BankCorrelation
from hxfoam.surfaces.core_geometry import (
    SLACK,
    CoreGeometry,
    CorrelationChoice,
    Extent,
    GeometryKeys,
    GeometrySource,
    OuterSize,
    SizeSteps,
    Solid,
)
from hxfoam.surfaces.core_side import CoreSide, CoreSides
from hxfoam.surfaces.laws import AppliedCorrelation, named_or_default, stated_accuracy
from hxfoam.surfaces.round_tubes import RoundTubes

# Tubes whose centres are no more diameters apart than this touch.
TOUCHING = 1.01
# The width of a row of tubes may differ from that of the face by this fraction.
ROW_SLACK = 0.1
# Fibres thinner than this, in metres, bend out of line.
THINNEST_STIFF = 2e-3


class BankKeys(GeometryKeys):
    """The keys of [cores.NAME.geometry] for a tube bank."""

    layout: Literal["in_line", "staggered"]
    diameter: Length
    transverse_pitch: Length
    longitudinal_pitch: Length
    rows: Count
    tubes_per_row: Count | None = None
    correlation: str | None = None
    friction_correlation: str | None = None


@dataclass(frozen=True, eq=False)
class TubeBank(CoreGeometry):
    """Rows of tubes, one behind another, with the coolant inside."""

    keys: ClassVar[type[GeometryKeys]] = BankKeys
    count_keys: ClassVar[Mapping[Extent, str]] = {Extent.DEPTH: "rows", Extent.ACROSS: "tubes_per_row"}

    size: OuterSize
    wall: float
    conductivity: float
    bank: Bank
    tubes_per_row: int
    choice: CorrelationChoice  # for the air

    @classmethod
    def read(cls, keys: GeometryKeys, source: GeometrySource) -> Self:
        assert isinstance(keys, BankKeys)
        is_staggered = keys.layout == "staggered"
        bank = Bank(keys.diameter, keys.transverse_pitch, keys.longitudinal_pitch, keys.rows, is_staggered)
        tubes_per_row = keys.tubes_per_row or math.floor(source.size.across / bank.transverse_pitch + 1e-6)
        check_fit(bank, tubes_per_row, keys.wall, source)
        if bank.diameter < THINNEST_STIFF and not is_staggered and keys.reference is None:
            found = "a measured bundle had nearly three times the Δp of an in-line bank"
            source.reader.warnings.append(
                f"{source.place}: thin fibres do not stay in line; {found}. Give a reference."
            )
        with_j, with_f = _names(bank)
        heat = source.correlation_named(keys.correlation, with_j, f"{source.place}.correlation")
        friction = source.correlation_named(keys.friction_correlation, with_f, f"{source.place}.friction_correlation")
        choice = CorrelationChoice(
            heat or source.default_correlation(with_j, f"{source.place}.correlation"),
            friction or source.default_correlation(with_f, f"{source.place}.friction_correlation"),
        )
        return cls(source.size, keys.wall, keys.conductivity, bank, tubes_per_row, choice)

    def sides(self, pass_fractions: tuple[float, ...]) -> CoreSides:
        bank = self.bank
        tubes = RoundTubes(bank.rows * self.tubes_per_row, bank.diameter, self.wall, self.size.length)
        heat = named_or_default(bank_heat.best_first(bank), self.choice.heat)
        friction = named_or_default(_applicable(bank_friction.CORRELATIONS, bank), self.choice.friction)
        air = CoreSide(
            area=tubes.outer_area,
            free_flow_area=bank.free_flow_ratio * self.size.face_area,
            frontal_area=self.size.face_area,
            pass_fractions=(1.0,),
            hydraulic_diameter=bank.diameter,
            length=self.size.depth,
            heat=self._law(heat, lambda re, pr: heat.formula(re, bank, pr) / (re * np.cbrt(pr))),  # j from Nu
            friction=self._law(friction, lambda re, pr: friction.formula(re, bank, pr)),
        )
        return CoreSides(
            air, tubes.inside(self.size.end_area, pass_fractions), tubes.wall_resistance(self.conductivity)
        )

    def solids(self) -> list[Solid]:
        tubes = RoundTubes(self.bank.rows * self.tubes_per_row, self.bank.diameter, self.wall, self.size.length)
        return [Solid(tubes.wall_volume, self.conductivity)]

    def choices(self, side: str) -> dict[str, CorrelationChoice]:
        if side != "air":
            return {}
        with_j, with_f = _names(self.bank)
        return {
            name: CorrelationChoice(name if name in with_j else None, name if name in with_f else None)
            for name in with_j + with_f
        }

    def with_choice(self, choice: CorrelationChoice, side: str) -> Self:
        return replace(self, choice=choice) if side == "air" else self

    def pieces(self, extent: Extent) -> SizeSteps:
        if extent is Extent.DEPTH:
            return SizeSteps(self.bank.rows, self.bank.longitudinal_pitch)
        return SizeSteps(self.tubes_per_row, self.bank.transverse_pitch)

    def _law(self, chosen: BankCorrelation, value: Callable[[Array, Values], Array]) -> AppliedCorrelation:
        return AppliedCorrelation(
            name=chosen.name,
            source=chosen.source,
            accuracy=stated_accuracy(chosen.accuracy),
            reynolds_length=self.bank.diameter,
            value=value,
            violations=lambda reynolds, _prandtl: chosen.violations(self.bank, reynolds),
            includes_end_losses=True,
            ranges=lambda reynolds, _prandtl: chosen.ranges(self.bank, reynolds),
            is_confirmed=chosen.is_confirmed,
        )


def _applicable(correlations: tuple[BankCorrelation, ...], bank: Bank) -> list[BankCorrelation]:
    return [correlation for correlation in correlations if correlation.applies(bank)]


def _names(bank: Bank) -> tuple[list[str], list[str]]:
    """Return the names of the correlations that apply to this layout: those for heat, and those for friction."""
    with_j = [correlation.name for correlation in bank_heat.best_first(bank)]
    with_f = [correlation.name for correlation in _applicable(bank_friction.CORRELATIONS, bank)]
    return with_j, with_f


def check_fit(bank: Bank, tubes_per_row: int, wall: float, source: GeometrySource) -> None:
    """Raise unless the tubes have a bore, clear each other, fill the face and fit in the depth."""
    error = source.reader.error
    if 2 * wall >= bank.diameter or min(bank.a, bank.c) <= TOUCHING:
        raise error(source.place, "the tubes have no bore, or touch each other", "Check diameter, wall and pitches")
    if abs(tubes_per_row * bank.transverse_pitch / source.size.across - 1) > ROW_SLACK:
        cause = f"{tubes_per_row} tubes a row do not fill the face"
        raise error(source.place, cause, "Check tubes_per_row and transverse_pitch")
    if (bank.rows - 1) * bank.longitudinal_pitch + bank.diameter > source.size.depth * (1 + SLACK):
        raise error(f"{source.place}.rows", "they do not fit in the core's depth", "Check longitudinal_pitch and depth")
