"""The construction of a core: the geometry of its family, and the settings that all families have in common."""

from dataclasses import dataclass, replace
from typing import Self

from hxfoam.keys import Toml
from hxfoam.surfaces.core_geometry import CoreGeometry, CorrelationChoice, GeometrySource, OuterSize
from hxfoam.surfaces.core_side import CoreSides
from hxfoam.surfaces.families import family_of


@dataclass(frozen=True, eq=False)
class Construction:
    """The contents of [cores.NAME.geometry], except `reference`. A `side` is "air" or "coolant"."""

    size: OuterSize
    geometry: CoreGeometry
    air_fouling: float  # m²·K/W
    coolant_fouling: float  # m²·K/W
    condensation: str  # the names of the two-phase correlations
    two_phase_friction: str
    correct_properties: bool  # whether to correct for an oil's viscosity at the wall, and for a gas's expansion
    header_diameter: float | None  # the inner diameter of a condenser's headers, in m
    passes_per_slab: int  # side by side, in a condenser whose `passes` lie front to back

    def sides(self, pass_fractions: tuple[float, ...]) -> CoreSides:
        """Return both sides, with their fouling. `pass_fractions` has each coolant pass's fraction of the tubes."""
        clean = self.geometry.sides(pass_fractions)
        return replace(
            clean,
            coolant=replace(clean.coolant, corrects_properties=self.correct_properties),
            fouling=self.air_fouling / clean.air.area + self.coolant_fouling / clean.coolant.area,
        )

    def choices(self, side: str) -> dict[str, CorrelationChoice]:
        """Return each correlation that applies to a side, by name."""
        return self.geometry.choices(side)

    def with_choice(self, choice: CorrelationChoice, side: str = "air") -> Self:
        """Return the same core, computed with other correlations on one side."""
        return replace(self, geometry=self.geometry.with_choice(choice, side))

    def without_table(self, side: str) -> Self:
        """Return the same core, with published correlations in place of any j and f that the user gave for a side."""
        return replace(self, geometry=self.geometry.without_table(side))


def read_construction(raw: Toml, source: GeometrySource) -> Construction:
    """Read the geometry table of a core of any family."""
    family = family_of(source.reader, raw, source.place)
    keys = source.reader.section(family.keys, raw, source.place)
    if keys.passes_per_slab > 1 and not source.arrangement.in_depth:
        remedy = 'Give the number of slabs as passes, with pass_layout = "front_to_back"'
        raise source.reader.error(f"{source.place}.passes_per_slab", "this core has only one slab", remedy)
    return Construction(
        size=source.size,
        geometry=family.read(keys, source),
        air_fouling=keys.air_fouling,
        coolant_fouling=keys.coolant_fouling,
        condensation=keys.condensation,
        two_phase_friction=keys.two_phase_friction,
        correct_properties=keys.correct_properties,
        header_diameter=keys.header_diameter,
        passes_per_slab=keys.passes_per_slab,
    )
