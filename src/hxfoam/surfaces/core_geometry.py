"""The interface between a family of cores, such as plate-fin or tube bank, and everything else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, StrictBool, StrictInt

from hxfoam.errors import quoted, suggestion
from hxfoam.keys import Conductivity, KeyReader, KeySchema, Length, TableKeys, Toml, quantity
from hxfoam.physics.arrangement import Arrangement
from hxfoam.surfaces.core_side import CoreSides
from hxfoam.surfaces.tabulated import MeasuredSurface

# The stacked layers or rows may exceed the core's size by this fraction, to allow for side plates and rounding.
SLACK = 0.03
MAX_PASSES_PER_SLAB = 12
# A *tested sibling* is a measured core of similar construction, given as `reference`. It inherits keys from the core's
# own geometry, so every family spells the following keys alike. The first set says what kind of thing a table
# describes: two tables that differ in them have nothing in common.
KIND_KEYS = "type", "surface"
# These say how a core is computed, not how it is built: a tested sibling shares them.
METHOD_KEYS = frozenset(
    {"correlation", "friction_correlation", "condensation", "two_phase_friction", "hydraulic_diameter", "accuracy"}
    | {"correct_properties"}
    | TableKeys.model_fields.keys()
)

Fouling = Annotated[float, quantity("fouling", zero=True)]
Condensation = Literal["kim-mudawar", "shah", "cavallini"]
TwoPhaseFriction = Literal["kim-mudawar", "mishima-hibiki", "friedel"]


class GeometryKeys(KeySchema):
    """The keys of [cores.NAME.geometry] that every family has. A family adds its own in a subclass."""

    type: str | None = None
    wall: Length
    conductivity: Conductivity
    air_fouling: Fouling = 0.0
    coolant_fouling: Fouling = 0.0
    condensation: Condensation = "kim-mudawar"
    two_phase_friction: TwoPhaseFriction = "kim-mudawar"
    correct_properties: StrictBool = True
    header_diameter: Length | None = None
    passes_per_slab: Annotated[StrictInt, Field(ge=1, le=MAX_PASSES_PER_SLAB)] = 1
    reference: Toml | None = None


class OuterSize(NamedTuple):
    """A core's outer size in metres, whichever way its tubes run."""

    depth: float  # along the air
    length: float  # along the tubes
    across: float  # across both

    @property
    def face_area(self) -> float:
        """Return the frontal area on the air side, in m²."""
        return self.length * self.across

    @property
    def end_area(self) -> float:
        """Return the frontal area on the coolant side, in m²."""
        return self.depth * self.across


class Solid(NamedTuple):
    """A core's tubes, plates or fins."""

    volume: float  # in m³
    conductivity: float  # in W/(m·K)


class Extent(IntEnum):
    """One of the three sizes of an `OuterSize`, and its index there."""

    DEPTH = 0
    LENGTH = 1
    ACROSS = 2


@dataclass(frozen=True)
class SizeSteps:
    """A size that comes in whole channels, rows or tubes: it is `start` + `count` × `pitch`, in metres."""

    count: int
    pitch: float
    start: float = 0.0


@dataclass(frozen=True)
class CorrelationChoice:
    """The names of a side's correlations for j and for f; None for the default."""

    heat: str | None
    friction: str | None


@dataclass(frozen=True)
class GeometrySource:
    """The context that a family needs to read its keys."""

    reader: KeyReader
    place: str  # the dotted key of the geometry
    size: OuterSize
    arrangement: Arrangement
    read_surface: Callable[[TableKeys, str], MeasuredSurface]  # reads the user's table of j and f

    def correlation_named(self, name: str | None, known: Sequence[str], place: str) -> str | None:
        """Return the name in lower case, or None if none is given. Raise an error unless it is `known`."""
        if name is not None and name.lower() not in known:
            cause = f"there is no such correlation as {quoted(name)} for this"
            raise self.reader.error(place, cause, suggestion(name, known))
        return name and name.lower()

    def default_correlation(self, known: Sequence[str], place: str) -> str | None:
        """Return the correlation for an omitted key: the one stored in an output folder, or else the first known."""
        return self.correlation_named(self.reader.default(place, known[0]), known, place) if known else None


class CoreGeometry(ABC):
    """One core of a family. A subclass is a frozen dataclass, listed in `families.FAMILIES`.

    A `side` is "air" or "coolant". Lengths are in metres.
    """

    keys: ClassVar[type[GeometryKeys]]
    # For each extent that comes in whole pieces, the key that counts them. The key that counts across the face must
    # default to as many as fit, which is what a tested sibling of another size is given.
    count_keys: ClassVar[Mapping[Extent, str]] = {}
    # For an extent that is continuous, the dotted key of a length that grows by as much, if the case states it.
    growing_keys: ClassVar[Mapping[Extent, str]] = {}

    @classmethod
    @abstractmethod
    def read(cls, keys: GeometryKeys, source: GeometrySource) -> Self:
        """Build the geometry from an instance of `cls.keys`. Raise `source.reader.error` if it is impossible."""

    @abstractmethod
    def sides(self, pass_fractions: tuple[float, ...]) -> CoreSides:
        """Return the two sides and the wall's resistance, without fouling. `pass_fractions` is by coolant pass."""

    @abstractmethod
    def choices(self, side: str) -> dict[str, CorrelationChoice]:
        """Return each correlation that applies to a side, by name. One with only j or only f has None for the other."""

    @abstractmethod
    def with_choice(self, choice: CorrelationChoice, side: str) -> Self:
        """Return the same core, computed with other correlations on one side."""

    def solids(self) -> list[Solid]:
        """Return the tubes and the fins, from which the core's heat capacity is found."""
        return []

    def without_table(self, side: str) -> Self:
        """Return the same core, with published correlations in place of any j and f that the user gave for a side."""
        return self

    def coolant_inserts_key(self) -> str | None:
        """Return the dotted key that puts interrupted fins or a turbulator in the coolant's passages, if any."""
        return None

    def pieces(self, extent: Extent) -> SizeSteps:
        """Return the steps in which an extent in `count_keys` can be sized."""
        raise NotImplementedError(f"{type(self).__name__} counts its {extent.name}, so it must define `pieces`")
