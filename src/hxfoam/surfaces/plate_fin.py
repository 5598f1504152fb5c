"""Plate-fin cores, flat tubes and plate-and-bar included: layers of air and coolant passages in turn."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from hxfoam.keys import Count, Length, Toml, need, quantity
from hxfoam.surfaces.catalogue import correlations_for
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
from hxfoam.surfaces.correlation import Correlation
from hxfoam.surfaces.laws import AppliedCorrelation, named_or_default
from hxfoam.surfaces.passages import Passages
from hxfoam.surfaces.surface_keys import FinKeys, check_dimension_keys, read_choice, read_own_correlation
from hxfoam.surfaces.validity import WORST_ACCURACY

_FINS = "pitch", "thickness"
# The dimensions that each surface needs, beside its height.
_REQUIRED_KEYS = {
    "channel": (),
    "multiport": ("thickness",),
    "turbulator": (),
    "plain": _FINS,
    "louvered": (*_FINS, "louver_pitch", "louver_length", "louver_angle"),
    "offset_strip": (*_FINS, "strip_length"),
    "wavy": (*_FINS, "wavelength", "wave_height"),
}
_DIMENSIONS = {key for needed in _REQUIRED_KEYS.values() for key in needed}
# A warning is given if the stack fills less than this fraction of the face.
MIN_FILL = 0.85
# A last layer of fins lies outside the last channel if the stack then exceeds the core by no more than this fraction.
LAST_LAYER_SLACK = SLACK / 3
_ROUNDING = 1 + 1e-9


class PlateFinKeys(GeometryKeys):
    """The keys of [cores.NAME.geometry] for a plate-fin core."""

    channels: Count | None = None
    air: Toml
    coolant: Toml


class SurfaceKeys(FinKeys):
    """The keys of [cores.NAME.geometry.air] and [cores.NAME.geometry.coolant] for a plate-fin core."""

    surface: Literal["channel", "multiport", "plain", "louvered", "offset_strip", "wavy", "turbulator"]
    height: Length
    pitch: Length | None = None
    thickness: Length | None = None
    width: Length | None = None
    ports: Count = 1
    louver_pitch: Length | None = None
    louver_length: Length | None = None
    louver_angle: Annotated[float, quantity("angle"), Field(lt=1.57)] | None = None
    strip_length: Length | None = None
    wavelength: Length | None = None
    wave_height: Length | None = None


@dataclass(frozen=True, eq=False)
class FinnedSide:
    """All the layers of one stream."""

    stream: str  # "air" or "coolant"
    surface: str  # as a case file names it
    passages: Passages
    count: float  # of passages in the whole core
    conductivity: float  # of the fins
    choice: CorrelationChoice
    user_correlation: Correlation[Passages] | None  # made from the user's table of j and f

    def side(self, frontal_area: float, pass_fractions: tuple[float, ...]) -> CoreSide:
        """Return the side for a stream with this frontal area in m². The fins are adiabatic at mid-height."""
        passages = self.passages
        known = [self.user_correlation] if self.user_correlation else correlations_for(self.surface, self.stream)
        return CoreSide(
            area=self.count * passages.perimeter * passages.length,
            free_flow_area=self.count * passages.flow_area,
            frontal_area=frontal_area,
            pass_fractions=pass_fractions,
            hydraulic_diameter=passages.hydraulic_diameter,
            length=passages.length,
            heat=named_or_default([each for each in known if each.j], self.choice.heat).law(
                passages, is_friction=False
            ),
            friction=self._friction_law([each for each in known if each.f]),
            fin_area_fraction=passages.fin_perimeter / passages.perimeter,
            fin_length=passages.clear_height / 2,
            fin_conduction=self.conductivity * passages.thickness or np.inf,
        )

    def fins(self) -> Solid:
        """Return the fins or webs. A folded fin also lies on a plate for one pitch; a web has only its height."""
        passages = self.passages
        crest = 0.0 if self.surface == "multiport" else passages.pitch
        section = passages.thickness * (passages.clear_height * passages.stretch + crest)
        return Solid(self.count * section * passages.length, self.conductivity)

    def _friction_law(self, candidates: list[Correlation[Passages]]) -> AppliedCorrelation:
        """Return the friction correlation. A surface with no known f takes a bare channel's, and is always out of
        range.
        """
        chosen = named_or_default(candidates or correlations_for("channel"), self.choice.friction)
        law = chosen.law(self.passages, is_friction=True)
        unknown = f"a {self.surface}'s friction is unknown, so a bare channel's is used"
        return law if candidates else replace(law, violations=lambda *_: [unknown], accuracy=WORST_ACCURACY)


@dataclass(frozen=True, eq=False)
class PlateFin(CoreGeometry):
    """A stack of coolant channels, each between two plates, with a layer of air passages between each two."""

    keys: ClassVar[type[GeometryKeys]] = PlateFinKeys
    count_keys: ClassVar[Mapping[Extent, str]] = {Extent.ACROSS: "channels"}
    # The bars at a layer's edges stay as they are.
    growing_keys: ClassVar[Mapping[Extent, str]] = {Extent.DEPTH: "coolant.width", Extent.LENGTH: "air.width"}

    size: OuterSize
    wall: float  # the thickness of a plate
    conductivity: float
    channels: int
    air: FinnedSide
    coolant: FinnedSide

    @classmethod
    def read(cls, keys: GeometryKeys, source: GeometrySource) -> Self:
        assert isinstance(keys, PlateFinKeys)
        reader = source.reader
        size = source.size
        air_keys = reader.section(SurfaceKeys, keys.air, f"{source.place}.air")
        coolant_keys = reader.section(SurfaceKeys, keys.coolant, f"{source.place}.coolant")
        repeat = air_keys.height + coolant_keys.height + 2 * keys.wall
        channels = _channel_count(keys.channels, repeat, air_keys.height, source)
        has_last_layer = channels * repeat + air_keys.height <= size.across * (1 + LAST_LAYER_SLACK)
        air_layers = _Layers(
            channels + has_last_layer, repeat, size.depth, max_width=size.length, default_width=size.length
        )
        coolant_layers = _Layers(
            channels, repeat, size.length, max_width=size.depth, default_width=size.depth - 2 * keys.wall
        )
        air = reader.attempt(_read_side, air_keys, "air", air_layers, keys.conductivity, source)
        coolant = reader.attempt(_read_side, coolant_keys, "coolant", coolant_layers, keys.conductivity, source)
        return cls(size, keys.wall, keys.conductivity, channels, need(air), need(coolant))

    def sides(self, pass_fractions: tuple[float, ...]) -> CoreSides:
        """Return both sides. Each channel has two plates, which conduct over the mean of the two wetted widths."""
        channel_width = self.coolant.count * self.coolant.passages.pitch / self.channels
        plates = 2 * self.channels * self.size.length * (self.size.depth + channel_width) / 2
        return CoreSides(
            air=self.air.side(self.size.face_area, (1.0,)),
            coolant=self.coolant.side(self.size.end_area, pass_fractions),
            wall=self.wall / (self.conductivity * plates),
        )

    def solids(self) -> list[Solid]:
        """Return the two plates of each channel, and the fins of both sides."""
        plates = 2 * self.channels * self.size.length * self.size.depth * self.wall
        return [Solid(plates, self.conductivity), self.air.fins(), self.coolant.fins()]

    def choices(self, side: str) -> dict[str, CorrelationChoice]:
        known = correlations_for(self._finned(side).surface, side)
        return {
            each.name: CorrelationChoice(each.name if each.j else None, each.name if each.f else None) for each in known
        }

    def with_choice(self, choice: CorrelationChoice, side: str) -> Self:
        return self._with(side, replace(self._finned(side), choice=choice))

    def without_table(self, side: str) -> Self:
        return self._with(side, replace(self._finned(side), user_correlation=None))

    def coolant_inserts_key(self) -> str | None:
        return None if self.coolant.passages.kind == "plain" else "coolant.surface"

    def pieces(self, extent: Extent) -> SizeSteps:
        """Return steps of whole channels, with a layer of fins outside each end of the stack."""
        return SizeSteps(self.channels, self.air.passages.repeat, start=self.air.passages.height)

    def _finned(self, side: str) -> FinnedSide:
        return self.air if side == "air" else self.coolant

    def _with(self, side: str, finned: FinnedSide) -> Self:
        return replace(self, air=finned) if side == "air" else replace(self, coolant=finned)


@dataclass(frozen=True)
class _Layers:
    """The space that the stack leaves to one stream."""

    count: int
    repeat: float  # from one layer to the next
    length: float  # along the flow
    max_width: float  # the largest possible width of a layer
    default_width: float  # if none is stated


def _channel_count(stated: int | None, repeat: float, fin_height: float, source: GeometrySource) -> int:
    """Return the stated number of channels, or else as many as fit with a layer of fins outside both ends."""
    across = source.size.across
    channels = stated or math.floor((across * _ROUNDING - fin_height) / repeat)
    if channels < 1 or channels * repeat > across * (1 + SLACK):
        cause = f"{max(channels, 1)} channels at {repeat * 1e3:.4g} mm do not fit in {across * 1e3:.4g} mm"
        raise source.reader.error(f"{source.place}.channels", cause, "Check the heights, the wall and their units")
    fill = (channels * repeat + fin_height) / across
    if fill < MIN_FILL:
        source.reader.warnings.append(f"{source.place}: the channels and fins fill only {fill:.0%} of the face.")
    return channels


def _read_side(
    keys: SurfaceKeys, side: str, layers: _Layers, wall_conductivity: float, source: GeometrySource
) -> FinnedSide:
    reader = source.reader
    place = f"{source.place}.{side}"
    width = keys.width or layers.default_width
    check_dimension_keys(reader, keys, place, _REQUIRED_KEYS[keys.surface], _DIMENSIONS)
    if not 0 < width <= layers.max_width * _ROUNDING:
        cause = f"it does not fit in the core's {layers.max_width * 1e3:.4g} mm"
        raise reader.error(f"{place}.width", cause, "Give the clear width of one layer")
    # Webs stand only between ports, so the pitches of a multiport tube add up to one web more than its width.
    web = need(keys.thickness) if keys.surface == "multiport" else 0.0
    passages = _passages(keys, layers, width, web)
    is_too_thick = 2 * passages.thickness >= min(passages.pitch, passages.height)
    if is_too_thick or passages.louver_length > passages.height:
        cause = "the fins are too thick for their pitch and height, or the louvers longer than the fins"
        raise reader.error(place, cause, "Check the units")
    return FinnedSide(
        stream=side,
        surface=keys.surface,
        passages=passages,
        count=layers.count * (width + web) / passages.pitch,
        conductivity=keys.conductivity or wall_conductivity,
        choice=_read_choice(keys, side, place, source),
        user_correlation=read_own_correlation(keys, passages, place, source),
    )


def _read_choice(keys: SurfaceKeys, side: str, place: str, source: GeometrySource) -> CorrelationChoice:
    """Read the names of a side's correlations. A surface with no known f takes a bare channel's."""
    choice = read_choice(keys, correlations_for(keys.surface, side), place, source)
    if choice.friction or keys.table:
        return choice
    of_channels = [each.name for each in correlations_for("channel") if each.f]
    return replace(choice, friction=source.default_correlation(of_channels, f"{place}.friction_correlation"))


def _passages(keys: SurfaceKeys, layers: _Layers, width: float, web: float) -> Passages:
    """Build the passages. Each port of a bare channel is a plain passage. Unlike a folded fin, a web takes no
    height.
    """
    bare = {"pitch": (width + web) / keys.ports, "thickness": 0.0}
    stated = {key: need(getattr(keys, key)) for key in _REQUIRED_KEYS[keys.surface]}
    kind = "plain" if keys.surface in ("channel", "multiport") else keys.surface
    return Passages(kind=kind, height=keys.height + web, length=layers.length, repeat=layers.repeat, **bare | stated)
