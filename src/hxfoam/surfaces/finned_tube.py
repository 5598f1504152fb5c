"""Coils: staggered round tubes through plate fins, joined by return bends into circuits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, StrictBool

from hxfoam.keys import Count, Length, Toml, need, quantity
from hxfoam.surfaces import coil_fins
from hxfoam.surfaces.coil import Coil
from hxfoam.surfaces.core_geometry import (
    Condensation,
    CoreGeometry,
    CorrelationChoice,
    Extent,
    GeometryKeys,
    GeometrySource,
    OuterSize,
    SizeSteps,
    Solid,
    TwoPhaseFriction,
)
from hxfoam.surfaces.core_side import CoreSide, CoreSides
from hxfoam.surfaces.correlation import Correlation
from hxfoam.surfaces.fin_bridge import FinBridge
from hxfoam.surfaces.laws import named_or_default
from hxfoam.surfaces.round_tubes import RoundTubes
from hxfoam.surfaces.surface_keys import FinKeys, check_dimension_keys, read_choice, read_own_correlation
from hxfoam.surfaces.tube_bank import TOUCHING, check_fit

# The dimensions that each surface needs, beside its pitch and thickness. A louver's height may be given as an angle.
_REQUIRED_KEYS = {"plain": (), "wavy": ("wavelength", "wave_height"), "louvered": ("louver_pitch", "louver_height")}
_DIMENSIONS = {"louver_angle", *(key for needed in _REQUIRED_KEYS.values() for key in needed)}
# A warning is given if the fins' depth differs from the core's by more than this fraction.
DEPTH_SLACK = 0.1
# Tubes that conduct better than this, in W/(m·K), are of copper.
MAX_ALUMINIUM_CONDUCTIVITY = 250.0


class FinnedTubeKeys(GeometryKeys):
    """The keys of [cores.NAME.geometry] for a finned-tube coil."""

    layout: Literal["staggered"] = "staggered"
    diameter: Length
    transverse_pitch: Length
    longitudinal_pitch: Length
    rows: Count
    tubes_per_row: Count | None = None
    circuits: Count | None = None
    fins_cut: StrictBool = False
    air: Toml
    # A coil's tubes are wider than the minichannels that the other families' defaults are for.
    condensation: Condensation = "shah"
    two_phase_friction: TwoPhaseFriction = "friedel"


class CoilFinKeys(FinKeys):
    """The keys of [cores.NAME.geometry.air] for a finned-tube coil."""

    surface: Literal["plain", "wavy", "louvered"]
    pitch: Length
    thickness: Length
    wavelength: Length | None = None
    wave_height: Length | None = None
    louver_pitch: Length | None = None
    louver_height: Length | None = None
    louver_angle: Annotated[float, quantity("angle"), Field(lt=1.57)] | None = None


@dataclass(frozen=True, eq=False)
class FinnedTube(CoreGeometry):
    """A coil. The core's passes set how the coolant crosses the air, and `circuits` its velocity and flow length."""

    keys: ClassVar[type[GeometryKeys]] = FinnedTubeKeys
    count_keys: ClassVar[Mapping[Extent, str]] = {Extent.DEPTH: "rows", Extent.ACROSS: "tubes_per_row"}

    size: OuterSize
    tubes: RoundTubes
    conductivity: float  # of the tubes
    circuits: int | None  # None if all the tubes of a pass are fed side by side
    surface: str
    coil: Coil
    fin_conductivity: float
    fins_cut: bool  # between the rows
    choice: CorrelationChoice  # for the air
    user_correlation: Correlation[Coil] | None  # made from the user's table of j and f

    @classmethod
    def read(cls, keys: GeometryKeys, source: GeometrySource) -> Self:
        assert isinstance(keys, FinnedTubeKeys)
        place = f"{source.place}.air"
        fins = source.reader.section(CoilFinKeys, keys.air, place)
        coil = _read_coil(keys, fins, source)
        tubes_per_row = keys.tubes_per_row or math.floor(source.size.across / keys.transverse_pitch + 1e-6)
        check_fit(coil.bank, tubes_per_row, keys.wall + coil.thickness, source)
        _check_depth(coil, source)
        tubes = RoundTubes(keys.rows * tubes_per_row, keys.diameter, keys.wall, source.size.length)
        if keys.circuits:
            _check_circuits(keys.circuits, tubes.count, keys.rows, source)
        if fins.conductivity is None and keys.conductivity > MAX_ALUMINIUM_CONDUCTIVITY:
            source.reader.warnings.append(f"{place}: the fins are taken as copper, like the tubes. Give conductivity.")
        return cls(
            size=source.size,
            tubes=tubes,
            conductivity=keys.conductivity,
            circuits=keys.circuits,
            surface=fins.surface,
            coil=coil,
            fin_conductivity=fins.conductivity or keys.conductivity,
            fins_cut=keys.fins_cut,
            choice=read_choice(fins, _correlations(fins.surface), place, source),
            user_correlation=read_own_correlation(fins, coil, place, source),
        )

    def sides(self, pass_fractions: tuple[float, ...]) -> CoreSides:
        if self.circuits:
            bend_radius = self.coil.transverse_pitch / 2
            coolant = self.tubes.inside_circuits(self.size.end_area, pass_fractions, self.circuits, bend_radius)
        else:
            coolant = self.tubes.inside(self.size.end_area, pass_fractions)
        return CoreSides(
            self._air_side(), coolant, self.tubes.wall_resistance(self.conductivity), bridge=self._bridge()
        )

    def solids(self) -> list[Solid]:
        """Return the tubes, and the fins with their collars."""
        coil = self.coil
        collars = math.pi * (coil.collar - coil.thickness)
        fins = (coil.fin_area / 2 + collars) * coil.thickness * self.tubes.count * self.tubes.length
        return [Solid(self.tubes.wall_volume, self.conductivity), Solid(fins, self.fin_conductivity)]

    def _bridge(self) -> FinBridge | None:
        if self.fins_cut or self.coil.rows == 1:
            return None
        return FinBridge.of(self.coil, self.fin_conductivity, self.tubes.length * self.tubes.count / self.coil.rows)

    def _air_side(self) -> CoreSide:
        coil = self.coil
        known = [self.user_correlation] if self.user_correlation else _correlations(self.surface)
        return CoreSide(
            area=coil.area * self.tubes.count * self.tubes.length,
            free_flow_area=coil.free_flow_ratio * self.size.face_area,
            frontal_area=self.size.face_area,
            pass_fractions=(1.0,),
            hydraulic_diameter=coil.hydraulic_diameter,
            length=coil.length,
            heat=named_or_default(known, self.choice.heat).law(coil, is_friction=False),
            friction=named_or_default(known, self.choice.friction).law(coil, is_friction=True),
            fin_area_fraction=coil.fin_area / coil.area,
            fin_length=coil.fin_length,
            fin_conduction=self.fin_conductivity * coil.thickness,
        )

    def choices(self, side: str) -> dict[str, CorrelationChoice]:
        return {
            each.name: CorrelationChoice(each.name, each.name) for each in _correlations(self.surface) if side == "air"
        }

    def with_choice(self, choice: CorrelationChoice, side: str) -> Self:
        return replace(self, choice=choice) if side == "air" else self

    def without_table(self, side: str) -> Self:
        return replace(self, user_correlation=None) if side == "air" else self

    def pieces(self, extent: Extent) -> SizeSteps:
        if extent is Extent.DEPTH:
            return SizeSteps(self.coil.rows, self.coil.longitudinal_pitch)
        return SizeSteps(self.tubes.count // self.coil.rows, self.coil.transverse_pitch)


def _correlations(surface: str) -> list[Correlation[Coil]]:
    return [correlation for correlation in coil_fins.CORRELATIONS if correlation.kind == surface]


def _read_coil(keys: FinnedTubeKeys, fins: CoilFinKeys, source: GeometrySource) -> Coil:
    """Read the coil's dimensions. Each fin has a collar around the tube, as thick as the fin."""
    reader = source.reader
    place = f"{source.place}.air"
    needed: tuple[str, ...] = _REQUIRED_KEYS[fins.surface]
    if fins.surface == "louvered" and fins.louver_angle:
        if fins.louver_height:
            raise reader.error(place, "louver_height and louver_angle are given together", "Give one")
        needed = "louver_pitch", "louver_angle"
    check_dimension_keys(reader, fins, place, needed, _DIMENSIONS)
    if 2 * fins.thickness >= fins.pitch:
        raise reader.error(place, "the fins are too thick for their pitch", "Check the units")
    collar = keys.diameter + 2 * fins.thickness
    coil = Coil(collar, keys.transverse_pitch, keys.longitudinal_pitch, keys.rows, fins.pitch, fins.thickness)
    if fins.surface == "wavy":
        return replace(
            coil, wave_height=need(fins.wave_height), wave_slope=2 * need(fins.wave_height) / need(fins.wavelength)
        )
    if fins.surface == "louvered" and fins.louver_angle:
        return replace(coil, louver_slope=math.tan(fins.louver_angle))
    if fins.surface == "louvered":
        return replace(coil, louver_slope=need(fins.louver_height) / need(fins.louver_pitch))
    return coil


def _check_depth(coil: Coil, source: GeometrySource) -> None:
    """Check that fin is left around the tubes, and warn if the rows do not match the core's depth."""
    if min(coil.rows, 2) * coil.longitudinal_pitch <= TOUCHING * coil.collar:
        cause = "it leaves no fin around the tubes"
        raise source.reader.error(f"{source.place}.longitudinal_pitch", cause, "Give the depth of fin for each row")
    if abs(coil.length / source.size.depth - 1) > DEPTH_SLACK:
        source.reader.warnings.append(
            f"{source.place}: the fins are taken as rows × longitudinal_pitch, {coil.length * 1e3:.4g} mm deep, "
            f"but the core's depth is {source.size.depth * 1e3:.4g} mm."
        )


def _check_circuits(circuits: int, tubes: int, rows: int, source: GeometrySource) -> None:
    """Check that every circuit can run through every pass: the passes must be equal, with a tube for each circuit."""
    reader = source.reader
    place = f"{source.place}.circuits"
    pass_fractions = source.arrangement.pass_fractions
    if not math.isclose(min(pass_fractions), max(pass_fractions)):
        raise reader.error(place, "circuits need equal passes", "Give passes as a count, or leave circuits out")
    if circuits * len(pass_fractions) > tubes:
        cause = f"{circuits} circuits through {len(pass_fractions)} passes need more than the {tubes} tubes"
        raise reader.error(place, cause, "Give fewer circuits or passes")
    if tubes % circuits:
        reader.warnings.append(f"{place}: {tubes} tubes do not divide into {circuits}; each is given the mean length.")
    if len(pass_fractions) == 1 and rows > 1 and tubes >= 2 * circuits:
        reader.warnings.append(
            f"{place}: with one pass, the coolant crosses all rows at once. If the circuits run from the back row to "
            f'the front, give the core passes = {min(rows, tubes // circuits)} and pass_layout = "front_to_back".'
        )
